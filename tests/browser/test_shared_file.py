"""The shared file, opened from disk with the network off."""

import pytest
from playwright.sync_api import expect

from aed_core import Scenario, evaluate, make_plan
from aed_core.outputs.words import percent
from tests.driving import drawn_map, open_still_tab
from tests.for_others import shared_file
from tests.towns import HOSTILE, street_town


@pytest.fixture
def phone(browser):
    tab = open_still_tab(browser, 390, 800, offline=True, has_touch=True)
    tab.on("console", lambda message: message.type == "error" and tab.faults.append(message.text))
    yield tab
    tab.context.close()
    assert tab.outside == [] and tab.faults == []


def test_its_slider_map_and_search_work_offline_on_a_phone(phone, tmp_path):
    study = street_town(text=HOSTILE)
    plans = {aeds: make_plan(study, Scenario(aeds=aeds, effort="quick")) for aeds in (10, 15)}
    (tmp_path / "plan.html").write_text(shared_file(study, plans[10]), encoding="utf-8")
    phone.goto((tmp_path / "plan.html").as_uri())

    def shows(aeds):
        covered = percent(evaluate(study, plans[aeds]).test.value)
        expect(phone.locator('[data-figure="shares"]')).to_contain_text(covered)
        expect(phone.locator("[data-map]")).to_have_attribute("data-aeds", str(aeds))

    shows(10)
    expect(phone.get_by_role("application")).to_be_visible()  # deck.gl has started
    expect(phone.get_by_role("heading", level=1)).to_contain_text(HOSTILE)
    assert phone.evaluate("document.body.scrollWidth <= innerWidth")
    phone.get_by_role("slider").press("ArrowRight")
    shows(15)
    phone.get_by_role("button", name="Back to the chosen plan").click()
    shows(10)

    search, scale = phone.get_by_role("combobox"), phone.locator(".aed-scale").inner_text()
    search.fill("avenue 12")
    search.press("Enter")
    expect(phone.locator(".aed-scale")).not_to_have_text(scale)
    drawn_map(phone)
    search.fill("Atlantis")
    search.press("Enter")
    expect(phone.get_by_text("Nothing here is called 'Atlantis'")).to_be_visible()
