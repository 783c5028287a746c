"""Families of coverage curves, refined point by point in the background if asked."""

from dataclasses import replace

import numpy as np
import pandas as pd
import streamlit as st

from aed_core.analysis import curves
from aed_core.demand.periods import held_out_period
from aed_core.outputs.sentences import arrests_word, percent
from aed_core.planning.evaluation import evaluate, held_out_chances
from aed_core.planning.formulation import todays_network
from aed_core.planning.planner import todays_share
from aed_core.planning.resolve import resolve
from aed_core.scenario import METHODS, Scenario
from aed_core.study import Study
from aed_core.ui import charts
from aed_core.ui.choices import as_url, choose
from aed_core.ui.frame import PAGES
from aed_core.ui.solving.answers import ask, preview, show_progress, withdraw
from aed_core.ui.tables import show_table
from aed_core.ui.text import escape_markdown

_LANE = "curve"
_REFINED_KEPT = 1_000
_LABEL_WIDTH = 0.1  # of the chart


def curve_family(study: Study, scenario: Scenario, family: dict[str, Scenario], key: str) -> None:
    """Draw one curve for each scenario of the family. `scenario` gives the test year and today's mark."""
    family = {name: resolve(study, member) for name, member in family.items()}
    with st.spinner("Drawing the curves…"):
        budgets = curves.family_budgets(study, family.values())
    wanted = [(name, replace(member, aeds=aeds)) for aeds in budgets for name, member in family.items()]
    chart_slot, notes = st.container(key="curves", height=400, border=False), st.container()
    refined = _refine(study, [asked for _, asked in wanted if asked.aeds])
    with chart_slot, st.spinner("Drawing the curves…"):
        rows = [
            {"series": name, **(refined.get(asked) or curves.solved_point(study, asked))}
            for name, asked in wanted
        ]
    table = pd.DataFrame(rows)
    tested = table["test_coverage"].notna().all()
    table = table.assign(
        coverage=table["test_coverage" if tested else "train_coverage"], solver=table["effort"]
    )
    called = (
        f"{arrests_word(study).capitalize()} of {held_out_period(study, scenario)}"
        if tested
        else "Modelled demand"
    )
    marks = _marks(study, scenario, table, tested)
    with chart_slot:
        chart = charts.coverage_curves(
            table[["series", "aeds", "coverage", "solver"]],
            f"{called} covered",
            marks,
            scenario.keep_existing,
        )
        event = st.altair_chart(
            chart, height="stretch", on_select="rerun", key=key, alt="Coverage against AEDs"
        )
    with notes:
        _explain(study, scenario, table, marks, tested, len(refined))
        if study.streets is not None and not scenario.walk:
            _walked_example(study, table, family, tested)
    for picked in event.selection.get("picked", []):
        if picked.get("series") in family:
            _open_plan(family[picked["series"]], int(picked["aeds"]))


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


def _refine(study: Study, wanted: list[Scenario]) -> dict[Scenario, curves.Point]:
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
            store[study.digest, asked] = curves.curve_point(study, job.plan)
            if len(store) > _REFINED_KEPT:
                del store[next(iter(store))]
    else:
        withdraw(_LANE)
    return {asked: store[study.digest, asked] for asked in wanted if (study.digest, asked) in store}


def _marks(study: Study, scenario: Scenario, table: pd.DataFrame, tested: bool) -> pd.DataFrame:
    marks: list[tuple[float, float, str, str]] = []
    if study.existing is not None:
        today = todays_network(study, scenario)
        share = held_out_chances(study, scenario, today).mean() if tested else todays_share(study, scenario)
        of_what = "" if tested else " of the chosen method's demand"
        marks.append(
            (
                0 if scenario.keep_existing else len(today),
                share,
                "Today",
                f"Today's {len(today):,} AEDs cover {percent(share)}{of_what}.",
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
    study: Study, scenario: Scenario, table: pd.DataFrame, marks: pd.DataFrame, tested: bool, refined: int
) -> None:
    if len(marks):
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
    if tested:
        half_width = np.ceil(100 * (table["test_high"] - table["test_low"]).max() / 2)
        caveat = (
            f"Each point is good to about ±{half_width:.0f} points (95%), so curves that run close, and where they "
            "cross, may be chance."
        )
    else:
        caveat = "Modelled, not tested: each curve is scored on its own demand, so they cannot be compared."
    if study.residents_estimated:
        caveat += " Residents are estimated from the buildings."
    if study.aeds_only_mapped:
        caveat += " Today's AEDs are only those that somebody has mapped in OpenStreetMap."
    st.caption(
        f"AEDs {placed}{hosts}, drawn at {effort}. {caveat} Click a point to open that plan on the map."
    )


def _walked_example(study: Study, table: pd.DataFrame, family: dict[str, Scenario], tested: bool) -> None:
    """One point stands for all, since walking every plan would take several times as long as drawing the curves."""
    middle = table[table["aeds"] == table["aeds"].iat[len(table) // 2]]
    name, aeds = middle.loc[middle["coverage"][::-1].idxmax(), ["series", "aeds"]]
    scores = evaluate(study, preview(study, replace(family[name], aeds=int(aeds))))
    straight = scores.test.value if tested and scores.test else scores.train
    st.caption(
        escape_markdown(
            f"These curves measure in straight lines. With {aeds:,} AEDs, the quick plan of “{name}” covers "
            f"{percent(straight)} that way, and {percent(scores.street.share)} on foot. "
            "For curves along the streets, choose On foot in the settings."
        )
    )


def _open_plan(member: Scenario, aeds: int) -> None:
    left_as_chosen = ("effort", "time_limit", "aed_cost", "move_cost", "test_months", "as_given")
    choose(**{name: value for name, value in member.to_dict().items() if name not in left_as_chosen})
    choose(
        question="add" if member.keep_existing else "fresh",
        aeds=aeds,
        keep_existing=None,
        move=None,
        match_today=None,
    )
    st.switch_page(PAGES["Plan"][0], query_params=as_url())
