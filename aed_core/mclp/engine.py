"""The search behind every question."""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from aed_core.errors import InputError
from aed_core.mclp.allowance import Allowance
from aed_core.mclp.control import Control, Stopped
from aed_core.mclp.crew import solve_tasks
from aed_core.mclp.greedy import greedy
from aed_core.mclp.instance import Ints
from aed_core.mclp.model import Task
from aed_core.mclp.problem import Problem
from aed_core.mclp.search import anneal, sweep_work, tidied
from aed_core.mclp.solution import EFFORTS, Solution


def check_effort(effort: str) -> None:
    if effort not in EFFORTS:
        raise InputError(f"The effort {effort!r} is not known. Choose one of: {', '.join(EFFORTS)}.")


def improve(
    problem: Problem,
    allowance: Allowance,
    sites: Ints,
    bound: float,
    effort: str,
    seed: int,
    control: Control,
) -> tuple[Ints, float]:
    instance = problem.instance
    value = instance.value(sites)
    if effort == "quick" or problem.tally.proves(value, bound):
        return sites, bound
    with suppress(Stopped):
        control.stage(0.5, "Trying better places")
        heat = np.geomspace(0.03, 0.003, min(300, 10**9 // sweep_work(instance))) * value / max(len(sites), 1)
        [found] = control.in_parallel([lambda: anneal(instance, allowance, sites, heat, seed, control)])
        sites = max(sites, found, key=instance.value)
        if effort == "exact" or len(instance.points) < 5000:
            control.stage(0.95, "Proving the plan")
            [answer] = solve_tasks([Task(instance, allowance, sites, problem.tally.step, None)], control)
            sites = max(sites, answer.sites, key=instance.value)
            bound = instance.value(sites) if answer.proven else min(bound, answer.bound)
    return sites, bound


def present(problem: Problem, allowance: Allowance, sites: Ints, bound: float, control: Control) -> Solution:
    """The plan without waste, its new sites in roll-out order."""
    instance = problem.instance
    sites = tidied(instance, allowance, np.sort(sites))
    kept = problem.existing[np.isin(problem.existing, sites)]
    new, _ = greedy(instance.given(kept), len(sites), sites[~instance.existing[sites]])
    ordered = np.concatenate([kept, new])
    control.finish()
    return problem.tally.solution(ordered, instance.marginal_gains(ordered), bound, control.status)
