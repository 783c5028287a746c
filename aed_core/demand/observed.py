"""When a registry was really being kept: its months, without gaps, stray dates and part-years."""

import calendar
from dataclasses import dataclass
from itertools import groupby

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Floats = NDArray[np.float64]

_STRAY_RATE = 1 / 20  # of the usual, in a month in which the registry was not kept
_SWITCH_COST = 4.5  # log odds against the registry starting or stopping in a given month: about 1 in 100
_REFITS = 3
_MIN_DISTINCT_DAYS = 20  # with fewer days of the month in use, the day may be a filler such as the 1st
_MANY_ARRESTS = 24  # so many arrests are no strays, and on one date no coincidence
_UNFINISHED_SHARE = 0.75  # of the year before
_UNFINISHED_DEVIATIONS = 3  # by which it must also fall short, so that chance does not explain it
_MOSTLY_UNDATED = 0.5  # of a year's arrests
_NEW_YEARS_DAY_SHARE = 0.9  # of a year's arrests: then 1 January only stands for the year
_MOST_NAMED = 4


@dataclass(frozen=True)
class Observed:
    """Arrays have an entry for each month from January of `first_year`."""

    first_year: int
    exposure: Floats  # the share of the month in which the registry was kept
    unfinished: int | None = None  # a last year without months, too thin to be whole

    @property
    def years(self) -> list[int]:
        """Those with any observed month."""
        return (self.first_year + np.unique(np.flatnonzero(self.exposure) // 12)).tolist()

    @property
    def months(self) -> int:
        """How many were observed, in whole or in part."""
        return int(np.count_nonzero(self.latest(len(self.exposure)).exposure))

    def latest(self, months: int) -> "Observed":
        exposure = self.exposure.copy()
        if self.unfinished:
            exposure[(self.unfinished - self.first_year) * 12 :] = 0
        exposure[np.flatnonzero(exposure)[:-months]] = 0
        return Observed(self.first_year, exposure)

    def per_year(self, arrests: pd.DataFrame) -> float:
        """The yearly rate of these arrests in the observed months."""
        counts = _monthly_counts(arrests, self.first_year, len(self.exposure) // 12)
        return float(counts[self.exposure > 0].sum() / self.exposure.sum() * 12)

    def before_and_within(self, arrests: pd.DataFrame) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
        """Which arrests surely came before the observed months, and which surely between the first and last.

        An arrest with only a year is in neither if that year straddles an end.
        """
        first, last = np.flatnonzero(self.exposure)[[0, -1]]
        month = _month_numbers(arrests, self.first_year)
        january = (arrests["year"].to_numpy() - self.first_year) * 12
        earliest = np.where(np.isnan(month), january, month)
        latest = np.where(np.isnan(month), january + 11, month)
        return latest < first, (earliest >= first) & (latest <= last)

    @property
    def short_period(self) -> str:
        """From the first observed month to the last; a calendar year by its number."""
        first, last = np.flatnonzero(self.exposure)[[0, -1]]
        is_calendar_year = first % 12 == 0 and last == first + 11
        return str(self.first_year + first // 12) if is_calendar_year else self.span(first, last)

    @property
    def period(self) -> str:
        months = np.flatnonzero(self.exposure)
        span = self.span(months[0], months[-1])
        return span if len(months) > months[-1] - months[0] else f"{len(months)} observed months of {span}"

    def span(self, first: int, last: int) -> str:
        def name(month: int) -> str:
            return f"{calendar.month_name[month % 12 + 1]} {self.first_year + month // 12}"

        return name(first) if first == last else f"{name(first)} to {name(last)}"


def observed(arrests: pd.DataFrame) -> Observed:
    """Judge each month by its count. `arrests` has at least one row."""
    first_year = int(arrests["year"].min())
    years = int(arrests["year"].max()) - first_year + 1
    counts = _monthly_counts(arrests, first_year, years)
    kept = _kept_months(counts)
    exposure = _with_part_months(arrests, first_year, kept, counts)
    return Observed(first_year, exposure, _unfinished_year(arrests, first_year, counts * kept))


def record_notes(arrests: pd.DataFrame) -> list[str]:
    """The gaps and strays, in words for the data check."""
    if arrests.empty:
        return []
    record = observed(arrests)
    kept = np.flatnonzero(record.exposure)
    gaps = [record.span(kept[at] + 1, kept[at + 1] - 1) for at in np.flatnonzero(np.diff(kept) > 1)]
    notes = []
    if gaps:
        notes.append(
            f"The records have a gap in {_first_few(gaps)}: too few arrests for chance. "
            "Yearly figures leave that time out."
        )
    month = _month_numbers(arrests, record.first_year)
    dated = month[~np.isnan(month)].astype(int)
    # The first days of the month after the last are the record's ragged end.
    outside = dated[(record.exposure[dated] == 0) & (dated != kept[0] - 1) & (dated != kept[-1] + 1)]
    undated_years = arrests["year"][np.isnan(month) & ~arrests["year"].isin(record.years)]
    if count := len(outside) + len(undated_years):
        when = [record.span(at, at) for at in np.unique(outside)] + [
            f"{year:.0f}" for year in undated_years.unique()
        ]
        notes.append(
            f"{count:,} stray {'arrest is' if count == 1 else 'arrests are'} dated outside the time that the records "
            f"cover ({_first_few(when)}). Check for mistyped dates; yearly figures leave strays out."
        )
    if record.unfinished:
        notes.append(
            f"{record.unfinished} has no months and far fewer arrests than the year before, so it may be a part-year. "
            "Yearly figures leave it out."
        )
    return notes


def _first_few(names: list[str]) -> str:
    more = len(names) - _MOST_NAMED
    listed = ", ".join(names[:_MOST_NAMED])
    return f"{listed} and {more} more" if more > 0 else listed


def _month_numbers(arrests: pd.DataFrame, first_year: int) -> Floats:
    """NaN where only the year is known, as in a year whose arrests nearly all bear one date."""
    dates, years, step = arrests["date"].to_numpy(), arrests["year"].to_numpy(), _months_per_date(arrests)
    if step == 12:
        return np.full(len(arrests), np.nan)
    given = arrests["month"].to_numpy(float) if "month" in arrests else np.nan
    month = np.where(np.isnat(dates), given, _month_of_year(dates))
    if step == 1:
        is_new_years_day = dates.astype("datetime64[D]") == dates.astype("datetime64[Y]")
        for date, count in zip(*np.unique(dates[is_new_years_day], return_counts=True), strict=True):
            on_date = dates == date
            in_year = (years == years[on_date][0]).sum()
            if count >= max(_MANY_ARRESTS, _NEW_YEARS_DAY_SHARE * in_year):
                month[on_date] = np.nan
    return (years - first_year) * 12.0 + month - 1


def _month_of_year(dates: NDArray[np.datetime64]) -> NDArray[np.int64]:
    return dates.astype("datetime64[M]").astype(np.int64) % 12 + 1


def _months_per_date(arrests: pd.DataFrame) -> int:
    """3, 6 or 12 where dates have been coarsened to one day of each quarter, half-year or year; or else 1."""
    dates = arrests["date"].to_numpy()
    dates = dates[~np.isnat(dates)]
    distinct = pd.unique(dates)
    if len(dates) < _MANY_ARRESTS or len(distinct) > len(np.unique(distinct.astype("datetime64[M]"))):
        return 1
    return next((step for step in (12, 6, 3) if len(set(_month_of_year(distinct) % step)) == 1), 1)


def _monthly_counts(arrests: pd.DataFrame, first_year: int, years: int) -> Floats:
    """Arrests with only a year follow that year's dated ones, or spread evenly if those are the fewer."""
    month, step = _month_numbers(arrests, first_year), _months_per_date(arrests)
    undated_rows = np.isnan(month)
    spread = np.repeat(
        np.bincount(month[~undated_rows].astype(int) // step, minlength=12 * years // step) / step, step
    )
    dated = spread.reshape(years, 12)
    undated = np.bincount(arrests["year"].to_numpy(int)[undated_rows] - first_year, minlength=years)[:, None]
    pattern = np.where(dated.sum(axis=1, keepdims=True) > undated, dated, 1.0)
    return (dated + undated * pattern / pattern.sum(axis=1, keepdims=True)).ravel()


def _kept_months(counts: Floats) -> NDArray[np.bool_]:
    yearly = np.sort(np.add.reduceat(counts, np.arange(0, len(counts), 12)))
    usual = yearly[np.searchsorted(np.cumsum(yearly), yearly.sum() / 2)] / 12  # the median arrest's year
    for _ in range(_REFITS):
        kept = _likeliest_states(counts, usual)
        kept = kept if counts[kept].any() else np.ones(len(counts), bool)
        usual = counts[kept].mean()
    # A registry that grew or shrank kept a steady record at another rate, which is judged on its own.
    for months in _stretches(~kept):
        if len(months) >= 12 and counts[months].sum() >= _MANY_ARRESTS:
            kept[months] = _kept_months(counts[months])
    return kept


def _stretches(flags: NDArray[np.bool_]) -> list[list[int]]:
    return [list(months) for flag, months in groupby(range(len(flags)), key=flags.__getitem__) if flag]


def _unfinished_year(arrests: pd.DataFrame, first_year: int, counts: Floats) -> int | None:
    yearly = counts.reshape(-1, 12).sum(axis=1)
    if len(years := np.flatnonzero(yearly)) < 2:
        return None
    before, last = yearly[years[-2:]]
    months = _month_numbers(arrests, first_year)[arrests["year"] == first_year + years[-1]]
    lacks_months = np.isnan(months).mean() >= _MOSTLY_UNDATED
    deviation = np.sqrt(before + last)  # of the difference of two Poisson counts
    is_thin = last < _UNFINISHED_SHARE * before and before - last > _UNFINISHED_DEVIATIONS * deviation
    return int(first_year + years[-1]) if lacks_months and is_thin else None


def _likeliest_states(counts: Floats, usual: float) -> NDArray[np.bool_]:
    """Viterbi's path through two Poisson states: not kept, and kept."""
    evidence = counts * -np.log(_STRAY_RATE) - usual * (1 - _STRAY_RATE)
    lead, leads = 0.0, []  # of the best path that ends in "kept" over the best that does not
    for month in evidence:
        lead = min(max(lead, -_SWITCH_COST), _SWITCH_COST) + month
        leads.append(lead)
    states = [lead >= 0]
    for lead in leads[-2::-1]:
        states.append(states[-1] if abs(lead) <= _SWITCH_COST else lead > 0)
    return np.array(states[::-1])


def _with_part_months(
    arrests: pd.DataFrame, first_year: int, kept: NDArray[np.bool_], counts: Floats
) -> Floats:
    """Trim the first and last month of each stretch where their empty days are too many for chance."""
    exposure, day = kept.astype(float), arrests["date"].dt.day.to_numpy(float)
    if len(np.unique(day[~np.isnan(day)])) < _MIN_DISTINCT_DAYS:
        return exposure
    month = _month_numbers(arrests, first_year)
    for months in _stretches(kept):
        for at, is_last in ((months[0], False), (months[-1], True)):
            days = day[month == at]
            if len(days) and not np.isnan(days).any():
                length = calendar.monthrange(first_year + at // 12, at % 12 + 1)[1]
                empty = (length - days.max() if is_last else days.min() - 1) / length
                if empty * counts[months].mean() > _SWITCH_COST:
                    exposure[at] -= empty
    return exposure
