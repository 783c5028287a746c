"""From the files that a user names to a stored study. `aed import` and `import_study` both go this way."""

import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import fields
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from aed_core.errors import InputError
from aed_core.inputs.assembly.clipping import outline_of
from aed_core.inputs.assembly.draft import draft_study
from aed_core.inputs.assembly.fit import area_of
from aed_core.inputs.assembly.saving import Start, save_import, stored_now
from aed_core.inputs.assembly.workspace import Draft
from aed_core.inputs.formats import read_frame
from aed_core.inputs.formats.table import Table
from aed_core.inputs.options import Ambiguity, FileOptions, ReadOptions
from aed_core.inputs.osm.extract import Extract, read_extract, read_part
from aed_core.inputs.parts.points import lonlat_of
from aed_core.storage.clashes import Clash
from aed_core.storage.stored_studies import load_study, study_path
from aed_core.study import Study
from aed_core.study_parts import PARTS, Part
from aed_core.support.wording import listed
from aed_core.support.workers import Progress

Data: TypeAlias = str | PathLike[str] | pd.DataFrame


class FileProblem(InputError):
    """What is wrong with one file. `part` is None for an OpenStreetMap extract that could not be opened."""

    def __init__(self, part: Part | None, file_name: str, cause: InputError) -> None:
        super().__init__(f"{file_name}: {cause}")
        self.part, self.cause = part, cause


def import_study(
    name: str,
    *,
    osm: str | PathLike[str] | None = None,
    town: str = "",
    residents: int | None = None,
    base: str | Study | None = None,
    title: str = "",
    replace: bool = False,
    groups: Mapping[str, str] | None = None,
    options: Mapping[str, Mapping[str, Any]] | None = None,
    **parts: Data | None,
) -> Study:
    """Make a study from files or frames and store it, as `aed import` does.

    Parameters
    ----------
    name
        The name to store it under.
    **parts
        Any of `buildings`, `zones`, `population`, `arrests`, `existing`, `sites`, `streets` and `daytime`. Each is
        a path, a DataFrame or a GeoDataFrame. Buildings or sites are needed, unless `osm` or `base` gives them.
    osm
        The path of an OpenStreetMap extract, for the parts that are not given otherwise.
    town
        The one town to take from the extract, by its name.
    residents
        The total, for a place with no census.
    base
        A study or its name. It is copied, and only the given parts are replaced.
    title
        What pages and briefings call the study; by default its name.
    replace
        Whether a study that already has this name goes only to the bin, and is not also kept as NAME-old-1.
    groups
        The residents' group for each of the arrests' groups, where their names differ.
    options
        By part, what overrides the guesses: `{"arrests": {"columns": {"date": "Called"}, "date_order": "dmy"}}`.
        docs/data.md lists the keys.

    Returns
    -------
    Study
        The stored study. Skipped rows, and all else that `aed import` would note, are raised as warnings.

    Raises
    ------
    InputError
        If a part cannot be read, or can be read in more than one way, or if saving would undo what someone else
        has changed meanwhile. Nothing is then stored.
    """
    study_path(name)  # refuses a bad name before any reading
    options = options or {}
    if unknown := [part for part in (*parts, *options) if part not in PARTS]:
        raise InputError(f"{listed(unknown)} is not a part of a study. Use {listed(PARTS, len(PARTS))}.")
    given = {part: data for part in PARTS if (data := parts.get(part)) is not None}
    file_options, read_options = {}, {}
    for part in PARTS:
        file_options[part], read_options[part] = _split_options(part, options.get(part, {}))
    try:
        copied = load_study(base) if isinstance(base, str) else base
        seen = stored_now(name, copied)
        tables = open_files(given, file_options)
        extract = open_extract(Path(osm) if osm else None, town, tables, read_options, copied)
        draft_over = partial(
            draft_study, tables, read_options, groups=groups, extract=extract, residents=residents
        )
        draft = draft_over(copied)
        raise_first_problem(draft)
    except FileProblem as problem:
        raise InputError(f"{problem}{_how_to_answer(problem)}") from None
    if draft.study is None:
        raise InputError(
            "A study needs buildings or sites with coordinates. Give one of them, or an `osm` extract or a "
            "`base` study that has them."
        )
    try:
        save_import(draft.study, name, title, replace, Start(seen, copied, draft_over))
    except Clash as clash:
        raise Clash(f"{clash} Give another name, or import again from the study as it is now.") from None
    for note in _notes(draft):
        warnings.warn(note, stacklevel=2)
    return load_study(name)


