"""The Lagrangian bound, with prices (multipliers of the coverage constraints) from the linear relaxation.

Give each point a price between 0 and its weight, and let a site be worth the prices of its points. Then no
plan covers more than the weight left unpriced plus the worth of the best allowed set of sites. That holds
for any prices, so the bound is valid however early the search for good ones stops.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from aed_core.mclp.budget import Budget, top_sums
from aed_core.mclp.compiled import kernel
from aed_core.mclp.control import Control
from aed_core.mclp.instance import Flags, Floats, Instance, Ints
from aed_core.mclp.local_search import WEAK_QUANTILE

_FIRST_STEPS, _STEP_GROWTH, _MAX_STEPS = 15, 1.15, 400  # in a round
_NEAR = 0.98  # a closed site takes part in a round if it is worth this share of what a site costs
_CLOSE_ENOUGH = 2e-5  # the gap between the relaxed plan and the bound at which the search ends
_MAX_REBALANCING = 2  # the most that one round may change the ratio of the two step sizes
_POINT_WORK, _SITE_WORK, _CALL_WORK = 8, 30, 50_000  # what a step costs beyond its entries
_NEWTON_STEPS, _NEWTON_TOLERANCE = 60, 1e-7
_TINY = 1e-150


@dataclass(frozen=True, eq=False)
class Prices:
    """A certificate: it bounds every budget on its instance, and is tightest near its own."""

    unpriced: float
    worth: Floats
    existing: Flags

    @classmethod
    def of(cls, instance: Instance, prices: Floats) -> Prices:
        return cls(float((instance.weights - prices).sum()), instance.site_sums(prices), instance.existing)

    def bound(self, budget: Budget) -> float:
        return self.unpriced + budget.best_total(*self._top_sums)

    @cached_property
    def _top_sums(self) -> tuple[Floats, Floats]:
        return top_sums(self.worth[~self.existing]), top_sums(self.worth[self.existing])

    def multiplier(self, budget: Budget) -> float:
        """The budget's multiplier: what the last new site is worth."""
        return self.bound(budget) - self.bound(budget.changed(-1, 0))

    def possible_and_certain_sites(self, budget: Budget, value: float) -> tuple[Flags, Flags]:
        """The sites that a plan covering `value` or more could hold, and those that it must hold."""

        def with_room(change: int) -> Floats:
            kept, new = self.bound(budget.changed(0, change)), self.bound(budget.changed(change, 0))
            return np.where(self.existing, kept, new)

        # Take a site out of a plan, or put it in, and the result fits a budget one smaller or larger.
        return with_room(-1) + self.worth >= value, with_room(1) - self.worth < value


def relax(
    instance: Instance, budget: Budget, start: Ints, max_work: float, control: Control
) -> tuple[Prices, Floats]:
    """The best prices found, and how far each site is open in the relaxed plan.

    Primal-dual hybrid gradient steps with Halpern's anchoring, in restarted rounds of growing length. Each
    round moves only the sites that are open or nearly worth opening, and ends by pricing them all.
    """
    weights, sizes, everywhere = instance.weights, instance.sizes, np.arange(instance.n_sites)
    reach = np.maximum(instance.site_sums(weights), _TINY)
    share = np.isin(everywhere, start).astype(float)
    prices, multiplier = _first_prices(instance, start)
    multipliers = np.array([multiplier * budget.keep_cost, multiplier, multiplier])
    best = latest = Prices.of(instance, prices)
    best_bound = best.bound(budget)
    steps, balance, work = float(_FIRST_STEPS), 1.0, 0
    while work < max_work and steps < _MAX_STEPS:
        active = np.flatnonzero(
            (share > 0) | instance.existing | (latest.worth >= _NEAR * multipliers[1:].max())
        )
        existing = instance.existing[active]
        # Steps scaled by weight and by degree keep the method stable with no estimate of a matrix norm.
        share_step = 1 / (balance * reach[active])
        price_step = balance * weights / np.maximum(instance.point_sums(active), 1)
        step_work = 2 * int(sizes[active].sum()) + _POINT_WORK * len(weights) + _SITE_WORK * len(active)
        step_work += _CALL_WORK
        share_now = first_share = share[active]
        first_prices, prices_now, prices = prices, prices.copy(), prices.copy()
        for step in range(int(steps)):
            if control.stopped:
                return best, share
            proposed = share_now + share_step * instance.site_sums(prices_now, active)
            next_share = _project(proposed, share_step, existing, budget, multipliers)
            ahead = 2 * next_share - share_now
            pull = 1 / (step + 2)
            share_now = (1 - pull) * ahead + pull * first_share
            depth = instance.point_sums(active, ahead)
            _step_prices(weights, depth, price_step, pull, first_prices, prices_now, prices)
            work += step_work
            control.advance(work / max_work)
        share[active] = next_share

        share_moved = ((next_share - first_share) ** 2 / share_step).sum()
        prices_moved = ((prices - first_prices) ** 2 / np.maximum(price_step, _TINY)).sum()
        if share_moved > 0 and prices_moved > 0:
            # Square roots round alike on every processor; powers do not.
            change = np.sqrt(np.sqrt(prices_moved / share_moved))
            balance *= float(np.clip(change, 1 / _MAX_REBALANCING, _MAX_REBALANCING))
        steps *= _STEP_GROWTH

        latest = Prices.of(instance, prices)
        work += len(instance.points)
        if (bound := latest.bound(budget)) < best_bound:
            best, best_bound = latest, bound
        relaxed_value = (weights * np.minimum(instance.point_sums(active, next_share), 1)).sum()
        if relaxed_value >= min(best_bound, weights.sum()) * (1 - _CLOSE_ENOUGH):
            break
    return best, share


