"""The search behind every question: dominance, a Lagrangian bound, annealing, then large neighbourhoods."""

from __future__ import annotations

from contextlib import suppress
from functools import cached_property, partial

import numpy as np

from aed_core.mclp import worker_pool
from aed_core.mclp.budget import Budget
from aed_core.mclp.control import THREADS, Control, Stopped, in_threads
from aed_core.mclp.greedy import greedy
from aed_core.mclp.instance import Floats, Instance, Ints
from aed_core.mclp.lagrangian import Prices, relax
from aed_core.mclp.local_search import anneal, descend, remove_waste, sweep_work, weak_loss
from aed_core.mclp.problem import ROUNDING, Problem, Tally
from aed_core.mclp.reduction import dominators, restricted
from aed_core.mclp.solution import Solution
from aed_core.mclp.subproblem import Subproblem

# Standard effort is limited by work, never by the clock. A unit is about one matrix entry read.
RELAXATION_WORK = 4e9
OPENING_WORK, OPENING_SWEEPS = 1e9, 40
CORE_WORK, CORE_SWEEPS = 1.5e9, 1000  # the work of all runs together; the sweeps of one
MIN_RUNS, MAX_RUNS = 4, 16
NEIGHBOURHOOD_ENTRIES = (50_000, 20_000)  # handed to Pyomo in the narrow round, then in the wide one
WHOLE_ENTRIES, WHOLE_NODES = 10_000, 100  # a problem this small goes to Pyomo whole

_HEAT, _SECOND_HEAT = 0.75, 0.5  # a second, cooler set of runs follows if the gap stays wide
_NARROW_GAP = 0.004
_MIN_CORE_SITES = 1000
_MARGINAL_SITES = 60


class Engine:
    """Improves plans on one problem, which it reduces only once."""

    def __init__(self, problem: Problem, seed: int, control: Control) -> None:
        self.problem, self.control = problem, control
        self.random = np.random.default_rng(seed)
        self.certificates: list[Prices] = []

    def improve(
        self, budget: Budget, sites: Ints, bound: float, *, exact: bool = False, work: float = 1.0
    ) -> tuple[Ints, float]:
        """A plan and a bound at least as good as those given. `work` scales the standard limits."""
        tally = self.problem.tally
        if tally.proves(self.problem.instance.value(sites), bound) or self.control.stopped:
            return sites, bound
        worker_pool.start_workers()
        with suppress(Stopped):
            reduced, needed, dominator = self._reduction
            start = np.searchsorted(needed, np.setdiff1d(dominator[sites], [-1]))
            attempt = _Attempt(self, reduced, budget, start, bound, work)
            with suppress(Stopped, _Proven):
                attempt.run(exact)
            return needed[attempt.sites], attempt.bound
        return sites, bound

    def present(self, budget: Budget, sites: Ints, bound: float) -> Solution:
        """The plan without waste, its new sites in roll-out order."""
        instance, existing = self.problem.instance, self.problem.existing
        sites = remove_waste(instance, budget, np.sort(sites))
        kept = existing[np.isin(existing, sites)]
        new, _ = greedy(instance.given(kept), len(sites), sites[~instance.existing[sites]])
        ordered = np.concatenate([kept, new])
        gains = instance.marginal_gains(ordered)
        return self.problem.tally.solution(ordered, gains, bound, self.control.status)

    @cached_property
    def _reduction(self) -> tuple[Instance, Ints, Ints]:
        self.control.stage(0.05, "Setting aside sites that others outdo")
        dominator = dominators(self.problem.instance, self.control)
        needed = np.flatnonzero(dominator == np.arange(len(dominator)))
        self.control.check()
        return restricted(self.problem.instance, needed), needed, dominator


class _Proven(Exception):
    """The plan has met the bound, so no step is left to take."""


