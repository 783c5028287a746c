"""The fewest sites that cover a given weight."""

from __future__ import annotations

from bisect import bisect_left
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from aed_core.mclp.allowance import Allowance
from aed_core.mclp.control import Cancel, Control, Progress
from aed_core.mclp.engine import check_effort, improve, present
from aed_core.mclp.problem import ROUNDING, read_amount, read_problem
from aed_core.mclp.ranking import rank
from aed_core.mclp.search import trimmed
from aed_core.mclp.solution import Solution


@dataclass(frozen=True, eq=False)
class TargetResult:
    solution: Solution
    at_least: int  # proven: fewer sites beyond the fixed ones cannot do it
    reached: bool  # if not, the target is above the ceiling, and the solution covers the ceiling


def solve_target(
    coverage: Any,
    weights: ArrayLike,
    target: float,
    fixed: ArrayLike = (),
    effort: str = "standard",
    time_limit: float | None = None,
    seed: int = 0,
    *,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> TargetResult:
    """The fewest sites that, with the fixed ones, cover a weight of `target`."""
    control = Control(time_limit, progress, cancel)
    check_effort(effort)
    problem = read_problem(coverage, weights, fixed)
    instance, tally = problem.instance, problem.tally
    wanted = read_amount(target, "target") * (1 - ROUNDING) - tally.base
    need = min(wanted, tally.reachable * (1 - ROUNDING))
    ranking = rank(problem, instance.n_sites)
    sites = ranking.sites[: np.searchsorted(np.cumsum([0, *ranking.gains]), need)]
    at_least = bisect_left(range(len(sites)), need, key=ranking.bound)
    while effort != "quick" and len(sites) > at_least:
        fewer = Allowance.of_moves(instance.existing, len(sites) - 1)
        start = ranking.sites[: fewer.max_new]
        found, bound = improve(problem, fewer, start, ranking.bound(len(start)), effort, seed, control)
        if bound < need:
            at_least = len(sites)
        if instance.value(found) < need:
            break
        sites = trimmed(instance, found, instance.value(found) - need)
        if effort != "exact" and len(instance.points) > 5000:
            break
    allowance = Allowance.of_moves(instance.existing, len(sites))
    solution = present(problem, allowance, sites, ranking.bound(len(sites)), control)
    return TargetResult(solution, at_least, wanted <= tally.reachable)
