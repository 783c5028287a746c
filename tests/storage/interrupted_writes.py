"""Run as a program: stops every kind of write at each of its steps, by a kill and by a full disk, and checks the rest.

Each try is a fork, since starting Python and pandas anew would take seconds.
"""

import errno
import itertools
import os
import resource
import shutil
import signal
import sys
import traceback
from dataclasses import replace
from pathlib import Path

from aed_core import Scenario, make_plan
from aed_core.errors import InputError
from aed_core.storage.bin import bring_back, in_bin
from aed_core.storage.locks import locked
from aed_core.storage.saved_plans import delete_plan, save_plan, saved_plans
from aed_core.storage.stored_studies import change_study, delete_study, save_study
from aed_core.storage.study_file import read_archive
from aed_core.support.paths import home
from tests.towns import town

STEPS = {"open", "os.mkdir", "os.rename", "os.chmod", "os.utime", "fsync"}
DONE, REFUSED, FAILED, NO_SUCH_STEP = range(4)


def stop_at(step, kill):
    """A number counts the calls that write. "midway" lets no file grow past 300 bytes."""
    if step == "midway":
        signal.signal(signal.SIGXFSZ, signal.SIG_DFL if kill else signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_FSIZE, (300, 300))
        return [True]
    calls, reached, fsync = itertools.count(), [], os.fsync
    os.fsync = lambda file: sys.audit("fsync", home()) or fsync(file)

    def hook(event, arguments):
        if event not in STEPS or not str(arguments[0]).startswith(str(home())):
            return
        if event == "open" and not arguments[2] & (os.O_WRONLY | os.O_RDWR):
            return
        if not (event == "os.mkdir" and Path(arguments[0]).exists()) and next(calls) == step:
            reached.append(True)
            if kill:
                os.kill(os.getpid(), signal.SIGKILL)
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    sys.addaudithook(hook)
    return reached


def attempt(write, step, kill):
    if child := os.fork():
        return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    outcome = FAILED
    try:
        reached = stop_at(step, kill)
        write()
        outcome = DONE if reached else NO_SUCH_STEP
    except InputError as error:
        outcome = REFUSED if step == "midway" or "the disk is full" in str(error) else FAILED
    except BaseException:
        traceback.print_exc()
    finally:
        os._exit(outcome)


def files():
    found = (path for path in home().rglob("*") if path.is_file() and path.suffix != ".lock")
    return {path: path.read_bytes() for path in found}


def main():
    old = town(buildings=12, arrests=20, without=("zones", "groups", "ages", "existing"))
    new = replace(old, title="New")
    plan = make_plan(old, Scenario(aeds=1, effort="quick"))
    save_study(replace(old, title="Oldest"))
    oldest = save_study(old).binned
    save_plan(old, "Kept", plan)
    writes = {
        "new study": lambda: save_study(replace(new, name="other")),
        "replace study": lambda: change_study("town", lambda stored: new, list_old=True),
        "delete study": lambda: delete_study("town"),
        "bring back": lambda: bring_back(oldest.id),
        "save plan": lambda: save_plan(old, "Another", plan),
        "delete plan": lambda: delete_plan(old, "Kept"),
    }
    before, start = files(), shutil.copytree(home(), home().with_name("start"))
    for (name, write), kill in itertools.product(writes.items(), (True, False)):
        for step in itertools.chain(["midway"], itertools.count()):
            outcome, where = attempt(write, step, kill), f"{name}, {kill=}, {step=}"
            assert outcome != FAILED, where
            after = files()
            if outcome == REFUSED:
                assert after == before, where
            whole = {path: data for path, data in after.items() if path.suffix != ".tmp"}
            assert set(before.values()) <= set(whole.values()), where
            for path, data in whole.items():
                if path.suffix == ".aedstudy" and data not in before.values():
                    assert read_archive(path, "town").title == "New", where
            assert saved_plans(old)[1] == [], where
            assert {item.path for item in in_bin()} == {path for path in whole if "bin" in path.parts[-3]}, (
                where
            )
            assert (home() / "studies" / "town.aedstudy").exists() or name == "delete study", where
            with locked("town", wait=False):
                pass
            shutil.rmtree(home())
            shutil.copytree(start, home())
            if outcome == NO_SUCH_STEP:
                assert step >= 2, where
                print(where)
                break


if __name__ == "__main__":
    main()
