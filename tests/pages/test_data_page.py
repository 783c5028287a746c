import errno
import io
import os
import re
from dataclasses import replace

import pytest

from aed_core.storage.stored_studies import list_studies, load_study, save_study, study_path
from aed_core.storage.study_file import write_archive
from aed_core.study import xy
from aed_core.support.paths import DATA_DIR
from tests.mapped_village import VILLAGE, degrees
from tests.pages.reading import map_layers, unpacked
from tests.studies.loopback_openstreetmap import osm_services  # noqa: F401
from tests.towns import town

REGISTRY = (
    "Name,NRIC,Date,Postal code,Race,Location type\n"
    "Tan Ah Kow,S1234567D,01/02/2021,7,ALPHA,Flat\n"
    "Lim Bee Hoon,S7654321A,03/04/2022,8,Gamma,Code 9\n"
    "Ong Mei Ling,S1111111B,05/06/2022,999999,Beta,Flat\n"
)
DATED = REGISTRY.replace("01/02", "13/02")


@pytest.fixture
def app(visit):
    """The Data page, on a town whose arrests are simulated."""
    save_study(town(simulated=["arrests"]))
    return visit("pages/data.py")


def named(widgets, label):
    return next(widget for widget in widgets if label in widget.label)


def upload(app, label, content, name="file.csv"):
    data = content.encode() if isinstance(content, str) else content
    named(app.file_uploader, label).set_value((name, data, "application/octet-stream")).run()
    assert not app.exception


def save(app, name):
    named(app.text_input, "Name of the study").set_value(name).run()
    named(app.button, "Save study").click().run()


def library(app):
    app.session_state["data_tab"] = "Stored studies"
    return app.run()


def shown(app):
    kinds = ("markdown", "caption", "warning", "info", "error", "success")
    texts = [item.value for kind in kinds for item in app.get(kind)]
    return " ".join([*texts, *(table.value.to_csv() for table in app.dataframe)]).replace("\\", "")


def test_a_registry_is_asked_about_matched_and_saved_over_a_copy(app):
    assert "Simulated arrests" in shown(app)
    upload(app, "Arrests", REGISTRY)
    assert "day or the month" in shown(app)
    assert not [button for button in app.button if button.label == "Save study"]
    named(app.radio, "Which comes first?").set_value("mdy").run()
    assert "2 rows usable" in shown(app)
    assert "1 with a postcode that no building has" in shown(app)
    named(app.selectbox, "Gamma").set_value("Beta").run()
    named(app.selectbox, "Code 9").set_value("public").run()
    save(app, "real")
    arrests = load_study("real").arrests
    assert arrests["date"].astype(str).tolist() == ["2021-01-02", "2022-03-04"]
    assert arrests[["group", "place"]].to_numpy().tolist() == [["Alpha", "home"], ["Beta", "public"]]
    assert "Saved real and opened it" in shown(app)
    assert "Simulated" not in shown(app)
    assert load_study("town").simulated
    assert load_study("real").title == "real"


def test_no_name_or_id_number_is_shown_or_mapped(app):
    upload(app, "Arrests", DATED)
    everything = shown(app) + str([unpacked(layer["data"][0]) for layer in map_layers(app).values()])
    assert "13/02/2021" in everything
    assert not [secret for secret in ("Tan Ah", "Ong Mei", "S1234567D", "S1111111B") if secret in everything]


def test_a_new_study_from_the_templates(app):
    named(app.radio, "Start from").set_value(False).run()
    for label, name in (("Arrests", "arrests.csv"), ("Zones", "zones.geojson")):
        upload(app, label, (DATA_DIR / "templates" / name).read_bytes())
    assert "Add buildings" in shown(app)
    upload(app, "Buildings", (DATA_DIR / "templates" / "buildings.csv").read_bytes())
    save(app, "mine")
    assert load_study("mine").methods == ("historical", "risk", "hybrid")


