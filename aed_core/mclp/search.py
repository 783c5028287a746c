"""The search for one budget: a Lagrangian bound, annealing, then Pyomo and HiGHS on what is still in doubt.

It comes in two lengths. The short one is enough where demand falls into many small parts, as it does at the usual
radius. The long one does about thirty times the work, and runs only if the short one leaves a wide gap. Both are
limited by counted work and never by the clock, so a busy machine gives the same plan.
"""

from __future__ import annotations

from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np

from aed_core.mclp.budget import Budget
from aed_core.mclp.control import THREADS, Control, Stopped, in_threads
from aed_core.mclp.crossover import crossover
from aed_core.mclp.instance import Flags, Floats, Instance, Ints
from aed_core.mclp.lagrangian import Prices, relax
from aed_core.mclp.local_search import anneal, descend, sweep_work, weak_loss
from aed_core.mclp.problem import ROUNDING, Tally
from aed_core.mclp.reduction import restricted
from aed_core.mclp.solution import relative_gap
from aed_core.mclp.subproblem import Subproblem


class Annealing(NamedTuple):
    """Limits on one set of independent runs. A unit of work is about one matrix entry read."""

    work: float  # of all runs together
    max_sweeps: int  # of one run
    min_runs: int
    max_runs: int
    best_sites: int  # this many of the highest worth take part, even if the relaxation keeps them closed


# The short search. The relaxation's work grows with the instance, between these limits.
SHORT_WORK_PER_ENTRY, SHORT_WORK_LIMITS = 50, (1.5e8, 1.5e9)
SHORT_ANNEALING = Annealing(work=0.5, max_sweeps=60, min_runs=2, max_runs=6, best_sites=300)  # work: a share
SHORT_ROUNDS = (1, 4)  # multiples of that work; a round follows only if the gap is still wide
SHORT_SETS = 6  # of annealing runs in one round, at most
_NARROW_GAP, _SMALL_GAIN = (
    0.001,
    0.0001,
)  # no further set follows once the gap, or a set's gain, is this small
_SMALL_PART_OF_GAP = 0.07  # nor after a set that closes less of the gap than this
SHORT_WHOLE_SITES, SHORT_WHOLE_ENTRIES = 2_000, 4_000  # a problem this small goes to Pyomo whole
SHORT_NEIGHBOURHOOD_ENTRIES = 500  # otherwise each worker gets one neighbourhood of this size

# The gaps at which the short search is enough. In a plan of many sites the mistakes average out, and most of the
# gap is the bound's own. In a plan of few, all of it may be the plan's.
_GAP_FOR_FEW_SITES, _GAP_FOR_MANY_SITES = 0.0005, 0.0025
_FEW_SITES, _MANY_SITES = 200, 1_000

# The long search.
RELAXATION_WORK = 4e9
OPENING_WORK, OPENING_SWEEPS = 1e9, 40
LONG_ANNEALING = Annealing(work=1.5e9, max_sweeps=1000, min_runs=4, max_runs=16, best_sites=1000)
NEIGHBOURHOOD_ENTRIES, NARROW_NEIGHBOURHOODS, WIDE_NEIGHBOURHOODS = 2_500, 20, 8
WHOLE_ENTRIES, WHOLE_NODES = 10_000, 100  # a problem this small goes to Pyomo whole
_WIDE_GAP = 0.004  # above this, a second and cooler set of runs follows

_HEAT, _SECOND_HEAT = 0.75, 0.5  # as shares of the budget's multiplier
_CORE_SHARE = 0.01  # a site that the relaxation opens further than this takes part in the annealing
_MARGINAL_SITES = 60  # those whose worth is nearest to the multiplier always go to Pyomo
_DISAGREEMENT = 0.1  # between a site's share of the runs' plans and its share in the relaxation


class Proven(Exception):
    """The plan has met the bound, so no step is left to take."""


class Relaxation(NamedTuple):
    budget: Budget  # the one that it was solved for; its prices bound any other too
    prices: Prices
    share: Floats  # how far each site is open


