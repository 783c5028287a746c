"""The tab for taking a plan away: the briefing, the interactive map, and saving it."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from aed_core.errors import InputError
from aed_core.outputs.assumptions import assumptions
from aed_core.outputs.briefing import briefing
from aed_core.outputs.disclosed import Disclosed
from aed_core.outputs.disclosure import disclose
from aed_core.planning.plan import Plan
from aed_core.storage.saved_plans import MAX_NAME, save_plan
from aed_core.study import Study
from aed_core.support.paths import read_only
from aed_core.ui.frame import link
from aed_core.ui.plan.lives import entered_assumptions, priced
from aed_core.ui.plan.share.page import shared_file
from aed_core.ui.plan.site_visits import loaded_decisions
from aed_core.ui.solving.answers import Answer
from aed_core.ui.tables import show_facts
from aed_core.ui.text import escape_markdown


def take_away_tab(study: Study, answer: Answer) -> None:
    plan = answer.plan
    if answer.is_preview:
        st.info("The solver is still improving this plan. Whatever you take now is the quick preview.")
    left, right = st.columns(2, border=True)
    with left:
        st.markdown("**For the meeting, and for stakeholders**")
        st.caption(
            "Each is one file that opens offline. The briefing prints on A4; the interactive map has this page's "
            "slider. Neither lists an arrest. Where real arrests chose the sites, one that could point at a "
            "patient's home is given only by its area."
        )
        with_lives = bool(study.years) and st.checkbox(
            "Put the estimate of lives in the briefing", key="with_lives"
        )
        with st.container(horizontal=True):
            briefing_button(study, plan, with_lives)
            shared_file_button(study, plan)
    with right:
        st.markdown("**Keep this plan to compare it**")
        if read_only():
            st.caption("This server is read-only, so plans cannot be saved.")
        else:
            _save_form(study, plan)
    st.markdown("**What this plan assumes**")
    show_facts(assumptions(study, plan.scenario))


def briefing_button(study: Study, plan: Plan, with_lives: bool = False) -> None:
    assumed = entered_assumptions() if with_lives else None
    st.download_button(
        "Download the briefing",
        partial(_written, briefing, study, priced(plan), assumed, loaded_decisions(study, plan)),
        f"{file_stem(study)}-briefing.html",
        "text/html",
        on_click="ignore",
        type="primary",
        icon=":material/description:",
    )


def shared_file_button(study: Study, plan: Plan) -> None:
    st.download_button(
        "Download the interactive map",
        partial(_written, shared_file, study, priced(plan)),
        f"{file_stem(study)}-map.html",
        "text/html",
        on_click="ignore",
        icon=":material/share:",
    )


def _written(write: Callable[[Disclosed], str], study: Study, plan: Plan, *more: Any) -> str:
    return write(disclose(study, plan, *more))


def _save_form(study: Study, plan: Plan) -> None:
    with st.form("save_plan", border=False), st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.text_input(
            "Name of the plan", max_chars=MAX_NAME, help="Everyone who uses this server sees it."
        )
        wanted = st.form_submit_button("Save plan", icon=":material/save:")
    if wanted:
        try:
            save_plan(study, name, plan)
        except InputError as error:
            st.error(escape_markdown(error))
        else:
            st.success(f"Saved as {escape_markdown(name)}.")
    link("Compare", "Compare saved plans")


def file_stem(study: Study) -> str:
    return f"{study.name}-simulated" if study.simulated else study.name
