"""Progress, cancelling and the time limit of one solve."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar

from aed_core.mclp.problem import read_amount
from aed_core.mclp.solution import Status
from aed_core.support.workers import Progress

Cancel = Callable[[], bool]
Result = TypeVar("Result")

# Work is split this many ways on every machine, so that the plan does not depend on the number of cores.
THREADS = 2
_POLL_SECONDS = 0.05


class Stopped(Exception):
    """Unwinds a step that has nothing to show if it is cut short."""


class Control:
    """The solve runs on a thread of its own and reads `stopped`; the caller's thread runs the callbacks."""

    digest = None  # what the cache keys on: a result is the same whichever solve asked for it

    def __init__(
        self, time_limit: float | None = None, progress: Progress | None = None, cancel: Cancel | None = None
    ) -> None:
        unlimited = time_limit is None or time_limit == math.inf
        self._deadline = math.inf if unlimited else time.monotonic() + read_amount(time_limit, "time limit")
        self._progress, self._cancel = progress, cancel
        self._share = 0.0
        self._stage = (0.0, 0.0, "Making a first plan")
        self._reported = (-1.0, "")
        self.status: Status = "feasible"

    def run(self, solve: Callable[[], Result]) -> Result:
        self._poll()
        with ThreadPoolExecutor(1) as pool:
            running = pool.submit(solve)
            try:
                while wait([running], _POLL_SECONDS).not_done:
                    self._poll()
            except BaseException:  # Ctrl+C, or an error in a callback
                self.status = "cancelled"
                raise
        result = running.result()
        self._report(1.0, "Done")
        return result

    @property
    def seconds_left(self) -> float:
        return self._deadline - time.monotonic()

    @property
    def stopped(self) -> bool:
        if self.status == "feasible" and self.seconds_left <= 0:
            self.status = "time_limit"
        return self.status != "feasible"

    def check(self) -> None:
        if self.stopped:
            raise Stopped

    def stage(self, portion: float, phrase: str) -> None:
        """Begin a step that takes up this portion of what is left of the progress bar."""
        self.check()
        self.advance(1.0)
        self._stage = (self._share, portion * (1 - self._share), phrase)

    def advance(self, done: float) -> None:
        """Note the share of the current step that is done."""
        start, length, _ = self._stage
        self._share = max(self._share, start + length * min(done, 1.0))

    def _poll(self) -> None:
        if self._cancel is not None and self.status != "cancelled" and self._cancel():
            self.status = "cancelled"
        self._report(min(round(self._share, 2), 0.99), self._stage[2])

    def _report(self, share: float, phrase: str) -> None:
        share = max(share, self._reported[0])
        if self._progress is not None and (share, phrase) != self._reported:
            self._reported = (share, phrase)
            self._progress(share, phrase)


def in_threads(jobs: Sequence[Callable[[], Result]]) -> list[Result]:
    with ThreadPoolExecutor(THREADS) as pool:
        return list(pool.map(lambda job: job(), jobs))
