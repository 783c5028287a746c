"""Among plans that cover the same, the one that costs least.

Only a plan that is proven the best can have money to spare. If it leaves something uncovered, it can spare less
than the price of one site, or else that money would have covered more. If it covers everything, it may spare any
sum. The cheapest way to cover everything is then searched for with no regard to the money on offer, so that
every sum that can pay for that plan gets the same one.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

import numpy as np

from aed_core.mclp.budget import Budget, Tariff
from aed_core.mclp.control import Control, Stopped
from aed_core.mclp.engine import Engine
from aed_core.mclp.instance import Instance, Ints
from aed_core.mclp.local_search import drop_weakest, first_plan, fit_to_need, without_idle_existing
from aed_core.mclp.problem import ROUNDING, Problem
from aed_core.mclp.ranking import whole_ranking
from aed_core.support.cache import cached

Improve = Callable[[Budget, Ints, float], tuple[Ints, float]]

_TOLERANCE, _QUICK_TOLERANCE = 0.3, 0.02  # the bisection ends when its ends differ by this share
_SMALL_ENTRIES = 20_000
_LEAST_SAVING = 1e-6  # of the cost of an addition


def cheapest(
    engine: Engine, tariff: Tariff, money: float, sites: Ints, bound: float, effort: str
) -> tuple[Ints, Budget]:
    """A plan that covers as much within the money, and the budget that it just fits."""
    problem, instance, control = engine.problem, engine.problem.instance, engine.control
    sites, everything = _with_free_moves(instance, tariff, sites), problem.tally.reachable
    cost = partial(_cost, instance, tariff)

    # A quick plan's bound is too loose to say that the money may cover everything.
    hoped_for = instance.value(sites) if effort == "quick" else bound
    if problem.tally.proves(hoped_for, everything) and not control.stopped:
        with suppress(Stopped):
            full_cover = _full_cover(problem, tariff, effort, engine.seed, control)
            if cost(full_cover) <= money:
                sites = full_cover
    is_thorough = effort == "exact" or (effort == "standard" and len(instance.points) <= _SMALL_ENTRIES)
    if is_thorough and problem.tally.proves(instance.value(sites), bound):
        # With a new engine, whose random numbers do not depend on the search so far.
        sites = _Saver(Engine(problem, engine.seed, control), tariff, effort).without_small_change(sites)
    return sites, Budget.of_money(instance.existing, cost(sites), tariff)


@cached
def _full_cover(problem: Problem, tariff: Tariff, effort: str, seed: int, control: Control) -> Ints:
    if effort != "quick":
        # Weights make annealing neglect the lightest points, which must be covered all the same.
        problem = problem.unweighted()
    sites = _Saver(Engine(problem, seed, control), tariff, effort).full_cover()
    control.check()  # a search that was cut short must not be kept
    return sites


class _Saver:
    """Tries to cover as much as a plan does with a lower sum of money."""

    def __init__(self, engine: Engine, tariff: Tariff, effort: str) -> None:
        self.engine, self.tariff, self.effort = engine, tariff, effort
        self.instance, self.control = engine.problem.instance, engine.control
        self.ranked = whole_ranking(engine.problem, self.control).sites
        self.cost = partial(_cost, self.instance, tariff)
        movable = min(tariff.placed, tariff.max_moves, int(self.instance.existing.sum()))
        self.least = min(tariff.cost(0, 0), tariff.cost(0, movable))  # what the pinned sites alone cost
        self.least_step = min(tariff.addition, tariff.move) or tariff.addition

    def full_cover(self) -> Ints:
        """Bisect for the lowest sum that may cover everything, and keep the cheapest plan met on the way.

        The search packs sites best when money is tight, so a sum that just falls short, topped up, beats one
        that is ample.
        """
        problem = self.engine.problem
        everything = problem.tally.reachable
        best = self._topped_up(np.union1d(problem.existing, self.ranked), everything)
        low, high = self.least, self.cost(best)
        tolerance = _QUICK_TOLERANCE if self.effort == "quick" else _TOLERANCE
        # A second round would save 3% more on Singapore, for three times the wait.
        probe = partial(self.engine.improve_briefly, max_rounds=1)
        while high - low > max(tolerance * high, self.least_step) and not self.control.stopped:
            money = (low + high) / 2
            found, most = self._best_for(money, everything, probe)
            best = min(best, self._topped_up(found, everything), key=self.cost)
            if problem.tally.proves(most, everything):
                high = min(money, self.cost(best))
            else:
                low = money
        return best

    def without_small_change(self, sites: Ints) -> Ints:
        """Try to save the least that can be saved, until that fails. No plan may cover more than `sites`."""
        need, improve = self.instance.value(sites), partial(self.engine.improve, exact=self.effort == "exact")
        while not self.control.stopped:
            money = self.cost(sites) - _LEAST_SAVING * self.tariff.addition
            if money < self.least:
                break
            found = self._topped_up(self._best_for(money, need, improve)[0], need)
            if self.cost(found) >= self.cost(sites):
                break
            sites = found
        return sites

    def _best_for(self, money: float, bound: float, improve: Improve) -> tuple[Ints, float]:
        """A plan for this sum, and the most that it may cover: at quick effort, what this plan does."""
        budget = Budget.of_money(self.instance.existing, money, self.tariff)
        found = first_plan(self.instance, budget, self.ranked[: budget.max_new], self.control)
        if self.effort == "quick":
            return found, self.instance.value(found)
        return improve(budget, found, bound)

    def _topped_up(self, sites: Ints, value: float) -> Ints:
        enough = fit_to_need(self.instance, sites, value * (1 - ROUNDING))
        return _with_free_moves(self.instance, self.tariff, enough)


def _with_free_moves(instance: Instance, tariff: Tariff, sites: Ints) -> Ints:
    """Idle new sites go, and existing ones that are idle move in place of a purchase."""
    sites = drop_weakest(instance, sites, 0.0)
    if tariff.move >= tariff.addition:
        return sites
    moves = min(int((~instance.existing[sites]).sum()) + tariff.placed, tariff.max_moves)
    return without_idle_existing(instance, sites, max(int(instance.existing.sum()) - moves, 0))


def _cost(instance: Instance, tariff: Tariff, sites: Ints) -> float:
    kept = int(instance.existing[sites].sum())
    new = len(sites) - kept
    return tariff.cost(new, min(int(instance.existing.sum()) - kept, new + tariff.placed))
