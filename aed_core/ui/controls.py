"""Widgets that show one choice and set it."""

import uuid
from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd
import streamlit as st

from aed_core.errors import InputError
from aed_core.ui.choices import choose
from aed_core.ui.text import plain


def enter(view: object) -> None:
    """On another page or study the widgets are new ones, which would start at their defaults."""
    if st.session_state.get("view") != view:
        st.session_state.update(view=view, widgets={})


def bound(
    name: str, value: Any, key: str | None = None, store: Callable[[Any], None] | None = None
) -> dict[str, Any]:
    """Arguments that tie a widget to the choice `name`, whose present value is `value`."""
    key = key or name
    widgets = st.session_state.setdefault("widgets", {})
    widget, shown = widgets.get(key, (None, None))
    exists = widget is not None and widget in st.session_state

    def changed() -> None:
        new = st.session_state[widget]
        if store:
            store(new)
        else:
            choose(**{name: new})
        widgets[key] = (widget, new)

    if exists and st.session_state[widget] != shown:  # a newer request cut its callback short
        changed()
        st.rerun()
    if not exists or shown != value:
        # A new widget, not a new value: a browser that lags would send the old value back as a change.
        widget = key if widget is None else f"{key}-{uuid.uuid4().hex[:8]}"
        st.session_state[widget] = value
        widgets[key] = (widget, value)
    return {"key": widget, "on_change": changed}


def pick(label: str, name: str, value: Any, options: Mapping[Any, str], explain: str, **extra: Any) -> None:
    st.selectbox(
        label, list(options), format_func=options.__getitem__, help=explain, **bound(name, value, **extra)
    )


def switch(label: str, name: str, value: bool, explain: str, disabled: bool = False, **extra: Any) -> None:
    st.toggle(label, help=explain, disabled=disabled, **bound(name, value, **extra))


def table_editor(
    key: str, table: pd.DataFrame, apply: Callable[[pd.DataFrame | None], None], edited: bool, **options: Any
) -> None:
    """An editable table. `apply` gets the edited table, or None to go back; if it refuses, the edits stay."""
    # A key that follows the content, so that old edits are never laid over another table.
    content = pd.util.hash_pandas_object(table).sum()
    with st.form(f"{key}_form", border=False):
        changed = st.data_editor(table, hide_index=True, key=f"{key}_{content}", **options)
        with st.container(horizontal=True):
            use = st.form_submit_button("Apply", key=f"{key}_apply")
            reset = st.form_submit_button("Reset", key=f"{key}_reset", type="tertiary", disabled=not edited)
    if use or reset:
        try:
            changed = changed.dropna(how="all")
            if use and changed.isna().any(axis=None):
                raise InputError("A row has an empty cell. Fill it in or delete the row.")
            apply(changed if use else None)
        except InputError as error:
            st.error(plain(error))
        else:
            st.rerun()
