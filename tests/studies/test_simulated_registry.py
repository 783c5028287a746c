import numpy as np
import pandas as pd
import pytest
from scipy.spatial import KDTree

from aed_core.mclp import coverage_matrix, greedy_ranking
from aed_core.studies.published import ADULT_AGES, assumed_age_rate
from aed_core.studies.simulated_registry import with_simulated_registry
from aed_core.study import xy


@pytest.fixture(params=["demo", "singapore"])
def study(request):
    return request.getfixturevalue(request.param)


def distances(points, others):
    return KDTree(xy(others)).query(xy(points))[0]


def test_counts_and_dates_are_the_papers(study):
    arrests = study.arrests
    assert (len(arrests), (arrests["year"] == 2016).sum()) == (11_861, 1818)
    assert arrests["date"].between("2010-04-01", "2016-09-30").all()
    assert (arrests["date"].dt.year == arrests["year"]).all()
    assert arrests["year"].value_counts().sort_index().loc[:2015].is_monotonic_increasing
    assert study.sources["arrests"].simulated


def test_the_case_mix_is_the_published_one(study):
    arrests = study.arrests
    places = arrests["place"].value_counts(normalize=True).to_dict()
    assert places == pytest.approx({"home": 0.73, "public": 0.174, "healthcare": 0.096}, abs=0.012)
    groups = arrests["group"].value_counts()
    assert groups["Malay"] / groups["Chinese"] == pytest.approx(1472 / 6453, rel=0.05)
    assert groups["Indian"] / groups["Chinese"] == pytest.approx(975 / 6453, rel=0.05)
    adults = arrests.loc[arrests["age"] >= 18, "age"]
    assert (adults.mean(), adults.std()) == pytest.approx((ADULT_AGES.mean, ADULT_AGES.sd), abs=1)


def test_arrests_peak_in_the_morning_and_evening(study):
    assert study.arrests["minute"].between(0, 1439).all()
    by_hour = ((study.arrests["minute"] + 30) // 60).value_counts().sort_index()
    assert by_hour.loc[:13].idxmax() == pytest.approx(8, abs=1)
    assert by_hour.loc[14:].idxmax() == pytest.approx(19, abs=1)


def test_half_of_the_held_out_arrests_repeat_an_address(study):
    scored = study.arrests.query("place != 'healthcare'")
    repeats = distances(scored.query("year == 2016"), scored.query("year < 2016")) == 0
    assert repeats.mean() == pytest.approx(0.4886, abs=0.03)


def test_the_curves_show_the_papers_pattern(study):
    scored = study.arrests.query("place != 'healthcare'")
    held_out = scored.query("year == 2016")

    def curve(demand, weights):
        coverage = coverage_matrix(xy(study.buildings), xy(demand), 100)
        sites = study.buildings.iloc[greedy_ranking(coverage, weights, limit=9000).sites]
        return [(distances(held_out, sites.head(aeds)) <= 100).mean() for aeds in (500, 2000, 9000)]

    windows = [scored[scored["year"].between(first, 2015)] for first in (2015, 2013, 2010)]
    one_year, three_years, six_years = (curve(window, np.ones(len(window))) for window in windows)
    assert one_year[-1] < three_years[-1] < six_years[-1]
    assert (one_year[-1], six_years[-1]) == pytest.approx((0.43, 0.74), abs=0.04)

    ratios = pd.Series({"Chinese": 1, "Malay": 1.27, "Indian": 1.22, "Others": 1})
    zone_risk = study.groups @ ratios / study.groups.sum(axis=1)  # Eq. 3
    zone = study.buildings["zone"]
    risk = curve(study.buildings, (zone.map(zone_risk) / zone.map(zone.value_counts())).fillna(0).to_numpy())
    assert [ours < history for ours, history in zip(risk, six_years, strict=True)] == [True, True, False]


def test_home_arrests_are_at_dwellings(study):
    homes = study.buildings.query("dwellings > 0")
    assert distances(study.arrests.query("place == 'home'"), homes).max() == 0


def test_aed_use_falls_with_distance_on_the_demo(demo):
    band = pd.cut(distances(demo.arrests, demo.existing), [-1, 25, 100, 200, np.inf])
    used = demo.arrests.groupby(band)["aed_used"].mean()
    assert (used.diff().dropna() < -0.05).all()


def test_aed_use_is_otherwise_unknown(small_study):
    assert small_study.arrests["aed_used"].isna().all()


def test_the_seed_decides_the_registry(small_study):
    same, other = (with_simulated_registry(small_study, seed=seed).digest for seed in (2015, 1))
    assert small_study.digest == same != other


def test_the_assumed_age_curve_passes_between_the_published_years():
    assert assumed_age_rate(np.array([85, 93])) == pytest.approx(np.sqrt([312 * 652, 458 * 1271]))


def test_the_assumed_age_curve_fits_figures_that_it_was_not_fitted_to(singapore):
    people = singapore.census.query("year == 2015 and age >= 20").groupby("age")["residents"].sum()
    ages = people.index.to_numpy() + 2.5
    arrests = people.to_numpy() * assumed_age_rate(ages) / 100_000
    assert 1377 < arrests.sum() < 2972  # the counts of 2011 and 2018
    assert np.average(ages, weights=arrests) == pytest.approx(ADULT_AGES.mean, abs=2)
