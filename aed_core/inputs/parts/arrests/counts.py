"""Files in which a row may stand for several arrests, such as counts by place and year."""

import pandas as pd

from aed_core.errors import InputError
from aed_core.inputs.formats.table import MAX_ROWS
from aed_core.inputs.options import Ambiguity, ReadOptions
from aed_core.inputs.reading.check import Check
from aed_core.inputs.values.numbers import parse_counts
from aed_core.inputs.values.vocabulary import HINTED, ROLES, ROW_IDS
from aed_core.inputs.values.words import squash

_MOST_CHOICES = 5
_FEWEST_IN_A_SERIES = 5
_MOST_USUAL_COUNT = 20  # of arrests in one row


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


def _find_count(check: Check, has_days: bool, has_times: bool) -> None:
    """A heading such as "cases" over whole numbers is a count. Small numbers in an undated file may be one."""
    ranks, doubtful = {}, []
    for name in check.free_columns:
        rank = ROLES["count"].rank(name)
        if squash(name) in ROW_IDS or (rank is None and has_days):
            continue
        numbers = parse_counts(check.table.sample(name), "", []).dropna()
        is_serial = (
            len(numbers) >= _FEWEST_IN_A_SERIES and numbers.is_unique and numbers.is_monotonic_increasing
        )
        if len(numbers) <= len(check.table.sample(name)) / 2 or is_serial or (numbers == 1).all():
            continue
        whole = bool((numbers % 1 == 0).all() and numbers.min() >= 0)
        if rank is not None and whole and not has_times and (rank < HINTED or not has_days):
            ranks[name] = rank
        elif (rank is not None and numbers.median() < _MOST_USUAL_COUNT) or (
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
