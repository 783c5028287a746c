"""Among plans that cover the same, the one that costs least.

Only a plan that is proven the best can have money to spare. If it leaves something uncovered, it can spare less
than the price of one site, or else that money would have covered more. If it covers everything, it may spare any
sum. The cheapest way to cover everything is then searched for with no regard to the money on offer, so that
every sum that can pay for that plan gets the same one.
"""

from functools import partial

from aed_core.mclp.budget import Budget, Tariff
from aed_core.mclp.engine import Engine
from aed_core.mclp.instance import Instance, Ints
from aed_core.mclp.local_search import drop_weakest, first_plan, fit_to_need, without_idle_existing
from aed_core.mclp.problem import ROUNDING
from aed_core.mclp.ranking import whole_ranking
from aed_core.mclp.set_cover import full_cover

_SMALL_ENTRIES = 20_000
_LEAST_SAVING = 1e-6  # of the cost of an addition


def cheapest(
    engine: Engine, tariff: Tariff, money: float, sites: Ints, bound: float, effort: str
) -> tuple[Ints, Budget]:
    """A plan that covers as much within the money, and the budget that it just fits."""
    problem, instance, control = engine.problem, engine.problem.instance, engine.control
    sites, everything = _with_free_moves(instance, tariff, sites), problem.tally.reachable
    cost = partial(_cost, instance, tariff)

    if problem.tally.proves(bound, everything):  # nothing proves that the money falls short of it
        cover = full_cover(problem, tariff, effort, engine.seed, control)
        if cover is not None and cost(cover) <= money * (1 + ROUNDING):
            sites = cover
    is_thorough = effort == "exact" or (effort == "standard" and len(instance.points) <= _SMALL_ENTRIES)
    if is_thorough and problem.tally.proves(instance.value(sites), bound):
        # With a new engine, whose random numbers do not depend on the search so far.
        sites = _without_small_change(Engine(problem, engine.seed, control), tariff, sites, effort == "exact")
    return sites, Budget.of_money(instance.existing, cost(sites), tariff)


def _without_small_change(engine: Engine, tariff: Tariff, sites: Ints, exact: bool) -> Ints:
    """Try to save the least that can be saved, until that fails. No plan may cover more than `sites`."""
    instance, control = engine.problem.instance, engine.control
    need, cost = instance.value(sites), partial(_cost, instance, tariff)
    ranked = whole_ranking(engine.problem, control).sites
    movable = min(tariff.placed, tariff.max_moves, int(instance.existing.sum()))
    pins_cost = min(tariff.cost(0, 0), tariff.cost(0, movable))
    while not control.stopped:
        money = cost(sites) - _LEAST_SAVING * tariff.addition
        if money < pins_cost:
            break
        budget = Budget.of_money(instance.existing, money, tariff)
        start = first_plan(instance, budget, ranked[: budget.max_new], control)
        found, _ = engine.improve(budget, start, need, exact)
        found = _with_free_moves(instance, tariff, fit_to_need(instance, found, need * (1 - ROUNDING)))
        if cost(found) >= cost(sites):
            break
        sites = found
    return sites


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
