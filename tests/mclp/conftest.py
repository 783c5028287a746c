import itertools
from dataclasses import dataclass

import numpy as np
import pytest

from aed_core.mclp import coverage_matrix


@dataclass
class Case:
    """A dense instance with answers that share no code with the solver."""

    reach: np.ndarray
    weights: np.ndarray
    random: np.random.Generator

    def value(self, sites):
        return self.weights[self.reach[list(sites)].any(axis=0)].sum()

    def subsets(self, fixed=()):
        free = [site for site in range(len(self.reach)) if site not in fixed]
        for size in range(len(free) + 1):
            yield from map(set, itertools.combinations(free, size))

    def optimum(self, allowed, fixed=()):
        return max(self.value(sites | set(fixed)) for sites in self.subsets(fixed) if allowed(sites))

    def some_sites(self, *counts):
        """Disjoint lists of sites, each of up to the given length."""
        order = iter(self.random.permutation(len(self.reach)).tolist())
        return [list(itertools.islice(order, self.random.integers(count + 1))) for count in counts]

    def check(self, solution, optimum):
        assert len(set(solution.sites)) == len(solution.sites)
        running = [self.value(solution.sites[:end]) for end in range(len(solution.sites) + 1)]
        assert solution.gains == pytest.approx(np.diff(running))
        assert solution.objective == pytest.approx(running[-1])
        assert solution.ceiling == pytest.approx(self.value(range(len(self.reach))))
        assert solution.objective <= optimum * (1 + 1e-9)
        assert optimum <= solution.bound * (1 + 1e-9)
        assert solution.objective <= solution.bound <= solution.ceiling
        assert (solution.status == "optimal") == (solution.gap == 0)


@pytest.fixture(scope="session")
def small_case():
    """Ten sites with unit, whole or fractional weights, some of them 0 or out of reach."""

    def make(seed):
        random = np.random.default_rng(seed)
        reach = random.random((10, 30)) < random.uniform(0.1, 0.35)
        weights = [np.ones(30), random.integers(0, 6, 30).astype(float), random.random(30) / 1000][seed % 3]
        return Case(reach, weights, random)

    return make


@pytest.fixture(scope="session")
def town():
    """Points scattered over a square, each both a site and a demand point with about `neighbours` in reach."""

    def make(size, neighbours=12, seed=0):
        random = np.random.default_rng(seed)
        points = random.random((size, 2)) * 100 * np.sqrt(np.pi * size / neighbours)
        return coverage_matrix(points, points, 100), random.gamma(2.0, size=size)

    return make
