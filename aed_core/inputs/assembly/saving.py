"""Saving an imported study, and writing out the rows that it skipped."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import count
from shutil import copy2

import pandas as pd

from aed_core.errors import InputError
from aed_core.inputs.assembly.fit import area_of
from aed_core.inputs.reading.check import Check
from aed_core.inputs.values.crs import WGS84, transform
from aed_core.storage.stored_studies import load_study, save_study, study_path
from aed_core.study import Study, with_marks, xy
from aed_core.study_parts import Part
from aed_core.support.paths import replacing


def save_import(study: Study, name: str, title: str = "", discard_old: bool = False) -> str | None:
    """Save under `name`. Returns the new name of the study that had it, unless that is discarded."""
    path, backup = study_path(name), None
    if path.is_file() and study.marks is None:
        study = _with_marks_of(name, study)
    if path.is_file() and not discard_old:
        names = (f"{name[:50]}-old-{number}" for number in count(1))
        backup = next(free for free in names if not study_path(free).exists())
        with replacing(study_path(backup)) as copy:
            copy2(path, copy)
    try:
        save_study(replace(study, name=name, title=title or name))
    except BaseException:
        if backup:
            study_path(backup).unlink(missing_ok=True)
        raise
    return backup


def _with_marks_of(name: str, study: Study) -> Study:
    """An official's marks outlast the study's files, as long as it is of the same area."""
    try:
        earlier = load_study(name)
    except InputError:  # a damaged study can still be replaced
        return study
    if earlier.marks is None:
        return study
    lonlat = earlier.lonlat(xy(earlier.marks))
    x, y = transform(lonlat, WGS84, study.crs).round(3).T
    return with_marks(study, earlier.marks.assign(x=x, y=y)[area_of(study).holds(lonlat)])


def skipped_rows_csv(checks: Mapping[Part, Check]) -> bytes:
    """Part, row number and reason. No cell of the file is repeated, so nothing about a patient is."""
    rows = pd.concat([check.skipped.assign(part=part) for part, check in checks.items()])
    return str(rows[["part", "row", "reason"]].to_csv(index=False, lineterminator="\n")).encode()


def located_rows_csv(check: Check) -> bytes:
    """Every row's number, position and precision, and nothing else of it."""
    assert check.located is not None
    return str(check.located.round(7).to_csv(index_label="row", lineterminator="\n")).encode()
