import numpy as np
import pandas as pd
import pytest

from aed_core.access.fade import fit_fade
from aed_core.access.reach import Reach

ONE_AED = pd.DataFrame({"x": [0.0], "y": 0.0})
MIDDLES = [25, 75, 125, 175, 250, 400]


def registry(curve, count, seed=0):
    rng = np.random.default_rng(seed)
    distance = rng.uniform(0, 500, count)
    return pd.DataFrame({"x": distance, "y": 0.0, "aed_used": 1.0 * (rng.random(count) < curve(distance))})


def straight(distance):
    return 0.7 - distance / 1000


@pytest.mark.parametrize(
    "curve", [straight, lambda d: 0.6 * np.exp(-d / 120), lambda d: np.where(d <= 150, 0.5, 0.1)]
)
def test_recovers_a_known_curve(curve):
    fit = fit_fade(registry(curve, 40_000), ONE_AED)
    found = fit.curve.set_index("distance").loc[MIDDLES]
    assert found["chance"].to_numpy() == pytest.approx(curve(np.array(MIDDLES)), abs=0.025)
    assert (found["high"] - found["low"]).max() < 0.04
    assert fit.curve["chance"].is_monotonic_decreasing
    assert Reach(fit.rings).rings[0][1] == pytest.approx(curve(25), abs=0.025)


def test_the_band_holds_the_truth_about_95_times_in_100():
    truth = straight(np.array(MIDDLES))
    bands = [
        fit_fade(registry(straight, 600, seed), ONE_AED).curve.set_index("distance") for seed in range(50)
    ]
    held = [(band["low"][MIDDLES] <= truth) & (truth <= band["high"][MIDDLES]) for band in bands]
    assert 0.9 <= np.mean(held) < 1


def test_a_rise_is_pooled_and_unknowns_are_ignored():
    used = [1] * 4 + [0] * 16 + [1] * 16 + [0] * 14 + [np.nan] * 9
    fit = fit_fade(pd.DataFrame({"x": [50] * 20 + [80] * 39, "y": 0, "aed_used": used}), ONE_AED)
    assert (fit.records, fit.used, fit.rings) == (50, 20, ((100, 0.4),))


def test_all_used():
    fit = fit_fade(registry(lambda d: 1, 300), ONE_AED)
    assert fit.rings == ((500, 1),)
    assert fit.curve["low"].between(0.8, 0.9999).all()


def test_none_used():
    fit = fit_fade(registry(lambda d: 0, 300), ONE_AED)
    assert fit.curve["chance"].max() == 0
    assert fit.curve["high"].between(0.0001, 0.2).all()
    assert Reach(fit.rings).rings[0][1] < 0.01


def test_complete_separation():
    fit = fit_fade(registry(lambda d: d <= 100, 300), ONE_AED)
    assert fit.rings == ((100, 1),)
    assert (fit.curve["high"] > fit.curve["low"]).all()


def test_too_little_to_go_on():
    arrests = registry(straight, 300)
    assert fit_fade(arrests[:49], ONE_AED) is None
    assert fit_fade(arrests.assign(aed_used=np.nan), ONE_AED) is None
    assert fit_fade(arrests.assign(y=600), ONE_AED) is None
    assert fit_fade(arrests, ONE_AED[:0]) is None
    assert fit_fade(arrests, None) is None
