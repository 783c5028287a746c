"""The only door to a study's arrests for planning: training years on one side, the test year on the other."""

import pandas as pd

from aed_core.scenario import Scenario
from aed_core.study import COLUMNS, Study

_NO_ARRESTS = pd.DataFrame(
    {name: pd.Series(dtype=kind) for name, (kind, _) in {**COLUMNS["arrests"], "zone": ("int64", 0)}.items()}
)
# With fewer records than this, a late first date or an early last one may be chance, not a part-year.
_ENOUGH_TO_SEE_GAPS = 60


def training_arrests(study: Study, scenario: Scenario) -> pd.DataFrame:
    """The arrests that a resolved scenario may learn from."""
    return _between(study, scenario, scenario.years)


def held_out_arrests(study: Study, scenario: Scenario) -> pd.DataFrame:
    year = scenario.test_year
    return _between(study, scenario, None if year is None else (year, year))


def years_observed(arrests: pd.DataFrame) -> float:
    """How long the records run, with a first or last part-year counted by its months."""
    years = float(arrests["year"].nunique())
    if len(arrests) < _ENOUGH_TO_SEE_GAPS or arrests["date"].isna().any():
        return years
    return years - (arrests["date"].min().month - 1) / 12 - (12 - arrests["date"].max().month) / 12


def arrests_per_year(arrests: pd.DataFrame) -> float | None:
    return len(arrests) / years_observed(arrests) if len(arrests) else None


def _between(study: Study, scenario: Scenario, years: tuple[int, int] | None) -> pd.DataFrame:
    if study.arrests is None or years is None:
        return _NO_ARRESTS
    wanted = study.arrests["year"].between(*years)
    if not scenario.healthcare:
        wanted &= study.arrests["place"] != "healthcare"
    return study.arrests[wanted].reset_index(drop=True)
