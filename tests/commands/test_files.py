import json

import pytest

from aed_core.access.hours import count_hours
from aed_core.cli import main
from aed_core.storage.stored_studies import load_study, save_study
from aed_core.study import xy
from aed_core.support.paths import DATA_DIR
from tests.mapped_village import VILLAGE

BUILDINGS = DATA_DIR / "templates" / "buildings.csv"


@pytest.fixture
def aed(home, capsys):
    """Run a command with --json; give its object, or its message if it is refused."""

    def run(*words):
        status = main([*map(str, words), "--json"])
        printed = capsys.readouterr()
        return printed.err if status else json.loads(printed.out)

    return run


def test_a_question_names_its_option_and_saves_nothing(aed, home, tmp_path):
    (cases := tmp_path / "cases.csv").write_text(
        "when,zip,age\n01/02/2020,10002,77\n03/04/2020,9,88\n", encoding="utf-8"
    )
    command = ["import", "city", "--buildings", BUILDINGS, "--arrests", cases]
    assert "--column" in aed(*command, "--column", "date=")
    assert "--date-order" in aed(*command)
    assert not (home / "studies").exists()
    result = aed(*command, "--date-order", "arrests:mdy", "--skipped", tmp_path / "skipped.csv")
    assert result["parts"]["arrests"]["dates"][0] == "2020-01-02"
    assert (tmp_path / "skipped.csv").read_text(
        "utf-8"
    ) == "part,row,reason\narrests,3,a postcode that no building has\n"
    assert aed("check", cases, "--as", "existing")["rows"] == 2
    assert aed("check", cases, "--as", "existing", "--study", "city")["rows"] == 1


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["import", "../out", "--buildings", BUILDINGS], "cannot be a study's name"),
        (["import", "city"], "needs buildings"),
        (["check", "absent.csv", "--as", "zones"], "absent.csv: It cannot be opened"),
        (["check", BUILDINGS, "--as", "zones"], "no outlines"),
        (["check", BUILDINGS, "--as", "buildings", "--column", "colour=name"], "not a column role"),
        (["check", BUILDINGS, "--as", "buildings", "--column", "label=nope"], "no column 'nope'"),
        (["check", BUILDINGS, "--as", "buildings", "--crs", "nope"], "not a known coordinate system"),
        (["check", BUILDINGS, "--as", "buildings", "--encoding", "nope"], "--encoding"),
        (["check", BUILDINGS, "--as", "buildings", "--decimal", "dot"], "point|comma"),
    ],
)
def test_mistakes_get_one_plain_message(aed, words, message):
    assert message in aed(*words)


def test_the_plain_report(home, capsys):
    assert main(["import", "city", "--buildings", str(BUILDINGS)]) == 0
    assert "Rows: 6 usable, 0 skipped" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("name", "rows", "city"),
    [
        ("takamatsu.xlsx", 450, (134.05, 34.34)),
        ("kobe_sjis.csv", 150, (135.27, 34.72)),
        ("madrid_cp1252.csv", 60, (-3.70, 40.42)),
        ("toulouse.csv", 93, (1.44, 43.60)),
        ("osm_chofu_overpass.geojson", 203, (139.54, 35.65)),
    ],
)
def test_published_aed_lists(aed, shared_data, name, rows, city):
    found = aed("check", shared_data / "registries" / name, "--as", "existing")
    assert (found["rows"], found["skipped"]) == (rows, 0)
    assert found["bounds"] == pytest.approx(city * 2, abs=0.4)


def test_takamatsu_s_three_columns_of_hours_can_be_read(draft, shared_data):
    made = draft({"existing": (shared_data / "registries" / "takamatsu.xlsx").read_bytes()})
    hours = count_hours(made.points["existing"]["hours"])
    assert (hours.read, hours.missing, hours.unreadable) == (215, 235, 0)


@pytest.mark.parametrize(
    ("name", "part", "expected"),
    [
        ("subzones_2014", "zones", {"rows": 323, "repaired": 9}),
        ("subzones_2014.kml", "zones", {"rows": 323, "repaired": 9}),
        ("subzones_2019_html_description.geojson", "zones", {"rows": 332, "repaired": 6}),
        ("subzones_2019_plain_attributes.geojson", "zones", {"rows": 332, "repaired": 6}),
        ("residents_subzone_ethnicity_sex_2015.csv", "population", {"zones": 281, "residents": 3_902_840}),
        ("residents_subzone_ethnicity_sex_2020.csv", "population", {"zones": 332, "residents": 4_044_340}),
        ("residents_subzone_age_sex_2020.csv", "population", {"zones": 332, "residents": 4_044_340}),
        ("residents_subzone_single_age_sex_2025.csv", "population", {"zones": 332, "year": 2025}),
        ("residents_national_age_ethnicity_sex_wide.csv", "population", {"residents": 4_204_515}),
        ("aeds_2024_postcodes.csv", "existing", {"rows": 11_637}),
    ],
)
def test_singapore_s_raw_files(aed, shared_data, name, part, expected):
    found = aed("check", shared_data / "singapore" / name, "--as", part)
    assert {key: found[key] for key in expected} == expected


