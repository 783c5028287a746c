"""Whether a draft starts from a copy of the open study. That is assumed only where nothing else can be meant."""

from functools import partial

import streamlit as st

from aed_core.inputs.assembly.workspace import PLACE_PARTS
from aed_core.storage.stored_studies import DEMO
from aed_core.study import Study
from aed_core.ui.controls import bound
from aed_core.ui.data.uploads import Uploads
from aed_core.ui.text import escape_markdown


def starts_from_copy(study: Study, uploads: Uploads) -> bool | None:
    """None while the visitor has yet to say. Files that make no study on their own must be meant for a copy."""
    if study.name in uploads.copies or study.name == DEMO:
        return uploads.copies.get(study.name, False)
    stand_alone = uploads.osm is not None or any(part in uploads.files for part in PLACE_PARTS)
    return True if uploads.files and not stand_alone else None


def start_choice(study: Study, uploads: Uploads, copy: bool | None) -> None:
    starts = _starts(study)
    st.radio(
        "Start from",
        format_func=starts.__getitem__,
        horizontal=True,
        label_visibility="collapsed",
        **bound("start_from", copy, store=partial(uploads.copies.__setitem__, study.name), among=starts),
    )


def ask_about_start(study: Study, uploads: Uploads, elsewhere: bool) -> None:
    name = escape_markdown(study.name)
    finding = f"Most of what you uploaded lies outside {name}. " if elsewhere else ""
    st.warning(
        f"{finding}Is this a new place, or newer data for {name}? A copy keeps every part of {name} that you do "
        "not upload.",
        icon=":material/help:",
    )
    with st.container(horizontal=True):
        for copy, label in _starts(study).items():
            st.button(
                label, key=f"start_{copy}", on_click=uploads.copies.__setitem__, args=(study.name, copy)
            )


def _starts(study: Study) -> dict[bool, str]:
    return {
        False: "Start a new study",
        True: f"Copy {escape_markdown(study.name)} and replace only the parts that I upload",
    }
