"""Visitors who have just asked for something go before a solved plan that only replaces a preview.

All pages are drawn in one interpreter, so each that is drawn at the same time slows the others.
"""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

_SLOW_SECONDS = 2.0  # a run that has taken this long, such as an import, holds nobody back
_started: dict[int, float] = {}  # by thread


@contextmanager
def drawing_a_page() -> Iterator[None]:
    _started[threading.get_ident()] = time.monotonic()
    try:
        yield
    finally:
        del _started[threading.get_ident()]


def others_are_drawing() -> bool:
    me, now = threading.get_ident(), time.monotonic()
    return any(thread != me and now - start < _SLOW_SECONDS for thread, start in _started.copy().items())
