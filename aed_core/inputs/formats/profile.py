"""Census profiles, which list figures down the side, as tables with a row for each zone."""

import re
from collections import Counter
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd

from aed_core.inputs.formats.table import MAX_COLUMNS, Table, distinct_names
from aed_core.inputs.values.categories import Label, is_usual_group, parse_label
from aed_core.inputs.values.vocabulary import ROW_IDS
from aed_core.inputs.values.words import each_distinct, squash

_SAMPLE_ROWS, _MOST_MEASURES = 200, 6
_FIGURE = re.compile(r"[-+±]?\d[\d.,\s]*%?")


def with_zones_down(table: Table) -> Table:
    """The table turned, if its rows name counts of people and its columns of numbers do not."""
    if (estimates := _estimates_under_zones(table)) is not None:
        return estimates
    top = table.cells.head(_SAMPLE_ROWS)
    filled = {name: list(filter(None, cells)) for name, cells in zip(top, top.to_numpy().T, strict=True)}
    has_words = {
        name: sum(bool(_FIGURE.fullmatch(cell)) for cell in cells) <= len(cells) / 3
        for name, cells in filled.items()
    }
    texts = [name for name in table.names if has_words[name] and filled[name]]
    numbers = [name for name in table.names if not has_words[name] and squash(name) not in ROW_IDS]
    for side in sorted(texts, key=lambda name: -len(set(filled[name])))[:3]:
        figures = [name for name in table.names[table.names.index(side) :] if name in numbers] or numbers
        if (listed := _one_list_after_another(table, side, figures)) is not None:
            return listed
        # "Fernby!!Estimate" comes before the same zone's margin of error and percentage.
        zones = {name.partition("!!")[0]: name for name in reversed(figures)}
        several = len(zones) > 1 or any("!!" in name for name in figures)
        # In a long table the labels come again, beside a zone's code that stays the same.
        coded = top[side].nunique() <= len(top) / 2 and (top[numbers].head(3).nunique() == 1).any()
        if (
            several
            and _lists_counts(top[side].tolist(), alone=len(texts) == 1 and not coded)
            and sum(_counts_people(parse_label(zone)) for zone in zones) < len(zones) / 2
        ):
            return _turned(table, side, {zones[zone]: zone for zone in zones})
    return table


def _estimates_under_zones(table: Table) -> Table | None:
    """A zone's name stands alone in its row, above rows for its estimates, margins and percentages."""
    top = table.cells.head(_SAMPLE_ROWS)
    most_in_a_name_row = max(1, len(table.names) / 2)
    if top.empty or (top.iloc[0] != "").sum() > most_in_a_name_row:
        return None
    heading = (top != "").all().mul(top.nunique()).idxmax()
    side = table.cells[heading]
    filled = (table.cells != "").sum(axis="columns") > most_in_a_name_row
    if side[filled].nunique() > _MOST_MEASURES:
        return None
    names = side.where(~filled & each_distinct(side, lambda text: bool(parse_label(text).name), bool))
    first = filled & (filled.groupby(names.notna().cumsum()).cumsum() == 1) & names.ffill().notna()
    labels = [parse_label(text) for text in side[first].unique()]
    if (
        len(labels) != 1
        or labels[0] != Label(totalled=True)
        or any(parse_label(text).band or parse_label(text).sex for text in side[filled].unique())
    ):
        return None
    cells = table.cells.assign(**{heading: names.ffill()})[first]
    return replace(table, cells=cells, details=[*table.details, "each zone's first row of estimates"])


def _one_list_after_another(table: Table, side: str, figures: list[str]) -> Table | None:
    """The same list of people, homes and ages for each zone in turn. Its lines become columns."""
    lines = table.cells[side].to_numpy()
    starts = np.flatnonzero(lines == lines[0])
    size = len(lines) // len(starts)
    if size * len(starts) != len(lines) or (lines.reshape(-1, size) != lines[:size]).any():
        return None
    texts = lines[: min(size, MAX_COLUMNS - len(table.names))].tolist()
    labels, headings = list(map(parse_label, texts)), {name: parse_label(name) for name in figures}
    totals = [
        name for name, label in headings.items() if label.totalled and label.is_whole and not label.not_people
    ]
    if not (
        totals
        and any(label.not_people for label in labels)
        and any(label.of_people and label.is_whole and not label.name for label in labels)
        and any(label.band for label in labels)
        and sum(label.is_figure for label in headings.values()) > len(figures) / 2  # and so no zones
    ):
        return None
    top = table.cells.head(size)
    about = [name for name in table.names[: table.names.index(side)] if top[name].nunique() == 1]
    counts = table.cells[totals[0]].to_numpy().reshape(-1, size)[:, : len(texts)]
    zones = table.cells[about].iloc[starts]
    cells = pd.concat([zones, pd.DataFrame(counts, zones.index, dtype="str")], axis="columns")
    details = [*table.details, f"a list for each zone, of which '{totals[0]}' was read"]
    cells.columns = distinct_names([*about, *_with_sexes(texts)])
    return replace(table, cells=cells, details=details) if about else None


def _counts_people(label: Label) -> bool:
    return not label.name or is_usual_group(label.name) or label.of_people


def _lists_counts(texts: list[str], alone: bool) -> bool:
    """Beside a column of zones, as in a long table, every label would come once for each zone."""
    labels = [parse_label(text) for text, times in Counter(texts).items() if alone or times == 1]
    understood = [label for label in labels if not label.name]
    return (
        any(label.of_people and label.is_whole for label in understood)
        or len({label.band for label in understood} - {None}) > 1
        or len({label.sex for label in understood} - {""}) > 1
        or sum(label.name.isalpha() and is_usual_group(label.name) for label in labels)
        > max(1, len(labels) / 3)
    )


def _turned(table: Table, side: str, zones: dict[str, str]) -> Table:
    columns = [name for name in table.names if name in zones]
    rows = table.cells[(table.cells[columns] != "").any(axis="columns")].head(MAX_COLUMNS - 1)
    cells = rows[columns].T.set_axis(
        distinct_names(["zone", *_with_sexes(rows[side].tolist())])[1:], axis="columns"
    )
    cells = pd.concat([pd.Series(zones, name="zone", dtype="str")[columns], cells], axis="columns")
    cells.index = pd.Index([table.names.index(name) + 1 for name in columns])
    details = [*table.details, "zones across the top, so each column counts as a row"]
    return replace(table, cells=cells, overlong_rows=(), details=details)


def _with_sexes(texts: list[str]) -> list[str]:
    """Where "Male" and "Female" each head a list of ages, the ages take that word."""
    labels = [parse_label(text) for text in texts]
    heads = {
        row
        for row, (label, below) in enumerate(pairwise(labels))
        if label.sex and not label.band and below.band and below.band[0] == 0 and not below.sex
    }
    if len({labels[row].sex for row in heads}) < 2:
        return texts
    named, head = [], ""
    for row, (text, label) in enumerate(zip(texts, labels, strict=True)):
        head = head if label.band else (text if row in heads else "")
        named.append(f"{head} {text}" if head and label.band else text)
    return named