def open_files(
    files: Mapping[Part, Data],
    options: Mapping[Part, FileOptions],
    announce: Callable[[str], None] = lambda file_name: None,
) -> dict[Part, Table]:
    """Each part's table. `announce` is told the name of each part's file as it is opened."""
    tables = {}
    for part, data in files.items():
        if isinstance(data, pd.DataFrame):
            name = f"the table of {PARTS[part].title.lower()}"
            with _as_file_problem(part, name):
                tables[part] = read_frame(data, name, options[part])
        elif isinstance(data, str | PathLike):
            path = Path(data)
            announce(path.name)
            with _as_file_problem(part, path.name):
                tables[part] = read_part(path, options[part])
        else:
            raise InputError(f"Give {part} as a path, a DataFrame or a GeoDataFrame.")
    return tables


def open_extract(
    osm: Path | None,
    town: str,
    tables: Mapping[Part, Table],
    options: Mapping[Part, ReadOptions],
    base: Study | None,
    progress: Progress | None = None,
) -> Extract | None:
    """Only what lies around the town, or else around the zones, so that the file may hold a whole region."""
    if osm is None:
        if town:
            raise InputError(
                "A town is taken from an OpenStreetMap extract. Give one too, with --osm or `osm`."
            )
        return None
    zones = None
    if "zones" in tables:
        zones = draft_study({"zones": tables["zones"]}, options).zones
    elif base is not None and "zones" in base.sources and not base.sources["zones"].estimated:
        zones = base.zones
    with _as_file_problem(None, osm.name):
        return read_extract(osm, town, None if zones is None else outline_of(zones), progress)


def raise_first_problem(draft: Draft) -> None:
    for part, check in draft.checks.items():
        if check.problem:
            raise FileProblem(part, check.table.file_name, check.problem)
    if draft.problem:
        raise draft.problem


@contextmanager
def _as_file_problem(part: Part | None, file_name: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise FileProblem(part, file_name, error) from error


def _split_options(part: Part, given: Mapping[str, Any]) -> tuple[FileOptions, ReadOptions]:
    for_file = [field.name for field in fields(FileOptions) if field.name != "part"]
    for_table = [field.name for field in fields(ReadOptions)]
    if unknown := [key for key in given if key not in for_file + for_table]:
        raise InputError(f"{listed(unknown)} is not an option. Use {listed(for_table + for_file, 30)}.")
    reading = {key: given[key] for key in for_table if key in given}
    for key in ("crs", "ground_floor"):  # text on the command line, but as often a number in Python
        if key in reading:
            reading[key] = str(reading[key])
    if "where" in reading:  # one value need not be in a list
        reading["where"] = {
            column: tuple(map(str, values)) if isinstance(values, list | tuple | set) else (str(values),)
            for column, values in reading["where"].items()
        }
    opening = {key: given[key] for key in for_file if key in given}
    return FileOptions(part=part, **opening), ReadOptions(**reading)


def _how_to_answer(problem: FileProblem) -> str:
    question = problem.cause
    if not isinstance(question, Ambiguity):
        return ""
    advice = (
        f" Set options[{problem.part!r}][{question.option!r}]" if problem.part else f" Set {question.option}"
    )
    if not question.choices:
        return f"{advice}."
    answers = (repr(question.value_of(choice)) for choice in question.choices)
    return f"{advice} to {' or '.join(answers)}."


def _notes(draft: Draft) -> Iterator[str]:
    for part, check in draft.checks.items():
        yield from (f"{part}: Skipped {reason}." for reason in check.reasons_in_words)
        yield from (f"{part}: {warning}" for warning in check.warnings)
    yield from draft.warnings


def elsewhere_note(draft: Draft, base: Study | None) -> list[str]:
    """A warning if most of some file's points are off the study that is copied, as the next town's would be."""
    if base is None:
        return []
    area = area_of(base)
    if all(np.mean(area.is_on(lonlat_of(points))) >= 0.5 for points in draft.points.values() if len(points)):
        return []
    return [
        f"Most of one file's rows lie outside '{base.name}', whose other parts are kept. If this is another place, "
        "start a new study instead of a copy."
    ]