def test_columns_that_cannot_be_guessed_are_chosen(app):
    upload(app, "Existing AEDs", "a,b\n1.36,103.84\n")
    assert "No location was found" in shown(app)
    named(app.selectbox, "Latitude").set_value("a").run()
    named(app.selectbox, "Longitude").set_value("b").run()
    save(app, "moved")
    study = load_study("moved")
    assert study.lonlat(xy(study.existing)).round(5).tolist() == [[103.84, 1.36]]


def test_an_unreadable_file_blocks_saving_until_it_is_removed(app):
    upload(app, "Arrests", DATED)
    upload(app, "Zones", b"%PDF-1.7")
    assert "not a kind of file" in app.error[0].value
    assert "settle what the check says under **Zones**" in shown(app)
    named(app.file_uploader, "Zones").set_value(None).run()
    assert named(app.button, "Save study") and not app.error


@pytest.mark.parametrize("name", ["../outside", "demo", ""])
def test_a_bad_name_is_refused_and_the_upload_stays(app, home, name):
    upload(app, "Arrests", DATED)
    save(app, name)
    assert "name" in app.error[0].value
    assert "2 rows usable" in shown(app)
    assert [path.name for path in home.parent.rglob("*.aedstudy") if "cache" not in path.parts] == [
        "town.aedstudy"
    ]


@pytest.mark.parametrize(
    ("step", "code", "cause"),
    [("os.fsync", errno.ENOSPC, "disk is full"), ("tempfile.mkstemp", errno.EROFS, "AED_HOME")],
)
def test_a_full_or_read_only_folder_loses_nothing(app, home, monkeypatch, step, code, cause):
    def refuse(*_, **__):
        raise OSError(code, os.strerror(code))

    before = study_path("town").read_bytes()
    upload(app, "Arrests", DATED)
    with monkeypatch.context() as patch:
        patch.setattr(step, refuse)
        save(app, "town")
    assert cause in shown(app)
    assert [path.read_bytes() for path in (home / "studies").iterdir()] == [before]
    named(app.button, "Save study").click().run()
    assert (load_study("town").simulated, study_path("town-old-1").read_bytes()) == (False, before)


def test_studies_are_added_from_a_file_and_deleted(app):
    write_archive(town(seed=1), file := io.BytesIO())
    upload(library(app), "exported file", file.getvalue(), "town.aedstudy")
    named(library(app).button, "Add study").click()
    assert "already a study called" in library(app).error[0].value
    named(app.text_input, "Name for it").set_value("other")
    named(library(app).button, "Add study").click()
    library(app)
    assert load_study("other").digest == town(seed=1).digest
    library(app).button(key="confirm_delete_other").click()
    library(app)
    assert list_studies() == ["town", "demo"]
    assert named(app.selectbox, "Study").value == "town"


def test_a_damaged_study_is_listed_and_can_only_be_deleted(app):
    study_path("broken").write_bytes(b"PK")
    assert "is damaged" in shown(library(app))
    assert [button.key for button in app.button if "broken" in (button.key or "")] == [
        "confirm_delete_broken"
    ]


def test_a_read_only_server_only_opens_studies(visit, monkeypatch):
    save_study(town())
    monkeypatch.setenv("AED_READ_ONLY", "1")
    app = visit("pages/data.py")
    assert [button.label for button in app.button] == ["Open"]
    assert (len(app.file_uploader), len(app.get("download_button"))) == (0, 0)


def test_dropped_repeats_are_not_counted_among_the_kept(app):
    upload(app, "Arrests", DATED + DATED.splitlines()[2] + "\n")
    assert "In 2 rows" in shown(app)
    named(app.checkbox, "Drop the repeated").check().run()
    assert "In 1 row," in shown(app)


LOG = "date,postcode,call type\n" + "".join(
    f"2021-03-{13 + row},{1 + row},{call}\n"
    for row, call in enumerate(["Fall", "Code 9", "Sick", "Code 9", "CPR"])
)


