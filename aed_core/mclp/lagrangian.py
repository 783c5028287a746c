"""The Lagrangian bound, with prices (multipliers of the coverage constraints) from the linear relaxation.

Give each point a price between 0 and its weight, and let a site be worth the prices of its points. Then no
plan covers more than the weight left unpriced plus the worth of the best allowed set of sites. That holds
for any prices, so the bound is valid however early the search for good ones stops.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from aed_core.mclp.budget import Budget
from aed_core.mclp.control import Control
from aed_core.mclp.instance import Flags, Floats, Instance, Ints

_FIRST_STEPS, _STEP_GROWTH, _MAX_STEPS = 15, 1.15, 400  # in a round
_NEAR = 0.98  # a closed site takes part in a round if it is worth this share of what a site costs
_CLOSE_ENOUGH = 2e-5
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
        return self.unpriced + budget.best_total(self.worth, self.existing)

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
    steps, balance, work = float(_FIRST_STEPS), 1.0, 0
    while work < max_work and steps < _MAX_STEPS:
        active = np.flatnonzero(
            (share > 0) | instance.existing | (latest.worth >= _NEAR * multipliers[1:].max())
        )
        existing = instance.existing[active]
        # Steps scaled by weight and by degree keep the method stable with no estimate of a matrix norm.
        share_step = 1 / (balance * reach[active])
        price_step = balance * weights / np.maximum(instance.point_sums(active), 1)
        step_work = 2 * int(sizes[active].sum()) + 8 * len(weights) + 30 * len(active) + 50_000
        share_now = first_share = share[active]
        prices_now = first_prices = prices
        for step in range(int(steps)):
            if control.stopped:
                return best, share
            proposed = share_now + share_step * instance.site_sums(prices_now, active)
            next_share = _project(proposed, share_step, existing, budget, multipliers)
            ahead = 2 * next_share - share_now
            prices = np.clip(prices_now + price_step * (1 - instance.point_sums(active, ahead)), 0, weights)
            pull = 1 / (step + 2)
            share_now = (1 - pull) * ahead + pull * first_share
            prices_now = (1 - pull) * (2 * prices - prices_now) + pull * first_prices
            work += step_work
            control.advance(work / max_work)
        share[active] = next_share

        share_moved = ((next_share - first_share) ** 2 / share_step).sum()
        prices_moved = ((prices - first_prices) ** 2 / np.maximum(price_step, _TINY)).sum()
        if share_moved > 0 and prices_moved > 0:
            # Square roots round alike on every processor; powers do not.
            balance *= float(np.clip(np.sqrt(np.sqrt(prices_moved / share_moved)), 0.5, 2))
        steps *= _STEP_GROWTH

        latest = Prices.of(instance, prices)
        work += len(instance.points)
        best = min(best, latest, key=lambda found: found.bound(budget))
        relaxed_value = (weights * np.minimum(instance.point_sums(everywhere, share), 1)).sum()
        if relaxed_value >= min(best.bound(budget), weights.sum()) * (1 - _CLOSE_ENOUGH):
            break
    return best, share


def _first_prices(instance: Instance, plan: Ints) -> tuple[Floats, float]:
    """Prices at which each of the plan's sites is worth about as much as its weaker ones, and that worth."""
    depth = np.maximum(instance.point_sums(plan), 1)
    own = np.maximum(instance.site_sums(instance.weights / depth, plan), _TINY)
    multiplier = float(np.quantile(own, 0.1)) if len(plan) else 0.0
    discount = instance.point_sums(plan, np.minimum(multiplier / own, 1)) / depth**2
    return np.where(discount > 0, discount, 1) * instance.weights, multiplier


def _project(proposed: Floats, step: Floats, existing: Flags, budget: Budget, multipliers: Floats) -> Floats:
    """The allowed shares nearest to `proposed`.

    `multipliers` carries them from call to call: existing sites', new sites' and the joint one.
    """
    if budget.n_existing:
        cost = np.where(existing, budget.keep_cost, 1.0)
        share, multipliers[2] = _fit(proposed * cost, step * cost**2, cost, budget.capacity, multipliers[2])
        share /= cost
        if share[~existing].sum() <= budget.max_new:
            multipliers[1] = multipliers[2]
            return share
        room = (budget.capacity - budget.max_new) / budget.keep_cost
        share[existing], multipliers[0] = _fit(proposed[existing], step[existing], 1.0, room, multipliers[0])
        share[~existing], multipliers[1] = _fit(
            proposed[~existing], step[~existing], 1.0, budget.max_new, multipliers[1]
        )
        return share
    share, multipliers[1] = _fit(proposed, step, 1.0, budget.max_new, multipliers[1])
    multipliers[2] = 0.0
    return share


def _fit(
    proposed: Floats, step: Floats, top: Floats | float, total: float, multiplier: float
) -> tuple[Floats, float]:
    """The least multiplier at which `proposed - multiplier * step`, clipped, sums to `total` or less, by Newton."""
    low, high = -1.0, math.inf
    for _ in range(60):
        share = np.clip(proposed - multiplier * step, 0, top)
        excess = float(share.sum()) - total
        if abs(excess) <= 1e-7 * total or (multiplier == 0 and excess < 0):
            break
        low, high = (multiplier, high) if excess > 0 else (low, multiplier)
        slope = float(step[(share > 0) & (share < top)].sum())
        multiplier = max(multiplier + excess / slope, 0.0) if slope > 0 else low
        if not low < multiplier < high:
            high = min(high, float((proposed / step).max()))
            multiplier = (max(low, 0.0) + high) / 2 if low >= 0 else 0.0
    return share, multiplier
