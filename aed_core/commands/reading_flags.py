"""The flags that say how `aed import` and `aed check` read a file, and those that answer a question."""

from __future__ import annotations

import argparse
import shlex
from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

from aed_core.errors import InputError
from aed_core.inputs.options import (
    CHOICES,
    DATE_ORDERS,
    DECIMAL_MARKS,
    GROUND_FLOORS,
    LOCATION_FORMS,
    Ambiguity,
    FileOptions,
    ReadOptions,
)
from aed_core.study_parts import PARTS, Part

if TYPE_CHECKING:
    from aed_core.inputs.assembly.importing import FileProblem
    from aed_core.inputs.formats.table import Table


class _Option(NamedTuple):
    form: str
    meaning: str


_READING = {
    "column": _Option("ROLE=COLUMN", "a column's role, such as date='Call date'; ROLE= for none"),
    "where": _Option("COLUMN=VALUE", "keep only the rows with this value; * stands for any text"),
    "locate_by": _Option("|".join(LOCATION_FORMS), "where locations come from"),
    "street": _Option("WRITTEN=MEANT", "the study's street for one that the file misspells, in all its rows"),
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
_ANSWERS = {"columns": ["column"], "year": ["column", "year"]}


def add_reading_flags(parser: argparse.ArgumentParser) -> None:
    reading = parser.add_argument_group(
        "overriding the guesses",
        "Each may be repeated. Start a value with a part, as in arrests:cp932, to aim it at one file.",
    )
    for option, (form, meaning) in _READING.items():
        reading.add_argument(_flag(option), action="append", default=[], metavar=form, help=meaning)


def assign_filters(
    reading: dict[Part, ReadOptions], tables: dict[Part, Table], filters: list[str]
) -> dict[Part, ReadOptions]:
    """A filter that names no part is for the files that have its column."""
    filtered = dict(reading)
    for text in filters:
        target, condition = _split_target(text)
        if target and target not in reading:
            raise InputError(f"--where is aimed at {target}, and no such file is given.")
        [(column, value)] = pairs([condition], "where").items()
        parts = [part for part in reading if part in tables and target in ("", part)]
        having = [part for part in parts if len(parts) == 1 or _has_column(tables[part], column)]
        if not having:
            raise InputError(f"No file has the column '{column}' that --where names. Check its spelling.")
        for part in having:
            where = filtered[part].where
            name = tables[part].find(column) if _has_column(tables[part], column) else column
            filtered[part] = replace(filtered[part], where={**where, name: (*where.get(name, ()), value)})
    return filtered


def _split_target(text: str) -> tuple[str, str]:
    """The part that a flag's value starts with, if any, and the rest: "arrests:cp932" is for the arrests alone."""
    target, _, rest = text.partition(":")
    return (target, rest) if target in PARTS else ("", text)


def _has_column(table: Table, column: str) -> bool:
    try:
        return bool(table.find(column))
    except InputError:
        return False


def options_for(
    part: Part, options: argparse.Namespace, parts: Iterable[Part]
) -> tuple[FileOptions, ReadOptions]:
    def given(option: str) -> list[str]:
        # An extract's columns and coordinates are known, so only what is aimed at its parts applies to them.
        targets = ("", part) if part in parts else (part,)
        return [value for target, value in map(_split_target, getattr(options, option)) if target in targets]

    def last(option: str) -> str:
        value = (given(option) or [""])[-1]
        if value and value not in CHOICES.get(option, [value]):
            raise InputError(f"{_flag(option)} takes {_READING[option].form}, not '{value}'.")
        return value

    def number(option: str) -> int | None:
        if last(option) and not last(option).isdecimal():
            raise InputError(f"{_flag(option)} takes a whole number, not '{last(option)}'.")
        return int(last(option)) if last(option) else None

    # A role that only another of the files has is meant for that file.
    elsewhere = {role for other in parts for role in PARTS[other].roles} - set(PARTS[part].roles)
    file_options = FileOptions(last("encoding"), last("sheet"), number("header_row"), part)
    columns = pairs(given("column"), "column")
    group_columns = tuple(filter(None, last("group_columns").split(",")))
    return file_options, ReadOptions(
        columns={role: name for role, name in columns.items() if role not in elsewhere},
        locate_by=last("locate_by"),
        crs=last("crs"),
        date_order=last("date_order"),
        decimal=last("decimal"),
        year=number("year"),
        group_columns=group_columns if given("group_columns") else None,
        places=pairs(given("place"), "place"),
        drop_repeats=options.drop_repeats,
        kinds=pairs(given("kind"), "kind"),
        streets=pairs(given("street"), "street"),
        ground_floor=last("ground_floor"),
        drop_private=options.drop_private,
    )


def pairs(values: list[str], option: str) -> dict[str, Any]:
    if malformed := [value for value in values if "=" not in value]:
        raise InputError(f"{_flag(option)} takes two names with = between them, not '{malformed[0]}'.")
    return dict(value.partition("=")[::2] for value in values)


def _flag(option: str) -> str:
    return "--" + option.replace("_", "-")


def with_flags_to_answer(problem: FileProblem, several_files: bool) -> InputError:
    """A file's problem, and if it is a question, the flags that would answer it."""
    question = problem.cause
    if not isinstance(question, Ambiguity):
        return problem
    options = _ANSWERS.get(question.option, [question.option])
    if not question.choices:
        flags = (f"{_flag(option)} {_READING[option].form}" for option in options)
        return InputError(f"{problem} Use {' or '.join(flags)}.")
    target = f"{problem.part}:" if several_files and problem.part else ""
    answers = []
    for choice, meaning in question.choices.items():
        answer = " ".join(f"{_flag(options[0])} {shlex.quote(target + line)}" for line in choice.split("\n"))
        answers.append(f"{answer} ({meaning})" if meaning else answer)
    return InputError(f"{problem} Likely: {'; or '.join(answers)}.")
