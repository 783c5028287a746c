"""Saving an imported study, and writing out the rows that it skipped."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace

import pandas as pd

from aed_core.errors import InputError
from aed_core.inputs.assembly.fit import area_of
from aed_core.inputs.assembly.workspace import Draft
from aed_core.inputs.reading.check import Check
from aed_core.inputs.values.crs import WGS84, transform
from aed_core.storage.clashes import Clash, Fingerprints, differing, fingerprints
from aed_core.storage.stored_studies import Saved, change_study, load_study, study_path
from aed_core.study import Study, with_marks, xy
from aed_core.study_parts import PARTS, Part
from aed_core.support.wording import joined


@dataclass(frozen=True)
class Start:
    """What an import started from, by which its save tells what others have changed since."""

    seen: Fingerprints  # of the study that had the name
    base: Study | None
    redraft: Callable[[Study], Draft]  # reads the same files over another base


def stored_now(name: str, base: Study | None = None) -> Fingerprints:
    """What an import under this name starts from. Ask before reading its files."""
    if base is not None and base.name == name:
        return fingerprints(base) if study_path(name).exists() else {}
    with suppress(InputError):
        return fingerprints(load_study(name))
    return {}


def save_import(
    study: Study, name: str, title: str = "", discard_old: bool = False, start: Start | None = None
) -> Saved:
    """Save under `name`. The study that had it goes to the bin and, unless discarded, stays as NAME-old-1.

    What others have changed since the `start` is kept. If it cannot be, a Clash is raised and nothing is saved.
    """

    def change(stored: Study | None) -> Study:
        new = _over_latest(study, stored, start) if start and stored else study
        takes_marks = new.marks is None
        if start and (theirs := differing(start.seen, fingerprints(stored))):
            undone = differing(fingerprints(stored), fingerprints(new))
            if lost := [part for part in theirs if part in undone and not (takes_marks and part == "marks")]:
                raise _clash(name, lost if stored else [])
        if takes_marks and stored is not None:
            new = _with_marks_of(stored, new)
        return replace(new, name=name, title=title or name)

    return change_study(name, change, list_old=not discard_old)


def _over_latest(study: Study, stored: Study, start: Start) -> Study:
    """Parts depend on each other, so the files are read again, just as if this import had started later."""
    base = start.base
    if base is None or base.name != stored.name:
        return study
    if not (theirs := differing(fingerprints(base), fingerprints(stored))):
        return study
    if theirs == ["marks"]:
        return with_marks(study, stored.marks)
    redrafted = start.redraft(stored)
    # The writer has agreed to what the first reading found, and to nothing else.
    if redrafted.study is None or findings(redrafted) != findings(start.redraft(base)):
        raise _clash(stored.name, theirs)
    return redrafted.study


def findings(draft: Draft) -> dict[Part, tuple[object, ...]]:
    """What the checks told the writer."""
    return {
        part: (check.skipped.to_numpy().tolist(), list(check.warnings))
        for part, check in draft.checks.items()
    }


def _clash(name: str, parts: list[str]) -> Clash:
    titles = {str(part): info.title for part, info in PARTS.items()} | {"marks": "Marks"}
    deed = f"changed '{name}' ({joined([titles[part] for part in parts])})" if parts else f"deleted '{name}'"
    return Clash(
        f"Someone else has {deed} since this import began. "
        "Saving would undo that, or read your files otherwise, so nothing was saved."
    )


def _with_marks_of(earlier: Study, study: Study) -> Study:
    """An official's marks outlast the study's files, as long as it is of the same area."""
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
