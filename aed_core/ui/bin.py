"""The bin on the pages: what was replaced or deleted, to bring back or to delete for good."""

import streamlit as st

from aed_core.errors import InputError
from aed_core.storage.bin import KEPT_DAYS, Binned, bring_back, erase, in_bin
from aed_core.ui.choices import notify
from aed_core.ui.controls import rows_shown
from aed_core.ui.text import escape_markdown

_AT_A_TIME = 10


def bin_panel(plans_of: str | None = None) -> None:
    """All that the bin holds, or only one study's plans. On a read-only server it holds nothing."""
    items = [item for item in in_bin() if plans_of is None or (item.plan_file and item.study == plans_of)]
    if message := st.session_state.pop("brought_back", None):
        st.toast(escape_markdown(message), icon=":material/check_circle:")
    if not items:
        return
    st.subheader("Bin", anchor=False)
    st.caption(
        f"What is replaced or deleted stays here for {KEPT_DAYS} days. If you bring one back, whatever has its "
        "name now comes here in turn."
    )
    for item in items[rows_shown("Shown from the bin", len(items), _AT_A_TIME)]:
        _row(item)


def _row(item: Binned) -> None:
    what, history = item.what, item.history
    with st.container(border=True, horizontal=True, vertical_alignment="center", key=f"binned_{item.id}"):
        with st.container(gap=None):
            st.markdown(f"The {escape_markdown(what)}")
            st.caption(history[0].upper() + history[1:])
        st.button(
            "Bring back",
            icon=":material/undo:",
            key=f"bring_back_{item.id}",
            on_click=_bring_back,
            args=(item.id, what),
        )
        with st.popover("Delete for good", icon=":material/delete_forever:", key=f"erase_{item.id}"):
            st.markdown("Delete this copy for everyone? This cannot be undone.")
            st.button(
                "Yes, delete for good",
                type="primary",
                key=f"confirm_erase_{item.id}",
                on_click=_erase,
                args=(item.id,),
            )


def _bring_back(item_id: str, what: str) -> None:
    try:
        _, displaced = bring_back(item_id)
    except InputError as error:
        notify(str(error))
    else:
        in_turn = " The one that had its name is now in the bin." if displaced else ""
        st.session_state["brought_back"] = f"Brought back the {what}.{in_turn}"


def _erase(item_id: str) -> None:
    try:
        erase(item_id)
    except InputError as error:
        notify(str(error))
