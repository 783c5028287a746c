"""Which columns count residents, and whom. Headings propose; the figures must bear them out."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import product

import pandas as pd

from aed_core.errors import InputError
from aed_core.inputs.options import Ambiguity, ReadOptions
from aed_core.inputs.parts.population.age_bands import age_gaps, age_partition, band_code
from aed_core.inputs.parts.population.sums import Branch, agree, parts_of_first
from aed_core.inputs.reading.check import Check
from aed_core.inputs.values.categories import (
    OTHER,
    Band,
    Label,
    is_usual_group,
    parse_label,
    tidy_group,
    usual_word,
)
from aed_core.inputs.values.numbers import parse_counts
from aed_core.inputs.values.vocabulary import ROW_IDS
from aed_core.inputs.values.words import each_distinct, is_unknown, normalise, squash
from aed_core.support.wording import listed

Labels = dict[str, Label]  # by column
_SAMPLE_ROWS, _SAMPLE_CELLS = 5_000, 300_000
_LONGEST_SECTION, _MOST_GROUPS, _MOST_CHOICES = 60, 20, 6
_MOSTLY_NUMBERS = 0.6  # of a column's filled cells
# How far sums may be from a total, as a share of it: if they only round, and if some figures are withheld too.
_ROUNDED, _ROUGHLY = 0.005, 0.03
_EXACT_THEN_ROUNDED_SUBTOTALS = (1e-9, 0.01)
_CLEARLY_MORE = 1.1
_SHARE_OF_MEN, _MOST_ZONES = (0.43, 0.57), 0.8
_FEWEST_TO_SHOW_A_CONSTANT = 4  # rows


def sample_figures(check: Check, decimal: str) -> pd.DataFrame:
    """The columns that hold numbers, in rows from all over the table."""
    cells = check.table.cells[check.kept]
    cells = cells.iloc[:: max(1, len(cells) // _SAMPLE_ROWS, cells.size // _SAMPLE_CELLS)]
    stacked = pd.Series(cells.to_numpy(object).ravel(), dtype="str")
    numbers = parse_counts(stacked, decimal, [])
    is_given = numbers.notna() | ~each_distinct(stacked.where(numbers.isna(), ""), is_unknown, bool)
    figures = pd.DataFrame(
        numbers.where(numbers >= 0).to_numpy().reshape(cells.shape), cells.index, cells.columns
    )
    readable, filled = (
        found.to_numpy().reshape(cells.shape).sum(axis=0) for found in (numbers.notna(), is_given)
    )
    return figures.loc[:, readable > _MOSTLY_NUMBERS * filled]


def label_columns(
    check: Check, options: ReadOptions, figures: pd.DataFrame, facets: set[str], must_count: bool
) -> Labels:
    """`facets` are those that the rows' own cells give. A file of outlines need not count anyone."""
    used = {name for role, name in check.columns.items() if role != "residents"}
    labels = {name: parse_label(name) for name in figures if name not in used and squash(name) not in ROW_IDS}
    labels |= without_lone_facets({name: label for name, label in labels.items() if len(name) == 1})
    people = _of_one_date(
        check, options, {name: label for name, label in labels.items() if not label.not_people}
    )
    total = _find_total(check, options, people, figures)
    whole = figures.get(total) if total else None
    sexes = _by_sex(people, None, sexes_only=True)
    if total and "residents" not in options.columns:
        _ask_if_exceeded(total, list(sexes), figures)
    parts = sexes | _age_columns(people, figures, whole)
    named = {
        name: label for name, label in people.items() if label.name and name != total and name not in parts
    }
    named = {
        name: label
        for name, label in named.items()
        if is_usual_group(label.name) or not _is_code(check, name, figures)
    }
    if options.group_columns is not None:
        wanted = {name: parse_label(name) for name in map(check.table.find, options.group_columns)}
        groups = {name: replace(label, name=label.name or name) for name, label in wanted.items()}
    elif "group" in facets:
        groups = {}
    else:
        groups = {name: named[name] for name in _group_columns(people, named, figures, whole)}
        seen = {usual_word(label.name): name for name, label in named.items()}
        if not groups and len(seen.keys() - {"", "other"}) > 1:
            check.warnings.append(
                f"Columns such as {listed([seen[word] for word in seen if word][:2])} do not add up to the residents, "
                "so no groups were read. If some of them split the residents, choose those."
            )
    if must_count and not (total or parts) and not options.group_columns:
        if groups and any(name not in groups and not named[name].share for name in named):
            raise _which_groups(check, list(groups), list(named))
        if not groups:
            total = _only_count(check, options, named, labels, figures, facets)
    chosen = parts | groups
    if total:
        check.columns["residents"] = total
        heading = parse_label(total)
        chosen = {total: Label(year=heading.year, share=heading.share and bool(facets))} | {
            name: label for name, label in chosen.items() if name != total
        }
    # Two headings for one count must not be added up.
    first_of = {
        (label.name, label.band, label.sex, label.share): name for name, label in reversed(chosen.items())
    }
    chosen = {name: label for name, label in chosen.items() if name in set(first_of.values())}
    check.group_columns = [name for name, label in chosen.items() if label.name]
    return chosen


