import gc
import threading
import weakref

import pandas as pd
import pytest

from aed_core import Scenario, evaluate, make_plan
from aed_core.outputs.words import percent
from aed_core.planning import planner
from aed_core.scenario import EFFORTS
from aed_core.storage.saved_plans import save_plan, saved_plans
from aed_core.storage.stored_studies import save_study, study_path
from aed_core.support import cache
from aed_core.ui.choices import QUESTIONS
from aed_core.ui.frame import PAGES
from aed_core.ui.plan import sites
from aed_core.ui.solving import answers, jobs, warming
from tests.driving import wait_until
from tests.pages.reading import figures, parts, send_message
from tests.towns import at, strips, study_of, town, town_tables

SCRIPTS = [script for script, _ in PAGES.values()]
PLAN_TABS = ["Sites", "Who is left out", "Distance", "Opening hours", "The future", "Save and share"]
PARTIAL = {
    "whole": (),
    "arrests only": ("zones", "groups", "ages", "existing"),
    "residents only": ("arrests", "groups", "ages", "existing"),
}
EVERY_OPTION = {"fade": "true", "hours": "true", "years_ahead": 10, "what_if": '["age","65",0.8]'}


def stored(**options):
    study = town(**options)
    save_study(study)
    return study


def words(app):
    return " ".join(
        item.value for kind in ("markdown", "caption", "warning", "info") for item in app.get(kind)
    ).replace("\\", "")


def with_tab(app, key, name):
    app.session_state[key] = name
    app.run()
    assert not app.exception and not app.error
    return app


@pytest.mark.parametrize("script", SCRIPTS)
@pytest.mark.parametrize("without", PARTIAL.values(), ids=PARTIAL)
def test_every_page_opens_on_every_kind_of_study(visit, script, without):
    stored(without=without)
    app = visit(script, effort="quick")
    assert app.title and not app.error and ":orange-badge" not in words(app)


@pytest.mark.parametrize("script", SCRIPTS)
def test_every_page_labels_simulated_arrests(visit, script):
    stored(simulated=["arrests"])
    assert ":orange-badge[:material/science: Simulated arrests]" in words(visit(script, effort="quick"))


def test_a_study_with_only_buildings_says_what_to_add(visit):
    stored(without=("zones", "groups", "ages", "existing", "arrests"))
    assert figures(visit("app.py"))["Candidate sites"] == "400"
    assert "Add arrest records" in visit("pages/plan.py").error[0].value


def test_the_slider_previews_and_the_solver_replaces_it(visit, monkeypatch):
    study, run, previewed = stored(), jobs.SolveQueue._run, threading.Event()
    monkeypatch.setattr(jobs.SolveQueue, "_run", lambda *args: previewed.wait(120) and run(*args))
    app = visit("pages/plan.py", question="fresh", method="risk")
    send_message(app, "aeds_slider", value=30)
    assert app.main.number_input[0].value == 30 and app.get("progress")
    assert not app.main.dataframe and "the downloads hold the quick preview" in words(app)
    previewed.set()
    wait_until(lambda: "Solved" in words(app.run()), "the solver", 120)
    assert len(app.main.dataframe[0].value) == 30
    scores = evaluate(study, make_plan(study, Scenario(method="risk", aeds=30)))
    assert f"It covers {percent(scores.train)} of the modelled demand" in words(app)
    assert figures(app)["Covered"] == percent(scores.test.value)

    # With the problem at hand, the next move of the slider is answered by the solver's plan, in one run.
    monkeypatch.setattr(jobs, "EXPECTED_SECONDS", 120)
    monkeypatch.delattr(answers, "_preview")
    assert "Solved" in words(send_message(app, "aeds_slider", value=31))


