"""The waits for a solved plan, each beside the last release in the same run.

`python -m benchmarks.waits --short` takes 13 to 18 minutes. Name parts to run only those.
"""

import argparse
import time
from collections.abc import Callable, Sequence
from contextlib import closing
from statistics import median
from typing import Any, NamedTuple
from urllib.parse import urlencode

from playwright.sync_api import Browser, Page, sync_playwright

from benchmarks import crowd
from benchmarks.bare_app import serving_bare_app
from benchmarks.dashboard import ANY_MAP, OUR_MAP, drawn_at, timed_start
from benchmarks.harness import SHARED_DATA, heading, machine, row, scratch_home, verdict
from benchmarks.instances import RADIUS, national
from benchmarks.timed_plans import (
    FIRST_AEDS,
    Timed,
    build_singapore,
    product_folder,
    timed_plans,
    timed_solve,
)
from benchmarks.versions import RELEASE, Version, release_and_today
from tests.driving import CHROMIUM, launch, open_tab


class Extent(NamedTuple):
    aeds: tuple[int, ...]
    crowd_seconds: float
    starts: int


FULL = Extent(aeds=(100, 250, 500, 1_000, 1_500, 2_000), crowd_seconds=600, starts=5)
SHORT = Extent(aeds=(100, 700, 2_000), crowd_seconds=75, starts=3)
PARTS = ("solver", "questions", "browser", "crowd", "start", "scale")

_PLACING: dict[str, dict[str, Any]] = {
    "adding": {"keep_existing": True},
    "from scratch": {},
    "adding, on foot": {"keep_existing": True, "walk": True},
    "from scratch, on foot": {"walk": True},
}
_COSTS = {"aed_cost": 2_000, "move_cost": 300}
_QUESTIONS: dict[str, dict[str, Any]] = {
    "move 200": {"aeds": 0, "move": 200},
    "move 1,000 and add 500": {"aeds": 500, "move": 1_000},
    "spend 200,000": {"money": 2e5, **_COSTS},
    "spend 2,000,000": {"money": 2e6, **_COSTS},
    "the fewest for 90%, keeping today's": {"target": 90, "keep_existing": True},
    "the fewest for 80%": {"target": 80},
    "match today's network": {"match_today": True},
}
_MOST_GAP, _MOST_SHORTFALL = 0.0025, 0.0005
_PATIENCE_MS = 300_000

# The address changes as the server's run starts, so until that run ends the old plan's "Solved." does not count.
_IS_SOLVED = """(aeds) => new URLSearchParams(location.search).get("aeds") === String(aeds)
    && document.querySelector('[data-test-script-state="notRunning"]')
    && !document.querySelector(".previewing")
    && document.querySelector(".st-key-status")?.textContent.includes("Solved.")"""


def solver_part(versions: Sequence[Version], study: str, extent: Extent) -> None:
    cases = {
        f"{name}, {aeds:,}": {**choices, "aeds": aeds}
        for name, choices in _PLACING.items()
        for aeds in extent.aeds
    }
    before, after = _compare_plans("The solver's part, with the instance at hand", versions, study, cases)
    _summary_row("median", median, before, after, 1 / 4)
    widest = max(plan.gap for plan in after)
    row("widest gap", "", "", "", "", f"{widest:.2%}", f"0.25%: {verdict(widest <= _MOST_GAP)}")


def other_questions(versions: Sequence[Version], study: str) -> None:
    before, after = _compare_plans("Moves, money and targets", versions, study, _QUESTIONS)
    _summary_row("median", median, before, after, 1 / 3)
    _summary_row("slowest", max, before, after, 1 / 3)


def _summary_row(
    name: str, summary: Callable[[list[float]], float], before: list[Timed], after: list[Timed], target: float
) -> None:
    old, new = (summary([plan.seconds for plan in plans]) for plans in (before, after))
    row(name, *_times(old, new), "", "", f"ratio {target:.2f}: {verdict(new <= target * old)}")


