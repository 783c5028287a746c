"""What it costs to allow only some kinds of site."""

from dataclasses import dataclass, replace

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
    return _hosts_cost(study, replace(scenario, effort="quick", time_limit=None)) if scenario.hosts else None


@cached
def _hosts_cost(study: Study, scenario: Scenario) -> HostsCost:
    plans = plan_without_twin(study, scenario), plan_without_twin(study, replace(scenario, hosts=()))
    share, unrestricted = (plan.proof.objective / plan.proof.total for plan in plans)
    return HostsCost(share, unrestricted, len(plans[0].sites), len(plans[1].sites))
