"""The rules of masking. docs/privacy.md makes the claims that are tested here and in test_disclosure.py."""

import io
from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as draw

from aed_core import Scenario, make_plan
from aed_core.outputs import privacy
from aed_core.outputs.areas import SEVERAL_ZONES
from aed_core.outputs.exports import FORMATS
from aed_core.outputs.privacy import SENSITIVE_LIST, masked_in_plan
from aed_core.outputs.tables import export_plan, site_table
from aed_core.planning.resolve import resolve
from aed_core.private_homes import may_be_homes
from aed_core.study import OSM_CREDIT, Source, with_tables, xy
from tests.elm_street import elm_street
from tests.for_others import briefing
from tests.towns import at, grid_streets, strips, study_of, town_tables, within


def planned(study, **choices):
    return make_plan(study, Scenario(effort="quick", **{"aeds": 5, "method": "historical", **choices}))


def masked(study, **choices):
    return masked_in_plan(study, planned(study, **choices)).tolist()


@pytest.mark.parametrize(
    ("kind", "dwellings", "may_be"),
    [
        ("house", 9, True),
        ("not known", np.nan, True),
        ("not known", 0, True),
        ("not known", 4, True),
        ("not known", 5, False),
        ("not known", 40.25, True),
        ("block of flats", 2, True),
        ("block of flats", np.nan, True),
        ("block of flats", 40, False),
        ("shop or workplace", np.nan, False),
        ("shop or workplace", 0, False),
        ("shop or workplace", 1, True),
    ],
)
def test_a_site_is_masked_unless_the_data_states_that_it_is_no_home_or_a_large_one(kind, dwellings, may_be):
    study = elm_street([3], kind=kind, dwellings=dwellings)
    assert may_be_homes(study, study.buildings).tolist() == [may_be] * 10
    assert masked(study, method="hybrid", aeds=1) == [may_be]


def test_an_estimate_of_dwellings_is_no_evidence_nor_is_being_in_ones_own_list():
    stated = elm_street([3], kind="block of flats", dwellings=40)
    mapped = replace(stated, sources={**stated.sources, "buildings": Source("A map", credit=OSM_CREDIT)})
    listed = with_tables(stated, sites=stated.buildings.assign(kind="not known"))
    assert [may_be_homes(study, study.candidates).all() for study in (stated, mapped, listed)] == [
        False,
        True,
        True,
    ]


def test_a_house_is_named_only_for_arrests_on_five_different_days():
    assert masked(elm_street([3] * 5 + [7] * 4)) == [False, True]
    one_day = elm_street([3] * 9, days_apart=0)
    assert (
        masked(one_day) == masked(with_tables(one_day, arrests=one_day.arrests.assign(date=pd.NaT))) == [True]
    )


def test_a_house_is_not_named_for_its_neighbours_arrests_that_another_aed_covers():
    study = elm_street([3] * 5 + [4], kind="house")
    study = with_tables(
        study,
        existing=at([(700, 500)]),
        arrests=study.arrests.assign(x=study.arrests["x"] + ([100] * 5 + [0])),
    )
    assert masked(study, radius=300, keep_existing=True, excluded=(0, 1, 2)) == [True]


@pytest.mark.parametrize(("homes", "is_masked"), [(49, True), (50, False)])
@pytest.mark.parametrize("alone", [{}, {"method": "hybrid", "history_share": 1}])
def test_under_past_arrests_alone_a_shop_needs_fifty_homes_in_its_reach(homes, is_masked, alone):
    study = study_of(
        buildings=at([(100, 100), (130, 100)], kind=["block of flats", "house"], dwellings=[homes - 1, 1]),
        sites=at([(150, 100)], kind="shop or workplace"),
        arrests=at([(130, 100)], year=2020),
        zones=strips([120]),
    )
    assert masked(study, **alone) == [is_masked] and masked(study, method="hybrid") == [False]


def test_simulated_arrests_and_plans_on_risk_alone_hide_nothing_until_a_home_is_pinned_or_excluded():
    for study, method in ((elm_street([3], simulated=["arrests"]), "historical"), (elm_street([3]), "risk")):
        plan = planned(study, method=method)
        assert plan.sites["label"][0] in briefing(study, plan) and privacy.list_warning(study, plan) == ""
    assert masked(elm_street([3]), method="risk", aeds=2, pinned=[2]) == [True, True]
    assert masked(elm_street([3]), method="risk", aeds=2, excluded=[2]) == [True, True]


