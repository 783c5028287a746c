"""A cheap way to cover every point, by local search with a weight on each point.

Maximising coverage is a poor way to cover everything: it neglects the last few points, and cannot say which sum
would have been enough. This search holds the plan just under the best cost found so far. It opens a site for a
point that is not covered, closes what it must to pay for that, and makes every point that is still not covered
count for more. Whenever none is left, it has a cheaper plan. The method is known as row weighting.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from aed_core.mclp.budget import Tariff
from aed_core.mclp.compiled import kernel
from aed_core.mclp.control import Control, Stopped
from aed_core.mclp.engine import reduce_problem
from aed_core.mclp.instance import Flags, Floats, Indices, Instance, Ints
from aed_core.mclp.problem import Problem
from aed_core.mclp.ranking import whole_ranking
from aed_core.mclp.reduction import by_point
from aed_core.support.cache import cached

_NEW, _KEPT = 0, 1
_SAMPLED_SITES = 100  # open sites that are looked at for each one that closes
_STEPS_PER_SITE, _STEPS_PER_POLL = 8, 2_000  # in the first round, for each site of the first plan
_ROUNDS = (1, 1, 2, 4, 8)  # each doubles the work so far, since savings come in bursts
_QUICK_ROUNDS = (1, 1)
# A round that saves no more than this share is the last. Where nothing moves, savings are steadier and smaller.
_SMALL_SAVING, _SMALL_SAVING_WITHOUT_MOVES = 0.015, 0.003
_LEAST_PRICE = 1e-3  # of an addition: even a move that is free is not made for nothing
_ROUNDING = 1e-9


class _Prices(NamedTuple):
    """A tariff in units of one addition."""

    move: float
    max_moves: int
    placed: int
    n_existing: int


class _State(NamedTuple):
    """Kept up to date by `_toggle`."""

    point_starts: Indices
    point_sites: Indices
    weight: Ints  # of each point
    depth: Indices  # open sites that cover each point
    site_xor: Indices  # their numbers XORed together, which names the last one left
    score: Ints  # the weight that a closed site would add, or that an open one would lose
    is_open: Flags
    changed_at: Ints  # the step at which each site last opened or closed
    members: Ints  # the open sites, in no order
    slot: Ints  # each open site's place in `members`
    n_open: Ints  # new and kept
    missed: Ints  # the points that are not covered, in no order
    missed_slot: Ints
    n_missed: Ints  # one number


def full_cover(problem: Problem, tariff: Tariff, effort: str, seed: int, control: Control) -> Ints | None:
    """The cheapest plan found that covers all that can be covered, or None if the solve was stopped."""
    try:
        return _full_cover(problem, tariff, effort == "quick", seed, control)
    except Stopped:
        return None


def fewer_for_everything(problem: Problem, sites: Ints, effort: str, seed: int, control: Control) -> Ints:
    """In place of `sites`, which cover all that can be covered, a smaller plan that does, if one is found."""
    cover = full_cover(problem, Tariff(addition=1.0, move=1.0, max_moves=0), effort, seed, control)
    return sites if cover is None else min(sites, cover, key=len)


@cached
def _full_cover(problem: Problem, tariff: Tariff, is_quick: bool, seed: int, control: Control) -> Ints:
    reduced, needed, dominator = reduce_problem(problem, control)
    start = np.union1d(problem.existing, dominator[whole_ranking(problem, control).sites])
    control.stage(0.5, "Looking for the cheapest way to cover everything")
    rounds = _QUICK_ROUNDS if is_quick else _ROUNDS
    sites = needed[_cheaper_cover(reduced, tariff, np.searchsorted(needed, start), rounds, seed, control)]
    # An existing site closes only to be moved.
    n_new = int((~problem.instance.existing[sites]).sum())
    moves = min(n_new + tariff.placed, tariff.max_moves) if tariff.move < tariff.addition else 0
    return np.union1d(sites, np.setdiff1d(problem.existing, sites)[moves:])


def _cheaper_cover(
    instance: Instance, tariff: Tariff, sites: Ints, rounds: tuple[int, ...], seed: int, control: Control
) -> Ints:
    """Search on from a full cover, for rounds of these lengths or until one saves little."""
    n_sites, n_points = instance.n_sites, len(instance.weights)
    move = max(tariff.move / tariff.addition, _LEAST_PRICE)
    prices = _Prices(move, tariff.max_moves if move < 1 else 0, tariff.placed, int(instance.existing.sum()))
    state = _State(
        *by_point(instance),
        weight=np.ones(n_points, np.int64),
        depth=np.zeros(n_points, np.uint32),
        site_xor=np.zeros(n_points, np.uint32),
        score=instance.sizes,
        is_open=np.zeros(n_sites, bool),
        changed_at=np.zeros(n_sites, np.int64),
        members=np.zeros(n_sites, np.int64),
        slot=np.zeros(n_sites, np.int64),
        n_open=np.zeros(2, np.int64),
        missed=np.arange(n_points),
        missed_slot=np.arange(n_points),
        n_missed=np.array([n_points]),
    )
    _open_all(instance, state, sites)
    random, best, least = np.random.default_rng(seed), state.is_open.copy(), math.inf
    small_saving = _SMALL_SAVING if prices.max_moves else _SMALL_SAVING_WITHOUT_MOVES
    n_polls, step = 1 + _STEPS_PER_SITE * len(sites) // _STEPS_PER_POLL, 1
    for length in rounds:
        before = least
        for _ in range(length * n_polls):
            control.check()
            least = _search(instance, state, prices, step, random.random((_STEPS_PER_POLL, 2)), best, least)
            step += _STEPS_PER_POLL
        if least >= before * (1 - small_saving):
            break
    return np.flatnonzero(best)


@kernel
def _cost(prices: _Prices, new: int, kept: int) -> float:
    moves = min(prices.n_existing - kept, new + prices.placed, prices.max_moves)
    return new + prices.placed - moves + moves * prices.move


@kernel
def _open_all(instance: Instance, state: _State, sites: Ints) -> None:
    for site in sites:
        _toggle(instance, state, site)


@kernel
def _toggle(instance: Instance, state: _State, site: int) -> None:
    """Open a closed site or close an open one. Its own score stays: what it adds is what it would lose."""
    depth, site_xor, score, weight = state.depth, state.site_xor, state.score, state.weight
    missed, missed_slot, n_missed = state.missed, state.missed_slot, state.n_missed
    point_starts, point_sites, points = state.point_starts, state.point_sites, instance.points
    opens, own_score, n_members = (
        not state.is_open[site],
        score[site],
        state.n_open[_NEW] + state.n_open[_KEPT],
    )
    change = 1 if opens else -1
    state.is_open[site] = opens
    state.n_open[int(instance.existing[site])] += change
    if opens:
        state.members[n_members], state.slot[site] = site, n_members
    else:
        last = state.members[n_members - 1]
        state.members[state.slot[site]], state.slot[last] = last, state.slot[site]
    for entry in range(instance.starts[site], instance.starts[site + 1]):
        point = points[entry]
        n_others = depth[point] - (not opens)
        if n_others == 1:
            score[site_xor[point] if opens else site_xor[point] ^ site] -= change * weight[point]
        elif n_others == 0:
            for other in range(point_starts[point], point_starts[point + 1]):
                score[point_sites[other]] -= change * weight[point]
            if opens:
                last = missed[n_missed[0] - 1]
                missed[missed_slot[point]], missed_slot[last] = last, missed_slot[point]
            else:
                missed[n_missed[0]], missed_slot[point] = point, n_missed[0]
            n_missed[0] -= change
        depth[point] += change
        site_xor[point] ^= site
    score[site] = own_score


@kernel
def _search(
    instance: Instance,
    state: _State,
    prices: _Prices,
    first_step: int,
    draws: Floats,
    best: Flags,
    least: float,
) -> float:
    """Take a step for each pair of random numbers, keep the cheapest full cover in `best`, and return its cost."""
    n_open, n_missed, missed = state.n_open, state.n_missed, state.missed
    point_starts, point_sites, score, weight = (
        state.point_starts,
        state.point_sites,
        state.score,
        state.weight,
    )
    for turn in range(len(draws)):
        step, opened = first_step + turn, -1
        point_draw, site_draw = draws[turn, 0], draws[turn, 1]
        if n_missed[0]:
            opened = _best_to_open(instance, state, prices, missed[int(point_draw * n_missed[0])], step)
            _toggle(instance, state, opened)
            state.changed_at[opened] = step
        while True:
            cost = _cost(prices, n_open[_NEW], n_open[_KEPT])
            if cost < least - _ROUNDING:
                if n_missed[0]:
                    break
                least = cost
                for site in range(len(best)):
                    best[site] = state.is_open[site]
            closed = _best_to_close(instance, state, prices, opened, site_draw)
            if closed < 0:
                break
            _toggle(instance, state, closed)
            state.changed_at[closed] = step
        for at in range(n_missed[0]):
            point = missed[at]
            weight[point] += 1
            for entry in range(point_starts[point], point_starts[point + 1]):
                score[point_sites[entry]] += 1
    return least


@kernel
def _best_to_open(instance: Instance, state: _State, prices: _Prices, point: int, step: int) -> int:
    """Of the sites that cover a point, the one that adds most for its price; not one that has just closed."""
    new, kept, changed_at, score = state.n_open[_NEW], state.n_open[_KEPT], state.changed_at, state.score
    cost, existing, point_sites = _cost(prices, new, kept), instance.existing, state.point_sites
    new_price = _cost(prices, new + 1, kept) - cost
    kept_price = max(_cost(prices, new, kept + 1) - cost, _LEAST_PRICE)
    chosen, most = -1, -1.0
    for entry in range(state.point_starts[point], state.point_starts[point + 1]):
        site = np.int64(point_sites[entry])
        value = score[site] / (kept_price if existing[site] else new_price) * (changed_at[site] < step - 1)
        if value > most or (value == most and changed_at[site] < changed_at[chosen]):
            chosen, most = site, value  # type: ignore[assignment]
    return chosen


@kernel
def _best_to_close(instance: Instance, state: _State, prices: _Prices, opened: int, draw: float) -> int:
    """The site that loses least for what it saves, among a sample and those around `opened`; or -1."""
    new, kept, changed_at, score = state.n_open[_NEW], state.n_open[_KEPT], state.changed_at, state.score
    existing, members, points, depth, site_xor = (
        instance.existing,
        state.members,
        instance.points,
        state.depth,
        state.site_xor,
    )
    cost, n_members = _cost(prices, new, kept), new + kept
    new_saving, kept_saving = cost - _cost(prices, new - 1, kept), cost - _cost(prices, new, kept - 1)
    first_entry = np.int64(instance.starts[opened]) if opened >= 0 else 0
    n_near = np.int64(instance.starts[opened + 1]) - first_entry if opened >= 0 else 0
    first_member = int(draw * n_members)
    chosen, least = -1, math.inf
    for turn in range(n_near + n_members):
        if turn >= n_near + _SAMPLED_SITES and chosen >= 0:
            break
        if turn >= n_near:
            at = first_member + turn - n_near
            site = members[at if at < n_members else at - n_members]
        elif depth[points[first_entry + turn]] == 2:
            site = np.int64(site_xor[points[first_entry + turn]]) ^ opened
        else:
            continue
        saving = kept_saving if existing[site] else new_saving
        if site != opened and saving > _ROUNDING:
            loss = score[site] / saving
            if loss < least or (loss == least and changed_at[site] < changed_at[chosen]):
                chosen, least = site, loss
    return chosen
