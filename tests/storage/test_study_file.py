import io
import json
import zipfile
from dataclasses import replace

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from aed_core.errors import InputError
from aed_core.storage import study_file as archive
from aed_core.storage.stored_studies import load_study, save_study
from aed_core.study import Doubt, Source, make_study, with_marks
from tests.towns import town


@pytest.fixture(scope="module")
def packed(small_study):
    file = io.BytesIO()
    archive.write_archive(small_study, file)
    return file.getvalue()


def edited(packed, member, edit):
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(packed)) as old, zipfile.ZipFile(file, "w") as new:
        for name in old.namelist():
            if (content := edit(old.read(name)) if name == member else old.read(name)) is not None:
                new.writestr(name, content)
    return file


def table_edit(change):
    return lambda content: change(pd.read_parquet(io.BytesIO(content))).to_parquet()


def manifest_edit(**changes):
    return lambda content: json.dumps(json.loads(content) | changes)


def test_round_trip(small_study, packed):
    study = archive.read_archive(io.BytesIO(packed), "copy")
    assert study.name == "copy"
    for field in ("title", "crs", "sources", "notes", "population_year", "digest"):
        assert getattr(study, field) == getattr(small_study, field)
    for name, table in small_study.tables().items():
        pd.testing.assert_frame_equal(study.tables()[name], table)


def test_round_trip_of_buildings_alone(tmp_path):
    buildings = pd.DataFrame({"x": [1.5], "y": [2.5], "label": ["市役所"]})
    study = make_study("bare", crs="EPSG:6672", buildings=buildings, sources={"buildings": Source("é.csv")})
    archive.write_archive(study, tmp_path / "bare")
    again = archive.read_archive(tmp_path / "bare", "bare")
    assert (again.digest, again.sources, again.zones) == (study.digest, study.sources, None)


@pytest.mark.parametrize(
    ("member", "edit"),
    [
        ("manifest.json", lambda _: None),
        ("manifest.json", lambda _: "[]"),
        ("manifest.json", manifest_edit(format="other")),
        ("manifest.json", manifest_edit(crs="nowhere")),
        ("manifest.json", manifest_edit(crs="+proj=utm +zone=48 +nadgrids=@local.gsb")),
        ("manifest.json", manifest_edit(crs="EPSG:4326")),
        ("buildings.parquet", lambda _: None),
        ("arrests.parquet", lambda content: content[:-40]),
        ("buildings.parquet", table_edit(lambda table: table.drop(columns="x"))),
        ("buildings.parquet", table_edit(lambda table: table.assign(zone=3))),
        ("existing.parquet", table_edit(lambda table: table.assign(y=float("nan")))),
        ("ages.parquet", table_edit(lambda table: table.head(2))),
    ],
)
def test_a_damaged_part_is_refused(packed, member, edit):
    with pytest.raises(InputError, match="'city' is damaged"):
        archive.read_archive(edited(packed, member, edit), "city")


@given(st.floats(0, 0.999))
def test_a_file_cut_anywhere_is_refused(packed, share):
    with pytest.raises(InputError, match="damaged"):
        archive.read_archive(io.BytesIO(packed[: int(share * len(packed))]), "city")


def test_a_newer_version_asks_for_an_update(packed):
    newer = edited(packed, "manifest.json", manifest_edit(version=archive.VERSION + 1))
    with pytest.raises(InputError, match="newer AED Planner"):
        archive.read_archive(newer, "city")


def test_columns_that_a_study_does_not_keep_are_dropped(packed):
    named = edited(packed, "arrests.parquet", table_edit(lambda table: table.assign(patient="A. Name")))
    assert "patient" not in archive.read_archive(named, "city").arrests


def test_the_unzipped_size_is_capped(packed, monkeypatch):
    monkeypatch.setattr(archive, "MAX_UNZIPPED_BYTES", 1000)
    with pytest.raises(InputError, match="unpacks to more"):
        archive.read_archive(io.BytesIO(packed), "city")


def test_marks_and_doubts_are_stored_and_only_marks_change_the_digest(small_study):
    doubted = replace(small_study, doubts=(Doubt("existing", "Some hours are unread.", 0.25, "hours"),))
    marked = with_marks(doubted, small_study.arrests.head(1).assign(mark="care"))
    file = io.BytesIO()
    archive.write_archive(marked, file)
    again = archive.read_archive(file, "city")
    assert again.doubts == doubted.doubts
    assert again.marks[["x", "mark"]].to_numpy().tolist() == [[small_study.arrests["x"][0], "care"]]
    assert again.digest == marked.digest != small_study.digest
    assert doubted.digest == with_marks(marked, marked.marks.head(0)).digest == small_study.digest


def test_an_older_study_gets_the_doubts_that_its_notes_hold(small_study, packed):
    total = len(small_study.arrests)
    notes = [
        "arrests: Repeats of an earlier record: 30 rows. They are kept unless you ask to drop them.",
        "arrests: Rows skipped on import: 1,000 with a call that is not a cardiac arrest; 40 with no readable "
        "location; 10 with no readable date.",
        "arrests: 2019 is a part-year: it has arrests in only 6 months (January to June).",
    ]
    older = archive.read_archive(
        edited(packed, "manifest.json", manifest_edit(version=2, notes=notes)), "city"
    )
    assert [doubt.share for doubt in older.doubts] == [30 / total, 50 / (total + 50)]
    assert older.doubts[0].text.startswith(f"30 of the {total:,} arrests repeat")


def test_a_stored_doubt_gives_its_consequence_in_its_first_sentence(home):
    text = "9 of 20 AEDs are private or closed to the public. They are kept unless you ask to drop them."
    save_study(replace(town(), doubts=(Doubt("existing", text, 0.45),)))
    (doubt,) = load_study("town").doubts
    assert (
        doubt.finding_and_remedy[0] == "9 of 20 AEDs are private or closed to the public, yet count as cover."
    )


def test_deeply_nested_shapes_are_refused(packed):
    deep = b"\1\7\0\0\0\1\0\0\0" * 20_000
    nested = edited(packed, "zones.parquet", table_edit(lambda table: table.assign(geometry=deep)))
    with pytest.raises(InputError, match="'city' has shapes nested more than 50"):
        archive.read_archive(nested, "city")


def test_a_repeated_text_counts_each_time(packed, monkeypatch):
    repeated = edited(
        packed, "buildings.parquet", table_edit(lambda table: table.assign(label="x" * 200_000))
    )
    monkeypatch.setattr(archive, "MAX_UNZIPPED_BYTES", 10_000_000)
    archive.read_archive(io.BytesIO(packed), "city")
    with pytest.raises(InputError, match="damaged"):
        archive.read_archive(repeated, "city")
