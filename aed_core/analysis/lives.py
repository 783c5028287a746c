"""From arrests covered to further survivors: a range, on a few stated assumptions."""

from dataclasses import dataclass, fields, replace
from typing import NamedTuple

import numpy as np

from aed_core.access.chance import cover_chance
from aed_core.demand.known_places import is_point, known_arrests
from aed_core.errors import InputError
from aed_core.figures import Figures
from aed_core.planning.candidates import todays_network
from aed_core.planning.formulation import reach_for
from aed_core.planning.intervals import share_estimate
from aed_core.planning.plan import Plan
from aed_core.planning.scoring import walking_rules
from aed_core.scenario import Scenario
from aed_core.study import Study

Range = tuple[float, float]

_MIN_RECORDS = 50
_POLLACK = "Pollack et al., Circulation 2018;137:2104"
_KARLSSON = "Karlsson et al., Copenhagen, 2008 to 2016"
ENTERED = "As entered, so an assumption"


class Factor(NamedTuple):
    label: str
    most: float
    origin: str


FACTORS = {
    "use": Factor(
        "Covered arrests in which the AED is used (%)",
        100,
        "An assumption. The high end is the share of witnessed, shockable arrests near an open AED that a "
        f"bystander shocked ({_KARLSSON}); homes see far less",
    ),
    "shockable": Factor(
        "Of those, with a rhythm that can be shocked (%)",
        100,
        f"The high end is the share among witnessed public arrests ({_POLLACK}); the low end is an assumption",
    ),
    "survival": Factor(
        "Gain in survival from an early shock (points)",
        100,
        f"The high end is 66.5% against 43.0% in witnessed public arrests, not a trial ({_POLLACK}); the low end is "
        "an assumption",
    ),
    "life": Factor("A device's life (years)", 50, "An assumption"),
    "upkeep": Factor("Yearly upkeep (% of a new AED's cost)", 100, "An assumption"),
}


@dataclass(frozen=True)
class LivesAssumptions:
    """Low and high ends, in the units of FACTORS. None leaves one to the registry or the default."""

    use: Range | None = None
    shockable: Range | None = None
    survival: Range | None = None
    life: Range | None = None
    upkeep: Range | None = None

    def __post_init__(self) -> None:
        for name, factor in FACTORS.items():
            ends = getattr(self, name)
            if ends is not None and not (
                0 <= ends[0] <= ends[1] <= factor.most and (name != "life" or ends[0] > 0)
            ):
                raise InputError(
                    f"{factor.label}: give a low and a high end, in that order, from 0 to {factor.most:g}."
                )


_DEFAULTS = LivesAssumptions(
    use=(5, 40), shockable=(15, 60), survival=(10, 23.5), life=(8, 10), upkeep=(5, 15)
)


@dataclass(frozen=True)
class Lives:
    survivors: Range  # a year
    cost_each: Range | None  # infinite at the high end if there may be no further survivor
    assumed: dict[str, tuple[Range, str]]  # by factor: its ends and their origin


def lives(
    study: Study, plan: Plan, on_foot: Figures, entered: LivesAssumptions | None = None
) -> Lives | None:
    """All low ends together and all high ends together. None unless the plan covers more arrests than today.

    Whatever the plan's own measure, lives rest on its `figures_on_foot`: a bystander has to walk.
    """
    extra, gain = on_foot.arrests_per_year, on_foot.gain_interval
    if extra is None or extra <= 0:
        return None
    assumed = lives_assumptions(study, walking_rules(study, plan.scenario), entered or LivesAssumptions())
    use, shockable, survival, life, upkeep = (np.array(assumed[field.name][0]) for field in fields(_DEFAULTS))
    covered = np.full(2, extra)
    if gain and on_foot.basis.yearly:
        covered += (np.array([gain.low, gain.high]) - gain.value) * on_foot.basis.yearly.per_year
    survivors = covered.clip(min=0) * use * shockable * survival / 100**3
    cost_each = None
    if plan.cost and survivors[1] > 0:
        yearly = plan.cost / life[::-1] + plan.bought * (plan.scenario.aed_cost or 0) * upkeep / 100
        cost_each = (
            float(yearly[0] / survivors[1]),
            float(yearly[1] / survivors[0]) if survivors[0] else np.inf,
        )
    return Lives((float(survivors[0]), float(survivors[1])), cost_each, assumed)


def lives_assumptions(
    study: Study, scenario: Scenario, entered: LivesAssumptions
) -> dict[str, tuple[Range, str]]:
    assumed = {name: (getattr(_DEFAULTS, name), factor.origin) for name, factor in FACTORS.items()}
    assumed["use"] = _recorded_use(study, scenario) or assumed["use"]
    return assumed | {name: (ends, ENTERED) for name in FACTORS if (ends := getattr(entered, name))}


def _recorded_use(study: Study, scenario: Scenario) -> tuple[Range, str] | None:
    """Among the arrests that today's AEDs cover. Those far from any AED say nothing of its use."""
    if study.arrests is None:
        return None
    arrests = known_arrests(study)
    known = arrests[arrests["aed_used"].notna() & is_point(arrests)]
    known = known if scenario.healthcare else known[known["place"] != "healthcare"]
    chance = cover_chance(
        todays_network(study), known, replace(reach_for(study, scenario), heights=None, hours=False)
    )
    used = known["aed_used"].to_numpy()[chance > 0]
    if len(used) < _MIN_RECORDS or not (rate := share_estimate(used)):
        return None
    # Fading has taken its share off already, which must not be taken off twice.
    scale = 100 / chance[chance > 0].mean()
    low, high = (round(min(float(end * scale), 100), 1) for end in (rate.low, rate.high))
    registry = "The simulated registry's" if "arrests" in study.simulated_parts else "The registry's own"
    among = f"{len(used):,} arrests in reach of today's AEDs"
    faded = ", less what fading counts already" if scenario.fade else ""
    return (low, high), f"{registry} rate: {rate.value:.1%} of {among}, with its 95% interval{faded}"
