"""One queue of solves for all visitors, run in worker processes that each use both cores.

Short solves take turns in the first worker. Long ones take turns in the second, which also takes a short one if the
first is held up. A solve is long if its effort is exact, or once it has run for a long time. If that makes two
long ones and a short one waits, the one that turned out long last goes back into the queue.

A worker keeps the server's priority. A lower one yields to every program on the machine, not only to the
pages, and on a busy machine a solve of seconds then takes minutes.
"""

import logging
import threading
import time
from collections.abc import Hashable
from dataclasses import dataclass, field

from aed_core.errors import InputError
from aed_core.mclp.worker_pool import start_workers
from aed_core.planning.plan import Plan
from aed_core.planning.planner import make_plan
from aed_core.scenario import Scenario
from aed_core.storage.stored_studies import load_study
from aed_core.study import Study
from aed_core.support.workers import Cancelled, Progress, Worker, WorkerDied

ABANDON_SECONDS = 10.0  # nobody has asked for this long: the tab is closed or on another page
# A solve that nobody wants has this long to stop by itself. Killing it loses the worker's study and reductions.
GRACE_SECONDS = 5.0
EXPECTED_SECONDS = 1.5
ALONE_SECONDS = 3.0  # most solves are over by now, and never share the cores
LONG_SECONDS = 10.0
_KEPT_RESULTS = 48
_IDLE_SECONDS = 120.0  # after which the second worker gives up its memory
_LOOK_AGAIN_SECONDS = 0.1


@dataclass(eq=False)
class Job:
    study_name: str
    digest: str
    scenario: Scenario
    first_asker: Hashable
    # For a solve that is likely to be over in a moment, the time until which a page should wait for it.
    expected_by: float = 0.0
    wanted_by: dict[Hashable, float] = field(default_factory=dict)  # asker -> when it last asked
    share: float = 0.0
    doing: str = ""  # empty until it starts
    plan: Plan | None = None
    error: str | None = None
    started: float | None = None  # None unless it is running
    is_yielding: bool = False  # told to stop for a short solve, and not yet stopped
    was_put_back: bool = False

    @property
    def done(self) -> bool:
        return self.plan is not None or self.error is not None

    @property
    def seconds_run(self) -> float:
        return 0.0 if self.started is None else time.monotonic() - self.started

    @property
    def is_long_from_the_start(self) -> bool:
        return self.was_put_back or self.scenario.effort == "exact"

    @property
    def is_long(self) -> bool:
        return self.is_long_from_the_start or self.seconds_run >= LONG_SECONDS


