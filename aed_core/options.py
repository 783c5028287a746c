"""How an option of a scenario is declared, and what follows from that: its checks and its form in a link.

The options themselves are in scenario.py. Their flags are made from the same declarations, in
commands/scenario_flags.py.
"""

from __future__ import annotations

import json
import math
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, fields, replace
from numbers import Real
from types import NoneType, UnionType
from typing import Any, Literal, get_args, get_origin, get_type_hints

from aed_core.errors import InputError

# The steps from a study to a plan, in order. An option belongs to the first step whose result it changes.
Stage = Literal["arrests", "demand", "reach", "sites", "question", "solver", "report"]
STAGES: tuple[Stage, ...] = get_args(Stage)
MAX_LIST = 2_000


@dataclass(frozen=True)
class Option:
    """One choice in a scenario. Its name, type and default come from the field that declares it."""

    stage: Stage
    help: str
    label: str = ""  # what a message about its limits calls it
    limits: tuple[float, float] | None = None
    choices: Collection[Any] = ()
    check: Callable[[Any], Any] | None = None  # any further rule: returns the value, or raises InputError
    max_entries: int = MAX_LIST
    per_study: bool = False  # it names rows, years or groups of one study, and means nothing in another
    flag: str = ""  # only where that is not the name with dashes
    metavar: str | None = None
    name: str = ""
    type: Any = None  # without "| None"
    optional: bool = False
    default: Any = None

    def checked(self, given: Any) -> Any:
        """The value in its declared type. Raises InputError if it cannot be used."""
        if given is None and self.optional:
            return None
        try:
            value = _as_type(given, self.type)
        except (TypeError, ValueError, OverflowError):
            raise self._wrong_form() from None
        if self.limits and not self.limits[0] <= value <= self.limits[1]:
            low, high = self.limits
            raise InputError(f"{self.label} must be from {low:,.13g} to {high:,.13g}, not {value:,.13g}.")
        if self.choices and value not in self.choices:
            raise InputError(f"Choose one of these for '{self.name}': {', '.join(map(str, self.choices))}.")
        if self.is_list and len(value) > self.max_entries:
            raise InputError(f"The list '{self.name}' can hold {self.max_entries:,} entries. Shorten it.")
        return self.check(value) if self.check and value else value

    @property
    def is_list(self) -> bool:
        return get_origin(self.type) is tuple

    def from_link(self, text: str) -> Any:
        """The value that `link_text` wrote. Raises InputError if it cannot be used."""
        if self.type is str:
            return self.checked(text)
        if self.type == tuple[int, int]:
            text = text.replace("-", ",")  # people type a range with a dash
        try:
            value = json.loads(f"[{text}]" if self.is_list else text)
        except (ValueError, RecursionError):
            raise self._wrong_form() from None
        return self.checked(value)

    def _wrong_form(self) -> InputError:
        return InputError(
            f"The value given for '{self.name}' has the wrong form. Correct it or leave it out."
        )


def link_text(value: Any) -> str:
    """Text as it is, and anything else as JSON; a list without its outer brackets."""
    if isinstance(value, str):
        return value
    text = json.dumps(value, separators=(",", ":"), ensure_ascii=False)
    return text[1:-1] if isinstance(value, tuple | list) else text.removesuffix(".0")


def option(default: Any, stage: Stage, help: str, **details: Any) -> Any:
    """Declare a field of a dataclass as an option. `details` are further fields of Option."""
    return field(default=default, metadata={"option": Option(stage, help, **details)})


def options_of(declaring_class: type) -> dict[str, Option]:
    """The options that a dataclass declares, by name."""
    options, hints = {}, get_type_hints(declaring_class)
    for declared in fields(declaring_class):
        hint = hints[declared.name]
        optional = get_origin(hint) is UnionType
        options[declared.name] = replace(
            declared.metadata["option"],
            name=declared.name,
            type=next(part for part in get_args(hint) if part is not NoneType) if optional else hint,
            optional=optional,
            default=declared.default,
        )
    return options


def _as_type(value: Any, wanted: Any) -> Any:
    """Lists become tuples and whole floats become ints. Nothing else is converted."""
    if get_origin(wanted) is tuple:
        if isinstance(value, str):
            raise TypeError
        rows = list(value.items() if isinstance(value, Mapping) else value)
        parts = get_args(wanted)
        row_types = [parts[0]] * len(rows) if parts[-1] is Ellipsis else parts
        return tuple(_as_type(row, row_type) for row, row_type in zip(rows, row_types, strict=True))
    if wanted in (int, float):
        if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
            raise TypeError
        if wanted is int and value % 1:
            raise ValueError
    elif not isinstance(value, wanted):
        raise TypeError
    return wanted(value)
