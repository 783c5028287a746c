"""Choosing which of a file's rows to keep, by their values in a column."""

import streamlit as st

from aed_core.inputs.reading.check import Check
from aed_core.inputs.reading.row_filter import MOST_VALUES, has_value
from aed_core.ui.controls import bound
from aed_core.ui.data.overrides import select
from aed_core.ui.data.uploads import PendingFile
from aed_core.ui.text import escape_markdown


def row_choices(file: PendingFile, check: Check) -> None:
    """A column's values are shown only once the visitor picks it, or if it says what each call was."""
    where = file.options.where
    column = file.filter_column
    if column not in ("", *check.table.names):
        column = next(iter(where), check.columns.get("call_type", ""))
    names = {"": "Choose a column", **{name: name for name in check.table.names}}
    select(
        "By the column", f"{file.id}_filter", column, names, lambda name: setattr(file, "filter_column", name)
    )
    for name in dict.fromkeys(filter(None, [*where, column])):
        _values(file, check, name)


def _values(file: PendingFile, check: Check, name: str) -> None:
    cells = check.table.cells[name]
    sizes = cells.value_counts()
    if len(sizes) > MOST_VALUES:
        st.caption(
            f"{escape_markdown(name)} has more than {MOST_VALUES:,} different values. Choose a column of categories."
        )
        return
    values = sizes.index.to_series()
    if name in file.options.where:
        kept = values[has_value(values, file.options.where[name])].tolist()
    elif name == check.columns.get("call_type") and not check.problem:
        kept = values[values.isin(cells[check.kept])].tolist()
    else:
        kept = []

    def store(chosen: list[str]) -> None:
        where = {**file.options.where, name: tuple(chosen)}
        file.choose(where={column: wanted for column, wanted in where.items() if wanted})

    st.multiselect(
        f"Keep the rows whose {escape_markdown(name)} is",
        format_func=lambda value: f"{value[:80] or '(blank)'} ({sizes[value]:,})",
        placeholder="Choose values",
        **bound(f"{file.id}_where_{name}", kept, store=store, among=sizes.index),
    )