def test_the_slider_and_the_number_box_do_not_undo_each_other(visit):
    stored()
    app = visit("pages/plan.py", question="fresh", effort="quick", aeds=10)
    app.main.number_input[0].set_value(10)
    send_message(app, "aeds_slider", value=30)
    assert (app.main.number_input[0].value, figures(app)["AEDs placed"]) == (30, "30")
    app.main.number_input[0].set_value(12).run()
    assert (parts(app.run(), "slider")[0]["value"], figures(app)["AEDs placed"]) == (12, "12")


def test_too_few_aeds_for_the_pins_can_be_put_right_with_the_slider(visit):
    stored()
    app = visit("pages/plan.py", effort="quick", pinned="1,2,3", aeds=2)
    assert "pinned" in app.error[0].value and parts(app, "slider")[0]["stops"][0] == 3
    assert figures(send_message(app, "aeds_slider", value=3))["New AEDs"] == "3"


def test_a_browser_that_missed_a_run_starts_each_control_at_its_value(visit):
    stored()
    link = {"method": "historical", "hours": "true", "seed": 7, "excluded_zones": '"East"'}
    app = visit("pages/plan.py", effort="quick", **link)
    method, effort = app.radio(key="method"), app.selectbox(key="effort")
    defaults = [widget.options[widget.proto.default] for widget in (method, effort)]
    assert defaults == ["Past arrests", EFFORTS["quick"]]
    assert app.toggle(key="hours").proto.default and app.number_input(key="seed").proto.default == 7
    assert len(app.multiselect(key="excluded_zones").proto.default) == 1


@pytest.mark.parametrize("question", QUESTIONS)
@pytest.mark.parametrize("options", [{}, EVERY_OPTION], ids=["plain", "every option"])
def test_every_question_with_every_tab(visit, question, options):
    stored()
    app = visit("pages/plan.py", question=question, effort="quick", **options)
    assert [warning for warning in app.warning if "as sensitive as" not in warning.value] == []
    for tab in PLAN_TABS:
        assert "cardiac arrests a year" in figures(with_tab(app, "detail", tab))["Headline"]


@pytest.mark.parametrize("without", PARTIAL.values(), ids=PARTIAL)
@pytest.mark.parametrize("aeds", [0, 10])
def test_every_tab_on_every_kind_of_study(visit, without, aeds):
    stored(without=without)
    app = visit("pages/plan.py", effort="quick", question="fresh", aeds=aeds)
    for tab in PLAN_TABS:
        assert figures(with_tab(app, "detail", tab))["AEDs placed"] == str(aeds)


def test_choices_follow_the_visitor_and_the_link_restores_them(visit):
    stored()
    app = visit("pages/plan.py", effort="quick")
    app.radio(key="method").set_value("historical").run()
    app.slider(key="radius").set_value(150).run()
    app.select_slider(key="years").set_value((2019, 2019)).run()
    app.multiselect(key="excluded_zones").select("East").run()
    before = figures(app)
    app.switch_page("pages/risk.py").run()
    assert app.sidebar.slider[0].value == 150
    assert figures(app.switch_page("pages/plan.py").run()) == before
    link = {name: value[0] if isinstance(value, list) else value for name, value in app.query_params.items()}
    assert link["years"] == "2019,2019" and figures(visit("pages/plan.py", **link)) == before


@pytest.mark.parametrize(
    "nonsense",
    [
        {"aeds": "-4"},
        {"aeds": "1e999"},
        {"radius": "wide"},
        {"method": "<b>"},
        {"years": "1800-1801"},
        {"pinned": "99999"},
        {"pinned": "[" * 5_000},
        {"question": "why"},
        {"what_if": '["zone","Atlantis",2]'},
        {"what_if": '["group","Alpha",0],["group","Beta",0]'},
        {"years": "2018-2020", "test_year": "2019"},
    ],
)
def test_nonsense_in_the_url_is_named_and_left_out(visit, nonsense):
    stored()
    app = visit("pages/plan.py", effort="quick", **nonsense)
    assert len(app.warning) == 1 and not app.error and "New AEDs" in figures(app)


