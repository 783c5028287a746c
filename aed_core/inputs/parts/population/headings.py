"""Which columns count residents, and whom. A heading gives the guess, and the figures are then checked against it."""

from collections.abc import Iterable
from dataclasses import replace

import pandas as pd

from aed_core.errors import InputError
from aed_core.inputs.options import Ambiguity, ReadOptions
from aed_core.inputs.parts.population.age_columns import age_columns, by_sex
from aed_core.inputs.parts.population.group_columns import (
    MOST_GROUP_COLUMNS,
    are_sexes,
    group_columns,
    which_groups,
)
from aed_core.inputs.parts.population.sums import agree, is_roughly, row_sums
from aed_core.inputs.reading.check import Check
from aed_core.inputs.values.categories import (
    Label,
    Labels,
    is_usual_group,
    parse_label,
    tidy_group,
    usual_word,
)
from aed_core.inputs.values.numbers import parse_counts
from aed_core.inputs.values.vocabulary import ROW_IDS
from aed_core.inputs.values.words import each_distinct, is_unknown, normalise, squash
from aed_core.support.wording import listed

_SAMPLE_ROWS, _SAMPLE_CELLS = 5_000, 300_000
_MOST_CHOICES = 6
_MOSTLY_NUMBERS = 0.6  # of a column's filled cells
_ROUNDED = 0.005  # how far a sum of rounded figures may be from its total, as a share of it
_CLEARLY_MORE = 1.1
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
    sexes = by_sex(people, None, sexes_only=True)
    if total and "residents" not in options.columns:
        _ask_if_exceeded(total, list(sexes), figures)
    parts = sexes | age_columns(people, figures, whole)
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
        groups = {name: named[name] for name in group_columns(people, named, figures, whole)}
        seen = {usual_word(label.name): name for name, label in named.items()}
        if not groups and len(seen.keys() - {"", "other"}) > 1:
            check.warnings.append(
                f"Columns such as {listed([seen[word] for word in seen if word][:2])} do not add up to the residents, "
                "so no groups were read. If some of them split the residents, choose those."
            )
    if must_count and not (total or parts) and not options.group_columns:
        if groups and any(name not in groups and not named[name].share for name in named):
            raise which_groups(check, list(groups), list(named))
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
    splits = [by_sex(labels, None, sexes_only=True), age_columns(labels, figures, None)]
    for name, label in whole.items():
        rest = [other for other in whole if other != name] if len(whole) <= MOST_GROUP_COLUMNS else []
        # If no part is understood either, the columns may as well be a city and its zones.
        understood = any(is_usual_group(whole[other].name) for other in rest) or are_sexes(figures[rest])
        if not is_usual_group(label.name) and any(
            len(parts) > 1 and agree(row_sums(figures, parts), figures[name], _ROUNDED)
            for parts in (*splits, rest if understood else [])
        ):
            return name
    return None


def _ask_if_exceeded(total: str, sexes: list[str], figures: pd.DataFrame) -> None:
    both = row_sums(figures[figures[total].notna()], sexes)
    if both.sum() > _CLEARLY_MORE * figures[total].sum() and not is_roughly(both.median(), 100):
        raise Ambiguity(
            f"{listed(sexes)} add up to more than {listed([total])}, which may count households or only some "
            "residents. Which are the residents?",
            "columns",
            {"residents=": "The men and women together", f"residents={total}": total},
        )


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
