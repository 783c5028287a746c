import json
import shutil
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas as pd
import pytest

from aed_core import InputError, Scenario, evaluate, load_study, make_plan
from aed_core.outputs.sentences import proof_sentence
from aed_core.storage.locks import locked
from aed_core.storage.saved_plans import delete_plan, save_plan, saved_plans
from aed_core.study import make_study, xy
from tests.towns import HOSTILE, at, strips, study_of, town

pytestmark = pytest.mark.usefixtures("home")


def saved(name="First", **choices):
    study = town()
    plan = make_plan(study, Scenario(effort="quick", **{"aeds": 4, "move": 3, **choices}))
    save_plan(study, name, plan)
    return study, plan


@pytest.mark.parametrize("choices", [{}, {"aeds": 0, "move": 0}, {"target": 30, "move": 0}])
@pytest.mark.parametrize("name", ["../../up", HOSTILE])
def test_a_plan_comes_back_whole(home, name, choices):
    study, plan = saved(name, **choices)
    (found,), problems = saved_plans(study)
    assert (found.name, found.plan.scenario, found.plan.proof, problems) == (
        name,
        plan.scenario,
        plan.proof,
        [],
    )
    pd.testing.assert_frame_equal(found.plan.sites, plan.sites, check_like=True)
    assert evaluate(study, found.plan) == evaluate(study, plan)
    assert [path.parent for path in home.parent.rglob("*.json")] == [home / "plans" / "town"]


def test_a_name_is_not_overwritten_until_it_is_deleted():
    study, _ = saved()
    with pytest.raises(InputError, match="already saved"):
        saved("first ", aeds=9)
    delete_plan(study, "First")
    assert saved_plans(study) == ([], [])


def test_sites_stay_put_when_the_study_changes_its_coordinates():
    study, plan = saved()
    other = make_study("town", crs="EPSG:3414", buildings=study.buildings, sources={})
    (found,), _ = saved_plans(other)
    assert found.plan.study_digest != other.digest
    assert other.lonlat(xy(found.plan.network)) == pytest.approx(study.lonlat(xy(plan.network)), abs=1e-7)


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda text: text[:200], "damaged"),
        (lambda text: "[]", "damaged"),
        (lambda text: json.dumps({**json.loads(text), "version": 99}), "newer AED Planner"),
    ],
)
def test_a_bad_file_is_named_and_the_others_open(home, spoil, cause):
    study, _ = saved()
    (path,) = home.rglob("*.json")
    path.write_text(spoil(path.read_text(encoding="utf-8")), encoding="utf-8")
    saved("Second")
    plans, (problem,) = saved_plans(study)
    assert [plan.name for plan in plans] == ["Second"] and cause in problem and path.name in problem


def test_a_study_and_plan_stored_in_version_1_still_open(home):
    """tests/stored/v1 is a generated town as the first release wrote it. Never write it again."""
    shutil.copytree(Path(__file__).parents[1] / "stored" / "v1", home)
    study = load_study("town")
    (found,), problems = saved_plans(study)
    assert problems == [] and found.plan.study_digest == study.digest
    sizes = {name: len(table) for name, table in study.tables().items()}
    assert sizes == {"buildings": 30, "groups": 3, "ages": 3, "arrests": 60, "existing": 12, "zones": 3}
    assert (len(found.plan.network), found.plan.scenario.move, found.plan.moved) == (14, 3, 3)
    assert evaluate(study, found.plan).test_arrests > 0
    (path,) = (home / "plans" / "town").iterdir()
    assert vars(found.plan.proof) == json.loads(path.read_text())["proof"]


def test_pins_in_a_version_1_study_name_the_same_places(home):
    shutil.copytree(Path(__file__).parents[1] / "stored" / "v1", home)
    study = load_study("town")
    (found,), _ = saved_plans(study)
    stored = found.plan.sites
    again = make_plan(study, Scenario(aeds=len(stored), pinned=stored["site"].tolist(), effort="quick"))
    assert again.sites[["x", "y", "label"]].equals(stored[["x", "y", "label"]])


