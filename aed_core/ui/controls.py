"""Widgets that show one choice and set it, and the progress bar."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd
import streamlit as st

from aed_core.errors import InputError
from aed_core.support.workers import Progress
from aed_core.ui.choices import choose, chosen
from aed_core.ui.text import escape_markdown

LEAVING_FOR = "leaving_for"  # in the session while frame.go_to changes page


@dataclass
class _Widget:
    """One widget in the browser. A value that the visitor did not give it needs a new one."""

    key: str
    serial: int
    view: object
    value: Any


def enter_view(view: object) -> None:
    """On another page or study the widgets are new ones."""
    st.session_state["view"] = view
    st.session_state.setdefault("first_view", view)


def is_leaving() -> bool:
    return LEAVING_FOR in st.session_state


def rows_shown(label: str, count: int, at_a_time: int) -> slice:
    """One page of a long list, with a box to choose it if there is more than one."""
    first = 0
    if count > at_a_time:
        first = st.selectbox(
            label,
            range(0, count, at_a_time),
            format_func=lambda row: f"{row + 1} to {min(row + at_a_time, count)} of {count}",
            width=220,
        )
    return slice(first, first + at_a_time)


def note_unsaved(what: str, is_unsaved: bool) -> None:
    """Work that waits on the Data page, of which the other pages remind the visitor."""
    unsaved = st.session_state.setdefault("unsaved", set())
    (unsaved.add if is_unsaved else unsaved.discard)(what)


def bound(
    name: str,
    value: Any,
    key: str | None = None,
    store: Callable[[Any], None] | None = None,
    among: Iterable[Any] | None = None,
) -> dict[str, Any]:
    """Arguments that tie a widget to the choice `name`, whose present value is `value`.

    Every request from the browser repeats all the values it holds, and it may lag behind this run or miss it.
    So the value goes as the widget's default, no key serves twice, and only a real change is stored.
    """
    key, view = key or name, st.session_state["view"]
    widgets: dict[str, _Widget] = st.session_state.setdefault("widgets", {})

    def store_change(widget: _Widget) -> bool:
        new = st.session_state.get(widget.key, widget.value)
        if new == widget.value:
            return False
        if store:
            store(new)
        else:
            choose(**{name: new})
        widget.value = new
        return True

    widget = widgets.get(key)
    is_shown = widget is not None and widget.view == view and widget.key in st.session_state
    if widget and is_shown and store_change(widget):  # a newer request interrupted its callback
        st.rerun()
    if widget is None or not is_shown or widget.value != value:
        serial = widget.serial + 1 if widget else 0
        widget = widgets[key] = _Widget(f"{key}#{serial}" if serial else key, serial, view, value)
    return {"key": widget.key, "on_change": store_change, "args": (widget,), **_default(value, among)}


def _default(value: Any, among: Iterable[Any] | None) -> dict[str, Any]:
    if among is None:
        return {"value": value}
    options = list(among)
    if isinstance(value, list):
        return {"options": options, "default": value}
    return {"options": options, "index": None if value is None else options.index(value)}


def pick(label: str, name: str, value: Any, options: Mapping[Any, str], explain: str, **extra: Any) -> None:
    st.selectbox(
        label, format_func=options.__getitem__, help=explain, **bound(name, value, among=options, **extra)
    )


def switch(label: str, name: str, value: bool, explain: str, disabled: bool = False, **extra: Any) -> None:
    st.toggle(label, help=explain, disabled=disabled, **bound(name, value, **extra))


def remembered_tabs(name: str, views: Mapping[str, Callable[[], object]]) -> None:
    """Tabs of which only the open one is drawn. It is the choice `name`, so a link and Back return to it."""
    titles = list(views)
    shown = chosen()[name] if chosen().get(name) in views else titles[0]
    tied = bound(name, shown, store=lambda title: choose(**{name: None if title == titles[0] else title}))
    tabs = st.tabs(titles, default=tied.pop("value"), **tied)
    with tabs[titles.index(shown)]:
        views[shown]()


def progress_in(slot: "st.delta_generator.DeltaGenerator") -> Progress:
    """What a slow task reports to, so that a bar is drawn in `slot`."""

    def report(share: float, doing: str) -> None:
        slot.progress(share, escape_markdown(doing))

    return report


def table_editor(
    key: str, table: pd.DataFrame, apply: Callable[[pd.DataFrame | None], None], **options: Any
) -> None:
    """An editable table. `apply` gets the edited table, or None to go back; if it refuses, the edits stay."""
    # A key that follows the content, so that old edits are never laid over another table.
    content = pd.util.hash_pandas_object(table).sum()
    uses = st.session_state.setdefault("table_uses", Counter())
    with st.form(f"{key}_form", border=False):
        changed = st.data_editor(table, hide_index=True, key=f"{key}_{content}_{uses[key]}", **options)
        with st.container(horizontal=True):
            use = st.form_submit_button("Apply", key=f"{key}_apply")
            reset = st.form_submit_button("Reset", key=f"{key}_reset", type="tertiary")
    if use or reset:
        try:
            changed = changed.dropna(how="all")
            if use and changed.isna().any(axis=None):
                raise InputError("A row has an empty cell. Fill it in or delete the row.")
            apply(changed if use else None)
        except InputError as error:
            st.error(escape_markdown(error))
        else:
            uses[key] += 1  # drops refused edits too, which left the content as it was
            st.rerun()
