"""Geometry that makes a drawn plan look grown: smooth noise, rough shores and street-like cuts."""

from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.interpolate import make_interp_spline
from shapely import Geometry

Points = NDArray[np.float64]
_FAR = 100_000.0


@dataclass(frozen=True)
class Waves:
    """A smooth random field of about unit size, with an east and a north part."""

    directions: Points
    phases: Points

    @classmethod
    def draw(cls, rng: np.random.Generator, wavelength: float, count: int = 10) -> "Waves":
        angles = rng.uniform(0, 2 * np.pi, count)
        numbers = 2 * np.pi / (wavelength * rng.uniform(0.6, 1.6, count))
        return cls(
            numbers * np.array([np.cos(angles), np.sin(angles)]), rng.uniform(0, 2 * np.pi, (2, count))
        )

    def at(self, points: Points) -> Points:
        travel = points @ self.directions
        parts = [np.sin(travel + phases).sum(axis=1) for phases in self.phases]
        return np.column_stack(parts) * np.sqrt(2 / self.phases.shape[1])


def rough_curve(knots: Points, rng: np.random.Generator, *, closed: bool) -> Points:
    """A curve through the knots, with the coves and headlands of a natural shore."""
    if closed:
        knots = np.vstack([knots, knots[:1]])
    along = np.concatenate([[0], np.cumsum(np.linalg.norm(np.diff(knots, axis=0), axis=1))])
    spline = make_interp_spline(along, knots, bc_type="periodic" if closed else "natural")
    curve = spline(np.arange(0, along[-1], 70.0))
    for wavelength, height in ((2400, 150), (900, 70), (320, 24)):
        curve = curve + height * Waves.draw(rng, wavelength).at(curve)
    return curve


def long_axis(shape: Geometry) -> float:
    """The direction, in radians, of the longer side of the smallest rectangle round a shape."""
    return _longest_side(shapely.get_coordinates(shapely.oriented_envelope(shape)))


def frontage(shape: Geometry) -> float:
    """The direction, in radians, of a shape's longest straight edge."""
    return _longest_side(shapely.get_coordinates(shape.simplify(15)))


def rotation(angle: float) -> Points:
    """Rows are the unit vectors along and across `angle`."""
    return np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])


def subdivide(shape: Geometry, pieces: int, rng: np.random.Generator, skew: float) -> list[Geometry]:
    """Cut a shape across its length again and again, as roads do, up to `skew` radians off square."""
    if pieces == 1:
        return [shape]
    first = pieces // 2
    axes = rotation(long_axis(shape) + rng.uniform(-skew, skew))
    middle = shapely.get_coordinates(shape.centroid)[0]
    length = np.ptp(shapely.get_coordinates(shape) @ axes[0])
    middle += axes[0] * length * (first / pieces - 0.5 + rng.uniform(-0.09, 0.09)) * 0.8
    side = np.array([[0, -_FAR], [_FAR, -_FAR], [_FAR, _FAR], [0, _FAR]])
    behind, ahead = (shape & shapely.Polygon(middle + sign * side @ axes) for sign in (-1, 1))
    return subdivide(behind, first, rng, skew) + subdivide(ahead, pieces - first, rng, skew)


def _longest_side(outline: Points) -> float:
    sides = np.diff(outline, axis=0)
    east, north = sides[np.argmax(np.linalg.norm(sides, axis=1))]
    return float(np.arctan2(north, east))
