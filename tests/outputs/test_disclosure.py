"""The promise itself: neither file for others shows which home was a patient's."""

import base64
import gzip
import html
import json
import re
from dataclasses import fields
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from aed_core import Scenario, make_plan
from aed_core.analysis.gaps import NEVER, peopled_homes
from aed_core.analysis.lives import LivesAssumptions
from aed_core.cli import main
from aed_core.outputs.disclosure import disclose
from aed_core.outputs.privacy import SENSITIVE_LIST, areas_for, masked_in_plan
from aed_core.planning.resolve import resolve
from aed_core.planning.scoring import plan_figures
from aed_core.study import with_tables
from aed_core.ui.plan.share import page
from tests.elm_street import elm_street
from tests.for_others import briefing, shared_file
from tests.towns import at, strips, study_of, town, within

CASES = Path(__file__).parents[1] / "cases"
PATIENTS = 12


@pytest.fixture(autouse=True)
def small_renderer(monkeypatch):
    monkeypatch.setattr(page, "_renderer_as_text", lambda: "")


def planned(study, **choices):
    return make_plan(study, Scenario(effort="quick", **choices))


def village(seed, variant):
    """260 houses, each too far from the next to share an AED, and some shops. The last zone is a hamlet."""
    random = np.random.default_rng(seed)
    spots = [(130 + 250 * column, 130 + 250 * row) for column in range(26) for row in range(10)]
    houses = at(spots, label=[f"{row} Private Lane" for row in range(260)], kind="house", dwellings=1)
    shops = at(
        [(255 + 1_000 * row, 255) for row in range(6)],
        label="The Stores",
        kind="shop or workplace",
        dwellings=0,
    )
    patients = random.choice(240, PATIENTS, replace=False)
    patients[0] = 245  # in the hamlet
    tables = {
        "buildings": pd.concat([houses, shops], ignore_index=True),
        "zones": strips([240, 240, 40], 3_000, ["West", "East", "Hamlet"]),
        "existing": at([(255 + 500 * row, 2_005) for row in range(8)], label="Today's"),
    }
    if variant == "own sites":
        tables["sites"] = houses.assign(kind="not known")
    if variant == "no residents":
        tables["zones"] = tables["zones"].assign(residents=np.nan)
    return study_of(**tables, arrests=at([0, 0], year=2020)), patients


def with_patients(study, rows, held_out):
    """An arrest at each of these houses in 2019, and at each of `held_out` in 2020."""
    years = np.repeat([2019, 2020], [len(rows), len(held_out)])
    dates = pd.to_datetime([f"{year}-{row % 12 + 1}-{row % 27 + 1}" for row, year in enumerate(years)])
    return with_tables(
        study, arrests=study.buildings.loc[[*rows, *held_out], ["x", "y"]].assign(year=years, date=dates)
    )


QUESTIONS = {
    "from scratch": {"aeds": PATIENTS},
    "add": {"aeds": PATIENTS, "keep_existing": True},
    "move": {"aeds": PATIENTS - 6, "move": 6},
    "spend": {"money": 100 * PATIENTS, "aed_cost": 100, "move_cost": 100},
    "target": {"target": 100},
    "fading": {"aeds": PATIENTS, "fade": True},
    "ready to build": {"aeds": PATIENTS + 6, "buildable": True, "as_given": ["hosts"]},
}
VARIANTS = [
    *(
        ("plain", method, question)
        for method in ("historical", "hybrid")
        for question in QUESTIONS
        if question != "fading"
    ),
    *((variant, "historical", "add") for variant in ("own sites", "no residents")),
    ("own sites", "hybrid", "from scratch"),
    *(("pinned", method, "add") for method in ("historical", "hybrid", "risk")),
    ("excluded", "risk", "add"),
    ("plain", "historical", "fading"),
]


@pytest.mark.parametrize(("variant", "method", "question"), VARIANTS)
def test_a_patient_moved_to_another_home_of_the_area_changes_no_row_name_or_colour(variant, method, question):
    empty, patients = village(len(question), variant)
    held_out, choices = range(3, 240, 40), {"method": method, **QUESTIONS[question]}
    first = with_patients(empty, patients, held_out)
    area = areas_for(first, resolve(first, Scenario(**choices, pinned=[0]))).area_of_site
    others = [row for row in area.index[area == area[245]] if row < 260 and row not in (*patients, *held_out)]
    assert len(others) >= 40
    seen = []
    for home in (245, others[0], others[-1]):  # in the hamlet, out of it, and next door
        study = with_patients(empty, [home, *patients[1:]], held_out)
        by_hand = {variant: [home, *patients[1:]]} if variant in ("pinned", "excluded") else {}
        plan = planned(study, **choices, **by_hand)
        assert (home in plan.sites["site"].to_numpy()) == (variant != "excluded")
        written, shared = briefing(study, plan), shared_file(study, plan)
        assert "Private Lane" not in written + shared.partition("<script")[0]
        seen.append((rows_and_maps(written), rows_and_maps(shared), map_content(shared)))
    assert seen[0] == seen[1] == seen[2]


