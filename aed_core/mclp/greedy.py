"""Lazy greedy: open the site that adds most, again and again."""

from __future__ import annotations

import numpy as np

from aed_core.mclp.compiled import kernel
from aed_core.mclp.control import Control
from aed_core.mclp.instance import Floats, Instance, Ints

_ENTRIES_PER_POLL = 40_000_000
_HEAP_WORK = 100  # what one update of the heap costs, in entries


def greedy(
    instance: Instance, limit: int, candidates: Ints | None = None, control: Control | None = None
) -> tuple[Ints, Floats]:
    """Up to `limit` sites and their gains, all positive. Only cancelling cuts it short."""
    candidates = np.arange(instance.n_sites) if candidates is None else candidates
    gains = instance.site_sums(instance.weights, candidates)
    useful = gains > 0
    candidates, gains = candidates[useful], gains[useful]
    # A sorted array is a heap. Its entries are positions in `candidates`, and the lower wins a tie.
    heap = np.argsort(-gains, kind="stable")
    limit = min(limit, len(heap))
    left, chosen, count = instance.weights.copy(), np.zeros(limit, np.int64), 0
    while True:
        count, done = _pick(instance, candidates, gains, heap, left, chosen, count)
        if done or (control is not None and control.status == "cancelled"):
            sites = candidates[chosen[:count]]
            return sites, instance.marginal_gains(sites)


@kernel
def _pick(
    instance: Instance, candidates: Ints, gains: Floats, heap: Ints, left: Floats, chosen: Ints, count: int
) -> tuple[int, bool]:
    """Gains only fall, so a stored one is an upper limit and only the top of the heap needs a recount."""
    starts, points = instance.starts, instance.points
    work = 0
    while count < len(chosen) and gains[heap[0]] > 0:
        if work > _ENTRIES_PER_POLL:
            return count, False
        top = heap[0]
        first, last = starts[candidates[top]], starts[candidates[top] + 1]
        work += _HEAP_WORK + last - first
        gain = 0.0
        for entry in range(first, last):
            gain += left[points[entry]]
        if gain >= gains[top]:
            for entry in range(first, last):
                left[points[entry]] = 0.0
            chosen[count] = top
            count += 1
            gain = 0.0
        gains[top] = gain
        at = 0
        while 2 * at + 1 < len(heap):
            child = 2 * at + 1
            if child + 1 < len(heap):
                one, other = heap[child], heap[child + 1]
                child += gains[other] > gains[one] or (gains[other] == gains[one] and other < one)
            below = heap[child]
            if gains[below] < gain or (gains[below] == gain and below > top):
                break
            heap[at] = below
            at = child
        heap[at] = top
    return count, True
