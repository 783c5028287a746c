"""The arrays that every step of the solver works on."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from aed_core.mclp.compiled import kernel

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
Indices = NDArray[np.uint32]  # unsigned, so that compiled loops skip the check for negative indices


class Instance(NamedTuple):
    """Site `s` covers the demand points `points[starts[s]:starts[s + 1]]`. The arrays are never written."""

    starts: Indices
    points: Indices
    weights: Floats
    existing: Flags  # sites that are open today; the others are new

    @property
    def n_sites(self) -> int:
        return len(self.existing)

    @property
    def sizes(self) -> Ints:
        """How many demand points each site covers."""
        return np.diff(self.starts).astype(np.int64)

    def site_sums(self, values: Floats, sites: Ints | None = None) -> Floats:
        """For each site, the sum of `values` over the points that it covers."""
        sites = np.arange(self.n_sites) if sites is None else sites
        sums = np.zeros(len(sites))
        _gather(self, sites, values, sums)
        return sums

    def point_sums(self, sites: Ints, values: Floats | None = None) -> Floats:
        """For each point, the sum of `values` (by default the count) over those of `sites` that cover it."""
        sums = np.zeros(len(self.weights))
        _scatter(self, sites, np.ones(len(sites)) if values is None else values, sums)
        return sums

    def uncovered(self, sites: Ints) -> Floats:
        """The weights, with 0 for every point that `sites` cover."""
        return np.where(self.point_sums(sites) > 0, 0.0, self.weights)

    def value(self, sites: Ints) -> float:
        """The weight that `sites` cover."""
        return float(self.weights[self.point_sums(sites) > 0].sum())

    def given(self, sites: Ints) -> Instance:
        """What is left to cover once `sites` are open."""
        return self._replace(weights=self.uncovered(sites))

    def marginal_gains(self, sites: Ints) -> Floats:
        """The weight that each site adds to those before it."""
        gains = np.zeros(len(sites))
        _take_in_turn(self, sites, self.weights.copy(), gains)
        return gains


@kernel
def _gather(instance: Instance, sites: Ints, values: Floats, sums: Floats) -> None:
    starts, points = instance.starts, instance.points
    for at in range(len(sites)):
        total = 0.0
        for entry in range(starts[sites[at]], starts[sites[at] + 1]):
            total += values[points[entry]]
        sums[at] = total


@kernel
def _scatter(instance: Instance, sites: Ints, values: Floats, sums: Floats) -> None:
    starts, points = instance.starts, instance.points
    for at in range(len(sites)):
        value = values[at]
        if value != 0:
            for entry in range(starts[sites[at]], starts[sites[at] + 1]):
                sums[points[entry]] += value


@kernel
def _take_in_turn(instance: Instance, sites: Ints, left: Floats, gains: Floats) -> None:
    starts, points = instance.starts, instance.points
    for at in range(len(sites)):
        for entry in range(starts[sites[at]], starts[sites[at] + 1]):
            gains[at] += left[points[entry]]
            left[points[entry]] = 0.0
