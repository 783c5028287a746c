"""The tabs under the Plan page's map. Only the open one is worked out."""

import streamlit as st

from aed_core.scenario import Scenario
from aed_core.study import Study
from aed_core.ui.frame import heading
from aed_core.ui.plan.distance import distance_tab
from aed_core.ui.plan.future import future_tab
from aed_core.ui.plan.hours import hours_tab
from aed_core.ui.plan.left_out import left_out_tab
from aed_core.ui.plan.lives import lives_panel
from aed_core.ui.plan.sites import sites_tab
from aed_core.ui.plan.take_away import take_away_tab
from aed_core.ui.solving.answers import Answer


def detail_tabs(study: Study, scenario: Scenario, found: Answer) -> None:
    heading(study, "The plan in detail")
    tabs = {
        "Sites": lambda: sites_tab(study, found),
        "Who is left out": lambda: left_out_tab(study, found.plan),
        "Distance": lambda: distance_tab(study, found.plan),
        "Opening hours": lambda: hours_tab(study, found.plan),
        "The future": lambda: future_tab(study, scenario),
        "Save and share": lambda: take_away_tab(study, found),
    }
    for tab, draw in zip(st.tabs(list(tabs), key="detail", on_change="rerun"), tabs.values(), strict=True):
        if tab.open:
            with tab, st.spinner("Working this out…"):
                draw()
    lives_panel(study, found.plan)
