"""What every question calls: reduce the problem once, search it for a budget, and present the plan."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

import numpy as np

from aed_core.mclp import worker_pool
from aed_core.mclp.budget import Budget
from aed_core.mclp.control import Control, Stopped
from aed_core.mclp.greedy import greedy
from aed_core.mclp.instance import Instance, Ints
from aed_core.mclp.lagrangian import Prices
from aed_core.mclp.local_search import remove_waste
from aed_core.mclp.problem import Problem
from aed_core.mclp.reduction import dominators, restricted
from aed_core.mclp.search import Proven, Relaxation, Search
from aed_core.mclp.solution import Solution
from aed_core.support.cache import cached

# A relaxation is used again for a number of sites that differs from its own by at most this share.
_NEARBY_BUDGET = 0.01


class Reduction(NamedTuple):
    instance: Instance  # only the needed sites, with points merged
    needed: Ints  # their rows in the whole instance
    dominator: Ints  # for each row of the whole instance, the needed site that stands for it, or -1


class Engine:
    """Improves plans for one problem. It lasts for one solve, so no earlier solve can change a plan."""

    def __init__(self, problem: Problem, seed: int, control: Control) -> None:
        self.problem, self.seed, self.control = problem, seed, control
        self.certificates: list[Prices] = []
        self._short_random, self._long_random = np.random.default_rng([seed, 1]), np.random.default_rng(seed)
        self._latest: Relaxation | None = None

    def improve(self, budget: Budget, sites: Ints, bound: float, exact: bool = False) -> tuple[Ints, float]:
        """A plan and a bound at least as good as those given: by the short search, and the long one if need be."""

        def steps(search: Search) -> None:
            start = search.sites
            search.run_short()
            if exact or not search.is_close_enough:
                search.run_long_from(start, self._long_random)
            if exact:
                search.prove()

        return self._search(budget, sites, bound, self._short_random, steps)

    def improve_briefly(self, budget: Budget, sites: Ints, bound: float) -> tuple[Ints, float]:
        """The same by the short search alone, whatever gap it leaves."""
        return self._search(budget, sites, bound, self._short_random, Search.run_short)

    def improve_at_length(
        self, budget: Budget, sites: Ints, bound: float, work: float, exact: bool = False
    ) -> tuple[Ints, float]:
        """The same by the long search alone, with this share of its usual work."""

        def steps(search: Search) -> None:
            search.run_long(work)
            if exact:
                search.prove()

        return self._search(budget, sites, bound, self._long_random, steps)

    def present(self, budget: Budget, sites: Ints, bound: float) -> Solution:
        """The plan without waste, its new sites in roll-out order."""
        instance, existing = self.problem.instance, self.problem.existing
        sites = remove_waste(instance, budget, np.sort(sites))
        kept = existing[np.isin(existing, sites)]
        new, _ = greedy(instance.given(kept), len(sites), sites[~instance.existing[sites]])
        ordered = np.concatenate([kept, new])
        gains = instance.marginal_gains(ordered)
        return self.problem.tally.solution(ordered, gains, bound, self.control.status)

    def _search(
        self,
        budget: Budget,
        sites: Ints,
        bound: float,
        random: np.random.Generator,
        steps: Callable[[Search], None],
    ) -> tuple[Ints, float]:
        """Take the steps on the reduced instance, unless the plan is proven already."""
        tally = self.problem.tally
        if tally.proves(self.problem.instance.value(sites), bound) or self.control.stopped:
            return sites, bound
        worker_pool.start_workers()
        try:
            reduced, needed, dominator = self._reduction
        except Stopped:
            return sites, bound
        start = np.searchsorted(needed, np.setdiff1d(dominator[sites], [-1]))
        search = Search(reduced, budget, start, bound, tally, random, self.control)
        search.relaxation = self._relaxation_near(budget)
        with suppress(Stopped, Proven):
            steps(search)
        if search.relaxation is not None and search.relaxation is not self._latest:
            self._latest = search.relaxation
            self.certificates.append(search.relaxation.prices)
        return needed[search.sites], search.bound

    @cached_property
    def _reduction(self) -> Reduction:
        return reduce_problem(self.problem, self.control)

    def _relaxation_near(self, budget: Budget) -> Relaxation | None:
        """A target is found by trying numbers of sites that lie close together."""
        if self._latest is None or budget.n_existing:
            return None
        difference = abs(self._latest.budget.max_new - budget.max_new)
        return self._latest if difference <= _NEARBY_BUDGET * budget.max_new else None


@cached
def reduce_problem(problem: Problem, control: Control) -> Reduction:
    """It depends on neither the budget nor the seed, so it is kept from one solve to the next."""
    control.stage(0.05, "Setting aside sites that others outdo")
    dominator = dominators(problem.instance, control)
    needed = np.flatnonzero(dominator == np.arange(len(dominator)))
    control.check()
    return Reduction(restricted(problem.instance, needed), needed, dominator)
