"""The visitor's choices. They follow from page to page, live in the URL, and always fit the study."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import streamlit as st

from aed_core.analysis.curves import suggested_aeds, usual_budgets
from aed_core.demand.risk import zone_risk
from aed_core.errors import InputError
from aed_core.options import MAX_LIST, link_text
from aed_core.planning.renumbering import renumbered, rows_of
from aed_core.planning.resolve import fewest_choices, resolve
from aed_core.scenario import BUILDABLE_RULES, OPTIONS, Scenario
from aed_core.study import Study
from aed_core.support.wording import counted, joined
from aed_core.ui.streamlit_internals import is_history_navigation

_ESTIMATED_RESIDENTS_FOR_AN_AED, _FEWEST_SUGGESTED_AEDS = 1_000, 5  # for a link that gives no number


@dataclass(frozen=True)
class Question:
    label: str
    uses: tuple[str, ...]  # of _QUESTION_FIELDS
    needs_network: bool = True


QUESTIONS = {
    "add": Question("Where do the next AEDs go?", ("aeds",)),
    "fresh": Question("Where would AEDs go, from scratch?", ("aeds",), needs_network=False),
    "move": Question("What if we move some?", ("aeds", "move")),
    "spend": Question("What does our budget buy?", ("money",), needs_network=False),
    "target": Question("How many to reach a target?", ("target", "keep_existing"), needs_network=False),
    "match": Question("How few could match today's?", ()),
}
_QUESTION_FIELDS = ("aeds", "move", "money", "target", "keep_existing", "match_today")
# What a link can hold: a scenario's options, and these choices of what to look at.
_VIEW_DEFAULTS = {"study": None, "question": None, "zone": None, "streets": False, "chart": None}
_DEFAULTS = {**Scenario().to_dict(), **_VIEW_DEFAULTS}
_OF_ONE_STUDY = ("zone", *(option.name for option in OPTIONS.values() if option.per_study))
# Starting points for the budget question, in no currency; the page asks for the real ones.
EXAMPLE_COSTS = {"aed_cost": 2_000.0, "move_cost": 300.0}
EXACT_SECONDS = 120.0
MAX_SECONDS = 600.0


def chosen() -> dict[str, Any]:
    """Whatever the visitor has set."""
    return st.session_state.setdefault("choices", {})


def follow_address(shows_a_plan: bool) -> None:
    """A new visit takes its choices from the page's address, and so do the browser's Back and Forward buttons.

    An address that chooses nothing is a fresh visit, which starts at Ready to build. A page that shows a plan
    is different once its address names a study: such a link has always meant the paper's rules.
    """
    if not is_history_navigation() and "choices" in st.session_state:
        return
    _set_aside()
    choices = st.session_state["choices"] = _from_url(st.query_params.to_dict())
    st.session_state["follows_suggestion"] = False
    if not choices or (choices.keys() == {"study"} and not shows_a_plan):
        _start_at_ready_to_build()


def follow_link(page: str) -> None:
    """A link from another page may ask for Ready to build. Links change no other choice of a visit."""
    has_arrived = st.session_state.get("page", page) != page
    st.session_state["page"] = page
    if has_arrived and st.query_params.get("buildable") == "true" and not chosen().get("buildable"):
        _start_at_ready_to_build()


def _start_at_ready_to_build() -> None:
    choose(buildable=True)
    if "aeds" not in chosen():
        st.session_state["follows_suggestion"] = True


def choose(**changes: Any) -> None:
    """Set choices; None gives one back to its default."""
    choices = chosen()
    if "aeds" in changes:
        st.session_state["follows_suggestion"] = False
    for name, value in changes.items():
        choices.pop(name, None)  # the latest goes last, so it is the one dropped if it does not fit
        # These start from what the study or the rules suggest, so even the scenario's default is a choice.
        is_suggested = name in _QUESTION_FIELDS or (name in BUILDABLE_RULES and choices.get("buildable"))
        if value is not None and (is_suggested or value != _DEFAULTS[name]):
            choices[name] = value


def choices_for(study: Study, scenario: Scenario) -> dict[str, Any]:
    """What `choose` must be given so that the page asks for this resolved scenario: a value or None for each option."""
    question = {"place": "add" if scenario.keep_existing else "fresh"}.get(
        scenario.question, scenario.question
    )
    choices = dict.fromkeys(OPTIONS) | fewest_choices(study, scenario) | dict.fromkeys(_QUESTION_FIELDS)
    return choices | {
        "question": question,
        **{name: getattr(scenario, name) for name in QUESTIONS[question].uses},
    }


def choose_rules(buildable: bool) -> None:
    """Switch to Ready to build or to the paper's rules, whole."""
    parts = (*BUILDABLE_RULES, "as_given", "years", "test_year", "test_months", "hold_out")
    choose(buildable=buildable, **dict.fromkeys(parts))


