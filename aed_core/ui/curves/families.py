"""Families of coverage curves, refined point by point in the background if asked."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import streamlit as st

from aed_core.analysis import curves
from aed_core.analysis.rollout import roll_out
from aed_core.demand.periods import held_out_period
from aed_core.figures import Basis, Figures
from aed_core.outputs.caution import Caution, straight_lines_caution
from aed_core.outputs.data_cautions import cautions_for_all_plans
from aed_core.outputs.quotes import axis_title
from aed_core.outputs.words import arrests_word, percent
from aed_core.planning.candidates import todays_network
from aed_core.planning.intervals import wilson_interval
from aed_core.planning.resolve import resolve
from aed_core.planning.scoring import basis_of, figures_on_foot, plan_figures, todays_figures
from aed_core.scenario import BUILDABLE_TEST_MONTHS, METHODS, Scenario
from aed_core.study import Study
from aed_core.ui import charts
from aed_core.ui.cautions import show_cautions
from aed_core.ui.frame import go_to
from aed_core.ui.opened_point import choose_point
from aed_core.ui.solving.answers import ask, preview, show_progress, withdraw
from aed_core.ui.tables import show_table
from aed_core.ui.text import escape_markdown

_LANE = "curve"
_REFINED_KEPT = 1_000
_LABEL_WIDTH = 0.1  # of the chart


def curve_family(
    study: Study, scenario: Scenario, family: dict[str, Scenario], key: str, by_method: bool = False
) -> None:
    """Draw one curve for each scenario of the family. `scenario` gives the test and today's mark.

    `by_method` gives the curves of each method shades of one colour.
    """
    family = {name: resolve(study, member) for name, member in family.items()}
    basis = basis_of(study, scenario)
    st.markdown(f"**{escape_markdown(axis_title(basis))}**")  # too long to stand along the axis
    chart_slot, notes = st.container(key="curves", height=400, border=False), st.container()
    with chart_slot, st.spinner("Drawing the curves…"):
        budgets = curves.family_budgets(study, family.values())
        wanted = [(name, replace(member, aeds=aeds)) for aeds in budgets for name, member in family.items()]
        quick = {asked: roll_out(study, asked).at(asked.aeds) for _, asked in wanted}
    refined = _refine(study, [asked for _, asked in wanted if asked.aeds])
    table = pd.DataFrame(
        [
            (
                name,
                asked.aeds,
                (refined.get(asked) or quick[asked]).planned,
                "standard" if asked in refined else "quick",
            )
            for name, asked in wanted
        ],
        columns=["series", "aeds", "coverage", "solver"],
    )
    marks = _marks(study, scenario, table, basis.tested)
    methods = {name: str(member.method) for name, member in family.items()} if by_method else None
    with chart_slot:
        chart = charts.coverage_curves(table, marks, scenario.keep_existing, methods)
        event = st.altair_chart(
            chart, height="stretch", on_select="rerun", key=key, alt="Coverage against AEDs"
        )
    with notes:
        _explain(study, scenario, table, marks, basis, len(refined))
        walked = _walked_example(study, table, family)
        show_cautions([*walked, *cautions_for_all_plans(study, scenario)])
    for picked in event.selection.get("picked", []):
        if picked.get("series") in family:
            asked = replace(family[picked["series"]], aeds=int(picked["aeds"]))
            _open_plan(study, replace(asked, effort="standard" if asked in refined else "quick"))


def paper_tables(study: Study, scenario: Scenario) -> None:
    st.markdown(f"**{arrests_word(study).capitalize()} on record**")
    by_year = curves.arrests_by_year(study)
    counts = dict.fromkeys(by_year.columns, st.column_config.NumberColumn(format="%,d"))
    year = st.column_config.NumberColumn(format="%d")
    st.dataframe(by_year, alt="Arrests by year", column_config={**counts, "_index": year})
    windows = curves.window_family(study, scenario)
    if held_out_period(study, scenario) and windows:
        st.markdown(
            f"**Arrests of {held_out_period(study, scenario)} at an address that had one in the training years**"
        )
        rows = [(name, curves.similarity(study, window)) for name, window in windows.items()]
        table = pd.DataFrame(rows, columns=["years", "same"]).astype({"same": float})
        show_table(table, {"years": "Training years", "same": "At a known address"}, shares=("same",))
        st.caption("The paper's similarity by postcode. Past arrests can only point to places that recur.")


def _refine(study: Study, wanted: list[Scenario]) -> dict[Scenario, Figures]:
    """The points solved at standard effort so far. While the switch is on, one more is always on its way."""
    store = st.session_state.setdefault("refined", {})
    explain = (
        "Solves each point with Pyomo and HiGHS, one by one in the background. It can take several minutes."
    )
    if st.toggle("Refine at standard effort", key="refine", help=explain):
        for asked in wanted:
            if (study.digest, asked) in store:
                continue
            job = ask(study, replace(asked, effort="standard"), _LANE)
            if job.plan is None:
                show_progress(study, job, f"Refining the point at {asked.aeds:,} AEDs.", _LANE)
                break
            store[study.digest, asked] = plan_figures(study, job.plan)
            if len(store) > _REFINED_KEPT:
                del store[next(iter(store))]
    else:
        withdraw(_LANE)
    return {asked: store[study.digest, asked] for asked in wanted if (study.digest, asked) in store}


def _marks(study: Study, scenario: Scenario, table: pd.DataFrame, tested: bool) -> pd.DataFrame:
    marks: list[tuple[float, float, str, str]] = []
    if study.existing is not None:
        today = todays_network(study, scenario)
        share = todays_figures(study, scenario).today
        of_what = "" if tested else " of the chosen method's demand"
        marks.append(
            (
                0 if scenario.keep_existing else len(today),
                share,
                "Today",
                f"Today's {len(today):,} AEDs cover {percent(share)}{of_what} {scenario.measure}.",
            )
        )
    wide = table.pivot(index="aeds", columns="series", values="coverage")
    history = METHODS["historical"]
    for risk in (curves.PAPER_RISK, METHODS["risk"]):
        comparable = tested and {history, risk} <= set(wide)
        if comparable and (at := curves.crossover(list(wide.index), wide[history], wide[risk])):
            about = float(f"{at:.2g}")
            period = held_out_period(study, scenario)
            sentence = f"In {period}, {risk.lower()} overtakes past arrests near {about:,.0f} AEDs."
            room = _LABEL_WIDTH * wide.index[-1]
            crowded = any(label == "Crossover" and abs(at - aeds) < room for aeds, _, label, _ in marks)
            marks.append(
                (
                    at,
                    float(np.interp(at, wide.index, wide[history])),
                    "" if crowded else "Crossover",
                    sentence,
                )
            )
    return pd.DataFrame(marks, columns=["aeds", "coverage", "label", "sentence"])


def _explain(
    study: Study, scenario: Scenario, table: pd.DataFrame, marks: pd.DataFrame, basis: Basis, refined: int
) -> None:
    st.markdown(escape_markdown(" ".join(marks["sentence"])))
    solved = int((table["aeds"] > 0).sum())
    effort = "quick effort (greedy placement)"
    if refined:
        effort = (
            "standard effort"
            if refined == solved
            else f"standard effort for {refined} of {solved} points, else {effort}"
        )
    placed = "added to today's" if scenario.keep_existing else "placed from scratch"
    hosts = f" at the chosen hosts ({', '.join(scenario.hosts)})" if scenario.hosts else ""
    if basis.tested:
        widest = wilson_interval(min(table["coverage"], key=lambda share: abs(share - 0.5)), basis.held_out)
        half_width = np.ceil(100 * (widest.high - widest.low) / 2)
        caveat = (
            f"Each point is good to about ±{half_width:.0f} points (95%), so curves that run close, and where they "
            "cross, may be chance."
        )
    else:
        caveat = "Modelled, not tested: each curve is scored on its own demand, so they cannot be compared."
    if scenario.test_months:
        caveat += " No curve learns from those months, so its last year of arrests may be only part of one."
    if study.residents_estimated:
        caveat += " Residents are estimated from the buildings."
    if study.aeds_only_mapped:
        caveat += " Today's AEDs are only those that somebody has mapped in OpenStreetMap."
    st.caption(
        f"AEDs {placed}{hosts}, drawn at {effort}. {caveat} Click a point to open that plan on the map."
    )


def _walked_example(study: Study, table: pd.DataFrame, family: dict[str, Scenario]) -> Iterator[Caution]:
    """One point stands for all, since walking every plan would take several times as long as drawing the curves."""
    middle = table[table["aeds"] == table["aeds"].iat[len(table) // 2]]
    name, aeds = middle.loc[middle["coverage"][::-1].idxmax(), ["series", "aeds"]]
    if study.streets is not None and not family[name].walk:
        plan = preview(study, replace(family[name], aeds=int(aeds)))
        straight, walked = plan_figures(study, plan).planned, figures_on_foot(study, plan).planned
        example = f"With {aeds:,} AEDs, “{name}” covers {percent(straight)} that way, and {percent(walked)} on foot."
        yield straight_lines_caution(plan.scenario, example)


def _open_plan(study: Study, point: Scenario) -> None:
    if point.buildable and point.test_months == BUILDABLE_TEST_MONTHS:  # the curves show twins
        point = resolve(study, replace(point, test_months=0))
    go_to("Plan", partial(choose_point, study, point))
