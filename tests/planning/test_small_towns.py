"""Invented towns so small that the right answer is plain to see. Each is a folder of tests/cases/towns."""

import json
from pathlib import Path

import pandas as pd
import pytest

from aed_core import Scenario, evaluate, import_study, make_plan, site_table
from aed_core.analysis import move_reasons as reasons
from aed_core.analysis.alternatives import alternatives
from aed_core.analysis.lives import LivesAssumptions, lives_assumptions
from aed_core.analysis.restrictions import hosts_cost
from aed_core.cli import main
from aed_core.demand.dwellings import dwellings_of
from aed_core.outputs.assumptions import daytime_sentence, homes_sentence, hosts_sentence
from aed_core.outputs.cautions import cautions
from aed_core.outputs.sentences import proof_sentence
from aed_core.planning.candidates import same_places
from aed_core.planning.resolve import resolve
from tests.towns import at, study_of

TOWNS = Path(__file__).parents[1] / "cases" / "towns"
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")  # the data check finds these towns odd


@pytest.fixture
def small_town(home):
    return lambda name: import_study(name, **{file.stem: file for file in (TOWNS / name).iterdir()})


@pytest.mark.parametrize(
    ("name", "choices", "reason"),
    [
        ("lone", {}, reasons.COVERS_MORE),
        ("shut", {"hours": True, "unknown_hours": "closed"}, reasons.NEVER_OPEN),
        ("nobody", {"method": "historical"}, reasons.NO_PAST_ARREST),
    ],
)
def test_the_reason_for_a_move(small_town, name, choices, reason):
    study = small_town(name)
    plan = make_plan(study, Scenario(move=1, effort="quick", **choices))
    assert site_table(study, plan)["from_reason"].tolist() == [reason]
    said = " ".join(cautions(study, plan))
    assert ("1,800 residents lose their only AED" in said) == (
        name == "nobody"
    ) and "shows nobody" not in said


def test_arrests_far_from_any_aed_do_not_set_the_rate_of_use(small_town):
    study = small_town("use")
    scenario = resolve(study, Scenario(aeds=5, keep_existing=True))
    ends, origin = lives_assumptions(study, scenario, LivesAssumptions())["use"]
    assert ends == (5, 40) and origin.startswith("An assumption")


def test_an_aed_stays_among_flats_whose_dwellings_are_blank(small_town):
    study = small_town("blank")
    assert make_plan(study, Scenario(move=1)).moved == 0
    assert "blank for 9 buildings" in homes_sentence(study)


def test_blank_dwellings_follow_their_kind():
    flats, shop = "block of flats", "shop or workplace"
    buildings = pd.DataFrame(
        [(flats, 30), (flats, 50), (flats, 0), (flats, None), ("house", None), (shop, 2), (shop, None)],
        columns=["kind", "dwellings"],
    )
    assert dwellings_of(buildings).tolist() == [30, 50, 0, 40, 1, 2, 0]
    assert dwellings_of(buildings[["kind"]]).tolist() == [1] * 7


def test_money_spent_from_scratch_says_that_todays_aeds_are_ignored(small_town):
    study = small_town("money")
    for keep, share in ((False, 0.4), (True, 1.0)):
        plan = make_plan(study, Scenario(money=2_000, aed_cost=2_000, keep_existing=keep))
        assert plan.modelled_share == pytest.approx(share)
        for said in (proof_sentence(study, plan), " ".join(cautions(study, plan))):
            assert ("oday's AEDs are ignored" in said) != keep


def test_a_restriction_that_the_best_plan_obeys_costs_nothing(small_town):
    study = small_town("hosts")
    scenario = resolve(study, Scenario(aeds=2, hosts=["public"]))
    assert hosts_cost(study, scenario).lost == 0
    assert "costs nothing: 100.0%" in hosts_sentence(study, scenario)


