"""The fewest sites that cover a given weight."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from numpy.typing import ArrayLike

from aed_core.mclp.budget import Budget
from aed_core.mclp.control import Cancel, Control
from aed_core.mclp.engine import Engine
from aed_core.mclp.instance import Ints
from aed_core.mclp.local_search import cut_to_count, fit_to_need, shortest_prefix
from aed_core.mclp.problem import ROUNDING, Problem, read_amount, read_count, read_effort, read_problem
from aed_core.mclp.ranking import whole_ranking
from aed_core.mclp.set_cover import fewer_for_everything
from aed_core.mclp.solution import Solution
from aed_core.support.workers import Progress

# Each round tries a count that lies this far from the proven minimum to the best found.
_SHORT_POSITIONS = (0.9, 0.5)
_LONG_ROUNDS = ((0.75, 0.2), (0.4, 0.3), (0.8, 0.5))  # each with its share of the long search's work
_FEW_UNPROVEN, _CLOSING_WORK = 3, 0.1  # this near the minimum, the long search also tries one site fewer
# The short rounds are enough if no more than this share of the sites could be spared.
_UNPROVEN_SHARE = 0.004

Improve = Callable[[Budget, Ints, float], tuple[Ints, float]]


@dataclass(frozen=True, eq=False)
class TargetResult:
    solution: Solution  # its bound and status are about plans with as many sites as it has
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
    settings = (read_amount(target, "target"), read_effort(effort), read_count(seed, "seed"), control)
    return control.run(lambda: _fewest(read_problem(coverage, weights, fixed), *settings))


def _fewest(problem: Problem, target: float, effort: str, seed: int, control: Control) -> TargetResult:
    instance, tally = problem.instance, problem.tally
    wanted = target * (1 - ROUNDING) - tally.base
    need = min(wanted, tally.reachable * (1 - ROUNDING))
    ranking = whole_ranking(problem, Control())  # a part of it would not reach the target
    sites = shortest_prefix(ranking.sites, ranking.gains, need)
    engine = Engine(problem, seed, control)
    proven: dict[int, float] = {}

    def bound(count: int) -> float:
        budget = Budget.of_moves(instance.existing, count)
        bounds = [prices.bound(budget) for prices in engine.certificates]
        bounds += [value for tried, value in proven.items() if tried >= count]
        return tally.rounded_down(min([ranking.bound(count), *bounds]))

    def at_least() -> int:
        return bisect_left(range(len(sites)), need, key=bound)

    def attempt(count: int, improve: Improve) -> None:
        nonlocal sites
        budget, start = Budget.of_moves(instance.existing, count), cut_to_count(instance, sites, count)
        found, proven[count] = improve(budget, start, bound(count))
        sites = min(fit_to_need(instance, found, need), sites, key=len)

    def unproven() -> int:
        """How many sites might still be spared; none once the solve is stopped."""
        return 0 if control.stopped else len(sites) - at_least()

    def try_between(position: float, improve: Improve) -> None:
        if spare := unproven():
            attempt(len(sites) - spare + int(position * spare), improve)

    def try_one_fewer_until_it_fails(improve: Improve) -> None:
        while unproven():
            before = len(sites)
            attempt(before - 1, improve)
            if len(sites) == before:
                break

    if effort == "quick":
        return TargetResult(ranking.solution(len(sites)), at_least(), wanted <= tally.reachable)
    wants_everything = wanted >= tally.reachable * (1 - 2 * ROUNDING) - ROUNDING * tally.base
    if wants_everything and unproven():
        sites = fewer_for_everything(problem, sites, effort, seed, control)
    for position in _SHORT_POSITIONS:
        try_between(position, engine.improve_briefly)
    try_one_fewer_until_it_fails(engine.improve_briefly)
    if unproven() > _UNPROVEN_SHARE * len(sites):
        for position, work in _LONG_ROUNDS:
            try_between(position, partial(engine.improve_at_length, work=work))
        if unproven() <= _FEW_UNPROVEN:
            try_one_fewer_until_it_fails(partial(engine.improve_at_length, work=_CLOSING_WORK))
        try_one_fewer_until_it_fails(engine.improve_briefly)
    if effort == "exact":  # here a failure is a proof
        try_one_fewer_until_it_fails(partial(engine.improve_at_length, work=_CLOSING_WORK, exact=True))
    solution = engine.present(Budget.of_moves(instance.existing, len(sites)), sites, bound(len(sites)))
    return TargetResult(solution, at_least(), wanted <= tally.reachable)
