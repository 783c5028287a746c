"""A save that would undo someone else's change. Overruling has a button of its own, so no double click does it."""

from collections.abc import Callable

import streamlit as st

from aed_core.storage.clashes import Clash
from aed_core.ui.text import escape_markdown


def offer_to_overrule(work: str, clash: Clash, advice: str, accept: Callable[[], None]) -> None:
    """`work` names what is being saved. `accept` takes note of the other change, so that the next save goes through."""

    def overrule() -> None:
        accept()
        st.session_state["overruled"] = work

    st.toast("Not saved: someone else has changed this study. See below the button.", icon=":material/error:")
    st.error(f"{escape_markdown(clash)} {advice}", icon=":material/error:")
    st.button("Overrule them and save", key=f"overrule_{work}", on_click=overrule)


def has_overruled(work: str) -> bool:
    """True once, in the run that follows the click."""
    return st.session_state.get("overruled") == work and bool(st.session_state.pop("overruled"))
