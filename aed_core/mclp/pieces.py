"""Pyomo on the part of a plan that is in doubt: all of it at once, or in pieces of neighbouring sites."""

from __future__ import annotations

import numpy as np

from aed_core.mclp.allowance import Allowance
from aed_core.mclp.compiled import kernel
from aed_core.mclp.control import Control
from aed_core.mclp.crew import solve_tasks
from aed_core.mclp.instance import Flags, Indices, Instance, Ints
from aed_core.mclp.model import Task
from aed_core.mclp.reduction import by_point, restricted

_PIECE_ENTRIES = 2500
_PIECE_NODES = 20


class Doubt:
    """A plan in which only the `doubtful` sites may open or close."""

    def __init__(self, instance: Instance, allowance: Allowance, plan: Ints, doubtful: Ints, step: float):
        self._instance, self._allowance, self._doubtful, self._step = instance, allowance, doubtful, step
        self._settled = np.setdiff1d(plan, doubtful)
        self._core = restricted(instance.given(self._settled), doubtful)
        self._is_open = np.isin(doubtful, plan)

    @property
    def entries(self) -> int:
        return len(self._core.points)

    def solve_whole(self, max_nodes: int | None, control: Control) -> tuple[Ints, float]:
        """A plan, and a bound on all plans that change only doubtful sites."""
        everything = np.arange(self._core.n_sites)
        [answer] = solve_tasks([self._task(everything, max_nodes)], control)
        self._adopt(everything, answer.sites)
        value = self._core.value(np.flatnonzero(self._is_open))
        proven = answer.proven and value >= self._core.value(answer.sites)
        bound = value if proven else max(value, answer.bound)
        return self._plan(self._is_open), self._instance.value(self._settled) + bound

    def solve_in_pieces(self, max_entries: float, random: np.random.Generator, control: Control) -> Ints:
        """A plan at least as good. The pieces' bounds say nothing about the whole, so there is none."""
        order, ends, taken = np.zeros((3, self._core.n_sites), np.int64)
        seeds = random.permutation(self._core.n_sites)
        n_ends = _grow(self._core, *by_point(self._core), seeds, taken, order, ends)
        pieces = np.split(order, ends[:n_ends])[: max(1, int(max_entries / _PIECE_ENTRIES))]
        answers = solve_tasks([self._task(piece, _PIECE_NODES) for piece in pieces], control)
        for piece, answer in zip(pieces, answers, strict=True):
            self._adopt(piece, answer.sites)
        return self._plan(self._is_open)

    def _task(self, piece: Ints, max_nodes: int | None) -> Task:
        """The piece may use all of the allowance that the rest of the plan leaves."""
        others = self._is_open.copy()
        others[piece] = False
        instance = restricted(self._core.given(np.flatnonzero(others)), piece)
        left = self._allowance.after(self._instance.existing[self._plan(others)])
        return Task(instance, left, np.flatnonzero(self._is_open[piece]), self._step, max_nodes)

    def _adopt(self, piece: Ints, chosen: Ints) -> None:
        """Each piece took its neighbours as given, so its answer counts only if it still fits and helps."""
        trial = self._is_open.copy()
        trial[piece] = False
        trial[piece[chosen]] = True
        helps = self._core.value(np.flatnonzero(trial)) > self._core.value(np.flatnonzero(self._is_open))
        if helps and self._allowance.permits(self._instance.existing[self._plan(trial)]):
            self._is_open = trial

    def _plan(self, is_open: Flags) -> Ints:
        return np.union1d(self._settled, self._doubtful[is_open])


@kernel
def _grow(
    core: Instance,
    point_starts: Indices,
    point_sites: Indices,
    seeds: Ints,
    taken: Ints,
    order: Ints,
    ends: Ints,
) -> int:
    """Breadth first from each seed in turn, cutting off a piece whenever it is full."""
    n_ends = n_ordered = entries = 0
    for seed in seeds:
        if taken[seed]:
            continue
        at = n_ordered
        order[n_ordered] = seed
        taken[seed] = 1
        n_ordered += 1
        while at < n_ordered and entries < _PIECE_ENTRIES:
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
        if entries >= _PIECE_ENTRIES:
            ends[n_ends] = n_ordered
            n_ends += 1
            entries = 0
    return n_ends
