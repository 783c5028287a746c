"""What the pages hand to their maps and sliders."""

import json

import numpy as np
import pandas as pd
import pytest

from aed_core import Scenario
from aed_core.outputs.assumptions import daytime_sentence
from aed_core.outputs.ground import lonlat
from aed_core.planning.resolve import resolve
from aed_core.storage.stored_studies import save_study
from aed_core.study import Source, make_study, xy
from aed_core.ui.map import view
from aed_core.ui.map.packing import url_of, world
from aed_core.ui.text import escape_markdown
from tests.pages.reading import figures, map_layers, parts, send_message, unpacked
from tests.towns import CRS, at, street_town, strips, study_of, town, town_tables


@pytest.fixture
def sent(monkeypatch):
    """Every table that any map is given."""
    tables = []

    def noted(table, private):
        tables.append(unpacked(table))
        return url_of(table, private=True)

    monkeypatch.setattr(view, "url_of", noted)
    return tables


def arrests_among(tables, study):
    def places(table):
        return set(zip(table["x"].tolist(), table["y"].tolist(), strict=True))

    arrests = places(world(lonlat(study, xy(study.arrests))))
    return sum(len(arrests & places(table)) for table in tables if "x" in table)


@pytest.mark.parametrize("environment", [{}, {"AED_EXACT_ARRESTS": "1", "AED_READ_ONLY": "1"}])
def test_no_real_arrest_leaves_the_server(visit, sent, monkeypatch, environment):
    for name, value in environment.items():
        monkeypatch.setenv(name, value)
    save_study(study := town())
    for script in ("app.py", "pages/risk.py", "pages/plan.py"):
        app = visit(script, effort="quick", method="historical", aeds=20)
    squares = unpacked(map_layers(app)["arrests"]["tips"])["text"]
    assert squares and min(int(text.split()[0]) for text in squares) >= 5
    assert len(sent) > 15 and arrests_among(sent, study) == 0
    assert np.diff(parts(app, "slider")[0]["stops"]).min() >= 5


def test_analysts_get_each_arrests_place_and_nothing_else_about_it(visit, sent, monkeypatch):
    monkeypatch.setenv("AED_EXACT_ARRESTS", "1")
    save_study(study := town())
    layer = map_layers(visit("pages/plan.py", effort="quick"))["arrests"]
    held_out = study.arrests.query("year == 2020 and place != 'healthcare'")
    assert arrests_among(sent, study) == len(held_out)
    assert set(unpacked(layer["data"][0])) == {"x", "y"} and not layer.get("tips")


def test_the_gaps_owe_nothing_to_arrests(visit, sent):
    def gaps(arrests):
        save_study(study_of(**{**town_tables(), "arrests": arrests}))
        app = visit("pages/plan.py", effort="quick", method="historical", pinned="1,2", aeds=2)
        homes, steps = map_layers(app)["gaps"]["data"]
        return homes, unpacked(steps)["step"].clip(max=3).tolist()  # the later sites do follow the arrests

    assert gaps(town_tables()["arrests"]) == gaps(town_tables(seed=1)["arrests"])


def test_maps_ask_for_no_tiles_unless_told_to_and_credit_them(visit, monkeypatch):
    save_study(town())
    app = visit("app.py")
    assert "://" not in json.dumps(parts(app, "map")[0]) and "tiles" not in map_layers(app)
    send_message(app, "overview_map", streets=True)
    assert map_layers(app)["tiles"]["data"].startswith("https://tile.openstreetmap.org/")
    assert "OpenStreetMap" in parts(app, "map")[0]["credits"][0][0] and "streets" in app.query_params
    monkeypatch.setenv("AED_TILES", "https://tiles.example/{z}/{x}/{y}.png?key=k")
    monkeypatch.setenv("AED_TILES_CREDIT", "© Example")
    assert map_layers(app.run())["tiles"]["data"].endswith("?key=k")
    assert parts(app, "map")[0]["credits"] == [["© Example", ""]]


def test_a_study_of_sites_from_openstreetmap_is_drawn_and_credited_on_every_map(visit):
    sources = {
        "sites": Source("Sites", credit="© OpenStreetMap contributors"),
        "population": Source("", estimated=True),
    }
    sites = at(
        [(200, 200), (1_700, 600)], label=["Library", "Station"], kind=["public building", "transport"]
    )
    save_study(make_study("town", crs=CRS, sources=sources, sites=sites, zones=strips([300, 200])))
    for script in ("app.py", "pages/risk.py", "pages/plan.py"):
        app = visit(script, effort="quick", aeds=2)
        assert "OpenStreetMap" in parts(app, "map")[0]["credits"][0][0]
    assert unpacked(map_layers(app)["new"]["tips"])["text"] == [
        "Rank 1\nLibrary\nPublic building",
        "Rank 2\nStation\nTransport",
    ]
    assert any("estimated residents" in key["label"] for key in parts(app, "map")[0]["legend"])


