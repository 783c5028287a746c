"""A town's ground: its boundary, or a square around its centre where it has none or is too large."""

import math
from dataclasses import dataclass, replace

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

Bounds = tuple[float, float, float, float]  # west, south, east, north, in degrees

KM_IN_A_DEGREE = 111.2
MARGIN_M = 300  # streets and AEDs this far beyond a town still serve it
# The side of the square that stands for a place that is mapped only as a point.
_SQUARE_KM = {"city": 12, "town": 6}
_SMALL_PLACE_KM = 3


@dataclass(frozen=True)
class Town:
    label: str  # its name, then what it lies in, with commas between
    centre: tuple[float, float]  # longitude and latitude
    boundary: BaseGeometry | None = None
    kind: str = ""  # such as "city" or "county"
    square_km: float | None = None  # only what lies within a square of this side is taken

    @classmethod
    def at_point(cls, label: str, centre: tuple[float, float], kind: str) -> "Town":
        return cls(label, centre, None, kind, _SQUARE_KM.get(kind, _SMALL_PLACE_KM))

    @property
    def name(self) -> str:
        return self.label.partition(",")[0]

    @property
    def outline(self) -> BaseGeometry:
        """The ground that is planned for, in degrees."""
        if self.square_km is None:
            return self.boundary
        longitude, latitude = self.centre
        across, up = 1000 * self.square_km / 2 / metres_in_a_degree(latitude)
        square = shapely.box(longitude - across, latitude - up, longitude + across, latitude + up)
        return square if self.boundary is None else square.intersection(self.boundary)

    def cut_to(self, square_km: float) -> "Town":
        return replace(self, square_km=square_km)

    @property
    def summary(self) -> str:
        """What tells it from another town of its name."""
        extent = "no boundary mapped" if self.boundary is None else _km2_text(self.boundary)
        return f"{self.kind}, {extent}" if self.kind else extent

    @property
    def note(self) -> str:
        """What a study of it covers."""
        beyond = f"Streets and AEDs up to {MARGIN_M} m beyond it still count."
        if self.boundary is None:
            return (
                f"{self.name} has no boundary in this map, so the study covers a square of {self.square_km:g} km "
                f"around its centre. {beyond}"
            )
        if self.square_km is None or self.outline.equals(self.boundary):
            return f"The study covers {self.name} within its boundary ({self.summary}). {beyond}"
        return (
            f"The study covers only the part of {self.name} within a square of {self.square_km:g} km around its "
            f"centre: {_km2_text(self.outline)} of {_km2_text(self.boundary)}, water included. {beyond}"
        )


def km2(outline: BaseGeometry) -> float:
    return float(outline.area * _scale(outline).prod() / 1e6)


def with_margin(outline: BaseGeometry) -> BaseGeometry:
    """An outline in degrees, grown by MARGIN_M on every side."""
    metres = _scale(outline)
    flat = shapely.transform(outline, lambda points: points * metres)
    grown = flat.simplify(MARGIN_M / 100).buffer(MARGIN_M, quad_segs=4)
    return shapely.transform(grown, lambda points: points / metres)


def metres_in_a_degree(latitude: float) -> np.ndarray:
    """Eastwards and northwards."""
    return 1000 * KM_IN_A_DEGREE * np.array([math.cos(math.radians(latitude)), 1])


def _scale(outline: BaseGeometry) -> np.ndarray:
    _, south, _, north = outline.bounds
    return metres_in_a_degree((south + north) / 2)


def _km2_text(outline: BaseGeometry) -> str:
    area = km2(outline)
    return f"{area:,.0f} km²" if area >= 10 else f"{area:.2g} km²"
