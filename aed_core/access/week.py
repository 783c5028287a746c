"""The week, cut into periods in which no door opens or shuts, and when in it arrests strike."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse

from aed_core.access.hours import WEEK, Schedule, read_hours
from aed_core.access.plain_hours import DAY
from aed_core.access.reach import OFFICE_HOURS, Reach
from aed_core.errors import InputError

WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
MAX_SPELLINGS = 10_000
UNTIMED, BY_DAY = WEEK + DAY, WEEK + DAY + 1  # the last two rows of Timetable.timing
PROFILE_NOTE = (
    "Arrests with no time of day are spread over the week with daily peaks at 08:00 and 19:00 "
    "(Lateef et al., Singapore Med J 2008;49:719). The shape between the peaks is an assumption, "
    "and every day of the week is taken to be alike. People by day are assumed to be there mostly on weekdays, "
    "from 08:00 to 18:00."
)
_RATE_AT_HOUR = {3: 0.45, 5: 0.6, 8: 1.45, 11: 1.15, 15: 1.0, 19: 1.35, 23: 0.8}
# Assumptions: the share of people by day who are there from each hour on, and a weekend's share of that.
_PRESENT_FROM_HOUR = {0: 0.05, 6: 0.3, 8: 1.0, 18: 0.3, 22: 0.05}
_PRESENT_AT_WEEKENDS = 0.5
_ALWAYS: Schedule = ((0, WEEK),)


def weekly_profile() -> pd.DataFrame:
    """The share of untimed arrests in each hour (columns 0 to 23) of each weekday (rows). Sums to 1."""
    day = np.interp(np.arange(24), list(_RATE_AT_HOUR), list(_RATE_AT_HOUR.values()), period=24)
    return week_frame(np.tile(day / day.sum() / 7, 7))


def by_day_profile() -> pd.DataFrame:
    """The same for people by day, who can have an arrest there only while they are there."""
    shares = weekly_profile() * pd.Series(_PRESENT_FROM_HOUR).reindex(range(24), method="ffill")
    shares.loc[["Saturday", "Sunday"]] *= _PRESENT_AT_WEEKENDS
    return shares / shares.to_numpy().sum()


def week_frame(by_hour: NDArray[np.float64]) -> pd.DataFrame:
    return pd.DataFrame(
        by_hour.reshape(7, 24), pd.Index(WEEKDAYS, name="day"), pd.RangeIndex(24, name="hour")
    )


@cache
def _untimed_shares() -> NDArray[np.float64]:
    """Both profiles, one after the other, minute by minute."""
    return np.repeat(np.ravel([weekly_profile(), by_day_profile()]) / 60, 60)


@dataclass(frozen=True)
class Timetable:
    """When some sites are open. Minutes at which the same sites are open form one period."""

    schedule: NDArray[np.int64]  # of each site, a row of is_open
    is_open: NDArray[np.bool_]  # schedules x periods
    period: NDArray[np.int64]  # of each minute of the week

    def timing(self, points: pd.DataFrame) -> tuple[NDArray[np.int64], sparse.csr_array]:
        """For each point a row of the matrix, which holds its chance of striking in each period."""
        minute = points["minute"].to_numpy(float) if "minute" in points else np.full(len(points), np.nan)
        weekday = np.full(len(points), np.nan)
        if "date" in points:
            weekday = pd.DatetimeIndex(points["date"]).day_of_week.to_numpy(float)
        # A row for each minute of the week, then for each minute of an unknown day, then two for no time.
        timed = np.nan_to_num(weekday, nan=7) * DAY + np.floor(minute) % DAY
        row = np.nan_to_num(timed, nan=UNTIMED).astype(np.int64)
        if "by_day" in points:
            row[points["by_day"].eq(True).to_numpy()] = BY_DAY
        minutes = np.arange(WEEK)
        rows = np.concatenate([minutes, WEEK + minutes % DAY, np.repeat([UNTIMED, BY_DAY], WEEK)])
        shares = np.concatenate([np.ones(WEEK), np.full(WEEK, 1 / 7), _untimed_shares()])
        return row, sparse.csr_array((shares, (rows, np.tile(self.period, 4))))


def timetable(sites: pd.DataFrame, reach: Reach) -> Timetable:
    """With hours off, every site is always open."""
    schedule, schedules = (
        _schedules(sites, reach) if reach.hours else (np.zeros(len(sites), np.int64), [_ALWAYS])
    )
    cuts = np.array(
        sorted({0, *(minute for spans in schedules for span in spans for minute in span)} - {WEEK})
    )
    is_open = np.zeros((len(schedules), len(cuts)), dtype=bool)
    for row, spans in zip(is_open, schedules, strict=True):
        row[:] = np.searchsorted(np.ravel(spans), cuts, side="right") % 2
    patterns = np.array([column.tobytes() for column in np.packbits(is_open, axis=0).T], dtype=object)
    _, first, period = np.unique(patterns, return_index=True, return_inverse=True)
    return Timetable(
        schedule, np.ascontiguousarray(is_open[:, first]), np.repeat(period, np.diff(cuts, append=WEEK))
    )


def _schedules(sites: pd.DataFrame, reach: Reach) -> tuple[NDArray[np.int64], list[Schedule]]:
    spelling, texts = pd.factorize(sites["hours"].fillna("") if "hours" in sites else np.full(len(sites), ""))
    if len(texts) > MAX_SPELLINGS:
        raise InputError(
            f"The sites have {len(texts):,} different opening hours, and the limit is {MAX_SPELLINGS:,}. "
            "Check that the column holds opening hours, or plan without them."
        )
    assumed = {"always": _ALWAYS, "office": read_hours(OFFICE_HOURS) or (), "closed": ()}[reach.unknown_hours]
    rows: dict[Schedule, int] = {}
    row_of_text = [
        rows.setdefault(assumed if (week := read_hours(text)) is None else week, len(rows)) for text in texts
    ]
    return np.array(row_of_text, dtype=np.int64)[spelling], list(rows)
