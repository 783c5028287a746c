"""Past arrests as demand."""

import pandas as pd

from aed_core.demand.areas import spread_over_areas
from aed_core.demand.arrests import training_arrests, training_records
from aed_core.demand.risk import change_at
from aed_core.errors import InputError
from aed_core.scenario import Scenario
from aed_core.study import AREA, Study


def history_points(study: Study, scenario: Scenario) -> pd.DataFrame:
    """Each training arrest counts once; when looking ahead, as much as its zone's risk changes.

    One that is known only to an area is shared among that area's homes, and has no year or time.
    """
    arrests, records = training_arrests(study, scenario), training_records(study, scenario)
    in_areas = records[records["precision"] == AREA]
    if arrests.empty and in_areas.empty:
        raise InputError(
            "Every arrest in the training years was in a healthcare facility or at a repeat place, and those "
            "are left out. Include them, or choose other years."
        )
    points = arrests[["x", "y", "zone", "year", "month", "date", "minute", "place"]].assign(weight=1.0)
    if len(in_areas):
        points = pd.concat([points, spread_over_areas(study, in_areas)], ignore_index=True)
    if scenario.looks_ahead:
        points["weight"] = change_at(study, scenario, points)
        if not points["weight"].any():
            raise InputError("These what-ifs leave no past arrest any weight. Raise one of them above 0.")
    return points
