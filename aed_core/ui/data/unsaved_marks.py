"""The marks that a visitor has chosen and not yet saved. They outlast turning to other places, tabs and pages."""

import pandas as pd
import streamlit as st

from aed_core.analysis.marking import save_marks
from aed_core.demand.known_places import mark_at
from aed_core.storage.clashes import Clash
from aed_core.study import Study

Point = tuple[float, float]


class UnsavedMarks:
    def __init__(self) -> None:
        self.marks: dict[Point, str] = {}
        self._stored: dict[Point, str] = {}  # each place's stored mark, as the visitor saw it when choosing

    def choose(self, point: Point, stored: str, mark: str | None) -> None:
        if point not in self.marks:
            self._stored[point] = stored
        self.marks[point] = mark or ""
        if self.marks[point] == stored:
            del self.marks[point]

    def save(self, study: Study) -> None:
        """After a Clash the marks are still here, and saving again overrules what it told of."""
        if not self.marks:
            return
        points = pd.DataFrame(
            [(*point, mark, self._stored[point]) for point, mark in self.marks.items()],
            columns=["x", "y", "mark", "was"],
        )
        try:
            save_marks(study, points)
        except Clash:
            self._stored = dict(zip(self.marks, mark_at(study, points), strict=True))
            raise
        self.marks.clear()


def unsaved_marks(study: Study) -> UnsavedMarks:
    return st.session_state.setdefault("unsaved_marks", {}).setdefault(
        (study.name, study.crs), UnsavedMarks()
    )
