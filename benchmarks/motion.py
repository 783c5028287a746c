"""How a map keeps up with a drag of the slider and with a pan, in frames of a one-dot map of the same size."""

import os
from statistics import mean, median

from playwright.sync_api import Locator, Page, sync_playwright

from aed_core.outputs.scale import BEND, stops
from benchmarks.bare_app import serving_bare_app
from benchmarks.harness import heading, national_study, row, verdict
from tests.driving import CHROMIUM, drawn_map, launch, open_tab, serving, settle

_STEPS, _ROUNDS = 40, 3
_PAN_PIXELS = 8
_FROM_SCRATCH = "plan?question=fresh&method=risk&spread=even&radius=75&effort=quick"
# The pointer is down already. It moves once in each frame, and the next frame starts only when that one is drawn.
_MOVE = """async (target, places) => {
    const times = [], shown = new Set();
    for (const [clientX, clientY] of [...places, places.at(-1)]) {
        const pointer = {clientX, clientY, pointerId: 1, pointerType: 'mouse', buttons: 1, button: -1, isPrimary: true};
        target.dispatchEvent(new PointerEvent('pointermove', {...pointer, bubbles: true}));
        await new Promise(requestAnimationFrame);
        times.push(performance.now());
        shown.add(document.querySelector('[data-map]')?.dataset.aeds);
    }
    return [times.slice(1).map((time, at) => time - times[at]), shown.size];
}"""


def pan(tab: Page, surface: Locator) -> list[float]:
    """Milliseconds for each step, out and back again."""
    box, steps = surface.bounding_box(), []
    assert box is not None
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    for way in (1, -1):
        tab.mouse.move(x, y)
        tab.wait_for_timeout(1_000)
        before = surface.screenshot()
        tab.mouse.down()
        places = [(x + way * _PAN_PIXELS * step, y) for step in range(1, _STEPS + 1)]
        steps += surface.evaluate(_MOVE, places)[0]
        tab.mouse.move(*places[-1])
        tab.mouse.up()
        assert surface.screenshot() != before, "the map did not move"
    return steps


def drag(tab: Page, most: int) -> list[float]:
    """Milliseconds for each step through the last stops before `most`, which are the slowest."""
    slider, track = tab.get_by_role("slider", name="AEDs"), tab.locator(".aed-track")
    box, end = track.bounding_box(), int(slider.get_attribute("aria-valuemax") or 0)
    assert box is not None
    numbers = [number for number in stops(0, most) if number <= most][-_STEPS:]
    places = [(box["x"] + box["width"] * (number / end) ** BEND, box["y"]) for number in numbers]
    slider.hover()
    tab.mouse.down()
    steps, shown = track.evaluate(_MOVE, places)
    assert shown == len(numbers), "the map missed a step"
    tab.mouse.up()
    settle(tab)
    return steps


def main() -> None:
    if CHROMIUM is None:
        print("The motion benchmark is skipped: Chromium is not on PATH.")
        return
    study = national_study()
    with (
        sync_playwright() as playwright,
        serving(os.environ["AED_HOME"]) as server,
        serving_bare_app() as bare,
    ):
        browser = launch(playwright)
        heading(
            f"Steps on {study}",
            "one step of",
            "window",
            "mean ms",
            "slowest ms",
            "bare ms",
            "frames",
            "target",
        )
        for window in ((1366, 768), (1920, 1080)):
            tab, bare_tab = open_tab(browser, *window), open_tab(browser, *window)
            for name, path, most, zooms, target in (
                ("a drag, up to 2,000 AEDs", "plan?effort=quick&aeds=2000", 2_000, 0, 5),
                ("a drag, up to 10,000 AEDs", f"{_FROM_SCRATCH}&aeds=10000", 10_000, 0, 10),
                ("a pan, whole city", "plan?effort=quick", 0, 0, 5),
                ("a pan, among streets", "plan?effort=quick", 0, 4, 5),
            ):
                tab.goto(f"{server.url}/{path}")
                settle(tab)
                tab.wait_for_timeout(
                    5_000 if most != 2_000 else 20_000
                )  # the server warms up after its first page
                for _ in range(zooms):
                    tab.get_by_role("button", name="Zoom in").click()
                size = drawn_map(tab).bounding_box()
                assert size is not None
                bare_tab.goto(f"{bare.url}/?width={size['width']:.0f}&height={size['height']:.0f}")
                steps, frames = [], []
                for _ in range(_ROUNDS):
                    frames += pan(bare_tab, bare_tab.locator("canvas").first)
                    steps += drag(tab, most) if most else pan(tab, drawn_map(tab).locator("canvas"))
                ratio = mean(steps) / median(frames)
                times = (f"{each:.0f}" for each in (mean(steps), max(steps), median(frames)))
                row(
                    name,
                    "{} x {}".format(*window),
                    *times,
                    f"{ratio:.1f}",
                    f"{target}: {verdict(ratio <= target)}",
                )
            tab.context.close()
            bare_tab.context.close()
