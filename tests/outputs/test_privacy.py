"""Files that are meant for others. docs/privacy.md makes the claims that are tested here."""

import io
import re
from itertools import combinations, pairwise

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as draw

from aed_core import Scenario, make_plan
from aed_core.analysis.gaps import NEVER
from aed_core.outputs import privacy
from aed_core.outputs.briefing import briefing
from aed_core.outputs.exports import FORMATS
from aed_core.outputs.pictures import curve_picture
from aed_core.outputs.privacy import SENSITIVE_LIST, sites_for_others
from aed_core.outputs.tables import export_plan, site_table
from aed_core.planning.figures import plan_figures
from aed_core.planning.resolve import resolve
from aed_core.study import with_tables, xy
from tests.elm_street import elm_street
from tests.towns import at, grid_streets, strips, study_of, town


def planned(study, **choices):
    return make_plan(study, Scenario(effort="quick", **{"aeds": 5, "method": "historical", **choices}))


def undated(html):
    return re.sub(r"\d+ \w+ \d{4}", "", html)


@pytest.mark.parametrize("method", ["historical", "hybrid"])
def test_the_briefing_is_the_same_whichever_houses_had_the_arrests(method):
    first, second = (elm_street(trained, held_out=[9, 10]) for trained in ([3, 7], [4, 6]))
    pages = [briefing(study, planned(study, method=method, aeds=2)) for study in (first, second)]
    assert undated(pages[0]) == undated(pages[1])
    assert "Elm Street" not in pages[0] and "An area in or near Elm" in pages[0]


def test_a_house_is_named_only_once_it_is_chosen_for_five_arrests():
    study = elm_street([3] * 5 + [7] * 4)
    assert sites_for_others(study, planned(study))["label"].tolist() == [
        "3 Elm Street",
        "An area in or near Elm",
    ]


def test_several_calls_about_one_patient_do_not_name_the_house():
    study = elm_street([3] * 25 + [7] * 5, held_out=[9])
    days = pd.to_timedelta([*range(25), *[40] * 5, 400], "D")
    calls = study.arrests.assign(date=pd.Timestamp("2022-01-01") + days, minute=range(31))
    study = with_tables(study, arrests=calls)
    plan = planned(study, hold_out=False, aeds=2)
    assert sites_for_others(study, plan)["label"].tolist() == ["3 Elm Street", "An area in or near Elm"]


@pytest.mark.parametrize(
    ("kind", "dwellings", "masked"),
    [
        ("house", 9, True),
        ("not known", np.nan, True),
        ("not known", 4, True),
        ("block of flats", 2, True),
        ("not known", 40, False),
        ("block of flats", np.nan, False),
        ("shop or workplace", np.nan, False),
    ],
)
def test_only_what_may_be_a_private_home_is_masked(kind, dwellings, masked):
    study = elm_street([3], kind=kind, dwellings=dwellings)
    assert sites_for_others(study, planned(study))["masked"].tolist() == [masked]


def test_simulated_arrests_and_plans_on_risk_alone_hide_nothing():
    for study, method in ((elm_street([3], simulated=["arrests"]), "historical"), (elm_street([3]), "risk")):
        plan = planned(study, method=method)
        assert plan.sites["label"][0] in briefing(study, plan) and privacy.list_warning(study, plan) == ""


def test_a_few_sites_are_masked_if_their_score_would_place_a_held_out_arrest():
    for held_out, masked in (([4], True), ([9], False)):
        study = elm_street([3], held_out)
        plan = planned(study, method="risk", aeds=1, pinned=[3])  # number 4
        assert sites_for_others(study, plan)["masked"].tolist() == [masked]


def test_a_corner_is_not_called_after_the_house_beside_it():
    houses = at([(110, 110), (900, 900)], label=["1 Elm Street", "2 Elm Street"], kind="house")
    arrests = at([(110, 110)], year=[2020])
    study = study_of(buildings=houses, arrests=arrests, streets=grid_streets(3, 3).assign(name=""))
    plan = planned(study, aeds=1, hosts=["street corner"], radius=30)
    assert "1 Elm Street" in plan.sites["label"][0] and "Elm Street" not in briefing(study, plan)


def test_the_briefing_names_no_zone_for_a_few_arrests():
    arrests = at([(500, 500)] * 6 + [(1_500, 500)] * 5 + [(2_500, 500)], year=2020)
    zones = strips([np.nan] * 3, names=["Most", "Several", "Single"])
    study = study_of(sites=at([(500, 500)]), arrests=arrests, zones=zones)
    left_out = briefing(study, planned(study, aeds=1)).partition("Who is still left out")[2]
    assert "Several" in left_out and "Single" not in left_out


def test_the_briefings_curve_steps_by_five_sites_or_more():
    study = town()
    plan = planned(study, aeds=12)
    figure = curve_picture(study, plan, plan_figures(study, plan))
    (left, right, _), most = figure["edges"], int(figure["x_ticks"][-1].label)
    across = [float(point.split(",")[0]) for point in figure["line"].split()]
    aeds = sorted([12, *(round((x - left) / (right - left) * most) for x in across)])
    assert len(aeds) > 3 and min(after - before for before, after in pairwise(aeds)) >= 5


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


@pytest.fixture(scope="module")
def areas():
    study = town(buildings=900, width=2_000)
    return privacy.home_areas(study, resolve(study, Scenario()), study.existing)


def test_each_area_has_fifty_homes_that_no_aed_reaches(areas):
    sizes = areas.homes["area"].value_counts()
    aeds = xy(town(buildings=900, width=2_000).existing)
    assert len(sizes) > 4 and sizes.min() >= 50
    assert np.linalg.norm(xy(areas.homes)[:, None] - aeds, axis=2).min() > 100


def test_gaps_by_area_keep_roughly_how_many_close_and_lose_which(areas):
    random, rows = np.random.default_rng(0), areas.homes.index
    steps = np.zeros(rows.max() + 1, np.int32)
    steps[rows] = random.choice([1, 2, 3, 50, NEVER], len(rows))
    shuffled = steps.copy()
    for _, homes in areas.homes.groupby("area"):
        shuffled[homes.index] = random.permutation(steps[homes.index])
    blurred = privacy.steps_by_area(steps, areas)
    assert np.array_equal(blurred, privacy.steps_by_area(shuffled, areas))
    for aeds in (1, 3, 50):
        closed = (
            areas.homes.assign(true=steps[rows] <= aeds, shown=blurred[rows] <= aeds).groupby("area").mean()
        )
        assert (closed["true"] - closed["shown"]).abs().max() < 0.15
