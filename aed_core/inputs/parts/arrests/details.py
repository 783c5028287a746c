"""What a registry says about each arrest besides its location: when, whom, in what kind of place."""

import calendar
import re
from collections.abc import Mapping
from datetime import date, timedelta

import numpy as np
import pandas as pd

from aed_core.demand.observed import observed, record_notes
from aed_core.errors import InputError
from aed_core.inputs.options import Ambiguity, ReadOptions
from aed_core.inputs.reading.check import Check
from aed_core.inputs.values.categories import MOST_GROUPS, OLDEST, parse_label, place_of, tidy_group
from aed_core.inputs.values.dates import FIRST_YEAR, month_number, parse_dates, parse_times
from aed_core.inputs.values.numbers import parse_numbers
from aed_core.inputs.values.patterns import matches
from aed_core.inputs.values.vocabulary import ROLES
from aed_core.inputs.values.words import each_distinct, is_total, is_unknown, normalise, squash, yes_or_no
from aed_core.study import PLACES
from aed_core.support.wording import counted, listed

_RECENT = 2000
_MOST_CELLS = 0.6
_MOST_SPELLINGS = 5 * MOST_GROUPS
_YEARS_IN = {"mo": 1 / 12, "we": 1 / 52, "wk": 1 / 52, "da": 1 / 365, "ho": 1 / 8760}
_SHORT_UNITS = {unit[0]: unit for unit in _YEARS_IN}
_EXPECTED = {
    "time": ("minute", "a time of day"),
    "age": ("age", f"an age from 0 to {OLDEST}"),
    "place": ("place", "home, public or healthcare"),
    "aed_used": ("aed_used", "a yes or no for AED use"),
}


def read_cases(check: Check, options: ReadOptions) -> pd.DataFrame:
    """The columns of `study.COLUMNS["arrests"]` other than the location. Rows with no year are skipped."""
    cases = _read_when(check, options)
    if "age" in check.columns:
        cases["age"] = _read_ages(check)
    if "group" in check.columns:
        cases["group"] = _read_groups(check)
    if "place" in check.columns:
        cases["place"] = _read_places(check, options.places)
    if "aed_used" in check.columns:
        cases["aed_used"] = each_distinct(check.cells("aed_used"), yes_or_no, float)
    return cases


def describe_cases(check: Check, cases: pd.DataFrame) -> None:
    """Add the figures of the kept arrests to the check, and name part-years, gaps and strays."""
    for role, (column, expected) in _EXPECTED.items():
        if role in check.columns:
            _warn_unread(check, role, cases[column], expected)
    check.facts["years"] = {
        str(int(year)): int(n) for year, n in cases["year"].value_counts().sort_index().items()
    }
    dates = cases["date"].dropna()
    if len(dates):
        check.facts["dates"] = [f"{day:%Y-%m-%d}" for day in (dates.min(), dates.max())]
    check.facts["with_time"] = int(cases["minute"].notna().sum())
    if "age" in cases and cases["age"].notna().any():
        check.facts |= {
            "with_age": int(cases["age"].notna().sum()),
            "mean_age": round(cases["age"].mean(), 1),
        }
    for column, fact in (("group", "groups"), ("place", "places")):
        if column in cases:
            check.facts[fact] = {
                name: int(n) for name, n in sorted(cases[column].value_counts().items()) if name
            }
    if "aed_used" in cases:
        check.facts["aed_used"] = int(cases["aed_used"].sum())
    _describe_record(check, cases)


def _describe_record(check: Check, cases: pd.DataFrame) -> None:
    """A gap has a note of its own, so only the years in which the records start and end are named here."""
    cases = cases.reset_index(drop=True)
    seen = observed(cases)
    for year in map(int, np.unique(cases["year"])):
        months = np.flatnonzero(seen.exposure.reshape(-1, 12)[year - seen.first_year]) + 1
        if len(months) == 12:
            continue
        check.facts.setdefault("part_years", []).append(year)
        if (year == seen.years[0] and months[0] > 1) or (year == seen.years[-1] and months[-1] < 12):
            check.warnings.append(
                f"{year} is a part-year: it has arrests in only {counted(len(months), 'month')} "
                f"({' to '.join(calendar.month_name[month] for month in sorted({months[0], months[-1]}))})."
            )
    check.warnings += record_notes(cases)