@kernel
def _step_prices(
    weights: Floats, depth: Floats, step: Floats, pull: float, first: Floats, now: Floats, prices: Floats
) -> None:
    """Raise the price of each point that is covered less than once and lower the others', in place."""
    for point in range(len(weights)):
        price = min(max(now[point] + step[point] * (1 - depth[point]), 0.0), weights[point])
        prices[point] = price
        now[point] = (1 - pull) * (2 * price - now[point]) + pull * first[point]


def _first_prices(instance: Instance, plan: Ints) -> tuple[Floats, float]:
    """Prices at which each of the plan's sites is worth about as much as its weaker ones, and that worth."""
    depth = np.maximum(instance.point_sums(plan), 1)
    own = np.maximum(instance.site_sums(instance.weights / depth, plan), _TINY)
    multiplier = float(np.quantile(own, WEAK_QUANTILE)) if len(plan) else 0.0
    discount = instance.point_sums(plan, np.minimum(multiplier / own, 1)) / depth**2
    return np.where(discount > 0, discount, 1) * instance.weights, multiplier


def _project(proposed: Floats, step: Floats, existing: Flags, budget: Budget, multipliers: Floats) -> Floats:
    """The allowed shares nearest to `proposed`.

    `multipliers` carries them from call to call: existing sites', new sites' and the joint one.
    """
    share, is_new = np.empty(len(proposed)), (~existing).astype(np.float64)
    if not budget.n_existing:
        multipliers[1:] = _fit(proposed, step, is_new, float(budget.max_new), multipliers[1], share), 0.0
        return share
    cost = np.where(existing, budget.keep_cost, 1.0)
    multipliers[2] = _fit(proposed, step, cost, budget.capacity, multipliers[2], share)
    if (share * is_new).sum() <= budget.max_new:
        multipliers[1] = multipliers[2]
        return share
    room = (budget.capacity - budget.max_new) / budget.keep_cost
    multipliers[0] = _fit(proposed, step, 1 - is_new, room, multipliers[0], share)
    multipliers[1] = _fit(proposed, step, is_new, float(budget.max_new), multipliers[1], share)
    return share


@kernel
def _fit(
    proposed: Floats, step: Floats, cost: Floats, total: float, multiplier: float, share: Floats
) -> float:
    """The least multiplier that lowers the proposed shares to a cost of `total` or less, by Newton's method.

    Writes those shares, clipped to between 0 and 1. Sites that cost nothing are left alone.
    """
    low, high = -1.0, math.inf
    for _ in range(_NEWTON_STEPS):
        excess, slope = -total, 0.0
        for site in range(len(share)):
            if cost[site] > 0:
                rate = step[site] * cost[site]
                value = min(max(proposed[site] - multiplier * rate, 0.0), 1.0)
                share[site] = value
                excess += cost[site] * value
                slope += cost[site] * rate * ((value > 0) & (value < 1))
        if abs(excess) <= _NEWTON_TOLERANCE * total or (multiplier == 0 and excess < 0):
            break
        low, high = (multiplier, high) if excess > 0 else (low, multiplier)
        multiplier = max(multiplier + excess / slope, 0.0) if slope > 0 else low
        if not low < multiplier < high:
            closing_all = 0.0
            for site in range(len(share)):
                if cost[site] > 0:
                    closing_all = max(closing_all, proposed[site] / (step[site] * cost[site]))
            high = min(high, closing_all)
            multiplier = (max(low, 0.0) + high) / 2 if low >= 0 else 0.0
    return multiplier