def rows_and_maps(text):
    return re.findall(
        r'<table.*?</table>|<svg class="map".*?</svg>|<p class="legend">.*?</p>', text, re.DOTALL
    )


def embedded(text, name):
    return json.loads(re.search(rf'id="{name}">(.*?)</script>', text, re.DOTALL)[1])


def map_content(text):
    """Each layer's tables and tooltips, at rest and while the slider moves, with the map's frame and legend."""
    drawn, files = embedded(text, "plan-data")["map"], embedded(text, "embedded-files")
    tables = {
        layer["id"]: [
            gzip.decompress(base64.b64decode(files[name]))
            for state in (layer, layer.get("roll_out", layer))
            for name in (*state["data"], state.get("tips"))
            if name
        ]
        for layer in drawn["deck"]["layers"]
    }
    return tables, drawn["whole"], drawn["legend"]


def test_under_past_arrests_the_whole_of_both_files_is_the_same():
    empty, patients = village(0, "plain")
    files = []
    for home in (245, 259, 250):
        study = with_patients(empty, [home, *patients[1:]], held_out=[1, 2])
        plan = planned(study, method="historical", aeds=PATIENTS, keep_existing=True)
        files.append((briefing(study, plan), shared_file(study, plan)))
    assert files[0] == files[1] == files[2] and embedded(files[0][1], "plan-data")["slider"]


@pytest.mark.parametrize("method", ["historical", "hybrid", "risk"])
@pytest.mark.parametrize("aeds", [1, 4])
def test_a_plan_of_under_five_aeds_tells_nothing_of_the_held_out_arrests(method, aeds):
    files = []
    for held_out in ([*range(1, 11)], [9] * 10):
        study = elm_street([3] * 6 + [7, 1, 2], held_out, kind="public building", dwellings=0)
        plan = planned(study, method=method, aeds=aeds, aed_cost=100, vehicles=3)
        files.append(
            (
                plan_figures(study, plan).planned,
                briefing(study, plan, LivesAssumptions()),
                shared_file(study, plan),
            )
        )
    assert files[0][0] != files[1][0] and files[0][1:] == files[1][1:]
    assert "none is given" in files[0][1] and "survivors" not in files[0][1]


def test_a_small_plan_of_named_sites_leads_with_residents():
    study = elm_street([3], [9], kind="public building", dwellings=0)
    lead = disclose(study, planned(study, method="hybrid", aeds=2)).lead
    assert lead == ("6", "residents within 100 m of an AED, in straight lines", "20.0% of the residents")


def test_a_pin_gives_away_no_held_out_arrest():
    files = []
    for held_out in (4, 9):
        study = elm_street([], [held_out], kind="public building", dwellings=0)
        files.append(briefing(study, planned(study, method="risk", aeds=1, pinned=[3], test_year=2023)))
    assert files[0] == files[1]


def test_a_plan_from_scratch_is_not_compared_with_under_five_aeds():
    files = []
    for held_out in ([1, 3, 3, 10, 10], [9, 3, 3, 10, 10]):  # today's one AED is at number 1
        study = elm_street([2, 3, 4, 5, 6], held_out)
        study = with_tables(study, existing=study.buildings[:1])
        plan = planned(study, method="historical", aeds=5)
        files.append((plan_figures(study, plan).today, briefing(study, plan), shared_file(study, plan)))
    assert files[0][0] != files[1][0] and files[0][1:] == files[1][1:]
    assert (
        "40.0%" in files[0][1] and "% today" not in files[0][1] and "is not compared with them" in files[0][1]
    )


@pytest.mark.parametrize(
    ("method", "has_figures"), [("historical", False), ("hybrid", False), ("risk", True)]
)
def test_a_site_has_no_figure_of_its_own_that_would_count_its_arrests(method, has_figures):
    study = elm_street([1, 1, 1, 2, 2, 3, 4, 5], [9], kind="block of flats", dwellings=60)
    copy = disclose(study, planned(study, method=method, aeds=5))
    assert not copy.has_masked_sites and ("arrests_per_year" in copy.sites) == has_figures


def test_masked_sites_are_not_called_homes_where_no_home_was_allowed():
    study = elm_street([1, 2, 3, 4, 5], [9], kind="public building", dwellings=0)
    copy = disclose(study, planned(study, method="historical", aeds=5))
    assert copy.has_masked_sites and "private homes" not in " ".join(copy.cautions)


def test_the_table_of_floors_counts_residents_in_reach_of_named_sites():
    study = elm_street([3] * 5 + [7], [9])
    study = with_tables(study, buildings=study.buildings.assign(floors=2.0))
    copy = disclose(study, planned(study, method="historical", aeds=2, floors=True))
    assert copy.sites["masked"].tolist() == [False, True]
    assert (copy.floors["share"] * copy.floors["covered"]).sum() == pytest.approx(0.1)  # one house of ten


