"""The data check: what was read from a file, what was skipped and why, and what looks wrong."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from aed_core.addresses.precision import PRECISIONS
from aed_core.errors import InputError
from aed_core.inputs.formats.table import Table
from aed_core.inputs.values.words import normalise
from aed_core.study import Doubt

_SHARE_PERHAPS_UNREAD = 0.3  # a guess, which ranks it among the other doubts


@dataclass
class Check:
    """A reader fills this in as it goes, so the guessed columns can be shown even when it fails."""

    table: Table
    columns: dict[str, str] = field(default_factory=dict)  # role -> column
    located_by: str = ""
    group_columns: list[str] = field(default_factory=list)
    facts: dict[str, Any] = field(default_factory=dict)  # figures for people and for JSON
    warnings: list[str] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)  # their part is filled in when a study is assembled
    # For a role that no column has, the columns that could have it.
    suggestions: dict[str, list[str]] = field(default_factory=dict)
    problem: InputError | None = None
    located: pd.DataFrame | None = None  # every row's `latitude`, `longitude` and `precision`
    # By street as written: its `rows`, its `first_row` and what it was `corrected_to`. For the uploader alone.
    streets_in_doubt: pd.DataFrame | None = None
    known_streets: list[str] = field(default_factory=list)  # the study's, which those may mean

    def __post_init__(self) -> None:
        self.warnings += self.table.warnings
        for warning in self.table.unread:
            self.doubt(warning, _SHARE_PERHAPS_UNREAD)
        self._reasons = [""]
        self._reason_of_row = np.zeros(len(self.table.cells), dtype=np.int16)
        self.skip(self.table.cells.index.isin(self.table.overlong_rows), "more cells than there are columns")

    def cells(self, role: str) -> pd.Series:
        """The column that has a role; all empty if none has."""
        if role in self.columns:
            return self.table.cells[self.columns[role]]
        return pd.Series("", self.table.cells.index, dtype="str")

    @property
    def free_columns(self) -> list[str]:
        """Those that have no role yet."""
        return [name for name in self.table.names if name not in self.columns.values()]

    def skip(self, rows: ArrayLike, reason: str) -> None:
        """Leave rows out. A row keeps the first reason it is given. No reason quotes a cell."""
        newly = np.asarray(rows, dtype=bool) & self.kept
        if newly.any():
            self._reason_of_row[newly] = len(self._reasons)
            self._reasons.append(reason)

    def doubt(self, text: str, share: float, only_with: str = "") -> None:
        """A warning that could move a plan's figures, and so is stored and shown beside them. See `Doubt`."""
        self.warnings.append(text)
        self.doubts.append(Doubt("", text, min(float(share), 1.0), only_with))

    @property
    def kept(self) -> np.ndarray:
        return np.asarray(self._reason_of_row == 0)

    @property
    def rows(self) -> int:
        return int(self.kept.sum())

    @property
    def skipped(self) -> pd.DataFrame:
        """The number in the file of each skipped row, and the reason."""
        out = ~self.kept
        reasons = np.array(self._reasons, dtype=object)[self._reason_of_row[out]]
        return pd.DataFrame({"row": self.table.cells.index[out], "reason": reasons})

    @property
    def reasons(self) -> dict[str, int]:
        return {str(reason): int(count) for reason, count in self.skipped["reason"].value_counts().items()}

    @property
    def reasons_in_words(self) -> list[str]:
        """Such as "3 with no address"."""
        return [f"{count:,} with {reason}" for reason, count in self.reasons.items()]

    @property
    def precisions(self) -> dict[str, int]:
        """How many of the usable rows were placed in each way."""
        if self.located is None:
            return {}
        sizes = self.located["precision"][self.kept].value_counts()
        return {precision: int(sizes[precision]) for precision in PRECISIONS if precision in sizes}

    def require_rows(self) -> None:
        if not self.rows:
            causes = "; ".join(self.reasons_in_words)
            raise InputError(
                f"None of its rows can be used: {causes}. Check that the right columns are chosen."
            )

    def summary(self) -> dict[str, Any]:
        """The same for the same data, however the file was saved."""
        return {
            "rows": self.rows,
            "skipped": len(self.table.cells) - self.rows,
            "skipped_reasons": self.reasons,
            "columns": {role: normalise(name) for role, name in self.columns.items()},
            **({"located_by": self.located_by} if self.located_by else {}),
            **({"precision": self.precisions} if self.precisions else {}),
            **self.facts,
            "warnings": self.warnings,
        }
