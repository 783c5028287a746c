"""The worst few cautions beside a page's figures, each with a button for its remedy where there is one."""

import streamlit as st

from aed_core.outputs.caution import Caution, Offer
from aed_core.support.paths import read_only
from aed_core.ui.choices import choose, choose_rules
from aed_core.ui.data.repeat_places import REPEAT_PLACES_TAB
from aed_core.ui.frame import go_to
from aed_core.ui.text import escape_markdown

ABOVE_THE_MAP = 2


def show_cautions(found: list[Caution]) -> None:
    """Always one element, so that a caution that comes or goes does not reset the map below it."""
    slot = st.empty()
    if not found:
        return
    *first, last = found[:ABOVE_THE_MAP]
    with slot.container(key="cautions", gap="xxsmall"):
        for caution in first:
            _show(caution)
        row = _show(last)
        if rest := found[ABOVE_THE_MAP:]:
            with row.popover(f"{len(rest)} more", type="tertiary"):
                for caution in rest:
                    _show(caution)


def _show(caution: Caution) -> "st.delta_generator.DeltaGenerator":
    with (row := st.container(horizontal=True, vertical_alignment="center", gap="small")):
        # A button says its remedy itself, so the words can wait behind the question mark.
        shown = caution.finding if caution.offer else f"{caution.finding} {caution.remedy}"
        more = f"{caution.background} {caution.remedy}" if caution.offer else caution.background
        st.caption(
            f":orange[:material/warning:] {escape_markdown(shown)}", help=escape_markdown(more) or None
        )
        if caution.is_about_repeat_places and not read_only() and st.button("Mark them", type="tertiary"):
            go_to("Data", lambda: st.session_state.update(data_tab=REPEAT_PLACES_TAB))
        if caution.offer:
            st.button(caution.offer.label, type="tertiary", on_click=_take, args=(caution.offer,))
    return row


def _take(offer: Offer) -> None:
    if "buildable" in offer.choices:
        choose_rules(offer.choices["buildable"])
    else:
        choose(**offer.choices)
