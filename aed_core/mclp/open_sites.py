"""A set of open sites that knows what each would lose by closing, and the swaps that improve it."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from aed_core.mclp.compiled import kernel
from aed_core.mclp.instance import Flags, Floats, Indices, Instance, Ints

NEW, KEPT = 0, 1
# Knuth's linear congruential generator, which is quicker inside a compiled loop than NumPy's.
_RANDOM_MULTIPLIER, _RANDOM_INCREMENT = 6364136223846793005, 1442695040888963407
_MAX_LOSS_IN_TEMPERATURES = 12  # a worse swap has next to no chance, so none is drawn for it


class OpenSites(NamedTuple):
    """Kept up to date by `toggle`, at the cost of one pass over the site's own points."""

    is_open: Flags
    depth: Indices  # open sites that cover each point
    site_xor: Indices  # their numbers XORed together, which names the last one left
    holder: Indices  # the only open site that covers a point; n_sites if none does, n_sites + 1 if several
    loss: Floats  # weight held by each holder
    members: NDArray[np.int64]  # the open NEW and KEPT sites, a row each, in no order
    n_open: Ints  # how much of each row is in use
    slot: Ints  # each open site's place in its row

    @property
    def sites(self) -> Ints:
        return np.flatnonzero(self.is_open)


def open_sites(instance: Instance, sites: Ints) -> OpenSites:
    n_sites, n_points = instance.n_sites, len(instance.weights)
    opened = OpenSites(
        is_open=np.zeros(n_sites, bool),
        depth=np.zeros(n_points, np.uint32),
        site_xor=np.zeros(n_points, np.uint32),
        holder=np.full(n_points, n_sites, np.uint32),
        loss=np.zeros(n_sites + 2),
        members=np.zeros((2, n_sites), np.int64),
        n_open=np.zeros(2, np.int64),
        slot=np.zeros(n_sites, np.int64),
    )
    opened.loss[n_sites] = instance.weights.sum()
    _toggle_all(instance, opened, sites)
    return opened


@kernel
def toggle(instance: Instance, opened: OpenSites, site: int) -> None:
    """Open a closed site or close an open one."""
    depth, site_xor, holder, loss = opened.depth, opened.site_xor, opened.holder, opened.loss
    nobody = len(opened.is_open)
    kind = int(instance.existing[site])
    change = -1 if opened.is_open[site] else 1
    opened.is_open[site] = change > 0
    opened.n_open[kind] += change
    if change > 0:
        opened.slot[site] = opened.n_open[kind] - 1
        opened.members[kind, opened.slot[site]] = site
    else:
        last = opened.members[kind, opened.n_open[kind]]
        opened.members[kind, opened.slot[site]] = last
        opened.slot[last] = opened.slot[site]
    for entry in range(instance.starts[site], instance.starts[site + 1]):
        point = instance.points[entry]
        depth[point] += change
        site_xor[point] ^= site
        loss[holder[point]] -= instance.weights[point]
        holder[point] = site_xor[point] if depth[point] == 1 else nobody + (depth[point] > 1)
        loss[holder[point]] += instance.weights[point]


@kernel
def _toggle_all(instance: Instance, opened: OpenSites, sites: Ints) -> None:
    for site in sites:
        toggle(instance, opened, site)


@kernel
def _weakest(opened: OpenSites, kind: int) -> int:
    """The open site of a kind that would lose least, or -1."""
    weakest, least = -1, math.inf
    for at in range(opened.n_open[kind]):
        site = opened.members[kind, at]
        if opened.loss[site] < least:
            weakest, least = site, opened.loss[site]
    return weakest


@kernel
def open_in_turn(instance: Instance, opened: OpenSites, sites: Ints, max_kept: Ints, missed: Floats) -> None:
    """Open new sites, closing the weakest existing ones as the budget demands; note the weight missed."""
    for at in range(len(sites)):
        toggle(instance, opened, sites[at])
        while opened.n_open[KEPT] > max_kept[opened.n_open[NEW]]:
            toggle(instance, opened, _weakest(opened, int(KEPT)))
        missed[at] = opened.loss[len(opened.is_open)]


