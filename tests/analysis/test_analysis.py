import pandas as pd
import pytest

from aed_core import InputError, Scenario, make_plan
from aed_core.analysis.alternatives import alternatives, find_buildings
from aed_core.analysis.comparison import compare, differences
from aed_core.analysis.equity import aeds_per_thousand, plan_equity
from aed_core.planning.resolve import resolve
from aed_core.study import xy
from tests.towns import at, strips, study_of, town


def test_who_is_left_out_by_hand():
    study = study_of(
        buildings=at([(100, 100), (800, 800), (1_500, 500)], dwellings=[3, 1, 1]),
        zones=strips([1_000, 200], names=["West", "East"]),
        groups=pd.DataFrame({"A": [1_000, 0], "B": [0, 200]}),
        ages=pd.DataFrame({0: [900, 100], 65: [100, 100]}),
        existing=at([1_500, 500]),
    )
    equity = plan_equity(study, make_plan(study, Scenario(aeds=1, keep_existing=True)))
    assert equity.zones["name"].tolist() == ["West", "East"]
    assert equity.zones[["today", "planned", "left_out"]].to_numpy().ravel() == pytest.approx(
        [0, 0.75, 250, 1, 1, 0]
    )
    planned = dict(zip(equity.groups["name"], equity.groups["planned"], strict=True))
    assert planned == pytest.approx(
        {"All residents": 950 / 1_200, "A": 0.75, "B": 1, "Aged 65 and over": 0.875}
    )
    assert aeds_per_thousand(study).tolist() == [0, 5]


def test_alternatives_are_ranked_by_what_they_keep():
    arrests = at([(0, 0), (0, 0), (0, 0), (150, 0), (-600, 0)], year=2020)
    study = study_of(
        buildings=at([(75, 0), (-50, 0), (200, 0), (75, 250), (-600, 0), (-60, 0)]), arrests=arrests
    )
    plan = make_plan(study, Scenario(aeds=2, excluded=[5]))
    found = alternatives(study, plan, 0)
    assert found[["site", "metres", "keeps"]].to_numpy().tolist() == [[1, 125, 0.75], [2, 125, 0.25]]


def test_a_building_is_found_as_people_name_it():
    study = town()
    longitude, latitude = study.lonlat(xy(study.buildings))[6]
    for text in ("000007", "7", " 6 high street ", f"{latitude:.6f}, {longitude:.6f}"):
        assert find_buildings(study, text) == [6]
    for text in ("", "Nowhere", "50.0,50.0"):
        with pytest.raises(InputError, match="No building matches"):
            find_buildings(study, text)


def test_a_plan_is_not_scored_on_a_year_it_learnt_from():
    study = town()
    plans = {
        name: make_plan(study, Scenario(aeds=9, effort="quick", hold_out=name == "fair"))
        for name in ("fair", "all")
    }
    today, fair, all_years = compare(study, resolve(study, Scenario()), plans)
    assert today.plan is None and len(today.chances) == len(fair.chances) > 0
    assert len(all_years.chances) == 0


def test_differences_count_each_aed_of_a_shared_spot():
    parts = differences(at([(0, 0), (0, 0), (5, 5)]), at([(0, 0), (9, 9)]))
    assert [len(part) for part in parts] == [2, 1, 1]
