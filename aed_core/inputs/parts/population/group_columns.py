"""Which of a population table's columns split the residents into ethnic or other groups."""

from collections.abc import Iterator
from itertools import product

import pandas as pd

from aed_core.inputs.options import Ambiguity
from aed_core.inputs.parts.population.sums import ROUGHLY, Branch, agree, is_roughly, parts_of_first, row_sums
from aed_core.inputs.reading.check import Check
from aed_core.inputs.values.categories import OTHER, Labels, is_usual_group, usual_word
from aed_core.support.wording import listed

MOST_GROUP_COLUMNS = 20
_LONGEST_SECTION = 60  # columns that are searched after a total for its parts
_EXACT_THEN_ROUNDED_SUBTOTALS = (1e-9, 0.01)
_SHARE_OF_MEN, _MOST_ZONES = (0.43, 0.57), 0.8


def group_columns(labels: Labels, named: Labels, figures: pd.DataFrame, total: pd.Series | None) -> list[str]:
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
        added = row_sums(figures, whole)
        splits = is_roughly(added.mean(), 100) or (
            is_roughly(added.mean(), 1) if share else agree(added, total)
        )
        sections = {tuple(name.split("!!")[1:-1]) for name in whole}
        if (
            1 < len(whole) <= MOST_GROUP_COLUMNS
            and splits
            and len(sections) == 1
            and (usual or not are_sexes(figures[whole]))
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


def are_sexes(parts: pd.DataFrame) -> bool:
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
        for start in (abs(sums.to_numpy() - total.sum()) <= ROUGHLY * total.sum()).nonzero()[0]:
            section = sums.iloc[start : start + _LONGEST_SECTION]
            found = list(groups(parts_of_first(section.tolist(), within), list(section.index)))
            names = [labels[name].name for name in found]
            usual = sum(is_usual_group(name) and name != OTHER for name in names)
            if (
                all(names)
                and len(set(names)) == len(names) <= MOST_GROUP_COLUMNS
                and usual >= max(2, len(names) / 3)
                and agree(row_sums(figures, found), total)
            ):
                return found
    return []


def which_groups(check: Check, usual: list[str], unknown: list[str]) -> Ambiguity:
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
