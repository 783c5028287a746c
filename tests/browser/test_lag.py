"""Progress polls that cross with a visitor's changes, made certain by a slow server whose solver never starts."""

import re
import sys

from playwright.sync_api import expect

from aed_core.storage.stored_studies import save_study
from tests.driving import metric, serving
from tests.towns import town

# Made to collect garbage slowly after each run, so that the next request is always waiting by the time one ends.
SLOW_SERVER = """
import gc, runpy, time
from aed_core.ui.solving import jobs
jobs.SolveQueue._run = lambda *_: time.sleep(600)
gc.collect = lambda *_: time.sleep(1.2)
runpy.run_module("aed_core", run_name="__main__")
"""


def test_polls_do_not_break_the_page(home, tab):
    save_study(town(simulated=["arrests"]))
    with serving(
        home, command=(sys.executable, "-c", SLOW_SERVER), STREAMLIT_RUNNER_POST_SCRIPT_GC="true"
    ) as server:
        tab.goto(f"{server.url}/plan?study=town&question=fresh&aeds=20")
        expect(tab.get_by_text("Quick preview shown")).to_be_visible()
        for aeds in ("21", "22"):
            tab.wait_for_timeout(3_000)
            tab.get_by_role("slider", name="Number of AEDs").press("ArrowRight")
            expect(tab.get_by_role("spinbutton", name="as a number")).to_have_value(aeds)
            expect(metric(tab, "AEDs placed")).to_have_text(aeds)
        tab.wait_for_timeout(3_000)
        assert tab.faults == []
        tab.get_by_text("Past arrests", exact=True).first.click()
        tab.wait_for_url("**method=historical**")
        assert "aeds=22" in tab.url


# Everything that the browser sends arrives late, so that a poll is always on its way.
SLOW_LINE = """() => {
    const send = WebSocket.prototype.send;
    WebSocket.prototype.send = function (message) { setTimeout(() => send.call(this, message), 900) };
}"""


def test_a_click_on_a_curve_while_it_is_refined_opens_the_plan(home, tab):
    save_study(town(simulated=["arrests"]))
    never_solves = SLOW_SERVER.replace("gc.collect = ", "_ = ")
    with serving(home, command=(sys.executable, "-c", never_solves)) as server:
        tab.goto(f"{server.url}/curves?study=town&chart=Methods+compared")
        tab.get_by_text("Refine at standard effort").click()
        expect(tab.get_by_text("Refining the point")).to_be_visible()
        tab.evaluate(SLOW_LINE)
        tab.wait_for_timeout(1_000)
        tab.get_by_label(re.compile("Curve: Past arrests; AEDs: 40;")).dispatch_event("click")
        expect(metric(tab, "AEDs placed")).to_have_text("40")
        tab.wait_for_timeout(1_500)  # for the last of the polls
        assert metric(tab, "AEDs placed").is_visible() and tab.faults == []
