"""The only door to a study's arrests for planning: training years on one side, the test year on the other."""

from dataclasses import dataclass

import pandas as pd

from aed_core.demand.observed import observed
from aed_core.scenario import Scenario, cached_through
from aed_core.study import COLUMNS, Study
from aed_core.support.cache import cached

_NO_ARRESTS = pd.DataFrame(
    {name: pd.Series(dtype=kind) for name, (kind, _) in {**COLUMNS["arrests"], "zone": ("int64", 0)}.items()}
)

_THIN_YEAR = 0.25  # of the median year's arrests


@dataclass(frozen=True)
class Base:
    """The yearly number of arrests behind every figure "a year". It scales figures, and never a plan."""

    per_year: float
    period: str


def training_arrests(study: Study, scenario: Scenario) -> pd.DataFrame:
    """The arrests that a resolved scenario may learn from."""
    return _between(study, scenario, scenario.years)


def held_out_arrests(study: Study, scenario: Scenario) -> pd.DataFrame:
    year = scenario.test_year
    return _between(study, scenario, None if year is None else (year, year))


@cached_through("arrests")
def yearly_base(study: Study, scenario: Scenario) -> Base | None:
    """The rate in the latest twelve observed months; None without arrests."""
    if study.arrests is None or not study.years:
        return None
    latest = observed(study.arrests).latest(12)
    counted = _between(study, scenario, (study.years[0], study.years[-1]))
    return Base(per_year, latest.period) if (per_year := latest.per_year(counted)) else None


@cached
def substantial_years(study: Study) -> list[int]:
    """The years with enough arrests to be held out, or to be all that a plan learns from, by default."""
    if study.arrests is None or not study.years:
        return []
    counts = study.arrests["year"].value_counts().sort_index()
    counts = counts[counts.index.isin(observed(study.arrests).years)]
    return counts.index[counts >= _THIN_YEAR * counts.median()].tolist()


def _between(study: Study, scenario: Scenario, years: tuple[int, int] | None) -> pd.DataFrame:
    return _selected(study, scenario.through("arrests"), years).copy(deep=False)  # the caller's own to change


@cached
def _selected(study: Study, scenario: Scenario, years: tuple[int, int] | None) -> pd.DataFrame:
    if study.arrests is None or years is None:
        return _NO_ARRESTS
    wanted = study.arrests["year"].between(*years)
    if not scenario.healthcare:
        wanted &= study.arrests["place"] != "healthcare"
    return study.arrests[wanted].reset_index(drop=True)
