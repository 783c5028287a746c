"""Choices name sites and AEDs by their rows. When a study's data changes, they follow their places to new rows."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from pyproj import Transformer

from aed_core.study import Study, xy
from aed_core.support.cache import cached

_SAME_METRES = 0.5  # a file that is exported again may round its coordinates otherwise
_WORDS = {
    "pinned": "pin",
    "excluded": "exclusion",
    "out_of_service": "out-of-service AED",
    "agreed_moves": "agreed move",
}


@dataclass(frozen=True, eq=False)
class Rows:
    """Where a study's rows lie. A visit keeps this, which is far smaller than the study."""

    digest: str
    crs: str
    sites: NDArray[np.float64]
    aeds: NDArray[np.float64]
    streets: bytes  # A fingerprint. The corners follow the sites, and take too long to find for every page.

    @cached_property
    def numbering(self) -> bytes:
        """The same for two studies whose rows all mean the same."""
        return hashlib.sha256(b"|".join([self.sites.tobytes(), self.aeds.tobytes(), self.streets])).digest()


@cached
def rows_of(study: Study) -> Rows:
    streets = hashlib.sha256(study.crs.encode())
    if study.streets is not None:
        lines = study.streets.geometry.to_numpy()
        for values in (shapely.get_coordinates(lines), shapely.get_num_coordinates(lines)):
            streets.update(values.tobytes())
        streets.update(study.streets[["off_ground", "beyond", "square"]].to_numpy(int).tobytes())
        streets.update("\n".join(study.streets["name"].tolist()).encode())
    return Rows(study.digest, study.crs, xy(study.candidates), xy(study.existing), streets.digest())


def renumbered(choices: Mapping[str, Any], old: Rows, new: Rows) -> tuple[dict[str, Any], dict[str, int]]:
    """The choices that name rows, for the new rows; and, by what they are called, how many have lost their place."""
    convert = None if old.crs == new.crs else Transformer.from_crs(old.crs, new.crs, always_xy=True)

    def follow(row: int, before: NDArray[np.float64], after: NDArray[np.float64]) -> int | None:
        if not 0 <= row < len(before):
            return None
        x, y = convert.transform(*before[row]) if convert else before[row]
        if row < len(after) and np.hypot(*(after[row] - (x, y))) <= _SAME_METRES:
            return row
        in_line = np.flatnonzero(np.abs(after[:, 0] - x) <= _SAME_METRES)
        found = in_line[np.abs(after[in_line, 1] - y) <= _SAME_METRES]
        return int(found[0]) if len(found) == 1 else None  # Of several at one spot, any would be a guess.

    def site(row: int) -> int | None:
        if row >= len(old.sites) and old.streets == new.streets:
            return row - len(old.sites) + len(new.sites)
        return follow(row, old.sites, new.sites)

    def aed(row: int) -> int | None:
        return follow(row, old.aeds, new.aeds)

    def move(rows: tuple[int, int]) -> tuple[int | None, int | None] | None:
        moved = aed(rows[0]), site(rows[1])
        return None if None in moved else moved

    ways: dict[str, Any] = {"pinned": site, "excluded": site, "out_of_service": aed, "agreed_moves": move}
    kept, lost = {}, {}
    for name in (name for name in ways if name in choices):
        kept[name] = tuple(found for found in map(ways[name], choices[name]) if found is not None)
        if count := len(choices[name]) - len(kept[name]):
            lost[_WORDS[name]] = count
    return kept, lost
