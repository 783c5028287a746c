"""Plans side by side."""

from collections.abc import Collection, Iterator
from typing import Any

import pandas as pd
import streamlit as st

from aed_core.analysis.comparison import FIRST_COMPARED, Entry, differences, lead_of, lead_on_foot
from aed_core.analysis.curves import method_family
from aed_core.errors import InputError
from aed_core.figures import Basis
from aed_core.outputs.caution import straight_lines_caution
from aed_core.outputs.colours import AMBER, NEW_AED, TODAYS_AED
from aed_core.outputs.data_cautions import cautions_for_all_plans
from aed_core.outputs.quotes import headline, in_reach, scored_on, untested
from aed_core.outputs.sentences import action, difference_sentence
from aed_core.outputs.words import interval, percentage_points, yearly
from aed_core.planning.plan import Plan
from aed_core.planning.resolve import resolve
from aed_core.planning.scoring import basis_of, plan_figures
from aed_core.scenario import METHODS, Scenario
from aed_core.storage.bin import KEPT_DAYS
from aed_core.storage.saved_plans import SavedPlan, delete_plan
from aed_core.study import Study
from aed_core.support.paths import read_only
from aed_core.support.wording import counted
from aed_core.ui.cautions import show_cautions
from aed_core.ui.choices import notify
from aed_core.ui.map import layers
from aed_core.ui.map.layers import STREET_ZOOM
from aed_core.ui.map.view import show_map
from aed_core.ui.plan.take_away import briefing_button
from aed_core.ui.solving.answers import answer, preview, show_progress
from aed_core.ui.tables import show_table
from aed_core.ui.text import escape_markdown


def pick_plans(study: Study, saved: list[SavedPlan]) -> list[SavedPlan]:
    names = [plan.name for plan in saved]
    picked = st.multiselect(
        "Plans to compare",
        names,
        names[-FIRST_COMPARED:],
        label_visibility="collapsed",
        placeholder="Choose plans",
    )
    plans = [saved[names.index(name)] for name in picked]
    for plan in plans:
        if plan.plan.study_digest != study.digest:
            made_on = " It was made on simulated data." if plan.simulated else ""
            st.warning(
                f"The study has changed since **{escape_markdown(plan.name)}** was saved.{made_on} "
                "Its sites are as they were, scored on today's data; plan again to make use of the change."
            )
    if quick := [
        f"**{escape_markdown(plan.name)}**" for plan in plans if plan.plan.scenario.effort == "quick"
    ]:
        st.caption(f"Saved as a quick preview, which the solver may improve on: {', '.join(quick)}.")
    return plans


def unsaved_plans(study: Study, scenario: Scenario, taken: Collection[str]) -> dict[str, Plan]:
    """The Plan page's own plan if no saved one is `taken`, or on request each method's answer to its question."""
    scenario = scenario.through("solver")
    methods = method_family(study, scenario, paper=False)
    size = f"with {counted(scenario.aeds, 'AED')}" if scenario.question == "place" else "for this question"
    is_alone = study.existing is None and not taken  # the present plan would have nothing to stand beside
    if len(methods) > 1 and st.toggle(f"Show each method's plan {size}", is_alone, key="each_method"):
        asked = methods
    else:
        asked = {} if taken else {"The present plan": scenario}
    answers = {name: answer(study, resolve(study, each), lane=name) for name, each in asked.items()}
    jobs = {name: found.job for name, found in answers.items() if found.job}
    with st.container():  # always there, so that the map below keeps its place
        for name, job in jobs.items():
            show_progress(study, job, f"Quick previews shown. {name}:", lane=name)
    # Like with like: all are previews until all are solved.
    plans = {
        name: preview(study, found.plan.scenario) if jobs else found.plan for name, found in answers.items()
    }
    return {f"{name} (not saved)" if name in taken else name: plan for name, plan in plans.items()}


def figures_table(study: Study, yardstick: Scenario, entries: list[Entry]) -> None:
    basis = basis_of(study, yardstick)
    table = (
        pd.DataFrame([_row(entry) for entry in entries])
        .astype(dict.fromkeys(("test", "per_year", "cost"), float))
        .dropna(axis="columns", how="all")
    )
    yearly_title = "More a year" if basis.knows_todays_aeds else "Arrests a year"
    titles = {
        "name": "Plan",
        "method": "Method",
        "aeds": "AEDs",
        "test": f"Covered {basis.measure}",
        "interval": "95% interval",
        "gain": "Against today",
        "per_year": f"{yearly_title}, {basis.measure}{untested(basis)}",
        "modelled": f"Modelled, {basis.measure}",
        "cost": "Cost",
    }
    if "test" in table and table["test"].notna().all():  # the tested figure is the one to go by
        del titles["modelled"]
    if "per_year" in table:
        table["per_year"] = table["per_year"].map(yearly, na_action="ignore")
    show_table(
        table,
        {name: title for name, title in titles.items() if name in table},
        shares=["test"] if "test" in table else [],
        formats={"modelled": "%.1f%%"},
        counts=[name for name in ("aeds", "cost") if name in table],
        alt="The plans' figures",
    )
    st.caption(escape_markdown(" ".join(_notes(study, basis, entries))))


