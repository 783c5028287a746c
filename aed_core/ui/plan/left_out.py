"""Who is left out."""

import streamlit as st

from aed_core.analysis.equity import plan_equity
from aed_core.outputs.colours import WARM
from aed_core.outputs.sentences import reach_phrase
from aed_core.outputs.words import residents_word
from aed_core.planning.plan import Plan
from aed_core.study import Study
from aed_core.ui.frame import link
from aed_core.ui.map import layers
from aed_core.ui.map.view import show_map
from aed_core.ui.tables import show_table


def left_out_tab(study: Study, plan: Plan) -> None:
    equity = plan_equity(study, plan)
    if equity is None:
        st.info("This needs zones, which the study does not have.")
        link("Data", "Add zones on the Data page")
        return
    residents = residents_word(study)
    who = residents.capitalize() if equity.counts_residents else "Demand (%)"
    where = residents + " with {} of their home" if equity.counts_residents else "the modelled demand with {}"
    st.caption(
        f"Covered counts {where.format(reach_phrase(study, plan.scenario))}. The worst-served zones come first."
    )
    decimals = 0 if equity.counts_residents else 1
    shading = layers.shaded_zones(
        study,
        equity.zones["left_out"],
        f"{who} left out",
        lambda value: f"{value:,.{decimals}f}",
        WARM,
        "Nobody to cover",
    )
    show_map(study, [shading], "left_out_map", "Map of who the plan leaves out", reserved_rem=16)
    titles = {"name": "Zone", "people": who, "today": "Covered today", "planned": "With this plan"}
    if study.existing is None:
        del titles["today"]
    shares = [name for name in ("today", "planned") if name in titles]
    show_table(
        equity.zones.round({"people": 2, "left_out": 2}),
        {**titles, "left_out": f"{who} left out"},
        shares=shares,
        counts=("people", "left_out") if equity.counts_residents else (),
        height=280,
        alt="Coverage by zone",
    )
    if len(equity.groups):
        groups = {**titles, "name": "Group"}
        show_table(equity.groups, groups, shares=shares, counts=("people",), alt="Coverage by group")
        st.caption(
            "Within a zone, all groups are taken to live in the same buildings, so real gaps may be wider."
        )