def test_a_study_and_plan_stored_in_version_2_still_open(home):
    """tests/stored/v2 is a generated town with every part. Never write it again."""
    shutil.copytree(Path(__file__).parents[1] / "stored" / "v2", home)
    study = load_study("town")
    (found,), problems = saved_plans(study)
    assert problems == [] and found.plan.study_digest == study.digest
    sizes = {name: len(table) for name, table in study.tables().items()}
    assert sizes == {
        "buildings": 30,
        "groups": 3,
        "ages": 3,
        "arrests": 60,
        "existing": 12,
        "zones": 3,
        "sites": 10,
        "streets": 6,
        "daytime": 4,
    }
    assert study.residents_estimated and study.arrests["month"].notna().sum() == 5
    assert (study.buildings["floors"].max(), study.existing["level"].max()) == (12, 3)
    assert (
        found.plan.scenario.walk and found.plan.moved and "public building" in set(found.plan.sites["kind"])
    )
    assert evaluate(study, found.plan).walk_test is not None


def test_a_version_1_proof_that_rested_on_a_list_of_places_lapses(home):
    study = study_of(buildings=at([(300, 300), (700, 700)]), zones=strips([20_000]))
    plan = make_plan(study, Scenario(aeds=2))
    save_plan(study, "Old", plan)
    (path,) = (home / "plans" / "town").iterdir()
    record = json.loads(path.read_text())
    record["sites"]["building"] = record["sites"].pop("site")
    record["proof"] |= dict.fromkeys(("objective", "bound", "ceiling"), plan.proof.total)
    path.write_text(json.dumps({**record, "version": 1}))
    (found,), _ = saved_plans(study)
    assert evaluate(study, found.plan).train == pytest.approx(evaluate(study, plan).train)
    assert "no longer holds" in proof_sentence(study, found.plan) and len(found.plan.sites) == 2


def test_of_two_saves_of_one_name_at_once_only_one_is_kept(monkeypatch):
    study = town()
    plans = [make_plan(study, Scenario(effort="quick", aeds=aeds)) for aeds in (1, 2)]
    both_ready = threading.Barrier(2, timeout=60)
    monkeypatch.setattr(
        "aed_core.storage.saved_plans.locked", lambda name: (both_ready.wait(), locked(name))[1]
    )
    with ThreadPoolExecutor(2) as pool:
        refusals = [
            save.exception() for save in [pool.submit(save_plan, study, "Same", plan) for plan in plans]
        ]
    (found,), problems = saved_plans(study)
    assert "already saved" in str(refusals[2 - found.plan.bought])
    assert (refusals[found.plan.bought - 1], problems) == (None, [])


def test_a_study_and_plan_stored_in_version_3_still_open(home):
    """tests/stored/v3 is a generated town with all that version 3 added. Never write it again."""
    shutil.copytree(Path(__file__).parents[1] / "stored" / "v3", home)
    study = load_study("town")
    (found,), problems = saved_plans(study)
    assert problems == [] and found.plan.study_digest == study.digest
    assert [len(table) for table in (study.marks, study.address_points, study.house_numbers)] == [1, 2, 1]
    assert [(doubt.part, doubt.share) for doubt in study.doubts] == [("arrests", 0.1)]
    assert (study.arrests["precision"] == "area").sum() == 4
    assert (study.buildings["facility"][0], study.buildings["address"][1]) == ("nursing home", "2 Low Road")
    assert (
        study.existing["beyond"].sum()
        == study.streets["off_ground"].sum()
        == study.streets["beyond"].sum()
        == 1
    )
    plan = found.plan
    assert (plan.sites["site"].tolist(), plan.twin.sites["site"].tolist()) == ([26, 11, 1], [26, 11, 29])
    assert (plan.scenario.buildable, plan.scenario.vehicles, evaluate(study, plan).test_arrests) == (
        True,
        5,
        37,
    )


def test_a_plan_stored_in_version_4_still_opens(home):
    """tests/stored/v4 is a plan with every site agreed, whose twin has no pins. Never write it again."""
    stored = Path(__file__).parents[1] / "stored"
    shutil.copytree(stored / "v3" / "studies", home / "studies")
    shutil.copytree(stored / "v4" / "plans", home / "plans")
    study = load_study("town")
    (found,), problems = saved_plans(study)
    assert problems == [] and found.plan.study_digest == study.digest
    assert (found.plan.scenario.pinned, found.plan.twin.sites["site"].tolist()) == ((26, 11, 1), [26, 11, 29])
    assert evaluate(study, found.plan).test.value == pytest.approx(17 / 37)
