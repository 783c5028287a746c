import os
import subprocess
import sys

import pytest

from tests.driving import ROOT


@pytest.mark.slow
@pytest.mark.skipif(not hasattr(os, "fork"), reason="each try is a fork")
def test_a_kill_or_a_full_disk_at_any_step_of_any_write_loses_nothing_and_leaves_no_part_file(home):
    program = [sys.executable, "-m", "tests.storage.interrupted_writes"]
    result = subprocess.run(program, cwd=ROOT, capture_output=True, text=True, timeout=600)
    assert result.returncode == 0, result.stderr
    assert len(result.stdout.splitlines()) == 12
