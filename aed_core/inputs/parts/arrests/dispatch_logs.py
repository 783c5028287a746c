"""Files in which a row is not one arrest: logs of every kind of call, and counts by place."""

from dataclasses import dataclass

import pandas as pd

from aed_core.errors import InputError
from aed_core.inputs.formats.table import MAX_ROWS
from aed_core.inputs.options import EVERY_VALUE, Ambiguity, ReadOptions
from aed_core.inputs.reading.check import Check
from aed_core.inputs.reading.row_filter import category_sizes, filtered_columns, keeping, keeping_each
from aed_core.inputs.values.categories import place_of
from aed_core.inputs.values.numbers import parse_counts
from aed_core.inputs.values.vocabulary import HINTED, ROLES, ROW_IDS
from aed_core.inputs.values.words import (
    counted,
    each_distinct,
    is_unknown,
    normalise,
    pattern,
    split_camel_case,
    squash,
    word_file,
    yes_or_no,
)

_SAYS = {name: pattern(text).search for name, text in word_file("calls").items()}
_MOST_CHOICES, _MOST_LISTED = 5, 12
_ANOTHER_CALL = "a call that is not a cardiac arrest"


@dataclass(frozen=True)
class _Calls:
    """A column that may say what each call was."""

    name: str
    sizes: pd.Series  # rows with each value
    arrests: list[str]
    others: list[str]  # values that are plainly calls of another kind
    coded: bool = False

    def share(self, values: list[str]) -> float:
        return float(self.sizes[values].sum() / self.sizes.sum())

    @property
    def is_final(self) -> bool:
        return bool(_SAYS["final"](_words(self.name)))

    @property
    def evidence(self) -> tuple[bool, bool, bool, float]:
        filled = self.share([value for value in self.sizes.index if value])
        return filled > 0.9, not self.coded, self.is_final, filled


def keep_arrests(check: Check, options: ReadOptions) -> None:
    """Skip the calls that were not cardiac arrests, unless the user has chosen among the calls."""
    if options.columns.get("call_type") == "":
        return
    told = check.columns.get("call_type")
    free = [told] if told else [name for name in check.table.names if name not in check.columns.values()]
    filtered = [name for name in free if name in filtered_columns(check, options.where)]
    if chosen := [name for name in filtered if _calls_in(check.table.cells[name], name, bool(told))]:
        _describe(check, chosen[0])
        return
    columns = [
        calls for name in free if (calls := _calls_in(check.table.cells[name][check.kept], name, bool(told)))
    ]
    clear = [calls for calls in columns if calls.arrests]
    if not clear:
        if mixed := [calls for calls in columns if told or _is_mixed(calls)]:
            raise _which_calls(
                check,
                max(mixed, key=lambda calls: (not calls.coded, calls.is_final, calls.share(calls.others))),
            )
        return
    calls = max(clear, key=lambda calls: calls.evidence)
    left_out = 1 - calls.share(calls.arrests)
    is_registry = sum(bool(_SAYS["registry"](_words(name))) for name in check.table.names) >= 2
    rest = calls.sizes.drop(calls.arrests)
    says_nothing = all(map(is_unknown, rest.index))
    if says_nothing and rest.sum() <= 1:  # perhaps a total or a row of units, which is skipped as such
        _describe(check, calls.name)
        return
    heading = _words(calls.name)
    unproven = not (calls.others or _SAYS["heading"](heading) or _SAYS["flag"](heading))
    if not told and (says_nothing or unproven or (is_registry and left_out < 0.9)):
        raise Ambiguity(
            f"By '{calls.name}', {1 - left_out:.0%} of its rows are cardiac arrests, and it is not clear that "
            "the others are not. Say which rows to keep.",
            "where",
            _choices(calls, calls.arrests),
        )
    before = check.kept
    check.skip(~check.table.cells[calls.name].isin(calls.arrests), _ANOTHER_CALL)
    _describe(check, calls.name)
    check.warnings.append(
        f"By '{normalise(calls.name)}', {check.rows:,} of {counted(calls.sizes.sum(), 'call')} were cardiac arrests. "
        "The others were left out."
    )
    for other in clear:
        if missed := (check.table.cells[other.name].isin(other.arrests) & before & ~check.kept).sum():
            check.warnings.append(
                f"'{normalise(other.name)}' has {missed:,} of those left out as arrests. To go by it, choose it as "
                "the type of call."
            )