def test_a_logs_calls_are_shown_and_can_be_chosen(app):
    upload(app, "Arrests", LOG)
    assert "1 row usable" in shown(app) and "Code 9 (2)" in shown(app)
    assert named(app.multiselect, "call type").value == ["CPR"]
    named(app.multiselect, "call type").set_value(["CPR", "Code 9"]).run()
    named(app.selectbox, "By the column").set_value("date").run()
    named(app.multiselect, "whose date").set_value(["2021-03-13", "2021-03-14", "2021-03-17"]).run()
    save(app, "chosen")
    assert load_study("chosen").arrests["date"].dt.day.tolist() == [14, 17]


def test_a_question_is_answered_with_one_of_its_choices(app):
    upload(app, "Arrests", LOG.replace("CPR", "Stroke"))
    assert "none is clearly a cardiac arrest" in shown(app)
    named(app.button, "Code 9").click().run()
    assert "2 rows usable" in shown(app)


def test_the_further_files_make_a_study_with_no_buildings(app):
    named(app.radio, "Start from").set_value(False).run()
    for label, name in (
        ("Sites", "sites.csv"),
        ("Streets", "streets.geojson"),
        ("People by day", "daytime.csv"),
    ):
        upload(app, label, (DATA_DIR / "templates" / name).read_bytes())
    named(app.selectbox, "transport").set_value("street corner").run()
    save(app, "listed")
    study = load_study("listed")
    assert (study.sites["kind"].iloc[-1], len(study.streets), len(study.daytime)) == ("street corner", 3, 3)


def test_a_town_is_fetched_only_when_asked_for(app, osm_services):  # noqa: F811
    osm_services.area = VILLAGE
    osm_services.towns[0]["boundingbox"] = ["0", "0.02", "8.99", "9.01"]
    named(app.text_input, "Town").set_value("Aldham")
    assert osm_services.requests == []
    named(app.button, "Find").click().run()
    osm_services.faults.append((200, VILLAGE[:-300]))
    named(app.button, "Fetch Aldham").click().run()
    assert "cut off" in app.error[0].value and "Not saved yet" not in shown(app)
    named(app.button, "Fetch Aldham").click().run()
    named(app.number_input, "Residents in all").set_value(120).run()
    named(app.checkbox, "Drop the private").check().run()
    save(app, "aldham")
    study = load_study("aldham")
    assert study.title == "Aldham"
    assert (len(study.buildings), len(study.existing), study.residents.sum(), study.years) == (8, 1, 120, ())
    assert len(osm_services.requests) == 3


def test_the_open_studys_area_is_fetched_and_fills_what_it_lacks(visit, draft, osm_services):  # noqa: F811
    hall = "name,lon,lat\nHall,{},{}\n".format(*degrees(50, 0))
    save_study(replace(draft({"buildings": hall}).study, name="parish"))
    osm_services.area = VILLAGE
    app = visit("pages/data.py")
    named(app.button, "Fetch the area of parish").click().run()
    corners = re.search(r"\(([-\d.,]+)\)", osm_services.requests[0]["data"])[1].split(",")
    around = [*degrees(-250, -300)[::-1], *degrees(350, 300)[::-1]]
    assert list(map(float, corners)) == pytest.approx(around, abs=1e-4)
    save(app, "filled")
    assert [len(getattr(load_study("filled"), part)) for part in ("buildings", "streets")] == [1, 2]


def test_an_uploaded_extract_blocks_saving_only_while_it_is_bad(app):
    named(app.radio, "Start from").set_value(False).run()
    upload(app, "extract", VILLAGE[:-300], "village.osm")
    assert "under **OpenStreetMap**" in shown(app)
    upload(app, "extract", VILLAGE, "whole.osm")
    assert "Residents are estimated" in shown(app) and named(app.button, "Save study")
