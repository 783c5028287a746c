"""Which of a study's arrests fall in a scenario's training period, and which in its test period."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from aed_core.demand.observed import observed
from aed_core.scenario import Scenario, cached_through
from aed_core.study import Study
from aed_core.support.cache import cached


class Periods(NamedTuple):
    """The arrays have an entry for each of the study's arrests. No arrest is in both periods."""

    in_training: NDArray[np.bool_]
    in_test: NDArray[np.bool_]
    test_name: str  # "2016" or "April 2020 to March 2021"; empty if nothing is held out


@cached_through("arrests")
def periods(study: Study, scenario: Scenario) -> Periods:
    """For a resolved scenario."""
    if study.arrests is None or not study.years:
        return Periods(np.zeros(0, bool), np.zeros(0, bool), "")
    year = study.arrests["year"].to_numpy()
    in_years = np.zeros(len(year), bool)
    if scenario.years:
        in_years = (scenario.years[0] <= year) & (year <= scenario.years[1])
    if not scenario.test_months:
        return Periods(in_years, year == scenario.test_year, str(scenario.test_year or ""))
    latest = observed(study.arrests).latest(scenario.test_months)
    before, within = latest.before_and_within(study.arrests)
    return Periods(in_years & before, within, latest.short_period)


def held_out_period(study: Study, scenario: Scenario) -> str:
    """What a resolved scenario's plan is scored on, in words; empty if it is not tested."""
    return periods(study, scenario.tested).test_name


def has_learnt_from_test(study: Study, planned: Scenario, yardstick: Scenario) -> bool:
    """Whether a plan made by one scenario saw any of the arrests that another holds out."""
    return bool((periods(study, planned).in_training & periods(study, yardstick).in_test).any())


@cached
def observed_months(study: Study) -> int:
    """How many months of records there are to split between training and test."""
    if study.arrests is None or not study.years:
        return 0
    return observed(study.arrests).months