class SolveQueue:
    """First come, first served, and each asker holds one place: asking anew gives up its last one.

    The same study and scenario give the same plan, so askers share a job; none can reach another's otherwise.
    """

    def __init__(self) -> None:
        self.worker, self.second_worker = Worker(), Worker()
        self._jobs: dict[tuple[str, str, Scenario], Job] = {}
        self._lock = threading.Condition()
        self._closed = False
        self._last_started: Job | None = None
        self._last_short: Job | None = None
        self._running: dict[Worker, Job] = {}
        self._threads = [
            threading.Thread(target=self._serve, args=(worker,), name="solve-queue", daemon=True)
            for worker in (self.worker, self.second_worker)
        ]
        for thread in self._threads:
            thread.start()

    def ask(self, asker: Hashable, study: Study, scenario: Scenario) -> Job:
        """The job for this scenario. Keep asking until it is done, or it is dropped."""
        key = (study.name, study.digest, scenario)
        with self._lock:
            self.withdraw(asker)
            if (job := self._jobs.get(key)) is None:
                job = Job(*key, first_asker=asker)
                if self._is_at_hand(job):
                    job.expected_by = time.monotonic() + EXPECTED_SECONDS
            if job.done:
                del self._jobs[key]  # to the back, as the result used last
            self._jobs[key] = job
            job.wanted_by[asker] = time.monotonic()
            self._lock.notify_all()
            return job

    def withdraw(self, asker: Hashable) -> None:
        with self._lock:
            for job in self._jobs.values():
                job.wanted_by.pop(asker, None)

    def forget(self, job: Job) -> None:
        """Drop a failed job, so that asking again tries again."""
        with self._lock:
            self._jobs = {key: other for key, other in self._jobs.items() if other is not job}

    def ahead_of(self, job: Job) -> int:
        with self._lock:
            line = [*filter(self._wanted, self._running.values()), *self._waiting()]
            return line.index(job) if job in line and job.started is None else 0

    def close(self) -> None:
        with self._lock:
            self._closed = True
            self._lock.notify_all()
        for worker, thread in zip((self.worker, self.second_worker), self._threads, strict=True):
            worker.close()  # at once, with no grace
            thread.join()
            worker.close()

    def _is_at_hand(self, job: Job) -> bool:
        """Whether this job is likely to take only a moment.

        It is if the solver is idle, and its last job came from the same asker and differed only in the number of
        AEDs or the target. The worker then still holds the problem.
        """
        last = self._last_started
        return (
            last is not None
            and last.plan is not None
            and all(other.done for other in self._jobs.values())
            and (last.first_asker, last.digest) == (job.first_asker, job.digest)
            and last.scenario.through("sites") == job.scenario.through("sites")
            and job.scenario.question in ("place", "target")
            and job.scenario.effort == "standard"
        )

    def _wanted(self, job: Job) -> bool:
        with self._lock:
            last_asked = max(job.wanted_by.values(), default=float("-inf"))
            return not self._closed and time.monotonic() - last_asked < ABANDON_SECONDS

    def _waiting(self) -> list[Job]:
        jobs = self._jobs.values()
        return [job for job in jobs if not job.done and job.started is None and self._wanted(job)]

    def _drop_stale(self) -> None:
        stale = [key for key, job in self._jobs.items() if job.done][:-_KEPT_RESULTS]
        stale += [
            key
            for key, job in self._jobs.items()
            if not job.done and job.started is None and not self._wanted(job)
        ]
        for key in stale:
            del self._jobs[key]

    def _next_for(self, worker: Worker) -> Job | None:
        if worker is self.worker:
            return self._next_short()
        beside = self._running.get(self.worker)
        if beside is not None and beside.seconds_run >= ALONE_SECONDS and (short := self._next_short()):
            # A long solve that has waited longer goes first, or a steady stream of short ones would starve it.
            return short if beside.is_long else self._waiting()[0]
        if beside is not None and beside.is_long:
            return None
        return next((job for job in self._waiting() if job.is_long), None)

    def _next_short(self) -> Job | None:
        return next((job for job in self._waiting() if not job.is_long), None)

    def _must_yield(self, job: Job) -> bool:
        with self._lock:
            long = [other for other in self._running.values() if other.is_long]
            if len(long) < 2 or self._next_short() is None:
                return False
            if not any(other.is_yielding for other in long):
                chosen = min(long, key=lambda other: (other.is_long_from_the_start, other.seconds_run))
                if chosen is job:
                    job.is_yielding = job.was_put_back = True
            return job.is_yielding

    def _serve(self, worker: Worker) -> None:
        while not self._closed:
            with self._lock:
                self._drop_stale()
                job = self._next_for(worker)
                slow = [other for other in self._running.values() if other.seconds_run >= ALONE_SECONDS]
                if job is not None:
                    job.started, self._running[worker], self._last_started = time.monotonic(), job, job
                    self._lock.notify_all()
            if job is not None:
                self._run(job, worker)
                self._put_down(job, worker)
            elif slow and worker.pid is None:
                self._prepare(worker, slow[0].study_name)
            else:
                self._wait(worker)

    def _wait(self, worker: Worker) -> None:
        with self._lock:
            if self._closed or self._next_for(worker) is not None:
                return
            # While a solve runs, the mere passing of time can let another start.
            is_idle = not self._running
            was_woken = self._lock.wait(_IDLE_SECONDS if is_idle else _LOOK_AGAIN_SECONDS)
        if is_idle and not was_woken and worker is self.second_worker:
            worker.close()

    def _put_down(self, job: Job, worker: Worker) -> None:
        with self._lock:
            if job.plan is not None and job.seconds_run < ALONE_SECONDS:
                self._last_short = job
            job.started, job.is_yielding = None, False
            del self._running[worker]
            self._lock.notify_all()

    def _prepare(self, worker: Worker, study_name: str) -> None:
        """Start a worker for whoever comes next, who is likely to ask much what the last short solve did."""

        def is_needed() -> bool:
            with self._lock:
                return self._closed or self._next_for(worker) is not None

        last = self._last_short
        like = (study_name, None) if last is None else (last.study_name, last.scenario)
        try:
            worker.call(
                _get_ready, *like, progress=lambda *_: None, cancel=is_needed, grace_seconds=GRACE_SECONDS
            )
        except Exception:  # it was needed, or met a fault that a solve will report
            self._wait(worker)

    def _run(self, job: Job, worker: Worker) -> None:
        def must_stop() -> bool:
            return self._must_yield(job) or not self._wanted(job)

        def report(share: float, doing: str) -> None:
            job.share, job.doing = min(max(share, 0.0), 1.0), doing

        report(0.0, "Starting the solver")
        try:
            job.plan = worker.call(
                _solve,
                job.study_name,
                job.digest,
                job.scenario,
                progress=report,
                cancel=must_stop,
                grace_seconds=GRACE_SECONDS,
            )
        except Cancelled:
            report(0.0, "")
        except InputError as error:
            job.error = str(error)
        except (WorkerDied, MemoryError):
            job.error = (
                "The solver stopped, perhaps for lack of memory. Try again, or choose a smaller radius."
            )
        except Exception:
            logging.getLogger(__name__).exception("A solve failed")
            job.error = "The solver met a fault of its own. Try again; the server's log has the details."


def _solve(study_name: str, digest: str, scenario: Scenario, progress: Progress) -> Plan:
    study = load_study(study_name)
    if study.digest != digest:
        raise InputError("The study changed while this plan was waiting. Reload the page.")
    return make_plan(study, scenario, progress)


def _get_ready(study_name: str, scenario: Scenario | None, progress: Progress) -> None:
    start_workers()
    study = load_study(study_name)
    if scenario is not None:
        make_plan(study, scenario, progress)
