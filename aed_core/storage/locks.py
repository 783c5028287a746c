"""The lock under which a study and its saved plans change. Readers need none, since files are replaced whole."""

import hashlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from filelock import FileLock, Timeout

from aed_core.errors import InputError
from aed_core.support.paths import explaining_failure, home

WAIT_SECONDS = 120.0


@contextmanager
def locked(study: str, wait: bool = True) -> Iterator[None]:
    """Keep out other threads and processes. The system frees the lock of a process that is killed."""
    # Names that differ only in case are one file on Windows and macOS. A digest outlasts the study unreadably.
    path = home() / "locks" / f"{hashlib.sha256(study.casefold().encode()).hexdigest()[:16]}.lock"
    with ExitStack() as held:
        with explaining_failure(path):
            path.parent.mkdir(parents=True, exist_ok=True)
            try:
                held.enter_context(FileLock(path, timeout=WAIT_SECONDS if wait else 0))
            except Timeout:
                raise InputError(
                    f"Someone else is still saving the study '{study}'. Nothing was changed. Try again in a minute."
                ) from None
        yield
