"""The round of site visits: export, fill in, load, plan again."""

import json

import openpyxl
import pandas as pd
import pytest

from aed_core import InputError, Scenario, make_plan, site_table
from aed_core.analysis.alternatives import find_site
from aed_core.cli import main
from aed_core.inputs.decisions import read_decisions
from aed_core.outputs.tables import export_plan
from aed_core.storage.stored_studies import save_study
from tests.towns import HOSTILE, at, grid_streets, street_town, study_of


@pytest.fixture(scope="module")
def study():
    return street_town(text=HOSTILE)


def visited(study, path, **choices):
    """The exported list, with its first site agreed and the next two refused, and those three sites."""
    plan = make_plan(study, Scenario(**{"aeds": 8, "effort": "quick", **choices}))
    path.write_bytes(export_plan(study, plan, "xlsx"))
    table = pd.read_excel(path, engine="openpyxl", dtype={"postcode": str, "decision": object})
    assert table["decision"].isna().all()
    table.loc[:2, "decision"] = ["agreed", " Refused", "REFUSED"]
    return table, plan.sites["site"].tolist()[:3]


def test_the_workbook_offers_a_drop_down(study, tmp_path):
    visited(study, tmp_path / "sites.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "sites.xlsx")["Sites"]
    (rule,) = sheet.data_validations.dataValidation
    assert (
        rule.formula1 == '"agreed,refused"'
        and sheet.cell(1, rule.sqref.sorted()[0].min_col).value == "decision"
    )


SAVED = {
    "sorted, cut and annotated": lambda table: (
        table.drop(5)[::-1].assign(notes="ring, then ask; twice").iloc[:, ::-1].to_csv(index=False)
    ),
    "European": lambda table: table.to_csv(index=False, sep=";", decimal=","),
    "rounded": lambda table: (
        table.round(4).assign(postcode=lambda rows: rows["postcode"].str.lstrip("0")).to_csv(index=False)
    ),
    "no coordinates": lambda table: table.drop(columns=["latitude", "longitude"]).to_csv(index=False),
    "retyped addresses": lambda table: table.assign(address="by the door").to_csv(index=False),
    "a title above": lambda table: "Visits in May\n\n" + table.to_csv(index=False),
}


@pytest.mark.parametrize("hosts", [(), ("corner",)])
@pytest.mark.parametrize("saved", SAVED)
def test_decisions_survive_what_people_do_to_the_list(study, tmp_path, saved, hosts):
    table, sites = visited(study, tmp_path / "sites.xlsx", hosts=hosts)
    (tmp_path / "back.csv").write_text(SAVED[saved](table), encoding="utf-8-sig")
    decisions = read_decisions(study, tmp_path / "back.csv")
    assert (decisions.agreed, sorted(decisions.refused), decisions.problems) == (
        (sites[0],),
        sorted(sites[1:]),
        (),
    )


def test_neighbours_at_one_spot_are_told_apart_and_twins_are_refused_together(tmp_path):
    buildings = at([(0, 0)] * 3, label=["Hall", "Shop", "Shop"])
    study = study_of(buildings=buildings, arrests=at([0, 0], year=2020))
    longitude, latitude = study.lonlat(buildings[["x", "y"]].to_numpy())[0]
    (tmp_path / "back.csv").write_text(
        f"latitude,longitude,address,decision\n{latitude},{longitude},Shop,refused\n"
    )
    assert read_decisions(study, tmp_path / "back.csv").applied_to(Scenario()).excluded == (1, 2)


def test_rows_that_cannot_be_used_are_named(study, tmp_path):
    table, _ = visited(study, tmp_path / "sites.xlsx")
    table.loc[3, ["latitude", "address", "decision"]] = 50.0, "Nowhere Lane", "agreed"
    table.loc[4, "decision"] = "call back"
    table.to_csv(tmp_path / "back.csv", index=False)
    lost, unclear = read_decisions(study, tmp_path / "back.csv").problems
    assert "Row 5 (Nowhere Lane) matches no site" in lost and "Row 6" in unclear and "call back" in unclear
    pd.concat([table, table[:1].assign(decision="refused")]).to_csv(tmp_path / "back.csv", index=False)
    with pytest.raises(InputError, match="agreed in one row and refused in another"):
        read_decisions(study, tmp_path / "back.csv")
    table.drop(columns="decision").to_csv(tmp_path / "back.csv", index=False)
    with pytest.raises(InputError, match="no column called 'decision'"):
        read_decisions(study, tmp_path / "back.csv")


@pytest.mark.parametrize("question", ["--aeds 8", "--move 4", "--money 120 --aed-cost 100 --move-cost 30"])
def test_the_command_plans_again(home, tmp_path, capsys, question):
    study = street_town()
    save_study(study)
    first, second = tmp_path / "first.xlsx", tmp_path / "second.csv"
    words = ["plan", "town", "--effort", "quick", *question.split()]
    assert main([*words, "--out", str(first)]) == 0
    book = openpyxl.load_workbook(first)
    for row, decision in ((2, "refused"), (3, "agreed"), (4, "agreed")):
        book["Sites"].cell(row, [cell.value for cell in book["Sites"][1]].index("decision") + 1, decision)
    book.save(first)
    capsys.readouterr()
    assert main([*words, "--decisions", str(first), "--out", str(second), "--json"]) == 0
    before, after = pd.read_excel(first, engine="openpyxl")["address"], pd.read_csv(second)
    assert before[0] not in set(after["address"]) and len(after) == len(before)
    assert set(after["address"][after["pinned"] == "yes"]) == {before[1], before[2]}
    assert "2 agreed and pinned, 1 refused" in json.loads(capsys.readouterr().out)["decisions"]["account"]


def test_a_second_round_keeps_the_first_rounds_decisions(study, tmp_path):
    plan = make_plan(study, Scenario(aeds=8, pinned=[5], excluded=[7, 9], effort="quick"))
    (tmp_path / "round2.xlsx").write_bytes(export_plan(study, plan, "xlsx"))
    decisions = read_decisions(study, tmp_path / "round2.xlsx")
    assert (decisions.agreed, decisions.refused, len(decisions.undecided)) == ((5,), (7, 9), 7)


QUESTIONS = [
    "--aeds 6 --buildable --keep-existing",
    "--move 3 --buildable --as-given walk --lock West --out-of-service AED_3",
    "--target 30 --method historical --years 2019 --radius 150 --exclude-zone East",
    "--money 300 --aed-cost 100 --paper --all-years",
]


@pytest.mark.parametrize("question", QUESTIONS)
def test_a_workbook_carries_its_question(home, tmp_path, capsys, question):
    save_study(street_town())

    def printed(*flags):
        assert main(["plan", "town", "--effort", "quick", "--json", *flags]) == 0
        out, err = capsys.readouterr()
        return json.loads(out)["scenario"], "another question" in err

    flags, book = [word.replace("_", " ") for word in question.split()], str(tmp_path / "sites.xlsx")
    first = printed(*flags, "--out", book)
    assert printed("--decisions", book) == printed(*flags, "--decisions", book) == first
    other, is_told = printed("--aeds", "9", "--decisions", book)
    assert is_told and (other["aeds"], other["buildable"]) == (9, False)


def test_an_edited_sheet_of_settings_is_named_and_the_decisions_are_kept(study, tmp_path):
    visited(study, tmp_path / "sites.xlsx")
    book = openpyxl.load_workbook(tmp_path / "sites.xlsx")
    book["Question"].append(["radius", "wide"])
    book.save(tmp_path / "sites.xlsx")
    decisions = read_decisions(study, tmp_path / "sites.xlsx")
    assert (
        decisions.question is None and len(decisions.undecided) == 8 and "'Question'" in decisions.problems[0]
    )


def test_a_corner_that_shares_its_spot_with_a_building_comes_back_as_the_corner(tmp_path):
    junctions = at([(x, y) for x in (100, 300, 500) for y in (100, 300)])
    study = study_of(
        buildings=junctions, arrests=junctions.assign(year=2020), streets=grid_streets(6, 4).assign(name="")
    )
    plan = make_plan(study, Scenario(aeds=6, hosts=["corner"], radius=25, effort="quick"))
    table = site_table(study, plan).assign(decision="agreed")
    table.to_csv(tmp_path / "back.csv", index=False)
    listed = plan.sites["site"].tolist()
    assert list(read_decisions(study, tmp_path / "back.csv").agreed) == listed and min(listed) >= len(
        junctions
    )
    for texts in (table["address"], table["latitude"].astype(str) + "," + table["longitude"].astype(str)):
        assert [find_site(study, text, listed) for text in texts] == listed
