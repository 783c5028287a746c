"""Hot loops, compiled by numba on first use so that importing the solver stays quick."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])


class _Kernel:
    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    @cached_property
    def _dispatcher(self) -> Any:
        from numba import njit

        options: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
        try:
            return njit(cache=True, **options)(self._function)
        except RuntimeError:  # neither the package's folder nor the user's cache can be written
            return njit(**options)(self._function)

    @property
    def _numba_type_(self) -> Any:
        """Lets one kernel call another."""
        return self._dispatcher._numba_type_

    def __call__(self, *args: Any) -> Any:
        return self._dispatcher(*args)


def kernel(function: Function) -> Function:
    """Compile lazily. A kernel may call only kernels of its own file: numba's cache watches no other."""
    return cast(Function, _Kernel(function))
