"""A plan made for today beside one made for the future."""

import streamlit as st

from aed_core.outputs.words import percent, percentage_points
from aed_core.planning.shares import demand_share, todays_share
from aed_core.scenario import Scenario
from aed_core.study import Study
from aed_core.ui.solving.answers import answer, preview, show_progress

_SHOWS_AS_NO_CHANGE = 0.0005


def future_tab(study: Study, scenario: Scenario) -> None:
    if not scenario.looks_ahead:
        st.info(
            "Will a plan made for today still serve an older city? In the sidebar, under Age and the future, "
            "choose a later year or add a what-if."
        )
        return
    scenarios = {"today": scenario.as_today(), "plan": scenario}
    answers = {lane: answer(study, asked, lane) for lane, asked in scenarios.items()}
    # Like with like: both are previews until both are solved.
    waiting = any(found.is_preview for found in answers.values())
    plans = {
        lane: preview(study, scenarios[lane]) if waiting else found.plan for lane, found in answers.items()
    }
    for_today, for_future = (demand_share(study, scenario, plan.network) for plan in plans.values())
    st.caption(
        f"The share of that future's modelled demand which each network would cover, {scenario.measure}. The plan "
        "for that future is scored on the very demand that it was made for, so its lead is modelled, not tested."
    )
    now, early, ready = st.columns(3, border=True)
    now.metric("Today's AEDs", percent(todays_share(study, scenario)))
    early.metric(f"Planned for today ({len(plans['today'].sites):,} AEDs)", percent(for_today))
    ready.metric(
        f"Planned for that future ({len(plans['plan'].sites):,} AEDs)",
        percent(for_future),
        percentage_points(for_future - for_today)
        if abs(for_future - for_today) >= _SHOWS_AS_NO_CHANGE
        else None,
    )
    if job := answers["today"].job:
        show_progress(study, job, "Both figures are quick previews.", "today")
    st.caption("Residents are aged where they live. Moves and new housing are not modelled.")
