"""The map, by mouse and by keyboard, with WebGL and without."""

import io
import os
import re

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from aed_core.outputs.colours import GAP
from tests.driving import ROOT, drawn_map, map_picture, metric, settle, wait_until

AXE = ROOT / "node_modules" / "axe-core" / "axe.min.js"
NO_WEBGL = """
const real = HTMLCanvasElement.prototype.getContext;
HTMLCanvasElement.prototype.getContext = function (kind, options) {
    return kind.startsWith("webgl") ? null : real.call(this, kind, options);
};"""


def pixels_of(picture, colour):
    wanted = list(bytes.fromhex(colour[1:7]))
    return int(
        (
            np.abs(np.asarray(Image.open(io.BytesIO(picture)).convert("RGB"), int) - wanted).max(axis=2) < 12
        ).sum()
    )


def test_a_click_picks_a_zone_and_excludes_a_site(showroom, tab):
    tab.goto(f"{showroom.url}/risk?study=three")
    expect(tab.get_by_text("2,000 residents")).to_be_visible()
    drawn_map(tab).click()
    expect(tab.get_by_text("900 residents")).to_be_visible()
    tab.goto(f"{showroom.url}/plan?study=three&aeds=3&effort=quick")
    drawn_map(tab).click()
    expect(tab.get_by_text("Middle is in this plan")).to_be_in_viewport()
    tab.get_by_role("button", name="Not there").click()
    expect(metric(tab, "AEDs placed")).to_have_text("2")


def test_the_keyboard_does_what_a_click_does(showroom, tab):
    tab.goto(f"{showroom.url}/plan?study=three&aeds=3&effort=quick")
    drawn_map(tab)
    search = tab.get_by_label("Find a zone, address or postcode")
    search.focus()
    tab.keyboard.press("Tab")
    expect(tab.get_by_role("application")).to_be_focused()
    expect(tab.locator(".aed-tip")).to_contain_text("Middle")
    tab.keyboard.press("Enter")
    expect(tab.get_by_text("Middle is in this plan")).to_be_visible()
    tab.keyboard.press("ArrowRight")
    expect(tab.locator(".aed-tip")).to_be_empty()
    before = tab.locator(".aed-scale").inner_text()
    search.fill("west")
    search.press("Enter")
    expect(tab.get_by_text("West is in this plan")).to_be_visible()
    expect(tab.locator(".aed-scale")).not_to_have_text(before)
    tab.get_by_role("slider", name="AEDs").hover()
    tab.mouse.down()
    track = tab.locator(".aed-track").bounding_box()
    tab.mouse.move(track["x"], track["y"] + 10)
    expect(tab.get_by_text("West is in this plan")).to_be_hidden()  # the preview shows another plan


def test_the_map_fills_a_projector_and_its_legend_switches_layers(showroom, tab):
    tab.set_viewport_size({"width": 1920, "height": 1080})
    tab.goto(f"{showroom.url}/plan?study=town&aeds=5&effort=quick&zone=Centre")
    settle(tab)
    box = drawn_map(tab).bounding_box()
    assert box["height"] >= 0.6 * 1080 and box["y"] + box["height"] <= 1080
    with_gaps = map_picture(tab)
    tab.get_by_role("checkbox", name="No AED in reach").uncheck()
    assert pixels_of(with_gaps, GAP[0]) > 500 and pixels_of(map_picture(tab, unlike=with_gaps), GAP[0]) == 0
    tab.get_by_role("button", name="Full screen").click()
    tab.wait_for_function("document.fullscreenElement?.querySelector('[role=slider]')")


def test_street_tiles_are_asked_for_only_once_switched_on(showroom, tab):
    tile, asked = io.BytesIO(), []
    Image.new("RGB", (256, 256), "black").save(tile, "PNG")

    def answer(route):
        asked.append(route.request.url)
        route.fulfill(
            body=tile.getvalue(), content_type="image/png", headers={"Access-Control-Allow-Origin": "*"}
        )

    tab.route("https://tile.openstreetmap.org/**", answer)  # the test answers; nothing leaves the browser
    tab.goto(f"{showroom.url}/plan?study=three&aeds=3&effort=quick")
    plain = map_picture(tab)
    assert asked == []
    tab.get_by_role("checkbox", name="Street map").click()
    expect(tab.get_by_role("link", name="OpenStreetMap contributors")).to_be_visible()
    wait_until(
        lambda: np.median(Image.open(io.BytesIO(map_picture(tab, plain))).convert("L")) < 128, "the tiles"
    )
    assert asked and all(re.search(r"/\d+/\d+/\d+\.png$", url) for url in asked)
    tab.outside[:] = set(tab.outside) - set(asked)


