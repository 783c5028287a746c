"""A point of a curve, opened on the Plan page.

The point has settings of its own: its method, years or sample size, its effort, and no pins. They stand in for the
visitor's only until the visitor returns to Curves or asks for their own back.
"""

from typing import Any

import streamlit as st

from aed_core.scenario import OPTIONS, Scenario
from aed_core.study import Study
from aed_core.ui.choices import choices_for, choose, chosen


def choose_point(study: Study, scenario: Scenario) -> None:
    own = dict(chosen())
    choose(**choices_for(study, scenario))
    st.session_state["opened_point"] = (own, dict(chosen()))


def restore_own_choices() -> None:
    """Undo what the point changed. Whatever the visitor has changed since then stays, and new pins join the old."""
    own, of_point = st.session_state.pop("opened_point", ({}, {}))
    now = chosen()
    if now.get("study") != of_point.get("study"):  # rows and years mean nothing in another study
        own = {
            name: value for name, value in own.items() if name not in OPTIONS or not OPTIONS[name].per_study
        }
    untouched = [name for name in (*own, *of_point) if now.get(name) == of_point.get(name)]
    restored: dict[str, Any] = now | {name: own.get(name) for name in untouched}
    if marked := {*now.get("pinned", ()), *now.get("excluded", ())}:
        for name in ("pinned", "excluded"):
            restored[name] = (
                *(site for site in own.get(name, ()) if site not in marked),
                *now.get(name, ()),
            ) or None
    st.session_state["choices"] = {name: value for name, value in restored.items() if value is not None}


def point_notice() -> None:
    slot = st.empty()  # always one element, so that the map below is not shifted, and thereby reset
    if "opened_point" in st.session_state:
        with slot.container(key="opened_point_notice", horizontal=True, vertical_alignment="center"):
            st.caption("This plan started from the settings of a point on Curves.", width="content")
            st.button("Back to my own settings", type="tertiary", on_click=restore_own_choices)
