"""Pyomo on the sites left free: all at once, or as a large-neighbourhood search."""

from __future__ import annotations

import numpy as np

from aed_core.mclp.budget import Budget
from aed_core.mclp.compiled import kernel
from aed_core.mclp.control import Control
from aed_core.mclp.instance import Flags, Indices, Instance, Ints
from aed_core.mclp.pyomo_model import Task
from aed_core.mclp.reduction import by_point, restricted
from aed_core.mclp.worker_pool import solve_tasks

_NEIGHBOURHOOD_NODES = 20


class Subproblem:
    """A plan in which only the `free` sites may open or close."""

    def __init__(self, instance: Instance, budget: Budget, plan: Ints, free: Ints, step: float):
        self._instance, self._budget, self._free, self._step = instance, budget, free, step
        self._settled = np.setdiff1d(plan, free)
        self._core = restricted(instance.given(self._settled), free)
        self._is_open = np.isin(free, plan)

    @property
    def entries(self) -> int:
        return len(self._core.points)

    def solve_whole(self, max_nodes: int | None, control: Control) -> tuple[Ints, float]:
        """A plan, and a bound on all plans that change only free sites."""
        everything = np.arange(self._core.n_sites)
        [answer] = solve_tasks([self._task(everything, max_nodes)], control)
        self._adopt(everything, answer.sites)
        value = self._core.value(np.flatnonzero(self._is_open))
        proven = answer.proven and value >= self._core.value(answer.sites)
        bound = value if proven else max(value, answer.bound)
        return self._plan(self._is_open), self._instance.value(self._settled) + bound

    def search_neighbourhoods(
        self, count: int, entries: int, random: np.random.Generator, control: Control
    ) -> Ints:
        """A plan at least as good, from up to `count` neighbourhoods of about `entries` matrix entries each.

        Their bounds say nothing about the whole, so none is returned.
        """
        order, ends, taken = np.zeros((3, self._core.n_sites), np.int64)
        seeds = random.permutation(self._core.n_sites)
        n_ends = _grow(self._core, *by_point(self._core), seeds, entries, taken, order, ends)
        neighbourhoods = np.split(order, ends[:n_ends])[:count]
        answers = solve_tasks(
            [self._task(neighbourhood, _NEIGHBOURHOOD_NODES) for neighbourhood in neighbourhoods], control
        )
        for neighbourhood, answer in zip(neighbourhoods, answers, strict=True):
            self._adopt(neighbourhood, answer.sites)
        return self._plan(self._is_open)

    def _task(self, neighbourhood: Ints, max_nodes: int | None) -> Task:
        """The neighbourhood may use all of the budget that the rest of the plan leaves."""
        others = self._is_open.copy()
        others[neighbourhood] = False
        instance = restricted(self._core.given(np.flatnonzero(others)), neighbourhood)
        left = self._budget.after(self._instance.existing[self._plan(others)])
        return Task(instance, left, np.flatnonzero(self._is_open[neighbourhood]), self._step, max_nodes)

    def _adopt(self, neighbourhood: Ints, chosen: Ints) -> None:
        """Each neighbourhood took its neighbours as given, so its answer counts only if it still fits and helps."""
        trial = self._is_open.copy()
        trial[neighbourhood] = False
        trial[neighbourhood[chosen]] = True
        helps = self._core.value(np.flatnonzero(trial)) > self._core.value(np.flatnonzero(self._is_open))
        if helps and self._budget.permits(self._instance.existing[self._plan(trial)]):
            self._is_open = trial

    def _plan(self, is_open: Flags) -> Ints:
        return np.union1d(self._settled, self._free[is_open])


@kernel
def _grow(
    core: Instance,
    point_starts: Indices,
    point_sites: Indices,
    seeds: Ints,
    max_entries: int,
    taken: Ints,
    order: Ints,
    ends: Ints,
) -> int:
    """Breadth first from each seed in turn, cutting off a neighbourhood whenever it is full."""
    n_ends = n_ordered = entries = 0
    for seed in seeds:
        if taken[seed]:
            continue
        at = n_ordered
        order[n_ordered] = seed
        taken[seed] = 1
        n_ordered += 1
        while at < n_ordered and entries < max_entries:
            site = order[at]
            at += 1
            entries += 1 + core.starts[site + 1] - core.starts[site]
            for entry in range(core.starts[site], core.starts[site + 1]):
                point = core.points[entry]
                for other in range(point_starts[point], point_starts[point + 1]):
                    if not taken[point_sites[other]]:
                        taken[point_sites[other]] = 1
                        order[n_ordered] = point_sites[other]
                        n_ordered += 1
        while n_ordered > at:
            n_ordered -= 1
            taken[order[n_ordered]] = 0
        if entries >= max_entries:
            ends[n_ends] = n_ordered
            n_ends += 1
            entries = 0
    return n_ends
