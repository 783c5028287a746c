"""`solve_mclp` as its callers meet it: published cases, edge cases, limits and cancelling."""

import queue
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import LinearConstraint, milp

from aed_core import InputError, coverage_matrix, solve_mclp
from aed_core.mclp import EFFORTS, engine, greedy_ranking, subproblem, worker_pool
from aed_core.mclp.control import Control

# Greedy takes the middle site first, and the two outer ones are better.
TRAP = np.array([[1, 1, 0, 0, 0], [0, 1, 1, 0, 0], [0, 0, 1, 1, 0]]), [2, 3, 3, 2, 7]


def test_a_hand_worked_case_in_which_greedy_falls_short():
    assert solve_mclp(*TRAP, 2, effort="quick").objective == 8
    solution = solve_mclp(*TRAP, 2)
    assert (sorted(solution.sites), solution.objective, solution.status) == ([0, 2], 10, "optimal")


def test_spopts_published_case(shared_data):
    pairs = pd.read_csv(shared_data / "mclp" / "san_francisco_distances.csv")
    metres = pairs.pivot(index="name", columns="DestinationName", values="distance")
    demand = pairs.groupby("DestinationName")["demand"].first()[metres.columns]
    solution = solve_mclp(metres.to_numpy() <= 5_000, demand, 4)
    assert (solution.objective, solution.status) == (875_247, "optimal")


def test_manhattans_published_optimum(shared_data):
    from benchmarks.instances import manhattan

    solution = solve_mclp(*manhattan(), 50)
    assert 1_153_640 * 0.999 <= solution.objective <= 1_153_640 <= solution.bound


@pytest.mark.parametrize("effort", EFFORTS)
def test_budgets_of_nothing_and_of_more_than_enough(effort):
    nothing, plenty = (solve_mclp(*TRAP, budget, effort=effort) for budget in (0, 10**9))
    assert (len(nothing.sites), nothing.objective, nothing.status) == (0, 0, "optimal")
    assert (plenty.objective, plenty.ceiling, plenty.status) == (10, 10, "optimal")
    assert (plenty.gains > 0).all()


@pytest.mark.parametrize("effort", EFFORTS)
@pytest.mark.parametrize("shape", [(0, 0), (3, 0), (0, 3), (3, 3)])
def test_an_empty_instance(effort, shape):
    solution = solve_mclp(np.zeros(shape), np.ones(shape[1]), 2, effort=effort)
    assert (len(solution.sites), solution.objective, solution.bound, solution.gap) == (0, 0, 0, 0)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"weights": [1, -1, 1, 1, 1]}, "negative"),
        ({"weights": [1, np.nan, 1, 1, 1]}, "NaN"),
        ({"weights": [1, 1]}, "one weight for each"),
        ({"budget": -1}, "0 or more"),
        ({"budget": 1.5}, "whole number"),
        ({"fixed": [3]}, "from 0 to 2"),
        ({"effort": "hard"}, "quick, standard, exact"),
        ({"time_limit": -1}, "time limit"),
    ],
)
def test_bad_input_is_named(change, cause):
    with pytest.raises(InputError, match=cause):
        solve_mclp(**{"coverage": TRAP[0], "weights": TRAP[1], "budget": 2, **change})


def test_one_ranking_answers_every_budget(town):
    coverage, weights = town(500)
    ranking = greedy_ranking(coverage, weights)
    for budget in (0, 7, 40, 500):
        quick = solve_mclp(coverage, weights, budget, effort="quick")
        assert ranking.solution(budget).sites.tolist() == quick.sites.tolist()


def test_standard_effort_repeats_itself_reports_progress_and_uses_pyomo(town, monkeypatch):
    coverage, weights = town(6_000, neighbours=8)
    answers, shares = [], []

    def watched(tasks, control):
        found = worker_pool.solve_tasks(tasks, control)
        answers.extend(found)
        return found

    monkeypatch.setattr(subproblem, "solve_tasks", watched)
    first = solve_mclp(coverage, weights, 400, seed=3, progress=lambda share, _: shares.append(share))
    assert any(0 < answer.bound < np.inf for answer in answers), "HiGHS answered nothing"
    assert shares == sorted(shares) and shares[-1] == 1
    assert first.objective > solve_mclp(coverage, weights, 400, effort="quick").objective
    assert first.gap < 0.005
    assert solve_mclp(coverage, weights, 400, seed=3).sites.tolist() == first.sites.tolist()


def test_progress_follows_the_stages():
    heard = queue.Queue()
    control = Control(progress=lambda share, phrase: heard.put((share, phrase)))

    def solve():
        for phrase, share in (("First", 0.25), ("Second", 0.62)):
            control.stage(0.5, phrase)
            control.advance(0.5)
            while heard.get(timeout=60) != (share, phrase):  # each stage lasts until it has been reported
                pass

    control.run(solve)
    assert heard.get_nowait() == (1, "Done")


@pytest.mark.parametrize("status", ["time_limit", "cancelled"])
def test_a_solve_that_is_cut_short_returns_a_valid_plan(town, status):
    coverage, weights = town(30_000, neighbours=30)
    stop = {"time_limit": 1} if status == "time_limit" else {"cancel": iter([False] * 10 + [True]).__next__}
    solution = solve_mclp(coverage, weights, 900, effort="exact", **stop)
    covered = weights[coverage[solution.sites].sum(axis=0) > 0].sum()
    assert (solution.status, len(solution.sites)) == (status, 900)
    assert solution.bound > solution.objective == pytest.approx(covered)


def test_a_plan_does_not_depend_on_what_was_solved_before(town, monkeypatch):
    coverage, weights = town(1_500, neighbours=6, seed=4)
    reductions, dominators = [], engine.dominators
    monkeypatch.setattr(engine, "dominators", lambda *given: reductions.append(1) or dominators(*given))
    first = solve_mclp(coverage, weights, 120)
    solve_mclp(coverage, weights, 121, seed=1)
    again = solve_mclp(coverage, weights, 120)
    assert (again.sites.tolist(), again.bound) == (first.sites.tolist(), first.bound)
    assert len(reductions) == 1


def test_arrays_that_change_between_solves_are_read_afresh():
    coverage, weights = TRAP[0], np.array(TRAP[1], float)
    assert solve_mclp(coverage, weights, 1).sites.tolist() == [1]
    weights[0] = 9
    assert solve_mclp(coverage, weights, 1).sites.tolist() == [0]
    assert solve_mclp(coverage, weights, 1, fixed=[0]).sites.tolist() == [0, 2]


def test_a_search_that_covers_everything_keeps_no_more_sites_than_that_needs():
    places = np.random.default_rng(0).uniform(0, 1_200, (300, 2))
    coverage, ones = coverage_matrix(places, places, 100), np.ones(300)
    fewest = milp(ones, integrality=ones, constraints=LinearConstraint(coverage.T, lb=1)).fun
    budget = len(solve_mclp(coverage, ones, 300, effort="quick").sites) - 1
    solution = solve_mclp(coverage, ones, budget)
    assert (solution.objective, len(solution.sites)) == (300, round(fewest)) and fewest < budget


def test_pyomos_workers_start_without_scipy():
    """With it, Pyomo would load scipy.stats too."""
    script = (
        "import sys, aed_core.mclp.pyomo_model as model; model.load_pyomo(); print('scipy' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "False\n"