def count_calls_once(check: Check, points: pd.DataFrame) -> None:
    """A log may have a row for each vehicle sent, and rows for calls that came to nothing."""
    cells = check.table.cells[check.kept]
    numbers, vehicles, outcomes = (
        [name for name in cells if _SAYS[kind](_words(name))]
        for kind in ("call_number", "vehicle", "outcome")
    )
    if numbers and vehicles:
        calls = points.loc[cells.index, ["longitude", "latitude", "year"]].assign(number=cells[numbers[0]])
        further = calls.duplicated() & ~calls.assign(vehicle=cells[vehicles[0]]).duplicated()
        further &= ~each_distinct(calls["number"], is_unknown, bool)
        check.skip(points.index.isin(calls.index[further]), "a further vehicle sent to the same call")
    for name in outcomes:
        void = each_distinct(
            check.table.cells[name][check.kept], lambda text: bool(_SAYS["void"](normalise(text))), bool
        )
        if void.any():
            check.doubt(
                f"'{normalise(name)}' marks {void.sum():,} of the arrests as duplicate, cancelled or false calls. "
                "They are kept unless you filter them out on import.",
                void.mean(),
            )


def arrests_in_each_row(check: Check, options: ReadOptions, cases: pd.DataFrame) -> pd.Series | None:
    """The numbers in the column that counts arrests, if there is one."""
    if "count" not in options.columns:
        _find_count(check, has_days=cases["date"].notna().any(), has_times=cases["minute"].notna().any())
    if "count" not in check.columns:
        return None
    counts = parse_counts(check.cells("count"), options.decimal, check.warnings)
    check.skip(counts == 0, "a count of no arrests")
    check.skip(~((counts > 0) & (counts % 1 == 0)), "no whole number of arrests")
    if counts[check.kept].sum() > MAX_ROWS:
        raise InputError(
            f"'{check.columns['count']}' adds up to more than {MAX_ROWS:,} arrests. Choose another column for "
            "the number of arrests, or none."
        )
    return counts.where(check.kept, 0).astype(int)


def _words(text: str) -> str:
    return normalise(split_camel_case(text))


def _calls_in(cells: pd.Series, name: str, told: bool) -> _Calls | None:
    role, heading = ROLES["call_type"], _words(name)
    headed = told or role.rank(name) is not None
    if not headed and role.rules_out(name):
        return None
    sizes = cells.value_counts() if told else category_sizes(cells)
    if sizes is None:
        return None
    if _SAYS["flag"](heading) and {yes_or_no(value) for value in sizes.index} >= {0, 1}:
        return _Calls(name, sizes, [value for value in sizes.index if yes_or_no(value) == 1], [])
    words = {value: normalise(value) for value in sizes.index}
    codes = [value for value in words if _SAYS["any_code"](words[value])]
    if sizes[codes].sum() > sizes.sum() / 2 and (headed or "code" in heading or "mpds" in heading):
        arrests = [value for value in codes if _SAYS["arrest_code"](words[value])]
        return _Calls(name, sizes, arrests, [value for value in codes if value not in arrests], coded=True)
    arrests = [
        value for value, text in words.items() if _SAYS["arrest"](text) and not _SAYS["not_arrest"](text)
    ]
    others = [value for value, text in words.items() if value not in arrests and _SAYS["other_call"](text)]
    if len(others) >= 3 and not any(map(_SAYS["police_call"], words.values())):
        arrests += [value for value, text in words.items() if _SAYS["bare_arrest"](text)]
    calls = _Calls(name, sizes, arrests, others)
    # Notes mention arrests and falls too, and "Fire" may be who responded; neither tells the calls apart.
    repeats = len(sizes) <= sizes.sum() / 2 or sizes.index.str.len().max() <= 40
    varied = len({found[0] for value in others if (found := _SAYS["other_call"](words[value]))}) >= (
        2 if headed else 3
    )
    worded = any(map(str.isalpha, "".join(words)))
    if told or (_SAYS["heading"](heading) and (arrests or worded or 3 <= len(sizes) <= sizes.sum() / 2)):
        return calls
    by_cells = (bool(arrests and others) or varied) and calls.share(arrests + others) >= 0.2
    # In a language that is not known here, only the heading and the variety show a log.
    by_variety = (
        headed
        and (role.rank(name) or 0) < HINTED
        and sum(len(text) > 3 and not text.isdecimal() and not place_of(text) for text in words.values()) >= 5
        and len(sizes) <= sizes.sum() / 2
    )
    return calls if repeats and (by_cells or by_variety or (headed and arrests)) else None


