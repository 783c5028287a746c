"""The marks that a visitor has chosen and not yet saved. They outlast turning to other places, tabs and pages."""

import pandas as pd
import streamlit as st

from aed_core.analysis.marking import save_marks
from aed_core.demand.known_places import mark_at, place_at
from aed_core.study import Study

Point = tuple[float, float]


class UnsavedMarks:
    def __init__(self) -> None:
        self.marks: dict[Point, str] = {}
        self._stored: dict[Point, str] = {}  # each place's stored mark, as the visitor saw it when choosing
        self.lost = 0  # with their places, when the study last changed
        self._digest = self._crs = ""

    def follow(self, study: Study, places: pd.DataFrame) -> None:
        """Newer data moves a place by a few metres, or does away with it."""
        if self.marks and study.digest != self._digest:
            before, stored = self.marks, self._stored
            self.marks, self._stored = {}, {}
            rows = place_at(
                places if study.crs == self._crs else None, pd.DataFrame(list(before), columns=["x", "y"])
            )
            for old, row in zip(before, rows, strict=True):
                if row >= 0:
                    new = (places["x"].iloc[row], places["y"].iloc[row])
                    self.marks[new], self._stored[new] = before[old], stored[old]
            self.lost = len(before) - len(self.marks)
        self._digest, self._crs = study.digest, study.crs

    def choose(self, point: Point, stored: str, mark: str | None) -> None:
        self.lost = 0
        if point not in self.marks:
            self._stored[point] = stored
        self.marks[point] = mark or ""
        if self.marks[point] == stored:
            del self.marks[point]

    def save(self, study: Study) -> None:
        """After a Clash the marks are still here."""
        save_marks(study, self._table())
        self.marks.clear()

    def overrule(self, study: Study) -> None:
        """Take the marks that `study` holds as seen."""
        self._stored = dict(zip(self.marks, mark_at(study, self._table()), strict=True))

    def _table(self) -> pd.DataFrame:
        rows = [(*point, mark, self._stored[point]) for point, mark in self.marks.items()]
        return pd.DataFrame(rows, columns=["x", "y", "mark", "was"])


def unsaved_marks(study: Study, places: pd.DataFrame) -> UnsavedMarks:
    unsaved = st.session_state.setdefault("unsaved_marks", {}).setdefault(study.name, UnsavedMarks())
    unsaved.follow(study, places)
    return unsaved