class Search:
    """The best plan and bound so far. Any step may end the search by raising `Proven` or `Stopped`."""

    def __init__(
        self,
        instance: Instance,
        budget: Budget,
        sites: Ints,
        bound: float,
        tally: Tally,
        random: np.random.Generator,
        control: Control,
    ) -> None:
        self.instance, self.budget, self.tally = instance, budget, tally
        self.random, self.control = random, control
        self._progress_scale = 1.0
        self.sites, self.value, self.bound = sites, instance.value(sites), bound
        self.relaxation: Relaxation | None = None

    def run_short(self) -> None:
        base_work = float(np.clip(SHORT_WORK_PER_ENTRY * len(self.instance.points), *SHORT_WORK_LIMITS))
        plans: list[Ints] = []
        for multiple in SHORT_ROUNDS:
            work = multiple * base_work
            if self.relaxation is None or plans:
                self._stage(0.3, "Working out the most that any plan could cover")
                self.relaxation = self._relax(work)
            self._offer(self.sites, self._prices.bound(self.budget))
            limits = SHORT_ANNEALING._replace(
                work=SHORT_ANNEALING.work * work, max_sweeps=SHORT_ANNEALING.max_sweeps * multiple
            )
            plans += self._anneal_while_it_helps(limits)
            if self.is_close_enough:
                break
        free = self._undecided_sites()
        if (
            len(free) <= SHORT_WHOLE_SITES
            and (whole := self._subproblem(free)).entries <= SHORT_WHOLE_ENTRIES
        ):
            self._solve_whole(whole, WHOLE_NODES)
        else:
            narrow, _ = self._disputed(plans)
            self._search_neighbourhoods(narrow, THREADS, SHORT_NEIGHBOURHOOD_ENTRIES)

    def run_long(self, work: float = 1.0) -> None:
        """`work` scales every limit."""
        self._progress_scale = work
        self._open(work)
        limits = LONG_ANNEALING._replace(work=work * LONG_ANNEALING.work)
        plans = self._anneal_core(limits, _HEAT)
        if (whole := self._subproblem(self._undecided_sites())).entries <= WHOLE_ENTRIES:
            self._solve_whole(whole, WHOLE_NODES)
        narrow, wide = self._disputed(plans)
        self._search_neighbourhoods(narrow, work * NARROW_NEIGHBOURHOODS, NEIGHBOURHOOD_ENTRIES)
        self._search_neighbourhoods(wide, work * WIDE_NEIGHBOURHOODS, NEIGHBOURHOOD_ENTRIES)
        self._descend()
        if self.bound > self.value * (1 + _WIDE_GAP) and work == 1:
            cooler = self._anneal_core(limits, _SECOND_HEAT)
            plans += cooler
            narrow, _ = self._disputed(cooler)
            self._search_neighbourhoods(narrow, NARROW_NEIGHBOURHOODS, NEIGHBOURHOOD_ENTRIES)
            self._descend()
        self._combine_with(plans)

    def run_long_from(self, start: Ints, random: np.random.Generator) -> None:
        """A search that starts afresh makes other mistakes, so the crossover of the two plans beats both."""
        other = Search(self.instance, self.budget, start, self.bound, self.tally, random, self.control)
        with suppress(Stopped, Proven):
            other.run_long()
        if other.relaxation is not None and other.relaxation.prices.bound(self.budget) <= self._prices.bound(
            self.budget
        ):
            self.relaxation = other.relaxation
        self._offer(crossover(self.instance, self.sites, other.sites), other.bound)

    def prove(self) -> None:
        """Solve all that is undecided as one model, however large."""
        self.control.check()
        self._solve_whole(self._subproblem(self._undecided_sites()), max_nodes=None)

    @property
    def is_close_enough(self) -> bool:
        n_new = int((~self.instance.existing[self.sites]).sum())
        accepted = np.interp(n_new, (_FEW_SITES, _MANY_SITES), (_GAP_FOR_FEW_SITES, _GAP_FOR_MANY_SITES))
        return self._gap <= float(accepted)

    @property
    def _covered(self) -> float:
        """With the fixed sites' share, as the user is told it."""
        return self.tally.base + self.value

    @property
    def _gap(self) -> float:
        return relative_gap(self._covered, self.tally.base + self.tally.rounded_down(self.bound))

    @property
    def _prices(self) -> Prices:
        assert self.relaxation is not None
        return self.relaxation.prices

    @property
    def _share(self) -> Floats:
        assert self.relaxation is not None
        return self.relaxation.share

    def _relax(self, work: float) -> Relaxation:
        return Relaxation(self.budget, *relax(self.instance, self.budget, self.sites, work, self.control))

    def _open(self, work: float) -> None:
        """Price the demand on one core while the other anneals over all sites."""
        self._stage(0.3, "Working out the most that any plan could cover")
        instance, sites = self.instance, self.sites
        sweeps = min(OPENING_SWEEPS, int(work * OPENING_WORK / sweep_work(instance)))
        scale, seed = weak_loss(instance, sites) / 2, self._seed()
        jobs: list = [
            partial(self._relax, work * RELAXATION_WORK),
            partial(anneal, instance, self.budget, sites, scale, sweeps, seed, self.control),
        ]
        self.relaxation, annealed = in_threads(jobs)
        self._offer(annealed, self._prices.bound(self.budget))

    def _anneal_core(self, limits: Annealing, heat: float) -> list[Ints]:
        """The plans of several independent runs over the few sites that the relaxation favours."""
        self._stage(0.45, "Trying better places")
        favoured = (self._share > _CORE_SHARE) | self.instance.existing
        favoured[self.sites] = True
        favoured[np.argsort(-self._prices.worth, kind="stable")[: limits.best_sites]] = True
        sites = np.flatnonzero(favoured)
        core = restricted(self.instance, sites)
        all_sweeps = int(limits.work / sweep_work(core))
        n_runs = all_sweeps // limits.max_sweeps // THREADS * THREADS
        n_runs = min(max(n_runs, limits.min_runs), limits.max_runs)
        sweeps = min(all_sweeps // n_runs, limits.max_sweeps, 2 * core.n_sites)
        scale = heat * max(self._prices.multiplier(self.budget), weak_loss(self.instance, self.sites) / 3)
        # Swaps keep the split between new and existing sites, so half the runs take the relaxation's.
        starts = [np.searchsorted(sites, self.sites), self.budget.rounded(self._share[sites], core.existing)]

        def run(number: int, seed: int) -> Ints:
            found = anneal(core, self.budget, starts[number % 2], scale, sweeps, seed, self.control)
            self.control.advance((number + 1) / n_runs)
            return sites[found]

        plans = in_threads([partial(run, number, self._seed()) for number in range(n_runs)])
        self._offer(max(plans, key=self.instance.value))
        return plans

    def _anneal_while_it_helps(self, limits: Annealing) -> list[Ints]:
        """Each set of runs starts from the best of the last, and so also has the sites that its descent found."""
        plans = []
        for _ in range(SHORT_SETS):
            before = self.value
            runs = self._anneal_core(limits, _HEAT)
            plans += runs
            self._combine_with(runs)
            self._descend()
            gain = (self.value - before) / self._covered
            if self._gap <= _NARROW_GAP or gain <= max(_SMALL_GAIN, _SMALL_PART_OF_GAP * self._gap):
                break
        return plans

    def _combine_with(self, plans: list[Ints]) -> None:
        for plan in plans:
            self._offer(crossover(self.instance, self.sites, plan))

    def _disputed(self, plans: list[Ints]) -> tuple[Flags, Flags]:
        """The sites about which the runs disagree; and those with the ones where the relaxation disagrees."""
        votes = np.bincount(np.concatenate([*plans, self.sites]), minlength=self.instance.n_sites)
        vote_share = votes / (len(plans) + 1)
        narrow = (vote_share > 0) & (vote_share < 1)
        from_margin = abs(self._prices.worth - self._prices.multiplier(self.budget))
        narrow[np.argsort(from_margin, kind="stable")[:_MARGINAL_SITES]] = True
        return narrow, narrow | (abs(vote_share - self._share) > _DISAGREEMENT)

    def _search_neighbourhoods(self, free: Flags, count: float, entries: int) -> None:
        self._stage(0.55, "Solving the close calls exactly")
        subproblem = self._subproblem(np.flatnonzero(free))
        self._offer(subproblem.search_neighbourhoods(max(int(count), 1), entries, self.random, self.control))

    def _descend(self) -> None:
        self._offer(descend(self.instance, self.budget, self.sites, self.control))

    def _solve_whole(self, undecided: Subproblem, max_nodes: int | None) -> None:
        self._stage(0.3, "Proving that no plan does better")
        self._offer(*undecided.solve_whole(max_nodes, self.control))

    def _undecided_sites(self) -> Ints:
        """All that a better plan could change. So the best plan within it is the best of all."""
        better = (self.value + self.tally.step) * (1 - ROUNDING)
        possible, certain = self._prices.possible_and_certain_sites(self.budget, better)
        is_open = np.isin(np.arange(self.instance.n_sites), self.sites)
        return np.flatnonzero(np.where(is_open, ~certain, possible))

    def _subproblem(self, free: Ints) -> Subproblem:
        return Subproblem(self.instance, self.budget, self.sites, free, self.tally.step)

    def _offer(self, sites: Ints, bound: float = np.inf) -> None:
        value = self.instance.value(sites)
        if value > self.value:
            self.sites, self.value = sites, value
        self.bound = min(self.bound, bound)
        if self.tally.proves(self.value, self.bound):
            raise Proven

    def _stage(self, portion: float, phrase: str) -> None:
        self.control.stage(portion * self._progress_scale, phrase)

    def _seed(self) -> int:
        return int(self.random.integers(2**62))
