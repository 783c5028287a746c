"""Eight browser sessions move their sliders for two minutes, then all wait for the solver. Loopback only."""

import os
import random
import time
from statistics import median

from playwright.sync_api import Page, expect, sync_playwright

from benchmarks.harness import heading, measuring, national_study, row, verdict
from tests.driving import CHROMIUM, launch, metric, open_tab, serving, settle

VISITORS, SECONDS = 8, 120
_METHODS = ("historical", "risk", "hybrid")
_UPLOAD = "only-the-uploader-sees-this.csv"
_PATIENCE = 120_000  # milliseconds; any longer is a hang
_NOTE_WHEN_SOLVED = """() => void new MutationObserver(() => {
    if (document.querySelector('.st-key-status')?.textContent.includes('Solved.')) window.solvedAt ??= Date.now();
}).observe(document.body, {subtree: true, childList: true, characterData: true})"""


def move_sliders(tabs: list[Page]) -> list[float]:
    """Each visitor keeps to a range of their own, so another's plan would show. Returns each round's time."""
    choices, rounds = random.Random(0), []
    aeds = [_first_number(visitor) for visitor in range(len(tabs))]
    deadline = time.monotonic() + SECONDS
    while (started := time.monotonic()) < deadline:
        for visitor, tab in enumerate(tabs):
            home = _first_number(visitor)
            step = choices.choice((-50, 50)) if aeds[visitor] == home else home - aeds[visitor]
            tab.get_by_role("slider", name="Number of AEDs").press("ArrowRight" if step > 0 else "ArrowLeft")
            aeds[visitor] += step
        for tab, number in zip(tabs, aeds, strict=True):
            expect(metric(tab, "AEDs placed")).to_have_text(f"{number:,}", timeout=_PATIENCE)
        rounds.append(time.monotonic() - started)
    return rounds


def order_served(tabs: list[Page]) -> list[int]:
    """Each in turn asks for a plan that nobody has asked for."""
    for visitor, tab in enumerate(tabs):
        box = tab.get_by_role("spinbutton", name="as a number")
        box.fill(str(_first_number(visitor) + 7))
        box.press("Enter")
        expect(metric(tab, "AEDs placed")).to_have_text(f"{_first_number(visitor) + 7:,}", timeout=_PATIENCE)
        tab.get_by_text("Quick preview shown").wait_for()
        tab.evaluate(_NOTE_WHEN_SOLVED)
    times = [tab.wait_for_function("window.solvedAt", polling=1_000, timeout=600_000) for tab in tabs]
    return sorted(range(len(tabs)), key=lambda visitor: times[visitor].json_value())


def main() -> None:
    if CHROMIUM is None:
        print("The crowd benchmark is skipped: Chromium is not on PATH.")
        return
    study = national_study()
    with serving(os.environ["AED_HOME"]) as server, sync_playwright() as playwright:
        browser = launch(playwright)
        uploader, tabs = open_tab(browser), [open_tab(browser) for _ in range(VISITORS)]
        uploader.goto(f"{server.url}/data")
        upload = {"name": _UPLOAD, "mimeType": "text/csv", "buffer": b"lat,lon,date\n1.3,103.8,2020-01-15\n"}
        uploader.locator("input[type=file]").first.set_input_files(upload)  # type: ignore[arg-type]
        expect(uploader.get_by_text(_UPLOAD[:12]).first).to_be_visible(timeout=_PATIENCE)
        for visitor, tab in enumerate(tabs):
            choices = f"method={_METHODS[visitor % 3]}&aeds={_first_number(visitor)}"
            tab.goto(f"{server.url}/plan?question=fresh&{choices}")
            settle(tab)
        with measuring(server.process.pid) as moving:
            rounds = move_sliders(tabs)
        with measuring(server.process.pid) as solving:
            served = order_served(tabs)
        errors = sum(tab.get_by_test_id("stAlertContentError").count() for tab in tabs)
        leaks = 0
        for tab in tabs:
            tab.get_by_role("link", name="Data").click()
            tab.wait_for_selector('[data-testid="stFileUploader"]')
            leaks += tab.get_by_text(_UPLOAD[:12]).count()
        browser.close()

    quarter = len(moving.megabytes) // 4
    peaks = [max(moving.megabytes[at * quarter : (at + 1) * quarter]) for at in range(4)]
    peak = max(moving.peak, solving.peak)
    heading(f"{VISITORS} sessions on {study}, {SECONDS} s", "measure", "result", "target")
    row("slider moves, each answered with the visitor's own plan", len(rounds) * VISITORS, "")
    row(
        "seconds for all to move and be redrawn, median and most",
        f"{median(rounds):.1f}, {max(rounds):.1f}",
        "",
    )
    row("errors shown", errors, verdict(not errors))
    row("sessions that saw another's upload", leaks, verdict(not leaks))
    row(
        "order served, asking in turn",
        " ".join(str(at + 1) for at in served),
        verdict(served == sorted(served)),
    )
    row("seconds until all were solved", f"{solving.seconds:.0f}", "")
    row("peak MB, server and workers", f"{peak:,.0f}", verdict(peak < 4_000))
    row(
        "peak MB in each half-minute",
        " / ".join(f"{mb:,.0f}" for mb in peaks),
        verdict(peaks[3] <= 1.05 * max(peaks[:3])),
    )


def _first_number(visitor: int) -> int:
    return 300 + 200 * visitor
