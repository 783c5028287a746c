"""Hand freed memory back to the system.

Linux's usual allocator keeps what a program has freed, in a separate pool for each thread. A server that draws every
page in a new thread therefore grows for as long as it is used, although it holds nothing more.
"""

import ctypes
import platform

_LIBRARY = ctypes.CDLL(None) if platform.libc_ver()[0] == "glibc" else None
_MOST_POOLS_SETTING, _MOST_POOLS = -8, 2  # M_ARENA_MAX


def share_pools() -> None:
    """Call it before threads start."""
    if _LIBRARY is not None:
        _LIBRARY.mallopt(_MOST_POOLS_SETTING, _MOST_POOLS)


def release_freed() -> None:
    if _LIBRARY is not None:
        _LIBRARY.malloc_trim(0)