def _is_mixed(calls: _Calls) -> bool:
    """Whether the calls are plainly not all arrests."""
    return calls.share(calls.others) >= 0.2 or len(calls.sizes) >= 3


def _which_calls(check: Check, calls: _Calls) -> Ambiguity:
    check.columns["call_type"] = calls.name
    values = sorted(filter(None, calls.sizes.index), key=lambda value: not _SAYS["perhaps"](normalise(value)))
    return Ambiguity(
        f"'{calls.name}' shows {counted(len(values), 'kind')} of call, and none is clearly a cardiac arrest. "
        "Say which to keep.",
        "where",
        _choices(calls, values),
    )


def _choices(calls: _Calls, values: list[str]) -> dict[str, str]:
    every = {keeping(calls.name, EVERY_VALUE): "Every row is an arrest"}
    return keeping_each(calls.name, calls.sizes[values]) | every


def _describe(check: Check, name: str) -> None:
    check.columns["call_type"] = name
    cells = check.table.cells[name]
    kept = cells[check.kept].value_counts()
    left_out = cells[~cells.isin(kept.index)].value_counts()
    for fact, sizes in (("calls_kept", kept), ("calls_left_out", left_out)):
        ordered = sorted(sizes.items(), key=lambda item: (-item[1], item[0]))
        check.facts[fact] = {str(value) or "(blank)": int(size) for value, size in ordered[:_MOST_LISTED]}
        if rest := ordered[_MOST_LISTED:]:
            check.facts[fact][counted(len(rest), "other kind")] = int(sum(size for _, size in rest))


def _find_count(check: Check, has_days: bool, has_times: bool) -> None:
    """A heading such as "cases" over whole numbers is a count. Small numbers in an undated file may be one."""
    ranks, doubtful = {}, []
    for name in check.table.names:
        rank = ROLES["count"].rank(name)
        if name in check.columns.values() or squash(name) in ROW_IDS or (rank is None and has_days):
            continue
        numbers = parse_counts(check.table.sample(name), "", []).dropna()
        is_serial = len(numbers) >= 5 and numbers.is_unique and numbers.is_monotonic_increasing
        if len(numbers) <= len(check.table.sample(name)) / 2 or is_serial or (numbers == 1).all():
            continue
        whole = bool((numbers % 1 == 0).all() and numbers.min() >= 0)
        if rank is not None and whole and not has_times and (rank < HINTED or not has_days):
            ranks[name] = rank
        elif (rank is not None and numbers.median() < 20) or (
            whole and numbers.mode()[0] <= 1 and numbers.max() > 2
        ):
            doubtful.append(name)
    if len(ranks) == 1:
        check.columns["count"] = next(iter(ranks))
    elif likely := sorted(ranks, key=ranks.__getitem__) or doubtful:
        raise Ambiguity(
            "A row may stand for several arrests. Say which column counts them, if any does.",
            "columns",
            {f"count={name}": f"'{name}' counts them" for name in likely[:_MOST_CHOICES]}
            | {"count=": "Each row is one arrest"},
        )
