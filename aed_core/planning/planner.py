"""From a study and a scenario to a plan."""

import time
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from aed_core import mclp
from aed_core.demand.model import demand_for
from aed_core.errors import InputError
from aed_core.planning.candidates import todays_network
from aed_core.planning.formulation import Sites, instance_for, sites_for
from aed_core.planning.plan import Plan, Proof
from aed_core.planning.resolve import resolve
from aed_core.planning.shares import held_out_chances, todays_share
from aed_core.planning.trips import short_trips
from aed_core.scenario import MAX_AEDS, Scenario, cached_through, limits_of
from aed_core.study import SITE_COLUMNS, Study, xy
from aed_core.support.workers import Progress

_ORIGIN_COLUMNS = ["x", "y", "label", "level", "hours"]
_MONEY_DECIMALS = 9  # so that 0.3 pays for three moves at 0.1


def make_plan(study: Study, scenario: Scenario, progress: Progress | None = None) -> Plan:
    """Choose the sites that answer a scenario's question.

    Parameters
    ----------
    study
        The place, from `load_study` or `import_study`.
    scenario
        The question and the rules.
    progress
        Called now and then with the share done, from 0 to 1, and a phrase that says what is happening.

    Returns
    -------
    Plan
        With `scenario` (its open choices filled in), `bought`, `moved`, `cost` and `proof`.

    Raises
    ------
    InputError
        If the study lacks something that the scenario needs.
    """
    scenario = resolve(study, scenario)
    if scenario.tested is scenario:
        return plan_without_twin(study, scenario, progress)
    # The plan and its twins share the time limit and the progress bar.
    solves = 3 if scenario.pinned else 2
    limit = scenario.time_limit and max(scenario.time_limit / solves, limits_of("time_limit")[0])
    plan = plan_without_twin(study, replace(scenario, time_limit=limit), _part_of(progress, 0, solves))
    asked = replace(scenario.tested, time_limit=limit)
    if scenario.question not in ("move", "spend"):  # it is as large as the plan, whatever set that size
        asked = replace(asked, aeds=len(plan.sites), target=None, match_today=False)
    twins = [
        plan_without_twin(study, rules, _part_of(progress, number, solves))
        for number, rules in enumerate(twin_rules(asked), start=1)
    ]
    seconds = plan.seconds + sum(twin.seconds for twin in twins)
    return replace(plan, scenario=scenario, twin=lowest_scoring(study, twins), seconds=seconds)


def twin_rules(tested: Scenario) -> list[Scenario]:
    """The twins to make, of which the one that scores lowest is quoted.

    Pins may come from an earlier list, which was chosen with the very arrests that score the twin. So pins may
    lower a plan's figure, but never raise it above that of the same rules without them.
    """
    return [tested, replace(tested, pinned=(), agreed_moves=())] if tested.pinned else [tested]


def lowest_scoring(study: Study, twins: list[Plan]) -> Plan:
    if len(twins) == 1:
        return twins[0]
    return min(twins, key=lambda twin: held_out_chances(study, twin.scenario, twin.network).sum())


def _part_of(progress: Progress | None, number: int, solves: int) -> Progress | None:
    if progress is None:
        return None
    lead = "Testing the rules: " if number else ""
    return lambda share, doing: progress((number + share) / solves, lead + doing)


def plan_without_twin(study: Study, scenario: Scenario, progress: Progress | None = None) -> Plan:
    """The plan of a resolved scenario, for callers that want no held-out score of it."""
    started = time.perf_counter()
    sites, total = sites_for(study, scenario), demand_for(study, scenario).total
    at_least = reached = None
    if scenario.question == "place" and scenario.effort == "quick":
        solution = ranking_for(study, scenario).solution(_free_aeds(scenario))
    else:
        instance = instance_for(study, scenario)
        limit = scenario.time_limit and max(scenario.time_limit - (time.perf_counter() - started), 0.05)
        options: dict[str, Any] = {
            "effort": scenario.effort,
            "time_limit": limit,
            "seed": scenario.seed,
            "progress": progress,
        }
        if scenario.question in ("target", "match"):
            result = mclp.solve_target(
                *instance, target_share(study, scenario) * total, sites.fixed, **options
            )
            solution, reached = result.solution, bool(result.reached)
            at_least = int(result.at_least) + len(sites.pinned)
        else:
            solution = _solve_within_budget(instance, sites, scenario, options)
    placed, kept = _placed_and_kept(study, scenario, solution, total)
    # A target asks for the fewest AEDs, so the best coverage for their number does not make it optimal.
    status = (
        "feasible"
        if solution.status == "optimal" and at_least not in (None, len(placed))
        else solution.status
    )
    proof = Proof(solution.objective, solution.bound, solution.ceiling, total, status, at_least, reached)
    return Plan(scenario, study.digest, placed, kept, proof, time.perf_counter() - started)


