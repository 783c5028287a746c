"""Where to put a number of sites, which to move, and how to spend a sum of money.

All take a sites x demand `coverage` matrix, sparse or dense, and a weight for each demand point. `fixed`
sites are open and cost nothing. `progress(share, phrase)` and `cancel()` run in the calling thread. A solve
that is cancelled or out of time returns its best plan so far.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from aed_core.mclp.allowance import Allowance
from aed_core.mclp.control import Cancel, Control, Progress
from aed_core.mclp.engine import check_effort, improve, present
from aed_core.mclp.greedy import greedy
from aed_core.mclp.problem import Problem, read_amount, read_count, read_problem
from aed_core.mclp.ranking import rank
from aed_core.mclp.search import first_plan
from aed_core.mclp.solution import Solution


def solve_mclp(
    coverage: Any,
    weights: ArrayLike,
    budget: int,
    fixed: ArrayLike = (),
    effort: str = "standard",
    time_limit: float | None = None,
    seed: int = 0,
    *,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> Solution:
    """Cover the most weight with at most `budget` sites beyond the fixed ones."""
    control = Control(time_limit, progress, cancel)
    check_effort(effort)
    problem = read_problem(coverage, weights, fixed)
    allowance = Allowance.of_moves(problem.instance.existing, read_count(budget, "budget"))
    ranking = rank(problem, allowance.max_new, control)
    bound = ranking.bound(allowance.max_new)
    if effort == "quick":
        control.finish()
        return problem.tally.solution(ranking.sites, ranking.gains, bound, control.status)
    sites, bound = improve(problem, allowance, ranking.sites, bound, effort, seed, control)
    return present(problem, allowance, sites, bound, control)


def solve_relocation(
    coverage: Any,
    weights: ArrayLike,
    existing: ArrayLike,
    additions: int,
    moves: int,
    fixed: ArrayLike = (),
    effort: str = "standard",
    time_limit: float | None = None,
    seed: int = 0,
    *,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> Solution:
    """Close at most `moves` existing sites, and open as many others plus `additions`."""
    control = Control(time_limit, progress, cancel)
    problem = read_problem(coverage, weights, fixed, existing)
    allowance = Allowance.of_moves(
        problem.instance.existing,
        read_count(additions, "number of additions"),
        read_count(moves, "number of moves"),
    )
    return _rearrange(problem, allowance, effort, seed, control)


def solve_spending(
    coverage: Any,
    weights: ArrayLike,
    existing: ArrayLike,
    money: float,
    addition_cost: float,
    move_cost: float,
    max_moves: int | None = None,
    fixed: ArrayLike = (),
    effort: str = "standard",
    time_limit: float | None = None,
    seed: int = 0,
    *,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> Solution:
    """Split `money` between additions and moves. The bound holds for every split that it can pay for."""
    control = Control(time_limit, progress, cancel)
    problem = read_problem(coverage, weights, fixed, existing)
    allowance = Allowance.of_money(
        problem.instance.existing,
        read_amount(money, "sum of money"),
        read_amount(addition_cost, "cost of an addition"),
        read_amount(move_cost, "cost of a move"),
        len(problem.existing) if max_moves is None else read_count(max_moves, "number of moves"),
    )
    return _rearrange(problem, allowance, effort, seed, control)


def _rearrange(problem: Problem, allowance: Allowance, effort: str, seed: int, control: Control) -> Solution:
    check_effort(effort)
    instance = problem.instance
    ranked, gains = greedy(instance.given(problem.existing), allowance.max_new, control=control)
    sites = first_plan(instance, allowance, ranked, control)
    # Closing a site never helps, so the ranking's bound for additions alone holds here too.
    additions = (np.cumsum(gains) + (allowance.max_new - 1) * gains).min(initial=np.inf)
    bound = instance.value(problem.existing) + (additions if allowance.max_new else 0.0)
    sites, bound = improve(problem, allowance, sites, bound, effort, seed, control)
    return present(problem, allowance, sites, bound, control)
