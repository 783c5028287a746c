"""The mix of two predictions under which the training arrests are likeliest."""

import numpy as np
import pandas as pd
import scipy  # loads scipy.optimize on first use, after the first map
from numpy.typing import NDArray
from scipy.spatial import KDTree

from aed_core.demand.people import Array
from aed_core.study import xy

MIN_ARRESTS = 50
_MAX_CHECKED = 5_000


def checked_rows(arrests: pd.DataFrame) -> NDArray[np.int64]:
    """A fixed sample of the arrests, large enough to fit one share."""
    return np.random.default_rng(0).permutation(len(arrests))[:_MAX_CHECKED]


def share_within(points: pd.DataFrame, places: Array, radius: float) -> Array:
    """How well weighted points predict an arrest at each place: the share of their weight within the radius."""
    pairs = KDTree(places).sparse_distance_matrix(KDTree(xy(points)), radius, output_type="ndarray")
    shares = points["weight"].to_numpy() / points["weight"].sum()
    return np.bincount(pairs["i"], shares[pairs["j"]], len(places)).astype(float)


def likeliest_share(
    first: Array, second: Array, limits: tuple[float, float], odds_scale: Array | float = 1.0
) -> float | None:
    """The first prediction's share; None if the two together predict too few arrests."""
    predicted = first + second > 0
    if predicted.sum() < MIN_ARRESTS:
        return None

    def negative_log_likelihood(share: float) -> float:
        scaled = share * odds_scale / (share * odds_scale + 1 - share)
        return -float(np.log((scaled * first + (1 - scaled) * second)[predicted]).sum())

    best = scipy.optimize.minimize_scalar(negative_log_likelihood, bounds=limits, method="bounded")
    return round(float(best.x), 2)
