"""`import_study`, and that every declared part can be read, stored and copied."""

import re
from dataclasses import fields
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pytest

import aed_core
from aed_core.cli import main
from aed_core.inputs.assembly.readers import READERS
from aed_core.inputs.values.vocabulary import ROLES
from aed_core.storage.stored_studies import list_studies
from aed_core.study import TABLES, Study
from aed_core.study_parts import PARTS
from aed_core.support.paths import DATA_DIR

TEMPLATES = {part: DATA_DIR / "templates" / info.template for part, info in PARTS.items()}
pytestmark = [pytest.mark.usefixtures("home"), pytest.mark.filterwarnings("ignore::UserWarning")]


def as_points(path, crs):
    rows = pd.read_csv(path, dtype={"postcode": str})
    points = gpd.points_from_xy(rows.pop("longitude"), rows.pop("latitude"))
    return gpd.GeoDataFrame(rows, geometry=points, crs=4326).to_crs(crs)


def test_every_part_has_a_reader_and_known_roles_and_every_table_a_field():
    assert set(READERS) == set(PARTS)
    assert {role for info in PARTS.values() for role in info.roles} <= set(ROLES)
    assert set(TABLES) <= {field.name for field in fields(Study)}


def test_flags_paths_frames_and_a_copy_all_give_the_same_study():
    main(["import", "flags", *(f"--{part}={path}" for part, path in TEMPLATES.items())])
    expected = aed_core.load_study("flags")
    assert set(expected.sources) == set(PARTS)
    frames = {
        part: pd.read_csv(path, dtype={"postcode": str}) if path.suffix == ".csv" else gpd.read_file(path)
        for part, path in TEMPLATES.items()
    }
    frames["arrests"]["date"] = pd.to_datetime(frames["arrests"]["date"])
    frames["buildings"] = as_points(TEMPLATES["buildings"], 4326).set_index("name")
    assert aed_core.import_study("paths", **TEMPLATES).digest == expected.digest
    assert aed_core.import_study("frames", **frames).digest == expected.digest
    copy = aed_core.import_study("copy", base="flags", title="A copy")
    assert (copy.name, copy.title, copy.digest) == ("copy", "A copy", expected.digest)


def test_a_frame_keeps_its_coordinate_system_and_is_not_changed():
    projected = as_points(TEMPLATES["buildings"], 3414)
    before = projected.copy()
    found = aed_core.import_study("a", buildings=projected).buildings
    expected = aed_core.import_study("b", buildings=str(TEMPLATES["buildings"])).buildings
    assert found[["x", "y"]].to_numpy() == pytest.approx(expected[["x", "y"]].to_numpy(), abs=0.01)
    assert projected.equals(before)


def test_a_question_names_the_option_that_answers_it_and_skipped_rows_are_warned_of():
    arrests = pd.DataFrame(
        {"date": ["01/02/2020", "03/04/2021", "05/06/2021"], "lat": [1.303, 1.302, None], "lon": 103.803}
    )
    given = {"buildings": TEMPLATES["buildings"], "arrests": arrests}
    with pytest.raises(aed_core.InputError, match=r"options\['arrests'\]\['date_order'\]"):
        aed_core.import_study("town", **given)
    assert "town" not in list_studies()
    with pytest.warns(UserWarning, match="arrests: Skipped 1 with"):
        study = aed_core.import_study("town", **given, options={"arrests": {"date_order": "mdy"}})
    assert study.arrests["date"].dt.month.tolist() == [1, 3]


def test_a_filter_takes_one_value_or_several():
    def dwellings(wanted):
        options = {"buildings": {"where": {"dwellings": wanted}}}
        study = aed_core.import_study("t", buildings=TEMPLATES["buildings"], options=options, replace=True)
        return set(study.buildings["dwellings"])

    assert (dwellings(120), dwellings([0, 120])) == ({120}, {0, 120})


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "needs buildings or sites"),
        ({"houses": "x.csv"}, "'houses' is not a part"),
        ({"buildings": [1, 2]}, "as a path, a DataFrame"),
        ({"buildings": pd.DataFrame()}, "no rows"),
        ({"buildings": "absent.csv"}, "absent.csv: It cannot be opened"),
        ({"options": {"arrests": {"colour": 1}}}, "'colour' is not an option"),
        ({"options": {"arrests": {"date_order": "myd"}}}, "date_order takes 'dmy'"),
    ],
)
def test_bad_arguments_get_one_message(arguments, message):
    with pytest.raises(aed_core.InputError, match=message):
        aed_core.import_study("town", **arguments)


def test_the_notebook_example_in_the_reference_runs(monkeypatch):
    reference = (Path(__file__).parents[3] / "docs" / "reference.md").read_text(encoding="utf-8")
    [example] = [
        code for code in re.findall(r"```python(.*?)```", reference, re.DOTALL) if "import_study" in code
    ]
    monkeypatch.chdir(DATA_DIR / "templates")
    names = {}
    exec(example, names)
    assert names["study"].methods == ("historical", "risk", "hybrid")
    assert len(names["sites"]) == 2
    assert set(names["sites"]["address"]) <= set(names["rows"]["name"])


def test_numbers_serve_for_a_coordinate_system_and_the_ground_floor():
    sites = pd.DataFrame({"easting": [24400, 24500], "northing": [31480, 31480], "floor": [1, 2]})
    study = aed_core.import_study("t", sites=sites, options={"sites": {"crs": 3414, "ground_floor": 0}})
    assert study.sites["level"].tolist() == [1, 2]
