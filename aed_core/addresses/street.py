"""One street's houses, lines and ranges of numbers, and where on it a number lies."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property
from math import dist
from typing import NamedTuple

import shapely

from aed_core.addresses.localities import Spot
from aed_core.addresses.reading import HouseNumber

# A missing house is put between its neighbours only if they are this close, on the ground and in number.
_NEIGHBOURS_METRES, _NEIGHBOURS_NUMBERS = 200, 110
LONGEST_BLOCK_METRES = 500  # a longer one is not one place
_LONGEST_RANGE_METRES = 1000  # along a longer line, a number's share of the range says too little
_JUNCTION_METRES = 50  # lines that end this close to a street, as at a roundabout, meet it
_GAP_METRES = 1000  # lines and houses of one name are one street unless a square this wide parts them

Square = tuple[int, int]


class NumberRange(NamedTuple):
    """The house numbers on one side of a line, from its start to its end."""

    first: int
    last: int
    line: shapely.LineString
    postcode: str

    def holds(self, number: int) -> bool:
        has_both_sides = (self.last - self.first) % 2 == 1
        is_within = min(self.first, self.last) <= number <= max(self.first, self.last)
        return is_within and (has_both_sides or (number - self.first) % 2 == 0)

    def spot(self, number: float) -> Spot:
        """Each house gets an equal stretch of the line, and lies in the middle of it."""
        share = (abs(number - self.first) + 1) / (abs(self.last - self.first) + 2)
        point = shapely.line_interpolate_point(self.line, share, normalized=True)
        return Spot(point.x, point.y, self.postcode)


@dataclass
class Street:
    """Everything in a study that has one name. In two towns, that may be two streets."""

    title: str
    houses: list[tuple[HouseNumber, Spot]] = field(default_factory=list)
    ranges: list[NumberRange] = field(default_factory=list)
    lines: list[shapely.LineString] = field(default_factory=list)

    @cached_property
    def _by_value(self) -> dict[int, list[tuple[HouseNumber, Spot]]]:
        found = defaultdict(list)
        for house in self.houses:
            for value in house[0].values:
                found[value].append(house)
        return dict(found)

    @cached_property
    def shape(self) -> shapely.MultiLineString:
        return shapely.MultiLineString(self.lines)

    def houses_numbered(self, number: HouseNumber) -> list[Spot]:
        """The very houses. "12-14" and "14" are the same, but "12a" and "12" are not."""
        houses = [house for value in number.values for house in self._by_value.get(value, ())]
        same = [spot for known, spot in houses if known.text == number.text]
        if same or _has_letter(number):
            return same
        return [spot for known, spot in houses if not _has_letter(known)]

    def houses_beside(self, number: HouseNumber) -> list[Spot]:
        """12 for 12a, and 12a for 12."""
        return [spot for value in number.values for _, spot in self._by_value.get(value, ())]

    def along_ranges(self, number: HouseNumber) -> list[Spot]:
        value = number.values[0]
        return [
            side.spot(value)
            for side in self.ranges
            if side.holds(value) and side.line.length <= _LONGEST_RANGE_METRES
        ]

    def between_neighbours(self, number: HouseNumber) -> list[Spot]:
        """Between the nearest known numbers on the same side of the street."""
        first, last = number.values[0], number.values[-1]
        lower = range(first - 2, first - _NEIGHBOURS_NUMBERS, -2)
        higher = range(last + 2 - (last - first) % 2, last + _NEIGHBOURS_NUMBERS, 2)
        below, above = (
            next((value for value in side if value in self._landmarks), None) for side in (lower, higher)
        )
        if below is None or above is None:
            return []
        widest_gap = LONGEST_BLOCK_METRES if number.is_block else _NEIGHBOURS_METRES
        share = ((first + last) / 2 - below) / (above - below)
        return [
            low._replace(x=low.x + share * (high.x - low.x), y=low.y + share * (high.y - low.y))
            for low in self._landmarks[below]
            for high in self._landmarks[above]
            if dist(low[:2], high[:2]) <= widest_gap
        ]

    @cached_property
    def _landmarks(self) -> dict[int, list[Spot]]:
        """Where numbers are known to lie: at houses, and at the ends of ranges."""
        found = {value: [*{spot: None for _, spot in houses}] for value, houses in self._by_value.items()}
        for side in self.ranges:
            for value in (side.first, side.last):
                found.setdefault(value, []).append(side.spot(value))
        return found

    def throughout_block(self, block: HouseNumber) -> list[Spot]:
        """The block's houses, and points along the ranges that reach into it."""
        spots = [
            spot for value, houses in self._by_value.items() if value in block.values for _, spot in houses
        ]
        for side in self.ranges:
            low = max(min(side.first, side.last), block.values[0])
            high = min(max(side.first, side.last), block.values[-1])
            if low <= high:
                spots += [side.spot(value) for value in (low, (low + high) / 2, high)]
        return spots

    def throughout(self) -> list[Spot]:
        """Points all along it. A few houses do not show how far a street runs, so it needs lines."""
        if not self.lines:
            return []
        points = shapely.get_coordinates(shapely.segmentize(self.shape, _JUNCTION_METRES))
        return [Spot(x, y) for x, y in points.tolist()] + [spot for _, spot in self.houses]

    def junctions_with(self, other: Street) -> list[Spot]:
        if other is self or not (self.lines and other.lines):
            return []
        meetings = shapely.get_coordinates(shapely.intersection(self.shape, other.shape))
        if not len(meetings) and shapely.dwithin(self.shape, other.shape, _JUNCTION_METRES):
            meetings = shapely.get_coordinates(shapely.shortest_line(self.shape, other.shape))
        return [Spot(x, y) for x, y in meetings.tolist()]

    def has_twin(self, spot: Spot, number: HouseNumber) -> bool:
        """Whether a street of this name elsewhere could have that number too, though the study lacks it."""
        if self.ranges:  # they are complete, so a number that they lack is not there
            return False
        own = self._part_of_square.get(_square(spot.x, spot.y))
        return any(
            span is None or span[0] <= number.values[0] <= span[1]
            for part, span in self._spans.items()
            if part != own
        )

    @cached_property
    def _part_of_square(self) -> dict[Square, Square]:
        """Squares that the street touches are one part where they adjoin. A part is named by one of them."""
        points = shapely.get_coordinates(shapely.segmentize(self.shape, _GAP_METRES)).tolist()
        unseen = {_square(*point[:2]) for point in (*points, *(spot for _, spot in self.houses))}
        part_of = {}
        while unseen:
            waiting = [part := unseen.pop()]
            for column, row in waiting:
                part_of[column, row] = part
                around = {(column + right, row + up) for right in (-1, 0, 1) for up in (-1, 0, 1)} & unseen
                unseen -= around
                waiting += around
        return part_of

    @cached_property
    def _spans(self) -> dict[Square, tuple[int, int] | None]:
        """Each part's lowest and highest house; None if it has no houses."""
        parts = self._part_of_square
        numbers = defaultdict(list)
        for number, spot in self.houses:
            numbers[parts[_square(spot.x, spot.y)]].append(number.values[0])
        return {
            part: (min(numbers[part]), max(numbers[part])) if part in numbers else None
            for part in set(parts.values())
        }


def _square(x: float, y: float) -> Square:
    return int(x // _GAP_METRES), int(y // _GAP_METRES)


def _has_letter(number: HouseNumber) -> bool:
    return any(map(str.isalpha, number.text))
