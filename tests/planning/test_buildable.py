"""Ready to build: the rules that it picks, and the twin that tests a plan made from every year."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from aed_core import InputError, Scenario, evaluate, make_plan, site_table
from aed_core.analysis.comparison import compare
from aed_core.analysis.curves import curve, method_family
from aed_core.analysis.rollout import roll_out
from aed_core.cli import main
from aed_core.demand.arrests import held_out_arrests, training_arrests
from aed_core.demand.periods import held_out_period
from aed_core.outputs.buildable import buildable_sentence
from aed_core.outputs.cautions import caution_lines, cautions
from aed_core.outputs.tables import about_plan
from aed_core.planning.resolve import resolve
from aed_core.planning.scoring import plan_figures
from aed_core.storage.saved_plans import save_plan, saved_plans
from aed_core.storage.stored_studies import save_study
from tests.for_others import briefing
from tests.repeat_town import PILE, arrests_at, repeat_town
from tests.towns import at, grid_streets, street_town, study_of, town, town_tables, within

READY = Scenario(buildable=True, effort="quick", aeds=12, keep_existing=True)
CUT = pd.Timestamp("2019-07-01")
PERIOD = "July 2019 to June 2020"


def tables_to_june():
    """The registry stops in the middle of a year, as most do. No hours, so that coverage is plain distance."""
    tables = town_tables(arrests=900)
    arrests = tables["arrests"].assign(place="home")
    hourless = {part: tables[part].drop(columns="hours") for part in ("buildings", "existing")}
    return {**tables, **hourless, "arrests": arrests[arrests["date"] < "2020-07-01"]}


@pytest.fixture(scope="module")
def study():
    return study_of(**tables_to_june())


@pytest.mark.parametrize(
    ("kinds", "parts", "hosts", "said"),
    [
        (
            ["house", "public building", "not known"],
            {},
            ("public building",),
            "sites that the public can reach",
        ),
        (
            ["house", "not known"],
            {"streets": grid_streets()},
            ("street corner",),
            "on foot, at street corners",
        ),
        (["house", "not known"], {}, ("not known",), "any building but known houses"),
        (
            ["not known"],
            {},
            (),
            "could not follow streets and use their corners, count opening hours or tell which buildings",
        ),
        (
            ["house"],
            {"streets": grid_streets(), "sites": at([[50, 50], [900, 50]], kind=["not known", "house"])},
            ("street corner", "not known"),
            "the study's own sites and street corners",
        ),
    ],
)
def test_it_uses_what_the_study_has_and_says_so(kinds, parts, hosts, said):
    tables = tables_to_june()
    tables["buildings"]["kind"] = np.resize(kinds, 400)
    study = study_of(**tables, **parts)
    plan = make_plan(study, READY)
    assert (plan.scenario.hosts, plan.scenario.walk, plan.scenario.hours) == (
        hosts,
        "streets" in parts,
        False,
    )
    assert resolve(study, plan.scenario) == plan.scenario
    assert "house" not in set(plan.sites["kind"])
    cabinets, sentence = (plan.sites["kind"] == "street corner").sum(), buildable_sentence(study, plan)
    assert (
        said in sentence
        and "count opening hours" in sentence
        and (("All 12 sites" if cabinets == 12 else f" {cabinets} of the 12 sites") in sentence)
        == ("street corner" in hosts)
    )


def test_each_rule_can_be_changed_and_the_papers_rules_are_untouched():
    study = street_town(buildings=60)
    whole = resolve(study, READY)
    assert (whole.walk, whole.hours, whole.hosts) == (
        True,
        True,
        ("block of flats", "public building", "street corner"),
    )
    own = resolve(study, replace(READY, hosts=["house"], as_given=["walk"]))
    assert (own.walk, own.hours, own.hosts) == (False, True, ("house",))
    paper = resolve(study, replace(READY, buildable=False))
    assert (paper.walk, paper.hours, paper.hosts, paper.test_year) == (False, False, (), 2020)
    assert paper.tested is paper and make_plan(study, paper).twin is None


@pytest.mark.parametrize(
    "question",
    [
        {},
        {"effort": "standard"},
        {"move": 3},
        {"aeds": 0, "money": 9_000, "aed_cost": 1_000, "move_cost": 300},
    ],
)
def test_the_plan_learns_from_every_year_and_the_figure_from_none_of_the_latest_months(study, question):
    asked, tables = replace(READY, **question), tables_to_june()
    plan, is_late = make_plan(study, asked), tables["arrests"]["date"] >= CUT
    every_year = replace(asked, buildable=False, hold_out=False)
    assert plan.sites["site"].tolist() == make_plan(study, every_year).sites["site"].tolist()
    # A study that never held those months at all gives the network that is scored.
    earlier = make_plan(study_of(**{**tables, "arrests": tables["arrests"][~is_late]}), every_year)
    assert set(earlier.sites["site"]) != set(plan.sites["site"])
    scores, late = evaluate(study, plan), tables["arrests"][is_late]
    assert scores.test_arrests == len(late)
    assert scores.test.value == pytest.approx(within(earlier.network, late).any(axis=0).mean())
    assert scores.today_test.value == pytest.approx(within(study.existing, late).any(axis=0).mean())


@pytest.mark.parametrize("question", [{"target": 50}, {"match_today": True, "keep_existing": False}])
def test_a_target_is_tested_at_the_size_that_it_comes_to(study, question):
    plan = make_plan(study, replace(READY, aeds=0, **question))
    assert plan.twin.bought == plan.bought > 0


def test_an_arrest_with_only_a_year_is_left_out_where_it_could_be_on_either_side():
    tables = tables_to_june()
    bare = at([[5, 5]] * 3, year=[2018, 2019, 2020], age=1)
    study = study_of(**{**tables, "arrests": pd.concat([tables["arrests"], bare])})
    tested = resolve(study, READY).tested
    learnt, scored = training_arrests(study, tested), held_out_arrests(study, tested)
    assert learnt.loc[learnt["age"] == 1, "year"].tolist() == [2018] and not (scored["age"] == 1).any()
    assert learnt["date"].max() < CUT <= scored["date"].min()


def test_with_only_twelve_months_it_plans_and_says_that_it_is_not_tested():
    tables = tables_to_june()
    study = study_of(**{**tables, "arrests": tables["arrests"][tables["arrests"]["date"] >= CUT]})
    plan = make_plan(study, READY)
    assert plan.twin is None and evaluate(study, plan).test is None and plan.bought == 12
    with pytest.raises(InputError, match="Hold out fewer months"):
        resolve(study, Scenario(test_months=12))
    assert held_out_period(town(), resolve(town(), READY)) == "2020"


def test_every_output_quotes_the_twins_figure_and_says_so(study, home, capsys):
    plan = make_plan(study, READY)
    share = evaluate(study, plan).test.value
    in_sample = within(plan.network, held_out_arrests(study, plan.twin.scenario)).any(axis=0).mean()
    assert share < in_sample

    save_study(study)
    save_plan(study, "Ready", plan)
    reopened = saved_plans(study)[0][0].plan
    assert compare(study, plan.scenario, {"Ready": reopened})[1].chances.mean() == share
    assert curve(study, plan.scenario, [12])[0]["test_coverage"] == share
    command = ["plan", "town", "--buildable", "--aeds", "12", "--keep-existing", "--effort", "quick"]
    main([*command, "--json"])
    printed = json.loads(capsys.readouterr().out)
    assert (printed["test_coverage"], printed["test_period"], printed["tested"]) == (share, PERIOD, True)
    assert site_table(study, plan)["arrests_per_year"].sum() == pytest.approx(
        printed["extra_arrests_per_year"], abs=0.01
    )
    main(command)
    for text in (capsys.readouterr().out, " ".join(about_plan(study, plan).values()), briefing(study, plan)):
        assert f"{share:.1%}" in text and f"{PERIOD}, by the same rules planned without them" in text
        assert "Ready to build: in straight lines" in text


def test_compare_gives_no_score_to_a_plan_that_saw_some_of_the_months(study):
    by_year = make_plan(study, replace(READY, buildable=False))  # learns up to December 2019
    assert not len(compare(study, resolve(study, READY), {"By year": by_year})[1].chances)


def test_latest_months_that_cannot_be_scored_leave_only_the_plans_own_figures():
    tables = tables_to_june()
    tables["arrests"]["precision"] = np.where(tables["arrests"]["date"] >= CUT, "area", "")
    study = study_of(**tables)
    plan = make_plan(study, replace(READY, aeds=0))
    scores = evaluate(study, plan)
    assert plan.twin is None and scores.test is None
    assert plan_figures(study, plan).gain == 0


def test_with_only_twelve_months_the_curves_offer_risk_alone():
    tables = tables_to_june()
    study = study_of(**{**tables, "arrests": tables["arrests"][tables["arrests"]["date"] >= CUT]})
    family = method_family(study, resolve(study, replace(READY, method="risk")).tested)
    assert {resolve(study, member).method for member in family.values()} == {"risk"}


@pytest.mark.parametrize("agreed", [20, 12])
def test_agreeing_to_a_plan_does_not_raise_its_figure(study, agreed):
    asked = replace(READY, aeds=20, method="historical")
    first = make_plan(study, asked)
    again = make_plan(study, replace(asked, pinned=tuple(first.sites["site"][:agreed])))
    late = held_out_arrests(study, first.twin.scenario)
    fair, flattered = (within(plan.network, late).any(axis=0).mean() for plan in (first.twin, again))
    assert evaluate(study, again).test.value == pytest.approx(fair) and fair < flattered
    assert roll_out(study, again.scenario).at(20).planned == pytest.approx(fair)


def test_poor_pins_lower_the_figure(study):
    asked = replace(READY, aeds=20, method="historical")
    free, pinned = (make_plan(study, replace(asked, pinned=pins)) for pins in ((), tuple(range(20))))
    late = held_out_arrests(study, free.twin.scenario)
    covered = within(pinned.network, late).any(axis=0).mean()
    assert (
        evaluate(study, pinned).test.value == pytest.approx(covered)
        and covered < evaluate(study, free).test.value
    )


def test_a_plan_that_was_saved_with_a_flattered_twin_opens_with_the_fair_one(study, home):
    asked = replace(READY, aeds=20, method="historical")
    first = make_plan(study, asked)
    agreed = make_plan(study, replace(asked, pinned=tuple(first.sites["site"])))
    save_plan(study, "Old", replace(agreed, twin=make_plan(study, agreed.scenario.tested)))
    (path,) = (home / "plans" / "town").iterdir()
    assert evaluate(study, saved_plans(study)[0][0].plan).test.value > evaluate(study, first).test.value
    path.write_text(json.dumps({**json.loads(path.read_text()), "version": 3}))
    assert evaluate(study, saved_plans(study)[0][0].plan).test == evaluate(study, first).test


def test_a_repeat_place_of_the_latest_months_gets_its_caution_and_can_be_listed():
    study = repeat_town(arrests_at(PILE, per_year=40, years=[2020]))
    plan = make_plan(study, Scenario(buildable=True, effort="quick", aeds=3, method="historical"))
    line = caution_lines(study, plan)[0]
    assert "lies at 1 repeat place" in line and "aed repeat-places town --all-years" in line


def test_pins_that_flatter_a_plan_without_a_twin_bring_a_caution_with_the_figure_to_quote(study):
    agreed = make_plan(study, replace(READY, aeds=20, method="historical")).sites["site"]
    asked = replace(READY, aeds=20, method="historical", test_months=12)
    free, pinned = (make_plan(study, replace(asked, pinned=pins)) for pins in ((), tuple(agreed)))
    assert f"Then quote {evaluate(study, free).test.value:.1%}" in " ".join(cautions(study, pinned))
    assert "pinned" not in " ".join(
        cautions(study, make_plan(study, replace(asked, pinned=tuple(range(10)))))
    )
