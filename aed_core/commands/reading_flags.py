"""The flags that say how `aed import` and `aed check` read a file, and those that answer a question."""

from __future__ import annotations

import argparse
import shlex
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from aed_core.errors import InputError
from aed_core.inputs.options import (
    DATE_ORDERS,
    DECIMAL_MARKS,
    GROUND_FLOORS,
    LOCATION_FORMS,
    FileOptions,
    Question,
    ReadOptions,
)

if TYPE_CHECKING:
    from aed_core.inputs.formats.table import Table
    from aed_core.study import Part


class _Option(NamedTuple):
    form: str
    meaning: str


FILES: dict[Part, str] = {
    "buildings": "where people are; also where AEDs may go, unless --sites is given",
    "arrests": "a registry of arrests; unlocks the historical method",
    "zones": "zone outlines; with residents they unlock the risk method",
    "population": "residents by zone, joined by name or code",
    "existing": "the AEDs already in place",
    "sites": "where an AED may go",
    "streets": "lines that one can walk along; unlock distances on foot",
    "daytime": "points or zones with a count of workers, visitors or boardings",
}
_READING = {
    "column": _Option("ROLE=COLUMN", "a column's role, such as date='Call date'; ROLE= for none"),
    "where": _Option("COLUMN=VALUE", "keep only the rows with this value; * stands for any text"),
    "locate_by": _Option("|".join(LOCATION_FORMS), "where locations come from"),
    "crs": _Option("CRS", "coordinate system of a file that names none, such as EPSG:3414"),
    "date_order": _Option("|".join(DATE_ORDERS), "order of day, month and year"),
    "decimal": _Option("|".join(DECIMAL_MARKS), "the decimal mark"),
    "year": _Option("YEAR", "the year of arrests with no date, or of the population"),
    "group_columns": _Option("A,B,...", "the columns that count residents by group"),
    "place": _Option("WORD=KIND", "what a registry's word for a place means: home, public or healthcare"),
    "kind": _Option("WORD=KIND", "what a file's word for a kind of site means, such as 'Depot=workplace'"),
    "ground_floor": _Option("|".join(GROUND_FLOORS), "the number that a file gives the ground floor"),
    "encoding": _Option("NAME", "text encoding, such as cp1250"),
    "sheet": _Option("NAME", "sheet, layer, or file inside a zip"),
    "header_row": _Option("N", "number of the row with the column names; 0 if there is none"),
}
_CHOICES = {
    "locate_by": LOCATION_FORMS,
    "date_order": DATE_ORDERS,
    "decimal": DECIMAL_MARKS,
    "ground_floor": GROUND_FLOORS,
}
_ANSWERS = {"columns": ["column"], "year": ["column", "year"]}


def add_reading_flags(parser: argparse.ArgumentParser) -> None:
    reading = parser.add_argument_group(
        "overriding the guesses",
        "Each may be repeated. Start a value with a part, as in arrests:cp932, to aim it at one file.",
    )
    for option, (form, meaning) in _READING.items():
        reading.add_argument(_flag(option), action="append", default=[], metavar=form, help=meaning)


def aim_filters(
    reading: dict[Part, ReadOptions], tables: dict[Part, Table], filters: list[str]
) -> dict[Part, ReadOptions]:
    """A filter that names no part is for the files that have its column."""
    aimed = dict(reading)
    for text in filters:
        aim, _, rest = text.partition(":")
        if aim in FILES and aim not in reading:
            raise InputError(f"--where is aimed at {aim}, and no such file is given.")
        [(column, value)] = pairs([rest if aim in FILES else text], "where").items()
        parts = [part for part in reading if part in tables and (part == aim or aim not in FILES)]
        having = [part for part in parts if len(parts) == 1 or _has_column(tables[part], column)]
        if not having:
            raise InputError(f"No file has the column '{column}' that --where names. Check its spelling.")
        for part in having:
            where = aimed[part].where
            name = tables[part].find(column) if _has_column(tables[part], column) else column
            aimed[part] = replace(aimed[part], where={**where, name: (*where.get(name, ()), value)})
    return aimed


def _has_column(table: Table, column: str) -> bool:
    try:
        return bool(table.find(column))
    except InputError:
        return False


def options_for(
    part: Part, options: argparse.Namespace, parts: Iterable[Part]
) -> tuple[FileOptions, ReadOptions]:
    from aed_core.inputs.values.vocabulary import PART_ROLES

    def given(option: str) -> list[str]:
        values = [(value, *value.partition(":")[::2]) for value in getattr(options, option)]
        # An extract's columns and coordinates are known, so only what is aimed at its parts applies to them.
        for_all = [value for value, aim, _ in values if aim not in FILES and part in parts]
        return [
            rest if aim == part else value for value, aim, rest in values if aim == part or value in for_all
        ]

    def last(option: str) -> str:
        value = (given(option) or [""])[-1]
        if value and value not in _CHOICES.get(option, [value]):
            raise InputError(f"{_flag(option)} takes {_READING[option].form}, not '{value}'.")
        return value

    def number(option: str) -> int | None:
        if last(option) and not last(option).isdecimal():
            raise InputError(f"{_flag(option)} takes a whole number, not '{last(option)}'.")
        return int(last(option)) if last(option) else None

    # A role that only another of the files has is meant for that file.
    elsewhere = {role for other in parts for role in PART_ROLES[other]} - set(PART_ROLES[part])
    return FileOptions(last("encoding"), last("sheet"), number("header_row"), part), ReadOptions(
        columns={
            role: name for role, name in pairs(given("column"), "column").items() if role not in elsewhere
        },
        locate_by=last("locate_by"),
        crs=last("crs"),
        date_order=last("date_order"),
        decimal=last("decimal"),
        year=number("year"),
        group_columns=tuple(filter(None, last("group_columns").split(",")))
        if given("group_columns")
        else None,
        places=pairs(given("place"), "place"),
        drop_repeats=options.drop_repeats,
        kinds=pairs(given("kind"), "kind"),
        ground_floor=last("ground_floor"),
        drop_private=options.drop_private,
    )


def pairs(values: list[str], option: str) -> dict[str, Any]:
    if malformed := [value for value in values if "=" not in value]:
        raise InputError(f"{_flag(option)} takes two names with = between them, not '{malformed[0]}'.")
    return dict(value.partition("=")[::2] for value in values)


def _flag(option: str) -> str:
    return "--" + option.replace("_", "-")


def about_file(path: Path, error: InputError, aim: str) -> InputError:
    if not isinstance(error, Question):
        return InputError(f"{path.name}: {error}")
    if error.choices:
        flag = _flag(_ANSWERS.get(error.option, [error.option])[0])
        answers = (
            " ".join(f"{flag} {shlex.quote(aim + line)}" for line in value.split("\n"))
            + (f" ({meaning})" if meaning else "")
            for value, meaning in error.choices.items()
        )
        return InputError(f"{path.name}: {error} Likely: {'; or '.join(answers)}.")
    flags = (
        f"{_flag(option)} {_READING[option].form}" for option in _ANSWERS.get(error.option, [error.option])
    )
    return InputError(f"{path.name}: {error} Use {' or '.join(flags)}.")
