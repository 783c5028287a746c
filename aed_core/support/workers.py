"""A warm child process that runs one function at a time and can be killed at any moment.

It rests on `subprocess` and pipes because `multiprocessing` would re-run a script that has no
`__main__` guard. A worker may start workers of its own: each exits when its parent's pipe closes.
"""

from __future__ import annotations

import os
import pickle
import queue
import subprocess
import sys
import threading
import time
import traceback
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any, TypeVar

from aed_core.support.memory import release_freed, share_pools

Result = TypeVar("Result")
Progress = Callable[[float, str], None]  # the share done, and what is being done

POLL_SECONDS = 0.05
_HEADER_BYTES = 8
_STOP = b""  # sent in place of a request, it asks the running call to stop
_BOOTSTRAP = """
import signal, sys
signal.signal(signal.SIGINT, signal.SIG_IGN)
if sys.argv[1] not in sys.path:
    sys.path.insert(0, sys.argv[1])
from aed_core.support.workers import serve
serve()
"""


class Cancelled(Exception):
    """The caller asked for the call to stop."""


class WorkerDied(RuntimeError):
    """The child ended without an answer, for instance because memory ran out."""


class Worker:
    """Starts on first use and stays warm. Calls from several threads take turns."""

    def __init__(self) -> None:
        self._child: _Child | None = None
        self._starting = threading.Lock()
        self._calling = threading.Lock()

    @property
    def pid(self) -> int | None:
        """The child's process id, or None while there is no child."""
        child = self._child
        return child.process.pid if child is not None and child.alive else None

    def close(self) -> None:
        """End the child. A later call starts a new one."""
        with self._starting:
            child, self._child = self._child, None
        if child is not None:
            child.end()

    def call(
        self,
        function: Callable[..., Result],
        *args: Any,
        progress: Callable[..., None] | None = None,
        cancel: Callable[[], bool] | None = None,
        grace_seconds: float = 0.0,
    ) -> Result:
        """Run a module-level function in the child and return its result, or raise its exception.

        With `progress`, the function gets a `progress=` keyword whose calls are relayed. Both callbacks
        run in the calling thread.

        Once `cancel()` is true, the function's next report of progress raises `Cancelled`. If it ends within
        `grace_seconds`, in that way or with its result, the child lives on with all that it has loaded.
        Otherwise the child is killed and `Cancelled` is raised here.
        """
        request = pickle.dumps((function, args, progress is not None), pickle.HIGHEST_PROTOCOL)
        with self._turn(cancel):
            child = self._running_child()
            try:
                kind, content = child.exchange(request, progress, cancel, grace_seconds)
            except BaseException:
                # Left running, the child would hand this call's answer to the next one.
                self.close()
                raise
        if kind == "error":
            raise content
        return content

    @contextmanager
    def _turn(self, cancel: Callable[[], bool] | None) -> Iterator[None]:
        _check(cancel)
        while not self._calling.acquire(timeout=POLL_SECONDS):
            _check(cancel)
        try:
            yield
        finally:
            self._calling.release()

    def _running_child(self) -> _Child:
        with self._starting:
            if self._child is None or not self._child.alive:
                self._child = _Child()
            return self._child


