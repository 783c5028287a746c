"""The solver against its targets, beside plain Pyomo + HiGHS and spopt."""

from importlib.util import find_spec

import numpy as np

from aed_core import coverage_matrix, solve_mclp
from aed_core.mclp import Solution, greedy_ranking
from benchmarks.harness import Usage, heading, in_new_process, measuring, row, verdict
from benchmarks.instances import MANHATTAN_OPTIMA, REFERENCE, Points, manhattan, national

# demand, AEDs, least weight, most gap, most seconds, most MB
_TARGETS = (
    ("risk", 2_000, 78_400, 0.0025, 15, 1_000),
    ("rate", 2_000, 75_900, 0.005, 25, np.inf),
    ("expected", 2_000, 83_000, 0.005, 25, np.inf),
    ("history", 2_000, 9_391 * 0.9995, np.inf, np.inf, np.inf),
    ("history", 500, 4_282 * 0.9995, np.inf, np.inf, np.inf),
)
_BASELINE_SECONDS = 120
_DISTRICT = {"demand_points": 3_739, "sites": 927}


def ours(points: Points, budget: int, effort: str = "standard") -> tuple[Solution, Usage]:
    """From coordinates to a plan, with the compiled code loaded and Pyomo's workers started."""
    _warm_up()
    with measuring() as usage:
        solution = solve_mclp(points.coverage(), points.weights, budget, effort=effort)
    return solution, usage


def plain_pyomo(points: Points, budget: int) -> tuple[float | None, Usage]:
    from benchmarks.baselines import whole_pyomo

    _warm_up()
    with measuring() as usage:
        covered = whole_pyomo(points.coverage(), points.weights, budget, _BASELINE_SECONDS)
    return covered, usage


def spopt(points: Points, budget: int) -> tuple[float, Usage]:
    from benchmarks.baselines import with_spopt

    with measuring() as usage:
        covered = with_spopt(points, budget)
    return covered, usage


def standard_effort() -> None:
    heading("Standard effort", "demand", "AEDs", "greedy", "covered", "proven gap", "s", "MB", "target")
    for name, budget, least, gap, seconds, megabytes in _TARGETS:
        points = national(name)
        found, usage = in_new_process(ours, points, budget)
        met = (found.objective >= least, found.gap <= gap, usage.seconds <= seconds, usage.peak <= megabytes)
        greedy = solve_mclp(points.coverage(), points.weights, budget, effort="quick").objective
        figures = (f"{greedy:,.0f}", f"{found.objective:,.0f}", f"{found.gap:.2%}", *_cost(usage))
        row(name, f"{budget:,}", *figures, verdict(*met) if REFERENCE.is_dir() else "none on the demo")


def against_others() -> None:
    heading("Beside other tools", "case", "other tool", "its plan", "its s", "our plan", "our s", "ratio")
    district = national("expected").district(**_DISTRICT)
    cases = [
        ("history, 2,000 AEDs, exact", national("history"), 2_000, "exact", plain_pyomo),
        ("history, 500 AEDs, exact", national("history"), 500, "exact", plain_pyomo),
        ("risk, 2,000 AEDs, standard", national("risk"), 2_000, "standard", plain_pyomo),
        (
            f"{len(district.sites)} x {len(district.demand):,} district, 150 AEDs, exact",
            district,
            150,
            "exact",
            spopt,
        ),
    ]
    for title, points, budget, effort, other in cases:
        tool = "spopt" if other is spopt else "whole Pyomo + HiGHS"
        if other is spopt and find_spec("spopt") is None:
            row(title, "spopt is not installed", *[""] * 5)
            continue
        found, usage = in_new_process(ours, points, budget, effort)
        theirs, their_usage = in_new_process(other, points, budget)
        their_plan = ("none" if theirs is None else f"{theirs:,.0f}", f"{their_usage.seconds:.1f}")
        our_plan = (f"{found.objective:,.0f}, {found.status}", f"{usage.seconds:.2f}")
        row(title, tool, *their_plan, *our_plan, f"{their_usage.seconds / usage.seconds:.1f}")


def published_optima() -> None:
    heading("Manhattan, standard effort", "sites", "published optimum", "covered", "short by", "s", "target")
    coverage, weights = manhattan()
    for budget, optimum in MANHATTAN_OPTIMA.items():
        with measuring() as usage:
            found = solve_mclp(coverage, weights, budget)
        short = 1 - found.objective / optimum
        figures = (f"{optimum:,}", f"{found.objective:,.0f}", f"{short:.3%}", f"{usage.seconds:.1f}")
        row(budget, *figures, verdict(short <= 0.001, usage.seconds <= 20))


def scale() -> None:
    heading("Scale", "case", "proven gap", "s", "MB", "target")
    points = national("expected")
    points = Points(points.sites, np.resize(points.demand, (100_000, 2)), np.resize(points.weights, 100_000))
    with measuring() as usage:
        greedy_ranking(points.coverage(), points.weights)
    title = f"coordinates to a whole greedy curve, {len(points.demand):,} demand points"
    row(title, "", f"{usage.seconds:.2f}", "", verdict(usage.seconds <= 1.5))
    found, one = in_new_process(ours, national("risk"), 2_000)
    row("risk, 2,000 AEDs", f"{found.gap:.2%}", *_cost(one), "")
    found, ten = in_new_process(ours, national("risk").side_by_side(10), 20_000)
    time, memory = ten.seconds / one.seconds, ten.peak / one.peak
    costs = (f"{ten.seconds:.1f} ({time:.1f} times)", f"{ten.peak:,.0f} ({memory:.1f} times)")
    row(
        "ten of those side by side, 20,000 AEDs", f"{found.gap:.2%}", *costs, verdict(max(time, memory) <= 12)
    )


def main() -> None:
    _warm_up()
    standard_effort()
    if REFERENCE.is_dir():
        published_optima()
    scale()
    against_others()


def _cost(usage: Usage) -> tuple[str, str]:
    return f"{usage.seconds:.1f}", f"{usage.peak:,.0f}"


def _warm_up() -> None:
    spots = np.random.default_rng(0).uniform(0, 2_000, (6_000, 2)) * 3
    solve_mclp(coverage_matrix(spots, spots, 100), np.ones(len(spots)), 300)
