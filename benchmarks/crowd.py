"""25 sessions ask for plans for ten minutes while the solves queue. Loopback only.

Real visitors draw on computers of their own, so these speak Streamlit's protocol and draw nothing. They ask the
server for each run, each progress poll and each of the map's tables.
"""

import json
import os
import random
import re
import time
import urllib.request
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass
from statistics import median
from typing import Any

import psutil
from playwright.sync_api import sync_playwright
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.sync.client import ClientConnection, connect

from benchmarks.harness import Usage, heading, measuring, national_study, row, verdict
from tests.driving import CHROMIUM, Server, launch, open_tab, serving

VISITORS, SECONDS = 25, 600
_THINKING_SECONDS = (5, 25)
_METHODS = ("historical", "risk", "hybrid")
_UPLOAD = "only-the-uploader-sees-this.csv"
_PATIENCE = 120  # seconds; any longer is a hang
_DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


class Visitor:
    """Each keeps to a range of numbers of its own, so another's plan would show."""

    def __init__(self, url: str, link: ClientConnection, number: int) -> None:
        self.url, self.link, self.lowest = url, link, 300 + 100 * number
        self.query = f"question=fresh&method={_METHODS[number % 3]}&aeds={self.lowest}"
        self.parts: dict[str, tuple[str, Any]] = {}  # by the name of its script: its id and data
        self.plan_page = ""  # the server's name for it
        self.fetched: set[str] = set()
        self.poll: tuple[str, float] | None = None  # the progress bar's fragment, and how often it runs
        self.message: dict[str, float] = {}
        self.errors = self.leaks = self.strange_plans = self.solved = 0

    def run(self, page: str = "plan", fragment: str = "", by_address: bool = False) -> None:
        """`by_address` takes all choices from `query`, as the browser's Back button does."""
        request = BackMsg()
        state = request.rerun_script
        state.query_string, state.page_name = self.query, page
        state.page_script_hash = self.plan_page if page == "plan" else ""
        state.fragment_id, state.is_auto_rerun = fragment, bool(fragment)
        state.is_history_navigation = by_address
        if self.message:
            state.widget_states.widgets.add(
                id=self.parts["slider"][0], json_value=json.dumps({"message": self.message})
            )
        self.link.send(request.SerializeToString())
        while not self._take(self.link.recv(_PATIENCE)):
            pass
        self._fetch_tables()

    def _take(self, received: Any) -> bool:
        """Whether this message ends the run."""
        reply = ForwardMsg.FromString(received)
        element = reply.delta.new_element
        self.leaks += _UPLOAD[:12].encode() in received
        self.solved += b"Solved." in received
        self.errors += element.HasField("exception") or element.alert.format == element.alert.ERROR
        if reply.HasField("stop_auto_rerun") or b"Solved." in received:
            self.poll = None
        elif reply.HasField("auto_rerun"):
            self.poll = reply.auto_rerun.fragment_id, reply.auto_rerun.interval
        elif reply.HasField("navigation"):
            self.plan_page = self.plan_page or reply.navigation.page_script_hash
        elif reply.HasField("page_info_changed"):
            self.query = reply.page_info_changed.query_string
        elif element.HasField("bidi_component"):
            data = json.loads(element.bidi_component.json)
            self.parts[data["script"].rsplit("/")[-1].removesuffix(".js")] = element.bidi_component.id, data
        return reply.HasField("script_finished") and reply.script_finished != reply.FINISHED_EARLY_FOR_RERUN

    def _fetch_tables(self) -> None:
        """Those of the whole-city view."""
        layers = [layer for layer in self.parts["map"][1]["deck"]["layers"] if not layer.get("minZoom")]
        for address in set(re.findall(r'"(media/[^"]+)"', json.dumps([layer["data"] for layer in layers]))):
            if address not in self.fetched:
                request = urllib.request.Request(f"{self.url}/{address}", headers={"Accept-Encoding": "gzip"})
                _DIRECT.open(request, timeout=_PATIENCE).read()
                self.fetched.add(address)

    def think(self, seconds: float) -> None:
        until = time.monotonic() + seconds
        while self.poll and time.monotonic() + self.poll[1] < until:
            time.sleep(self.poll[1])
            self.run(fragment=self.poll[0])
        time.sleep(max(until - time.monotonic(), 0))

    def ask_for_plans(self, deadline: float) -> list[float]:
        """The seconds from each release of the slider until the whole page has answered it."""
        choices, waits = random.Random(self.lowest), list[float]()
        self.think(choices.uniform(0, _THINKING_SECONDS[1]))
        while (started := time.monotonic()) < deadline:
            aeds = self.lowest + (len(waits) + 1) % 100
            self.message = {"value": aeds, "stamp": time.time()}
            self.run()
            waits.append(time.monotonic() - started)
            self.strange_plans += self.parts["headline"][1]["frame"]["aeds"] != aeds
            self.think(choices.uniform(*_THINKING_SECONDS))
        return waits


