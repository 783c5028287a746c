"""Both writers have read the study before either saves."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from aed_core.cli import main
from aed_core.errors import InputError
from aed_core.storage import locks, stored_studies
from aed_core.storage.stored_studies import list_studies, load_study, save_study
from aed_core.study import with_tables
from tests.repeat_town import BLOCKS, PILE, arrests_at, repeat_town


@pytest.fixture
def at_once(home, tmp_path, monkeypatch):
    save_study(repeat_town(arrests_at(PILE, 20, seed=1), arrests_at(BLOCKS[3], 10, seed=2)))
    monkeypatch.chdir(tmp_path)
    for name, rows in (("two", 2), ("three", 3)):
        lines = "".join(f"2021-03-{13 + row},{row + 1} Elm Road\n" for row in range(rows))
        (tmp_path / f"{name}.csv").write_text(f"date,address\n{lines}", encoding="utf-8")

    def run(*commands):
        both = threading.Barrier(2, timeout=120)

        def together(name):
            if name == "town":
                both.wait()
            return locks.locked(name)

        monkeypatch.setattr(stored_studies, "locked", together)
        with ThreadPoolExecutor(2) as pool:
            return list(pool.map(main, (command.split() for command in commands)))

    return run


MARK, IMPORT = "repeat-places town --mark", "import town --base town"


def test_marks_at_different_places_both_last(at_once):
    assert at_once(f"{MARK} 1=care", f"{MARK} 2=stand-in") == [0, 0]
    assert sorted(load_study("town").marks["mark"]) == ["care", "stand-in"]


def test_the_later_mark_at_one_place_is_refused(at_once, capsys):
    codes = at_once(f"{MARK} 1=care", f"{MARK} 1=stand-in")
    assert sorted(codes) == [0, 2] and "marked the same place" in capsys.readouterr().err
    assert load_study("town").marks["mark"].tolist() == [["care", "stand-in"][codes.index(0)]]


def test_imports_of_different_parts_both_last(at_once):
    assert at_once(f"{IMPORT} --arrests two.csv", f"{IMPORT} --existing three.csv") == [0, 0]
    assert (len(load_study("town").arrests), len(load_study("town").existing)) == (2, 3)


def test_a_mark_and_an_import_both_last(at_once):
    assert at_once(f"{IMPORT} --arrests two.csv", f"{MARK} 1=care") == [0, 0]
    assert (len(load_study("town").arrests), len(load_study("town").marks)) == (2, 1)


def test_the_later_import_of_one_part_is_refused(at_once, capsys):
    codes = at_once(f"{IMPORT} --arrests two.csv", f"{IMPORT} --arrests three.csv")
    assert sorted(codes) == [0, 2] and "has changed 'town' (Arrests)" in capsys.readouterr().err
    assert len(load_study("town").arrests) == 2 + codes.index(0)
    assert sorted(list_studies()) == ["demo", "town", "town-old-1"]


def test_a_writer_who_cannot_get_the_lock_is_told(at_once, monkeypatch):
    monkeypatch.setattr(locks, "WAIT_SECONDS", 0)
    with locks.locked("Town"), pytest.raises(InputError, match="still saving"):
        save_study(load_study("town"))


def test_an_import_is_refused_if_another_has_changed_what_its_files_mean(
    at_once, tmp_path, monkeypatch, capsys
):
    """Its addresses were all found when it was checked, but their street has been renamed since."""
    study, locked = load_study("town"), locks.locked
    renamed = with_tables(study, buildings=study.buildings.assign(label="1 Other Way"))

    def after_the_other_writer(name):
        monkeypatch.setattr(stored_studies, "locked", locked)
        save_study(renamed)
        return locked(name)

    (tmp_path / "mixed.csv").write_text(
        "date,address\n2021-03-13,1 Elm Road\n2021-03-14,1 Other Way\n", "utf-8"
    )
    monkeypatch.setattr(stored_studies, "locked", after_the_other_writer)
    assert main(f"{IMPORT} --arrests mixed.csv".split()) == 2
    assert "read your files otherwise" in capsys.readouterr().err
    assert load_study("town").digest == renamed.digest
