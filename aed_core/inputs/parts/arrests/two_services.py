"""One arrest that two services logged, such as an ambulance and a fire crew sent to it minutes apart."""

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from aed_core.demand.known_places import SAME_PLACE_METRES
from aed_core.inputs.reading.check import Check
from aed_core.inputs.values.words import heading_words, pattern, word_file
from aed_core.study import AREA
from aed_core.support.wording import counted

_MINUTES_APART = 15
_AGES_APART = 5  # years; a crew often has to guess
_DEGREE_METRES = 111_195


def count_services_once(check: Check, points: pd.DataFrame) -> None:
    """Skip a row that follows another at the same place within minutes, unless the patients plainly differ.

    Rows with the very same time are left to the check for repeats, unless a column shows two services: where
    times are rounded to the hour, they say too little.
    """
    service = _column_of(check, "service")
    if service is None and _column_of(check, "outcome"):
        return  # one service's log, which says for itself which calls were duplicates
    timed = points[check.kept].dropna(subset=["date", "minute", "longitude"])
    if "precision" in timed:
        timed = timed[timed["precision"] != AREA]
    if timed.empty:
        return
    minutes = (timed["date"] - timed["date"].min()).dt.days * 1440 + timed["minute"]
    timed = timed.assign(minutes=minutes, service=check.table.cells[service] if service else "").sort_values(
        "minutes", kind="stable"
    )
    timed["log"] = timed.groupby(["longitude", "latitude", "minutes", "service"]).ngroup()
    distinct = timed.drop_duplicates("log")
    earlier, later = (distinct.iloc[rows] for rows in _close_pairs(distinct).T)
    is_second_log = _differ(earlier["minutes"], later["minutes"]) | _differ(
        earlier["service"], later["service"]
    )
    if "age" in timed:
        is_second_log &= ~(np.abs(earlier["age"].to_numpy() - later["age"].to_numpy()) > _AGES_APART)
    again = points.index.isin(timed.index[timed["log"].isin(later["log"][is_second_log])])
    if again.any():
        check.skip(again, "an arrest that was already logged minutes earlier")
        check.warnings.append(
            f"{counted(again.sum(), 'row')} logged an arrest again, at the same place within {_MINUTES_APART} "
            "minutes, as when two services attend. Each such arrest counts once."
        )


def _column_of(check: Check, kind: str) -> str | None:
    is_heading = pattern(word_file("calls")[kind]).search
    return next((name for name in check.table.names if is_heading(heading_words(name))), None)


def _close_pairs(rows: pd.DataFrame) -> np.ndarray:
    """Positions of the pairs that are close in both place and time, the earlier position first."""
    north = rows["latitude"] * _DEGREE_METRES
    east = rows["longitude"] * _DEGREE_METRES * np.cos(np.radians(rows["latitude"].mean()))
    scaled = [east / SAME_PLACE_METRES, north / SAME_PLACE_METRES, rows["minutes"] / _MINUTES_APART]
    return KDTree(np.column_stack(scaled)).query_pairs(1 + 1e-6, p=np.inf, output_type="ndarray")


def _differ(first: pd.Series, second: pd.Series) -> np.ndarray:
    return first.to_numpy() != second.to_numpy()