def without_lone_facets(labels: Labels) -> Labels:
    """Ages and sexes come several at a time. Among C, M, I and O, the M is a group."""
    bands, sexes = (
        {getattr(label, facet) for label in labels.values()} - {None, ""} for facet in ("band", "sex")
    )
    return {
        text: Label(tidy_group(text))
        if (label.band and len(bands) == 1) or (label.sex and len(sexes) == 1)
        else label
        for text, label in labels.items()
    }


def pick_year(check: Check, years: Iterable[int], wanted: int | None) -> int | None:
    found = sorted(set(years) - {0})
    if wanted and found and wanted not in found:
        raise InputError(f"It has no counts for {wanted}. Choose one of {listed(found[::-1], 12)}.")
    if len(found) > 1 and not wanted:
        check.warnings.append(
            f"It counts residents in {len(found)} years. The latest, {found[-1]}, was used."
        )
    return wanted or (found[-1] if found else None)


def _of_one_date(check: Check, options: ReadOptions, labels: Labels) -> Labels:
    understood = [label for label in labels.values() if not label.name] or list(labels.values())
    chosen = labels.get(check.columns.get("residents", "")) if "residents" in options.columns else None
    if chosen and chosen.year:
        understood = [chosen]
    year = pick_year(check, (label.year for label in understood), options.year)
    month = max((label.month for label in understood if label.year == year), default=0)
    return {
        name: label
        for name, label in labels.items()
        if year is None or (label.year in (0, year) and label.month in (0, month))
    }


def _find_total(check: Check, options: ReadOptions, labels: Labels, figures: pd.DataFrame) -> str | None:
    """The user's choice; else a heading that says so; else the column that the others add up to."""
    guess = check.columns.pop("residents", None)
    if "residents" in options.columns:
        return guess
    whole = {name: label for name, label in labels.items() if label.is_whole}
    stated = [
        name
        for name, label in whole.items()
        if name == guess or (not label.name and (label.of_people or label.totalled or label.year))
    ]
    if stated:
        return min(stated, key=lambda name: (not whole[name].of_people, name != guess))
    splits = [_by_sex(labels, None, sexes_only=True), _age_columns(labels, figures, None)]
    for name, label in whole.items():
        rest = [other for other in whole if other != name] if len(whole) <= _MOST_GROUPS else []
        # If no part is understood either, the columns may as well be a city and its zones.
        understood = any(is_usual_group(whole[other].name) for other in rest) or _are_sexes(figures[rest])
        if not is_usual_group(label.name) and any(
            len(parts) > 1 and agree(_added(figures, parts), figures[name], _ROUNDED)
            for parts in (*splits, rest if understood else [])
        ):
            return name
    return None


def _ask_if_exceeded(total: str, sexes: list[str], figures: pd.DataFrame) -> None:
    both = _added(figures[figures[total].notna()], sexes)
    if both.sum() > _CLEARLY_MORE * figures[total].sum() and not _is_roughly(both.median(), 100):
        raise Ambiguity(
            f"{listed(sexes)} add up to more than {listed([total])}, which may count households or only some "
            "residents. Which are the residents?",
            "columns",
            {"residents=": "The men and women together", f"residents={total}": total},
        )


