"""How well a network would have done on arrests that it was not planned on."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from aed_core.access.chance import cover_chance
from aed_core.demand.arrests import Base, held_out_arrests, yearly_base
from aed_core.demand.yearly import yearly_points
from aed_core.errors import InputError
from aed_core.planning.formulation import reach_for, todays_network
from aed_core.planning.plan import Plan
from aed_core.planning.planner import demand_share, todays_share
from aed_core.scenario import Scenario
from aed_core.study import Study
from aed_core.support.cache import cached

_Z95 = 1.959963984540054


@dataclass(frozen=True)
class Estimate:
    """A share, or a difference of two, with its 95% interval."""

    value: float
    low: float
    high: float

    @property
    def within_noise(self) -> bool:
        return self.low <= 0 <= self.high


@dataclass(frozen=True)
class Evaluation:
    """A plan beside today's network. The estimates are None without held-out arrests."""

    train: float
    today_train: float
    test: Estimate | None
    today_test: Estimate | None
    gain: Estimate | None
    test_arrests: int
    base: Base | None
    covered_per_year: float | None  # by the held-out year if there is one, or else as modelled
    today_per_year: float | None
    walk_test: Estimate | None = None  # on foot, where the study has streets
    walk_train: float | None = None  # only for a plan made on foot, or with no held-out arrests
    walk_today: float | None = None  # today's AEDs on foot, on the held-out arrests if there are any

    @property
    def on_foot(self) -> float | None:
        """The share covered on foot: of the held-out arrests if there are any, or else as modelled."""
        return self.walk_test.value if self.walk_test else self.walk_train

    @property
    def arrests_per_year(self) -> float | None:
        return self.base.per_year if self.base else None

    @property
    def extra_per_year(self) -> float | None:
        """Arrests a year covered beyond today's."""
        covered, today = self.covered_per_year, self.today_per_year
        return None if covered is None or today is None else covered - today

    def cost_per_extra_arrest(self, cost: float | None) -> float | None:
        """The outlay for each additional arrest covered every year; None if none is."""
        extra = self.extra_per_year
        return cost / extra if cost is not None and extra is not None and extra > 0 else None


def evaluate(study: Study, plan: Plan) -> Evaluation:
    """Score a plan beside today's AEDs.

    Parameters
    ----------
    study
        The study that the plan was made for.
    plan
        From `make_plan`.

    Returns
    -------
    Evaluation
        Shares from 0 to 1. `train` and `today_train` are of the modelled demand. `test`, `today_test`, `gain`
        and `walk_test` are of the `test_arrests` held-out arrests; each has `value`, `low` and `high`, or is None.

    Raises
    ------
    InputError
        If the study's data has changed since the plan was made.
    """
    if plan.study_digest != study.digest:
        raise InputError("This plan was made for other data. Plan again on the study as it is now.")
    return _scores(study, plan)


@cached  # several parts of one page ask
def _scores(study: Study, plan: Plan) -> Evaluation:
    scenario = plan.scenario
    planned = held_out_chances(study, scenario, plan.network)
    today = _todays_chances(study, scenario.through("reach"))
    train, test = plan.modelled_share, share_estimate(planned)
    walk_test, walk_train = (test, train) if scenario.walk else score_on_foot(study, scenario, plan.network)
    return Evaluation(
        train=train,
        today_train=todays_share(study, scenario),
        test=test,
        today_test=share_estimate(today),
        gain=paired_estimate(planned, today),
        test_arrests=len(planned),
        base=yearly_base(study, scenario),
        covered_per_year=covered_per_year(study, scenario, plan.network, planned),
        today_per_year=covered_per_year(study, scenario, todays_network(study, scenario), today),
        walk_test=walk_test,
        walk_train=walk_train,
        walk_today=None if study.streets is None else _today_on_foot(study, scenario.through("reach")),
    )


def score_on_foot(
    study: Study, scenario: Scenario, network: pd.DataFrame
) -> tuple[Estimate | None, float | None]:
    """The held-out share, or with no such arrests the modelled one; neither without streets."""
    if study.streets is None:
        return None, None
    walking = replace(scenario, walk=True)
    test = share_estimate(held_out_chances(study, walking, network))
    return test, None if test else demand_share(study, walking, network)


@cached
def _todays_chances(study: Study, scenario: Scenario) -> NDArray[np.float64]:
    return held_out_chances(study, scenario, todays_network(study, scenario))


def _today_on_foot(study: Study, scenario: Scenario) -> float:
    walking = replace(scenario, walk=True)
    chances = _todays_chances(study, walking)
    return float(chances.mean()) if len(chances) else todays_share(study, walking)


def covered_per_year(
    study: Study, scenario: Scenario, network: pd.DataFrame, held_out: NDArray[np.float64] | None = None
) -> float | None:
    """Arrests a year that a network covers. Its `held_out` chances, if they are at hand, save the work."""
    if (points := yearly_points(study, scenario)) is None:
        return None
    if held_out is None or not len(held_out):
        held_out = cover_chance(network, points, reach_for(study, scenario))
    return float((points["weight"] * held_out).sum())


def held_out_chances(study: Study, scenario: Scenario, network: pd.DataFrame) -> NDArray[np.float64]:
    """For each arrest of the test year, the chance that the network covers it."""
    return cover_chance(network, held_out_arrests(study, scenario), reach_for(study, scenario))


def share_estimate(chances: NDArray[np.float64]) -> Estimate | None:
    """The mean with Wilson's interval, which errs on the wide side when chances lie between 0 and 1."""
    count = len(chances)
    if not count:
        return None
    share, pull = float(np.mean(chances)), _Z95**2 / count
    middle = (share + pull / 2) / (1 + pull)
    margin = float(np.sqrt(pull * share * (1 - share) + pull**2 / 4) / (1 + pull))
    return Estimate(share, max(min(middle - margin, share), 0.0), min(max(middle + margin, share), 1.0))


def paired_estimate(first: NDArray[np.float64], second: NDArray[np.float64]) -> Estimate | None:
    """First minus second on the same arrests.

    One made-up win for each side (Bonett and Price's adjustment) keeps the interval honest when the two
    differ on only a few arrests.
    """
    if not len(first):
        return None
    differences = np.asarray(first, dtype=float) - second
    padded = np.append(differences, [1.0, -1.0])
    middle, margin = float(padded.mean()), _Z95 * float(padded.std() / np.sqrt(len(padded)))
    return Estimate(float(differences.mean()), max(middle - margin, -1.0), min(middle + margin, 1.0))
