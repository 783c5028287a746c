"""The slider: what follows it in the browser, and what happens when it comes to rest."""

import io
import re

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from aed_core import Scenario, evaluate, make_plan
from aed_core.outputs.quotes import headline_parts
from aed_core.outputs.words import percent
from aed_core.planning.scoring import plan_figures
from tests.browser.showroom import showroom_studies
from tests.driving import drawn_map, map_picture, metric, settle, wait_until

CASES = {
    "aeds=20&pinned=4&fade=true&hours=true": {
        "pinned": (4,),
        "fade": True,
        "hours": True,
        "keep_existing": True,
    },
    "question=target&target=50&keep_existing=false": {},
}


@pytest.mark.parametrize("link", CASES)
def test_a_drag_shows_the_quick_plan_with_no_word_to_the_server(showroom, tab, link):
    study, said = showroom_studies()["town"], []
    tab.on("websocket", lambda socket: socket.on("framesent", said.append))
    tab.goto(f"{showroom.url}/plan?study=town&effort=quick&{link}")
    settle(tab)
    pictures, slider = {map_picture(tab)}, tab.get_by_role("slider", name="AEDs")
    track, markers = tab.locator(".aed-track").bounding_box(), set()
    slider.hover()
    tab.mouse.down()
    said.clear()
    for along in (0.2, 0.7, 0.9):
        tab.mouse.move(track["x"] + along * track["width"], track["y"] + 10)
        value = int(slider.get_attribute("aria-valuenow"))
        asked = {"target" if "target" in link else "aeds": value}
        plan = make_plan(study, Scenario(effort="quick", **CASES[link], **asked))
        scores = evaluate(study, plan)
        expect(tab.locator('[data-figure="aeds"]')).to_have_text(str(plan.bought))
        expect(tab.locator('[data-figure="shares"]')).to_contain_text(percent(scores.test.value))
        expect(tab.locator(".aed-lead p")).to_have_text(" ".join(headline_parts(plan_figures(study, plan))))
        expect(tab.locator("[data-map]")).to_have_attribute("data-aeds", str(plan.bought))
        pictures.add(drawn_map(tab).screenshot())
        markers.add(tab.locator(".aed-curve circle").get_attribute("transform"))
    expect(tab.get_by_text("Quick plan.", exact=True)).to_be_hidden()  # its proof is about another number
    assert (len(pictures), len(markers), said) == (4, 3, [])
    tab.mouse.up()
    expect(tab).to_have_url(re.compile(rf"{next(iter(asked))}={value}\b"))
    expect(tab.get_by_text("Quick plan.", exact=True)).to_be_visible()
    expect(tab.locator('[data-figure="shares"]')).to_contain_text(percent(scores.test.value))


def test_the_view_stays_put_and_back_undoes_a_move(showroom, tab):
    tab.goto(f"{showroom.url}/plan?aeds=20&effort=quick&question=fresh&study=town")
    settle(tab)
    framed = map_picture(tab)
    drawn_map(tab).hover()
    tab.mouse.wheel(0, -300)
    zoomed = map_picture(tab, unlike=framed)
    slider, box = tab.get_by_role("slider", name="AEDs"), tab.get_by_role("spinbutton", name="as a number")
    slider.press("ArrowRight")
    for aeds, then in (("21", tab.go_back), ("20", tab.go_forward), ("21", lambda: box.fill("20"))):
        expect(box).to_have_value(aeds)
        expect(metric(tab, "AEDs placed")).to_have_text(aeds)
        expect(slider).to_have_attribute("aria-valuenow", aeds)
        settle(tab)
        then()
    box.press("Enter")
    expect(slider).to_have_attribute("aria-valuenow", "20")
    drawn_map(tab).hover()  # as before: a map that is pointed at paints its margins too
    assert wait_until(lambda: map_picture(tab) == zoomed, "the same view as before")


