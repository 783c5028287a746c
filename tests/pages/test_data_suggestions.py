from aed_core.storage.stored_studies import load_study
from tests.pages.test_data_page import named, save, shown, upload


def test_an_unused_column_is_offered_and_a_grid_of_residents_needs_no_zones(visit):
    app = visit("pages/data.py")
    assert [heading.value.partition(" ")[2] for heading in app.subheader] == [
        "Name your town",
        "Or bring your files",
    ]
    named(app.radio, "Start from").set_value(False).run()
    upload(app, "Buildings", "kohde,lat,lon\nKirjasto,50.0,10.0\nUimahalli,50.002,10.0\n")
    assert "'kohde' could be" in shown(app)
    named(app.button, "kohde").click().run()
    assert "could be" not in shown(app)
    upload(app, "Residents", "lat,lon,population\n50.0,10.0,40\n50.002,10.0,60\n")
    save(app, "grid")
    study = load_study("grid")
    assert study.buildings["label"].tolist() == ["Kirjasto", "Uimahalli"]
    assert study.residents[study.buildings["zone"]].tolist() == [40, 60]
