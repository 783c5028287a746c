"""Telling which parts of a study someone else has changed while a writer worked on it."""

import hashlib
from collections.abc import Mapping
from typing import TypeAlias

import pandas as pd

from aed_core.errors import InputError
from aed_core.study import Study
from aed_core.study_parts import PARTS
from aed_core.support.cache import cached

Fingerprints: TypeAlias = Mapping[str, object]  # by part, and for "marks"
_PART_OF_TABLE = {
    "groups": "population",
    "ages": "population",
    "census": "population",
    "house_numbers": "streets",
}


class Clash(InputError):
    """Saving would undo someone else's change. The page or the command adds its own remedy."""


def fingerprints(study: Study | None) -> Fingerprints:
    """Each part's contents and source. No study has none."""
    if study is None:
        return {}
    return {part: (contents, study.sources.get(part)) for part, contents in _contents(study).items()}


def differing(first: Fingerprints, second: Fingerprints) -> list[str]:
    return [part for part in (*PARTS, "marks") if first.get(part) != second.get(part)]


@cached
def _contents(study: Study) -> dict[str, bytes]:
    contents: dict[str, bytes] = {}

    def add(part: str, table: pd.DataFrame) -> None:
        rows = pd.util.hash_pandas_object(table, index=False).to_numpy().tobytes()
        contents[part] = hashlib.sha256(contents.get(part, b"") + rows).digest()

    for name, table in study.tables().items():
        if name == "zones" and table["residents"].notna().any():
            add("population", table[["residents"]])
        # A point's zone follows from the zones, and is no change to its own part.
        own = table.drop(columns="residents" if name == "zones" else "zone", errors="ignore")
        if not own.empty:
            add(_PART_OF_TABLE.get(name, name), own)
    return contents
