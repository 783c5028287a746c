"""The exact sites of a plan or of a roll-out, packed for the Plan page's map."""

import numpy as np
import pandas as pd

from aed_core.analysis.rollout import roll_out
from aed_core.outputs.map_content import Placement
from aed_core.outputs.placement import gap_steps
from aed_core.planning.plan import Plan
from aed_core.scenario import Scenario
from aed_core.study import Study
from aed_core.support.cache import cached
from aed_core.ui.map.gaps import Steps, packed
from aed_core.ui.map.layers import tip_words


@cached
def ranked_steps(study: Study, scenario: Scenario) -> Steps:
    quick = roll_out(study, scenario)
    return _steps(study, scenario, quick.kept, quick.sites)


@cached
def planned_steps(study: Study, plan: Plan) -> Steps:
    return _steps(study, plan.scenario, plan.kept, plan.sites)


def _steps(study: Study, scenario: Scenario, kept: pd.DataFrame, sites: pd.DataFrame) -> Steps:
    ranks = np.arange(1, len(sites) + 1)
    shown = sites.assign(
        step=ranks, title=[f"Rank {rank:,}" for rank in ranks.tolist()], label=tip_words(study, sites)
    )
    return packed(study, Placement(shown, gap_steps(study, scenario, kept, sites)))
