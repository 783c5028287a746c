import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from aed_core.mclp import EFFORTS, solve_mclp, solve_relocation, solve_spending

seeds = st.integers(0, 10**6)


@pytest.mark.parametrize("effort", EFFORTS)
@given(seed=seeds, budget=st.integers(0, 6))
def test_eq_1_against_brute_force(small_case, effort, seed, budget):
    case = small_case(seed)
    [fixed] = case.some_sites(2)
    solution = solve_mclp(case.reach, case.weights, budget, fixed, effort)

    case.check(solution, case.optimum(lambda sites: len(sites) <= budget, fixed))
    assert solution.sites[: len(fixed)].tolist() == fixed
    assert len(solution.sites) <= len(fixed) + budget
    gains = solution.gains[len(fixed) :]
    assert (gains > 0).all()
    assert (np.diff(gains) <= 1e-12).all()
    assert effort == "quick" or solution.status == "optimal"


def check_rearrangement(case, solution, fixed, existing, affordable, effort, moves_save=False):
    def allowed(sites):
        moves = len(set(existing) - sites)
        return affordable(max(len(sites - set(existing)) - moves, 0), moves)

    case.check(solution, case.optimum(allowed, fixed))
    assert effort == "quick" or solution.status == "optimal"
    sites = solution.sites.tolist()
    kept = [site for site in existing if site in sites]
    opened, closed = sites[len(fixed) + len(kept) :], set(existing) - set(kept)
    assert sites == fixed + kept + opened
    assert allowed(set(kept + opened))
    assert len(closed) <= len(opened)
    for back in () if moves_save else closed:
        assert not allowed({back, *kept, *opened}), "an addition would have done"
    for site in opened:
        for back in [[], *([site] for site in closed)]:
            assert case.value({*sites, *back} - {site}) < solution.objective - 1e-12, "a pointless change"


@pytest.mark.parametrize("effort", EFFORTS)
@given(seed=seeds, additions=st.integers(0, 2), moves=st.integers(0, 5))
def test_relocation_against_brute_force(small_case, effort, seed, additions, moves):
    case = small_case(seed)
    fixed, existing = case.some_sites(1, 5)
    solution = solve_relocation(case.reach, case.weights, existing, additions, moves, fixed, effort)
    check_rearrangement(case, solution, fixed, existing, lambda n, k: n <= additions and k <= moves, effort)


@pytest.mark.parametrize("effort", EFFORTS)
@given(
    seed=seeds,
    money=st.integers(0, 20),
    addition_cost=st.sampled_from([7, 10, 4, 0]),
    move_cost=st.sampled_from([3, 1, 6, 0, 10]),
    max_moves=st.sampled_from([None, 0, 1, 2]),
)
def test_spending_against_brute_force(small_case, effort, seed, money, addition_cost, move_cost, max_moves):
    def affordable(additions, moves):
        within_limit = max_moves is None or moves <= max_moves
        return within_limit and additions * addition_cost + moves * move_cost <= money

    case = small_case(seed)
    fixed, existing = case.some_sites(1, 5)
    tenths = (money * 0.1, addition_cost * 0.1, move_cost * 0.1)
    solution = solve_spending(case.reach, case.weights, existing, *tenths, max_moves, fixed, effort)
    check_rearrangement(case, solution, fixed, existing, affordable, effort, move_cost < addition_cost)


@pytest.mark.parametrize("effort", ["quick", "standard"])
def test_more_money_buys_no_dearer_plan_of_the_same_coverage(town, effort):
    """Large enough that the search is no proof, and with sums from just enough to far too much."""
    coverage, weights = town(2_500, neighbours=10)
    existing = np.arange(500)

    def cost_of_covering_all(money):
        solution = solve_spending(coverage, weights, existing, money, 100, 15, effort=effort)
        assert solution.objective == pytest.approx(solution.ceiling)
        moved = len(np.setdiff1d(existing, solution.sites))
        return 15 * moved + 100 * (len(np.setdiff1d(solution.sites, existing)) - moved)

    cost = cost_of_covering_all(1e9)
    assert cost_of_covering_all(1.1 * cost) == cost_of_covering_all(2 * cost) == cost


@pytest.mark.parametrize("seed", range(12))
def test_moves_of_idle_sites_are_proven_where_only_the_uncovered_weights_are_whole(small_case, seed):
    case = small_case(seed)
    case.reach[1] = case.reach[2] = case.reach[0]
    case.weights = np.where(case.reach[0], case.random.random(30), 3.0)
    solution = solve_relocation(case.reach, case.weights, [0, 1, 2], 1, 2)
    check_rearrangement(case, solution, [], [0, 1, 2], lambda n, k: n <= 1 and k <= 2, "standard")
