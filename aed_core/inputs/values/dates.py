"""Dates and times of day, in the spellings of registries and spreadsheets."""

import re
import unicodedata
from contextlib import suppress
from datetime import date

import numpy as np
import pandas as pd

from aed_core.inputs.options import Ambiguity
from aed_core.inputs.values.numbers import parse_numbers
from aed_core.inputs.values.patterns import extract, matches, substitute, unify_width
from aed_core.inputs.values.words import normalise, word_file

FIRST_YEAR = 1950
MINUTES_A_DAY = 24 * 60
_EXCEL_EPOCH = pd.Timestamp("1899-12-30")
_EXCEL_DAYS = (18_264, 73_050)  # 1950 to 2099
_UNIX_EPOCH_IN_EXCEL_DAYS = 25_569
_CLOCK = (
    r"(?i)(?:^|[T\s,日_]|at )\s*"
    r"(?P<clock>\d{1,2}\s?[:h時]\s?\d{1,2}分?(?::\d\d(?:[.,]\d+)?)?\s*(?:[ap]\.?m\.?)?)"
    r"\s*(?P<offset>Z|UTC|GMT|[-+]\d\d:?(?:\d\d)?|[A-Z]{3,4})?$"
)
# Day, hour and minute, where only their position shows which is which.
_CLOCKS_WITHOUT_A_MARK = (
    r"^((?:19|20)\d{6})T?(\d\d)(\d\d)(?:\d\d)?$",
    r"^(\d\d?[A-Za-z]{3}\d{2,4}):(\d\d):(\d\d)(?::[\d.]+)?$",  # as SAS writes them
    r"^(\d{1,4}[-/.]\w{1,3}[-/.]\d{1,4}),? (?:klo |kl\.? )?(\d\d?)\.?(\d\d)(?:\.\d\d| ?hrs?| ?h| Uhr)?$",
)
_UNIX_STAMP = r"^\w{3} (\w{3} +\d\d?) (\d\d:\d\d:\d\d(?: [A-Z]{3,4})?) (\d{4})$"
_TIME = (
    r"(?i)^(?P<hour>\d{1,2}?)(?:\s?[:.h時]?\s?(?P<minute>\d\d)|[:時](?P<short>\d))?[分時h]?(?:[:.]?\d\d(?:[.,]\d+)?)??"
    r"\s*(?:(?P<half>[ap])\.?m\.?|hrs?|uhr)?$"
)
_WORDS = word_file("values")
_THAI_YEARS_AHEAD, _TAIWANESE_YEARS_BEHIND = 543, 1911
_YEAR_AND_MONTH = re.compile(r"\d{4} ?[-/.m年]? ?\d\d?月?|\d\d? ?[-/.] ?\d{4}")
_MANY_CELLS, _A_FEW_CELLS = 0.3, 0.1
_FEWEST_TO_SHOW_A_SPREAD, _LEAST_AFTER_NOON = 30, 0.15
_FEWEST_TO_SHOW_A_SWAP = 5  # dates of each spelling
_DATES_FOR_EACH_SLIP = 20  # an order that so many more dates follow is the file's, and the others are slips

Day = tuple[int, int, int]  # year, month, day; 0 for what is not given
_FEWEST_UNIX_SECONDS, _FEWEST_UNIX_MILLISECONDS = 1e8, 1e11  # both are in 1973


def looks_like_dates(cells: pd.Series) -> bool:
    return any(parse_dates(cells, order, [])["year"].notna().mean() > _MANY_CELLS for order in ("dmy", "mdy"))


