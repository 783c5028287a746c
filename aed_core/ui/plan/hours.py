"""What closed doors cost."""

import numpy as np
import pandas as pd
import streamlit as st

from aed_core.access.hours import count_hours
from aed_core.access.reach import UNKNOWN_HOURS
from aed_core.access.week import PROFILE_NOTE, weekly_profile
from aed_core.addresses.describe import site_words, zone_titles
from aed_core.analysis.accessibility import cabinet_gains, closed_door_cost, coverage_by_hour
from aed_core.demand.model import demand_for
from aed_core.demand.yearly import modelled_yearly_points
from aed_core.outputs.words import UNTESTED, arrests_word, percent, percentage_points
from aed_core.planning.candidates import todays_network
from aed_core.planning.formulation import reach_for
from aed_core.planning.plan import Plan
from aed_core.study import Study
from aed_core.ui import charts
from aed_core.ui.plan.distance import networks_of, scored_points
from aed_core.ui.tables import show_table
from aed_core.ui.text import escape_markdown

_CABINETS = 100


def hours_tab(study: Study, plan: Plan) -> None:
    scenario, reach = plan.scenario, reach_for(study, plan.scenario)
    arrests, called = scored_points(study, plan)
    networks, tested = networks_of(study, plan), networks_of(study, plan.tested)
    if not scenario.hours:
        st.caption("This plan takes every AED to be open all day. To plan around hours, see the sidebar.")
    demand = demand_for(study, scenario).points
    weeks = {name: coverage_by_hour(sites, demand, reach) for name, sites in networks.items()}
    varies = any(np.ptp(week.to_numpy()) > 1e-9 for week in weeks.values())
    costs = {name: closed_door_cost(sites, arrests, reach) for name, sites in tested.items()}
    for column, (name, cost) in zip(st.columns(len(costs)), costs.items(), strict=True):
        with column:
            st.metric(
                f"{name}: covered by an open AED",
                percent(cost.with_hours),
                percentage_points(-cost.lost) if cost.lost else None,
                delta_description="lost to closed doors" if cost.lost else None,
                help=f"Of the {called}, {scenario.measure}. "
                f"If no door ever closed it would be {percent(cost.without_hours)}.",
            )
            if varies:
                grid = charts.week_grid(weeks[name], "Demand")
                charts.show(grid, f"{name}: modelled demand covered, by hour and weekday", height=250)
    if varies:
        st.caption(
            "The modelled demand that is covered in each hour of the week. Each chart has its own scale."
        )
    else:
        st.info("By the hours that are known or assumed, coverage is the same in every hour of the week.")
    if study.existing is not None and (varies or any(cost.lost for cost in costs.values())):
        _cabinets(study, plan)
    _what_is_known(study, plan)


def _cabinets(study: Study, plan: Plan) -> None:
    """Among the AEDs that the plan keeps, or in today's network if it keeps none."""
    scenario, yearly = plan.scenario, modelled_yearly_points(study, plan.scenario)
    today = todays_network(study, scenario)
    existing, network = (plan.kept, plan.network) if scenario.keep_existing else (today, today)
    points = demand_for(study, scenario).points if yearly is None else yearly
    gains = cabinet_gains(network, points, reach_for(study, scenario), np.arange(len(existing)))
    unit = "Demand added (%)" if yearly is None else f"{arrests_word(study).capitalize()} a year ({UNTESTED})"
    scale = 100 / points["weight"].sum() if yearly is None else 1
    table = existing.assign(gain=gains * scale, zone=study.zone_names(existing["zone"]))
    table = table[gains > 0].sort_values("gain", ascending=False, kind="stable")
    table = table.drop_duplicates(["x", "y"]).head(_CABINETS).round({"gain": 3})
    st.markdown("**Existing AEDs that would gain most from an outdoor cabinet**")
    if table.empty:
        st.caption("None would: as far as their hours are known, no closed door leaves demand uncovered.")
    else:
        table = table.assign(label=site_words(study, table), zone=table["zone"].map(zone_titles(study)))
        titles = {"label": "Address", "zone": "Zone", "hours": "Hours now", "gain": unit}
        show_table(table, titles, height=250, alt="AEDs to move outdoors")
        st.caption("Each gain is modelled, and holds if that AED alone is moved outdoors.")


def _what_is_known(study: Study, plan: Plan) -> None:
    lists = {"Existing AEDs": study.existing, "Candidate sites": study.candidates}
    counted = {
        name: count_hours(table["hours"].tolist()) for name, table in lists.items() if table is not None
    }
    table = pd.DataFrame([{"list": name, **vars(counts)} for name, counts in counted.items()])
    st.markdown("**Whose hours are known**")
    titles = {"list": "List", "read": "Read", "missing": "Missing", "unreadable": "Unreadable"}
    show_table(table, titles, counts=("read", "missing", "unreadable"), alt="Opening hours that are known")
    assumed = UNKNOWN_HOURS[plan.scenario.unknown_hours].lower()
    st.caption(f"Missing and unreadable hours are taken as: {assumed}. Change that in the sidebar.")
    if examples := [text for counts in counted.values() for text in counts.examples]:
        st.caption(escape_markdown(f"Could not be read, for example: {' | '.join(examples)}"))
    with st.expander("How arrests without a time are spread over the week"):
        st.caption(PROFILE_NOTE)
        grid = charts.week_grid(weekly_profile(), "Share")
        charts.show(grid, "The assumed weekly profile of arrests", height=250)