def _read_when(check: Check, options: ReadOptions) -> pd.DataFrame:
    columns = check.columns
    if not ({"date", "day"} & set(columns) or {"date", "year"} & set(options.columns) or options.year):
        _find_dates(check)
    if not {"date", "year"} & set(columns) and not options.year:
        raise Ambiguity(
            f"No date or year was found among its columns ({listed(check.table.names, 12)}). Choose the "
            "column, or give the one year that all the arrests are from.",
            "year",
        )
    if "date" in columns:
        cells = check.cells("date").where(check.cells("date") != "", check.cells("year"))
    elif "year" in columns:
        cells = _joined_dates(check)
    else:
        cells = pd.Series(str(options.year or ""), check.table.cells.index, dtype="str")
    when = parse_dates(cells.where(check.kept, ""), options.date_order, check.warnings)
    check.skip(each_distinct(cells.where(when["date"].isna(), ""), is_total, bool), "a total, not a record")
    if matches(cells, r"(FY ?)?\d{4} ?[-/] ?(1[3-9]|[2-9]\d|20\d\d)").any():
        check.warnings.append("Years such as 2022/23 were counted under their first year.")
    check.skip(when["year"].isna(), "no readable date")
    tomorrow = date.today() + timedelta(days=1)
    check.skip(
        (when["year"] > tomorrow.year) | (when["date"] > pd.Timestamp(tomorrow)), "a date in the future"
    )
    check.skip(when["year"] < FIRST_YEAR, f"a date before {FIRST_YEAR}")
    if "month" in columns:
        months = each_distinct(check.cells("month"), lambda text: str(month_number(text) or text))
        months = parse_numbers(months).where(when["date"].isna())
        when["month"] = when["month"].fillna(months.where(months.isin(range(1, 13))))
    if "time" in columns:
        when["minute"] = parse_times(check.cells("time")).fillna(when["minute"])
    return when


def _find_dates(check: Check) -> None:
    """With no heading to go by, take the first column of recent days. Birthdays span a lifetime."""
    taken = {name for role, name in check.columns.items() if role != "time"}
    for name in check.table.names:
        cells = check.table.sample(name)
        if name in taken or ROLES["date"].rules_out(name) or not cells.str.contains(r"\d\D+\w+\D+\d").any():
            continue
        days = max((parse_dates(cells, order, [])["date"] for order in ("dmy", "mdy")), key=pd.Series.count)
        if days.notna().mean() > _MOST_CELLS and days.dt.year.median() >= _RECENT:
            if check.columns.get("time") == name:
                del check.columns["time"]
            else:
                check.warnings.append(
                    f"'{normalise(name)}' holds dates and was taken for the day of the arrest."
                )
            check.columns["date"] = name
            return


def _joined_dates(check: Check) -> pd.Series:
    if not {"month", "day"} <= set(check.columns):
        return check.cells("year")
    year, month, day = (
        check.cells(role).str.replace(r"\.0$", "", regex=True) for role in ("year", "month", "day")
    )
    month = each_distinct(month, lambda text: str(month_number(text) or text))
    return (year + "-" + month + "-" + day).where(day.str.fullmatch(r"\d+"), year)


def _read_ages(check: Check) -> pd.Series:
    cells = check.cells("age")
    if "age_unit" in check.columns:
        units = each_distinct(check.cells("age_unit"), lambda unit: _SHORT_UNITS.get(normalise(unit)[:1], ""))
        cells = cells.where((units == "") | (cells == ""), cells.str.removesuffix(".0") + units)
    ages = parse_numbers(cells)
    worded = cells[ages.isna() & (cells != "")]
    if len(worded):
        ages = ages.fillna(each_distinct(worded, _age_in_words, float))
        if worded.str.contains(r"\d\D+\d").any():
            check.warnings.append("Ages given as bands were taken at the middle of the band.")
    return ages.where(ages.between(0, OLDEST))


def _age_in_words(text: str) -> float:
    if infant := re.fullmatch(r"(\d+) ?(mo|we|wk|da|ho)[a-z]*", normalise(text)):
        return int(infant[1]) * _YEARS_IN[infant[2]]
    band = parse_label(text, bare_age=True).band
    if band is None:
        return np.nan
    return band[0] if band[1] == OLDEST else sum(band) / 2


def _read_groups(check: Check) -> pd.Series:
    cells = check.cells("group").where(check.kept, "")
    if cells.nunique() > _MOST_SPELLINGS or (groups := _one_spelling(cells)).nunique() > MOST_GROUPS:
        raise Ambiguity(
            f"The column '{check.columns['group']}' has more than {MOST_GROUPS} different values, so it "
            "cannot hold groups. Choose another column for the group, or none.",
            "columns",
        )
    return groups


def _one_spelling(cells: pd.Series) -> pd.Series:
    spellings: dict[str, str] = {}
    for text in cells.value_counts().index:
        spellings.setdefault(squash(text), "" if is_unknown(text) else tidy_group(text))
    return each_distinct(cells, lambda text: spellings[squash(text)])


def _read_places(check: Check, chosen: Mapping[str, str]) -> pd.Series:
    if wrong := set(chosen.values()) - {*PLACES, ""}:
        raise InputError(f"{listed(wrong)} is not a kind of place. Use {listed(PLACES)}.")
    by_word = {squash(word): place for word, place in chosen.items()}
    return each_distinct(check.cells("place"), lambda text: by_word.get(squash(text), place_of(text)))


def _warn_unread(check: Check, role: str, values: pd.Series, expected: str) -> None:
    values = values[~values.index.duplicated()]  # a row may count several arrests
    cells = check.cells(role)[check.kept][values.isna() | (values == "")]
    if unread := int((~each_distinct(cells, is_unknown, bool)).sum()):
        check.warnings.append(
            f"In {counted(unread, 'row')}, '{normalise(check.columns[role])}' is not {expected}. Those "
            "arrests are kept, with that detail unknown."
        )
