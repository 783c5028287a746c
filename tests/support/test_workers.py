import math
import os
import time
from pathlib import Path

import psutil
import pytest

from aed_core.support.workers import Cancelled, Worker, WorkerDied


@pytest.fixture
def worker():
    opened = Worker()
    yield opened
    opened.close()


def test_calls_run_in_one_other_process_until_it_is_closed(worker):
    pid = worker.call(os.getpid)
    assert pid == worker.call(os.getpid) == worker.pid != os.getpid()
    worker.close()
    assert not psutil.pid_exists(pid)


def test_errors_come_back_and_printing_does_no_harm(worker):
    with pytest.raises(ValueError, match="domain"):
        worker.call(math.sqrt, -1)
    assert worker.call(os.write, 1, b"noise") == 5
    assert worker.call(math.sqrt, 9) == 3


def test_cancelling_ends_the_process(worker):
    pid = worker.call(os.getpid)
    with pytest.raises(Cancelled):
        worker.call(time.sleep, 600, cancel=iter([False, False, True]).__next__)
    assert not psutil.pid_exists(pid)
    assert worker.call(abs, -2) == 2


def report_for_ever(progress):
    while True:
        progress(0.5, "working")
        time.sleep(0.01)


def report_once(progress):
    progress(1.0, "done")
    return os.getpid()


def test_a_call_that_stops_within_its_grace_keeps_the_process(worker):
    worker.call(exec, f"import sys; sys.path.append({str(Path(__file__).parents[2])!r})")
    pid, reports = worker.pid, []

    def note(*report):
        reports.append(report)

    with pytest.raises(Cancelled):
        worker.call(report_for_ever, progress=note, cancel=lambda: bool(reports), grace_seconds=600)
    assert worker.call(report_once, progress=note) == pid


def test_a_process_that_dies_is_reported_and_replaced(worker):
    with pytest.raises(WorkerDied):
        worker.call(os._exit, 1)
    assert worker.call(abs, -2) == 2
