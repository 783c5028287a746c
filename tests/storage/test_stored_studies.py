import errno
import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

from aed_core.errors import InputError
from aed_core.storage import stored_studies as storage
from aed_core.storage.stored_studies import _load_demo
from aed_core.studies import demo as demo_module


@pytest.fixture
def city(small_study, home):
    study = replace(small_study, name="city")
    storage.save_study(study)
    return study


@pytest.fixture
def generated(small_study, home, monkeypatch):
    """Swaps the island for a small study, and gains an entry each time that it is generated."""
    runs = []
    monkeypatch.setattr(demo_module, "generate_demo", lambda: runs.append(1) or small_study)
    monkeypatch.setattr(storage, "_load_demo", _load_demo.__wrapped__)  # as if in a new process each time
    return runs


def test_save_list_load_delete(city):
    os.utime(storage.study_path("city"), (1, 1))
    storage.save_study(replace(city, name="Zürich 2.0"))
    assert storage.list_studies() == ["Zürich 2.0", "city", "demo"]
    assert storage.load_study("Zürich 2.0").digest == city.digest
    storage.delete_study("Zürich 2.0")
    with pytest.raises(InputError, match="Choose one of: city, demo"):
        storage.load_study("Zürich 2.0")
    with pytest.raises(InputError, match="no study called"):
        storage.delete_study("Zürich 2.0")


def test_a_replaced_study_is_never_served_stale(city):
    assert storage.load_study("city").arrests is not None
    storage.save_study(replace(city, arrests=None))
    assert storage.load_study("city").arrests is None


@pytest.mark.parametrize(
    "name",
    ["", "..", "../up", "a/b", "a\\b", "C:x", ".hidden", "end.", "two\nlines", "NUL", "com1.x", "x" * 61],
)
def test_bad_names_touch_nothing(small_study, home, name):
    for action in (storage.load_study, storage.delete_study):
        with pytest.raises(InputError, match="cannot be a study's name"):
            action(name)
    with pytest.raises(InputError, match="cannot be a study's name"):
        storage.save_study(replace(small_study, name=name))
    assert not home.exists()


def test_the_demo_cannot_be_replaced_or_deleted(city):
    with pytest.raises(InputError, match="built-in"):
        storage.save_study(replace(city, name="Demo"))
    with pytest.raises(InputError, match="cannot be deleted"):
        storage.delete_study("demo")


@pytest.mark.parametrize(
    ("failure", "seen"),
    [(KeyboardInterrupt(), KeyboardInterrupt), (OSError(errno.ENOSPC, "No space left"), InputError)],
)
def test_an_interrupted_write_leaves_the_old_study_whole(city, monkeypatch, failure, seen):
    def write_half(study, path):
        path.write_bytes(b"PK half a file")
        raise failure

    monkeypatch.setattr(storage, "write_archive", write_half)
    with pytest.raises(seen):
        storage.save_study(replace(city, arrests=None))
    assert storage.load_study("city").digest == city.digest
    assert list(storage.study_path("city").parent.iterdir()) == [storage.study_path("city")]


def test_the_demo_is_generated_once_for_each_fingerprint(generated, monkeypatch):
    storage.load_study("demo")
    storage.load_study("demo")
    assert len(generated) == 1
    monkeypatch.setattr(demo_module, "demo_fingerprint", lambda: "changed")
    storage.load_study("demo")
    assert len(generated) == 2


def test_a_damaged_demo_cache_is_made_again(generated, home):
    digest = storage.load_study("demo").digest
    (cached,) = (home / "cache").iterdir()
    cached.write_bytes(cached.read_bytes()[:999])
    assert storage.load_study("demo").digest == storage.load_study("demo").digest == digest
    assert len(generated) == 2


def test_the_demo_needs_no_writable_folder(generated, home, small_study):
    home.write_text("a file where the folder should be", encoding="utf-8")
    assert storage.load_study("demo").digest == small_study.digest
    assert storage.list_studies() == ["demo"]


def test_visitors_who_open_a_study_at_once_share_one_copy(city):
    with ThreadPoolExecutor(4) as pool:
        opened = list(pool.map(storage.load_study, ["city"] * 4))
    assert all(study is opened[0] for study in opened)
