"""Yearly figures, proofs and lives say no more than is known."""

import math
import re
from dataclasses import replace

import pandas as pd
import pytest

from aed_core import InputError, Scenario, evaluate, load_study, make_plan, site_table
from aed_core.analysis.lives import LivesAssumptions, lives
from aed_core.cli import main
from aed_core.outputs.briefing import briefing
from aed_core.outputs.sentences import cost_sentence, money, proof_sentence, recommendation
from aed_core.outputs.tables import about_plan, plan_figures
from aed_core.planning.evaluation import covered_per_year
from aed_core.planning.formulation import todays_network
from aed_core.scenario import PAPER
from tests.towns import at, street_town, strips, study_of, town, town_tables, within

UNTESTED = "modelled, not tested"


def planned(study, **choices):
    plan = make_plan(study, Scenario(**{"effort": "quick", **choices}))
    return plan, evaluate(study, plan)


@pytest.mark.parametrize(
    "choices", [{}, {"hold_out": False}, {"method": "risk", **PAPER}, {"fade": True, "years_ahead": 5}]
)
def test_the_sites_add_up_to_the_headline_or_to_a_stated_total(choices):
    study = town()
    plan, scores = planned(study, aeds=20, keep_existing=True, **choices)
    assert site_table(study, plan)["arrests_per_year"].sum() == pytest.approx(scores.extra_per_year, abs=0.01)
    plan, scores = planned(study, aeds=20, **choices)
    total = site_table(study, plan)["arrests_per_year"].sum()
    today = covered_per_year(study, plan.scenario, todays_network(study))
    assert total == pytest.approx(scores.extra_per_year + today, abs=0.01)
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
    feared = evaluate(study, replace(plan, scenario=replace(plan.scenario, what_if=(("zone", "East", 9),))))
    assert feared.extra_per_year == pytest.approx(plain.extra_per_year) and plain.extra_per_year > 0


def test_an_untested_figure_says_so_wherever_it_appears():
    study = town()
    for hold_out in (False, True):
        plan, scores = planned(study, aeds=20, hold_out=hold_out, aed_cost=2_000)
        texts = [
            recommendation(study, plan, scores),
            cost_sentence(study, plan, scores),
            about_plan(study, plan)["Arrests a year"],
            site_table(study, plan)["basis"][0],
            re.search(r"covered a year.*?</div>", briefing(study, plan), re.S)[0],
        ]
        assert [UNTESTED in text for text in texts] == [not hold_out] * 5
        assert plan_figures(study, plan, scores)["tested"] == hold_out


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
    plan, scores = planned(study, aeds=2, keep_existing=True, hours=True)
    words = "12 of 12"
    assert words in " ".join(plan_figures(study, plan, scores)["cautions"]) and words in briefing(study, plan)


def test_every_plan_on_a_study_with_streets_says_what_it_covers_on_foot():
    study = street_town()
    straight, scores = planned(study, aeds=30)
    walked, on_foot = planned(study, aeds=30, walk=True)
    assert scores.walk_test.value < scores.test.value and on_foot.walk_test == on_foot.test
    assert "On foot" in briefing(study, straight) and "100 m on foot" in briefing(study, walked)
    assert planned(town(), aeds=30)[1].walk_test is None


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
        scores, street=replace(scores.street, gain=replace(scores.gain, low=-0.01), extra_per_year=1.0)
    )
    found = lives(study, plan, noisy)
    (low, high), origin = found.assumed["use"]
    assert low < rate * 100 < high and f"own rate: {rate:.1%}" in origin
    assert found.survivors[0] == 0 and math.isinf(found.cost_each[1])
    assert lives(study, plan, replace(scores, street=replace(scores.street, extra_per_year=0))) is None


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
    _, scores = planned(load_study("vb"), aeds=200)
    dates = pd.read_csv(folder / "arrests.csv")["date"]
    assert scores.train < 0.15 and scores.arrests_per_year == pytest.approx((dates >= "2018-07").sum())


def test_costs_and_lives_are_on_foot_and_the_older_keys_stay_in_straight_lines():
    study = street_town(buildings=120)
    plan, scores = planned(study, aeds=15, keep_existing=True, aed_cost=1_000)
    # The same AEDs, as if they had been planned on foot.
    walked = evaluate(study, replace(plan, scenario=replace(plan.scenario, walk=True)))
    assert 0 < walked.extra_per_year < scores.extra_per_year
    page, figures = briefing(study, plan), plan_figures(study, plan, scores)
    assert (
        f"{money(15_000 / walked.extra_per_year)} for each additional arrest covered every year on foot"
        in page
    )
    assert money(15_000 / scores.extra_per_year) + " for each" not in page and "measuring on foot" in page
    assert lives(study, plan, scores).survivors == lives(study, plan, walked).survivors
    assert figures["cost_per_extra_arrest"] == 15_000 / scores.extra_per_year
    assert figures["walk_cost_per_extra_arrest"] == 15_000 / walked.extra_per_year
