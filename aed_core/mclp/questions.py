"""Where to put a number of sites, which to move, and how to spend a sum of money.

All take a sites x demand `coverage` matrix, sparse or dense, and a weight for each demand point. `fixed`
sites are open, and cost nothing unless they are counted as `placed`.
`progress(share, phrase)` and `cancel()` run in the calling thread. A solve
that is cancelled or out of time returns its best plan so far.
"""

from __future__ import annotations

import sys
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from aed_core.mclp.budget import Budget, Tariff
from aed_core.mclp.cheapest import cheapest
from aed_core.mclp.control import Cancel, Control
from aed_core.mclp.engine import Engine
from aed_core.mclp.instance import Ints
from aed_core.mclp.local_search import first_plan, remove_waste, without_idle_existing
from aed_core.mclp.problem import Problem, read_amount, read_count, read_effort, read_problem
from aed_core.mclp.ranking import rank, whole_ranking
from aed_core.mclp.set_cover import fewer_for_everything
from aed_core.mclp.solution import Solution
from aed_core.support.workers import Progress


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
    """Choose the sites that cover the most demand: the maximal covering location problem.

    Parameters
    ----------
    coverage
        A matrix, sparse or dense, with a row for each site and a column for each demand point. An entry above 0
        means that the site covers the point. `coverage_matrix` makes one from coordinates.
    weights
        The weight of each demand point, 0 or more.
    budget
        The most sites to open, beyond the fixed ones. Sites that would add nothing are not opened.
    fixed
        Rows of the sites that are open whatever the plan.
    effort
        "quick" for the greedy plan, "standard" for a near-optimal one, "exact" to go on until it is proven.
    time_limit
        Seconds after which the best plan so far is returned. None sets no limit.
    seed
        The same arguments and seed give the same plan, unless the time limit ends the search.
    progress
        Called in this thread with the share done, from 0 to 1, and a phrase for the present step.
    cancel
        Polled in this thread. Once it returns True, the best plan so far is returned.

    Returns
    -------
    Solution
        `sites` holds the open rows, the fixed ones first and then the rest in roll-out order, and `gains` the
        weight that each adds. `objective` is the weight covered, `bound` the most that any plan could cover, and
        `gap` is `bound / objective - 1`. `status` is "optimal" only if the two meet, and otherwise "feasible",
        "time_limit" or "cancelled". `ceiling` is the weight that all sites together cover.

    Raises
    ------
    InputError
        If an argument has the wrong shape or an impossible value.
    """
    control = Control(time_limit, progress, cancel)
    budget, effort, seed = read_count(budget, "budget"), read_effort(effort), read_count(seed, "seed")

    def solve() -> Solution:
        problem = read_problem(coverage, weights, fixed)
        limit = Budget.of_moves(problem.instance.existing, budget)
        count = limit.max_new
        if effort == "quick":
            ranking = rank(problem, count, control)
            return problem.tally.solution(ranking.sites, ranking.gains, ranking.bound(count), control.status)
        ranking, engine = whole_ranking(problem, control), Engine(problem, seed, control)
        sites, bound = engine.improve(limit, ranking.sites[:count], ranking.bound(count), effort == "exact")
        # The search stops as soon as it covers everything, however many of its sites it could still spare.
        covers_everything = problem.tally.proves(problem.instance.value(sites), problem.tally.reachable)
        if covers_everything and len(ranking.sites) > count:
            sites = fewer_for_everything(problem, sites, effort, seed, control)
        return engine.present(limit, sites, bound)

    return control.run(solve)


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
    placed: int = 0,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> Solution:
    """Close at most `moves` existing sites, and open as many others plus `additions`, less those `placed`."""
    control = Control(time_limit, progress, cancel)
    additions, moves = read_count(additions, "number of additions"), read_count(moves, "number of moves")
    effort, seed = read_effort(effort), read_count(seed, "seed")

    def solve() -> Solution:
        engine = Engine(read_problem(coverage, weights, fixed, existing), seed, control)
        budget = Budget.of_moves(engine.problem.instance.existing, additions - placed, moves)
        sites, bound = _rearrange(engine, budget, effort)
        return engine.present(budget, sites, bound)

    return control.run(solve)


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
    placed: int = 0,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> Solution:
    """Split `money` between additions and moves, and spend no more than the coverage needs.

    The bound holds for every split that the money can pay for.
    """
    control = Control(time_limit, progress, cancel)
    money, effort, seed = read_amount(money, "sum of money"), read_effort(effort), read_count(seed, "seed")
    tariff = Tariff(
        read_amount(addition_cost, "cost of an addition"),
        read_amount(move_cost, "cost of a move"),
        sys.maxsize if max_moves is None else read_count(max_moves, "number of moves"),
        placed,
    )

    def solve() -> Solution:
        engine = Engine(read_problem(coverage, weights, fixed, existing), seed, control)
        budget = Budget.of_money(engine.problem.instance.existing, money, tariff)
        sites, bound = _rearrange(engine, budget, effort)
        sites = remove_waste(engine.problem.instance, budget, np.sort(sites))
        if tariff.addition > 0:
            sites, budget = cheapest(engine, tariff, money, sites, bound, effort)
        return engine.present(budget, sites, bound)

    return control.run(solve)


def _rearrange(engine: Engine, budget: Budget, effort: str) -> tuple[Ints, float]:
    """A plan and its bound."""
    problem, instance, exact = engine.problem, engine.problem.instance, effort == "exact"
    ranking = whole_ranking(problem, engine.control)
    ranked, today = ranking.sites[: budget.max_new], instance.value(problem.existing)
    # Closing a site never helps, so a bound for adding as many and closing none holds here too.
    adding_bound = ranking.bound(budget.max_new)
    if effort == "quick":
        return first_plan(instance, budget, ranked, engine.control), today + adding_bound

    new = ranked
    if _paid_by_idle_sites(problem, budget, new) is not None:
        # Where enough existing sites cover nothing alone, moving is the same as adding, which is far quicker.
        adding = Engine(problem.keeping_existing(), engine.seed, engine.control)
        limit = Budget.of_moves(adding.problem.instance.existing, budget.max_new)
        new, adding_bound = adding.improve(limit, ranked, adding_bound, exact)
        adding_bound = adding.problem.tally.rounded_down(adding_bound)  # its weights may have a coarser step
        if (sites := _paid_by_idle_sites(problem, budget, new)) is not None:
            return sites, today + adding_bound
    start = first_plan(instance, budget, new, engine.control)
    return engine.improve(budget, start, today + adding_bound, exact)


def _paid_by_idle_sites(problem: Problem, budget: Budget, new: Ints) -> Ints | None:
    """The plan that opens `new` and closes only existing sites that cover nothing alone, if one fits the budget."""
    instance = problem.instance
    sites = without_idle_existing(instance, np.union1d(problem.existing, new), int(budget.max_kept[len(new)]))
    return sites if budget.permits(instance.existing[sites]) else None