def _row(entry: Entry) -> dict[str, Any]:
    plan, figures = entry.plan, entry.figures
    test = figures and figures.planned_interval
    gain = figures.gain_interval if figures and figures.basis.knows_todays_aeds else None
    return {
        "name": entry.name,
        "method": plan and METHODS[str(plan.scenario.method)],
        "aeds": len(entry.network),
        "test": test and test.value,
        "interval": test and interval(test),
        "gain": gain and percentage_points(gain.value) + (" (within noise)" if gain.within_noise else ""),
        "per_year": plan and figures and figures.arrests_per_year,
        "modelled": 100 * entry.modelled,
        "cost": plan and plan.cost,
    }


def _notes(study: Study, basis: Basis, entries: list[Entry]) -> Iterator[str]:
    yield f"All are scored by the sidebar's rules: {scored_on(basis)} {in_reach(basis)}."
    plans = [(entry, entry.plan) for entry in entries if entry.plan]
    if basis.tested and any(plan.twin for _, plan in plans):
        yield "A plan that is ready to build has the score of its rules, planned without the latest 12 months."
    if any(entry.figures is None for entry in entries):
        yield "A plan that learnt from those arrests gets no score on them."
    for entry, plan in plans:
        if plan.study_digest == study.digest and basis_of(study, plan.scenario) != basis:
            yield f"By its own rules, “{entry.name}” gives {headline(plan_figures(study, plan))}"
    if study.aeds_only_mapped:
        yield "Today's network is only the AEDs that somebody has mapped in OpenStreetMap."


def head_to_head(study: Study, yardstick: Scenario, entries: list[Entry]) -> None:
    rows = list(range(len(entries)))
    with st.container(horizontal=True, vertical_alignment="center"):
        pair: list[Entry] = []
        for label, default in (("This plan", rows[-1]), ("Against", rows[-2])):
            if pair:
                st.markdown("against", width="content")
            row = st.selectbox(
                label, rows, default, lambda row: entries[row].name, label_visibility="collapsed"
            )
            pair.append(entries[row])
    first, second = pair
    cautions = cautions_for_all_plans(study, yardstick)
    with st.container():  # always there, so that the map below keeps its place
        if lead := lead_of(first, second):
            st.markdown(
                escape_markdown(difference_sentence(first.name, second.name, lead, yardstick.measure))
            )
    if (
        lead
        and study.streets is not None
        and not yardstick.walk
        and (walked := lead_on_foot(study, yardstick, *pair))
    ):
        cautions.insert(
            0,
            straight_lines_caution(
                yardstick, difference_sentence(first.name, second.name, walked, "on foot")
            ),
        )
    show_cautions(cautions)
    only_first, only_second, shared = differences(first.network, second.network)
    drawings = [layers.dots("both", layers.points(study, shared), "In both", TODAYS_AED, on=STREET_ZOOM - 1)]
    for name, sites, entry, colour in (
        ("second", only_second, second, AMBER),
        ("first", only_first, first, NEW_AED),
    ):
        places = layers.points(
            study, sites, layers.site_tips(entry.name[:40], sites, layers.tip_words(study, sites))
        )
        drawings.append(
            layers.dots(
                name, places, f"Only in {entry.name} ({len(sites):,})", colour, metres=22, over_names=True
            )
        )
    show_map(study, drawings, "compare_map", "Map of what differs between the two plans", reserved_rem=22)


def manage(study: Study, saved: list[SavedPlan]) -> None:
    with st.expander("Briefings and deleting"):
        names = [plan.name for plan in saved]
        plan = saved[names.index(st.selectbox("Saved plan", names))]
        st.caption(escape_markdown(f"{action(plan.plan)}. Saved on {plan.saved_at[:10]}."))
        with st.container(horizontal=True):
            if plan.plan.study_digest == study.digest:
                briefing_button(study, plan.plan)
            if not read_only():
                with st.popover("Delete", icon=":material/delete:"):
                    st.caption(f"It can be brought back from the **Bin**, below, for {KEPT_DAYS} days.")
                    st.button(
                        f"Delete {escape_markdown(plan.name)}",
                        on_click=_delete,
                        args=(study, plan.name),
                    )


def _delete(study: Study, name: str) -> None:
    try:
        delete_plan(study, name)
    except InputError as error:
        notify(str(error))
