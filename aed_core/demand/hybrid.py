"""Past arrests and demographic risk together, mixed as best predicts one training year from the others."""

from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.spatial import KDTree

from aed_core.demand.arrests import training_arrests
from aed_core.demand.historical import history_points
from aed_core.demand.mixing import MIN_ARRESTS, checked_rows, likeliest_share, share_within
from aed_core.demand.risk import TOTAL_WEIGHT, risk_points
from aed_core.scenario import Scenario
from aed_core.study import Study, xy

EVEN_SHARE = 0.5
_RANDOM_FOLDS = 5
_SHARE_LIMITS = (0.05, 0.95)


def hybrid_points(study: Study, scenario: Scenario) -> tuple[pd.DataFrame, float, bool]:
    """The blended points, the share of their weight that past arrests carry, and whether that was fitted."""
    share, fitted = scenario.history_share, None
    if share is None:
        today = replace(scenario.as_today(), samples=0)
        fitted = validated_share(training_arrests(study, today), risk_points(study, today), scenario.radius)
        share = EVEN_SHARE if fitted is None else fitted
    parts = [(history_points(study, scenario), share), (risk_points(study, scenario), 1 - share)]
    scaled = [
        part.assign(weight=part["weight"] / part["weight"].sum() * size * TOTAL_WEIGHT)
        for part, size in parts
    ]
    points = pd.concat(scaled)
    return points[points["weight"] > 0].reset_index(drop=True), share, fitted is not None


def validated_share(history: pd.DataFrame, risk: pd.DataFrame, radius: float) -> float | None:
    """The mix under which each training year's arrests are likeliest, given only the other years.

    Each side predicts an arrest by the share of its weight within the radius. The score needs no plan, so
    one mix serves every number of AEDs. None if there are too few arrests to tell.
    """
    if len(history) < MIN_ARRESTS:
        return None
    fold, points = _folds(history), xy(history)
    checked = checked_rows(history)
    by_history, odds_scale = np.zeros(len(checked)), np.zeros(len(checked))
    for held_back in np.unique(fold):
        others, here = points[fold != held_back], fold[checked] == held_back
        near = KDTree(others).query_ball_point(points[checked[here]], radius, return_length=True)
        by_history[here] = near / len(others)
        # A fold sees only part of the history, which is worth that much less than all of it.
        odds_scale[here] = len(others) / len(points)
    return likeliest_share(by_history, share_within(risk, points[checked], radius), _SHARE_LIMITS, odds_scale)


def _folds(history: pd.DataFrame) -> NDArray[np.int64]:
    """Years; or, in a single year, months, so that repeats of one event stay together; or else fifths."""
    for folds in (history["year"], history["date"].dt.month.fillna(history.get("month", 0)).fillna(0)):
        if folds.nunique() > 1:
            return folds.to_numpy(np.int64)
    return np.random.default_rng(0).permutation(len(history)) % _RANDOM_FOLDS