def _compare_plans(
    title: str, versions: Sequence[Version], study: str, cases: dict[str, dict[str, Any]]
) -> tuple[list[Timed], list[Timed]]:
    before, after = (version.call(timed_plans, study, list(cases.values())) for version in versions)
    heading(title, "case", "release s", "today s", "ratio", "sites", "gap", "short of the release by")
    for name, old, new in zip(cases, before, after, strict=True):
        shortfall = 1 - new.covered / old.covered
        quality = f"{shortfall:.3%}: {verdict(shortfall <= _MOST_SHORTFALL)}"
        sites, gaps = f"{old.sites:,} / {new.sites:,}", f"{old.gap:.2%} / {new.gap:.2%}"
        row(name, *_times(old.seconds, new.seconds), sites, gaps, quality)
    return before, after


def in_the_browser(browser: Browser, versions: Sequence[Version], study: str, extent: Extent) -> None:
    before, after = (_browser_waits(browser, version, study, extent) for version in versions)
    heading(
        'From letting go of the slider to the last frame of "Solved."',
        "case",
        "release s",
        "today s",
        "ratio",
        "target",
    )
    for (name, old), new in zip(before.items(), after.values(), strict=True):
        row(name, *_times(old, new), "")
    _ratio_row("median", median(before.values()), median(after.values()), 1 / 3)
    _ratio_row("slowest", max(before.values()), max(after.values()), 1 / 4)


def _browser_waits(browser: Browser, version: Version, study: str, extent: Extent) -> dict[str, float]:
    waits = {}
    with version.serving() as server, closing((tab := open_tab(browser)).context):
        for name, choices in _PLACING.items():
            link = {
                "study": study,
                "question": "add" if "keep_existing" in choices else "fresh",
                "aeds": FIRST_AEDS,
            }
            tab.goto(f"{server.url}/plan?{urlencode(link | ({'walk': 'true'} if 'walk' in choices else {}))}")
            _solved_at(tab, FIRST_AEDS)
            for wanted in extent.aeds:
                aeds = _drag_to(tab, wanted)
                released = time.time()
                tab.mouse.up()
                waits[f"{name}, {aeds:,}"] = _solved_at(tab, aeds) - released
    return waits


def _drag_to(tab: Page, wanted: int) -> int:
    """Hold the handle at the first stop with this many AEDs or more, and return that stop."""
    handle, track = (
        tab.get_by_role("slider").and_(tab.locator(".aed-handle")),
        tab.locator(".aed-track").bounding_box(),
    )
    assert track is not None
    low, high, height = track["x"], track["x"] + track["width"], track["y"] + track["height"] / 2

    def value_at(across: float) -> int:
        tab.mouse.move(across, height)
        return int(handle.get_attribute("aria-valuenow") or 0)

    tab.mouse.move((low + high) / 2, height)
    tab.mouse.down()
    while high - low > 2:
        middle = (low + high) / 2
        low, high = (low, middle) if value_at(middle) >= wanted else (middle, high)
    aeds = value_at(high)
    tab.wait_for_timeout(300)  # the hand rests, and the map catches up
    return aeds


def _solved_at(tab: Page, aeds: int) -> float:
    tab.wait_for_function(_IS_SOLVED, arg=aeds, polling=20, timeout=_PATIENCE_MS)
    return drawn_at(tab, OUR_MAP)


def with_a_crowd(versions: Sequence[Version], extent: Extent) -> None:
    visits = []
    for version in versions:
        with version.serving() as server:
            visits.append(crowd.visit(server, extent.crowd_seconds))
    old, new = visits
    heading(
        f"{crowd.VISITORS} visitors for {extent.crowd_seconds} s", "measure", "release", "today", "target"
    )
    shares = (
        f"{visit.total('solved')} of {visit.asked} ({visit.total('solved') / visit.asked:.0%})"
        for visit in visits
    )
    row(
        "solved before the visitor moved on",
        *shares,
        f"half: {verdict(2 * new.total('solved') >= new.asked)}",
    )
    for name, summary in (("median", median), ("slowest", max)):
        before, after = (summary(visit.waits) for visit in visits)  # type: ignore[operator]
        row(
            f"seconds to a preview, {name}",
            f"{before:.2f}",
            f"{after:.2f}",
            f"no slower: {verdict(after <= before)}",
        )
    row(
        "peak MB",
        f"{old.usage.peak:,.0f}",
        f"{new.usage.peak:,.0f}",
        f"4 GB: {verdict(new.usage.peak < 4_000)}",
    )
    faults = [visit.total("errors") + visit.total("strange_plans") for visit in visits]
    row("errors, and plans that were not the visitor's", *faults, f"none: {verdict(not faults[1])}")


