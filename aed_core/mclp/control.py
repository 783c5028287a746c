"""Progress, cancelling and the time limit of one solve."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar

from aed_core.mclp.problem import read_amount
from aed_core.mclp.solution import Status

Progress = Callable[[float, str], None]
Cancel = Callable[[], bool]
Result = TypeVar("Result")

# Work is split this many ways on every machine, so that a seed gives the same plan everywhere.
LANES = 2
_POLL_SECONDS = 0.1


class Stopped(Exception):
    """Unwinds a step that has nothing to show if it is cut short."""


class Control:
    """Only the thread that made it runs the caller's callbacks; other threads read `stopped`."""

    def __init__(
        self, time_limit: float | None = None, progress: Progress | None = None, cancel: Cancel | None = None
    ) -> None:
        unlimited = time_limit is None or time_limit == math.inf
        self._deadline = math.inf if unlimited else time.monotonic() + read_amount(time_limit, "time limit")
        self._progress, self._cancel = progress, cancel
        self._share = 0.0
        self._stage = (0.0, 0.0, "")
        self._reported = (-1.0, "")
        self.status: Status = "feasible"

    @property
    def stopped(self) -> bool:
        return self.status != "feasible"

    @property
    def seconds_left(self) -> float:
        return self._deadline - time.monotonic()

    def stage(self, until: float, phrase: str) -> None:
        """Begin a step that takes the progress bar on to `until`."""
        self._stage = (self._share, max(until, self._share), phrase)
        self.check()

    def advance(self, done: float) -> None:
        """Note the share of the current step that is done. Any thread may call this."""
        start, end, _ = self._stage
        self._share = max(self._share, start + (end - start) * min(done, 1.0))

    def poll(self) -> None:
        if self._cancel is not None and self.status != "cancelled" and self._cancel():
            self.status = "cancelled"
        elif not self.stopped and self.seconds_left <= 0:
            self.status = "time_limit"
        self._report(round(self._share, 2), self._stage[2])

    def check(self) -> None:
        self.poll()
        if self.stopped:
            raise Stopped

    def finish(self) -> None:
        self._report(1.0, "Done")

    def in_parallel(self, tasks: Sequence[Callable[[], Result]]) -> list[Result]:
        """Run tasks on threads while this one keeps polling. A task must return soon after `stopped`."""
        with ThreadPoolExecutor(LANES) as pool:
            futures = [pool.submit(task) for task in tasks]
            try:
                while wait(futures, _POLL_SECONDS).not_done:
                    self.poll()
            except BaseException:
                self.status = "cancelled"
                raise
        return [future.result() for future in futures]

    def _report(self, share: float, phrase: str) -> None:
        if self._progress is not None and phrase and (share, phrase) != self._reported:
            self._reported = (share, phrase)
            self._progress(share, phrase)
