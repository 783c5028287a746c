"""What is timed inside each version's own process. It uses only the public API, which both versions have."""

import time
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import aed_core
from aed_core import Scenario, coverage_matrix, load_study, make_plan, solve_mclp
from aed_core.cli import main
from benchmarks.harness import measuring

FIRST_AEDS = 400  # the plan that is on the page before any wait is timed


class Timed(NamedTuple):
    seconds: float
    covered: float
    gap: float
    sites: int
    megabytes: float = 0.0


def product_folder() -> Path:
    return Path(aed_core.__file__).resolve().parents[1]


def build_singapore(source: Path) -> None:
    assert main(["build", "singapore-2015", "--from", str(source)]) == 0


def timed_plans(study_name: str, cases: list[dict[str, Any]]) -> list[Timed]:
    """Each plan with its instance at hand, as after a move of the slider: a plan of another size has been made."""
    study, results, prepared = load_study(study_name), [], set()
    _load_solver()
    make_plan(study, Scenario(aeds=5, move=5, effort="quick"))  # loads the compiled code for moves
    for choices in cases:
        scenario = Scenario(**choices)
        if scenario.question == "place":
            first = replace(scenario, aeds=FIRST_AEDS)
        else:
            first = Scenario(
                aeds=FIRST_AEDS,
                keep_existing=scenario.question in ("move", "spend") or scenario.keep_existing,
            )
        if first not in prepared:
            make_plan(study, first)
            prepared = {first}
        started = time.perf_counter()
        plan = make_plan(study, scenario)
        seconds = time.perf_counter() - started
        results.append(Timed(seconds, plan.proof.objective, plan.proof.gap or 0.0, len(plan.sites)))
    return results


def timed_solve(
    sites: NDArray[np.float64],
    demand: NDArray[np.float64],
    weights: NDArray[np.float64],
    radius: float,
    aeds: int,
) -> Timed:
    """From coordinates to a plan, with nothing of the instance at hand."""
    _load_solver()
    with measuring() as usage:
        found = solve_mclp(coverage_matrix(sites, demand, radius), weights, aeds)
    return Timed(usage.seconds, found.objective, found.gap, len(found.sites), usage.peak)


def _load_solver() -> None:
    """A small solve loads the compiled code and starts Pyomo."""
    spots = np.random.default_rng(0).uniform(0, 3_000, (1_000, 2))
    solve_mclp(coverage_matrix(spots, spots, 100), np.ones(len(spots)), 60)
