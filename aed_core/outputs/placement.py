"""The content of a map, from an exact plan."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from aed_core.analysis.gaps import NEVER, closing_steps
from aed_core.outputs.map_content import Changes
from aed_core.planning.candidates import todays_network
from aed_core.planning.formulation import reach_for
from aed_core.planning.plan import Plan
from aed_core.scenario import Scenario
from aed_core.study import Study


def changes_of(study: Study, plan: Plan) -> Changes:
    scenario = plan.scenario
    return Changes(
        keeps_today=scenario.keep_existing,
        out_of_service=scenario.out_of_service,
        moved=_moved_rows(study, plan),
        trips=plan.sites[["from_x", "from_y", "x", "y"]].dropna().to_numpy(float),
        has_moves=plan.moved > 0,
        circle_metres=None if scenario.walk else reach_for(study, scenario).radius,
    )


def gap_steps(study: Study, scenario: Scenario, kept: pd.DataFrame, sites: pd.DataFrame) -> NDArray[np.int32]:
    """For each home, how many of `sites` it takes to close its gap: 0 if it has none, and NEVER if none does."""
    reach, today = reach_for(study, scenario), todays_network(study, scenario)
    steps = closing_steps(study, kept, sites, reach)
    # A home that only swaps one AED for another had no gap.
    if scenario.keep_existing and len(kept) < len(today):
        reached_today = closing_steps(study, today, sites.iloc[:0], reach) == 0
        steps[reached_today & (steps != NEVER)] = 0
    return steps


def _moved_rows(study: Study, plan: Plan) -> tuple[int, ...]:
    """The row of today's AEDs that each move takes; no row twice, though a building may hold several."""
    if not plan.moved:
        return ()
    rows: dict[tuple[float, float], list[int]] = {}
    for row, x, y in todays_network(study, plan.scenario)[["x", "y"]].itertuples(name=None):
        rows.setdefault((x, y), []).append(row)
    return tuple(sorted(rows[x, y].pop() for x, y in plan.sites[["from_x", "from_y"]].dropna().to_numpy()))
