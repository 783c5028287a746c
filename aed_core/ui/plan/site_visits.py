"""Loading the decisions of site visits."""

from typing import Any

import streamlit as st

from aed_core.errors import InputError
from aed_core.inputs.decisions import read_decisions
from aed_core.inputs.formats.upload import Upload
from aed_core.options import MAX_LIST
from aed_core.outputs.findings import decisions_account
from aed_core.outputs.sentences import action
from aed_core.outputs.words import money
from aed_core.planning.plan import Plan
from aed_core.planning.renumbering import rows_of
from aed_core.planning.site_visits import Decisions, question_of
from aed_core.scenario import OPTIONS, Scenario
from aed_core.study import Study
from aed_core.support.paths import read_only
from aed_core.ui.choices import choices_for, choose, scenario_after
from aed_core.ui.solving.answers import preview
from aed_core.ui.text import escape_markdown

_MOST_PROBLEMS = 10


def site_visits(study: Study, plan: Plan | None) -> None:
    if read_only():
        return
    st.file_uploader(
        "After the site visits, load the Excel list back with its decision column filled in",
        key="decisions_file",
        help="Agreed sites are pinned, refused ones are excluded, and the rest is planned again under the "
        "workbook's own question. A CSV will do too, but it is planned under this page's present question.",
        on_change=_load,
        args=(study,),
    )
    if problem := st.session_state.get("decisions_problem"):
        st.error(escape_markdown(problem))
    if plan is None:
        return
    if decisions := loaded_decisions(study, plan):
        account = decisions_account(decisions, plan)
        if decisions.question == question_of(plan.scenario):
            st.success(
                escape_markdown(f"{account} Planned under the workbook's own question: {_asked(plan)}")
            )
        else:
            why = (
                "The file does not record its question"
                if decisions.question is None
                else "The workbook answered another question"
            )
            st.warning(escape_markdown(f"{account} {why}, so check this page's: {_asked(plan)}"))
        if problems := decisions.problems:
            lines = [escape_markdown(problem) for problem in problems[:_MOST_PROBLEMS]]
            if len(problems) > _MOST_PROBLEMS:
                lines.append(f"And {len(problems) - _MOST_PROBLEMS:,} more.")
            st.warning("  \n".join(lines))
    if max(len(plan.scenario.pinned), len(plan.scenario.excluded)) > MAX_LIST:
        st.caption(
            f"The page's address cannot hold over {MAX_LIST:,} decisions. Keep the file, or save the plan."
        )


def loaded_decisions(study: Study, plan: Plan) -> Decisions | None:
    """The last list that was loaded, while the plan still follows it."""
    numbering, decisions = st.session_state.get("decisions", (None, None))
    if numbering != rows_of(study).numbering:
        return None
    follows = set(decisions.agreed) <= set(plan.scenario.pinned) and set(decisions.refused) <= set(
        plan.scenario.excluded
    )
    return decisions if follows else None


def _load(study: Study) -> None:
    st.session_state.pop("decisions_problem", None)
    if (file := st.session_state["decisions_file"]) is None:
        return
    problems: tuple[str, ...] = ()
    try:
        decisions = read_decisions(study, Upload(file.name, file.getvalue()))
        problems = decisions.problems
        changes = {} if decisions.question is None else _question_choices(study, decisions.question)
        scenario = decisions.applied_to(scenario_after(study, changes))
        if decisions.question and question_of(scenario) != decisions.question:
            raise InputError(
                "It answers a question that this page cannot ask, such as a budget with no moves. Plan it again with "
                f"'aed plan {study.name} --decisions', or save it as CSV to use this page's question."
            )
        preview(study, scenario)  # refuses more pins than AEDs before anything is changed
    except InputError as error:
        st.session_state["decisions_problem"] = " ".join([f"{file.name}:", *problems[:1], str(error)])
        return
    choose(**changes, pinned=scenario.pinned, agreed_moves=scenario.agreed_moves, excluded=scenario.excluded)
    st.session_state["decisions"] = (rows_of(study).numbering, decisions)


def _question_choices(study: Study, question: Scenario) -> dict[str, Any]:
    """The visitor keeps their own effort, what-ifs on vehicles, and earlier decisions."""
    kept = {name for name, option in OPTIONS.items() if option.stage in ("solver", "report")}
    kept |= {"pinned", "excluded", "agreed_moves"}
    return {name: value for name, value in choices_for(study, question).items() if name not in kept}


def _asked(plan: Plan) -> str:
    rules = "Ready to build" if plan.scenario.buildable else "the paper's rules"
    scenario = plan.scenario
    aims = {
        "spend": f"Spend {money(scenario.money or 0)}",
        "target": f"Reach {scenario.target or 0:g}%",
        "match": "Match today's coverage",
    }
    return f"{aims.get(scenario.question) or action(plan)}, under {rules}."
