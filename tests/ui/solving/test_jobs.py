import math
import threading
from dataclasses import replace

import psutil
import pytest

from aed_core import Scenario, make_plan
from aed_core.planning.resolve import resolve
from aed_core.storage.stored_studies import save_study
from aed_core.support.workers import Cancelled
from aed_core.ui.solving import jobs
from tests.driving import at_rest, still_running, wait_until
from tests.towns import hard_town, town

pytestmark = pytest.mark.slow


@pytest.fixture
def queue(monkeypatch):
    """However slow the machine, nobody is taken to have left, and no solve is taken for slow, unless a test says so."""
    monkeypatch.setattr(jobs, "ABANDON_SECONDS", math.inf)
    monkeypatch.setattr(jobs, "ALONE_SECONDS", math.inf)
    monkeypatch.setattr(jobs, "LONG_SECONDS", math.inf)
    opened = jobs.SolveQueue()
    yield opened
    opened.close()


def finished(queue, asker, study, scenario):
    return wait_until(lambda: (job := queue.ask(asker, study, scenario)).done and job, "a solve", 180)


def under_way(queue):
    """An endless job and all its processes, once Pyomo's workers have started."""
    study, question = hard_town()
    save_study(study)
    scenario = resolve(study, Scenario(**question))

    def family():
        job, pid = queue.ask("visitor", study, scenario), queue.second_worker.pid
        children = job.share > 0 and pid and psutil.Process(pid).children(recursive=True)
        return children and (job, [psutil.Process(pid), *children])

    return wait_until(family, "the solver to start", 180)


def all_gone(processes):
    return wait_until(lambda: not still_running(processes), "the solver's processes to end", 30)


def test_visitors_are_served_in_turn_and_each_gets_their_own_plan(home, queue, monkeypatch):
    all_asked, call = threading.Event(), queue.worker.call
    monkeypatch.setattr(
        queue.worker, "call", lambda *args, **options: all_asked.wait() and call(*args, **options)
    )
    study = town()
    save_study(study)
    scenarios = [resolve(study, Scenario(aeds=aeds)) for aeds in (5, 6, 7, 8)]
    dropped, second, third = (
        queue.ask(asker, study, scenario) for asker, scenario in zip("abc", scenarios, strict=False)
    )
    moved_on = queue.ask("a", study, scenarios[3])
    assert [queue.ahead_of(job) for job in (second, third, moved_on)] == [0, 1, 2]
    all_asked.set()
    askers = {"b": scenarios[1], "c": scenarios[2], "a": scenarios[3]}
    wait_until(
        lambda: sum(queue.ask(name, study, asked).done for name, asked in askers.items()) == 3, "all", 180
    )
    assert [len(job.plan.sites) for job in (second, third, moved_on)] == [6, 7, 8] and not dropped.done
    assert moved_on.plan.sites["site"].tolist() == make_plan(study, scenarios[3]).sites["site"].tolist()


def test_a_study_replaced_while_waiting_gives_no_stale_plan(home, queue):
    study = town()
    save_study(town(seed=1))
    assert "study changed" in finished(queue, "a", study, resolve(study, Scenario(aeds=5))).error


def test_a_solve_runs_at_the_servers_priority_until_its_visitor_moves_on(home, queue):
    job, processes = under_way(queue)
    assert {process.nice() for process in processes} == {
        psutil.Process().nice()
    }  # or a busy machine starves it
    queue.withdraw("visitor")
    assert wait_until(lambda: at_rest(processes), "the solver to stop") and not job.done


def test_a_visitor_who_stops_asking_frees_the_cpu(home, queue, monkeypatch):
    job, processes = under_way(queue)
    monkeypatch.setattr(jobs, "ABANDON_SECONDS", 0)
    assert wait_until(lambda: at_rest(processes), "the solver to stop") and not job.done


def test_a_killed_worker_gives_a_message_and_the_next_solve_works(home, queue):
    job, processes = under_way(queue)
    processes[0].kill()
    assert "Try again" in wait_until(lambda: job.error, "the message")
    assert all_gone(processes)
    save_study(study := town())
    after = finished(queue, "visitor", study, resolve(study, Scenario(method="historical", aeds=10)))
    assert len(after.plan.sites) == 10


def test_a_short_solve_passes_exact_ones_which_take_turns(home, queue):
    first, _ = under_way(queue)
    second = queue.ask("other", hard_town()[0], replace(first.scenario, aeds=181))
    save_study(study := town())
    assert len(finished(queue, "short", study, resolve(study, Scenario(aeds=5))).plan.sites) == 5
    assert first.started and not first.done and second.started is None and queue.ahead_of(second) == 1
    queue.withdraw("visitor")
    assert wait_until(lambda: second.started, "the second exact solve to start", 180)


@pytest.fixture
def slow_if_odd(queue, monkeypatch):
    """Stand-in workers, in which a solve of an odd number of AEDs runs until it is stopped."""

    def call(function, *args, cancel, **_):
        if function is jobs._solve and args[2].aeds % 2 == 0:
            return "a plan"
        wait_until(cancel, "the solve to be stopped", 180)
        if len(queue._running) == 2:  # A real solve takes a while to stop, and the other looks meanwhile.
            for job in list(queue._running.values()):
                queue._must_yield(job)
        raise Cancelled

    for worker in (queue.worker, queue.second_worker):
        monkeypatch.setattr(worker, "call", call)
    monkeypatch.setattr(jobs, "ALONE_SECONDS", 0)
    return lambda aeds: queue.ask(aeds, town(), Scenario(aeds=aeds))


def test_of_two_solves_that_prove_long_the_later_yields_and_starts_again_after_the_earlier(
    queue, slow_if_odd, monkeypatch
):
    first = slow_if_odd(1)
    wait_until(lambda: first.started, "the first to start")
    beside_one = slow_if_odd(2)
    wait_until(lambda: beside_one.done, "a short solve beside one")
    second = slow_if_odd(3)
    wait_until(lambda: second.started, "the second to start")
    monkeypatch.setattr(jobs, "LONG_SECONDS", 1e-9)
    beside_two = slow_if_odd(4)
    wait_until(lambda: beside_two.done, "a short solve beside two")
    assert (first.was_put_back, second.was_put_back, second.started) == (False, True, None)
    queue.withdraw(1)
    assert wait_until(lambda: second.started, "the second to start again")


def test_a_stream_of_short_solves_does_not_starve_an_exact_one(queue, slow_if_odd, monkeypatch):
    holding = [slow_if_odd(1), slow_if_odd(3)]
    wait_until(lambda: all(job.started for job in holding), "both workers to be busy")
    exact, later = queue.ask("exact", town(), Scenario(aeds=5, effort="exact")), slow_if_odd(7)
    queue.withdraw(3)
    assert wait_until(lambda: exact.started, "the exact solve to start") and later.started is None
