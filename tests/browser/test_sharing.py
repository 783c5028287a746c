"""Saving, comparing and taking away, with names that try to be more than text."""

from playwright.sync_api import expect

from aed_core.storage.saved_plans import saved_plans
from aed_core.storage.stored_studies import save_study
from tests.driving import drawn_map, metric, open_still_tab, settle
from tests.towns import HOSTILE, town

# What HOSTILE would become if it were read as HTML or Markdown.
MARKUP = 'img[src="x"], a[href*="a.invalid"], .katex, code, strong:text-is("b")'


def test_two_plans_are_saved_compared_and_briefed(browser, server, tab, tmp_path):
    save_study(study := town(text=HOSTILE))
    for name, aeds in (("Small", 2), (HOSTILE, 60)):
        tab.goto(f"{server.url}/plan?study=town&aeds={aeds}&effort=quick")
        expect(metric(tab, "New AEDs")).to_have_text(str(aeds))
        settle(tab)
        tab.get_by_role("tab", name="Save and share").click()
        tab.get_by_role("textbox", name="Name of the plan").fill(name)
        tab.get_by_role("button", name="Save plan").click()
        expect(tab.get_by_text("Saved as")).to_be_visible()
        expect(tab.locator(MARKUP)).to_have_count(0)

    assert {saved.name for saved in saved_plans(study)[0]} == {
        "Small",
        HOSTILE,
    }  # another process can read them
    tab.goto(f"{server.url}/compare?study=town")
    verdict = tab.get_by_text("more than chance would explain")
    expect(verdict).to_contain_text(f"{HOSTILE.split(' [')[0]}")
    expect(verdict).to_contain_text("against Small")
    expect(tab.locator(".aed-legend")).to_contain_text(f"Only in {HOSTILE}")
    tab.get_by_text("Briefings and deleting").click()
    settle(tab)  # or the button moves between the mouse's press and its release
    with tab.expect_download() as download:
        tab.get_by_role("button", name="Download the briefing").click()
    download.value.save_as(tmp_path / "briefing.html")
    expect(tab.locator(MARKUP)).to_have_count(0)

    reader = open_still_tab(browser)
    reader.goto((tmp_path / "briefing.html").as_uri())
    expect(reader.get_by_text("Add 2 AEDs to today's 12")).to_be_visible()
    expect(reader.get_by_text(f"{HOSTILE}West").first).to_be_visible()
    expect(reader.locator(MARKUP)).to_have_count(0)
    assert reader.outside == [] and reader.pdf(format="A4").startswith(b"%PDF")
    reader.context.close()


def test_hostile_names_stay_text_on_every_page_and_in_tooltips(showroom, tab):
    tab.goto(f"{showroom.url}/method?study=hostile&effort=quick")
    for page in ("Method", "Plan", "Curves", "Data", "Risk map", "Overview"):
        settle(tab)
        tab.get_by_role("link", name=page).first.click()
        expect(tab).to_have_title(f"{page} · AED Planner")
        settle(tab)
        expect(tab.locator(MARKUP)).to_have_count(0)
    expect(tab.get_by_role("heading", level=1)).to_contain_text("<img src=x onerror=alert(1)> **b**")
    drawn_map(tab).hover()
    expect(tab.locator(".aed-tip")).to_contain_text(HOSTILE)
    expect(tab.locator(MARKUP)).to_have_count(0)
