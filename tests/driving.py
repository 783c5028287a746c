"""Start the dashboard and drive it in Chromium; shared by the browser tests and the benchmarks."""

import os
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
import zipfile
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit

import psutil
from playwright.sync_api import TimeoutError as BrowserTimeout

ROOT = Path(__file__).resolve().parents[1]
CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
_UNWANTED_FEATURES = [
    # Chromium would draw parts of its own window as web pages, at a second's work for each new visitor.
    *("WebUIOmniboxPopup", "WebUIOmniboxAimPopup", "InitialWebUI", "PreloadTopChromeWebUI"),
    "SpareRendererForSitePerProcess",
    # This list replaces Playwright's, of which these matter here.
    *("PaintHolding", "DestroyProfileOnBrowserClose", "AvoidUnnecessaryBeforeUnloadCheckSync"),
    *("SuppressFullscreenFromUnfocusedView", "HttpsUpgrades", "MediaRouter", "OptimizationHints"),
    *("NetworkTimeServiceQuerying", "PreconnectToSearch", "AimEnabled", "LensOverlay"),
]
_FLAGS = [
    "--use-angle=swiftshader",
    "--enable-unsafe-swiftshader",
    "--disable-gpu-compositing",  # only maps need the slow stand-in for a graphics card
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    f"--disable-features={','.join(_UNWANTED_FEATURES)}",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]


@dataclass
class Server:
    url: str
    home: Path
    process: subprocess.Popen


@contextmanager
def serving(home, *flags, port=0, command=(sys.executable, "-m", "aed_core"), cwd=ROOT, **environment):
    with socket.create_server(("127.0.0.1", port)) as probe:
        port = probe.getsockname()[1]
    process = subprocess.Popen(
        [*command, "serve", "--port", str(port), "--no-browser", *flags],
        cwd=cwd,
        env={**os.environ, "AED_HOME": str(home), **environment},
        stdout=subprocess.DEVNULL,
    )
    server = Server(f"http://127.0.0.1:{port}", Path(home), process)
    try:
        wait_until(lambda: _answers(server), "the server to start", 90)
        yield server
    finally:
        process.terminate()
        try:
            process.wait(15)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()


def unpacked_wheel(folder):
    """Build the wheel, and return the folder that holds what it would install."""
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", folder, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    with zipfile.ZipFile(next(folder.glob("*.whl"))) as wheel:
        wheel.extractall(folder / "site")
    # Numba takes half a minute to compile, and checks by the source's hash that what it compiled still holds.
    for compiled in ROOT.glob("aed_core/**/__pycache__/*.nb[ic]"):
        copy = folder / "site" / compiled.relative_to(ROOT)
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(compiled, copy)
    return folder / "site"


def wait_until(condition, what, seconds=60):
    deadline = time.monotonic() + seconds
    while (asked := time.monotonic()) < deadline:
        if result := condition():
            return result
        time.sleep(min(0.05 + 2 * (time.monotonic() - asked), 1))  # leave the cores to what is awaited
    raise TimeoutError(f"gave up waiting for {what}")


def _answers(server):
    assert server.process.poll() is None, "the server ended"
    try:
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        return direct.open(f"{server.url}/_stcore/health", timeout=2).status == 200
    except OSError:
        return False


def launch(playwright, *flags):
    return playwright.chromium.launch(executable_path=CHROMIUM, args=[*_FLAGS, *flags])


def open_tab(browser, width=1366, height=768, scheme="light", **options):
    """A visitor of their own. Requests to other hosts fail; `tab.outside` lists them, `tab.faults` script errors."""
    context = browser.new_context(viewport={"width": width, "height": height}, color_scheme=scheme, **options)
    context.set_default_timeout(90_000)
    tab = context.new_page()
    tab.outside, tab.faults = [], []
    tab.on("pageerror", lambda error: tab.faults.append(str(error)))

    def note(request):
        address = urlsplit(request.url)
        if address.scheme in ("http", "https") and address.hostname != "127.0.0.1":
            tab.outside.append(request.url)

    context.on("request", note)
    return tab


