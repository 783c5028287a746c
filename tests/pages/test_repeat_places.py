import pytest

from aed_core.storage.stored_studies import load_study, save_study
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
    assert "Place 1: 42 arrests" in said(app.run()) and "<img" not in said(app).replace("\\<img", "")
    app.session_state["data_tab"] = "Repeat places"
    app.get("button_group")[0].set_value("stand-in")
    button(app, "Save the marks").click().run()
    assert load_study("town").marks["mark"].tolist() == ["stand-in"]


def test_the_plan_page_offers_to_leave_them_out(visit):
    app = visit("pages/plan.py", question="fresh", aeds=3, effort="quick")
    assert "lies at 1 repeat place" in said(app)
    assert "lies at" not in said(button(app, "Leave them out").click().run())
    assert "skip_repeat_places" in app.query_params


def test_a_read_only_server_shows_no_list(visit, monkeypatch):
    monkeypatch.setenv("AED_READ_ONLY", "1")
    app = visit("pages/data.py")
    app.session_state["data_tab"] = "Repeat places"
    assert "42 arrests" not in said(app.run()) and not app.get("imgs") and not app.tabs
    app = visit("pages/plan.py", question="fresh", aeds=3, effort="quick")
    assert "lies at 1 repeat place" in said(app) and "Mark them" not in [each.label for each in app.button]
