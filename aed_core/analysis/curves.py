"""Coverage against the number of AEDs, and the families of curves that the paper draws."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from aed_core.demand.arrests import held_out_arrests, training_arrests, training_records
from aed_core.demand.known_places import known_arrests
from aed_core.demand.periods import periods
from aed_core.planning.plan import Plan
from aed_core.planning.planner import make_plan, ranking_for
from aed_core.planning.resolve import resolve
from aed_core.planning.scoring import plan_figures
from aed_core.scenario import MAX_AEDS, METHODS, PAPER, Scenario
from aed_core.study import Study
from aed_core.support.workers import Progress

Point = dict[str, float | int | str | None]
PAPER_RISK = "Risk as in the paper"
SAMPLE_PRESETS = (5_000, 10_000, 100_000)
_WINDOWS = 6
_STEPS = (1, 2, 4, 6, 8, 12, 16, 20, 26, 32, 40, 48)  # a curve's numbers of AEDs, in units
_UNITS = (1, 2, 5, 10, 25, 50, 100, 250)
_ROUND_NUMBERS = (5, 10, 20, 50, 100, 200, 500, 1_000, 2_000)
_RESIDENTS_FOR_AN_AED, _ARRESTS_FOR_AN_AED = 5_000, 4  # the second is a year's, where there is no census
_OVERSHOOT = 1.2  # a curve may run this far beyond the number asked for, to end on a round one
_BEYOND_FLAT = 1.5  # a family runs to this many times the number at which it goes flat


def curve(
    study: Study, scenario: Scenario, budgets: Sequence[int], progress: Progress | None = None
) -> list[Point]:
    """One point for each number of AEDs, solved with the scenario's effort."""
    points = []
    for done, budget in enumerate(budgets):
        if progress:
            progress(done / len(budgets), f"Planning {budget:,} AEDs")
        points.append(_point(study, make_plan(study, replace(scenario, aeds=budget))))
    return points


def _point(study: Study, plan: Plan) -> Point:
    test = plan_figures(study, plan).planned_interval
    return {
        "aeds": plan.scenario.aeds,
        "placed": len(plan.sites),
        "train_coverage": plan.modelled_share,
        "test_coverage": test.value if test else None,
        "test_low": test.low if test else None,
        "test_high": test.high if test else None,
        "objective": plan.proof.objective,
        "bound": plan.proof.bound,
        "gap": plan.proof.gap,
        "status": plan.proof.status,
        "effort": plan.scenario.effort,
    }


def plain_placing(scenario: Scenario, effort: str = "quick") -> Scenario:
    """The scenario's demand, reach and kinds of host, placing AEDs from nothing."""
    return replace(scenario.through("reach"), hosts=scenario.hosts, effort=effort)


def usual_budgets(study: Study, most: float = MAX_AEDS) -> list[int]:
    """Round numbers of AEDs, dense at the start, up to about as many as the study could use."""
    most = min(len(study.candidates) / 2, most, MAX_AEDS)
    unit = max((size for size in _UNITS if size * _STEPS[-1] <= most * _OVERSHOOT), default=1)
    return [0, *(unit * step for step in _STEPS)]


def suggested_aeds(study: Study) -> int:
    """A round number of AEDs for a first look, in keeping with the size of the place."""
    if study.residents.any():
        wanted = study.residents.sum() / _RESIDENTS_FOR_AN_AED
    else:
        wanted = (
            (0 if study.arrests is None else len(study.arrests))
            / max(len(study.years), 1)
            / _ARRESTS_FOR_AN_AED
        )
    return min(_ROUND_NUMBERS, key=lambda number: abs(np.log(number / max(wanted, 1))))


def family_budgets(study: Study, family: Iterable[Scenario]) -> list[int]:
    """The usual budgets, ending not far beyond the number at which the last of these curves goes flat."""
    flat_from = max(len(ranking_for(study, resolve(study, member)).sites) for member in family)
    return usual_budgets(study, _BEYOND_FLAT * flat_from)


def method_family(study: Study, scenario: Scenario, paper: bool = True) -> dict[str, Scenario]:
    """Each method on the same years (the paper's Fig. 6), with the risk method also as the paper has it."""
    family = {}
    has_history = bool(periods(study, scenario).in_training.any())
    for method in study.methods:
        if method == "risk" or has_history:
            family[METHODS[method]] = replace(scenario, method=method)
    if paper and "risk" in study.methods:
        family[PAPER_RISK] = replace(scenario, method="risk", age_curve=(), **PAPER)
    return family


def window_family(study: Study, scenario: Scenario) -> dict[str, Scenario]:
    """Past arrests from the last one to six training years (Fig. 4)."""
    years = sorted(training_records(study, scenario)["year"].unique())[::-1][:_WINDOWS]
    return {
        str(first) if first == years[0] else f"{first}–{years[0]}": replace(
            scenario, method="historical", years=(int(first), int(years[0]))
        )
        for first in years
    }


def sample_family(study: Study, scenario: Scenario) -> dict[str, Scenario]:
    """The risk method with more and more artificial arrests (Fig. 5)."""
    if "risk" not in study.methods:
        return {}
    return {
        f"Risk, sample of {size:,}" if size else "Risk, no sampling": replace(
            scenario, method="risk", samples=size
        )
        for size in (*SAMPLE_PRESETS, 0)
    }


def years_and_samples_family(study: Study, scenario: Scenario) -> dict[str, Scenario]:
    """Both of those on one pair of axes: how much history is worth, against how large a sample."""
    windows = {f"Arrests of {years}": member for years, member in window_family(study, scenario).items()}
    return windows | sample_family(study, scenario)


def crossover(budgets: Sequence[int], leader: Sequence[float], chaser: Sequence[float]) -> float | None:
    """Where `chaser`, having been behind, gets ahead for good; on a straight line between two budgets."""
    lead = np.asarray(chaser, dtype=float) - np.asarray(leader, dtype=float)
    behind = np.flatnonzero(lead < 0)
    if not len(behind) or lead[-1] <= 0:
        return None
    last = behind[-1]
    return float(np.interp(0, lead[last : last + 2], budgets[last : last + 2]))


def arrests_by_year(study: Study) -> pd.DataFrame:
    """The paper's Table 1: cases for each year, by group where it is recorded."""
    arrests = known_arrests(study)
    table = pd.DataFrame({"All cases": arrests.groupby("year").size()})
    if (arrests["group"] != "").any():
        table = table.join(pd.crosstab(arrests["year"], arrests["group"].replace("", "Not recorded")))
    if (in_care := arrests["place"] == "healthcare").any():
        table["In healthcare facilities"] = in_care.groupby(arrests["year"]).sum()
    return table.rename_axis(index="Year", columns=None)


def similarity(study: Study, scenario: Scenario) -> float | None:
    """The paper's Table 2: the share of test arrests at an address that had a training arrest."""
    scenario = resolve(study, scenario)
    test, train = (
        pd.MultiIndex.from_frame(arrests(study, scenario)[["x", "y"]].round())
        for arrests in (held_out_arrests, training_arrests)
    )
    return float(test.isin(train).mean()) if len(test) else None
