"""The worst few cautions beside a page's figures, each with a button for its remedy where there is one."""

import streamlit as st

from aed_core.outputs.caution import Caution
from aed_core.support.paths import read_only
from aed_core.ui.choices import as_url, choose
from aed_core.ui.data.repeat_places import REPEAT_PLACES_TAB
from aed_core.ui.frame import PAGES
from aed_core.ui.text import escape_markdown

_ABOVE_THE_MAP = 2


def show_cautions(found: list[Caution]) -> None:
    """Always one element, so that a caution that comes or goes does not reset the map below it."""
    slot = st.empty()
    if not found:
        return
    *first, last = found[:_ABOVE_THE_MAP]
    with slot.container(key="cautions", gap="xxsmall"):
        for caution in first:
            _show(caution)
        row = _show(last)
        if rest := found[_ABOVE_THE_MAP:]:
            with row.popover(f"{len(rest)} more", type="tertiary"):
                for caution in rest:
                    _show(caution)


def _show(caution: Caution) -> "st.delta_generator.DeltaGenerator":
    with (row := st.container(horizontal=True, vertical_alignment="center", gap="small")):
        st.caption(f":orange[:material/warning:] {escape_markdown(caution.text)}")
        if caution.is_about_repeat_places and not read_only() and st.button("Mark them", type="tertiary"):
            st.session_state["data_tab"] = REPEAT_PLACES_TAB
            st.switch_page(PAGES["Data"][0], query_params=as_url())
        if caution.offer:
            st.button(
                caution.offer.label, type="tertiary", on_click=choose, kwargs=dict(caution.offer.choices)
            )
    return row
