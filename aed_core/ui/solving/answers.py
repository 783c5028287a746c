"""A preview at once, and the solved plan when the queue has it."""

import threading
import time
import uuid
from dataclasses import dataclass, replace
from functools import cache

import streamlit as st

from aed_core.planning.plan import Plan
from aed_core.planning.planner import make_plan
from aed_core.scenario import Scenario
from aed_core.study import Study
from aed_core.support.cache import cached
from aed_core.ui.controls import is_leaving
from aed_core.ui.solving.jobs import Job, SolveQueue
from aed_core.ui.solving.turns import others_are_drawing
from aed_core.ui.text import escape_markdown

# A page asks after its solve at about the time that those ahead of it take, since each asking costs the server.
_POLL_SECONDS_PER_SOLVE, _LONGEST_POLL_SECONDS = 0.4, 2.0
_WAIT_STEP_SECONDS = 0.02
_starting = threading.Lock()


@dataclass(frozen=True)
class Answer:
    plan: Plan
    job: Job | None  # the solve that has yet to replace this preview

    @property
    def is_preview(self) -> bool:
        return self.job is not None


def answer(study: Study, scenario: Scenario, lane: str = "plan") -> Answer:
    """`lane` tells apart the solves that one visitor can wait for at once."""
    if scenario.effort == "quick":
        queue().withdraw(_asker(lane))
        return Answer(preview(study, scenario), None)
    job = ask(study, scenario, lane)
    # The browser previews a move of the slider by itself. Drawing the page twice would take longer than the solve.
    while not job.done and time.monotonic() < job.expected_by:
        time.sleep(_WAIT_STEP_SECONDS)
        # Asking reads the session's state, which lets a newer request end this run.
        job = ask(study, scenario, lane)
    return Answer(preview(study, scenario), job) if job.plan is None else Answer(job.plan, None)


def ask(study: Study, scenario: Scenario, lane: str) -> Job:
    return queue().ask(_asker(lane), study, scenario)


def withdraw(lane: str) -> None:
    queue().withdraw(_asker(lane))


def preview(study: Study, scenario: Scenario) -> Plan:
    return _preview(study, replace(scenario, effort="quick", time_limit=None))


_preview = cached(make_plan)


def show_progress(study: Study, job: Job, lead: str, lane: str = "plan") -> None:
    """A bar that keeps the job's place in the queue, and redraws the page when it is done."""
    if is_leaving():
        return
    if job.error is None:
        seconds = min(_POLL_SECONDS_PER_SOLVE * (1 + queue().ahead_of(job)), _LONGEST_POLL_SECONDS)
        st.fragment(_poll, run_every=seconds)(study, job.scenario, lead, lane)
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.warning(escape_markdown(f"{job.error} The quick preview is shown."))
        st.button("Try again", key=f"retry_{lane}", on_click=queue().forget, args=(job,))


def _poll(study: Study, scenario: Scenario, lead: str, lane: str) -> None:
    job = ask(study, scenario, lane)
    if job.done and not others_are_drawing():
        st.rerun()
    ahead = queue().ahead_of(job)
    doing = job.doing or (f"Waiting for the solver, {ahead} ahead" if ahead else "Starting the solver")
    st.progress(job.share, text=escape_markdown(f"{lead} {doing}…"))


def queue() -> SolveQueue:
    with _starting:
        return _queue()


_queue = cache(SolveQueue)


def _asker(lane: str) -> tuple[str, str]:
    return st.session_state.setdefault("visitor", uuid.uuid4().hex), lane
