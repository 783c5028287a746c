"""The Plan page as a visitor uses it."""

import re
from urllib.parse import urlencode

import psutil
from playwright.sync_api import expect

from aed_core import Scenario, evaluate, make_plan
from aed_core.outputs.sentences import percent
from aed_core.storage.stored_studies import save_study
from aed_core.ui.browser import source
from tests.driving import at_rest, drawn_map, metric, open_still_tab, settle, wait_until
from tests.towns import hard_town, town


def test_a_deep_link_then_the_slider_then_the_solver(server, tab):
    study = town(simulated=["arrests"])
    save_study(study)
    tab.goto(f"{server.url}/plan?study=town&question=fresh&method=historical&aeds=20&radius=150")
    expect(metric(tab, "AEDs placed")).to_have_text("20")
    expect(tab.get_by_role("link", name="Risk map")).to_be_visible()
    settle(tab)

    tab.get_by_role("slider", name="Number of AEDs").press("ArrowRight")
    expect(metric(tab, "AEDs placed")).to_have_text("21")
    expect(tab).to_have_url(re.compile("aeds=21"))
    expect(tab.get_by_text("Solved.")).to_be_visible()
    scores = evaluate(study, make_plan(study, Scenario(method="historical", aeds=21, radius=150)))
    expect(metric(tab, "2020 arrests covered")).to_have_text(percent(scores.test.value))

    for page in ("Risk map", "Plan"):
        tab.get_by_role("link", name=page).click()
        expect(tab).to_have_title(f"{page} · AED Planner")
        settle(tab)
        expect(tab.get_by_test_id("stSidebar").get_by_text("150 m", exact=True)).to_be_visible()
    expect(metric(tab, "AEDs placed")).to_have_text("21")
    expect(tab.get_by_text("Deploy")).to_have_count(0)


def test_a_point_on_a_curve_opens_its_plan(showroom, tab):
    tab.goto(f"{showroom.url}/curves?study=arrests-only&effort=quick")
    tab.get_by_label(re.compile(r"^Number of AEDs: 40;.*Solver effort")).click()
    expect(metric(tab, "AEDs placed")).to_have_text("40")
    for _ in range(2):
        tab.go_back()
        expect(tab).to_have_url(re.compile("study=arrests-only"))


def test_a_tab_closed_mid_solve_frees_the_cpu_for_the_next_visitor(browser, server, tab):
    study, question = hard_town()
    save_study(study)
    leaver = open_still_tab(browser)
    leaver.goto(f"{server.url}/plan?study=hard&question=fresh&{urlencode(question)}")
    searching = re.compile("Trying better places|Solving the close calls|Proving that no plan")
    expect(leaver.get_by_text(searching)).to_be_visible()
    solvers = psutil.Process(server.process.pid).children(recursive=True)
    leaver.context.close()
    assert solvers and wait_until(lambda: at_rest(solvers), "the solver to stop", 60)

    tab.goto(f"{server.url}/plan?study=hard&question=fresh&aeds=1")
    expect(tab.get_by_text("Solved.")).to_be_visible()


def test_a_tablet_starts_with_the_settings_folded_and_leaves_them_open_once_opened(showroom, tab):
    tab.set_viewport_size({"width": 820, "height": 1100})
    tab.goto(f"{showroom.url}/plan?study=town&effort=quick&radius=135")
    tab.get_by_test_id("stExpandSidebarButton").click()  # as early as it can be, while the page still loads
    tab.get_by_text("Past arrests", exact=True).first.click()
    expect(tab).to_have_url(re.compile("method=historical"))
    tab.evaluate("delete window.sidebarCollapsed")
    tab.add_script_tag(content=source("sidebar.js"))  # as on a slow line, where it comes after the click
    settle(tab)
    expect(tab.get_by_test_id("stExpandSidebarButton")).to_have_count(0)
    expect(tab.get_by_text("Coverage radius")).to_be_in_viewport()


def test_after_a_change_of_page_the_sites_are_listed_once_scrolled_to(showroom, tab):
    tab.goto(f"{showroom.url}/method?aeds=20&effort=quick&study=town")
    settle(tab)
    tab.get_by_role("link", name="Plan").first.click()
    drawn_map(tab)
    settle(tab)
    table, box = tab.get_by_test_id("stDataFrame"), tab.get_by_role("spinbutton", name="as a number")
    expect(table).to_have_count(0)
    tab.get_by_text("Listing the sites").scroll_into_view_if_needed()
    expect(table.locator("table")).to_have_attribute("aria-rowcount", "21")
    box.fill("5")
    box.press("Enter")
    expect(table.locator("table")).to_have_attribute("aria-rowcount", "6")
    settle(tab)
    table.click(position={"x": 17, "y": 50})
    expect(tab.get_by_role("button", name="Definitely here").first).to_be_in_viewport()