def _is_roughly(value: float, expected: float) -> bool:
    return abs(value - expected) < _ROUGHLY * expected


def _added(figures: pd.DataFrame, columns: Iterable[str]) -> pd.Series:
    return figures[list(columns)].sum(axis="columns")


def _by_sex(labels: Labels, band: Band | None, sexes_only: bool) -> Labels:
    """The column for everyone of an age, or else the two for its men and women."""
    first = {
        label.sex: name
        for name, label in reversed(labels.items())
        if label.band == band and (band or not (label.name or label.share))
    }
    if "" in first and not sexes_only:
        return {first[""]: labels[first[""]]}
    both = {"male", "female"} <= set(first)
    return {first[sex]: labels[first[sex]] for sex in ("male", "female")} if both else {}


def _age_columns(labels: Labels, figures: pd.DataFrame, total: pd.Series | None) -> Labels:
    """Ages under other words, such as pupils by age, are the residents' only if they add up to the total."""
    # A family is the bands under one name that are all counts, or all shares.
    families: dict[tuple[str, bool], Labels] = {("", False): {}, ("", True): {}}
    for name, label in labels.items():
        if label.band:
            families.setdefault((label.name, label.share), {})[name] = label
    counts = [family for (_, share), family in families.items() if not share]
    pooled = {name: label for name, label in labels.items() if label.band and not label.share}
    for family in [*counts, pooled] if total is not None else []:
        both_sexes = {name: label for name, label in family.items() if not label.sex}
        runs = (_age_run(family), _age_run(both_sexes), _age_run(family, sexes_only=True))
        if whole := [run for run in runs if _is_lifelong(run) and agree(_added(figures, run), total)]:
            finest = max(whole, key=lambda run: len({label.band for label in run.values()}))
            return {name: replace(label, name="") for name, label in finest.items()}
    return _age_run(families["", False]) or _age_run(families["", True])


def _age_run(family: Labels, sexes_only: bool = False) -> Labels:
    """Columns whose age bands follow one another without overlapping."""
    bands = {label.band for label in family.values() if label.band}
    columns = {band_code(*band): _by_sex(family, band, sexes_only) for band in bands}
    kept = age_partition(code for code in columns if columns[code])
    return {name: label for code in kept for name, label in columns[code].items()}


def _is_lifelong(run: Labels) -> bool:
    return not age_gaps(age_partition(band_code(*label.band) for label in run.values() if label.band))


def _group_columns(
    labels: Labels, named: Labels, figures: pd.DataFrame, total: pd.Series | None
) -> list[str]:
    """Of the columns with names of their own, those that split the residents into groups."""
    usual = [name for name, label in named.items() if is_usual_group(label.name)]
    if all(named[name].name == OTHER for name in usual):
        usual = []  # "Others" also ends lists of dwelling types and the like
    if total is None:
        return usual if _clearly_name_groups(named, usual) else []
    if usual and (nested := _nested_groups(labels, figures, total)):
        return nested
    people = [name for name in named if name in usual or named[name].of_people]
    for names, share in product((usual, people, list(named)), (False, True)):
        whole = [name for name in names if named[name].facets == (None, "", share)]
        added = _added(figures, whole)
        splits = _is_roughly(added.mean(), 100) or (
            _is_roughly(added.mean(), 1) if share else agree(added, total)
        )
        sections = {tuple(name.split("!!")[1:-1]) for name in whole}
        if (
            1 < len(whole) <= _MOST_GROUPS
            and splits
            and len(sections) == 1
            and (usual or not _are_sexes(figures[whole]))
        ):
            return [name for name in names if named[name].name in {named[part].name for part in whole}]
    exact = [name for name in usual if usual_word(named[name].name) == named[name].name.lower()]
    return next((names for names in (usual, exact) if _clearly_name_groups(named, names)), [])