def open_still_tab(browser, *size, **options):
    """For tests. Without a graphics card, a spinner that turns while a page waits takes a third of a core."""
    tab = open_tab(browser, *size, **options)
    tab.context.add_init_script("""{
        const sheet = new CSSStyleSheet();
        sheet.replaceSync("*, ::before, ::after { animation-duration: 0s !important }");
        document.adoptedStyleSheets.push(sheet);
    }""")
    return tab


def settle(tab):
    """Wait until the page's script has run and nothing on it is out of date or still unfolding."""
    tab.wait_for_selector('[data-testid="stPageLink"]')
    tab.wait_for_timeout(300)
    tab.wait_for_function(
        """() => document.querySelector('[data-test-script-state="notRunning"]')
            && !document.querySelector('[data-stale="true"], [data-testid="stSkeleton"]')
            && [...document.querySelectorAll("details")].every((fold) => !fold.getAnimations().length)""",
        polling=50,
    )


def choose(tab, label, option):
    """Pick from a select box. Its list shuts if the page scrolls, so it may need opening again."""
    box = tab.get_by_role("combobox", name=label)

    def picked():
        box.click()
        box.fill(option)
        with suppress(BrowserTimeout):
            tab.get_by_role("option", name=option).first.click(timeout=10_000)
            return True

    wait_until(picked, f"the option {option}", 120)
    settle(tab)


def metric(tab, label):
    """The value of a headline figure or of one of Streamlit's metrics."""
    titled = tab.locator('.aed-label > :first-child, [data-testid="stMetricLabel"]').filter(has_text=label)
    tiles = tab.locator('.aed-figure, [data-testid="stMetric"]').filter(has=titled)
    return tiles.first.locator('.aed-value, [data-testid="stMetricValue"]')


def words_in_view(tab):
    """The words and numbers that can be seen without scrolling, but for those painted on a map."""
    return tab.evaluate(r"""() => {
        const words = [], texts = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT), range = new Range();
        while (texts.nextNode()) {
            const text = texts.currentNode, parent = text.parentElement;
            const isShown = parent.checkVisibility({visibilityProperty: true, opacityProperty: true});
            if (!isShown || parent.offsetWidth <= 1 || parent.closest('[translate="no"]')) continue;
            for (const word of text.data.matchAll(/\S*[\p{L}\p{N}]\S*/gu)) {
                range.setStart(text, word.index);
                range.setEnd(text, word.index + word[0].length);
                const {top, bottom, right} = range.getBoundingClientRect();
                if (top < innerHeight && bottom > 0 && right > 0) words.push(word[0]);
            }
        }
        return words.concat([...document.querySelectorAll("input:not([type=radio], [type=checkbox], [type=range])")]
            .filter((box) => box.checkVisibility() && box.getBoundingClientRect().top < innerHeight)
            .flatMap((box) => (box.value || box.placeholder).split(" ").filter(Boolean)));
    }""")


def drawn_map(tab):
    """The first map's surface, once nothing is left to draw on it."""
    tab.locator('[data-map][aria-busy="false"]').first.wait_for()
    return tab.locator(".aed-surface").first


def map_picture(tab, unlike=None):
    """The first map's pixels, once they have stopped changing."""
    seen = [None]
    tab.mouse.move(0, 0)

    def steady():
        seen.append(drawn_map(tab).screenshot())
        return seen[-1] == seen[-2] != unlike and seen[-1]

    return wait_until(steady, "the map to be drawn")


def still_running(processes):
    def running(process):
        try:
            return process.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    return any(map(running, processes))


def at_rest(processes):
    """Whether these processes have ended or are waiting, and use no CPU for a second."""

    def state(process):
        try:
            return process.status() == psutil.STATUS_RUNNING, sum(process.cpu_times()[:2])
        except psutil.NoSuchProcess:
            return False, 0

    before = [state(process) for process in processes]
    time.sleep(1)
    return before == [state(process) for process in processes] and not any(busy for busy, _ in before)
