"""What it costs to allow only some kinds of site."""

from dataclasses import dataclass, replace

import numpy as np

from aed_core.planning.candidates import allowed_sites
from aed_core.planning.plan import Plan
from aed_core.planning.planner import plan_without_twin
from aed_core.scenario import Scenario
from aed_core.study import Study
from aed_core.support.cache import cached


@dataclass(frozen=True)
class HostsCost:
    """Two quick plans for one question: with the chosen kinds of host, and with the study's own candidates."""

    share: float
    unrestricted_share: float
    aeds: int
    unrestricted_aeds: int

    @property
    def lost(self) -> float:
        return self.unrestricted_share - self.share


def hosts_cost(study: Study, scenario: Scenario) -> HostsCost | None:
    """For a resolved scenario; None if it allows every host."""
    return _hosts_cost(study, replace(scenario, effort="quick", time_limit=None)) if scenario.hosts else None


@cached
def _hosts_cost(study: Study, scenario: Scenario) -> HostsCost:
    rules = scenario, replace(scenario, hosts=())
    plans = [plan_without_twin(study, rule) for rule in rules]
    # Quick plans fall short by chance, so each side takes the better of the two plans that it allows.
    chosen, free = (max((plan for plan in plans if _allows(study, rule, plan)), key=_merit) for rule in rules)
    return HostsCost(chosen.modelled_share, free.modelled_share, len(chosen.sites), len(free.sites))


def _allows(study: Study, scenario: Scenario, plan: Plan) -> bool:
    return bool(np.isin(plan.sites["site"], np.flatnonzero(allowed_sites(study, scenario))).all())


def _merit(plan: Plan) -> tuple[bool, float]:
    """The fewest AEDs for a target that is reached, and otherwise the most coverage."""
    return (True, -len(plan.sites)) if plan.proof.reached else (False, plan.modelled_share)
