from dataclasses import replace

import pytest

from aed_core.storage.stored_studies import load_study, save_study
from aed_core.study import Doubt
from tests.repeat_town import PILE, arrests_at, repeat_town
from tests.towns import HOSTILE, at


@pytest.fixture(autouse=True)
def piled(home):
    save_study(
        repeat_town(
            arrests_at(PILE, 20, seed=1), existing=at(PILE, label=HOSTILE).assign(x=lambda t: t.x + 5)
        )
    )


def said(app):
    return " ".join(item.value for kind in ("markdown", "caption") for item in app.get(kind))


def button(app, label):
    return next(each for each in app.button if each.label == label)


def test_a_place_is_marked_on_the_data_page(visit):
    app = visit("pages/data.py")
    app.session_state["data_tab"] = "Repeat places"
    assert "Place 1: 63 arrests" in said(app.run()) and "<img" not in said(app).replace("\\<img", "")
    app.session_state["data_tab"] = "Repeat places"
    app.get("button_group")[0].set_value("stand-in")
    button(app, "Save the marks").click().run()
    assert load_study("town").marks["mark"].tolist() == ["stand-in"]


def test_the_plan_page_offers_to_leave_them_out(visit):
    app = visit("pages/plan.py", question="fresh", aeds=3, effort="quick")
    assert "lies at 1 repeat place" in said(app)
    assert "lies at" not in said(button(app, "Leave them out").click().run())
    assert "skip_repeat_places" in app.query_params


@pytest.mark.parametrize("page", ["pages/compare.py", "pages/curves.py"])
def test_pages_with_many_plans_give_the_cautions_that_hold_for_all(visit, page):
    doubts = (Doubt("arrests", "Half the arrests are repeats", 0.5), Doubt("arrests", "One is odd", 0.01))
    save_study(replace(load_study("town"), doubts=doubts))
    app = visit(page, aeds=3, effort="quick")
    # Of the 440 arrests of 2018 and 2019, 42 are at the pile.
    text = said(app).replace("\\", "")
    assert text.index("Half the arrests") < text.index("10% of past arrests lie at 1 repeat place")
    assert "One is odd" not in text
    assert "lie at" not in said(button(app, "Leave them out").click().run())


def test_a_read_only_server_shows_no_list(visit, monkeypatch):
    monkeypatch.setenv("AED_READ_ONLY", "1")
    app = visit("pages/data.py")
    app.session_state["data_tab"] = "Repeat places"
    assert "Place 1" not in said(app.run()) and not app.get("imgs") and not app.tabs
    app = visit("pages/plan.py", question="fresh", aeds=3, effort="quick")
    assert "lies at 1 repeat place" in said(app) and "Mark them" not in [each.label for each in app.button]
