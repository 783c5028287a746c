"""Each step of the solver on its own, against brute force or recomputation."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from aed_core.mclp.allowance import Allowance
from aed_core.mclp.control import Control
from aed_core.mclp.model import build_model
from aed_core.mclp.network import open_network, sweep, toggle
from aed_core.mclp.problem import read_problem
from aed_core.mclp.reduction import restricted, stand_ins
from aed_core.mclp.relaxation import Prices, relax

seeds = st.integers(0, 10**6)


def instance_of(case):
    return read_problem(case.reach, case.weights, ()).instance


@given(seed=seeds, budget=st.integers(1, 4))
def test_reduction_keeps_the_optimum(small_case, seed, budget):
    case = small_case(seed)
    case.reach[9] = case.reach[0] & (case.random.random(30) < 0.7)  # one site that another outdoes
    instance = instance_of(case)
    needed = np.flatnonzero(stand_ins(instance, Control()) == np.arange(10))
    reduced = restricted(instance, needed)
    assert reduced.n_sites < 10
    plans = [sites for sites in case.subsets() if len(sites) <= budget and sites <= set(range(len(needed)))]
    best = max(reduced.value(np.array(sorted(sites), np.int64)) for sites in plans)
    assert best == pytest.approx(case.optimum(lambda sites: len(sites) <= budget))


@given(seed=seeds, budget=st.integers(1, 4))
def test_any_prices_bound_the_optimum_and_rule_out_no_best_plan(small_case, seed, budget):
    case = small_case(seed)
    instance = instance_of(case)
    allowance = Allowance.of_moves(instance.existing, budget)
    optimum = case.optimum(lambda sites: len(sites) <= budget)
    best = [sites for sites in case.subsets() if len(sites) <= budget and case.value(sites) == optimum]
    found, _ = relax(instance, allowance, np.arange(budget), 1e7, Control())
    for prices in (found, Prices.of(instance, instance.weights * case.random.random(30))):
        assert prices.bound(allowance) >= optimum * (1 - 1e-9)
        possible, certain = prices.verdicts(allowance, optimum * (1 - 1e-9))
        for sites in best:
            assert set(np.flatnonzero(certain)) <= sites <= set(np.flatnonzero(possible))


@given(seed=seeds)
def test_incremental_state_equals_recomputation(small_case, seed):
    case = small_case(seed)
    instance = instance_of(case)
    network = open_network(instance, np.zeros(0, np.int64))
    for site in case.random.integers(0, 10, 25):
        toggle(instance, network, site)
    max_kept, heat = np.zeros(len(network.sites) + 1, np.int64), np.full(5, case.weights.mean())
    sweep(instance, network, np.arange(10), max_kept, heat, 0.0, seed, np.zeros(10, bool), np.inf)

    sites = set(network.sites)
    assert network.depth.tolist() == case.reach[network.sites].sum(axis=0).tolist()
    assert network.loss[10] == pytest.approx(case.value(range(10)) - case.value(sites))
    losses = [case.value(sites) - case.value(sites - {site}) for site in range(10)]
    assert network.loss[:10] == pytest.approx(losses)
    assert set(network.members[0, : network.n_open[0]]) == sites


def test_the_pyomo_model_is_eq_1_and_starts_from_the_given_plan():
    instance = read_problem([[1, 1, 0], [0, 1, 1]], [5, 2, 3], ()).instance
    model = build_model(instance, Allowance.of_moves(instance.existing, 1), np.array([1]))
    assert [site.value for site in model.open.values()] == [0, 1]
    assert str(model.weight.expr) == "5.0*covered[0] + 2.0*covered[1] + 3.0*covered[2]"
    assert str(model.reach[1].expr).split() == ["covered[1]", "<=", "open[0]", "+", "open[1]"]
    assert str(model.allowance[1].expr).split() == ["open[0]", "+", "open[1]", "<=", "1"]