def test_with_under_five_aeds_today_only_the_gain_is_given():
    files = []
    for held_out in ([1, 3, 3, 10, 10], [1, 3, 3, 1, 1]):  # today's one AED is at number 1
        study = elm_street([2, 3, 4, 5, 6], held_out)
        study = with_tables(study, existing=study.buildings[:1])
        plan = planned(study, method="historical", aeds=5, keep_existing=True)
        files.append((plan_figures(study, plan).today, briefing(study, plan), shared_file(study, plan)))
    assert files[0][0] != files[1][0] and files[0][1:] == files[1][1:] and "+40.0 points" in files[0][1]


@pytest.mark.parametrize(
    "question", [{"aeds": 12}, {"target": 40}, {"aeds": 9, "pinned": range(3)}, {"move": 7}]
)
def test_no_two_figures_are_under_five_sites_apart(question, monkeypatch):
    monkeypatch.setenv("AED_EXACT_ARRESTS", "1")  # what analysts may see has no bearing on the files
    plan = planned(town(), **question)
    sizes = sorted({0, len(plan.sites), *(each.bought for each in disclose(town(), plan).quick.figures)})
    assert len(sizes) > 5 and min(after - before for before, after in pairwise(sizes)) >= 5


@pytest.mark.parametrize("method", ["historical", "hybrid"])
def test_the_aeds_that_stay_are_not_told(method):
    """All but one of today's AEDs move, and the one that stays is beside a patient's home."""
    empty, _ = village(0, "plain")
    empty, files = with_tables(empty, existing=empty.buildings[:8].assign(label="Today's")), []
    for home in (2, 5):
        study = with_patients(empty, [home, *range(100, 170, 10)], held_out=[50])
        plan = planned(study, method=method, move=7)
        assert plan.kept["y"].tolist() == [study.buildings["y"][home]]
        written, shared = briefing(study, plan), shared_file(study, plan)
        assert "AEDs move is not shown" in written
        # Under the blend, the proof and the curve are the exact plan's, and may differ.
        parts = (rows_and_maps(written), rows_and_maps(shared), map_content(shared))
        files.append((written, shared) if method == "historical" else parts)
    assert files[0] == files[1]


def test_the_map_closes_only_gaps_that_a_named_site_closes_and_its_legend_says_what_it_leaves_out():
    study = town()
    plan = planned(study, aeds=60, keep_existing=True)
    copy, is_masked = disclose(study, plan), masked_in_plan(study, plan)
    homes, gaps = peopled_homes(study), copy.placement.gaps
    by_named = within(plan.sites[~is_masked], homes).any(axis=0) & ~within(study.existing, homes).any(axis=0)
    assert is_masked.any() and by_named.any() and np.array_equal((gaps > 0) & (gaps != NEVER), by_named)
    assert any("not shown" in key["label"] for key in map_content(shared_file(study, plan))[2])


def test_the_copy_holds_no_arrest_and_no_masked_site():
    study = elm_street([3] * 5 + [7], [9])
    copy = disclose(study, planned(study, method="historical", aeds=2, pinned=[6]))
    assert copy.study.arrests is None and copy.placement.sites["label"].tolist() == ["3 Elm Street"]
    with pd.option_context(
        "display.max_columns", None, "display.max_colwidth", None, "display.max_rows", None
    ):
        told = [repr(getattr(copy, field.name)) for field in fields(copy) if field.name != "study"]
    assert str(int(study.buildings["x"][2])) in " ".join(told)
    assert "7 Elm" not in " ".join(told) and str(int(study.buildings["x"][6])) not in " ".join(told)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("parts", "flags"),
    [
        ("--sites private/addresses.csv --arrests private/arrests.csv", "--radius 25 --aeds 20"),
        (
            "--buildings private/addresses_no_dwellings.csv --arrests private/arrests.csv",
            "--radius 25 --aeds 20",
        ),
        (
            "--osm private/large_houses.osm --arrests private/large_houses_arrests.csv",
            "--radius 25 --aeds 20",
        ),
        *(
            (
                "--buildings towns/ash/buildings.csv --arrests towns/ash/arrests.csv --zones towns/ash/zones.geojson",
                flags,
            )
            for flags in ("--aeds 8", "--aeds 1")
        ),
    ],
)
def test_the_small_cases_name_no_home_and_the_officials_list_warns(home, tmp_path, capsys, parts, flags):
    assert (
        main(["import", "case", *(str(CASES / word) if "/" in word else word for word in parts.split())]) == 0
    )
    asked = ["case", "--method", "historical", "--effort", "quick", *flags.split()]
    assert main(["plan", *asked, "--out", str(tmp_path / "sites.csv")]) == 0
    assert SENSITIVE_LIST in capsys.readouterr().err
    addresses = pd.read_csv(tmp_path / "sites.csv")["address"]
    for command in ("report", "share"):
        assert main([command, *asked, "--out", str(tmp_path / "file.html")]) == 0
        text = html.unescape((tmp_path / "file.html").read_text("utf-8"))
        assert not [address for address in addresses if address in text] and "An area in or near" in text