def second_start(browser: Browser, versions: Sequence[Version], extent: Extent) -> None:
    apps = [*((version.serving, OUR_MAP) for version in versions), (serving_bare_app, ANY_MAP)]
    with closing((tab := open_tab(browser)).context):
        ports = [timed_start(tab, serve, needs, 0)[1] for serve, needs in apps]  # the first start
        rounds = [
            [
                timed_start(tab, serve, needs, port)[0]
                for (serve, needs), port in zip(apps, ports, strict=True)
            ]
            for _ in range(extent.starts)
        ]
    old, new, bare = (median(seconds) for seconds in zip(*rounds, strict=True))
    heading("A second start, to the first map", "app", "median s", "times the bare app", "target")
    row("bare", f"{bare:.2f}", "", "")
    row("release", f"{old:.2f}", f"{old / bare:.2f}", "")
    row("today", f"{new:.2f}", f"{new / bare:.2f}", f"2 times: {verdict(new <= 2 * bare)}")


def tenfold(versions: Sequence[Version]) -> None:
    heading(
        "2,000 AEDs, and ten such cities side by side",
        "version",
        "s",
        "MB",
        "covered",
        "gap",
        "tenfold at most",
    )
    for version in versions:
        sizes = ((national("risk").side_by_side(copies), 2_000 * copies) for copies in (1, 10))
        one, ten = (
            version.call(timed_solve, at.sites, at.demand, at.weights, RADIUS, aeds) for at, aeds in sizes
        )
        longer, larger = ten.seconds / one.seconds, ten.megabytes / one.megabytes
        row(
            version.name,
            f"{one.seconds:.2f}, {ten.seconds:.2f} ({longer:.1f} times)",
            f"{one.megabytes:,.0f}, {ten.megabytes:,.0f} ({larger:.1f} times)",
            f"{one.covered:,.0f}, {ten.covered:,.0f}",
            f"{one.gap:.2%}, {ten.gap:.2%}",
            verdict(max(longer, larger) <= 10),
        )


def _times(before: float, after: float) -> tuple[str, str, str]:
    return f"{before:.2f}", f"{after:.2f}", f"{after / before:.2f}"


def _ratio_row(name: str, before: float, after: float, target: float) -> None:
    row(name, *_times(before, after), f"{target:.2f}: {verdict(after <= target * before)}")


def main(extent: Extent = FULL, parts: Sequence[str] = PARTS) -> None:
    versions, study = release_and_today(), "demo"
    for version in versions:
        assert version.call(product_folder) == version.folder, "another copy of the product is in the way"
    if (SHARED_DATA / "singapore").is_dir():
        versions[0].call(build_singapore, SHARED_DATA / "singapore")  # in the format that both can read
        study = "singapore-2015"
    print(f"\nOn {study}, beside release {RELEASE}")
    if "solver" in parts:
        solver_part(versions, study, extent)
    if "questions" in parts:
        other_questions(versions, study)
    if "scale" in parts:
        tenfold(versions)
    if "crowd" in parts:
        with_a_crowd(versions, extent)
    if CHROMIUM is None:
        print("The waits in a browser are skipped: Chromium is not on PATH.")
        return
    with sync_playwright() as playwright:
        browser = launch(playwright)
        if "browser" in parts:
            in_the_browser(browser, versions, study, extent)
        if "start" in parts:
            second_start(browser, versions, extent)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m benchmarks.waits", description=__doc__)
    parser.add_argument("--short", action="store_true", help="fewer cases and a shorter crowd")
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of: {', '.join(PARTS)}")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(PARTS):
        parser.error(f"there is no part called {unknown.pop()}")
    print(machine())
    with scratch_home():
        main(SHORT if options.short else FULL, options.parts or PARTS)
