"""The one cache of slow results, shared by every visitor of a process.

It holds results up to a budget in bytes and drops those that were used longest ago. Each key has its own lock:
visitors who ask for the same thing share one computation, and the others do not wait for it.
"""

import sys
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable, Mapping
from functools import wraps
from typing import Any, NamedTuple, ParamSpec, TypeVar
from weakref import WeakValueDictionary

from aed_core.support.memory import release_freed

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

BUDGET_BYTES = 600_000_000
# A larger result is charged only this much, so that one of them can stay without driving out all the rest.
_LARGEST_CHARGE = 0.6  # of the budget
_SAMPLED_ITEMS = 30  # a longer list is measured by this many of its items
_SHAPE_OVERHEAD_BYTES = 200
_TEXT_CELL_BYTES, _OTHER_CELL_BYTES = 24, 8
_HOLD_OBJECTS = ("object", "geometry")


class _Entry(NamedTuple):
    result: Any
    charge: int


class Cache:
    def __init__(self, budget_bytes: int) -> None:
        self.budget_bytes = budget_bytes
        self.used_bytes = 0
        self._entries: OrderedDict[Hashable, _Entry] = OrderedDict()  # the one used last comes last
        self._key_locks: WeakValueDictionary[Hashable, Any] = WeakValueDictionary()
        self._lock = threading.Lock()  # guards the two tables, and is never held while computing

    def get(self, key: Hashable, compute: Callable[[], Result]) -> Result:
        """The result kept under `key`, which is computed first if need be. A failure is not kept."""
        with self._lock:
            key_lock = self._key_locks.setdefault(key, threading.RLock())
        with key_lock:
            with self._lock:
                if key in self._entries:
                    self._entries.move_to_end(key)
                    return self._entries[key].result
            result = compute()
            self._keep(key, result)
            return result

    def _keep(self, key: Hashable, result: object) -> None:
        # The key counts too, since it keeps its arguments alive.
        charge = min(size_in_bytes((key, result)), int(self.budget_bytes * _LARGEST_CHARGE))
        with self._lock:
            self._entries[key] = _Entry(result, charge)
            self.used_bytes += charge
            is_full = self.used_bytes > self.budget_bytes
            while self.used_bytes > self.budget_bytes:
                _, oldest = self._entries.popitem(last=False)
                self.used_bytes -= oldest.charge
        if is_full:
            release_freed()


_CACHE = Cache(BUDGET_BYTES)


def cached(compute: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Keep a function's results in the cache. A study counts by its digest, so no key holds on to one."""

    @wraps(compute)
    def from_cache(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        key = (compute, *(getattr(arg, "digest", arg) for arg in args), *kwargs.items())
        return _CACHE.get(key, lambda: compute(*args, **kwargs))

    return from_cache


def size_in_bytes(value: Any, seen: dict[int, object] | None = None) -> int:
    """An estimate of the memory that a value holds. Tables and arrays are known by their attributes,
    so that the solver's workers need not import pandas."""
    seen = {} if seen is None else seen
    if value is None or id(value) in seen or callable(value):
        return 0
    seen[id(value)] = value  # kept alive, or a later temporary could be given the same id
    if isinstance(value, str | bytes | int | float):
        return sys.getsizeof(value)
    if hasattr(value, "columns") and hasattr(value, "dtypes"):
        return _size_of_table(value, seen)
    if hasattr(value, "nbytes") and hasattr(value, "dtype"):
        if value.dtype.name not in _HOLD_OBJECTS:
            return int(value.nbytes)
        return int(value.nbytes) + _size_of_items(getattr(value, "array", value), seen)
    if hasattr(value, "wkb"):
        return len(value.wkb) + _SHAPE_OVERHEAD_BYTES
    if isinstance(value, Mapping):
        return sys.getsizeof(value) + size_in_bytes((list(value), list(value.values())), seen)
    if isinstance(value, list | tuple | set | frozenset):
        return sys.getsizeof(value) + _size_of_items(list(value), seen)
    attributes = list(getattr(value, "__dict__", {}).values())
    return sys.getsizeof(value) + sum(size_in_bytes(attribute, seen) for attribute in attributes)


def _size_of_table(table: Any, seen: dict[int, object]) -> int:
    """From its columns' types where it can be: taking each column out would cost more than many a result."""
    size = 0
    for position, kind in enumerate(table.dtypes.tolist()):
        if kind.name in _HOLD_OBJECTS:
            size += size_in_bytes(table.iloc[:, position], seen)
        else:
            size += len(table) * (_TEXT_CELL_BYTES if kind.name == "str" else _OTHER_CELL_BYTES)
    return size


def _size_of_items(items: Any, seen: dict[int, object]) -> int:
    step = max(len(items) // _SAMPLED_ITEMS, 1)
    return step * sum(size_in_bytes(item, seen) for item in items[::step])
