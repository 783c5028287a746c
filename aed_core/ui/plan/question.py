"""The question being asked, and the figures that it needs."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import streamlit as st

from aed_core.analysis.curves import usual_budgets
from aed_core.analysis.rollout import RollOut, roll_out
from aed_core.errors import InputError
from aed_core.scenario import MAX_AEDS, Scenario, limits_of
from aed_core.study import Study
from aed_core.ui.browser import mount
from aed_core.ui.choices import QUESTIONS, choose, current_question, questions_for
from aed_core.ui.controls import bound, pick, switch
from aed_core.ui.plan.figures import frame
from aed_core.ui.plan.scale import BEND, aed_stops, stops, ticks

_MONEY = {
    "money": ("Money to spend", "In any currency, the same as the two costs."),
    "aed_cost": ("Cost of a new AED", "The starting figure is only an example: enter your own."),
    "move_cost": ("Cost of a move", "The starting figure is only an example: enter your own."),
}


def follows_slider(scenario: Scenario) -> bool:
    """Whether the quick answer is the start of one roll-out, which the browser can show for itself."""
    return scenario.question in ("place", "target")


def ask_question(study: Study, scenario: Scenario) -> None:
    question = current_question(study)
    with st.container(horizontal=True, vertical_alignment="bottom", gap="small", key="question_row"):
        with st.container(width=270, key="question_box"):
            labels = {name: QUESTIONS[name].label for name in questions_for(study)}
            pick("Question", "question", question, labels, "The rest of the page answers this.")
        if "aeds" in QUESTIONS[question].uses:
            _number_of_aeds(study, scenario, "Number of AEDs" if question == "fresh" else "New AEDs")
        if question == "move" and study.existing is not None:
            most = min(len(study.existing), MAX_AEDS)
            numbers = [number for number in stops(0, most) if number < most] + [most]
            _amount(
                "AEDs to move",
                "move",
                scenario.move,
                numbers,
                "At most: one is moved only if that covers more.",
            )
        if question == "spend":
            for name, (label, explain) in _MONEY.items():
                low, high = limits_of(name)
                value = bound(name, float(getattr(scenario, name)))
                st.number_input(label, float(low), high, step=100.0, format="%.12g", help=explain, **value)
        if question == "target":
            _target(study, scenario)
            if "add" in labels:
                explain = "Off, the plan starts from nothing."
                switch("Keep today's AEDs", "keep_existing", scenario.keep_existing, explain)
        if question == "match":
            st.caption("The fewest well-placed AEDs that cover as much of the modelled demand as today's do.")


def _number_of_aeds(study: Study, scenario: Scenario, label: str) -> None:
    whole, value = _roll_out(study, scenario), scenario.aeds
    numbers = (
        stops(0, max(usual_budgets(study)[-1], value)) if whole is None else aed_stops(study, whole, value)
    )
    if whole is None or not follows_slider(scenario):
        _amount(label, "aeds", value, numbers, "How many to buy.")
        return

    def preview(aeds: int) -> dict[str, Any]:
        return frame(study, scenario, whole.at(aeds, scenario.aed_cost))

    explain = "How many to buy. The map and the figures follow as you drag; let go, and the solver refines the plan."
    _amount(label, "aeds", value, numbers, explain, preview, subject=_subject(study, scenario))


def _target(study: Study, scenario: Scenario) -> None:
    whole, value = _roll_out(study, scenario), scenario.target or 0

    def preview(target: float) -> dict[str, Any] | None:
        aeds = whole.aeds_for(target / 100) if whole else None
        return (
            None
            if whole is None or aeds is None
            else frame(study, scenario, whole.at(aeds, scenario.aed_cost))
        )

    explain = "The share of the modelled demand to cover. The held-out result is shown beside it."
    reached = min(100 * whole.train[whole.pins] if whole else 0, value, 99)  # lower targets need no AED
    lowest = 10 * int(reached // 10)
    marks = [*range(100, lowest - 1, -5 if lowest >= 70 else -10 if lowest >= 30 else -25)]
    scale = {"unit": "%", "bend": 1, "ticks": marks, "subject": _subject(study, scenario)}
    with st.container(key="amount_target"):
        _slider("Target for the AEDs", "target", value, [*range(lowest, 101)], explain, preview, **scale)


def _subject(study: Study, scenario: Scenario) -> str:
    """Changes whenever the roll-out does."""
    return str(hash((study.digest, scenario.through("sites"))))


def _roll_out(study: Study, scenario: Scenario) -> RollOut | None:
    # The page says what is wrong further down, and the controls must stay so that it can be put right.
    with suppress(InputError):
        return roll_out(study, scenario)
    return None


def _amount(
    label: str,
    name: str,
    value: int,
    numbers: list[int],
    explain: str,
    preview: Callable[[Any], Any] | None = None,
    subject: str = "",
) -> None:
    """A slider and a number box that move together."""
    with st.container(horizontal=True, wrap=False, vertical_alignment="bottom", key=f"amount_{name}"):
        scale = {"unit": "", "bend": BEND, "ticks": ticks(numbers[0], numbers[-1]), "subject": subject}
        _slider(label, name, value, numbers, explain, preview, **scale)
        box = bound(name, value, key=f"{name}_box")
        st.number_input(f"{label}, as a number", 0, MAX_AEDS, label_visibility="collapsed", width=84, **box)


def _slider(
    label: str,
    name: str,
    value: float,
    numbers: list[Any],
    explain: str,
    preview: Callable[[Any], Any] | None,
    **scale: Any,
) -> None:
    """`preview` gives the frame to show at a stop. Without it, the page answers when the handle is let go."""
    numbers = sorted({*numbers, max(value, numbers[0])})
    frames = preview and [preview(number) for number in numbers]
    data = {"label": label, "explain": explain, "value": value, "stops": numbers, "frames": frames, **scale}
    mount("slider", f"{name}_slider", data, lambda message: choose(**{name: message["value"]}))
