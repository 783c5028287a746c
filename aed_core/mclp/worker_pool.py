"""Worker processes for Pyomo, which cannot be interrupted and cannot solve in two threads at once."""

from __future__ import annotations

import math
import queue
import threading
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from aed_core.mclp.control import THREADS, Control, in_threads
from aed_core.mclp.pyomo_model import Task, TaskResult, load_pyomo, solve_task
from aed_core.support.workers import Cancelled, Worker, WorkerDied

# HiGHS is asked to stop at the time limit, and gets this long to hand back its best plan.
_GRACE_SECONDS = 0.8

_idle = [Worker() for _ in range(THREADS)]
_lock = threading.Lock()


def start_workers() -> None:
    """Have the idle workers import Pyomo in the background."""

    def load(worker: Worker) -> None:
        with suppress(WorkerDied):
            worker.call(load_pyomo)

    with _lock:
        for worker in _idle:
            if worker.pid is None:
                threading.Thread(target=load, args=(worker,), daemon=True).start()


def solve_tasks(tasks: Sequence[Task], control: Control) -> list[TaskResult]:
    """An answer to each task. One that is cut short, or whose worker dies, answers with its start."""
    answers = [TaskResult(task.start, math.inf, proven=False) for task in tasks]
    waiting: queue.SimpleQueue[int] = queue.SimpleQueue()
    for number, task in enumerate(tasks):
        if len(task.instance.weights):
            waiting.put(number)
        else:
            answers[number] = TaskResult(task.start, 0.0, proven=True)

    def give_up() -> bool:
        return control.status == "cancelled" or control.seconds_left < -_GRACE_SECONDS

    def work(worker: Worker) -> None:
        with suppress(queue.Empty):
            while not control.stopped:
                number = waiting.get_nowait()
                with suppress(Cancelled, WorkerDied):
                    worker.call(load_pyomo, cancel=give_up)
                    task = replace(tasks[number], seconds=control.seconds_left)
                    answers[number] = worker.call(solve_task, task, cancel=give_up)
                control.advance((number + 1) / len(tasks))

    with _lock:
        workers = [_idle.pop() if _idle else Worker() for _ in tasks[:THREADS]]
    try:
        in_threads([partial(work, worker) for worker in workers])
    finally:
        with _lock:
            _idle.extend(workers)
            surplus, _idle[THREADS:] = _idle[THREADS:], []
        for worker in surplus:
            worker.close()
    return answers
