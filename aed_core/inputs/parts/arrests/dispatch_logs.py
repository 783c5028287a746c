"""Logs of every kind of call: finding the cardiac arrests in them, and counting each call once."""

from dataclasses import dataclass

import pandas as pd

from aed_core.inputs.options import EVERY_VALUE, Ambiguity, ReadOptions
from aed_core.inputs.reading.check import Check
from aed_core.inputs.reading.row_filter import category_sizes, filtered_columns, keeping, keeping_each
from aed_core.inputs.values.categories import place_of
from aed_core.inputs.values.vocabulary import HINTED, ROLES
from aed_core.inputs.values.words import (
    each_distinct,
    heading_words,
    is_unknown,
    normalise,
    pattern,
    word_file,
    yes_or_no,
)
from aed_core.support.wording import counted

_MENTIONS = {name: pattern(text).search for name, text in word_file("calls").items()}
_MOST_LISTED = 12
_NEARLY_ALL, _A_FAIR_SHARE = 0.9, 0.2  # of the rows
_SEVERAL_KINDS, _MANY_KINDS = 3, 5  # of call
_FEWEST_REGISTRY_HEADINGS = 2
_LONGEST_TYPE_OF_CALL, _SHORTEST_WORD = 40, 4  # letters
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
        return bool(_MENTIONS["final"](heading_words(self.name)))

    @property
    def evidence(self) -> tuple[bool, bool, bool, float]:
        """For choosing among columns: a well-filled one first, then words before codes, then the final type."""
        filled = self.share([value for value in self.sizes.index if value])
        return filled > _NEARLY_ALL, not self.coded, self.is_final, filled


def keep_arrests(check: Check, options: ReadOptions) -> None:
    """Skip the calls that were not cardiac arrests, unless the user has chosen among the calls."""
    if options.columns.get("call_type") == "":
        return
    user_chose = "call_type" in check.columns
    free = [check.columns["call_type"]] if user_chose else check.free_columns
    filtered = [name for name in free if name in filtered_columns(check, options.where)]
    if chosen := [name for name in filtered if _calls_in(check.table.cells[name], name, user_chose)]:
        _describe(check, chosen[0])
        return
    columns = [
        calls for name in free if (calls := _calls_in(check.table.cells[name][check.kept], name, user_chose))
    ]
    clear = [calls for calls in columns if calls.arrests]
    if not clear:
        if mixed := [calls for calls in columns if user_chose or _is_mixed(calls)]:
            raise _which_calls(
                check,
                max(mixed, key=lambda calls: (not calls.coded, calls.is_final, calls.share(calls.others))),
            )
        return
    calls = max(clear, key=lambda calls: calls.evidence)
    left_out = 1 - calls.share(calls.arrests)
    is_registry = (
        sum(bool(_MENTIONS["registry"](heading_words(name))) for name in check.table.names)
        >= _FEWEST_REGISTRY_HEADINGS
    )
    rest = calls.sizes.drop(calls.arrests)
    rest_is_blank = all(map(is_unknown, rest.index))
    if rest_is_blank and rest.sum() <= 1:  # perhaps a total or a row of units, which is skipped as such
        _describe(check, calls.name)
        return
    heading = heading_words(calls.name)
    unproven = not (calls.others or _MENTIONS["heading"](heading) or _MENTIONS["flag"](heading))
    if not user_chose and (rest_is_blank or unproven or (is_registry and left_out < _NEARLY_ALL)):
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
        [name for name in cells if _MENTIONS[kind](heading_words(name))]
        for kind in ("call_number", "vehicle", "outcome")
    )
    if numbers and vehicles:
        calls = points.loc[cells.index, ["longitude", "latitude", "year"]].assign(number=cells[numbers[0]])
        further = calls.duplicated() & ~calls.assign(vehicle=cells[vehicles[0]]).duplicated()
        further &= ~each_distinct(calls["number"], is_unknown, bool)
        check.skip(points.index.isin(calls.index[further]), "a further vehicle sent to the same call")
    for name in outcomes:
        void = each_distinct(
            check.table.cells[name][check.kept], lambda text: bool(_MENTIONS["void"](normalise(text))), bool
        )
        if void.any():
            check.doubt(
                f"'{normalise(name)}' marks {void.sum():,} of the arrests as duplicate, cancelled or false calls, "
                "and they are counted. They are kept unless you filter them out on import.",
                void.mean(),
            )


