"""Past arrests and demographic risk together, mixed as best predicts one training year from the others."""

from dataclasses import replace

import numpy as np
import pandas as pd
import scipy  # loads scipy.optimize on first use, after the first map
from numpy.typing import NDArray
from scipy.spatial import KDTree

from aed_core.demand.historical import history_points
from aed_core.demand.risk import risk_points
from aed_core.scenario import Scenario
from aed_core.study import Study, xy

EVEN_SHARE = 0.5
MIN_ARRESTS = 50
_SHARE_LIMITS = (0.05, 0.95)
_MAX_CHECKED = 5_000


def hybrid_points(study: Study, scenario: Scenario) -> tuple[pd.DataFrame, float]:
    """The blended points, and the share of their weight that past arrests carry."""
    share = scenario.history_share
    if share is None:
        today = replace(scenario.as_today(), samples=0)
        share = validated_share(history_points(study, today), risk_points(study, today), scenario.radius)
    parts = [(history_points(study, scenario), share), (risk_points(study, scenario), 1 - share)]
    scaled = [
        part.assign(weight=part["weight"] / part["weight"].sum() * size * 100_000) for part, size in parts
    ]
    points = pd.concat(scaled)
    return points[points["weight"] > 0].reset_index(drop=True), share


def validated_share(history: pd.DataFrame, risk: pd.DataFrame, radius: float) -> float:
    """The mix under which each training year's arrests are likeliest, given only the other years.

    Each side predicts an arrest by the share of its weight within the radius. The score needs no plan, so
    one mix serves every number of AEDs.
    """
    if len(history) < MIN_ARRESTS:
        return EVEN_SHARE
    fold, points = _folds(history), xy(history)
    checked = np.random.default_rng(0).permutation(len(points))[:_MAX_CHECKED]
    by_history, odds_scale = np.zeros(len(checked)), np.zeros(len(checked))
    for held_back in np.unique(fold):
        others, here = points[fold != held_back], fold[checked] == held_back
        near = KDTree(others).query_ball_point(points[checked[here]], radius, return_length=True)
        by_history[here] = near / len(others)
        # A fold sees only part of the history, which is worth that much less than all of it.
        odds_scale[here] = len(others) / len(points)
    pairs = KDTree(points[checked]).sparse_distance_matrix(KDTree(xy(risk)), radius, output_type="ndarray")
    shares = risk["weight"].to_numpy() / risk["weight"].sum()
    by_risk = np.bincount(pairs["i"], shares[pairs["j"]], len(checked))
    telling = by_history + by_risk > 0
    if telling.sum() < MIN_ARRESTS:
        return EVEN_SHARE

    def surprise(share: float) -> float:
        fold_share = share * odds_scale / (share * odds_scale + 1 - share)
        return -float(np.log((fold_share * by_history + (1 - fold_share) * by_risk)[telling]).sum())

    return round(float(scipy.optimize.minimize_scalar(surprise, bounds=_SHARE_LIMITS, method="bounded").x), 2)


def _folds(history: pd.DataFrame) -> NDArray[np.int64]:
    """Years; or, in a single year, months, so that repeats of one event stay together; or else fifths."""
    for folds in (history["year"], history["date"].dt.month.fillna(0)):
        if folds.nunique() > 1:
            return folds.to_numpy(np.int64)
    return np.random.default_rng(0).permutation(len(history)) % 5
