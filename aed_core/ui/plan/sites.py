"""The tab with the sites in roll-out order, and their downloads."""

from functools import partial

import streamlit as st

from aed_core.addresses.describe import zone_titles
from aed_core.kinds import NOT_KNOWN
from aed_core.outputs.exports import FORMATS
from aed_core.outputs.privacy import list_warning
from aed_core.outputs.quotes import arrests_called, sites_total_sentence, untested
from aed_core.outputs.tables import export_plan, site_table
from aed_core.planning.plan import Plan
from aed_core.planning.scoring import plan_figures
from aed_core.scenario import Scenario
from aed_core.study import Study
from aed_core.support.cache import cached
from aed_core.ui.browser import defer_until_visible
from aed_core.ui.plan.site_panel import select_site, site_panel
from aed_core.ui.plan.site_rules import new_site_rules, todays_aed_rules
from aed_core.ui.plan.site_visits import site_visits
from aed_core.ui.plan.take_away import file_stem
from aed_core.ui.solving.answers import Answer
from aed_core.ui.tables import show_table
from aed_core.ui.text import escape_markdown

_TABLE_HEIGHT = 300
_site_table = cached(site_table)


def sites_tab(study: Study, answer: Answer) -> None:
    # It starts out of sight, and takes a browser as long to draw for the first time as all that is above it.
    if defer_until_visible("sites_tab", "Listing the sites…", _TABLE_HEIGHT):
        return
    plan = answer.plan
    if plan.sites.empty:
        st.info("This plan places no AED. Raise the number above to get a list of sites.")
    elif answer.is_preview:  # its list would be replaced before anyone had read it
        st.caption("The sites are listed once the solver has finished.")
        with st.container(height=_TABLE_HEIGHT, horizontal_alignment="center", vertical_alignment="center"):
            st.caption("Until then, the map and the downloads hold the quick preview.", width="content")
    else:
        _sites_list(study, plan)
    site_panel(study, plan, in_list=True)
    if not plan.sites.empty:
        _site_downloads(study, plan)
    site_controls(study, plan.scenario, plan)


def site_controls(study: Study, scenario: Scenario, plan: Plan | None) -> None:
    """Hosts, pins, locks and site visits. They are drawn without a `plan` too, when the choices allow none."""
    new, today = st.columns(2, border=True)
    with new:
        new_site_rules(study, scenario, listed=None if plan is None else plan.sites["site"].to_numpy())
    with today:
        site_visits(study, plan)
        if study.existing is not None:
            todays_aed_rules(study, scenario)


def _sites_list(study: Study, plan: Plan) -> None:
    table, figures = _site_table(study, plan), plan_figures(study, plan)
    basis, order = figures.basis, "In roll-out order: each site adds the most to those before it."
    st.caption(escape_markdown(f"{order} {sites_total_sentence(figures)} Tick a row to pin or exclude it."))
    titles = {"rank": "Rank", "address": "Address", "kind": "Kind", "zone": "Zone"}
    titles |= {"from_address": "Moved from", "from_reason": "Why it can be spared"}
    table = table.assign(zone=table["zone"].map(zone_titles(study)).astype("str").fillna(""))
    if (table["kind"] == NOT_KNOWN).all():
        del titles["kind"]
    titles["repeat_place"] = "For a repeat place"
    if plan.scenario.pinned:
        titles["pinned"] = "Pinned"
    if basis.yearly:
        what = arrests_called(basis).capitalize()
        titles["arrests_per_year"] = f"{what} a year, {basis.measure}{untested(basis)}"
    else:
        table = table.assign(demand_share=table["demand_share"] * 100)
        titles["demand_share"] = f"Modelled demand added, {basis.measure} (%)"
    # A key for each list of sites, so that a tick never stays on a row that now holds another site.
    sites = plan.sites["site"].to_numpy()
    key = f"site_table_{hash(sites.tobytes())}"
    st.session_state["listed_sites"] = {key: sites}
    titles = {name: title for name, title in titles.items() if name in table}
    show_table(
        table,
        titles,
        formats={"arrests_per_year": "%.2f", "demand_share": "%.3f"},
        height=_TABLE_HEIGHT,
        key=key,
        on_select=partial(_ticked, study, key),
        selection_mode="single-row",
        alt="Sites",
    )


def _ticked(study: Study, key: str) -> None:
    """It holds no plan, since Streamlit keeps the callback of every key until the visit ends."""
    if (sites := st.session_state["listed_sites"].get(key)) is not None:
        rows = st.session_state[key].selection.rows
        select_site(study, int(sites[rows[0]]) if rows else None, in_list=True)


def _site_downloads(study: Study, plan: Plan) -> None:
    if warning := list_warning(study, plan):
        st.warning(escape_markdown(warning), icon=":material/lock:")
    with st.container(horizontal=True):
        for suffix, (label, mime) in FORMATS.items():
            content, name = partial(export_plan, study, plan, suffix), f"{file_stem(study)}-sites.{suffix}"
            st.download_button(label, content, name, mime, on_click="ignore", icon=":material/download:")
