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
from aed_core.scenario import Scenario, cached_through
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
class Score:
    """A plan beside today's AEDs, under one way of measuring. The estimates are None without held-out arrests."""

    on_foot: bool
    share: float  # of the held-out arrests if there are any, or else of the modelled demand
    today_share: float
    test: Estimate | None
    today_test: Estimate | None
    gain: Estimate | None
    extra_per_year: float | None  # arrests covered beyond today's; None if the study has no arrests

    def cost_per_extra_arrest(self, cost: float | None) -> float | None:
        """The outlay for each additional arrest covered every year; None if none is."""
        extra = self.extra_per_year
        return cost / extra if cost is not None and extra is not None and extra > 0 else None


@dataclass(frozen=True)
class Evaluation(Score):
    """A plan's score under its own rules, and all else that is known of how well it does."""

    train: float
    today_train: float
    test_arrests: int
    base: Base | None
    street: Score  # on foot wherever the study has streets: what costs and lives rest on

    @property
    def walk_test(self) -> Estimate | None:
        return self.street.test if self.street.on_foot else None

    @property
    def walk_train(self) -> float | None:
        """The modelled share on foot: only for a plan made on foot, or with no held-out arrests."""
        if self.on_foot:
            return self.train
        return self.street.share if self.street.on_foot and self.test is None else None

    @property
    def arrests_per_year(self) -> float | None:
        return self.base.per_year if self.base else None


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
        For a plan that is ready to build, those are the figures of its twin, which never saw these arrests.

    Raises
    ------
    InputError
        If the study's data has changed since the plan was made.
    """
    if plan.study_digest != study.digest:
        raise InputError("This plan was made for other data. Plan again on the study as it is now.")
    return _evaluation(study, plan)


@cached  # several parts of one page ask
def _evaluation(study: Study, plan: Plan) -> Evaluation:
    scenario, network = plan.tested.scenario, plan.tested.network
    own = score(study, scenario, network, plan.modelled_share)
    walking = street_rule(study, scenario)
    street = own if walking is scenario else score(study, walking, network)
    return Evaluation(
        **vars(own),
        train=plan.modelled_share,
        today_train=todays_share(study, plan.scenario),
        test_arrests=len(held_out_arrests(study, scenario)),
        base=yearly_base(study, scenario),
        street=street,
    )


def street_rule(study: Study, scenario: Scenario) -> Scenario:
    """The same choices measured on foot, if the study has streets."""
    return scenario if scenario.walk or study.streets is None else replace(scenario, walk=True)


def score(study: Study, scenario: Scenario, network: pd.DataFrame, modelled: float | None = None) -> Score:
    """Score any network. Its `modelled` share, if that is at hand, saves working it out."""
    chances, today = held_out_chances(study, scenario, network), _todays_chances(study, scenario)
    if len(chances):
        share = float(chances.mean())
    else:
        share = demand_share(study, scenario, network) if modelled is None else modelled
    covered = covered_per_year(study, scenario, network, chances)
    covered_today = covered_per_year(study, scenario, todays_network(study, scenario), today)
    return Score(
        on_foot=scenario.walk,
        share=share,
        today_share=todays_score(study, scenario),
        test=share_estimate(chances),
        today_test=share_estimate(today),
        gain=paired_estimate(chances, today),
        extra_per_year=None if covered is None or covered_today is None else covered - covered_today,
    )


def todays_score(study: Study, scenario: Scenario) -> float:
    """The share that today's AEDs cover: of the held-out arrests if there are any, or else as modelled."""
    chances = _todays_chances(study, scenario)
    return float(chances.mean()) if len(chances) else todays_share(study, scenario)


@cached_through("reach")
def _todays_chances(study: Study, scenario: Scenario) -> NDArray[np.float64]:
    return held_out_chances(study, scenario, todays_network(study, scenario))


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
    """For each held-out arrest, the chance that the network covers it."""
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
