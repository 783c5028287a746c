"""Plans found by local search: a first one, better ones, and the same one without waste."""

from __future__ import annotations

import math

import numpy as np

from aed_core.mclp.budget import Budget
from aed_core.mclp.control import Control
from aed_core.mclp.greedy import greedy
from aed_core.mclp.instance import Floats, Instance, Ints
from aed_core.mclp.open_sites import KEPT, NEW, OpenSites, close_weakest, open_in_turn, open_sites, sweep

_HOT, _COLD = 0.18, 0.025  # first and last temperature, as shares of what one more site would add
_VISIT_WORK = 50  # what a visit to a site costs beyond its points, in entries
_WORK_PER_POLL = 30_000_000
_DESCENT_WORK = 150_000_000
_MAX_DESCENT_SWEEPS = 8
WEAK_QUANTILE = 0.1  # the share of a plan's sites that count as its weaker ones
_ROUNDING_SHARE = 1e-13  # of the total weight


def sweep_work(instance: Instance) -> int:
    return len(instance.points) + _VISIT_WORK * instance.n_sites + 100


def first_plan(instance: Instance, budget: Budget, ranked: Ints, control: Control) -> Ints:
    """Open the ranked sites in turn, close existing ones to pay for them, and stop at the best point."""
    today = cut_to_count(instance, np.flatnonzero(instance.existing), int(budget.max_kept[0]), KEPT)
    missed = np.zeros(len(ranked) + 1)
    opened = open_sites(instance, today)
    missed[0] = opened.loss[instance.n_sites]
    open_in_turn(instance, opened, ranked, budget.max_kept, missed[1:])
    opened = open_sites(instance, today)
    open_in_turn(instance, opened, ranked[: missed.argmin()], budget.max_kept, missed)
    return descend(instance, budget, opened.sites, control)


def descend(instance: Instance, budget: Budget, sites: Ints, control: Control) -> Ints:
    """The plan after a few sweeps of swaps that improve it."""
    opened = open_sites(instance, sites)
    for _ in range(min(_MAX_DESCENT_SWEEPS, _DESCENT_WORK // sweep_work(instance))):
        if control.stopped or not _improving_sweep(instance, opened, budget, np.arange(instance.n_sites)):
            break
    return opened.sites


def weak_loss(instance: Instance, sites: Ints) -> float:
    """What the plan's weaker new sites would each lose by closing."""
    losses = open_sites(instance, sites).loss[sites[~instance.existing[sites]]]
    return float(np.quantile(losses, WEAK_QUANTILE)) if len(losses) else 0.0


def anneal(
    instance: Instance,
    budget: Budget,
    sites: Ints,
    scale: float,
    sweeps: int,
    seed: int,
    control: Control,
) -> Ints:
    """The best plan seen while cooling to 0. `scale` is about what one more site would add."""
    random = np.random.default_rng(seed)
    opened = open_sites(instance, sites)
    best, missed = np.zeros(instance.n_sites, bool), math.inf
    best[sites] = True
    temperatures = np.concatenate([scale * np.geomspace(_HOT, _COLD, sweeps), [0.0, 0.0]])
    work, margin = sweep_work(instance), _margin(instance)
    sweeps_per_poll, slices = max(1, _WORK_PER_POLL // work), math.ceil(work / _WORK_PER_POLL)
    for done in range(0, len(temperatures), sweeps_per_poll):
        now = temperatures[done : done + sweeps_per_poll]
        for part in np.array_split(random.permutation(instance.n_sites), slices):
            if control.stopped:
                return np.flatnonzero(best)
            draw = int(random.integers(2**62))
            missed = sweep(instance, opened, part, budget.max_kept, now, margin, draw, best, missed)
    return np.flatnonzero(best)


def drop_weakest(instance: Instance, sites: Ints, spare: float) -> Ints:
    """The plan less its weakest new sites, which together cover at most `spare`."""
    opened = open_sites(instance, sites)
    close_weakest(instance, opened, spare + _margin(instance), 0, NEW)
    return opened.sites


def shortest_prefix(sites: Ints, gains: Floats, need: float) -> Ints:
    """The first of some ranked sites that together cover `need`."""
    return sites[: np.searchsorted(np.concatenate([[0], np.cumsum(gains)]), need)]


def fit_to_need(instance: Instance, sites: Ints, need: float) -> Ints:
    """The plan topped up or cut down until it just covers `need`."""
    short = need - instance.value(sites)
    if short > 0:
        sites = np.concatenate(
            [sites, shortest_prefix(*greedy(instance.given(sites), instance.n_sites), short)]
        )
    return drop_weakest(instance, sites, max(instance.value(sites) - need, 0.0))


def cut_to_count(instance: Instance, sites: Ints, count: int, kind: int = NEW) -> Ints:
    """The plan cut down to `count` sites of a kind, weakest first."""
    opened = open_sites(instance, sites)
    close_weakest(instance, opened, math.inf, count, kind)
    return opened.sites


def without_idle_existing(instance: Instance, sites: Ints, floor: int) -> Ints:
    """The plan less existing sites that cover nothing alone, down to `floor` of them."""
    opened = open_sites(instance, sites)
    close_weakest(instance, opened, _margin(instance), floor, KEPT)
    return opened.sites


def remove_waste(instance: Instance, budget: Budget, sites: Ints) -> Ints:
    """A plan at least as good, with no idle new site, no needless closure and no move that gains nothing."""
    while True:
        opened = open_sites(instance, drop_weakest(instance, sites, 0.0))
        closed = np.flatnonzero(instance.existing & ~opened.is_open)
        room = int(budget.max_kept[opened.n_open[NEW]] - opened.n_open[KEPT])
        if room > 0:
            useful, _ = greedy(instance.given(opened.sites), room, closed)
            reopened = np.concatenate([useful, np.setdiff1d(closed, useful)])[:room]
            opened = open_sites(instance, np.concatenate([opened.sites, reopened]))
        _improving_sweep(instance, opened, budget, closed)
        if np.array_equal(opened.sites, sites):
            return sites
        sites = opened.sites


def _improving_sweep(instance: Instance, opened: OpenSites, budget: Budget, candidates: Ints) -> bool:
    """One sweep of improving swaps; says whether it made any."""
    before = opened.is_open.copy()
    sweep(
        instance,
        opened,
        candidates,
        budget.max_kept,
        np.zeros(1),
        _margin(instance),
        0,
        before,
        -math.inf,
    )
    return not np.array_equal(before, opened.is_open)


def _margin(instance: Instance) -> float:
    """A weight below which a difference is put down to rounding."""
    return _ROUNDING_SHARE * float(instance.weights.sum())
