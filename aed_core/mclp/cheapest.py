"""Among plans that cover the same, the one that costs least."""

from functools import partial

from aed_core.mclp.budget import Budget, Tariff
from aed_core.mclp.engine import Engine
from aed_core.mclp.instance import Instance, Ints
from aed_core.mclp.local_search import drop_weakest, first_plan, fit_to_need, without_idle_existing
from aed_core.mclp.problem import ROUNDING

_SAVINGS, _ROUND_WORK = (0.08, 0.03), 0.1  # shares of the cost to try to save, in turn
_SMALL_ENTRIES = 20_000
_LEAST_SAVING = 1e-6  # of the cost of an addition


def cheapest(
    engine: Engine, tariff: Tariff, ranked: Ints, sites: Ints, bound: float, effort: str
) -> tuple[Ints, Budget]:
    """A plan that covers as much for no more money, and the budget that it just fits.

    Only a plan that is proven the best can have money to spare, so only then is a lower sum searched for.
    At exact effort, and on a small problem, the search goes on until the least saving fails.
    """
    instance, control = engine.problem.instance, engine.control
    need = instance.value(sites) * (1 - ROUNDING)
    sites = _with_free_moves(instance, tariff, sites)
    cost = partial(_cost, instance, tariff)
    movable = min(tariff.placed, tariff.max_moves, int(instance.existing.sum()))
    least = min(tariff.cost(0, 0), tariff.cost(0, movable))

    def attempt(money: float, exact: bool = False) -> Ints:
        if not least <= money < cost(sites) or control.stopped:
            return sites
        budget = Budget.of_money(instance.existing, money, tariff)
        start = first_plan(instance, budget, ranked[: budget.max_new], control)
        found, _ = engine.improve_at_length(budget, start, bound, _ROUND_WORK, exact)
        return min(sites, _with_free_moves(instance, tariff, fit_to_need(instance, found, need)), key=cost)

    if effort != "quick" and engine.problem.tally.proves(instance.value(sites), bound):
        for saving in _SAVINGS:
            sites = attempt(cost(sites) * (1 - saving))
        while effort == "exact" or len(instance.points) <= _SMALL_ENTRIES:
            before, sites = (
                cost(sites),
                attempt(cost(sites) - _LEAST_SAVING * tariff.addition, effort == "exact"),
            )
            if cost(sites) == before:
                break
    return sites, Budget.of_money(instance.existing, cost(sites), tariff)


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