def test_without_webgl_a_still_picture_says_why_and_follows_the_slider(showroom, tab):
    with tab.add_init_script(NO_WEBGL):
        tab.goto(f"{showroom.url}/plan?study=town&aeds=0&effort=quick&zone=Centre")
    expect(tab.get_by_text("still picture, because this browser has WebGL switched off")).to_be_visible()
    before = map_picture(tab)
    tab.get_by_role("slider", name="AEDs").press("End")
    assert pixels_of(map_picture(tab, unlike=before), GAP[0]) < pixels_of(before, GAP[0]) / 2


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_axe_finds_nothing_serious_in_our_own_parts(showroom, tab, scheme):
    if not AXE.exists() and not os.environ.get("CI"):
        pytest.skip("axe-core is not installed: run npm ci")
    tab.emulate_media(color_scheme=scheme)
    tab.goto(f"{showroom.url}/plan?study=town&aeds=20&effort=quick&zone=Centre")
    settle(tab)
    drawn_map(tab).hover()
    tab.add_script_tag(path=AXE)
    found = tab.evaluate("axe.run('.aed-slider, .aed-headline, .aed-map')")
    assert {"color-contrast", "aria-input-field-name", "button-name"} <= {
        rule["id"] for rule in found["passes"]
    }
    serious = [rule for rule in found["violations"] if rule["impact"] in ("serious", "critical")]
    assert [
        (rule["id"], node["html"], node["failureSummary"]) for rule in serious for node in rule["nodes"]
    ] == []


def test_a_map_that_nobody_has_moved_keeps_its_frame_as_the_window_grows(showroom, tab):
    def open_plan_at(size):
        tab.set_viewport_size(size)
        tab.goto(f"{showroom.url}/?study=town")
        drawn_map(tab)
        tab.get_by_role("link", name="Plan").first.dispatch_event("click")
        tab.get_by_role("application", name="planned AEDs").wait_for()
        settle(tab)
        drawn_map(tab)
        return scale.inner_text(), scale.get_attribute("style")

    large, scale = {"width": 1920, "height": 1080}, tab.locator(".aed-scale")
    text, style = open_plan_at(large)
    assert open_plan_at({"width": 1366, "height": 768}) != (text, style)
    tab.set_viewport_size(large)
    expect(scale).to_have_attribute("style", style)
    expect(scale).to_have_text(text)


def test_what_lies_over_a_map_hides_no_other_part_of_it(showroom, tab):
    def lower_half():
        picture = np.asarray(Image.open(io.BytesIO(map_picture(tab))))
        return picture[len(picture) // 2 :]

    tab.goto(f"{showroom.url}/risk?study=town")
    before, box = lower_half(), drawn_map(tab).bounding_box()
    place = (
        f"left: {box['x'] + 200}px; top: {box['y'] + 60}px; width: 500px; height: {box['height'] / 2 - 70}px"
    )
    tab.evaluate(
        "style => document.body.appendChild(document.createElement('div')).style = style",
        f"position: fixed; z-index: 9999; background: white; will-change: transform; {place}",
    )
    assert np.array_equal(lower_half(), before)


def test_the_wheel_scrolls_the_page_once_the_whole_place_is_shown(showroom, tab):
    tab.goto(f"{showroom.url}/plan?study=town&aeds=20&effort=quick")
    drawn_map(tab).hover()
    scale = tab.locator(".aed-scale").get_attribute("style")
    tab.mouse.wheel(0, 300)
    expect(tab.get_by_role("tab", name="Sites")).to_be_in_viewport()
    assert tab.locator(".aed-scale").get_attribute("style") == scale
