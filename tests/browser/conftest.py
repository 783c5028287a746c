import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from aed_core.storage.stored_studies import load_study
from aed_core.storage.study_file import SUFFIX, write_archive
from tests.browser.showroom import showroom_studies
from tests.driving import CHROMIUM, launch, open_still_tab, serving

expect.set_options(timeout=90_000)


@pytest.fixture(scope="package")
def browser():
    if CHROMIUM is None:
        if os.environ.get("CI"):
            pytest.fail("CI must run the browser tests, and Chromium is not on PATH")
        pytest.skip("Chromium is not on PATH")
    with sync_playwright() as playwright:
        # A page here lives for seconds, too briefly for the optimising compilers to pay back their work.
        yield launch(playwright, "--js-flags=--no-maglev --no-turbofan --min-semi-space-size=32")


@pytest.fixture(scope="package")
def shared_server(browser, session_home, tmp_path_factory):
    """A server takes seconds to start and to warm, so only a test that must start or stop one has its own."""
    load_study("demo")
    folder = tmp_path_factory.mktemp("server")
    shutil.copytree(session_home / "cache", folder / "cache")
    with serving(folder) as running:
        yield running


@pytest.fixture
def server(shared_server, monkeypatch):
    """The shared server, with no study or plan stored. Its folder is the test's AED_HOME."""
    for stored in shared_server.home.iterdir():
        if stored.name != "cache":
            shutil.rmtree(stored)
    monkeypatch.setenv("AED_HOME", str(shared_server.home))
    return shared_server


@pytest.fixture(scope="package")
def showroom_files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("showroom")
    for name, study in showroom_studies().items():
        write_archive(study, folder / f"{name}{SUFFIX}")
    return folder


@pytest.fixture
def showroom(server, showroom_files):
    """The shared server, with the studies of `showroom_studies`. They are links, so it reads each only once."""
    shutil.copytree(showroom_files, server.home / "studies", copy_function=os.link)
    return server


@pytest.fixture(scope="package")
def shared_tab(browser):
    """A tab keeps the scripts that it has compiled, which halves the work of loading a page."""
    return open_still_tab(browser)


@pytest.fixture
def tab(shared_tab, shared_server):
    """The shared tab, as a new visitor's: each page that it loads starts a session of its own."""
    size = shared_tab.viewport_size
    yield shared_tab
    shared_tab.mouse.up()
    shared_tab.unroute_all()
    shared_tab.goto(f"{shared_server.url}/_stcore/health")  # ends the visit, but stays on the site
    shared_tab.evaluate("localStorage.clear(); sessionStorage.clear()")
    shared_tab.mouse.move(0, 0)
    shared_tab.set_viewport_size(size)
    shared_tab.emulate_media(color_scheme="light")
    seen = shared_tab.outside + shared_tab.faults
    shared_tab.outside, shared_tab.faults = [], []
    assert seen == []