@kernel
def close_weakest(instance: Instance, opened: OpenSites, spare: float, floor: int, kind: int) -> None:
    """Close sites of a kind, weakest first, down to `floor` of them or until they would lose over `spare`."""
    while opened.n_open[kind] > floor:
        site = _weakest(opened, kind)
        spare -= opened.loss[site]
        if spare < 0:
            break
        toggle(instance, opened, site)


@kernel
def sweep(
    instance: Instance,
    opened: OpenSites,
    candidates: Ints,
    max_kept: Ints,
    temperatures: Floats,
    margin: float,
    seed: int,
    best: Flags,
    least_missed: float,
) -> float:
    """Offer each closed candidate its best swap, once per temperature; `best` keeps the best plan.

    One pass over a candidate's points prices its swap with every open site that it overlaps. The weakest
    open site anywhere is on offer too. At temperature 0 a swap must gain more than `margin`, unless it
    undoes a move, which need only lose no more than that. Returns the weight that `best` misses.
    """
    starts, points, weights, existing = instance
    is_open, holder, loss, n_open = opened.is_open, opened.holder, opened.loss, opened.n_open
    nobody = len(is_open)
    shared = np.zeros(nobody + 2)
    seen = np.zeros(nobody + 2, np.int64)
    rivals = np.zeros(nobody + 4, np.int64)
    weakest = np.zeros(2, np.int64)
    state, visit = np.uint64(seed), 0
    for temperature in temperatures:
        for kind in range(2):
            weakest[kind] = _weakest(opened, kind)
        for site in candidates:
            if is_open[site]:
                continue
            visit += 1
            state = state * np.uint64(_RANDOM_MULTIPLIER) + np.uint64(_RANDOM_INCREMENT)
            draw = (np.int64(state >> np.uint64(33)) + 0.5) / 2**31  # between 0 and 1
            n_rivals = 0
            shared[nobody] = 0.0
            seen[nobody] = seen[nobody + 1] = visit
            for entry in range(starts[site], starts[site + 1]):
                point = points[entry]
                rival = holder[point]
                if seen[rival] != visit:
                    seen[rival] = visit
                    shared[rival] = 0.0
                    rivals[n_rivals] = rival
                    n_rivals += 1
                shared[rival] += weights[point]
            for kind in range(2):
                if n_open[kind] > 0:
                    # Looking at one more open site per visit keeps `weakest` nearly right for free.
                    other = opened.members[kind, int(draw * n_open[kind])]
                    far = weakest[kind]
                    if far < 0 or not is_open[far] or loss[other] < loss[far]:
                        far = weakest[kind] = other
                    if seen[far] != visit:
                        shared[far] = 0.0
                        rivals[n_rivals] = far
                        n_rivals += 1

            new, kept = n_open[NEW] + (not existing[site]), n_open[KEPT] + existing[site]
            if new < len(max_kept) and kept <= max_kept[new]:
                if shared[nobody] > margin:
                    toggle(instance, opened, site)
                continue
            leaving, least = -1, math.inf
            for at in range(n_rivals):
                rival = rivals[at]
                new_after = new - (not existing[rival])
                if new_after < len(max_kept) and kept - existing[rival] <= max_kept[new_after]:
                    cost = loss[rival] - shared[rival] - 2 * margin * (existing[site] > existing[rival])
                    if cost < least:
                        leaving, least = rival, cost
            gain = shared[nobody] - least - margin
            if gain > 0 or (
                gain > -_MAX_LOSS_IN_TEMPERATURES * temperature and _accept_worse(gain / temperature, state)
            ):
                toggle(instance, opened, leaving)
                toggle(instance, opened, site)
                kind = int(existing[leaving])
                if temperature == 0 and leaving == weakest[kind]:
                    weakest[kind] = _weakest(opened, kind)
        if loss[nobody] < least_missed:
            least_missed = loss[nobody]
            for site in range(nobody):
                best[site] = is_open[site]
    return least_missed


@kernel
def _accept_worse(exponent: float, state: np.uint64) -> bool:
    """True with probability exp(exponent), from bits of the state that the other draw hardly uses."""
    return float((state >> np.uint64(20)) & np.uint64(0xFFFFF)) < math.exp(exponent) * 0x100000
