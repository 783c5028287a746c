"""The headline figures, and how far the plan is proven."""

import math
from typing import Any

import streamlit as st

from aed_core.analysis.rollout import roll_out, standing_of
from aed_core.demand.periods import held_out_period
from aed_core.outputs.buildable import buildable_sentence, scoring_sentence
from aed_core.outputs.sentences import (
    arrests_word,
    interval,
    percentage_points,
    proof_sentence,
    reach_phrase,
    scored_on,
    way_of_measuring,
    yearly_basis,
)
from aed_core.outputs.vehicles import vehicles_sentence
from aed_core.planning.evaluation import Evaluation, Score, street_rule
from aed_core.planning.plan import Plan
from aed_core.scenario import Scenario
from aed_core.study import Study
from aed_core.ui.browser import mount
from aed_core.ui.choices import choose
from aed_core.ui.map.arrests import must_blur
from aed_core.ui.plan.figures import readings, slider_frame
from aed_core.ui.plan.slider import curve_stops, follows_slider
from aed_core.ui.solving.answers import Answer, show_progress
from aed_core.ui.text import escape_markdown


def headline(study: Study, plan: Plan, scores: Evaluation) -> None:
    mount("headline", "headline", headline_data(study, plan, scores), lambda _: choose(walk=True))


def headline_data(study: Study, plan: Plan, scores: Evaluation) -> dict[str, Any]:
    """All that headline.js is given."""
    scenario, standing = plan.scenario, standing_of(plan, scores)
    titles = _titles(study, plan, scores)
    shown = slider_frame(study, scenario, standing)
    return {
        "figures": [{"name": name, **titles[name]} for name in readings(study, scenario, standing)],
        "frame": shown,
        "curve": _curve(study, scenario, shown) if follows_slider(scenario) else None,
    }


def _titles(study: Study, plan: Plan, scores: Evaluation) -> dict[str, dict[str, str]]:
    scenario, is_tested, way = plan.scenario, scores.test is not None, way_of_measuring(scores.street)
    if scenario.question in ("move", "spend"):
        size = "New + moved AEDs"
    else:
        size = "New AEDs" if scenario.keep_existing else "AEDs placed"
    what, basis = scored_on(study, scenario, scores), scoring_sentence(study, scenario)
    street_reach = reach_phrase(study, street_rule(study, scenario))
    if study.existing is None:
        lead, adds = f"{'Arrests' if is_tested else 'Demand'} covered {way}", "The share"
    else:
        lead, adds = f"Coverage added, {way}", "What the plan adds to today's share"
    covered = f"{scenario.test_year} arrests covered" if scenario.test_year else "Arrests covered"
    if scenario.walk and is_tested:
        covered += " on foot"
    return {
        "adds": {
            "label": lead,
            "explain": f"{adds} of the {what} with {street_reach}. {basis} This is the figure to quote.",
        },
        "aeds": {"label": size, "explain": "Only AEDs that add coverage are placed."},
        "yearly": {
            "label": "Arrests covered a year" if study.existing is None else "More covered a year",
            "explain": f"Covered {way}. {yearly_basis(study, plan, scores)} A cost is the one-off outlay for each "
            "additional arrest covered every year; upkeep is not counted.",
        },
        "covered": {
            "label": covered,
            "explain": f"The share of the {scores.test_arrests:,} {what} with {reach_phrase(study, scenario)}. {basis}"
            if is_tested
            else basis,
        },
        "on-foot": {
            "label": "Covered on foot" if is_tested else "Modelled, on foot",
            "explain": f"This plan measures in straight lines. This is its share of the {what} when the same "
            "distance must be walked along the streets.",
            "action": "Plan for walking",
        },
        "modelled": {
            "label": "Modelled demand covered",
            "explain": f"The share of what the method predicts with {reach_phrase(study, scenario)}, which is what "
            "the solver aimed at. It usually flatters the plan.",
        },
    }


def _curve(study: Study, scenario: Scenario, shown: dict[str, Any]) -> dict[str, Any]:
    """Through the slider's stops only, and no finer than its figures: see docs/privacy.md."""
    whole = roll_out(study, scenario)
    shares = whole.train if whole.test is None else whole.test
    stops = curve_stops(study, scenario, max(scenario.aeds, shown["aeds"]), private=must_blur(study))
    points = [(aeds, round(float(shares[min(aeds, len(whole.sites))]), 3)) for aeds in stops]
    low = min(math.floor(10 * min(points[0][1], shown["share"])), 9)
    high = max(math.ceil(10 * max(points[-1][1], shown["share"])), low + 1)
    held_out = f"{arrests_word(study).capitalize()} of {held_out_period(study, scenario)}"
    what = "Modelled demand" if whole.test is None else held_out
    label = f"{what} covered, against the number of new AEDs"
    return {"points": points, "low": 10 * low, "high": 10 * high, "label": label}


def status(study: Study, answer: Answer, scores: Evaluation) -> None:
    """One slot of one height for the progress bar and the proof, so that the map never jumps."""
    with st.container(key="status"):
        held_out = how_sure(study, answer.plan, scores.street)
        if answer.job is not None:
            show_progress(study, answer.job, "Quick preview shown.")
        else:
            engine = "Quick plan." if answer.plan.scenario.effort == "quick" else "Solved."
            st.caption(f"**{engine}** {escape_markdown(proof_sentence(study, answer.plan))} {held_out}")


def how_sure(study: Study, plan: Plan, street: Score) -> str:
    """The test behind the figure to quote, with its interval."""
    if street.test is None or street.gain is None:
        return ""
    tested = f"Tested on the {scored_on(study, plan.scenario, street)}"
    if plan.twin:
        tested += ", by the same rules planned without them"
    if study.existing is None:
        return f"{tested}: {interval(street.test)} (95% interval)."
    noise = ", which is within noise" if street.gain.within_noise and not plan.sites.empty else ""
    return f"{tested}: {street.gain.low * 100:+.1f} to {percentage_points(street.gain.high)} (95% interval){noise}."


def show_rules(study: Study, plan: Plan) -> None:
    """Always one element, so that a change of rules does not shift, and thereby reset, the map below it."""
    slot = st.empty()
    if plan.scenario.buildable:
        slot.container(key="rules").caption(escape_markdown(buildable_sentence(study, plan)))


def show_vehicles(study: Study, plan: Plan, scenario: Scenario) -> None:
    slot = st.empty()  # always there, so that the tabs below keep their place
    if scenario.vehicles:
        slot.info(escape_markdown(vehicles_sentence(study, plan, scenario)), icon=":material/local_taxi:")