def test_three_people_by_day_count_as_three_residents(small_town):
    study = small_town("day")
    plan = make_plan(study, Scenario(aeds=11, effort="quick"))
    assert plan.sites[["label", "gain"]].iloc[-1].tolist() == ["Kiosk", pytest.approx(3 / 2_003)]
    assert daytime_sentence(study, plan.scenario).startswith("0.1% of the risk")


def test_people_by_day_strike_mostly_by_day(small_town):
    study = small_town("day")
    plan = make_plan(study, Scenario(aeds=1, daytime_share=1, hours=True))
    assert 0.6 < plan.modelled_share < 0.75  # the kiosk is open on weekdays from 08:00 to 18:00
    assert evaluate(study, plan).train == pytest.approx(plan.modelled_share)


@pytest.mark.parametrize(
    "question", ["--aeds 1 --move 1", "--money 130 --aed-cost 100 --move-cost 30 --move 1"]
)
def test_an_agreed_move_stays_that_move(small_town, tmp_path, capsys, question):
    small_town("agreed_move")
    first, second = tmp_path / "first.csv", tmp_path / "second.csv"
    command = ["plan", "agreed_move", *question.split(), "--json"]
    assert main([*command, "--out", str(first)]) == 0
    before = pd.read_csv(first)
    before.assign(decision=before["action"].map({"move": "agreed"})).to_csv(first, index=False)
    capsys.readouterr()
    assert main([*command, "--decisions", str(first), "--out", str(second)]) == 0
    moves = [
        table.loc[table["action"] == "move", ["from_address", "address"]].to_numpy().tolist()
        for table in (before, pd.read_csv(second))
    ]
    figures = json.loads(capsys.readouterr().out)
    assert moves[0] == moves[1] and (figures["bought"], figures["moved"], figures["kept"]) == (1, 1, 1)


def test_an_agreed_move_lapses_to_a_pin_if_it_cannot_be_made(small_town):
    study = small_town("agreed_move")
    agreed = {"pinned": [0], "agreed_moves": [(0, 0)], "aeds": 1, "effort": "quick"}
    for choices in (
        {"keep_existing": True},
        {"move": 1, "locked": ["West"]},
        {"move": 1, "out_of_service": [0]},
    ):
        plan = make_plan(study, Scenario(**agreed, **choices))
        assert "P" in plan.sites["label"].tolist() and "West" not in plan.sites["from_label"].tolist()


def test_which_rows_are_one_place():
    rows = [
        ((0, 0), "Hall", "100", "public building", True),  # refused
        ((0, 1), "Annexe", "101", "not known", True),
        ((40, 0), "Hall", "", "not known", True),
        ((30, 0), "Hall", "102", "not known", False),
        ((0, 300), "Hall", "100", "not known", False),
        ((10, 0), "Corner near Hall", "", "street corner", False),
        ((1_000, 0), "Corner of A and B", "", "street corner", True),  # refused
        ((1_030, 0), "Corner of A and B", "", "street corner", True),
        ((1_000, 15), "Corner on A", "", "street corner", True),
        ((1_000, 40), "Corner of A and C", "", "street corner", False),
        ((2_000, 0), "", "", "house", True),  # refused
        ((2_010, 0), "", "", "house", False),
    ]
    points, label, postcode, kind, is_same = zip(*rows, strict=True)
    sites = at(points, label=label, postcode=postcode, kind=kind)
    assert sites.index.isin(same_places(sites, [0, 6, 10])).tolist() == list(is_same)


def test_a_refused_building_comes_back_neither_in_the_plan_nor_as_its_own_stand_in():
    buildings = at([(0, 0), (0, 0), (80, 0)], label=["Block 1", "Shop in block 1", "Block 2"])
    study = study_of(buildings=buildings, arrests=at([(-50, 0), (40, 0)], year=2020))

    def chosen(**choices):
        return make_plan(study, Scenario(aeds=1, effort="quick", **choices))

    assert chosen(excluded=[0]).sites["site"].tolist() == [2]
    assert chosen(excluded=[0], pinned=[1]).sites["site"].tolist() == [1]
    assert alternatives(study, chosen(pinned=[0]), 0)["site"].tolist() == [2]