def test_with_fading_only_the_homes_in_the_nearest_ring_count():
    study = study_of(
        buildings=at([(100, 100), (295, 100)], kind=["house", "block of flats"], dwellings=[1, 55]),
        sites=at([(105, 100)], kind="shop or workplace"),
        arrests=at([(100, 100)], year=2020),
    )
    assert masked(study, fade=True) == [True] and masked(study, radius=200) == [False]


def test_a_corner_is_not_called_after_the_house_beside_it():
    houses = at([(110, 110), (900, 900)], label=["1 Elm Street", "2 Elm Street"], kind="house")
    arrests = at([(110, 110)], year=[2020])
    study = study_of(
        buildings=houses,
        arrests=arrests,
        streets=grid_streets(3, 3).assign(name=""),
        zones=strips([5], names=["Elm"]),
    )
    plan = planned(study, aeds=1, hosts=["street corner"], radius=30, method="hybrid")
    assert not masked_in_plan(study, plan).any()
    assert "1 Elm Street" in plan.sites["label"][0] and "Elm Street" not in briefing(study, plan)


@pytest.mark.parametrize("suffix", FORMATS)
def test_the_officials_list_stays_exact_and_says_that_it_is_sensitive(suffix):
    study = elm_street([3, 7])
    plan = planned(study)
    assert sorted(site_table(study, plan)["address"]) == ["3 Elm Street", "7 Elm Street"]
    content = export_plan(study, plan, suffix)
    if suffix == "xlsx":
        content = "".join(
            map(pd.DataFrame.to_csv, pd.read_excel(io.BytesIO(content), None, engine="calamine").values())
        ).encode()
    assert SENSITIVE_LIST[:45].encode() in content


@given(draw.lists(draw.integers(0, 60)), draw.integers(0, 60))
def test_spaced_numbers_stand_five_apart_and_none_is_left_out_without_need(counts, chosen):
    kept = privacy.a_group_apart(counts, [chosen])
    assert chosen in kept and all(abs(one - other) >= 5 for one, other in combinations(kept, 2))
    assert all(min(abs(count - other) for other in kept) < 5 for count in counts)


@pytest.mark.parametrize("seed", range(3))
def test_each_area_holds_fifty_sites_that_could_be_the_masked_one_and_names_only_a_zone_that_holds_them_all(
    seed,
):
    tables = town_tables(seed, buildings=900, width=2_000, existing=40)
    buildings = tables["buildings"].assign(
        kind=np.resize(["house", "house", "transport"], 900), dwellings=np.nan
    )
    buildings = buildings[
        (buildings["x"] < buildings["x"].min() + 4_000) | (buildings.index % 10 == 0)
    ]  # a thin east
    study = study_of(**tables | {"buildings": buildings})
    areas = privacy.areas_for(study, resolve(study, Scenario(keep_existing=True)))
    houses = study.buildings[study.buildings["kind"] == "house"].assign(area=areas.area_of_site)
    unreached = houses[~within(study.existing, houses).any(axis=0)]
    assert len(areas.table) > 3 and unreached["area"].value_counts().reindex(areas.table.index).min() >= 50
    assert shapely.contains_xy(areas.table["outline"][houses["area"]].to_numpy(), *xy(houses).T).all()
    given = areas.table["zone"][houses["area"]].to_numpy()
    is_named = given != SEVERAL_ZONES
    assert 0 < is_named.mean() < 1 and (given == study.zone_names(houses["zone"].to_numpy()))[is_named].all()


def test_many_sites_round_one_farm_are_not_an_area():
    village = [(100 + 250 * column, 100 + 250 * row) for column in range(8) for row in range(8)]
    round_the_farm = [(5_000 + 10 * column, 500 + 10 * row) for column in range(9) for row in range(9)]
    study = study_of(
        buildings=at([*village, (5_040, 540)], kind="house", dwellings=1),
        sites=at([*village, *round_the_farm], kind="public building"),
        arrests=at([(5_040, 540)], year=2020),
    )
    areas = privacy.areas_for(study, resolve(study, Scenario(method="historical")))
    homes = xy(study.buildings).T
    assert min(shapely.contains_xy(outline, *homes).sum() for outline in areas.table["outline"]) >= 50


def test_the_officials_list_warns_when_only_its_moves_are_kept_from_others():
    study = elm_street([3], kind="block of flats", dwellings=60)
    study = with_tables(study, existing=study.buildings[:1])
    plan = planned(study, aeds=0, move=1)
    assert plan.moved and not masked_in_plan(study, plan).any()
    assert privacy.list_warning(study, plan) == SENSITIVE_LIST
