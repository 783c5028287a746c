"""Yearly figures, proofs and lives say no more than is known."""

import html
import math
import re
from dataclasses import replace

import pandas as pd
import pytest

from aed_core import InputError, Scenario, evaluate, load_study, make_plan, site_table
from aed_core.analysis.lives import LivesAssumptions, lives
from aed_core.cli import main
from aed_core.outputs.findings import lives_sentence
from aed_core.outputs.plan_json import plan_json
from aed_core.outputs.quotes import (
    cost_sentence,
    coverage_sentence,
    fall_from_preview,
    headline,
    sites_total_sentence,
)
from aed_core.outputs.sentences import proof_sentence
from aed_core.outputs.tables import about_plan
from aed_core.outputs.words import money, yearly
from aed_core.planning.candidates import todays_network
from aed_core.planning.scoring import plan_figures
from aed_core.planning.shares import covered_per_year
from aed_core.scenario import PAPER
from aed_core.storage.stored_studies import save_study
from tests.for_others import briefing
from tests.towns import at, street_town, strips, study_of, town, town_tables, within

UNTESTED = "modelled, not tested"


def planned(study, **choices):
    plan = make_plan(study, Scenario(**{"effort": "quick", **choices}))
    return plan, plan_figures(study, plan)


@pytest.mark.parametrize(
    "choices", [{}, {"hold_out": False}, {"method": "risk", **PAPER}, {"fade": True, "years_ahead": 5}]
)
def test_the_sites_add_up_to_the_headline_or_to_a_stated_total(choices):
    study = town()
    plan, scores = planned(study, aeds=20, keep_existing=True, **choices)
    assert site_table(study, plan)["arrests_per_year"].sum() == pytest.approx(
        scores.arrests_per_year, abs=0.01
    )
    plan, scores = planned(study, aeds=20, **choices)
    total = site_table(study, plan)["arrests_per_year"].sum()
    today = covered_per_year(study, plan.scenario, todays_network(study))
    assert total == pytest.approx(scores.arrests_per_year + today, abs=0.01)
    assert f"add up to {total:,.0f} arrests" in about_plan(study, plan)["Arrests a year"]


def test_a_site_in_a_near_empty_zone_claims_few_arrests_under_the_papers_weights():
    homes = at([(100, 100), (1_500, 500)], dwellings=[300, 3])
    study = study_of(buildings=homes, zones=strips([990, 10]), arrests=at([(100, 100)] * 100, year=2020))
    plan, _ = planned(study, aeds=2, method="risk", **PAPER)
    assert sorted(site_table(study, plan)["arrests_per_year"]) == pytest.approx([1, 99])


@pytest.mark.parametrize("hold_out", [True, False])
@pytest.mark.parametrize("method", ["historical", "risk", "hybrid"])
def test_a_what_if_where_no_aed_goes_does_not_raise_the_gain(method, hold_out):
    study = town()
    asked = {"aeds": 60, "method": method, "hold_out": hold_out, "excluded_zones": ["East"]}
    plan, plain = planned(study, keep_existing=True, **asked)
    # The same sites, scored for a future in which only the excluded zone has changed.
    feared = plan_figures(
        study, replace(plan, scenario=replace(plan.scenario, what_if=(("zone", "East", 9),)))
    )
    assert feared.arrests_per_year == pytest.approx(plain.arrests_per_year) and plain.arrests_per_year > 0


def test_an_untested_figure_says_so_wherever_it_appears():
    study = town()
    for hold_out in (False, True):
        plan, scores = planned(study, aeds=20, hold_out=hold_out, aed_cost=2_000)
        texts = [
            headline(scores),
            coverage_sentence(scores),
            cost_sentence(scores),
            about_plan(study, plan)["Arrests a year"],
            site_table(study, plan)["basis"][0],
            re.search(r"cardiac arrests a year.*?</div>", briefing(study, plan), re.S)[0],
        ]
        assert [UNTESTED in text for text in texts] == [not hold_out] * 6
        assert plan_json(study, plan)["tested"] == hold_out


def test_a_proof_names_its_conditions_and_its_exact_target():
    study = street_town()
    plan, _ = planned(
        study, target=10.04, pinned=[1], excluded=[2, 3], excluded_zones=["East"], hosts=["flats"]
    )
    said = proof_sentence(study, plan)
    assert all(
        words in said for words in ("10.04%", "1 pinned site", "2 excluded sites", "1 excluded zone", "flats")
    )


def test_a_ceiling_is_not_rounded_down():
    study = study_of(buildings=at([0, 0]), arrests=at([(0, 0), (900, 0), (900, 0)], year=2020))
    assert "at most 33.4%" in proof_sentence(study, planned(study, target=50)[0])


def test_unreadable_hours_are_reported_by_plan_and_briefing():
    tables = town_tables()
    study = study_of(**{**tables, "existing": tables["existing"].assign(hours="ask the porter")})
    plan, _ = planned(study, aeds=2, keep_existing=True, hours=True)
    words = "12 of 12"
    assert words in " ".join(plan_json(study, plan)["cautions"]) and words in briefing(study, plan)


def test_every_plan_on_a_study_with_streets_says_what_it_covers_on_foot():
    study = street_town()
    straight, walked = (planned(study, aeds=30, walk=walk)[0] for walk in (False, True))
    scores, on_foot = evaluate(study, straight), evaluate(study, walked)
    assert scores.walk_test.value < scores.test.value and on_foot.walk_test == on_foot.test
    assert "On foot it is" in briefing(study, straight) and "straight line" not in briefing(study, walked)
    assert evaluate(town(), planned(town(), aeds=30)[0]).walk_test is None


