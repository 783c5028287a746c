"""The question being asked, and the figures that it needs."""

import streamlit as st

from aed_core.scenario import LIMITS, MAX_AEDS, Scenario
from aed_core.study import Study
from aed_core.ui.choices import QUESTIONS, current_question, questions_for
from aed_core.ui.controls import bound, pick, switch

_MONEY = {
    "money": ("Money to spend", "In any currency, the same as the two costs."),
    "aed_cost": ("Cost of a new AED", "The starting figure is only an example: enter your own."),
    "move_cost": ("Cost of a move", "The starting figure is only an example: enter your own."),
}


def ask_question(study: Study, scenario: Scenario) -> None:
    question = current_question(study)
    with st.container(horizontal=True, vertical_alignment="bottom", gap="small"):
        with st.container(width=285):
            labels = {name: QUESTIONS[name].label for name in questions_for(study)}
            pick("Question", "question", question, labels, "The rest of the page answers this.")
        if "aeds" in QUESTIONS[question].uses:
            label = "Number of AEDs" if question == "fresh" else "New AEDs"
            most = min(len(study.buildings), MAX_AEDS)
            _amount(label, "aeds", scenario.aeds, most, "How many to buy. Drag for an instant preview.")
        if question == "move" and study.existing is not None:
            explain = "An AED is moved only if that covers more."
            _amount("Move at most", "move", scenario.move, min(len(study.existing), MAX_AEDS), explain)
        if question == "spend":
            for name, (label, explain) in _MONEY.items():
                _, low, high = LIMITS[name]
                value = bound(name, float(getattr(scenario, name)))
                st.number_input(label, float(low), high, step=100.0, format="%.12g", help=explain, **value)
        if question == "target":
            explain = "The share of the modelled demand to cover. The held-out result is shown beside it."
            st.slider(
                "Target", 0, 100, format="%d%%", help=explain, **bound("target", round(scenario.target or 0))
            )
            if "add" in labels:
                switch(
                    "Keep today's AEDs",
                    "keep_existing",
                    scenario.keep_existing,
                    "Off, the plan starts from nothing.",
                )
        if question == "match":
            st.caption("The fewest well-placed AEDs that cover as much of the modelled demand as today's do.")


def _amount(label: str, name: str, value: int, most: int, explain: str) -> None:
    """A slider and a number box that move together."""
    step = 50 if most > 10_000 else 10 if most > 1_000 else 1
    most = max(-(-most // step) * step, 1)
    pair = st.container(horizontal=True, wrap=False, vertical_alignment="bottom", key=f"amount_{name}")
    pair.slider(label, 0, most, step=step, format="%,d", help=explain, **bound(name, min(value, most)))
    box = bound(name, value, key=f"{name}_box")
    pair.number_input(f"{label}, as a number", 0, MAX_AEDS, label_visibility="collapsed", width=100, **box)
