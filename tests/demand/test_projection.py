import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from shapely import box

from aed_core.demand.projection import project_ages, projection_basis
from aed_core.errors import InputError
from aed_core.study import make_study

BANDS = list(range(0, 55, 5))


def town(ages, census=None):
    rows = [
        {"year": year, "group": "All", "age": age, "residents": count}
        for year, counts in (census or {}).items()
        for age, count in zip(BANDS, counts, strict=True)
    ]
    return make_study(
        "town",
        crs="EPSG:3414",
        buildings=pd.DataFrame({"x": [0.5], "y": [0.5]}),
        sources={},
        zones=gpd.GeoDataFrame(geometry=[box(0, 0, 1, 1)] * (1 if ages is None else len(ages))),
        ages=None if ages is None else pd.DataFrame(ages),
        census=pd.DataFrame(rows) if rows else None,
        population_year=2020,
    )


# Between these censuses the 15-19s grew by a fifth, the 40-44s lost a tenth, and of the 200 aged 45 and
# over, 150 remained. Every other cohort kept its size.
CENSUS = {2015: [100] * 11, 2020: [100, 100, 100, 100, 120, 100, 100, 100, 100, 90, 150]}
ZONE = dict(zip(BANDS, [10, 20, 30, 50, 10, 10, 10, 10, 60, 40, 80], strict=True))


def test_hand_worked_five_years():
    # 10 young children for 100 adults of 20 to 44 today; five years on there are 60 + 4 x 10 adults.
    expected = [10, 10, 20, 30, 60, 10, 10, 10, 10, 54, 90]
    assert project_ages(town([ZONE], CENSUS), 5).iloc[0].tolist() == pytest.approx(expected)


def test_hand_worked_ten_years():
    expected = [12.6, 10, 10, 20, 36, 60, 10, 10, 10, 9, 108]
    assert project_ages(town([ZONE], CENSUS), 10).iloc[0].tolist() == pytest.approx(expected)


def test_later_and_older_censuses_change_nothing():
    more = {2010: [7] * 11, **CENSUS, 2021: [1] * 11, 2025: [900] * 11}
    pd.testing.assert_frame_equal(
        project_ages(town([ZONE], more), 15), project_ages(town([ZONE], CENSUS), 15)
    )
    assert "between 2015 and 2020" in projection_basis(town([ZONE], more))


def test_wide_bands_are_split_as_the_census_has_them():
    like_the_census = {0: 400, 20: 610, 50: 150}
    later = project_ages(town([like_the_census], CENSUS), 5).iloc[0]
    assert later[50] == pytest.approx(0.75 * (90 + 150))
    assert later[20] == pytest.approx(120 + 120 + 100 + 100 + 100 + 90)


def test_without_a_census_survival_is_assumed_and_stated():
    study = town([{0: 0, 60: 1000, 65: 0, 70: 0}], {2020: CENSUS[2020]})
    later = project_ages(study, 5).iloc[0]
    # Gompertz survival from 62 to 67.
    assert later[65] == pytest.approx(1000 * np.exp(-1.6e-4 * (np.exp(6.7) - np.exp(6.2))), rel=0.002)
    assert later.drop(65).sum() == pytest.approx(0)
    assert "assumed life expectancy of 82 years" in projection_basis(study)
    assert "new housing are not modelled" in projection_basis(study)


def test_a_young_town_with_three_bands_ages():
    study = town([{0: 2500, 20: 6200, 65: 1300}])
    elderly = [project_ages(study, years).loc[0, 65] for years in (0, 5, 10, 15)]
    assert elderly[0] == 1300
    assert elderly == sorted(set(elderly))
    assert elderly[-1] < 1300 + 6200 * 15 / 45


@given(
    st.dictionaries(st.integers(1, 100), st.integers(0, 5000), max_size=8),
    st.sampled_from([None, CENSUS]),
    st.sampled_from([0, 5, 10, 15]),
)
def test_any_bands_keep_their_shape_and_scale(counts, census, years):
    zone = {0: 50, **counts}
    study = town([zone, {age: 3 * count for age, count in zone.items()}, dict.fromkeys(zone, 0)], census)
    later = project_ages(study, years)
    assert later.columns.equals(study.ages.columns)
    assert (later >= 0).all(axis=None)
    np.testing.assert_allclose(later, np.outer([1, 3, 0], later.iloc[0]), atol=1e-6)


def test_the_demo_predicts_its_own_census(demo):
    by_year = demo.census.pivot_table("residents", index="year", columns="age", aggfunc="sum")
    study = make_study(
        "past",
        crs=demo.crs,
        buildings=demo.buildings.head(1),
        sources={},
        ages=by_year.loc[[2005]],
        census=demo.census,
        population_year=2005,
    )
    assert project_ages(study, 10).loc[0, 65:].sum() == pytest.approx(by_year.loc[2015, 65:].sum(), rel=0.02)


def test_refusals():
    with pytest.raises(InputError, match="0, 5, 10 or 15"):
        project_ages(town([ZONE]), 7)
    with pytest.raises(InputError, match="residents by age"):
        project_ages(town(None), 5)
