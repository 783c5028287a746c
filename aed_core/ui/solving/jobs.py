"""One queue of solves for all visitors, run one at a time in a worker process that uses both cores.

The worker keeps the server's priority. A lower one yields to every program on the machine, not only to the
pages, and on a busy machine a solve of seconds then takes minutes.
"""

import logging
import threading
import time
from collections.abc import Hashable
from dataclasses import dataclass, field

from aed_core.errors import InputError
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
_KEPT_RESULTS = 48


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

    @property
    def done(self) -> bool:
        return self.plan is not None or self.error is not None


class SolveQueue:
    """First come, first served, and each asker holds one place: asking anew gives up its last one.

    The same study and scenario give the same plan, so askers share a job; none can reach another's otherwise.
    """

    def __init__(self) -> None:
        self.worker = Worker()
        self._jobs: dict[tuple[str, str, Scenario], Job] = {}
        self._lock = threading.Condition()
        self._closed = False
        self._last_started: Job | None = None
        self._thread = threading.Thread(target=self._serve, name="solve-queue", daemon=True)
        self._thread.start()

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
            self._lock.notify()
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
            waiting = [other for other in self._jobs.values() if not other.done and self._wanted(other)]
            return waiting.index(job) if job in waiting else 0

    def close(self) -> None:
        with self._lock:
            self._closed = True
            self._lock.notify()
        self.worker.close()  # at once, with no grace
        self._thread.join()
        self.worker.close()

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

    def _next(self) -> Job | None:
        with self._lock:
            while not self._closed:
                stale = [key for key, job in self._jobs.items() if job.done][:-_KEPT_RESULTS]
                stale += [key for key, job in self._jobs.items() if not job.done and not self._wanted(job)]
                for key in stale:
                    del self._jobs[key]
                waiting = [job for job in self._jobs.values() if not job.done]
                if waiting:
                    self._last_started = waiting[0]
                    return waiting[0]
                self._lock.wait()
            return None

    def _serve(self) -> None:
        while job := self._next():
            self._run(job)

    def _run(self, job: Job) -> None:
        def report(share: float, doing: str) -> None:
            job.share, job.doing = min(max(share, 0.0), 1.0), doing

        report(0.0, "Starting the solver")
        try:
            job.plan = self.worker.call(
                _solve,
                job.study_name,
                job.digest,
                job.scenario,
                progress=report,
                cancel=lambda: not self._wanted(job),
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
