"""What a visitor waits for, in headless Chromium, which draws maps on the same cores as the server."""

import os
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, closing
from functools import partial
from itertools import product
from statistics import median

from playwright.sync_api import Browser, Page, sync_playwright

from benchmarks.bare_app import serving_bare_app
from benchmarks.harness import heading, national_study, row, run_aed, verdict
from tests.driving import CHROMIUM, Server, launch, open_tab, serving, settle

Needs = dict[str, object]
Serve = Callable[..., AbstractContextManager[Server]]

# Once the script has run and what it `needs` has arrived: the time at which the browser stopped drawing.
# Layers arrive apart, so only a pause of 0.4 s counts as the end.
_DRAWN = """async (needs) => {
    const ready = document.querySelector('[data-test-script-state="notRunning"]')
        && !document.querySelector('[data-stale="true"], [data-testid="stSkeleton"]')
        && document.querySelector(needs.selector);
    if (!ready) return null;
    let calmSince = Date.now();
    while (Date.now() - calmSince < 400) {
        const before = Date.now();
        await new Promise(requestAnimationFrame);
        if (Date.now() - before >= 60) calmSince = Date.now();
    }
    return calmSince / 1000;
}"""
ANY_MAP: Needs = {"selector": '[data-testid="stDeckGlJsonChart"] canvas'}
OUR_MAP: Needs = {"selector": '[data-map][aria-busy="false"]'}
_PAGES: dict[str, Needs] = {
    "Plan": OUR_MAP,
    "Risk map": OUR_MAP,
    "Curves": {"selector": '[data-testid="stVegaLiteChart"] :is(canvas, svg)'},
    "Compare": OUR_MAP,
    "Data": {"selector": '[data-testid="stFileUploader"]'},
    "Method": {"selector": "h3"},
    "Overview": OUR_MAP,
}
_VISITS, _ROUNDS = ("first visit", "later visit"), 5
_MAPS = {
    "overview": "",
    "risk, with 1,000,000 artificial arrests": "risk?samples=1000000",
    "plan, 20,000 AEDs beside today's": "plan?aeds=20000&radius=25&effort=quick",
    "plan, 9,000 moves and 11,000 new": "plan?question=move&move=9000&aeds=11000&radius=25&effort=quick",
}


def seconds_until_drawn(tab: Page, needs: Needs, act: Callable[[], object]) -> float:
    started = time.time()
    act()
    return drawn_at(tab, needs) - started


def drawn_at(tab: Page, needs: Needs) -> float:
    deadline = time.monotonic() + 120
    while not (drawn := tab.evaluate(_DRAWN, needs)):
        assert time.monotonic() < deadline, "the page was never drawn"
        time.sleep(0.02)
    return drawn


def timed_start(tab: Page, serve: Serve, needs: Needs, port: int, linger: float = 0) -> tuple[float, int]:
    """The seconds from starting a server until its first page is drawn, and the port that it used."""
    tab.goto("about:blank")
    started = time.time()
    with serve(port=port) as server:
        tab.goto(server.url, wait_until="commit")
        seconds = drawn_at(tab, needs) - started
        time.sleep(linger)
        return seconds, int(server.url.rsplit(":", 1)[1])


def second_start(browser: Browser, home: str) -> None:
    tab = open_tab(browser)
    start, ours = partial(timed_start, tab), partial(serving, home)
    _, our_port = start(ours, OUR_MAP, 0, linger=25)  # the first start compiles
    _, bare_port = start(serving_bare_app, ANY_MAP, 0)
    # A browser caches by address, so a new port finds nothing cached.
    cases = {"second start": (our_port, bare_port), "the same, browser cache empty": (0, 0)}
    for name, (port, other) in cases.items():
        pairs = [
            (start(ours, OUR_MAP, port)[0], start(serving_bare_app, ANY_MAP, other)[0])
            for _ in range(_ROUNDS)
        ]
        _report(name, [pair[0] for pair in pairs], [pair[1] for pair in pairs], most_seconds=5)
    tab.context.close()


