"""The wheel holds the whole dashboard, and serves it from any folder."""

import json
import os
import subprocess
import sys

import pytest

from tests.driving import ROOT, unpacked_wheel

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def unpacked(tmp_path_factory):
    return unpacked_wheel(tmp_path_factory.mktemp("wheel"))


def test_it_declares_the_command_and_carries_every_file(unpacked):
    assert "aed = aed_core.cli:main" in next(unpacked.glob("*.dist-info/entry_points.txt")).read_text()
    assert (unpacked / "aed_core" / "py.typed").exists()
    wanted = [*ROOT.glob("pages/*.py"), *ROOT.glob("data/**/*.*"), ROOT / ".streamlit" / "config.toml"]
    carried = unpacked / "aed_core" / "_app"
    assert (
        len(wanted) > 10
        and [path for path in wanted if not (carried / path.relative_to(ROOT)).exists()] == []
    )


def test_its_pages_run_from_another_folder(unpacked, tmp_path):
    script = """
import json
from streamlit.testing.v1 import AppTest
from aed_core.support.paths import APP_ROOT
app = AppTest.from_file(APP_ROOT / "app.py", default_timeout=180).run()
print(json.dumps([str(APP_ROOT), len(app.error), app.metric[0].label]))
"""
    environment = {**os.environ, "PYTHONPATH": str(unpacked)}
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, env=environment, capture_output=True)
    assert json.loads(done.stdout) == [str(unpacked / "aed_core" / "_app"), 0, "Candidate sites"]
