import pytest
from hypothesis import given
from hypothesis import strategies as st

from aed_core.mclp import EFFORTS, solve_target


@pytest.mark.parametrize("effort", EFFORTS)
@given(seed=st.integers(0, 10**6), share=st.sampled_from([0.8, 0.9, 0.7, 0.5, 1.0, 1.2, 0.0]))
def test_fewest_sites_against_brute_force(small_case, effort, seed, share):
    case = small_case(seed)
    [fixed] = case.some_sites(2)
    ceiling = case.value(range(10))
    goal = min(share, 1) * ceiling * (1 - 1e-12)
    fewest = next(len(sites) for sites in case.subsets(fixed) if case.value({*sites, *fixed}) >= goal)

    result = solve_target(case.reach, case.weights, share * ceiling, fixed, effort)

    count = len(result.solution.sites) - len(fixed)
    assert result.reached == (share <= 1)
    assert case.value(result.solution.sites) >= goal
    assert result.at_least <= fewest <= count
    assert effort == "quick" or result.at_least == count
    case.check(result.solution, case.optimum(lambda sites: len(sites) <= count, fixed))