def _clearly_name_groups(named: Labels, names: list[str]) -> bool:
    """Whether headings that add up to nothing still plainly name groups, each of them once."""
    meanings = [(usual_word(named[name].name), *named[name].facets) for name in names]
    words = {meaning[0] for meaning in meanings}
    named_exactly = all(named[name].name.lower() in words for name in names)
    return (
        len(set(meanings)) == len(meanings)
        and (len(words - {"other"}) > 1 or named_exactly)
        and not any("!!" in name for name in names)  # a census table's groups always add up
    )


def _are_sexes(parts: pd.DataFrame) -> bool:
    """Two columns that halve every zone are men and women, in whatever language."""
    if parts.shape[1] != 2:
        return False
    share = parts.iloc[:, 0] / parts.sum(axis="columns")
    return bool(share.count() > 2 and share.dropna().between(*_SHARE_OF_MEN).mean() > _MOST_ZONES)


def _nested_groups(labels: Labels, figures: pd.DataFrame, total: pd.Series) -> list[str]:
    """Groups listed after a total, among subtotals ("Not Hispanic") and their own parts ("Mexican")."""
    sums = figures[[name for name, label in labels.items() if label.is_whole]].sum()
    sums = sums[sums > 0]

    def groups(branches: tuple[Branch, ...], names: list[str]) -> Iterator[str]:
        for position, parts in branches:
            name = names[position]
            yield from groups(parts, names) if parts and not is_usual_group(labels[name].name) else [name]

    for within in _EXACT_THEN_ROUNDED_SUBTOTALS:
        for start in (abs(sums.to_numpy() - total.sum()) <= _ROUGHLY * total.sum()).nonzero()[0]:
            section = sums.iloc[start : start + _LONGEST_SECTION]
            found = list(groups(parts_of_first(section.tolist(), within), list(section.index)))
            names = [labels[name].name for name in found]
            usual = sum(is_usual_group(name) and name != OTHER for name in names)
            if (
                all(names)
                and len(set(names)) == len(names) <= _MOST_GROUPS
                and usual >= max(2, len(names) / 3)
                and agree(_added(figures, found), total)
            ):
                return found
    return []


def _is_code(check: Check, name: str, figures: pd.DataFrame) -> bool:
    """Counts have no leading zeros, and are not the same everywhere."""
    padded = check.table.cells[name].head(_SAMPLE_ROWS).str.match(r"0\d").any()
    return bool(
        padded
        or normalise(name).endswith(" code")
        or (len(figures) >= _FEWEST_TO_SHOW_A_CONSTANT and figures[name].nunique() == 1)
    )


def _only_count(
    check: Check,
    options: ReadOptions,
    unknown: Labels,
    labels: Labels,
    figures: pd.DataFrame,
    facets: set[str],
) -> str:
    """The one column that can be the residents. Among several, the user must say."""
    whole = [name for name, label in unknown.items() if label.is_whole or (label.share and facets)]
    likely = [
        name
        for name, label in labels.items()
        if name in whole or (label.is_whole and not _is_code(check, name, figures))
    ]
    sure = whole if len(likely) == 1 else [name for name in whole if unknown[name].of_people]
    if len(sure) == 1 and "residents" not in options.columns:
        name = sure[0]
        check.warnings.append(
            f"With no total to compare it with, '{normalise(name)}' was taken to count residents."
        )
        return name
    likely.sort(key=lambda name: (name not in sure, -figures[name].sum()))
    offered = [name for name in likely if not labels[name].not_people] or likely[:1]
    raise Ambiguity(
        "No column plainly counts all residents. Choose the one that does, or those that count them by "
        "group. If the table counts households or only some people, use another.",
        "columns",
        [f"residents={name}" for name in offered[:_MOST_CHOICES]],
    )


def _which_groups(check: Check, usual: list[str], unknown: list[str]) -> Ambiguity:
    names = check.table.names

    def answer(columns: list[str]) -> str:
        return ",".join(str(names.index(name) + 1) if "," in name else name for name in columns)

    others = [name for name in unknown if name not in usual]
    every = [name for name in names if name in usual or name in others]
    return Ambiguity(
        f"It has no total to check its groups against. Do {listed(others)} count residents too, like "
        f"{listed(usual, 3)}?",
        "group_columns",
        {answer(usual): "No, leave them out", answer(every): "Yes, they are groups"},
    )
