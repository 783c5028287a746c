import gc
import os
from pathlib import Path

import pytest
from hypothesis import settings

from aed_core.storage import stored_studies

pytest_plugins = ["tests.drafting", "tests.miniature_singapore", "tests.minute_by_minute"]

SHARED_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
# A test is slow if it draws a page, needs a full-size city or a published file, or imports whole studies.
SLOW_FOLDERS = (
    "tests/commands/",
    "tests/inputs/assembly/",
    "tests/inputs/osm/",
    "tests/inputs/parts/",
    "tests/studies/",
)
SLOW_FIXTURES = {"browser", "visit", "demo", "shared_data"}

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


def pytest_configure(config):
    config.addinivalue_line("markers", "slow: left out of `make test-quick`")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if SLOW_FIXTURES.intersection(item.fixturenames) or item.nodeid.startswith(SLOW_FOLDERS):
            item.add_marker("slow")
    # They share a browser and a server, so one worker should run them all, and that takes it the whole run.
    items.sort(key=lambda item: "browser" not in item.fixturenames)


def pytest_collection_finish():
    """Walking the libraries' objects again and again would take the garbage collector a tenth of the run."""
    gc.freeze()
    gc.set_threshold(20_000)


@pytest.fixture(scope="session")
def run_folder(tmp_path_factory):
    """A folder that all the workers of one run share, for what is slow to build."""
    own = tmp_path_factory.getbasetemp()
    return own.parent if "PYTEST_XDIST_WORKER" in os.environ else own


@pytest.fixture(scope="session", autouse=True)
def session_home(run_folder):
    """Keeps every test away from the user's own studies. It holds the run's one copy of the demo."""
    folder = run_folder / "session-home"
    folder.mkdir(exist_ok=True)
    os.environ["AED_HOME"] = str(folder)
    os.environ.pop("AED_READ_ONLY", None)
    return folder


@pytest.fixture
def home(tmp_path, session_home, monkeypatch):
    """An empty AED_HOME for one test. It borrows the session's demo, which takes seconds to generate."""
    load_demo = stored_studies._load_demo
    monkeypatch.setattr(stored_studies, "_load_demo", lambda folder: load_demo(session_home))
    folder = tmp_path / "home"
    monkeypatch.setenv("AED_HOME", str(folder))
    return folder


@pytest.fixture(scope="session")
def shared_data():
    if not SHARED_DATA.is_dir():
        pytest.skip("the reference data in ../shared/data is absent")
    return SHARED_DATA


@pytest.fixture(scope="session")
def demo(session_home):
    return stored_studies.load_study("demo")
