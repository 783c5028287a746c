"""One greedy run that answers every budget."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from aed_core.errors import InputError
from aed_core.mclp.budget import top_sums
from aed_core.mclp.control import Control, Stopped
from aed_core.mclp.greedy import greedy
from aed_core.mclp.instance import Floats, Ints
from aed_core.mclp.problem import Problem, Tally, read_count, read_problem
from aed_core.mclp.solution import Solution
from aed_core.support.cache import cached


@dataclass(frozen=True, eq=False)
class Ranking:
    """Sites beyond the fixed ones, best first: the first N of them are the quick plan for N."""

    sites: Ints
    gains: Floats
    _tally: Tally = field(repr=False)
    _best_alone: Floats = field(repr=False)  # what the N best sites would cover if none overlapped

    def solution(self, budget: int) -> Solution:
        budget = read_count(budget, "budget")
        if budget > len(self.sites) and not self._complete:
            raise InputError(
                f"The ranking stops at {len(self.sites):,} sites. Raise its limit to plan for {budget:,}."
            )
        return self._tally.solution(self.sites[:budget], self.gains[:budget], self.bound(budget))

    def bound(self, budget: int) -> float:
        """The most that any `budget` sites can add to the fixed ones."""
        # No plan beats the first k sites plus `budget` more that each add as much as site k + 1.
        budget = min(budget, len(self._best_alone) - 1)
        stepwise = np.cumsum(self.gains) + (budget - 1) * self.gains
        return float(stepwise.min(initial=min(self._best_alone[budget], self._tally.reachable)))

    @property
    def _complete(self) -> bool:
        return self._tally.proves(float(self.gains.sum()), self._tally.reachable)


def greedy_ranking(
    coverage: Any, weights: ArrayLike, fixed: ArrayLike = (), limit: int | None = None
) -> Ranking:
    """Rank sites until `limit` is reached or no site adds anything."""
    problem = read_problem(coverage, weights, fixed)
    return rank(problem, problem.instance.n_sites if limit is None else read_count(limit, "limit"))


def rank(problem: Problem, limit: int, control: Control | None = None) -> Ranking:
    instance = problem.instance
    sites, gains = greedy(instance, limit, control=control)
    return Ranking(sites, gains, problem.tally, top_sums(instance.site_sums(instance.weights)))


def whole_ranking(problem: Problem, control: Control) -> Ranking:
    """Every useful site beyond the fixed and existing ones. It is kept from one solve to the next."""
    try:
        return _whole_ranking(problem, control)
    except Stopped:
        return _rank_all(problem, control)  # returns at once, with the first few


@cached
def _whole_ranking(problem: Problem, control: Control) -> Ranking:
    ranking = _rank_all(problem, control)
    if control.status == "cancelled":
        raise Stopped  # it may be incomplete, so it must not be kept
    return ranking


def _rank_all(problem: Problem, control: Control) -> Ranking:
    return rank(problem.keeping_existing(), problem.instance.n_sites, control)