@cached_through("sites")
def ranking_for(study: Study, scenario: Scenario) -> mclp.Ranking:
    """The greedy order of sites for a resolved scenario. It answers every number of AEDs at once."""
    return mclp.greedy_ranking(*instance_for(study, scenario), sites_for(study, scenario).fixed, MAX_AEDS)


def target_share(study: Study, scenario: Scenario) -> float:
    return todays_share(study, scenario) if scenario.target is None else scenario.target / 100


def _solve_within_budget(
    instance: tuple[Any, Any], sites: Sites, scenario: Scenario, options: dict[str, Any]
) -> mclp.Solution:
    """Agreed moves are made already, so the solver gets what is left of the pins, the moves and the money."""
    agreed = len(scenario.agreed_moves)
    fixed, pins = np.concatenate([sites.locked, sites.pinned]), len(sites.pinned) - agreed
    moves = scenario.move - agreed if scenario.move else None
    if scenario.money is None:
        additions = _free_aeds(scenario, min(scenario.move, agreed + len(sites.existing) - len(sites.locked)))
        if moves is None:
            return mclp.solve_mclp(*instance, additions, sites.fixed, **options)
        return mclp.solve_relocation(
            *instance, sites.existing, scenario.aeds, moves, fixed, placed=pins, **options
        )
    assert scenario.aed_cost is not None
    aed_cost, move_cost = scenario.aed_cost, scenario.move_cost or scenario.aed_cost
    money = round(scenario.money - agreed * move_cost, _MONEY_DECIMALS) if agreed else scenario.money
    if money < 0:
        raise InputError("The money does not pay for the agreed moves. Raise it or remove some pins.")
    most_moves = 0 if scenario.move_cost is None else moves
    return mclp.solve_spending(
        *instance, sites.existing, money, aed_cost, move_cost, most_moves, fixed, placed=pins, **options
    )


def _free_aeds(scenario: Scenario, moves: int = 0) -> int:
    if len(scenario.pinned) > scenario.aeds + moves:
        raise InputError(
            f"Pinned sites count among the new or moved AEDs, and {len(scenario.pinned):,} are pinned. "
            "Raise the number of AEDs or remove some pins."
        )
    return scenario.aeds - len(scenario.pinned)


def _placed_and_kept(
    study: Study, scenario: Scenario, solution: mclp.Solution, total: float
) -> tuple[pd.DataFrame, pd.DataFrame]:
    sites, rows, gains = sites_for(study, scenario), np.asarray(solution.sites), np.asarray(solution.gains)
    is_new = sites.table["site"].to_numpy()[rows] >= 0
    placed = sites.table.take(rows[is_new]).reset_index(drop=True).assign(gain=gains[is_new] / total)
    origins = sites.table.take(np.setdiff1d(sites.existing, rows))
    if len(origins) or scenario.agreed_moves:
        agreed = _agreed_origins(study, scenario)
        unfilled = placed[~placed["site"].isin(agreed.index)]
        origins = _pair_moves(unfilled, origins, len(sites.pinned) - len(agreed))
        if len(agreed):
            destinations = pd.Index(placed["site"]).get_indexer(agreed.index)
            origins = pd.concat([origins, agreed.set_axis(destinations)])
    origins = origins[_ORIGIN_COLUMNS].reindex(placed.index).add_prefix("from_")
    return pd.concat([placed, origins], axis="columns"), sites.table.take(rows[~is_new])[SITE_COLUMNS]


def _agreed_origins(study: Study, scenario: Scenario) -> pd.DataFrame:
    """The AEDs whose moves are agreed, indexed by the sites that they go to."""
    aed_by_site = {site: aed for aed, site in scenario.agreed_moves}
    return todays_network(study).loc[list(aed_by_site.values())].set_axis(list(aed_by_site))


def _pair_moves(placed: pd.DataFrame, closed: pd.DataFrame, pinned: int) -> pd.DataFrame:
    """Send the AEDs that move to the best-ranked sites, and to pins last."""
    rows = np.roll(np.arange(len(placed)), -pinned)[: len(closed)]
    return closed.set_axis(placed.index[rows[short_trips(xy(closed), xy(placed)[rows])]])