def switch_study(name: str) -> None:
    """A study with choices of its own comes back as it was left. Another takes those that suit any study."""
    if name == chosen().get("study"):
        return
    _set_aside()
    if left := st.session_state["set_aside"].pop(name, None):
        st.session_state["choices"], st.session_state["follows_suggestion"] = left
        return
    # After a reload the suggestion is part of the address, and would suit the next place no better for that.
    if "aeds" in chosen() and chosen()["aeds"] == st.session_state.get("suggested_aeds"):
        st.session_state["follows_suggestion"] = True
    choose(study=name, **dict.fromkeys(_OF_ONE_STUDY))


def _set_aside() -> None:
    """The other choices are kept too, since pins may not fit a smaller number of AEDs, or years other rules."""
    by_study, choices = st.session_state.setdefault("set_aside", {}), chosen()
    by_study.pop(choices.get("study"), None)
    if "study" in choices and choices.keys() & _OF_ONE_STUDY:
        by_study[choices["study"]] = (dict(choices), st.session_state.get("follows_suggestion", False))


def notify(message: str) -> None:
    """Show a warning at the top of the page, once."""
    st.session_state.setdefault("notices", []).append(message)


def questions_for(study: Study) -> list[str]:
    has_network = study.existing is not None and len(study.existing) > 0
    return [name for name, question in QUESTIONS.items() if has_network or not question.needs_network]


def current_question(study: Study) -> str:
    return _question(study, chosen())


def current_scenario(study: Study) -> Scenario:
    """The resolved scenario that the choices spell."""
    return _scenario(study, chosen())


def first_scenario(study: Study) -> Scenario:
    """What a fresh visit is shown."""
    return _scenario(study, {"buildable": True, "aeds": suggested_aeds(study)})


def scenario_after(study: Study, changes: Mapping[str, Any]) -> Scenario:
    """The resolved scenario that the page would show after `choose(**changes)`."""
    return _scenario(
        study, {name: value for name, value in {**chosen(), **changes}.items() if value is not None}
    )


def fit_to(study: Study) -> None:
    """Drop, with a notice, each choice that this study cannot answer."""
    _follow_rows(study)
    choices = chosen()
    if choices.get("question") in ("move", "match") and "add" not in questions_for(study):
        notify(
            f"This study lists none of today's AEDs, so it cannot answer “{QUESTIONS[choices['question']].label}”"
        )
        choose(question=None)
    _suggest_aeds(study)
    if "zone" in choices and (study.zones is None or choices["zone"] not in set(study.zones["name"])):
        choose(zone=None)
    if not study.methods or _problem(study, choices) is None:
        return
    fitting: dict[str, Any] = {}
    for choice, value in choices.items():
        if problem := _problem(study, {**fitting, choice: value}):
            notify(f"A setting was put back to its default. {problem}")
        else:
            fitting[choice] = value
    st.session_state["choices"] = fitting


