import sys
from pathlib import Path

import psutil
from playwright.sync_api import expect

from aed_core.storage.stored_studies import list_studies, load_study, save_study, study_path
from tests.driving import choose, open_still_tab, serving, settle, wait_until
from tests.towns import HOSTILE, town

REGISTRY = "Patient,Date of incident,Postal code,Race\n" + "".join(
    f"Tan Ah Kow,{13 + row % 15}/{1 + row % 12}/{2021 + row % 2},{code},ALPHA\n"
    for row, code in enumerate([999_999, *(1 + number % 25 for number in range(120))])
)
# The real server, but for a disk that never finishes writing a study.
STALLING = """
import threading
from aed_core import cli
from aed_core.storage import stored_studies as storage

def stall(study, target):
    target.write_bytes(b"half")
    threading.Event().wait()

storage.write_archive = stall
cli.main()
"""


def upload(tab, server, text, name="registry.csv"):
    tab.goto(f"{server.url}/data?study=town&aeds=25&effort=quick")
    file = {"name": name, "mimeType": "text/csv", "buffer": text.encode()}
    tab.locator(".st-key-upload_arrests input[type=file]").set_input_files(file)
    expect(tab.get_by_role("button", name="Save study")).to_be_visible()
    settle(tab)


def save_as(tab, name):
    tab.get_by_label("Name of the study").fill(name)
    tab.get_by_label("Name of the study").press("Enter")
    settle(tab)
    tab.get_by_role("button", name="Save study").click()


def test_an_uploaded_registry_stays_private_until_saved_and_leads_to_a_plan(browser, server, tab):
    save_study(town(simulated=["arrests"]))
    upload(tab, server, REGISTRY)
    expect(tab.get_by_text("120 rows usable")).to_be_visible()
    expect(tab.locator('[data-map][aria-busy="false"]')).to_be_visible()
    with tab.expect_download() as skipped:
        tab.get_by_role("button", name="Skipped rows").click()
    assert Path(skipped.value.path()).read_text("utf-8").splitlines()[1:] == [
        "arrests,2,a postcode that no building has"
    ]

    other = open_still_tab(browser)
    other.goto(tab.url)
    expect(other.get_by_text("Templates, with invented rows")).to_be_visible()
    expect(other.get_by_text("registry.csv")).to_have_count(0)
    other.context.close()
    assert list_studies() == ["town", "demo"]

    save_as(tab, "real")
    tab.get_by_role("link", name="Make a plan with it").click()
    expect(tab.get_by_text("Ready to build:")).to_be_visible()
    settle(tab)
    tab.get_by_text(
        "The paper's rules", exact=True
    ).click()  # no opening hours, so every arrest can be covered
    expect(tab.locator('[data-figure="shares"]')).to_contain_text("100")
    expect(tab.get_by_text("Simulated")).to_have_count(0)

    tab.get_by_role("link", name="Data").click()
    tab.get_by_role("tab", name="Stored studies").click()
    tab.locator(".st-key-stored_0").get_by_role("button", name="Export").click()
    expect(tab.get_by_text("This file holds the arrest records")).to_be_visible()
    with tab.expect_download() as exported:
        tab.get_by_role("button", name="Download the study file").click()
    assert Path(exported.value.path()).read_bytes() == study_path("real").read_bytes()


def test_hostile_names_headings_and_cells_stay_text(server, tab):
    save_study(town(text=HOSTILE[:34]))
    text = f"date,postcode,race {HOSTILE},location type\n2021-01-13,7,{HOSTILE},{HOSTILE}\n"
    upload(tab, server, text, "**b** <img src=x>.csv")
    tab.get_by_text("Kinds of place").click()
    checks = tab.locator(".st-key-checks")
    expect(checks).to_contain_text("**b** <img src=x>.csv")
    expect(checks.get_by_text("onerror=alert(1)> **b** [l]").first).to_be_visible()
    assert checks.locator("img, a, code, .katex").count() == 0
    assert checks.locator("strong").all_inner_texts() == ["Arrests"]


def test_a_server_killed_while_saving_leaves_the_old_study_and_no_process(home, tab):
    save_study(old := town(simulated=["arrests"]))
    with serving(home, command=(sys.executable, "-c", STALLING)) as server:
        upload(tab, server, REGISTRY)
        save_as(tab, "town")
        wait_until(lambda: any(_is_half_written(file) for file in (home / "studies").iterdir()), "the save")
        family = [parent := psutil.Process(server.process.pid), *parent.children(recursive=True)]
        server.process.kill()
        wait_until(lambda: not any(map(_runs, family)), "the server and all that it started to end")
    assert {load_study(name).digest for name in list_studies()[:-1]} == {old.digest}
    assert "town" in list_studies()


def _is_half_written(file):
    try:
        return file.read_bytes() == b"half"
    except FileNotFoundError:
        return False


def _runs(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_a_fold_stays_open_when_a_message_above_it_comes_and_goes(server, tab):
    save_study(town())
    upload(tab, server, REGISTRY)
    tab.get_by_text("Change how the file is read").click()
    settle(tab)
    for encoding, usable in (("UTF-16", 0), ("Work it out", 1)):
        choose(tab, "Text encoding", encoding)
        expect(tab.get_by_text("120 rows usable")).to_have_count(usable)
        settle(tab)
        expect(tab.get_by_role("combobox", name="Text encoding")).to_be_visible()


def test_an_answer_about_a_status_keeps_every_value_that_it_names(server, tab):
    save_study(town())
    tab.goto(f"{server.url}/data?study=town")
    text = "postcode,status\n1,Active\n2,\n3,Code 4\n4,Removed\n"
    file = {"name": "aeds.csv", "mimeType": "text/csv", "buffer": text.encode()}
    tab.locator(".st-key-upload_existing input[type=file]").set_input_files(file)
    expect(tab.get_by_text("mean that the AED is in service")).to_be_visible()
    settle(tab)
    tab.get_by_role("button", name="Leave out 1 AED").click()
    expect(tab.get_by_text("2 rows usable")).to_be_visible()