@dataclass
class Visit:
    visitors: list[Visitor]
    openings: list[float]  # seconds to open the page
    waits: list[float]  # seconds to each later preview
    usage: Usage
    asking_megabytes: list[float]  # once all have opened the page
    server_megabytes: list[
        float
    ]  # after each quarter, without the solver's workers, in which a leak would hide

    @property
    def asked(self) -> int:
        return len(self.waits) + len(self.visitors)

    def total(self, name: str) -> int:
        return sum(getattr(visitor, name) for visitor in self.visitors)


def visit(server: Server, seconds: float, last_page: str | None = None) -> Visit:
    stream, visitors, openings = f"ws{server.url.removeprefix('http')}/_stcore/stream", [], []
    with ExitStack() as links:
        with measuring(server.process.pid) as usage, ThreadPoolExecutor(VISITORS) as pool:
            for number in range(VISITORS):
                started = time.monotonic()
                link = links.enter_context(connect(stream, max_size=None, proxy=None, compression=None))
                visitors.append(Visitor(server.url, link, number))
                visitors[-1].run()
                openings.append(time.monotonic() - started)
            opened, deadline = len(usage.megabytes), time.monotonic() + seconds
            asked = pool.map(lambda one: one.ask_for_plans(deadline), visitors)
            alone = []
            for _ in range(4):
                time.sleep(seconds / 4)
                alone.append(psutil.Process(server.process.pid).memory_info().rss / 1e6)
            waits = [wait for each in asked for wait in each]
        if last_page:
            for visitor in visitors:
                visitor.run(last_page)
    return Visit(visitors, openings, waits, usage, usage.megabytes[opened:], alone)


def main() -> None:
    if CHROMIUM is None:
        print("The crowd benchmark is skipped: Chromium is not on PATH.")
        return
    study = national_study()
    with serving(os.environ["AED_HOME"]) as server, sync_playwright() as playwright:
        uploader = open_tab(launch(playwright))
        uploader.goto(f"{server.url}/data")
        upload = {"name": _UPLOAD, "mimeType": "text/csv", "buffer": b"lat,lon,date\n1.3,103.8,2020-01-15\n"}
        uploader.locator("input[type=file]").first.set_input_files(upload)  # type: ignore[arg-type]
        uploader.get_by_text(_UPLOAD[:12]).first.wait_for()
        result = visit(server, SECONDS, last_page="data")

    openings, waits, usage, total = result.openings, result.waits, result.usage, result.total
    asking, alone = result.asking_megabytes, result.server_megabytes
    peaks = [max(asking[at * len(asking) // 4 : (at + 1) * len(asking) // 4]) for at in range(4)]
    heading(f"{VISITORS} sessions on {study}, {SECONDS} s", "measure", "result", "target")
    row("seconds to open the page, median and most", f"{median(openings):.2f}, {max(openings):.2f}", "")
    row("plans asked for, the opening ones included", result.asked, "")
    row("solved before the visitor moved on", total("solved"), "")
    slowest = max(waits)
    row(
        "seconds to a preview, median and most",
        f"{median(waits):.2f}, {slowest:.2f}",
        f"2 s: {verdict(slowest <= 2)}",
    )
    for name, counted in (
        ("errors shown", "errors"),
        ("answers that were not the visitor's own plan", "strange_plans"),
        ("messages that held another's upload", "leaks"),
    ):
        row(name, total(counted), f"none: {verdict(not total(counted))}")
    row("peak MB, server and workers", f"{usage.peak:,.0f}", f"4 GB: {verdict(usage.peak < 4_000)}")
    steady = verdict(peaks[3] <= 1.05 * max(peaks[:3]))
    row(
        "peak MB in each quarter of the run", " / ".join(f"{mb:,.0f}" for mb in peaks), f"no growth: {steady}"
    )
    steady = verdict(alone[3] <= 1.05 * max(alone[:3]))
    row(
        "MB of the server alone, after each quarter",
        " / ".join(f"{mb:,.0f}" for mb in alone),
        f"no growth: {steady}",
    )