def _follow_rows(study: Study) -> None:
    """Pins and the like stay at their places when the study's data changes. Years and names need no such help."""
    by_study = st.session_state.setdefault("rows", {})
    old, new = by_study.get(study.name), rows_of(study)
    if old is not None and old.digest != new.digest:
        kept, lost = renumbered(chosen(), old, new)
        for name, rows in kept.items():
            chosen()[name] = rows  # in its own place, since the order decides what is dropped first
            if not rows:
                del chosen()[name]
        if lost:
            dropped = joined([counted(count, noun) for noun, count in lost.items()])
            notify(
                f"This study's data has changed. Dropped: {dropped}. The study no longer has the same place or, for a "
                "street corner, the same streets. Your other choices stay."
            )
    by_study[study.name] = new


def _suggest_aeds(study: Study) -> None:
    """Until the visitor sets a number of AEDs, it follows the study and the question."""
    st.session_state["suggested_aeds"] = suggested_aeds(study)
    if st.session_state.get("follows_suggestion"):
        chosen()["aeds"] = 0 if current_question(study) == "move" else suggested_aeds(study)


def as_url() -> dict[str, str]:
    """The choices as a link's parameters, less any list so long that a server would refuse the address."""
    return {
        name: link_text(value)
        for name, value in sorted(chosen().items())
        if not isinstance(value, tuple | list) or len(value) <= MAX_LIST
    }


def _from_url(parameters: Mapping[str, str]) -> dict[str, Any]:
    choices = {}
    for name, text in parameters.items():
        if name not in _DEFAULTS:
            continue
        try:
            choices[name] = _read_parameter(name, text)
        except (ValueError, RecursionError) as error:
            reason = error if isinstance(error, InputError) else "Set it again with the controls."
            notify(f"The link's '{name}' setting could not be used, so it was left out. {reason}")
    return {name: value for name, value in choices.items() if value is not None}


def _read_parameter(name: str, text: str) -> Any:
    if name in OPTIONS:
        return OPTIONS[name].from_link(text)
    if name == "streets":
        return json.loads(text) is True
    if name == "question" and text not in QUESTIONS:
        raise ValueError(name)
    return text


def _question(study: Study, choices: Mapping[str, Any]) -> str:
    possible = questions_for(study)
    return choices["question"] if choices.get("question") in possible else possible[0]


def _scenario(study: Study, choices: Mapping[str, Any]) -> Scenario:
    question, usual = _question(study, choices), usual_budgets(study)
    aeds = usual[3]
    if study.residents_estimated:  # an extract lists every shed, so its buildings overstate the town
        by_residents = study.residents.sum() / _ESTIMATED_RESIDENTS_FOR_AN_AED
        to_one_figure = int(float(f"{by_residents:.0e}"))
        aeds = min(aeds, max(to_one_figure, _FEWEST_SUGGESTED_AEDS))
    starting = {
        "aeds": 0 if question == "move" else aeds,
        "move": usual[2],
        "money": usual[2] * EXAMPLE_COSTS["aed_cost"],
        "target": 90 if "add" in questions_for(study) else 80,
        "keep_existing": "add" in questions_for(study),
    }
    fields = {name: choices[name] for name in choices.keys() & OPTIONS.keys() - set(_QUESTION_FIELDS)}
    has_network = "add" in questions_for(study)
    fields["keep_existing"] = has_network and question in ("add", "move", "spend")
    fields["as_given"] = (*fields.get("as_given", ()), *(name for name in BUILDABLE_RULES if name in fields))
    fields["match_today"] = question == "match"
    fields |= {name: choices.get(name, starting[name]) for name in QUESTIONS[question].uses}
    if question == "spend":
        fields = EXAMPLE_COSTS | fields | ({} if has_network else {"move_cost": None})
    # Everybody shares one solver, so no solve may hold it without end.
    limit = fields.get("time_limit", EXACT_SECONDS if fields.get("effort") == "exact" else None)
    fields["time_limit"] = limit and min(limit, MAX_SECONDS)
    return resolve(study, Scenario(**fields))


def _problem(study: Study, choices: Mapping[str, Any]) -> str | None:
    try:
        scenario = _scenario(study, choices)
        if scenario.what_if or scenario.ratios or scenario.age_curve:
            zone_risk(study, scenario)  # the sidebar shows these, so they must be workable
    except InputError as error:
        return str(error)
    return None