class _Attempt:
    """The best plan and bound so far for one budget, on the reduced instance."""

    def __init__(
        self, engine: Engine, instance: Instance, budget: Budget, sites: Ints, bound: float, work: float
    ) -> None:
        self.engine, self.instance, self.budget, self.work = engine, instance, budget, work
        self.control, self.random = engine.control, engine.random
        self.tally: Tally = engine.problem.tally
        self.sites, self.value, self.bound = sites, instance.value(sites), bound

    def run(self, exact: bool) -> None:
        prices, share = self._open()
        plans = self._anneal_core(prices, share, _HEAT)
        if self._undecided(prices).entries <= WHOLE_ENTRIES:
            self._solve_whole(prices, None if exact else WHOLE_NODES)
        self._search_neighbourhoods(prices, share, plans)
        if self.bound > self.value * (1 + _NARROW_GAP) and self.work == 1:
            self._search_neighbourhoods(
                prices, share, self._anneal_core(prices, share, _SECOND_HEAT), rounds=1
            )
        if exact:
            self._solve_whole(prices, None)

    def _open(self) -> tuple[Prices, Floats]:
        """Price the demand on one core while the other anneals over all sites."""
        self._stage(0.3, "Working out the most that any plan could cover")
        instance, budget, sites = self.instance, self.budget, self.sites
        sweeps = min(OPENING_SWEEPS, int(self.work * OPENING_WORK / sweep_work(instance)))
        scale, seed = weak_loss(instance, sites) / 2, self._seed()
        jobs: list = [
            partial(relax, instance, budget, sites, self.work * RELAXATION_WORK, self.control),
            partial(anneal, instance, budget, sites, scale, sweeps, seed, self.control),
        ]
        (prices, share), annealed = in_threads(jobs)
        self.engine.certificates.append(prices)
        self._offer(annealed, prices.bound(budget))
        return prices, share

    def _anneal_core(self, prices: Prices, share: Floats, heat: float) -> list[Ints]:
        """Several independent runs over the few sites that the relaxation favours."""
        self._stage(0.45, "Trying better places")
        favoured = (share > 0.01) | self.instance.existing
        favoured[self.sites] = True
        favoured[np.argsort(-prices.worth, kind="stable")[:_MIN_CORE_SITES]] = True
        sites = np.flatnonzero(favoured)
        core = restricted(self.instance, sites)
        all_sweeps = int(self.work * CORE_WORK / sweep_work(core))
        n_runs = int(np.clip(all_sweeps // CORE_SWEEPS // THREADS * THREADS, MIN_RUNS, MAX_RUNS))
        sweeps = min(all_sweeps // n_runs, CORE_SWEEPS, 2 * core.n_sites)
        scale = heat * max(prices.multiplier(self.budget), weak_loss(self.instance, self.sites) / 3)
        # Swaps keep the split between new and existing sites, so half the runs take the relaxation's.
        starts = [np.searchsorted(sites, self.sites), self.budget.rounded(share[sites], core.existing)]

        def run(number: int, seed: int) -> Ints:
            found = anneal(core, self.budget, starts[number % 2], scale, sweeps, seed, self.control)
            self.control.advance((number + 1) / n_runs)
            return sites[found]

        plans = in_threads([partial(run, number, self._seed()) for number in range(n_runs)])
        self._offer(max(plans, key=self.instance.value))
        return plans

    def _search_neighbourhoods(
        self, prices: Prices, share: Floats, plans: list[Ints], rounds: int = 2
    ) -> None:
        """First where the runs disagree with each other, then also where the relaxation disagrees."""
        votes = np.bincount(np.concatenate([*plans, self.sites]), minlength=len(share)) / (len(plans) + 1)
        narrow = (votes > 0) & (votes < 1)
        narrow[
            np.argsort(abs(prices.worth - prices.multiplier(self.budget)), kind="stable")[:_MARGINAL_SITES]
        ] = True
        wide = narrow | (abs(votes - share) > 0.1)
        for free, entries in zip((narrow, wide), NEIGHBOURHOOD_ENTRIES[:rounds], strict=False):
            self._stage(0.55, "Solving the close calls exactly")
            subproblem = Subproblem(
                self.instance, self.budget, self.sites, np.flatnonzero(free), self.tally.step
            )
            self._offer(subproblem.search_neighbourhoods(self.work * entries, self.random, self.control))
        self._offer(descend(self.instance, self.budget, self.sites, self.control))

    def _solve_whole(self, prices: Prices, max_nodes: int | None) -> None:
        self._stage(0.3, "Proving that no plan does better")
        self._offer(*self._undecided(prices).solve_whole(max_nodes, self.control))

    def _undecided(self, prices: Prices) -> Subproblem:
        """All that a better plan could change. So the best plan within it is the best of all."""
        better = (self.value + self.tally.step) * (1 - ROUNDING)
        possible, certain = prices.possible_and_certain_sites(self.budget, better)
        is_open = np.isin(np.arange(self.instance.n_sites), self.sites)
        free = np.flatnonzero(np.where(is_open, ~certain, possible))
        return Subproblem(self.instance, self.budget, self.sites, free, self.tally.step)

    def _offer(self, sites: Ints, bound: float = np.inf) -> None:
        value = self.instance.value(sites)
        if value > self.value:
            self.sites, self.value = sites, value
        self.bound = min(self.bound, bound)
        if self.tally.proves(self.value, self.bound):
            raise _Proven

    def _stage(self, portion: float, phrase: str) -> None:
        self.control.stage(portion * self.work, phrase)

    def _seed(self) -> int:
        return int(self.random.integers(2**62))
