"""Overture's road segments, whose names, access rules and tunnels are nested values.

A rule may hold for only a stretch of its segment, given as `between` two shares of its length.
"""

import ast
import json
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from aed_core.inputs.reading.check import Check
from aed_core.inputs.reading.osm_exports import tag
from aed_core.inputs.values.words import each_distinct
from aed_core.support.wording import counted

Rule = dict[str, Any]
Stretch = tuple[float, float, bool]  # from, to, and what holds there; a later one overrules an earlier

_NOT_FOR_THE_PUBLIC = {"as_private", "as_employee", "to_deliver", "to_farm", "for_forestry"}
_OFF_THE_GROUND = {"is_tunnel", "is_bridge"}
_NOT_A_STREET = {"is_under_construction", "is_abandoned"}
_UNREADABLE = (ValueError, TypeError, SyntaxError, AttributeError, RecursionError, MemoryError)


def primary_name(text: str) -> str:
    try:
        return str(_records(text)[0].get("primary") or "")
    except (*_UNREADABLE, IndexError):
        return text


def closed_and_off_ground(
    check: Check, row: NDArray[np.int64], along: NDArray[np.float64]
) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """For places on the lines, each given by its row's position and its share of the way along."""
    closed = _holds(check, "access_restrictions", _closed_stretches, row, along)
    closed |= _holds(check, "road_flags", lambda rules: _flagged(rules, _NOT_A_STREET), row, along)
    return closed, _holds(check, "road_flags", lambda rules: _flagged(rules, _OFF_THE_GROUND), row, along)


def _holds(
    check: Check,
    column: str,
    stretches_of: Callable[[list[Rule]], list[Stretch]],
    row: NDArray[np.int64],
    along: NDArray[np.float64],
) -> NDArray[np.bool_]:
    def read(text: str) -> list[Stretch] | None:
        try:
            return stretches_of(_records(text))
        except _UNREADABLE:
            return None

    found = np.zeros(len(row), bool)
    stretches: pd.Series = each_distinct(tag(check.table, column), read, object)
    if unread := stretches.isna().sum():
        warning = (
            f"'{column}' is unreadable in {counted(unread, 'row')}. Use Overture's own Parquet or GeoJSON."
        )
        if warning not in check.warnings:
            check.warnings.append(warning)
    for position in np.flatnonzero(stretches.map(bool).to_numpy(bool)):
        own = slice(*np.searchsorted(row, [position, position + 1]))
        for start, end, holds in stretches.iat[position]:
            found[own][(start <= along[own]) & (along[own] <= end)] = holds
    return found


def _closed_stretches(rules: list[Rule]) -> list[Stretch]:
    """A rule for walkers overrules one for everybody."""
    general: list[Stretch] = []
    for_walkers: list[Stretch] = []
    for rule in rules:
        when = rule.get("when") or {}
        modes, users = when.get("mode") or [], {*(when.get("recognized") or []), *(when.get("using") or [])}
        is_denial = rule.get("access_type") == "denied"
        # One-way streets, weight limits and closures by night are written as denials too.
        is_conditional = any(when.get(key) for key in ("heading", "vehicle", "during")) or (
            is_denial and users
        )
        if is_conditional or (modes and "foot" not in modes):
            continue
        closed = is_denial or bool(users and users <= _NOT_FOR_THE_PUBLIC)
        (for_walkers if modes else general).append((*_between(rule), closed))
    return general + for_walkers


def _flagged(rules: list[Rule], flags: set[str]) -> list[Stretch]:
    return [(*_between(rule), True) for rule in rules if flags & set(rule.get("values") or [])]


def _between(rule: Rule) -> tuple[float, float]:
    start, end = rule.get("between") or (0, 1)
    return float(start), float(end)


def _records(text: str) -> list[Rule]:
    """A nested value reaches a table as JSON, or as Python prints it, with or without a list's brackets."""
    listed = text if text.startswith("[") else f"[{text}]"
    try:
        return list(json.loads(listed))
    except ValueError:
        return list(ast.literal_eval(listed))
