import json
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import pytest

from aed_core import Scenario, make_plan
from aed_core.errors import InputError
from aed_core.storage.bin import bring_back, in_bin
from aed_core.storage.saved_plans import delete_plan, save_plan, saved_plans
from aed_core.storage.stored_studies import (
    change_study,
    delete_study,
    list_studies,
    load_study,
    save_study,
    study_path,
)
from tests.commands.test_studies import aed  # noqa: F401
from tests.towns import town

OLD = town(buildings=20, arrests=30)


@pytest.fixture
def run(aed):  # noqa: F811
    save_study(OLD)
    return aed


def undo(run, output):
    """Type the command that the output offers."""
    code, out, _ = run(*output.rpartition("To undo this: aed ")[2].split())
    assert code == 0
    return out


def stored_files(home):
    return [path for path in home.rglob("*") if path.is_file() and path.suffix != ".lock"]


def test_a_delete_a_forced_restore_and_bringing_back_are_each_undone_in_one_step(run, tmp_path):
    study_path("town").chmod(0o640)
    before = study_path("town").read_bytes(), study_path("town").stat().st_mode
    out = run("delete", "town")[1]
    assert list_studies() == ["demo"] and "30 days" in out
    undo(run, out)
    save_study(replace(OLD, name="other", title="Other"))
    run("export", "other", "--out", tmp_path / "town.aedstudy")
    out = undo(run, run("restore", tmp_path / "town.aedstudy", "--force")[1])
    assert (study_path("town").read_bytes(), study_path("town").stat().st_mode) == before
    undo(run, out)
    assert load_study("town").title == "Other"


def test_a_plan_comes_back_and_the_one_that_took_its_name_is_kept(run):
    for aeds in (1, 2):
        delete_plan(OLD, "Mine")
        save_plan(OLD, "Mine", make_plan(OLD, Scenario(aeds=aeds, effort="quick")))
    (entry,) = json.loads(run("bin", "--json")[1])["bin"]
    assert (entry["plan"], entry["why"]) == ("Mine", "deleted")
    out = run("bin", "--bring-back", entry["id"])[1]
    assert saved_plans(OLD)[0][0].plan.scenario.aeds == 1
    assert "not in the bin" in run("bin", "--bring-back", entry["id"])[2]
    undo(run, out)
    assert saved_plans(OLD)[0][0].plan.scenario.aeds == 2


def test_deleting_for_good_leaves_no_file(run, home):
    save_plan(OLD, "Mine", make_plan(OLD, Scenario(aeds=1, effort="quick")))
    first, second = save_study(OLD).binned, save_study(OLD).binned
    run("bin", "--erase", first.id)
    assert in_bin() == [second] and not first.path.exists()
    assert run("delete", "town", "--for-good")[0] == 0
    assert stored_files(home) == [] and not list(home.rglob("town*"))


def test_deleting_for_good_names_the_listed_copies_that_it_leaves(run):
    change_study("town", lambda stored: stored, list_old=True)
    assert "still stored, with their arrests: town-old-1." in run("delete", "town", "--for-good")[1]
    assert run("delete", "Demo", "--for-good")[0] == 2


@pytest.mark.parametrize(("days", "kept"), [(29.9, 1), (30.1, 0)])
def test_any_command_purges_what_is_over_thirty_days_old(run, home, days, kept):
    path, then = delete_study("town").path, datetime.now(UTC) - timedelta(days=days)
    path.rename(path.with_name(f"{then:%Y%m%dT%H%M%S%f}-deleted.aedstudy"))
    assert len(in_bin()) == kept
    run("delete", "nothing")
    assert len(stored_files(home)) == kept


@pytest.mark.parametrize("variable", ["AED_READ_ONLY", "AED_PUBLIC_SERVER"])
def test_a_read_only_server_has_no_bin(run, monkeypatch, variable):
    item = delete_study("town")
    monkeypatch.setenv(variable, "1")
    assert in_bin() == [] and run("bin")[0] == 2
    with pytest.raises(InputError, match="not in the bin"):
        bring_back(item.id)
