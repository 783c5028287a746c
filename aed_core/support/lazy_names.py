"""Let a package offer names without importing the modules that hold them."""

from collections.abc import Callable, Mapping
from importlib import import_module
from typing import Any


def loaded_on_first_use(package: str, module_by_name: Mapping[str, str]) -> Callable[[str], Any]:
    """A `__getattr__` for the package. The modules' names are relative to it."""

    def find(name: str) -> Any:
        if name not in module_by_name:
            raise AttributeError(f"module '{package}' has no attribute '{name}'")
        return getattr(import_module(f"{package}.{module_by_name[name]}"), name)

    return find