class _Child:
    """The parent's end of one process, which ends when this object is dropped or Python exits."""

    def __init__(self) -> None:
        # -P keeps the current folder off sys.path; a group of its own keeps Ctrl+C from the child.
        command = [sys.executable, "-P", "-c", _BOOTSTRAP, str(Path(__file__).resolve().parents[2])]
        try:
            self.process = subprocess.Popen(
                command,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                process_group=0 if os.name == "posix" else None,
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            )
        except OSError as error:
            raise WorkerDied(f"The background process could not start: {error}") from error
        self.end = weakref.finalize(self, _end, self.process)

    @property
    def alive(self) -> bool:
        return self.process.poll() is None

    def exchange(
        self,
        request: bytes,
        progress: Callable[..., None] | None,
        cancel: Callable[[], bool] | None,
        grace_seconds: float,
    ) -> tuple[str, Any]:
        replies: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
        sent = threading.Event()
        threading.Thread(target=_converse, args=(self.process, request, sent, replies), daemon=True).start()
        kill_at, is_told = None, False
        while True:
            if kill_at is None and cancel is not None and cancel():
                kill_at = time.monotonic() + grace_seconds
            if kill_at is not None and time.monotonic() >= kill_at:
                raise Cancelled
            if kill_at is not None and sent.is_set() and not is_told:
                self._ask_to_stop()
                is_told = True
            try:
                kind, content = replies.get(timeout=POLL_SECONDS)
            except queue.Empty:
                continue
            if kind == "died":
                raise WorkerDied("The background process ended without an answer.") from content
            if kind != "progress":
                return kind, content
            if progress is not None:
                progress(*content)

    def _ask_to_stop(self) -> None:
        assert self.process.stdin is not None
        with suppress(OSError, ValueError):  # it has died or been closed, which the replies will show
            _send(self.process.stdin, _STOP)


def _check(cancel: Callable[[], bool] | None) -> None:
    if cancel is not None and cancel():
        raise Cancelled


def _end(process: subprocess.Popen[bytes]) -> None:
    process.kill()
    process.wait()
    for pipe in (process.stdin, process.stdout):
        if pipe is not None:
            with suppress(OSError):
                pipe.close()


def _converse(
    process: subprocess.Popen[bytes],
    request: bytes,
    sent: threading.Event,
    replies: queue.SimpleQueue[tuple[str, Any]],
) -> None:
    """Pipes cannot be polled on Windows, so a thread does all the waiting on them."""
    assert process.stdin is not None and process.stdout is not None
    try:
        _send(process.stdin, request)
        sent.set()
        kind = "progress"
        while kind == "progress":
            kind, content = pickle.loads(_receive(process.stdout))
            replies.put((kind, content))
    except Exception as error:
        replies.put(("died", error))


def _send(pipe: IO[bytes], message: bytes) -> None:
    pipe.write(len(message).to_bytes(_HEADER_BYTES))
    pipe.write(message)
    pipe.flush()


def _receive(pipe: IO[bytes]) -> bytes:
    def exactly(size: int) -> bytes:
        content = pipe.read(size)
        if len(content) < size:
            raise EOFError
        return content

    return exactly(int.from_bytes(exactly(_HEADER_BYTES)))


def serve() -> None:
    """The child's main loop."""
    # The pipes move to private descriptors, out of reach of whatever a library prints or captures.
    incoming, outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)
    requests: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    sending, stop_asked = threading.Lock(), threading.Event()

    def listen() -> None:
        try:
            while True:
                message = _receive(incoming)
                if message == _STOP:
                    stop_asked.set()
                else:
                    stop_asked.clear()
                    requests.put(message)
        finally:
            os._exit(0)

    def reply(message: bytes) -> None:
        try:
            with sending:
                _send(outgoing, message)
        except OSError:
            os._exit(0)

    def progress(*report: Any) -> None:
        _check(stop_asked.is_set)
        reply(pickle.dumps(("progress", report)))

    share_pools()
    threading.Thread(target=listen, daemon=True).start()
    while True:
        reply(_answer(requests.get(), progress))
        release_freed()


def _answer(request: bytes, progress: Callable[..., None]) -> bytes:
    try:
        function, args, reports = pickle.loads(request)
        result = function(*args, progress=progress) if reports else function(*args)
        return pickle.dumps(("result", result), pickle.HIGHEST_PROTOCOL)
    except Exception as error:
        trace = traceback.format_exc()
        try:
            # Some exceptions pickle but cannot be rebuilt, so try the whole trip here.
            sendable = pickle.loads(pickle.dumps(error))
        except Exception:
            sendable = RuntimeError(f"{type(error).__name__}: {error}")
        sendable.add_note(f"In the worker process:\n{trace}")
        return pickle.dumps(("error", sendable))