def test_play_runs_from_no_aeds_up_to_the_number_chosen(showroom, tab):
    tab.goto(f"{showroom.url}/plan?aeds=30&effort=quick&study=town")
    settle(tab)
    drawn_map(tab)
    tab.evaluate("""() => {
        const figure = document.querySelector('[data-figure="aeds"]');
        window.counted = [];
        new MutationObserver(() => counted.push(+figure.textContent)).observe(figure, {childList: true});
        let now = performance.now();  // twenty frames to a roll-out, on any machine
        performance.now = () => now;
        (function tick() { now += 400; requestAnimationFrame(tick); })();
    }""")
    tab.get_by_role("button", name="Play the roll-out").click()
    tab.wait_for_function("counted.length > 1 && counted.at(-1) === 30")
    expect(tab.get_by_role("button", name="Play the roll-out")).to_be_visible()
    counted = tab.evaluate("counted")
    assert counted == sorted(counted) and counted[0] < counted[-1] == 30
    expect(tab.get_by_text("Quick plan.", exact=True)).to_be_visible()


def played_for(tab, milliseconds):
    """With the page's clock held, so that no machine is too slow or too quick to catch the roll-out half-way."""
    tab.evaluate("window.heldAt ??= performance.now(); performance.now = () => heldAt")
    tab.get_by_role("button", name="Play the roll-out").click()
    tab.evaluate("later => { heldAt += later }", milliseconds)


def test_play_goes_on_from_a_pause_to_the_number_first_chosen(showroom, tab):
    tab.goto(f"{showroom.url}/plan?aeds=36&effort=quick&study=town")
    settle(tab)
    box, slider = tab.get_by_role("spinbutton", name="as a number"), tab.get_by_role("slider", name="AEDs")
    played_for(tab, 4_000)  # half of the time, and so of the track, which is a quarter of the number
    expect(slider).to_have_attribute("aria-valuenow", "9")
    tab.get_by_role("button", name="Pause the roll-out").click()
    expect(box).to_have_value("9")
    played_for(tab, 4_000)
    expect(box).to_have_value("36")


def test_another_setting_stops_the_play_and_keeps_the_number(showroom, tab):
    tab.goto(f"{showroom.url}/plan?aeds=36&effort=quick&study=town")
    settle(tab)
    played_for(tab, 4_000)
    expect(tab.locator('[data-figure="aeds"]')).to_have_text("9")
    expect(tab.get_by_text("may be private homes")).to_be_hidden()  # it counts another plan's sites
    tab.get_by_text("Past arrests", exact=True).click()
    expect(tab.get_by_role("button", name="Play the roll-out")).to_be_visible()
    expect(tab.get_by_role("slider", name="AEDs")).to_have_attribute("aria-valuenow", "36")
    expect(tab.locator('[data-figure="aeds"]')).to_have_text("36")


def test_the_map_can_be_moved_during_a_preview_and_shows_the_same_after_it(showroom, tab):
    tab.goto(f"{showroom.url}/plan?aeds=20&effort=quick&question=fresh&study=town")
    settle(tab)
    before, slider = map_picture(tab), tab.get_by_role("slider", name="AEDs")
    in_front, track = tab.locator(".aed-surface > canvas"), tab.locator(".aed-track").bounding_box()
    slider.hover()
    tab.mouse.down()
    tab.mouse.move(track["x"] + 0.9 * track["width"], track["y"] + 10)
    expect(in_front).to_be_visible()
    previewed = drawn_map(tab).screenshot()
    tab.mouse.up()
    expect(in_front).to_have_count(0)
    assert share_unlike(previewed, map_picture(tab)) < 0.001 < share_unlike(previewed, before)
    slider.hover()
    tab.mouse.down()
    tab.mouse.move(track["x"] + 0.5 * track["width"], track["y"] + 10)
    expect(in_front).to_be_visible()
    tab.get_by_role("application").press("ArrowLeft")
    expect(in_front).to_have_count(0)


def share_unlike(*pictures):
    one, other = (np.asarray(Image.open(io.BytesIO(picture)), int) for picture in pictures)
    return (abs(one - other).max(axis=2) > 8).mean()
