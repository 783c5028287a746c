"""The chance that an AED was used, against distance to the nearest one, fitted from a registry.

The fit is isotonic regression on bands of distance: it assumes no shape but "never rises", its steps are
the rings that planning needs, and it has no parameter that runs off when all or none were used.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
import scipy  # loads scipy.optimize on first use, after the first map
from numpy.typing import NDArray

from aed_core.access.distance import nearest_squared
from aed_core.access.reach import Reach, Rings
from aed_core.access.streets import StreetGraph

MIN_RECORDS = 50
_EDGES = np.array([50.0, 100.0, 150.0, 200.0, 300.0, 500.0])
_MIN_IN_BAND = 10
_DRAWS = 2000
_NEGLIGIBLE = 0.1  # of the nearest band's chance: wide rings cost the solver most and add least


@dataclass(frozen=True, eq=False)
class FadeFit:
    curve: pd.DataFrame  # distance, chance, and a 95% band from low to high; a row every 5 m
    records: int  # that the fit rests on
    used: int  # of those, how many had an AED used
    rings: Rings


def fit_fade(
    arrests: pd.DataFrame | None, existing: pd.DataFrame | None, streets: StreetGraph | None = None
) -> FadeFit | None:
    """None unless MIN_RECORDS arrests within 500 m of an AED say whether one was used."""
    if arrests is None or existing is None or "aed_used" not in arrests:
        return None
    known = arrests[arrests["aed_used"].notna()]
    distance = np.sqrt(nearest_squared(existing, known, Reach(((_EDGES[-1], 1.0),), streets=streets)))
    edges, records, used = _bands(distance, known["aed_used"].to_numpy(float))
    if records.sum() < MIN_RECORDS:
        return None
    chance = _never_rising(used / records, records)
    # Each band's Jeffreys posterior, with every draw made to fall as the estimate was.
    draws = np.random.default_rng(0).beta(used + 0.5, records - used + 0.5, size=(_DRAWS, len(edges)))
    low, high = np.quantile([_never_rising(draw, records) for draw in draws], [0.025, 0.975], axis=0)
    distance = np.arange(0, edges[-1] + 1, 5)
    band = np.searchsorted(edges, distance)
    curve = pd.DataFrame({"chance": chance, "low": np.minimum(low, chance), "high": np.maximum(high, chance)})
    curve = curve.iloc[band].reset_index(drop=True)
    curve.insert(0, "distance", distance)
    return FadeFit(curve, int(records.sum()), int(used.sum()), _rings(edges, chance, records))


def _bands(distance: NDArray[np.float64], used: NDArray[np.float64]) -> NDArray[np.float64]:
    """Outer edge, records and uses of each band. A thin band joins the next; a thin last one is left out."""
    bands, inner = [], -1.0
    for edge in _EDGES:
        inside = (distance > inner) & (distance <= edge)
        if inside.sum() >= _MIN_IN_BAND:
            bands.append((edge, inside.sum(), used[inside].sum()))
            inner = edge
    return np.array(bands).reshape(-1, 3).T


def _never_rising(chance: NDArray[np.float64], records: NDArray[np.float64]) -> NDArray[np.float64]:
    return scipy.optimize.isotonic_regression(chance, weights=records, increasing=False).x


def _rings(edges: NDArray[np.float64], chance: NDArray[np.float64], records: NDArray[np.float64]) -> Rings:
    if chance[0] == 0:
        # No use was seen, but a ring needs a chance above 0: take the Jeffreys estimate.
        return ((float(edges[0]), float(f"{0.5 / (records.sum() + 1):.2g}")),)
    outermost = {
        float(f"{value:.3g}"): float(edge)
        for edge, value in zip(edges, chance, strict=True)
        if value >= _NEGLIGIBLE * chance[0]
    }
    return tuple((edge, value) for value, edge in outermost.items())