def test_singapore_from_its_raw_files(aed, shared_data):
    files = {
        "--buildings": "postcodes_geonames.zip",
        "--zones": "subzones_2014.kml",
        "--population": "residents_subzone_ethnicity_sex_2015.csv",
        "--existing": "aeds_2024_postcodes.csv",
    }
    aed(
        "import",
        "sg",
        *(word for flag, name in files.items() for word in (flag, shared_data / "singapore" / name)),
    )
    study = load_study("sg")
    assert (len(study.existing), study.residents.sum()) == (11_300, 3_902_840)
    assert sorted(study.groups) == ["Chinese", "Indian", "Malay", "Other"]


def test_a_registry_by_postcode_replaces_singapore_s_simulated_one(aed, singapore, tmp_path):
    save_study(base := singapore)
    homes = base.buildings.iloc[::4000]
    rows = [
        f"Tan Ah Kow,13/01/{2018 + n % 2},{int(code)},MALAYS\n" for n, code in enumerate(homes["postcode"])
    ]
    (registry := tmp_path / "cases.csv").write_text("Name,Date,Postal Code,Race\n" + "".join(rows), "utf-8")
    result = aed("import", "real", "--base", base.name, "--arrests", registry)
    assert (base.simulated, result["simulated"]) == (True, False)
    arrests = load_study("real").arrests
    assert xy(arrests) == pytest.approx(xy(homes), abs=0.01)
    assert set(arrests["group"]) == {"Malay"}


def test_virginia_beach_imports_with_no_options_and_plans(aed, shared_data):
    folder = shared_data / "virginia-beach"
    files = ["--buildings", folder / "candidates_street_junctions.csv", "--arrests", folder / "arrests.csv"]
    result = aed("import", "vb", *files, "--zones", folder / "tracts.geojson")
    assert result["parts"]["arrests"]["years"] == {"2017": 839, "2018": 747, "2019": 397}
    for method in ("historical", "risk"):
        plan = aed("plan", "vb", "--method", method, "--aeds", 500, "--effort", "quick")
        assert (plan["test_arrests"], plan["simulated"]) == (397, False)
        assert plan["test_coverage"] > 0.1
    assert aed("check", folder / "arrests_with_repeats.csv", "--as", "arrests")["repeats"] == 723


def test_filters_go_to_the_files_that_have_their_column(aed, tmp_path):
    (log := tmp_path / "log.csv").write_text(
        "year,zip,call type\n2020,10002,Sick person\n2020,10003,Code 9\n2021,10004,Fall\n", encoding="utf-8"
    )
    command = ["import", "city", "--buildings", BUILDINGS, "--arrests", log]
    assert "--where 'arrests:call type=Code 9' (Code 9: 1 row)" in aed(*command)
    parts = aed(*command, "--where", "arrests:call type=Code 9", "--where", "Call Type=fall")["parts"]
    assert (parts["buildings"]["rows"], parts["arrests"]["rows"]) == (6, 2)
    assert "No file has the column 'nature'" in aed(*command, "--where", "nature=x")
    assert "no such file" in aed(*command, "--where", "zones:name=x")
    assert "two names with =" in aed(*command, "--where", "Fall")


def test_an_extract_alone_leads_to_a_briefing(aed, tmp_path):
    (extract := tmp_path / "village.osm").write_bytes(VILLAGE)
    result = aed("import", "village", "--osm", extract, "--residents", 120, "--drop-private")
    assert (result["methods"], result["residents_estimated"]) == (["risk"], True)
    assert result["parts"]["existing"]["rows"] == 1
    assert aed("studies")["studies"][0]["residents"] == 120
    assert aed("check", extract, "--as", "streets")["km"] == pytest.approx(1, abs=0.011)
    assert main(["report", "village", "--aeds", "1", "--out", str(tmp_path / "briefing.html")]) == 0
    assert "OpenStreetMap contributors" in (tmp_path / "briefing.html").read_text("utf-8")