@pytest.mark.parametrize("name", ["nowhere", "../town", "damaged"])
def test_a_study_that_will_not_open_gives_way_to_the_demo(visit, name):
    stored()
    study_path("damaged").write_bytes(b"not a zip")
    app = visit("pages/method.py", study=name)
    assert "The demo is shown instead" in words(app) and app.sidebar.selectbox[0].value == "demo"


def test_switching_or_replacing_a_study_leaves_nothing_stale(visit):
    stored(name="small", buildings=20, without=("zones", "groups", "ages", "existing"))
    stored()
    app = visit("pages/plan.py", study="town", effort="quick", pinned=399, aeds=10, method="risk", age="true")
    before = figures(app)
    stored(seed=5)
    assert figures(app.run()) != before and "data has changed" in words(app)
    app.sidebar.selectbox[0].select("small").run()
    assert (
        not app.exception
        and not app.error
        and next(radio for radio in app.radio if radio.label == "Method").value == "historical"
    )


def test_a_refused_site_is_swapped_for_its_stand_in(visit):
    stored()
    app = visit("pages/plan.py", effort="quick", aeds=10)
    refused = app.main.dataframe[0].value["address"][0]
    app.text_input(key="site_search").set_value(refused).run()
    next(button for button in app.button if button.label == "Use instead").click().run()
    sites = app.main.dataframe[0].value
    assert refused not in sites["address"].tolist() and sites["pinned"].tolist() == ["yes"] + ["no"] * 9


def test_one_switch_restores_the_papers_method(visit):
    study = stored()
    app = visit("pages/plan.py", effort="quick", question="fresh", aeds=10, age="true")
    app.toggle(key="paper").set_value(True).run()
    paper = Scenario(
        method="risk", aeds=10, effort="quick", zone_weight="per-resident", spread="even", samples=100_000
    )
    assert app.main.dataframe[0].value["address"].tolist() == make_plan(study, paper).sites["label"].tolist()


def test_curves_and_their_refinement(visit):
    stored(buildings=30, without=("zones", "groups", "ages"))
    app = visit("pages/curves.py", chart="Methods compared")
    assert "drawn at quick effort" in words(app)
    assert visit("pages/curves.py", chart="Arrest records").main.dataframe[0].value["All cases"].sum() == 600
    app.toggle(key="refine").set_value(True).run()
    assert wait_until(lambda: "drawn at standard effort." in words(app.run()), "the refinement", 180)


def test_compare_says_when_the_study_has_changed(visit):
    study = stored()
    for name, aeds in (("Small", 1), ("Large", 60)):
        save_plan(study, name, make_plan(study, Scenario(aeds=aeds, keep_existing=True, effort="quick")))
    app = visit("pages/compare.py", study="town")
    assert app.main.dataframe[0].value["aeds"].tolist() == [12, 13, 72]
    assert "Large against Small" in words(app) and "more than chance" in words(app) and not app.warning
    stored(seed=3)
    assert "The study has changed since **Small**" in words(visit("pages/compare.py"))


def test_read_only_mode_offers_no_way_to_change_anything(visit, monkeypatch):
    study = stored()
    save_plan(study, "Kept", make_plan(study, Scenario(aeds=1, effort="quick")))

    def offers():
        apps = [
            visit("app.py", study="demo"),
            visit("pages/compare.py"),
            visit("pages/plan.py", effort="quick"),
        ]
        with_tab(apps[-1], "detail", "Save and share")
        return {button.label.split()[0] for app in apps for button in app.button} & {"Get", "Delete", "Save"}

    assert offers() == {"Get", "Delete", "Save"}
    monkeypatch.setenv("AED_READ_ONLY", "1")
    assert offers() == set() and len(saved_plans(study)[0]) == 1


def test_a_target_that_today_reaches_says_so(visit):
    stored()
    said = words(visit("pages/plan.py", question="target", target=1, effort="quick"))
    assert "No new AED is needed" in said and "within noise" not in said


