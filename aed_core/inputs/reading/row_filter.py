"""Keeping only the rows whose cells have the values that the user chose."""

import re
from collections.abc import Iterable, Mapping

import pandas as pd

from aed_core.errors import InputError
from aed_core.inputs.options import EVERY_VALUE
from aed_core.inputs.reading.check import Check
from aed_core.inputs.values.words import each_distinct, normalise
from aed_core.support.wording import counted, listed

MOST_VALUES = 2_000  # a column with more holds no categories
_FEW_VALUES, _MOST_CHOICES = 30, 5
_ROWS_TO_JUDGE = 20_000


def keep_where(check: Check, where: Mapping[str, tuple[str, ...]]) -> None:
    """A row must have one of the values of every column."""
    for column, values in where.items():
        name = check.table.find(column)
        cells = check.table.cells[name]
        wanted = has_value(cells, values)
        if not wanted.any():
            # The cells of a column that seldom repeats may be patients' names.
            common = cells.value_counts().loc[lambda sizes: sizes > 1].index
            hint = f"Its commonest are {listed(common)}" if len(common) else "Check the spelling"
            raise InputError(
                f"No row has {listed(values)} in '{name}'. {hint}; {EVERY_VALUE} stands for any text."
            )
        check.skip(~wanted, f"another value in '{normalise(name)}'")
    check.require_rows()


def has_value(cells: pd.Series, values: Iterable[str]) -> pd.Series:
    """Whatever the case and spacing; * stands for any text."""
    choices = [_comparable(value).split(EVERY_VALUE) for value in values]
    return each_distinct(
        cells, lambda text: any(_fits(_comparable(text), pieces) for pieces in choices), bool
    )


def filtered_columns(check: Check, where: Mapping[str, tuple[str, ...]]) -> set[str]:
    return {check.table.find(column) for column in where}


def keeping(column: str, *values: str) -> str:
    """A question's answer that keeps the rows with these values."""
    return "\n".join(f"{column}={' '.join(value.split())}" for value in values)


def keeping_each(column: str, sizes: pd.Series) -> dict[str, str]:
    """An answer for each of the first few values."""
    return {
        keeping(column, str(value)): f"{str(value)[:60]}: {counted(size, 'row')}"
        for value, size in sizes.head(_MOST_CHOICES).items()
    }


def category_sizes(cells: pd.Series) -> pd.Series | None:
    """How many rows have each value, or None for a column of names, numbers or free text."""
    sample = cells.iloc[:: max(1, len(cells) // _ROWS_TO_JUDGE)]
    distinct = sample.nunique()
    if distinct > max(_FEW_VALUES, min(MOST_VALUES, len(sample) / 2)):
        return None
    return cells.value_counts()


def _comparable(text: str) -> str:
    return re.sub(r"^(-?\d+)\.0$", r"\1", " ".join(text.casefold().split()))


def _fits(text: str, pieces: list[str]) -> bool:
    if len(pieces) == 1:
        return text == pieces[0]
    first, *middle, last = pieces
    start = len(first)
    for piece in middle:
        if (found := text.find(piece, start)) < 0:
            return False
        start = found + len(piece)
    return text.startswith(first) and text[start:].endswith(last)
