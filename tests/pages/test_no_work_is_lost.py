import pytest

import aed_core
from aed_core.cli import main
from aed_core.storage.stored_studies import list_studies, load_study, save_study
from aed_core.study import with_marks, with_tables, xy
from aed_core.support.paths import DATA_DIR
from tests.pages.test_data_page import DATED, library, named, save, shown, upload
from tests.pages.test_data_page_addresses import BUILDINGS, LOG
from tests.repeat_town import BLOCKS, arrests_at, repeat_town
from tests.towns import at, town


def repeats(app):
    app.session_state["data_tab"] = "Repeat places"
    return app.run()


def mark(app, place, value):
    named(app.get("button_group"), f"What place {place} is").set_value(value)
    repeats(app)


def save_marks(app):
    named(app.button, "Save the marks").click()
    repeats(app)


def test_marks_outlast_turning_the_page_and_another_tabs_save(visit, monkeypatch):
    monkeypatch.setattr("aed_core.ui.data.repeat_places._AT_A_TIME", 2)
    save_study(repeat_town(*(arrests_at(BLOCKS[9 * n], 30 - 5 * n, seed=n + 1) for n in range(3))))
    first, second = repeats(visit("pages/data.py")), repeats(visit("pages/data.py"))
    mark(first, 1, "hot-spot")
    named(first.selectbox, "Places shown").set_value(2)
    mark(repeats(first), 3, "hot-spot")
    save_marks(first)
    assert load_study("town").marks["mark"].tolist() == ["hot-spot"] * 2
    mark(second, 1, "care")  # on a page that was drawn before that save
    mark(second, 2, "stand-in")
    save_marks(second)
    assert "marked the same place" in shown(second) and "2 changes not saved" in shown(second)
    save_marks(second)  # as a double click would
    assert len(load_study("town").marks) == 2
    named(second.button, "Overrule them and save").click()
    repeats(second)
    assert sorted(load_study("town").marks["mark"]) == ["care", "hot-spot", "stand-in"]


def test_unsaved_marks_follow_their_places_and_are_never_called_saved_once_those_have_gone(visit):
    def store(metres_east, blocks):
        study = repeat_town(*(arrests_at(BLOCKS[block], 30 - block, seed=block + 1) for block in blocks))
        save_study(with_tables(study, arrests=study.arrests.assign(x=study.arrests["x"] + metres_east)))

    store(0, [0, 9])
    app = repeats(visit("pages/data.py"))
    mark(app, 2, "care")
    store(3, [0, 9])
    assert named(repeats(app).get("button_group"), "What place 2 is").value == "care"
    store(3, [0])
    save_marks(app)
    assert "1 had to be dropped" in shown(app) and "marks are saved" not in shown(app)
    assert load_study("town").marks is None
    mark(app, 1, "care")
    store(3, [])
    assert "1 had to be dropped" in shown(repeats(app))
    assert "Not saved yet" not in shown(app.switch_page("pages/method.py").run())


def test_pins_and_years_outlast_a_mark_and_a_visit_to_another_study(visit):
    save_study(town("other", buildings=30))
    save_study(town())
    app = visit("pages/method.py", study="town", pinned="7,399", excluded=3, years="2018-2019", aeds=5)
    before = dict(app.session_state["choices"])
    assert before["pinned"] == (7, 399)
    save_study(with_marks(town(), town().arrests.head(1).assign(mark="care")))
    assert app.run().session_state["choices"] == before and not app.warning
    assert "pinned" not in app.sidebar.selectbox[0].select("other").run().session_state["choices"]
    assert app.sidebar.selectbox[0].select("town").run().session_state["choices"] == before


def test_a_draft_outlasts_a_wrong_file_and_leaving_the_page(visit):
    aed_core.import_study("town", buildings=BUILDINGS)
    app = visit("pages/data.py")
    upload(app, "Arrests", LOG)
    named(app.selectbox, "In the study").set_value("Fir Street").run()
    named(app.text_input, "Name of the study").set_value("typed").run()
    upload(app, "Arrests", b"%PDF-1.7")
    upload(app, "Arrests", LOG + "2021-01-17,12 Alder Street,\n")
    assert "Not saved yet: your import" in shown(app.switch_page("pages/method.py").run())
    assert "5 rows usable" in shown(app.switch_page("pages/data.py").run())
    named(app.button, "Save study").click().run()
    assert len(load_study("typed").arrests) == 5
    assert "Not saved yet" not in shown(app.switch_page("pages/method.py").run())


def test_the_later_import_is_told_and_keeps_its_draft(visit):
    save_study(town())
    app = visit("pages/data.py")
    upload(app, "Arrests", DATED)
    aed_core.import_study(
        "town", base="town", arrests=in_degrees([(5, 5)]).assign(date="2021-03-13"), replace=True
    )
    save(app, "town")
    assert "has changed 'town' (Arrests)" in shown(app) and len(load_study("town").arrests) == 1
    named(app.button, "Save study").click().run()  # as a double click would
    assert len(load_study("town").arrests) == 1
    named(app.button, "Overrule them and save").click().run()
    assert len(load_study("town").arrests) == 2


def test_a_draft_is_not_saved_unread_once_another_import_has_changed_what_its_files_mean(visit):
    study = repeat_town()
    save_study(study)
    app = visit("pages/data.py")
    upload(app, "Arrests", "date,address\n2021-03-13,1 Elm Road\n2021-03-14,2 Elm Road\n")
    assert "2 rows usable" in shown(app)
    labels = study.buildings["label"].where(study.buildings["label"] == "1 Elm Road", "1 Other Way")
    save_study(with_tables(study, buildings=study.buildings.assign(label=labels)))
    named(app.button, "Save study").click().run()
    assert "now read differently" in shown(app) and list_studies() == ["town", "demo"]


def in_degrees(points):
    table = at(points)
    table[["lon", "lat"]] = town().lonlat(xy(table))
    return table[["lat", "lon"]]


@pytest.mark.parametrize("box", ["Buildings", "Existing AEDs"])
def test_files_that_may_be_of_another_place_inherit_nothing_unasked(visit, box):
    save_study(town())
    app = visit("pages/data.py")
    buildings = (DATA_DIR / "templates" / "buildings.csv").read_bytes()
    upload(app, box, buildings if box == "Buildings" else in_degrees([(12_000, 0)]).to_csv(index=False))
    assert "Is this a new place" in shown(app) and named(app.radio, "Start from").value is None
    assert "Save study" not in [button.label for button in app.button]
    if box == "Buildings":
        named(app.button, "Start a new study").click().run()
        save(app, "new")
        assert load_study("new").arrests is None


def test_the_terminal_says_when_a_copy_gets_files_of_another_place(home, tmp_path, capsys):
    save_study(town())
    for metres, is_told in ((12_000, True), (500, False)):
        in_degrees([(metres, 500)]).to_csv(tmp_path / "aeds.csv", index=False)
        assert main(["import", "next", "--base", "town", "--existing", str(tmp_path / "aeds.csv")]) == 0
        assert ("lie outside 'town'" in capsys.readouterr().out) == is_told


def test_a_deleted_study_is_brought_back_on_the_page_but_not_on_a_read_only_server(visit, monkeypatch):
    save_study(town())
    app = library(visit("pages/data.py"))
    app.button(key="confirm_delete_town").click()
    library(app)
    with monkeypatch.context() as patch:
        patch.setenv("AED_READ_ONLY", "1")
        assert "town" not in shown(visit("pages/data.py"))
    assert list_studies() == ["demo"]
    named(library(app).button, "Bring back").click()
    library(app)
    assert load_study("town").digest == town().digest