def test_exact_effort_is_not_offered_without_a_time_limit(visit):
    stored()
    for effort, first in (("standard", "None"), ("exact", "5 seconds")):
        assert visit("pages/risk.py", effort=effort).selectbox(key="time_limit").options[0] == first


def test_no_loss_to_closed_doors_is_claimed_where_there_is_none(visit):
    stored()
    app = visit("pages/plan.py", effort="quick", question="fresh", aeds=0)
    remarks = {m.label: m.proto.delta_description for m in with_tab(app, "detail", "Opening hours").metric}
    assert remarks["Today: covered by an open AED"] and not remarks["This plan: covered by an open AED"]


def test_compare_names_a_plan_that_is_only_a_preview(visit):
    study = stored()
    save_plan(study, "Draft", make_plan(study, Scenario(aeds=5, effort="quick")))
    assert "solver may improve on: **Draft**" in words(visit("pages/compare.py"))


@pytest.mark.parametrize(("hours", "charts"), [("24/7", 1), ("Mo-Fr 09:00-17:00", 3)])
def test_the_week_is_charted_only_if_its_hours_differ(visit, hours, charts):
    tables = town_tables()
    save_study(
        study_of(**tables | {part: tables[part].assign(hours=hours) for part in ("existing", "buildings")})
    )
    app = with_tab(visit("pages/plan.py", effort="quick", aeds=5), "detail", "Opening hours")
    assert len(app.get("vega_lite_chart")) == charts  # one is the assumed profile of arrests
    assert ("the same in every hour" in words(app)) == (charts == 1)


def test_a_site_with_no_address_is_listed_by_a_place_that_the_search_finds(visit):
    tables = town_tables()
    save_study(study_of(**tables | {"buildings": tables["buildings"].assign(label="", postcode="")}))
    app = visit("pages/plan.py", effort="quick", aeds=5)
    listed = app.main.dataframe[0].value
    assert "kind" not in listed
    assert "is in this plan" in words(app.text_input(key="site_search").set_value(listed["address"][0]).run())


def test_a_long_visit_does_not_keep_every_plan_that_it_listed(visit, monkeypatch):
    monkeypatch.setattr(cache, "_CACHE", cache.Cache(cache.BUDGET_BYTES))
    listed, site_table = weakref.WeakSet(), sites._site_table
    monkeypatch.setattr(sites, "_site_table", lambda study, plan: listed.add(plan) or site_table(study, plan))
    stored()
    app = visit("pages/plan.py", effort="quick", question="fresh", aeds=1)
    for aeds in range(2, 10):
        assert len(send_message(app, "aeds_slider", value=aeds).main.dataframe[0].value) == aeds
    assert len(listed) == 9
    cache._CACHE = cache.Cache(cache.BUDGET_BYTES)  # only the cache may hold them, since it has a budget
    gc.collect()
    assert len(listed) <= 2


def test_after_the_warm_up_the_plan_page_needs_no_new_plan(visit, monkeypatch):
    warming.prepare_plan_page(stored(seed=5))
    monkeypatch.delattr(planner, "_placed_and_kept")
    assert figures(visit("pages/plan.py", effort="quick", buildable="true", aeds=5))["New AEDs"]


def link_of(app):
    return {name: value[0] if isinstance(value, list) else value for name, value in app.query_params.items()}


@pytest.mark.parametrize(
    ("script", "link"), [("app.py", {}), ("app.py", {"study": "town"}), ("pages/plan.py", {})]
)
def test_a_fresh_visit_reaches_plan_at_ready_to_build_with_a_number_that_suits_the_place(visit, script, link):
    save_study(study_of("county", **town_tables() | {"zones": strips([100_000, 100_000, 60_000])}))
    stored()
    app = visit(script, **link).switch_page("pages/plan.py").run()
    assert link_of(app) == {"study": "town", "buildable": "true", "aeds": "5"}
    assert link_of(app.sidebar.selectbox[0].select("county").run())["aeds"] == "50"
    assert link_of(labelled(app.selectbox, "Question").set_value("move").run())["aeds"] == "0"
    assert link_of(labelled(app.selectbox, "Question").set_value("add").run())["aeds"] == "50"
    send_message(app, "aeds_slider", value=7)
    assert link_of(app.sidebar.selectbox[0].select("town").run())["aeds"] == "7"