def test_tooltips_give_the_words_that_the_list_gives(visit):
    sites = at(
        [(200, 200), (700, 200), (1_700, 600)],
        label=["Library", "", ""],
        address=["2 Oak Street", "", "9 Fir Road"],
    )
    sources = {"sites": Source("Drawn", simulated=True)}
    save_study(make_study("town", crs=CRS, sources=sources, sites=sites, zones=strips([300, 200])))
    app = visit("pages/plan.py", effort="quick", aeds=3)
    assert {tip.split("\n")[1] for tip in unpacked(map_layers(app)["new"]["tips"])["text"]} == {
        "Library, 2 Oak Street",
        "Near Library, 2 Oak Street, 500 m east of it (approximate)",
        "9 Fir Road",
    }


def test_one_click_turns_a_plan_in_straight_lines_into_one_on_foot(visit, sent):
    save_study(street_town())
    app = visit("pages/plan.py", effort="quick", aeds=20)
    assert figures(app)["Headline"].endswith("in straight lines") and "circles" in map_layers(app)
    next(button for button in app.button if button.label == "Use Ready to build").click().run()
    assert figures(app)["Headline"].endswith("on foot") and "circles" not in map_layers(app)
    send_message(app, "plan_map", layer="today", row=3)
    assert map_layers(app)["reach"]["@@type"] == "PathLayer"
    assert len(unpacked(map_layers(app)["reach"]["data"][0])["starts"]) > 1
    next(button for button in app.button if "out of service" in button.label).click().run()
    assert unpacked(map_layers(app)["out of service"]["data"][0])["id"].tolist() == [3]


def test_figures_with_no_held_out_year_say_so(visit):
    save_study(street_town())
    assert figures(visit("pages/plan.py", effort="quick", hold_out="false"))["Shares"].endswith(
        "(modelled, not tested)"
    )


def test_risk_lies_under_the_sites_and_the_sites_over_the_names_in_a_view_that_holds_them_all(visit):
    tables = town_tables()
    far = at([(2_900, 9_000)], label=["Lighthouse"], dwellings=[0])
    study = study_of(**tables | {"buildings": pd.concat([tables["buildings"], far], ignore_index=True)})
    save_study(study)
    app = visit("pages/plan.py", effort="quick", aeds=5, pinned=400)
    order = list(map_layers(app))
    assert order.index("risk") < order.index("zone names") < order.index("new")
    longitude, latitude = study.lonlat(far[["x", "y"]].to_numpy())[0]
    west, south, east, north = parts(app, "map")[0]["frame"]["bounds"]
    assert west < longitude < east and south < latitude < north


def test_a_search_frames_a_zone_or_opens_a_site_or_says_that_it_found_nothing(visit):
    save_study(town())
    app = visit("pages/plan.py", effort="quick")
    whole = parts(app, "map")[0]["frame"]["bounds"]
    east = parts(send_message(app, "plan_map", search="east"), "map")[0]["frame"]["bounds"]
    assert east[0] > (whole[0] + whole[2]) / 2 and app.query_params["zone"] in ("East", ["East"])
    assert "Atlantis" in parts(send_message(app, "plan_map", search="Atlantis"), "map")[0]["notice"]
    assert any(
        "17 High Street" in text.value for text in send_message(app, "plan_map", search="000018").markdown
    )
    shown = parts(send_message(app, "plan_map", search=""), "map")[0]
    assert (shown["frame"]["bounds"], shown["notice"]) == (whole, "")


def test_the_risk_map_shows_people_by_day_and_says_what_they_count_for(visit, sent):
    save_study(study := street_town())
    app = visit("pages/risk.py")
    app.button_group[0].set_value("People by day").run()
    assert (
        unpacked(map_layers(app)["by day"]["data"][0])["weight"].tolist() == study.daytime["people"].tolist()
    )
    assert escape_markdown(daytime_sentence(study, resolve(study, Scenario()))) in [
        text.value for text in app.caption
    ]


def test_a_grid_is_labelled_with_each_place_once_amid_its_squares(home, visit, sent):
    names = ["Square A1, near Port", "Square B1, near Port", "Square C1"]
    tables = town_tables()
    tables["zones"] = tables["zones"].assign(name=names)
    sources = dict.fromkeys(("buildings", "population", "arrests", "existing"), Source(""))
    save_study(
        make_study("grid", crs=CRS, sources={**sources, "zones": Source("", estimated=True)}, **tables)
    )
    labels = unpacked(map_layers(visit("app.py"))["zone names"]["data"][0])
    east = dict(zip(labels["text"], labels["x"].tolist(), strict=True))
    assert labels["text"][0] == "Port" and sorted(east) == ["Port", "Square A1", "Square B1", "Square C1"]
    assert east["Port"] == pytest.approx((east["Square A1"] + east["Square B1"]) / 2, abs=2)


def test_the_targets_scale_starts_just_under_what_today_covers(visit):
    save_study(town(existing=60))
    slider = parts(visit("pages/plan.py", question="target", effort="quick"), "slider")[0]
    needed = [frame["aeds"] for frame in slider["frames"]]
    assert slider["stops"][0] >= 10 and needed[0] == 0 < needed[10]