def _calls_in(cells: pd.Series, name: str, user_chose: bool) -> _Calls | None:
    role, heading = ROLES["call_type"], heading_words(name)
    headed = user_chose or role.matches(name)
    if not headed and role.rules_out(name):
        return None
    sizes = cells.value_counts() if user_chose else category_sizes(cells)
    if sizes is None:
        return None
    if _MENTIONS["flag"](heading) and {yes_or_no(value) for value in sizes.index} >= {0, 1}:
        return _Calls(name, sizes, [value for value in sizes.index if yes_or_no(value) == 1], [])
    words = {value: normalise(value) for value in sizes.index}
    codes = [value for value in words if _MENTIONS["any_code"](words[value])]
    if sizes[codes].sum() > sizes.sum() / 2 and (headed or "code" in heading or "mpds" in heading):
        arrests = [value for value in codes if _MENTIONS["arrest_code"](words[value])]
        return _Calls(name, sizes, arrests, [value for value in codes if value not in arrests], coded=True)
    arrests = [
        value
        for value, text in words.items()
        if _MENTIONS["arrest"](text) and not _MENTIONS["not_arrest"](text)
    ]
    others = [
        value for value, text in words.items() if value not in arrests and _MENTIONS["other_call"](text)
    ]
    if len(others) >= _SEVERAL_KINDS and not any(map(_MENTIONS["police_call"], words.values())):
        arrests += [value for value, text in words.items() if _MENTIONS["bare_arrest"](text)]
    calls = _Calls(name, sizes, arrests, others)
    return calls if user_chose or _tells_calls_apart(calls, words) else None


def _tells_calls_apart(calls: _Calls, words: dict[str, str]) -> bool:
    """Notes mention arrests and falls too, and "Fire" may be who responded. Neither gives the type of call."""
    sizes, rank = calls.sizes, ROLES["call_type"].rank(calls.name)
    headed = rank is not None
    values_repeat = len(sizes) <= sizes.sum() / 2
    if _MENTIONS["heading"](heading_words(calls.name)):
        has_letters = any(map(str.isalpha, "".join(words)))
        if calls.arrests or has_letters or (values_repeat and len(sizes) >= _SEVERAL_KINDS):
            return True
    if not values_repeat and sizes.index.str.len().max() > _LONGEST_TYPE_OF_CALL:
        return False
    if headed and calls.arrests:
        return True
    other_kinds = {found[0] for value in calls.others if (found := _MENTIONS["other_call"](words[value]))}
    is_varied = bool(calls.arrests and calls.others) or len(other_kinds) >= (2 if headed else _SEVERAL_KINDS)
    if is_varied and calls.share(calls.arrests + calls.others) >= _A_FAIR_SHARE:
        return True
    # In a language that is not known here, only the heading and the variety show a log.
    kinds = [
        text
        for text in words.values()
        if len(text) >= _SHORTEST_WORD and not text.isdecimal() and not place_of(text)
    ]
    return rank is not None and rank < HINTED and values_repeat and len(kinds) >= _MANY_KINDS


def _is_mixed(calls: _Calls) -> bool:
    """Whether the calls are plainly not all arrests."""
    return calls.share(calls.others) >= _A_FAIR_SHARE or len(calls.sizes) >= _SEVERAL_KINDS


def _which_calls(check: Check, calls: _Calls) -> Ambiguity:
    check.columns["call_type"] = calls.name
    values = sorted(
        filter(None, calls.sizes.index), key=lambda value: not _MENTIONS["perhaps"](normalise(value))
    )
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