def labelled(widgets, label):
    return next(widget for widget in widgets if widget.label == label)


def test_a_link_to_plan_that_names_only_its_study_means_the_papers_rules(visit):
    stored()
    app = visit("pages/plan.py", study="town")
    assert link_of(app) == {"study": "town"} and figures(app)["New AEDs"] == "20"


def test_only_the_demo_and_singapore_are_offered_singapore(visit):
    stored()
    for study, is_offered in (("town", False), ("demo", True)):
        assert (
            "Get Singapore 2020" in [button.label for button in visit("app.py", study=study).button]
        ) == is_offered


def test_with_more_pins_than_aeds_a_pin_can_still_be_removed(visit):
    stored()
    app = visit("pages/plan.py", effort="quick", pinned="1,2,3", aeds=2)
    assert "pinned" in app.error[0].value
    labelled(app.multiselect, "Pinned sites").unselect(2).run()
    assert not app.error and figures(app)["New AEDs"] == "2"


def test_the_page_says_why_the_solved_figure_is_below_the_previews(visit):
    """Greedy takes the middle site and then an outer one. The two outer sites cover more, and the test misses them."""
    sites = at([(0, 0), (150, 0), (300, 0)], kind="transport")
    trained = at([(-50, 0)] * 3 + [(75, 0)] * 4 + [(225, 0)] * 4 + [(350, 0)] * 3, year=2019)
    save_study(study_of(sites=sites, arrests=pd.concat([trained, at([(150, 50)] * 12, year=2020)])))
    app = visit("pages/plan.py", question="fresh", method="historical", aeds=2)
    wait_until(lambda: "Solved" in words(app.run()), "the solver", 120)
    assert figures(app)["Covered"] == "0.0%" and "The preview's 12 was luck" in words(app)


def test_a_number_that_the_visitor_chose_stays_even_if_it_is_the_suggested_one(visit):
    stored()
    app = visit("pages/plan.py", study="town", aeds=5, effort="quick")
    assert link_of(labelled(app.selectbox, "Question").set_value("move").run())["aeds"] == "5"


def test_the_overview_keeps_the_papers_rules_in_its_address(visit):
    stored()
    link = link_of(visit("pages/plan.py", study="town").switch_page("app.py").run())
    assert visit("app.py", **link).session_state["choices"] == {"study": "town", "buildable": False}


def test_a_point_of_a_curve_gives_back_the_visitors_settings_with_their_pins_old_and_new(visit):
    stored()
    own = {"study": "town", "method": "risk", "pinned": (1, 2), "aeds": 9}
    point = {"study": "town", "method": "historical", "effort": "quick", "question": "fresh", "aeds": 40}
    app = visit("pages/plan.py", **point, pinned=7)
    app.session_state["opened_point"] = (own, point)
    labelled(app.run().button, "Back to my own settings").click().run()
    assert app.session_state["choices"] == own | {"pinned": (1, 2, 7)}
    app = visit("pages/plan.py", **point)
    assert "effort" not in link_of(labelled(app.button, "Solve it").click().run())


def test_a_town_with_no_list_of_aeds_can_spend_a_budget_and_is_told_that_nothing_can_move(visit):
    stored(without=["existing"])
    app = visit("pages/plan.py", question="spend", money=9_000, aed_cost=1_500, effort="quick")
    assert (figures(app)["New + moved AEDs"], figures(app)["Cost"]) == ("6 + 0", "9,000")
    assert "cannot answer “What if we move some?”" in words(
        visit("pages/plan.py", question="move", effort="quick")
    )
