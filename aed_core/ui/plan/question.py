"""The question being asked, and the figures that it needs."""

from contextlib import suppress
from typing import Any

import streamlit as st

from aed_core.analysis.curves import usual_budgets
from aed_core.errors import InputError
from aed_core.outputs.scale import stops, target_stops
from aed_core.scenario import MAX_AEDS, Scenario, limits_of
from aed_core.study import Study
from aed_core.ui.browser import mount
from aed_core.ui.choices import QUESTIONS, choose, current_question, questions_for
from aed_core.ui.controls import bound, pick, switch
from aed_core.ui.map.arrests import must_blur
from aed_core.ui.plan.frames import aeds_label, count_scale
from aed_core.ui.plan.slider import follows_slider, slider_data, target_scale

_MONEY = {
    "money": ("Money to spend", "In any currency, the same as the two costs."),
    "aed_cost": ("Cost of a new AED", "The starting figure is only an example: enter your own."),
    "move_cost": ("Cost of a move", "The starting figure is only an example: enter your own."),
}


def ask_question(study: Study, scenario: Scenario) -> None:
    question = current_question(study)
    with st.container(horizontal=True, vertical_alignment="bottom", gap="small", key="question_row"):
        with st.container(width=270, key="question_box"):
            labels = {name: QUESTIONS[name].label for name in questions_for(study)}
            pick("Question", "question", question, labels, "The rest of the page answers this.")
        if "aeds" in QUESTIONS[question].uses:
            usual = stops(0, max(usual_budgets(study)[-1], scenario.aeds))
            plain_scale = count_scale(
                aeds_label(scenario.keep_existing), "How many to buy.", scenario.aeds, usual
            )
            _slider_and_box("aeds", _with_previews(study, scenario) or plain_scale)
        if question == "move" and study.existing is not None:
            most = min(len(study.existing), MAX_AEDS)
            numbers = [number for number in stops(0, most) if number < most] + [most]
            explain = "At most: one is moved only if that covers more."
            _slider_and_box("move", count_scale("AEDs to move", explain, scenario.move, numbers))
        if question == "spend":
            for name, (label, explain) in _MONEY.items():
                if getattr(scenario, name) is None:  # with no AEDs today, nothing can move
                    continue
                low, high = limits_of(name)
                value = bound(name, float(getattr(scenario, name)))
                st.number_input(label, float(low), high, step=100.0, format="%.12g", help=explain, **value)
        if question == "target":
            plain_scale = target_scale(scenario.target or 0, target_stops(0))
            _slider_and_box("target", _with_previews(study, scenario) or plain_scale)
            if "add" in labels:
                explain = "Off, the plan starts from nothing."
                switch("Keep today's AEDs", "keep_existing", scenario.keep_existing, explain)
        if question == "match":
            st.caption("The fewest well-placed AEDs that cover as much of the modelled demand as today's do.")


def _with_previews(study: Study, scenario: Scenario) -> dict[str, Any] | None:
    if follows_slider(scenario):
        # The page says what is wrong further down, and the controls must stay so that it can be put right.
        with suppress(InputError):
            return slider_data(study, scenario, private=must_blur(study))
    return None


def _slider_and_box(name: str, slider: dict[str, Any]) -> None:
    """They move together. The box also takes the numbers that lie between the slider's stops."""
    as_number = float if name == "target" else int
    low, high = map(as_number, limits_of(name))
    with st.container(horizontal=True, wrap=False, vertical_alignment="bottom", key=f"amount_{name}"):
        mount("slider", f"{name}_slider", slider, lambda message: choose(**{name: message["value"]}))
        st.number_input(
            f"{slider['label']}, as a number",
            low,
            high,
            step=as_number(1),
            format="%g" if as_number is float else "%d",
            label_visibility="collapsed",
            width=84,
            **bound(name, as_number(slider["value"]), key=f"{name}_box"),
        )
