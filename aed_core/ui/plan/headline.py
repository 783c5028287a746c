"""The headline figures, and how far the plan is proven."""

import math
from typing import Any

import streamlit as st

from aed_core.analysis.rollout import roll_out, standing_of
from aed_core.outputs.cautions import cautions
from aed_core.outputs.sentences import (
    UNTESTED,
    arrests_word,
    interval,
    percent,
    proof_sentence,
    reach_phrase,
    yearly_basis,
)
from aed_core.planning.evaluation import Evaluation
from aed_core.planning.plan import Plan
from aed_core.scenario import Scenario
from aed_core.study import Study
from aed_core.ui.browser import mount
from aed_core.ui.choices import choose
from aed_core.ui.plan.figures import frame, readings
from aed_core.ui.plan.question import follows_slider
from aed_core.ui.plan.scale import aed_stops
from aed_core.ui.solving.answers import Answer, show_progress
from aed_core.ui.text import escape_markdown


def headline(study: Study, plan: Plan, scores: Evaluation) -> None:
    scenario, standing = plan.scenario, standing_of(plan, scores)
    titles = _titles(study, plan, scores)
    shown = frame(study, scenario, standing)
    data = {
        "figures": [{"name": name, **titles[name]} for name in readings(study, scenario, standing)],
        "frame": shown,
        "curve": _curve(study, scenario, shown) if follows_slider(scenario) else None,
    }
    mount("headline", "headline", data, lambda _: choose(walk=True))


def _titles(study: Study, plan: Plan, scores: Evaluation) -> dict[str, dict[str, str]]:
    scenario, is_tested = plan.scenario, scores.test is not None
    if scenario.question in ("move", "spend"):
        size = "New + moved AEDs"
    else:
        size = "New AEDs" if scenario.keep_existing else "AEDs placed"
    held_out = (
        f"Of {scores.test_arrests:,} {arrests_word(study)} that the plan never saw, those with "
        f"{reach_phrase(study, scenario)}. This is the figure to trust."
    )
    today = None if study.existing is None else scores.walk_today
    walkers = f"the same {arrests_word(study)}" if is_tested else "the modelled demand"
    return {
        "aeds": {"label": size, "explain": "Only AEDs that add coverage are placed."},
        "covered": {
            "label": f"{scenario.test_year if is_tested else 'Held-out'} arrests covered"
            + " on foot" * scenario.walk,
            "explain": held_out
            if is_tested
            else "No year is held out, so the plan has no independent score.",
        },
        "on-foot": {
            "label": "Covered on foot" if is_tested else f"On foot ({UNTESTED})",
            "explain": f"This plan measures in straight lines. This is its share of {walkers} when the same "
            "distance must be walked along the streets.",
            "action": "Plan for walking",
            "aside": "" if today is None else f"today {percent(today)}",
        },
        "modelled": {
            "label": "Modelled demand covered" if is_tested else f"Demand covered ({UNTESTED})",
            "explain": "The share of what the method predicts, which is what the solver aimed at. "
            "It usually flatters the plan.",
        },
        "yearly": {
            "label": "Arrests covered a year" if study.existing is None else "More arrests covered a year",
            "explain": f"{yearly_basis(study, plan, scores)} A cost is the one-off outlay for each additional "
            "arrest covered every year; upkeep is not counted.",
        },
    }


def _curve(study: Study, scenario: Scenario, shown: dict[str, Any]) -> dict[str, Any]:
    """Through the slider's stops only, and no finer than its figures: see docs/map.md on privacy."""
    whole = roll_out(study, scenario)
    shares = whole.train if whole.test is None else whole.test
    stops = aed_stops(study, whole, max(scenario.aeds, shown["aeds"]))
    points = [(aeds, round(float(shares[min(aeds, len(whole.sites))]), 3)) for aeds in stops]
    low = min(math.floor(10 * min(points[0][1], shown["share"])), 9)
    high = max(math.ceil(10 * max(points[-1][1], shown["share"])), low + 1)
    what = (
        "Modelled demand"
        if whole.test is None
        else f"{arrests_word(study).capitalize()} of {scenario.test_year}"
    )
    label = f"{what} covered, against the number of new AEDs"
    return {"points": points, "low": 10 * low, "high": 10 * high, "label": label}


def status(study: Study, answer: Answer, scores: Evaluation) -> None:
    """One slot of one height for the progress bar and the proof, so that the map never jumps."""
    with st.container(key="status"):
        held_out = ""
        if scores.test and scores.gain:
            differs = study.existing is not None and not answer.plan.sites.empty
            noise = ", within noise of today's" if differs and scores.gain.within_noise else ""
            held_out = f"Held-out coverage is {interval(scores.test)} (95% interval){noise}."
        if answer.job is not None:
            show_progress(study, answer.job, "Quick preview shown.")
        else:
            engine = "Quick plan." if answer.plan.scenario.effort == "quick" else "Solved."
            st.caption(f"**{engine}** {escape_markdown(proof_sentence(study, answer.plan))} {held_out}")


def show_cautions(study: Study, plan: Plan) -> None:
    with st.container(key="cautions", gap=None):
        for caution in cautions(study, plan):
            st.caption(f":orange[:material/warning:] {escape_markdown(caution)}")
