"""Each step of the solver on its own, against brute force or recomputation."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from aed_core.mclp.budget import Budget, Tariff
from aed_core.mclp.control import Control
from aed_core.mclp.crossover import crossover
from aed_core.mclp.lagrangian import Prices, relax
from aed_core.mclp.open_sites import open_sites, sweep, toggle
from aed_core.mclp.problem import read_problem
from aed_core.mclp.pyomo_model import build_model
from aed_core.mclp.reduction import dominators, restricted
from aed_core.mclp.set_cover import full_cover

seeds = st.integers(0, 10**6)


def instance_of(case):
    return read_problem(case.reach, case.weights, ()).instance


@given(seed=seeds, count=st.integers(1, 4))
def test_reduction_keeps_the_optimum(small_case, seed, count):
    case = small_case(seed)
    case.reach[9] = case.reach[0] & (case.random.random(30) < 0.7)  # one site that another outdoes
    instance = instance_of(case)
    needed = np.flatnonzero(dominators(instance, Control()) == np.arange(10))
    reduced = restricted(instance, needed)
    assert reduced.n_sites < 10
    plans = [sites for sites in case.subsets() if len(sites) <= count and sites <= set(range(len(needed)))]
    best = max(reduced.value(np.array(sorted(sites), np.int64)) for sites in plans)
    assert best == pytest.approx(case.optimum(lambda sites: len(sites) <= count))


@given(seed=seeds, count=st.integers(1, 4))
def test_any_prices_bound_the_optimum_and_rule_out_no_best_plan(small_case, seed, count):
    case = small_case(seed)
    instance = instance_of(case)
    budget = Budget.of_moves(instance.existing, count)
    optimum = case.optimum(lambda sites: len(sites) <= count)
    best = [sites for sites in case.subsets() if len(sites) <= count and case.value(sites) == optimum]
    found, _ = relax(instance, budget, np.arange(count), 1e7, Control())
    for prices in (found, Prices.of(instance, instance.weights * case.random.random(30))):
        assert prices.bound(budget) >= optimum * (1 - 1e-9)
        possible, certain = prices.possible_and_certain_sites(budget, optimum * (1 - 1e-9))
        for sites in best:
            assert set(np.flatnonzero(certain)) <= sites <= set(np.flatnonzero(possible))


@given(seed=seeds)
def test_incremental_state_equals_recomputation(small_case, seed):
    case = small_case(seed)
    instance = instance_of(case)
    opened = open_sites(instance, np.zeros(0, np.int64))
    for site in case.random.integers(0, 10, 25):
        toggle(instance, opened, site)
    max_kept, heat = np.zeros(len(opened.sites) + 1, np.int64), np.full(5, case.weights.mean())
    sweep(instance, opened, np.arange(10), max_kept, heat, 0.0, seed, np.zeros(10, bool), np.inf)

    sites = set(opened.sites)
    assert opened.depth.tolist() == case.reach[opened.sites].sum(axis=0).tolist()
    assert opened.loss[10] == pytest.approx(case.value(range(10)) - case.value(sites))
    losses = [case.value(sites) - case.value(sites - {site}) for site in range(10)]
    assert opened.loss[:10] == pytest.approx(losses)
    assert set(opened.members[0, : opened.n_open[0]]) == sites


def test_the_pyomo_model_is_eq_1_and_starts_from_the_given_plan():
    instance = read_problem([[1, 1, 0], [0, 1, 1]], [5, 2, 3], ()).instance
    model = build_model(instance, Budget.of_moves(instance.existing, 1), np.array([1]))
    assert [site.value for site in model.open.values()] == [0, 1]
    assert str(model.weight.expr) == "5.0*covered[0] + 2.0*covered[1] + 3.0*covered[2]"
    assert str(model.reach[1].expr).split() == ["covered[1]", "<=", "open[0]", "+", "open[1]"]
    assert str(model.budget[1].expr).split() == ["open[0]", "+", "open[1]", "<=", "1"]


def test_crossover_takes_each_town_from_the_better_plan():
    # Three towns that share no demand. Each plan has one town right, and the second spends a site better.
    reach = np.zeros((7, 7))
    reach[np.arange(7), np.arange(7)] = 1
    reach[[0, 1], 0] = reach[[2, 3], 2] = reach[[4, 5], 4] = 1
    instance = read_problem(reach, [1, 5, 1, 4, 1, 0, 3], ()).instance
    assert crossover(instance, np.array([1, 2, 4]), np.array([0, 3, 6])).tolist() == [1, 3, 6]


@given(seed=seeds)
def test_crossover_is_no_worse_than_either_plan_and_no_larger(small_case, seed):
    case = small_case(seed)
    case.reach &= case.random.random(case.reach.shape) < 0.4  # so that it falls into parts
    instance = read_problem(case.reach, case.weights, (), range(4)).instance
    plans = [np.flatnonzero(case.random.random(10) < 0.5) for _ in range(2)]
    child = crossover(instance, *plans)
    assert case.value(child) >= max(map(case.value, plans)) * (1 - 1e-12)
    assert sorted(child < 4) in [sorted(plan < 4) for plan in plans]


@given(seed=seeds, move=st.sampled_from([0, 3, 10]), max_moves=st.sampled_from([0, 1, 9]))
def test_the_full_cover_is_the_cheapest_on_a_small_case(small_case, seed, move, max_moves):
    case, existing = small_case(seed), {0, 1, 2, 3}
    problem = read_problem(case.reach, case.weights, (), existing)

    def cost(sites):
        moved, new = len(existing - sites), len(sites - existing)
        covers_all = case.value(sites) == pytest.approx(case.value(range(10)))
        return 10 * (new - moved) + move * moved if covers_all and moved <= min(new, max_moves) else np.inf

    found = full_cover(problem, Tariff(10, move, max_moves), "standard", 0, Control())
    assert cost(set(found.tolist())) == min(map(cost, case.subsets()))
