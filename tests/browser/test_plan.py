"""The Plan page as a visitor uses it."""

import re
from urllib.parse import urlencode

import psutil
import pytest
from playwright.sync_api import expect

from aed_core import Scenario, evaluate, make_plan
from aed_core.outputs.words import percent
from aed_core.storage.stored_studies import save_study
from aed_core.ui.browser import source
from tests.driving import at_rest, drawn_map, metric, open_still_tab, settle, wait_until, words_in_view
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
    expect(tab.locator('[data-figure="shares"]')).to_contain_text(percent(scores.test.value))

    for page in ("Risk map", "Plan"):
        tab.get_by_role("link", name=page).click()
        expect(tab).to_have_title(f"{page} · AED Planner")
        settle(tab)
        expect(tab.get_by_test_id("stSidebar").get_by_text("150 m", exact=True)).to_be_visible()
    expect(metric(tab, "AEDs placed")).to_have_text("21")
    expect(tab.get_by_text("Deploy")).to_have_count(0)


def click_point(tab, series, aeds):
    """Returns the share that its tooltip gives."""
    point = tab.get_by_label(re.compile(rf"Curve: {series}; AEDs: {aeds};.*Solver effort"))
    share = re.search(r"Covered: (\S+%)", point.get_attribute("aria-label"))[1]
    point.dispatch_event("click")  # other curves' points may lie over it
    return share


@pytest.mark.parametrize("rules", ["radius=150", "buildable=true"])
def test_a_point_opens_a_plan_with_its_figure_and_the_curves_come_back_as_they_were(showroom, tab, rules):
    tab.goto(f"{showroom.url}/curves?study=town&pinned=3&{rules}")
    settle(tab)  # the browser drops a click on tabs that are still being laid out
    tab.get_by_role("tab", name="Methods compared").click()
    expect(tab).to_have_url(re.compile("chart=Methods"))
    settle(tab)
    points = tab.get_by_label(re.compile("Solver effort: "))
    expect(points.first).to_have_attribute("aria-label", re.compile("Past arrests"))
    address, before = tab.url, points.evaluate_all("points => points.map((point) => point.ariaLabel)")
    for series, come_back in (
        ("Risk as in the paper", tab.get_by_role("link", name="Curves").click),
        ("Past arrests", tab.go_back),
    ):
        share = click_point(tab, series, 40)
        expect(tab.locator('[data-figure="shares"]')).to_contain_text(f"to {share} of")
        settle(tab)
        come_back()
        expect(points).to_have_count(len(before))
        expect(tab).to_have_url(address)
        settle(tab)
        assert points.evaluate_all("points => points.map((point) => point.ariaLabel)") == before


def test_the_first_screen_is_short_and_holds_what_a_newcomer_needs(showroom, tab):
    tab.goto(f"{showroom.url}/?study=town")
    tab.get_by_role("link", name="Plan where the next AEDs go").click()
    expect(tab.get_by_text("Solved.")).to_be_in_viewport()
    settle(tab)
    drawn_map(tab)
    assert "buildable=true" in tab.url and "aeds=5" in tab.url
    for words in ("AED Planner", "cardiac arrests a year", "Both together", "Learn from the years"):
        expect(tab.get_by_text(words).first).to_be_in_viewport()
    expect(tab.get_by_role("slider", name="New AEDs")).to_be_in_viewport()
    assert 80 < len(words_in_view(tab)) <= 170


def test_a_folded_sidebar_has_no_tab_stops(showroom, tab):
    tab.set_viewport_size({"width": 820, "height": 1100})
    tab.goto(f"{showroom.url}/plan?study=town&effort=quick")
    expect(tab.get_by_test_id("stExpandSidebarButton")).to_be_visible()
    settle(tab)
    for _ in range(20):
        tab.keyboard.press("Tab")
        assert not tab.evaluate("""document.activeElement.closest('[data-testid="stSidebar"]')""")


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
