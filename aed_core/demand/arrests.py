"""The only door to a study's arrests for planning: training on one side, the test on the other."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from aed_core.demand.known_places import at_facility, is_point, known_arrests, mark_at, place_at
from aed_core.demand.observed import observed
from aed_core.demand.periods import periods
from aed_core.demand.repeat_places import find_repeat_places
from aed_core.figures import Base
from aed_core.scenario import Scenario, cached_through
from aed_core.study import COLUMNS, Study
from aed_core.support.cache import cached

_NO_ARRESTS = pd.DataFrame(
    {name: pd.Series(dtype=kind) for name, (kind, _) in {**COLUMNS["arrests"], "zone": ("int64", 0)}.items()}
)
_NO_PLACES = _NO_ARRESTS[["x", "y"]].assign(arrests=0, expected=0.0, is_public=False, mark="")

_THIN_YEAR = 0.25  # of the median year's arrests


class _Records(NamedTuple):
    training: pd.DataFrame
    held_out: pd.DataFrame
    training_at_points: pd.DataFrame
    held_out_at_points: pd.DataFrame


def training_records(study: Study, scenario: Scenario) -> pd.DataFrame:
    """All that a resolved scenario may learn from, however roughly they are located."""
    return _records(study, scenario).training.copy(deep=False)


def training_arrests(study: Study, scenario: Scenario) -> pd.DataFrame:
    """Those of the training records that are located at a point."""
    return _records(study, scenario).training_at_points.copy(deep=False)


def held_out_records(study: Study, scenario: Scenario) -> pd.DataFrame:
    return _records(study, scenario).held_out.copy(deep=False)


def held_out_arrests(study: Study, scenario: Scenario) -> pd.DataFrame:
    """The arrests that a plan is scored on. One that is not located at a point has no distance to an AED."""
    return _records(study, scenario).held_out_at_points.copy(deep=False)


@cached_through("arrests")
def repeat_places(study: Study, scenario: Scenario) -> pd.DataFrame:
    """Every repeat place of the training years, with its `mark`.

    They are found as if nothing were marked, so that the list stays the same while an official works through it.
    """
    rows = _training(study, scenario).index
    if study.arrests is None or rows.empty:
        return _NO_PLACES
    arrests = study.arrests[~at_facility(study)]
    arrests = _at_points(arrests[arrests.index.isin(rows) & (arrests["place"] != "healthcare")])
    places = find_repeat_places(study, arrests)
    return places.assign(mark=mark_at(study, places))


@cached_through("arrests")
def unsettled_places(study: Study, scenario: Scenario) -> pd.DataFrame:
    """The repeat places that neither an official nor the registry has explained."""
    places = repeat_places(study, scenario)
    return places[(places["mark"] == "") & ~places["is_public"]]


@cached_through("arrests")
def yearly_base(study: Study, scenario: Scenario) -> Base | None:
    """The rate in the latest twelve observed months; None without arrests."""
    if study.arrests is None or not study.years:
        return None
    latest = observed(study.arrests).latest(12)
    counted = _counted(study, scenario, known_arrests(study))
    return Base(per_year, latest.period) if (per_year := latest.per_year(counted)) else None


@cached
def substantial_years(study: Study) -> list[int]:
    """The years with enough arrests to be held out, or to be all that a plan learns from, by default."""
    if study.arrests is None or not study.years:
        return []
    counts = study.arrests["year"].value_counts().sort_index()
    counts = counts[counts.index.isin(observed(study.arrests).years)]
    return counts.index[counts >= _THIN_YEAR * counts.median()].tolist()


@cached_through("arrests")
def _records(study: Study, scenario: Scenario) -> _Records:
    """One page asks about twenty times; each caller gets a copy that it may change."""
    training = _counted(study, scenario, _training(study, scenario))
    held_out = _counted(study, scenario, _held_out(study, scenario))
    return _Records(training, held_out, _at_points(training), _at_points(held_out))


def _training(study: Study, scenario: Scenario) -> pd.DataFrame:
    return _rows(study, periods(study, scenario).in_training)


def _held_out(study: Study, scenario: Scenario) -> pd.DataFrame:
    return _rows(study, periods(study, scenario).in_test)


def _rows(study: Study, wanted: NDArray[np.bool_]) -> pd.DataFrame:
    """Indexed by their rows in the study."""
    if not wanted.any():
        return _NO_ARRESTS
    arrests = known_arrests(study)
    return arrests[wanted[arrests.index]]


def _counted(study: Study, scenario: Scenario, arrests: pd.DataFrame) -> pd.DataFrame:
    """Without those that the scenario leaves out. The table is the caller's own to change."""
    if not scenario.healthcare:
        arrests = arrests[arrests["place"] != "healthcare"]
    if scenario.skip_repeat_places:
        at_repeat_place = place_at(unsettled_places(study, scenario), arrests) >= 0
        arrests = arrests[~(at_repeat_place & is_point(arrests))]
    return arrests.reset_index(drop=True)


def _at_points(arrests: pd.DataFrame) -> pd.DataFrame:
    at_point = is_point(arrests)
    return arrests if at_point.all() else arrests[at_point].reset_index(drop=True)
