"""Smaller instances with the same optimum, by dominance between sites and by merging points."""

from __future__ import annotations

import numpy as np

from aed_core.mclp.compiled import kernel
from aed_core.mclp.control import Control
from aed_core.mclp.instance import Indices, Instance, Ints

_ENTRIES_PER_POLL = 5_000_000
_NARROWING_ROUNDS = 8
_FEW_RIVALS = 3
_GOLDEN_RATIO = 0.618  # its multiples spread evenly over a row


def restricted(instance: Instance, sites: Ints) -> Instance:
    """Only `sites`, numbered in that order. Points that the same sites cover merge; weightless ones go."""
    n_points = len(instance.weights)
    group = (instance.weights > 0).astype(np.int64) - 1
    sizes = np.zeros(n_points + 2, np.int64)
    sizes[0] = (group == 0).sum() + 1  # one too many, so that group 0 always means "not covered"
    _split_groups(instance, sites, group, sizes, np.arange(n_points + 2), *np.full((2, n_points + 2), -1))
    covered = group > 0
    weights = np.bincount(group[covered], instance.weights[covered], minlength=len(sizes))
    starts = np.zeros(len(sites) + 1, np.uint32)
    points = np.empty(instance.sizes[sites].sum(), np.uint32)
    number, last_site = np.full((2, len(sizes)), -1)
    _copy_rows(instance, sites, group, number, last_site, starts, points)
    used = np.flatnonzero(number >= 0)
    merged = np.zeros(len(used))
    merged[number[used]] = weights[used]
    return Instance(starts, points[: starts[-1]], merged, instance.existing[sites])


def by_point(instance: Instance) -> tuple[Indices, Indices]:
    """The transpose, as starts and sites. A weightless point lists no site."""
    counts = instance.point_sums(np.arange(instance.n_sites)) * (instance.weights > 0)
    starts = np.concatenate([[0], np.cumsum(counts)]).astype(np.uint32)
    sites = np.empty(starts[-1], np.uint32)
    _transpose(instance, starts.copy(), sites)
    return starts, sites


def dominators(instance: Instance, control: Control) -> Ints:
    """For each site, one that covers all it does and costs no more: itself if it is needed, -1 if useless.

    The instance's rows must be sorted.
    """
    sizes = instance.site_sums((instance.weights > 0).astype(float)).astype(np.int64)
    dominator = np.where((sizes > 0) | instance.existing, np.arange(instance.n_sites), -1)
    control.check()
    point_starts, point_sites = by_point(instance)
    # Of two sites that cover the same points, an existing one wins, and then the earlier.
    rank = (2 * sizes + instance.existing) * instance.n_sites - np.arange(instance.n_sites)
    new = np.flatnonzero((sizes > 0) & ~instance.existing)
    marks, rivals = np.full((2, instance.n_sites), -1)
    for sites in np.array_split(new, 1 + len(point_sites) // _ENTRIES_PER_POLL):
        control.check()
        _find_dominators(instance, point_starts, point_sites, sites, rank, dominator, marks, rivals)
    while not np.array_equal(further := np.where(dominator < 0, -1, dominator[dominator]), dominator):
        dominator = further
    return dominator


@kernel
def _split_groups(
    instance: Instance, sites: Ints, group: Ints, sizes: Ints, free: Ints, split_by: Ints, offshoot: Ints
) -> None:
    """Each site splits every group of points that it touches into those it covers and the rest."""
    n_used = 1
    for site in sites:
        for entry in range(instance.starts[site], instance.starts[site + 1]):
            point = instance.points[entry]
            old = group[point]
            if old < 0:
                continue
            if split_by[old] != site:
                split_by[old] = site
                offshoot[old] = free[n_used]
                n_used += 1
            group[point] = offshoot[old]
            sizes[offshoot[old]] += 1
            sizes[old] -= 1
            if sizes[old] == 0:
                n_used -= 1
                free[n_used] = old


@kernel
def _copy_rows(
    instance: Instance,
    sites: Ints,
    group: Ints,
    number: Ints,
    last_site: Ints,
    starts: Indices,
    points: Indices,
) -> None:
    """Groups are numbered as they are met, which keeps each site's points close together in memory."""
    n_numbered = n_entries = 0
    for at in range(len(sites)):
        for entry in range(instance.starts[sites[at]], instance.starts[sites[at] + 1]):
            merged = group[instance.points[entry]]
            if merged > 0 and last_site[merged] != at:
                last_site[merged] = at
                if number[merged] < 0:
                    number[merged] = n_numbered
                    n_numbered += 1
                points[n_entries] = number[merged]
                n_entries += 1
        starts[at + 1] = n_entries


@kernel
def _transpose(instance: Instance, cursor: Indices, sites: Indices) -> None:
    for site in range(len(instance.existing)):
        for entry in range(instance.starts[site], instance.starts[site + 1]):
            point = instance.points[entry]
            if instance.weights[point] > 0:
                sites[cursor[point]] = site
                cursor[point] += 1


@kernel
def _find_dominators(
    instance: Instance,
    point_starts: Indices,
    point_sites: Indices,
    sites: Ints,
    rank: Ints,
    dominator: Ints,
    marks: Ints,
    rivals: Ints,
) -> None:
    """Rivals cover the site's rarest point. A few more points thin them out before any is checked whole."""
    starts, points = instance.starts, instance.points
    for site in sites:
        rarest, fewest = 0, len(rank) + 1
        for entry in range(starts[site], starts[site + 1]):
            n_covering = point_starts[points[entry] + 1] - point_starts[points[entry]]
            if 0 < n_covering < fewest:
                rarest, fewest = points[entry], n_covering
        n_rivals = 0
        for entry in range(point_starts[rarest], point_starts[rarest + 1]):
            rival = point_sites[entry]
            rivals[n_rivals] = rival
            n_rivals += (rank[rival] > rank[site]) & (dominator[rival] == rival)
        for turn in range(_NARROWING_ROUNDS):
            if n_rivals <= _FEW_RIVALS:
                break
            point = points[starts[site] + int((turn * _GOLDEN_RATIO % 1) * (starts[site + 1] - starts[site]))]
            if instance.weights[point] > 0:
                for entry in range(point_starts[point], point_starts[point + 1]):
                    marks[point_sites[entry]] = point
                n_left = 0
                for at in range(n_rivals):
                    rivals[n_left] = rivals[at]
                    n_left += marks[rivals[at]] == point
                n_rivals = n_left
        for at in range(n_rivals):
            if _contains(instance, rivals[at], site):
                dominator[site] = rivals[at]
                break


@kernel
def _contains(instance: Instance, outer: int, inner: int) -> bool:
    starts, points = instance.starts, instance.points
    at, end = starts[outer] + 0, starts[outer + 1]
    for entry in range(starts[inner], starts[inner + 1]):
        point = points[entry]
        if instance.weights[point] > 0:
            while at < end and points[at] < point:
                at += 1
            if at == end or points[at] != point:
                return False
    return True
