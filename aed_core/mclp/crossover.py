"""Combine two plans by taking the better of them in each place.

A city falls into thousands of parts that share no demand, and a short search gets a different few of them wrong
each time. The sites on which two plans differ form small groups that do not affect each other, so each group can
be taken from either plan (partition crossover). Only the budget ties the groups together.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse

from aed_core.mclp.instance import Floats, Instance, Ints
from aed_core.mclp.reduction import restricted


def crossover(instance: Instance, plan: Ints, other: Ints) -> Ints:
    """A plan at least as good as both, with as many new and existing sites as the better one has."""
    if instance.value(other) > instance.value(plan):
        plan, other = other, plan
    differing = np.setxor1d(plan, other, assume_unique=True)
    if not len(differing):
        return plan
    common = np.intersect1d(plan, other, assume_unique=True)
    contested = restricted(instance.given(common), differing)
    n_groups, site_group, point_group = _connected_groups(contested)
    enters = np.isin(differing, other)

    covered_before = contested.point_sums(np.flatnonzero(~enters)) > 0
    covered_after = contested.point_sums(np.flatnonzero(enters)) > 0
    change = covered_after.astype(float) - covered_before
    gains = np.bincount(point_group, contested.weights * change, n_groups).astype(float)
    step = np.where(enters, 1, -1)
    more_new = np.bincount(site_group, step * ~contested.existing, n_groups).astype(np.int64)
    more_kept = np.bincount(site_group, step * contested.existing, n_groups).astype(np.int64)

    is_taken = np.isin(site_group, _groups_worth_taking(gains, more_new, more_kept))
    return np.union1d(common, differing[is_taken == enters])


def _connected_groups(instance: Instance) -> tuple[int, Ints, Ints]:
    """How many groups there are, and the group of each site and of each point."""
    from scipy.sparse.csgraph import connected_components  # here, so that importing the solver stays quick

    n_sites, n_nodes = instance.n_sites, instance.n_sites + len(instance.weights)
    starts = np.pad(instance.starts, (0, len(instance.weights)), "edge").astype(np.int32)
    neighbours = (instance.points + n_sites).astype(np.int32)
    graph = sparse.csr_array((np.ones(len(neighbours)), neighbours, starts), (n_nodes, n_nodes))
    n_groups, group = connected_components(graph, directed=False)
    return n_groups, group[:n_sites], group[n_sites:]


def _groups_worth_taking(gains: Floats, more_new: Ints, more_kept: Ints) -> Ints:
    """A group that changes the number of sites is taken only together with one that changes it back."""

    def best_first(new: int, kept: int) -> Ints:
        groups = np.flatnonzero((more_new == new) & (more_kept == kept))
        return groups[np.argsort(-gains[groups], kind="stable")]

    neutral = best_first(0, 0)
    taken = [neutral[gains[neutral] > 0]]
    for new, kept in set(zip(more_new.tolist(), more_kept.tolist(), strict=True)):
        if (new, kept) > (0, 0):
            adding, removing = best_first(new, kept), best_first(-new, -kept)
            n_pairs = min(len(adding), len(removing))
            pairs = np.stack([adding[:n_pairs], removing[:n_pairs]])
            taken.append(pairs[:, gains[pairs].sum(axis=0) > 0].ravel())
    return np.concatenate(taken)
