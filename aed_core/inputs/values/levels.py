"""The floor that something is on, counted from the ground, which is 0."""

import re

import numpy as np
import pandas as pd

from aed_core.inputs.values.words import each_distinct, mostly, normalise, pattern, word_file

MOST_FLOORS = 200
_FORMS = {form: pattern(text) for form, text in word_file("values")["levels"].items()}


def are_levels(cells: pd.Series) -> bool:
    return mostly(cells.map(lambda text: _read(text)[0] != ""))


def parse_levels(cells: pd.Series, ground_floor: str) -> tuple[pd.Series, int]:
    """The levels, and how many are left unknown because "1" may be the ground floor or the one above."""
    forms = each_distinct(cells, lambda text: _read(text)[0])
    numbers = each_distinct(cells, lambda text: _read(text)[1], float)
    first = np.nan
    if ground_floor:
        first = int(ground_floor)
    elif forms.isin(["ground", "from_zero"]).any():
        first = 0
    elif (forms == "from_one").any():
        first = 1
    # Hong Kong writes 1F for the floor above the ground, which its G then shows.
    levels = numbers.where(~forms.isin(["either", "from_one"]), numbers - first)
    return levels.where(levels < MOST_FLOORS), int((numbers.notna() & levels.isna()).sum())


def _read(text: str) -> tuple[str, float]:
    if number := re.fullmatch(r"(-?\d{1,3})(?:[.,]\d+)?(?:;.*)?", text):
        level = int(number[1])
        return "either" if level > 0 else "basement" if level else "ground", level
    for form, spelling in _FORMS.items():
        if found := spelling.fullmatch(normalise(text[:40])):
            if form == "ground":
                return form, 0
            level = int(next(filter(None, found.groups()), 1))
            return (form, -level if form == "basement" else level) if level else ("ground", 0)
    return "", np.nan
