"""Whether a place lies in the postcode or town that an address names."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from rapidfuzz import fuzz
from scipy.spatial import KDTree

from aed_core.addresses.text import Words

# Postcodes get redrawn and miscopied, so one from the next street is no contradiction.
_NEXT_POSTCODE_METRES, _OTHER_POSTCODE_METRES = 500, 3000
_SAME_TOWN_PERCENT = 85


class Spot(NamedTuple):
    """A place that an address may mean, with its postcode and towns where they are known."""

    x: float
    y: float
    postcode: str = ""
    towns: Words = ()


class Fit(IntEnum):
    CONTRADICTS = -1
    UNKNOWN = 0
    NEAR = 1
    AGREES = 2


class Localities:
    def __init__(self, spots: Iterable[Spot], towns: Iterable[str]) -> None:
        self.towns = frozenset(towns)
        self._in_postcode: dict[str, list[Spot]] = defaultdict(list)
        self._trees: dict[str, KDTree] = {}
        for spot in spots:
            if spot.postcode:
                self._in_postcode[spot.postcode].append(spot)

    def fit(self, spot: Spot, postcode: str, towns: Words, zone: str = "") -> tuple[Fit, Fit] | None:
        """How well the postcode and the town fit, or None if they rule the spot out. `zone` is the spot's."""
        by_postcode, by_town = self._postcode_fit(spot, postcode), self._town_fit(spot, towns, zone)
        if by_postcode == Fit.CONTRADICTS or (by_town == Fit.CONTRADICTS and by_postcode == Fit.UNKNOWN):
            return None
        return by_postcode, by_town

    def _postcode_fit(self, spot: Spot, postcode: str) -> Fit:
        if not postcode:
            return Fit.UNKNOWN
        shorter, longer = sorted((postcode, spot.postcode), key=len)
        # The first half of a postcode with letters, such as "LS1" or "1012", is often given alone.
        if shorter == longer or (shorter and longer.startswith(shorter) and not longer.isdigit()):
            return Fit.AGREES
        metres = self._metres_to(postcode, spot)
        if metres <= _NEXT_POSTCODE_METRES:
            return Fit.NEAR
        return Fit.CONTRADICTS if spot.postcode or _OTHER_POSTCODE_METRES < metres < np.inf else Fit.UNKNOWN

    def _metres_to(self, postcode: str, spot: Spot) -> float:
        if postcode not in self._in_postcode:
            return np.inf
        if postcode not in self._trees:
            self._trees[postcode] = KDTree([(one.x, one.y) for one in self._in_postcode[postcode]])
        return float(self._trees[postcode].query((spot.x, spot.y))[0])

    def _town_fit(self, spot: Spot, towns: Words, zone: str) -> Fit:
        if not towns:
            return Fit.UNKNOWN
        own = tuple(town for town in spot.towns if town in self.towns)
        # A town that the study knows is itself, however like another it looks.
        known = [town for town in towns if town in self.towns]
        if zone in towns or any(town in own for town in known) or (not known and _any_alike(towns, own)):
            return Fit.AGREES
        return Fit.CONTRADICTS if own else Fit.UNKNOWN


@lru_cache(maxsize=4096)
def _any_alike(written: Sequence[str], known: Sequence[str]) -> bool:
    """One holds the other, as with "Frankfurt am Main", or they differ by a slip."""
    return any(
        f" {one} " in f" {other} "
        or f" {other} " in f" {one} "
        or fuzz.ratio(one, other) >= _SAME_TOWN_PERCENT
        for one in written
        for other in known
    )