def parse_dates(cells: pd.Series, order: str, warnings: list[str]) -> pd.DataFrame:
    """`year`, `date` and `minute` of the day for each cell, where it gives them; `month` if it has no day."""
    cells = substitute(_with_am_or_pm(unify_width(cells)), _UNIX_STAMP, r"\1 \3 \2")
    for spelling in _CLOCKS_WITHOUT_A_MARK:
        cells = substitute(cells, spelling, r"\1 \2:\3")
    clock = extract(cells, _CLOCK)
    days = substitute(cells, _CLOCK, "") if clock["clock"].ne("").any() else cells
    serial = _serial_days(days, warnings)
    codes, spellings = pd.factorize(days.where(serial.isna(), ""))
    parts = [_numbers_in(text) for text in spellings.tolist()]
    order = order or _day_month_order(parts, spellings.tolist(), codes, cells.index, warnings)
    known = [_read_day(numbers, month, order) for numbers, month in parts]
    found = pd.DataFrame(
        {
            "year": pd.Series([day[0] or None for day in known], dtype=float),
            "date": pd.Series([date(*day) if day[2] else None for day in known], dtype="datetime64[s]"),
            "month": pd.Series(_months_alone(spellings.tolist(), parts, known), dtype=float),
        }
    )
    found = found.take(codes).set_axis(cells.index).assign(minute=parse_times(clock["clock"]))
    if serial.notna().any():
        minutes = (serial * MINUTES_A_DAY + 0.01) // 1
        found["date"] = found["date"].fillna(
            _EXCEL_EPOCH + pd.to_timedelta(minutes // MINUTES_A_DAY, unit="D")
        )
        found["year"] = found["year"].fillna(found["date"].dt.year)
        found["minute"] = found["minute"].fillna((minutes % MINUTES_A_DAY).where(serial % 1 > 0))
    if (found["minute"].fillna(0) == 0).all():
        found["minute"] = np.nan  # midnight throughout is how software writes a bare date
    elif matches(clock["offset"], r"(?i)Z|UTC|GMT|\+00:?(00)?").any():
        warnings.append("Times are marked as UTC and were used as written. Opening hours need local times.")
    return found


def parse_times(cells: pd.Series) -> pd.Series:
    """Minutes since midnight, from 8:30, 0830, 8.30 pm, 8h30, a timestamp or Excel's fraction of a day."""
    codes, distinct = pd.factorize(cells)
    text = _with_am_or_pm(unify_width(pd.Series(distinct, dtype="str")))
    clock = extract(text, _CLOCK)["clock"]
    text = clock.where(clock != "", text)
    whole = matches(text, r"\d{1,4}")
    if (whole & (text.str.len() > 2)).any():  # 0030 saved as a number is 30
        text = text.where(~whole, text.str.zfill(4))
    parts = extract(text, _TIME)
    hour, minute = parse_numbers(parts["hour"]), parse_numbers(parts["minute"] + parts["short"]).fillna(0)
    hour = hour.where(parts["half"] == "", hour % 12 + 12 * parts["half"].isin(["p", "P"]))
    minutes = (hour * 60 + minute).where((minute < 60) & (hour * 60 + minute <= MINUTES_A_DAY))
    if matches(text, r"\d*[.,]\d{4,}").any():
        fractions = parse_numbers(text.where(matches(text, r"\d*[.,]\d+"), ""))
        minutes = ((fractions % 1 * MINUTES_A_DAY + 0.01) // 1).fillna(minutes)
    return (minutes % MINUTES_A_DAY).take(codes).set_axis(cells.index)


def are_times_of_day(cells: pd.Series) -> bool:
    """Arrests come at all hours. Durations written like times bunch near nought, or run past 24."""
    minutes = parse_times(cells).dropna()
    if len(minutes) < len(cells) / 2 or matches(cells, r"(2[5-9]|[3-9]\d):\d\d").mean() > _A_FEW_CELLS:
        return False
    all_short = minutes.nunique() >= 3 and minutes.max() < 60
    after_noon = (minutes >= MINUTES_A_DAY / 2).mean()
    return not (all_short or (len(minutes) >= _FEWEST_TO_SHOW_A_SPREAD and after_noon < _LEAST_AFTER_NOON))


def month_number(text: str) -> int:
    """The month that a text names in words, or 0."""
    words = re.findall(r"[^\W\d]{3,}", normalise(text))
    return next(
        (month for word in words for month, start in enumerate(_WORDS["months"], 1) if re.match(start, word)),
        0,
    )


def _with_am_or_pm(cells: pd.Series) -> pd.Series:
    for half, words in _WORDS["half_days"].items():
        spelt = unicodedata.normalize("NFKD", words)
        cells = substitute(cells, rf"\s*(?:{spelt})\s*(\d.*)$", rf" \1 {half}")
    return cells.str.strip()


def _serial_days(cells: pd.Series, warnings: list[str]) -> pd.Series:
    """Excel's day numbers, and Unix times as such numbers; NaN for other cells."""
    number = parse_numbers(cells.where(matches(cells, r"\d{5}([.,]\d+)?|\d{10}|\d{13}"), ""))
    seconds = number.where(number < _FEWEST_UNIX_MILLISECONDS, number / 1000).where(
        number > _FEWEST_UNIX_SECONDS
    )
    unix = seconds / (60 * MINUTES_A_DAY) + _UNIX_EPOCH_IN_EXCEL_DAYS
    if (unix % 1 > 0).any():
        warnings.append("Dates are Unix times and were read as UTC. Opening hours need local times.")
    days = unix.fillna(number)
    return days.where(days.between(*_EXCEL_DAYS))


def _numbers_in(text: str) -> tuple[list[str], int]:
    """The runs of digits in a date, and the month if it is named."""
    text = re.sub(r"^(\d+)[.,]0$", r"\1", unicodedata.normalize("NFKC", text).lower())
    text = re.sub(r"^([12])[,. ](\d{3})$", r"\1\2", text).replace("元年", "1年")
    if era := re.match(rf"({'|'.join(_WORDS['eras'])})\s?(\d\d?)(\D.*)", text):
        text = f"{_WORDS['eras'][era[1]] + int(era[2])}{era[3]}"
    if taiwanese := re.fullmatch(r"(1[0-3]\d)([-/.年]\d\d?[-/.月]\d\d?日?)", text):
        text = f"{int(taiwanese[1]) + _TAIWANESE_YEARS_BEHIND}{taiwanese[2]}"
    text = re.sub(r"\b25[4-9]\d\b", lambda year: str(int(year[0]) - _THAI_YEARS_AHEAD), text)
    text = re.sub(r"^(\d{4})-?w\d\d.*", r"\1", text)  # a week is not a month
    if re.fullmatch(r"(19|20)\d\d(0\d|1[012])(\d\d)?", text):
        return [part for part in (text[:4], text[4:6], text[6:]) if part], 0
    if re.fullmatch(r"\d{3,4}(19|20)\d\d", text):
        return [text[:-6], text[-6:-4], text[-4:]], 0
    return re.findall(r"[0-9]+", text[:80]), month_number(text)


def _months_alone(
    spellings: list[str], parts: list[tuple[list[str], int]], days: list[Day]
) -> list[int | None]:
    """The month of each date that has no day. 2011/12 is December only beside the likes of 2011/03."""
    numbered = {
        index: int(min(parts[index][0], key=len))
        for index, text in enumerate(spellings)
        if len(parts[index][0]) == 2 and _YEAR_AND_MONTH.fullmatch(text.lower())
    }
    if all(month == (days[index][0] + 1) % 100 for index, month in numbered.items()):
        numbered = {}
    months = (
        0 if day or not year else month or numbered.get(index, 0)
        for index, (year, month, day) in enumerate(days)
    )
    return [month if 1 <= month <= 12 else None for month in months]


def _day_month_order(
    parts: list[tuple[list[str], int]],
    spellings: list[str],
    codes: np.ndarray,
    rows: pd.Index,
    warnings: list[str],
) -> str:
    """Which of day and month comes first, as shown by the dates that can be read only one way."""
    open_dates = {
        index: (int(numbers[0]), int(numbers[1]))
        for index, (numbers, month) in enumerate(parts)
        if len(numbers) == 3 and not month and len(numbers[0]) <= 2
    }
    day_first = sum(first > 12 >= second for first, second in open_dates.values())
    month_first = sum(second > 12 >= first for first, second in open_dates.values())
    doubtful = [index for index, pair in open_dates.items() if max(pair) <= 12 and pair[0] != pair[1]]
    if any(len(parts[index][0][2]) <= 2 for index in open_dates):
        warnings.append("Years have two digits and were taken to come last. If they come first, say so.")
    if not doubtful and not (day_first and month_first):
        iso_days = [int(numbers[2]) for numbers, _ in parts if len(numbers) == 3 and len(numbers[0]) == 4]
        if min(day_first + month_first, len(iso_days)) >= _FEWEST_TO_SHOW_A_SWAP and max(iso_days) <= 12:
            warnings.append(
                "Dates up to the 12th of a month are spelt differently from the rest. A spreadsheet has "
                "probably swapped their day and month. Years are not affected; export the file afresh to "
                "mend the days."
            )
        return "mdy" if month_first else "dmy"
    if min(day_first, month_first) * _DATES_FOR_EACH_SLIP < max(day_first, month_first):
        return "dmy" if day_first > month_first else "mdy"
    if day_first:
        raise Ambiguity(
            "Some of its dates have the day first and others the month. Say which order is right; the rows "
            "that do not fit it are then skipped.",
            "date_order",
        )
    if all(spellings[index].count(".") == 2 for index in doubtful):
        warnings.append("Dates with dots were read day first: 01.02.2024 is the 1st of February.")
        return "dmy"
    raise Ambiguity(
        f"Its dates, as in row {rows[np.argmax(codes == doubtful[0])]}, could have the day or the month "
        "first: 01/02/2024 may be in February or in January. Say which comes first.",
        "date_order",
    )


def _read_day(numbers: list[str], month: int, order: str) -> Day:
    if month and len(numbers) in (1, 2):
        year_first = len(numbers[0]) == 4 or order == "ymd"
        year, day = (*numbers, "0")[:2] if year_first else (*numbers[::-1], "0")[:2]
        if len(numbers) == 1 and len(year) != 4:
            return 0, 0, 0  # Mar-19 may be a month or a day
    elif len(numbers) == 3:
        letters = "ymd" if len(numbers[0]) == 4 else order
        year, day = numbers[letters.index("y")], numbers[letters.index("d")]
        month = int(numbers[letters.index("m")])
        if not int(day):
            return 0, 0, 0
    elif len(years := [number for number in numbers if len(number) == 4]) == 1 and len(numbers) <= 2:
        year, day = years[0], "0"
    else:
        return 0, 0, 0
    full_year = int(year) + (0 if len(year) > 2 else 2000 if int(year) < FIRST_YEAR % 100 else 1900)
    with suppress(ValueError, OverflowError):
        date(full_year, month if int(day) else 1, int(day) or 1)
        return full_year, month, int(day)
    return 0, 0, 0
