"""The Plan page's headline, the line that says how far the plan is proven, and the small print under the map."""

import streamlit as st

from aed_core.analysis.rollout import roll_out
from aed_core.figures import Figures
from aed_core.outputs import quotes
from aed_core.outputs.buildable import buildable_sentence, scoring_sentence
from aed_core.outputs.sentences import modelled_sentence, proof_sentence, short_proof
from aed_core.outputs.vehicles import vehicles_sentence
from aed_core.planning.plan import Plan
from aed_core.planning.planner import target_share
from aed_core.planning.scoring import plan_figures
from aed_core.scenario import Scenario
from aed_core.study import Study
from aed_core.ui.browser import mount
from aed_core.ui.choices import choose
from aed_core.ui.map.arrests import must_blur
from aed_core.ui.plan.frames import frame_of, headline_help, small_curve
from aed_core.ui.plan.slider import curve_stops, follows_slider
from aed_core.ui.solving.answers import Answer, preview, show_progress
from aed_core.ui.text import escape_markdown


def headline(study: Study, plan: Plan) -> None:
    scenario, figures, curve = plan.scenario, plan_figures(study, plan), None
    if follows_slider(scenario):
        # It has a point only at the slider's stops, so it tells no more of the arrests than they do.
        stops = curve_stops(study, scenario, max(scenario.aeds, figures.bought), private=must_blur(study))
        quick = roll_out(study, scenario)
        curve = small_curve(figures, [quick.at(aeds) for aeds in stops])
    explain = headline_help(figures, scoring_sentence(study, scenario))
    frame = frame_of(figures, scenario.question, scenario.keep_existing)
    mount("headline", "headline", {"explain": explain, "frame": frame, "curve": curve})


def status(study: Study, answer: Answer) -> None:
    """One slot of one height for the progress bar and the proof, so that the map never jumps."""
    plan = answer.plan
    with st.container(key="status", horizontal=True, vertical_alignment="center"):
        if answer.job is not None:
            show_progress(study, answer.job, "Quick preview shown.")
        elif plan.scenario.effort == "quick":
            st.caption(f"**Quick plan.** {escape_markdown(short_proof(plan))}", width="content")
            st.button("Solve it", type="tertiary", on_click=choose, kwargs={"effort": None})
        else:
            fall = quotes.fall_from_preview(_previewed(study, plan.scenario), plan_figures(study, plan))
            st.caption(f"**Solved.** {escape_markdown(f'{short_proof(plan)} {fall}')}")


def _previewed(study: Study, scenario: Scenario) -> Figures:
    """The figures that stood on the page while the solver worked."""
    if follows_slider(scenario):  # the roll-out is at hand, and spares making a plan
        quick = roll_out(study, scenario)
        aeds = scenario.aeds if scenario.target is None else quick.aeds_for(target_share(study, scenario))
        if aeds is not None:
            return quick.at(aeds)
    return plan_figures(study, preview(study, scenario))


def small_print(study: Study, plan: Plan, scenario: Scenario) -> None:
    """The rules, the test and the proof in full. `scenario` gives the vehicles, of which the plan knows nothing."""
    figures = plan_figures(study, plan)
    sentences = [
        buildable_sentence(study, plan),
        quotes.how_sure(figures),
        modelled_sentence(plan) if figures.basis.tested else "",
        proof_sentence(study, plan),
        quotes.cost_sentence(figures, plan.scenario.money),
    ]
    with st.container(key="rules"):
        st.caption(escape_markdown(" ".join(sentences)))
        if scenario.vehicles:
            st.info(escape_markdown(vehicles_sentence(study, plan, scenario)), icon=":material/local_taxi:")
