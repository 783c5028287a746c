"""How long a short solve takes beside slow ones, against its time alone."""

import statistics
import time
from itertools import count

from aed_core import Scenario, load_study
from aed_core.planning.resolve import resolve
from aed_core.study import Study
from aed_core.ui.solving.jobs import GRACE_SECONDS, SolveQueue
from benchmarks.harness import heading, national_study, row, scratch_home, verdict

_REPEATS, _MOST_TIMES = 5, 3
_HEAD_START_SECONDS = 4
_sizes = count(2_000, 7)  # a number asked before would be answered from the kept results
_EXACT = [
    Scenario(method="risk", aeds=aeds, radius=300, effort="exact", time_limit=600) for aeds in (700, 800, 900)
]
_CASES = {
    "nothing": [],
    "one exact solve": _EXACT[:1],
    "three exact solves": _EXACT,
    "one slow standard solve": [Scenario(method="risk", aeds=600, radius=500, walk=True, hours=True)],
}


def _wait(queue: SolveQueue, study: Study, slow: list[Scenario], seconds: float) -> None:
    """The slow solves' visitors keep their pages open."""
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        for number, scenario in enumerate(slow):
            assert not queue.ask(number, study, scenario).done, "the slow solve has ended"
        time.sleep(0.02)


def _short_seconds(queue: SolveQueue, study: Study, slow: list[Scenario]) -> float:
    scenario, started = resolve(study, Scenario(method="hybrid", aeds=next(_sizes))), time.perf_counter()
    while not (job := queue.ask("short", study, scenario)).done:
        _wait(queue, study, slow, 0.02)
    assert job.plan is not None, job.error
    return time.perf_counter() - started


def main() -> None:
    study, queue = load_study(national_study()), SolveQueue()
    heading(f"A short solve on {study.name}", "beside", "median, s", "slowest, s", "times alone", "at most 3")
    _short_seconds(queue, study, [])  # starts the worker
    alone = 0.0
    for case, scenarios in _CASES.items():
        slow = [resolve(study, scenario) for scenario in scenarios]
        _wait(queue, study, slow, _HEAD_START_SECONDS)
        times = [_short_seconds(queue, study, slow) for _ in range(_REPEATS)]
        median = statistics.median(times)
        alone = alone or median
        ratios = f"{median / alone:.1f} and {max(times) / alone:.1f}"
        row(case, f"{median:.1f}", f"{max(times):.1f}", ratios, verdict(max(times) <= _MOST_TIMES * alone))
        for number in range(len(slow)):
            queue.withdraw(number)
        time.sleep(2 * GRACE_SECONDS)
    queue.close()


if __name__ == "__main__":
    with scratch_home():
        main()
