"""Walking, floors, hosts, locks, lost AEDs, lives and the backtest, as the pages offer them."""

import re

import pytest

from aed_core import Scenario, evaluate, make_plan
from aed_core.outputs.quotes import headline
from aed_core.outputs.words import percent, percentage_points
from aed_core.planning.scoring import figures_on_foot, plan_figures
from aed_core.scenario import METHODS
from aed_core.storage.saved_plans import save_plan
from aed_core.storage.stored_studies import save_study
from tests.pages.reading import figures
from tests.towns import street_town


@pytest.fixture
def study(home):
    stored = street_town(existing=40)
    save_study(stored)
    return stored


def labelled(widgets, label):
    return next(widget for widget in widgets if widget.label.startswith(label))


def said(app):
    return (
        " ".join(element.value for element in (*app.caption, *app.markdown))
        .replace("\\", "")
        .replace("\u2060", "")
    )


def test_each_choice_is_made_on_the_page_and_reaches_the_link(study, visit):
    app = visit("pages/plan.py", study="town", question="move", move=5, effort="quick")
    labelled(app.radio, "Distance is measured").set_value(True).run()
    labelled(app.multiselect, "Where may AEDs go?").set_value(["street corner"]).run()
    labelled(app.multiselect, "Lock against moves").set_value(["West"]).run()
    labelled(app.text_input, "Mark one of today's").set_value("AED 39").run()
    labelled(app.button, "Mark as gone").click().run()
    assert not app.exception and not app.error
    choices = app.session_state["choices"]
    assert (choices["walk"], choices["hosts"], choices["locked"], choices["out_of_service"]) == (
        True,
        ("street corner",),
        ("West",),
        (39,),
    )
    locked = (study.existing["zone"][:39] == 0).sum()
    assert f"{locked} of today's AEDs are locked" in said(app) and "Allowing only these hosts" in said(app)
    link = {name: value if isinstance(value, str) else value[0] for name, value in app.query_params.items()}
    assert visit("pages/plan.py", **link).session_state["choices"] == choices


def test_every_tab_and_the_lives_panel_with_every_new_option(study, visit):
    options = {"walk": "true", "floors": "true", "fade": "true", "hours": "true", "hosts": '"corner","flats"'}
    app = visit("pages/plan.py", study="town", aeds=20, effort="quick", **options)
    seen = ""
    for tab in ("Who is left out", "Distance", "Opening hours", "Save and share"):
        app.session_state["detail"], app.session_state["lives_fold"] = tab, True
        app.run()
        assert not app.exception and not app.error
        seen += said(app)
    assert (
        "Coverage by floor" in seen and "further survivors a year" in seen and "each would cost" not in seen
    )
    app.session_state["lives_fold"] = True
    labelled(app.number_input, "Cost of a new AED").set_value(2_000).run()
    assert "each would cost" in said(app)


def test_curves_show_what_is_added_to_todays_and_offer_the_backtest(study, visit):
    app = visit("pages/curves.py", study="town", chart="Added to today's")
    assert "AEDs added to today's" in said(app)
    app = visit("pages/curves.py", study="town", chart="Which method to trust")
    assert "arrests of 2019–2020 in all" in said(app)
    assert list(app.main.dataframe[0].value) == [
        "AEDs",
        "Past arrests",
        "Demographic risk",
        "Both together",
        "Best",
    ]


def test_compare_and_curves_say_what_straight_line_plans_cover_on_foot(study, visit):
    def walked(aeds, method=None):
        plan = make_plan(study, Scenario(method=method, aeds=aeds, keep_existing=True, effort="quick"))
        return plan, evaluate(study, plan)

    plan, scores = walked(20)
    save_plan(study, "Twenty", plan)
    on_foot = figures_on_foot(study, plan)
    shown = said(visit("pages/compare.py", study="town"))
    assert (
        f"Twenty against Today's network: {percentage_points(scores.gain.value)} in straight lines" in shown
    )
    assert (
        f"These are straight lines. Twenty against Today's network: {percentage_points(on_foot.gain)} on foot"
        in shown
    )
    app = visit("pages/compare.py", study="town", walk="true")
    assert app.main.dataframe[0].value["test"].tolist() == pytest.approx(
        [100 * on_foot.today, 100 * on_foot.planned]
    )
    assert "These are straight lines" not in said(app)
    assert f"By its own rules, “Twenty” gives {headline(plan_figures(study, plan))}" in said(app)
    aeds, name, *shares = re.search(
        r"With (\d+) AEDs, “(.+)” covers (\S+) that way, and (\S+) on foot",
        said(visit("pages/curves.py", study="town", chart="Added to today's")),
    ).groups()
    _, scores = walked(int(aeds), next(method for method, title in METHODS.items() if title == name))
    assert shares == [percent(scores.test.value), percent(scores.walk_test.value)]
    assert "straight lines" not in said(visit("pages/curves.py", study="town", walk="true"))


def test_ready_to_build_is_one_choice_whose_parts_can_be_changed(study, visit):
    def link(app):
        return {
            name: value[0] if isinstance(value, list) else value for name, value in app.query_params.items()
        }

    asked = Scenario(buildable=True, aeds=10, keep_existing=True, effort="quick")
    app = visit("pages/plan.py", study="town", effort="quick", aeds=10)
    assert "Ready to build:" not in said(app)
    labelled(app.button, "Use Ready to build").click().run()
    assert figures(app)["Headline"] + "." == headline(plan_figures(study, make_plan(study, asked)))
    assert "Ready to build: on foot, at sites that the public can reach and street corners" in said(app)
    assert "by the same rules planned without them" in said(app)

    labelled(app.radio, "Distance is measured").set_value(False).run()
    assert "Ready to build: in straight lines" in said(app) and link(app)["walk"] == "false"
    assert figures(visit("pages/plan.py", **link(app))) == figures(app)
    labelled(app.radio, "Rules").set_value(False).run()
    assert not {"buildable", "walk"} & set(link(app))


@pytest.mark.parametrize("choices", [{"buildable": "true"}, {"test_months": 12, "hours": "true"}])
def test_the_tabs_score_the_latest_months_as_the_headline_does(study, visit, choices):
    app = visit("pages/plan.py", study="town", aeds=15, effort="quick", **choices)
    covered = figures(app)["Covered"]
    app.session_state["detail"] = "Opening hours"
    assert figures(app.run())["This plan: covered by an open AED"] == covered
    app.session_state["detail"] = "Distance"
    assert "For the arrests of 2020" in said(app.run())
