"""What AEDs carried in taxis or police cars would add to a plan.

Free vehicles are taken to be spread evenly along the streets, each on its own. If a share p of the streets lies
within range of an arrest, then at least one of n vehicles does so with a chance of 1 - (1 - p)^n.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from aed_core.access.chance import cover_chance
from aed_core.access.streets import street_graph
from aed_core.analysis.rollout import roll_out, running_totals
from aed_core.demand.arrests import held_out_arrests
from aed_core.demand.homes import homes
from aed_core.demand.mixing import share_within
from aed_core.demand.model import demand_for
from aed_core.demand.people import Array
from aed_core.planning.formulation import reach_for
from aed_core.planning.plan import Plan
from aed_core.planning.scoring import walking_rules
from aed_core.scenario import Scenario
from aed_core.study import Study, xy
from aed_core.support.cache import cached
from aed_core.support.runs import runs_of

_SQUARES_IN_RANGE = 15  # places are gathered into squares this much smaller than the range


@dataclass(frozen=True)
class Vehicles:
    """Shares of the held-out arrests, or of the modelled demand if there are none."""

    in_range: float
    reached: float
    added: float  # reached, and not covered by the plan's own AEDs
    fixed_aeds: int | None  # how many more would add as much; None if no number would


@cached
def vehicles_beside(study: Study, plan: Plan, scenario: Scenario, on_foot: bool = False) -> Vehicles | None:
    """`scenario` gives the vehicles. None if it has none. The plan's own measure counts, unless `on_foot`."""
    if not scenario.vehicles:
        return None
    tested = plan.tested
    arrests = held_out_arrests(study, tested.scenario).assign(weight=1.0)
    if arrests.empty:
        tested, arrests = plan, demand_for(study, plan.scenario).points
    in_range = chance_in_range(study, xy(arrests), scenario.vehicles, scenario.vehicle_range)
    reached = in_range * scenario.vehicle_arrival
    rules = walking_rules(study, tested.scenario) if on_foot else tested.scenario
    reach = reach_for(study, rules)
    covered = cover_chance(tested.network, arrests, reach)

    def share(chances: Array) -> float:
        return float(np.average(chances, weights=arrests["weight"]))

    added = share(reached * (1 - covered))
    if rules is tested.scenario:
        by_number = roll_out(study, plan.scenario).planned
    else:
        quick = roll_out(study, tested.scenario)
        totals = running_totals(pd.concat([quick.kept, quick.sites]), arrests, reach)
        by_number = totals[len(quick.kept) :] / arrests["weight"].sum()
    return Vehicles(share(in_range), share(reached), added, _further_aeds(by_number, plan, added))


def chance_in_range(study: Study, places: Array, vehicles: int, metres: float) -> Array:
    """For each place, the chance that at least one vehicle is within this distance."""
    side = metres / _SQUARES_IN_RANGE
    roads = _roads(study, side)
    road_squares, square = _squares(xy(roads), side)
    gathered = pd.DataFrame(road_squares, columns=["x", "y"]).assign(
        weight=np.bincount(square, roads["weight"])
    )
    place_squares, square = _squares(places, side)
    nearby = share_within(gathered, place_squares, metres)[square]
    return 1 - (1 - nearby.clip(max=1)) ** vehicles


def _roads(study: Study, step: float) -> pd.DataFrame:
    """Points at most `step` apart along the streets, weighted by length. Without streets, the homes stand in."""
    if study.streets is None:
        return homes(study)[["x", "y"]].assign(weight=1.0)
    graph = street_graph(study)
    pieces = np.ceil(graph.lengths / step).astype(int)
    segment, number = runs_of(pieces)
    start, end = (graph.vertices[graph.ends[segment, side]] for side in (0, 1))
    middles = start + (end - start) * ((number + 0.5) / pieces[segment])[:, None]
    return pd.DataFrame(middles, columns=["x", "y"]).assign(weight=(graph.lengths / pieces)[segment])


def _squares(points: Array, side: float) -> tuple[Array, np.ndarray]:
    """The mean position of the points in each square that holds any, and each point's square."""
    table = pd.DataFrame(points)
    squares = table.groupby([table[0] // side, table[1] // side])
    return squares.mean().to_numpy(), squares.ngroup().to_numpy()


def _further_aeds(covered: Array, plan: Plan, share: float) -> int | None:
    """Read from what the quick plan of each size has `covered`, beyond the plan's own number of AEDs."""
    beyond = covered[min(plan.bought, len(covered) - 1) :]
    needed = int(np.searchsorted(beyond - beyond[0], share))
    return needed if needed < len(beyond) else None
