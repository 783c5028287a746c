import pytest
from streamlit.components.v2 import manifest_scanner
from streamlit.testing.v1 import AppTest, local_script_runner

from aed_core.ui import frame
from aed_core.ui.solving import answers as solving
from tests.driving import ROOT


@pytest.fixture
def visit(home, monkeypatch):
    """Open a page under AppTest, with URL parameters and its settings unfolded, and check that it met no fault."""
    monkeypatch.setattr(frame, "warm_up", lambda study: None)  # it would work on during later tests
    # For each app, AppTest would search every installed package for components. None is used here.
    monkeypatch.setattr(manifest_scanner, "scan_component_manifests", list)
    # AppTest would look a thousand times a second whether the script has ended, and interrupt it each time.
    check_ended = local_script_runner.require_widgets_deltas

    def wait_for_the_end(runner, timeout):
        runner._script_thread.join(timeout)
        check_ended(runner, 1)

    monkeypatch.setattr(local_script_runner, "require_widgets_deltas", wait_for_the_end)

    def open_page(script, **parameters):
        app = AppTest.from_file(ROOT / "app.py", default_timeout=180)
        app.query_params.update({name: str(value) for name, value in parameters.items()})
        for fold in ("Risk model", "Age and the future", "Distance and opening hours", "Expert settings"):
            app.session_state[fold] = True
        app.switch_page(script).run()
        assert not app.exception
        assert not [error.value for error in app.error if "fault of its own" in error.value]
        return app

    yield open_page
    # Its worker would go on reading this test's AED_HOME.
    solving.queue().close()
    solving._queue.cache_clear()