def test_lives_by_hand():
    study = study_of(buildings=at([0, 0]), arrests=at([(0, 0)] * 200, year=2020))
    plan, scores = planned(study, aeds=1, aed_cost=1_000)
    assumed = LivesAssumptions(
        use=(10, 20), shockable=(25, 50), survival=(10, 20), life=(5, 10), upkeep=(10, 20)
    )
    found = lives(study, plan, scores, assumed)
    assert found.survivors == pytest.approx((0.5, 4))
    assert found.cost_each == pytest.approx(((100 + 100) / 4, (200 + 200) / 0.5))
    with pytest.raises(InputError, match="low and a high end"):
        LivesAssumptions(use=(20, 10))


def test_lives_use_the_registrys_own_rate_and_claim_nothing_within_noise():
    tables = town_tables(existing=60)
    arrests = tables["arrests"].assign(place="home")
    study = study_of(**{**tables, "arrests": arrests})
    plan, scores = planned(study, aeds=1, keep_existing=True, aed_cost=1_000, method="historical")
    rate = arrests["aed_used"][within(study.existing, arrests).any(axis=0)].mean()
    noisy = replace(
        scores,
        gain_interval=replace(scores.gain_interval, low=-0.01),
        planned_per_year=scores.today_per_year + 1,
    )
    found = lives(study, plan, noisy)
    (low, high), origin = found.assumed["use"]
    assert low < rate * 100 < high and f"own rate: {rate:.1%}" in origin
    assert found.survivors[0] == 0 and math.isinf(found.cost_each[1])
    assert lives(study, plan, replace(scores, planned_per_year=scores.today_per_year)) is None


def test_300_of_virginia_beachs_junctions_claim_little_and_its_rate_is_the_last_twelve_months(
    shared_data, home
):
    folder = shared_data / "virginia-beach"
    pd.read_csv(folder / "candidates_street_junctions.csv").sample(300, random_state=0).to_csv(
        home.with_name("300.csv"), index=False
    )
    files = {
        "buildings": home.with_name("300.csv"),
        "zones": folder / "tracts.geojson",
        "arrests": folder / "arrests.csv",
    }
    assert main(["import", "vb", *(f"--{part}={path}" for part, path in files.items())]) == 0
    plan, scores = planned(load_study("vb"), aeds=200)
    dates = pd.read_csv(folder / "arrests.csv")["date"]
    assert plan.modelled_share < 0.15 and scores.basis.yearly.per_year == pytest.approx(
        (dates >= "2018-07").sum()
    )


def test_a_straight_line_plan_has_one_caution_with_its_gain_and_cost_on_foot_and_lives_stay_on_foot():
    study = street_town(buildings=120)
    plan, straight = planned(study, aeds=15, keep_existing=True, aed_cost=1_000)
    # The same AEDs, as if they had been planned on foot.
    walked = plan_figures(study, replace(plan, scenario=replace(plan.scenario, walk=True)))
    assert 0 < walked.arrests_per_year < straight.arrests_per_year
    page, printed = briefing(study, plan, LivesAssumptions()), plan_json(study, plan)
    each, each_on_foot = 15_000 / straight.arrests_per_year, 15_000 / walked.arrests_per_year
    assert f"{money(each)} for each additional arrest covered every year in straight lines" in page
    (caution,) = [text for text in printed["cautions"] if "on foot" in text.lower()]
    assert f"On foot it is {yearly(walked.arrests_per_year)} more a year" in caution
    assert f"at {money(each_on_foot)} each" in caution
    assert (
        lives_sentence(walked, lives(study, plan, walked)) in html.unescape(page)
        and "measuring on foot" in page
    )
    assert (printed["cost_per_extra_arrest"], printed["walk_cost_per_extra_arrest"]) == (each, each_on_foot)


@pytest.mark.parametrize(
    ("flags", "has_lives"), [([], False), (["--lives"], True), (["--lives", "use=5-9"], True)]
)
def test_the_briefing_estimates_lives_only_when_asked(home, tmp_path, flags, has_lives):
    save_study(town())
    out = tmp_path / "briefing.html"
    assert (
        main(
            [
                "report",
                "town",
                "--aeds",
                "60",
                "--keep-existing",
                "--effort",
                "quick",
                "--out",
                str(out),
                *flags,
            ]
        )
        == 0
    )
    assert ("survivors" in out.read_text("utf-8")) == has_lives


def test_a_move_that_loses_cover_says_so_and_the_subtraction_comes_out():
    _, figures = planned(town(), aeds=1, keep_existing=True)
    moved = replace(figures, moved=1, today_per_year=170.6, kept_per_year=100.0, planned_per_year=360.4)
    assert "add up to 260 arrests" in (said := sites_total_sentence(moved))
    assert "The moves lose 70 where those AEDs stand now, which leaves 190 more than today." in said


def test_a_solved_plan_below_its_preview_says_why():
    _, figures = planned(town(), aeds=5, keep_existing=True)
    previewed, same, lower = (
        replace(figures, today_per_year=0, planned_per_year=each) for each in (40.2, 39.8, 31)
    )
    assert fall_from_preview(previewed, same) == fall_from_preview(lower, previewed) == ""
    assert "preview's 40 was luck" in fall_from_preview(previewed, lower)
    assert "showed 40, but placed 2 more" in fall_from_preview(previewed, replace(lower, bought=3))