def page_changes(browser: Browser, home: str) -> None:
    """Each round is a new server and a new visitor, who goes through the pages twice."""
    waits: dict[tuple[str, str], list[float]] = {(name, visit): [] for name in _PAGES for visit in _VISITS}
    bare_waits, listings, bare_tab = [], [], open_tab(browser)
    with serving_bare_app() as bare:
        bare_tab.goto(bare.url)
        drawn_at(bare_tab, ANY_MAP)
        for _ in range(_ROUNDS):
            with serving(home) as server, closing((tab := open_tab(browser)).context):
                tab.goto(server.url)
                drawn_at(tab, OUR_MAP)
                for visit, (name, needs) in product(_VISITS, _PAGES.items()):
                    time.sleep(6)  # the visitor reads
                    waits[name, visit].append(seconds_until_drawn(tab, needs, partial(_go_to, tab, name)))
                    if name in ("Data", "Method"):  # nothing of ours is at work behind these
                        _go_to(bare_tab, "Blank")
                        settle(bare_tab)
                        to_map = partial(_go_to, bare_tab, "Map")
                        bare_waits.append(seconds_until_drawn(bare_tab, ANY_MAP, to_map))
                listings.append(_listing(browser, server.url))
    bare_tab.context.close()
    for (name, visit), seconds in waits.items():
        if _PAGES[name] is OUR_MAP:
            _report(f"to {name}, {visit}", seconds, bare_waits, most_times=2.5)
        else:
            _report(f"to {name}, {visit}", seconds, most_seconds=2)
    _report("down to Plan's list of sites, first time", listings, most_seconds=2)


def _listing(browser: Browser, url: str) -> float:
    with closing((tab := open_tab(browser)).context):
        tab.goto(f"{url}/?effort=quick")
        drawn_at(tab, OUR_MAP)
        time.sleep(6)
        seconds_until_drawn(tab, OUR_MAP, partial(_go_to, tab, "Plan"))
        scroll = partial(tab.locator(".aed-placeholder").evaluate, "place => place.scrollIntoView()")
        return seconds_until_drawn(tab, {"selector": '[data-testid="stDataFrame"] canvas'}, scroll)


def _go_to(tab: Page, name: str) -> None:
    tab.get_by_role("link", name=name).first.dispatch_event("click")
    tab.wait_for_function("title => document.title.startsWith(title)", arg=name, polling=20)


def map_sizes(browser: Browser, url: str) -> None:
    heading("What a map sends for its first view", "map", "MB", "3 MB")
    for name, path in _MAPS.items():
        tab = open_tab(browser)
        descriptions = _map_descriptions(tab)
        tab.goto(f"{url}/{path}")
        settle(tab)
        if "artificial" in name:
            tab.get_by_test_id("stMain").get_by_text("Artificial arrests", exact=True).click()
            settle(tab)
        time.sleep(3)
        layers = tab.evaluate("""Object.values(Object.fromEntries(performance.getEntriesByType('resource')
            .filter(r => r.name.includes('/media/')).map(r => [r.name, r.decodedBodySize])))""")
        assert layers and descriptions
        layers.append(max(descriptions))
        row(name, f"{sum(layers) / 1e6:.2f}", verdict(sum(layers) <= 3e6))
        tab.context.close()


def main() -> None:
    if CHROMIUM is None:
        print("The dashboard's benchmark is skipped: Chromium is not on PATH.")
        return
    home, study = os.environ["AED_HOME"], national_study()
    for aeds in ("500", "1000"):  # so that Compare has a map
        run_aed("plan", study, "--aeds", aeds, "--keep-existing", "--effort", "quick", "--save", aeds)
    with sync_playwright() as playwright:
        browser = launch(playwright)
        heading(f"Waits on {study}", "wait", "median s", "slowest s", "bare app s", "ratio", "target")
        second_start(browser, home)
        page_changes(browser, home)
        with serving(home) as server:
            map_sizes(browser, server.url)


def _map_descriptions(tab: Page) -> list[int]:
    """Fills with the size of each message that describes a map."""
    sizes: list[int] = []

    def note(message: bytes | str) -> None:
        if isinstance(message, bytes) and b"initialViewState" in message:
            sizes.append(len(message))

    tab.on("websocket", lambda link: link.on("framereceived", note))
    return sizes


def _report(
    name: str,
    seconds: list[float],
    bare: list[float] | None = None,
    most_seconds: float = 0,
    most_times: float = 0,
) -> None:
    usual = median(seconds)
    ratio = usual / median(bare) if bare else 0
    beside = (f"{median(bare):.2f}", f"{ratio:.1f}") if bare else ("", "")
    if most_times:
        target = f"{most_times} times: {verdict(ratio <= most_times)}"
    else:
        target = f"{most_seconds} s: {verdict(usual <= most_seconds)}"
    row(name, f"{usual:.2f}", f"{max(seconds):.2f}", *beside, target)
