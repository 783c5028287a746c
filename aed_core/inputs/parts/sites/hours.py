"""Opening hours in a list of sites or AEDs: finding their column, and joining those given in pieces."""

import re
from functools import partial

import pandas as pd

from aed_core.access.hours import count_hours
from aed_core.inputs.options import ReadOptions
from aed_core.inputs.reading.check import Check
from aed_core.inputs.values.dates import parse_times
from aed_core.inputs.values.words import (
    each_distinct,
    heading_words,
    normalise,
    word_file,
    yes_or_no,
)
from aed_core.support.wording import listed

_WORDS = word_file("values")["hours"]
_DAYS = ("Mo", "Tu", "We", "Th", "Fr", "Sa", "Su")
_ALWAYS = "24/7"
_LONGEST = 600
_MANY_CELLS = 0.3
_WORKING_DAYS = 5
_LIKE_HOURS = r"(?i)\d ?(?:[:.h]\d\d|[ap]m|h) ?(?:[-–~〜]|to) ?\d\d?(?:[:.h]| ?[ap]m)|24 ?(?:/ ?7|h)"


def written_hours(check: Check, options: ReadOptions) -> pd.Series:
    """The hours as written. Days, opening and closing times in columns of their own are joined."""
    if "hours" not in options.columns and (week := _hours_by_day(check)) is not None:
        return week.str.slice(0, _LONGEST)
    if "hours" not in options.columns and not {"opens", "closes"} <= set(check.columns):
        _find_hours(check)
    hours, days = each_distinct(check.cells("hours"), _tidy), each_distinct(check.cells("days"), _days)
    if "days" in check.columns:
        times = hours.replace(_ALWAYS, "00:00-24:00")
        on_days = (days + " " + times).where((days != "") & times.str.fullmatch(r"[\d:, -]+"), "")
        hours = on_days.where(each_distinct(on_days, lambda text: count_hours([text]).read > 0, bool), hours)
    if {"opens", "closes"} <= set(check.columns):
        opens, closes = (_as_clock(parse_times(check.cells(role))) for role in ("opens", "closes"))
        joined = days + " " + opens + "-" + closes.replace("00:00", "24:00")
        hours = hours.where((hours != "") | (opens == "") | (closes == ""), joined.str.strip())
    if "always_open" in check.columns:
        hours = hours.where(each_distinct(check.cells("always_open"), yes_or_no, float) != 1, _ALWAYS)
    return hours.str.slice(0, _LONGEST)


def describe_hours(check: Check, hours: pd.Series) -> None:
    found = count_hours(hours[hours != ""])
    check.facts["with_hours"] = found.read + found.unreadable
    if found.unreadable:
        check.facts["unreadable_hours"] = found.unreadable
        check.warnings.append(
            f"{found.unreadable:,} of {found.read + found.unreadable:,} opening hours are unreadable, such as "
            f"{listed(found.examples[:2])}, and count as not known. Write them like 'Mo-Fr 09:00-17:00' or '24/7'."
        )


def _find_hours(check: Check) -> None:
    """A column that reads as hours wins over a likely heading whose cells never do."""
    table = check.table

    def readable(name: str) -> float:
        sample = table.sample(name)
        return count_hours(sample.map(_tidy)).read / max(len(sample), 1)

    if "hours" in check.columns and readable(check.columns["hours"]):
        return
    shares = {
        name: readable(name)
        for name in check.free_columns
        if table.sample(name).str.contains(_LIKE_HOURS).mean() > _MANY_CELLS
    }
    fitting = [name for name, share in shares.items() if share > _MANY_CELLS]
    if len(fitting) == 1:
        check.columns["hours"] = fitting[0]


def _tidy(text: str) -> str:
    """Databases export a list in braces."""
    if text.startswith("{") and text.endswith("}"):
        text = text[1:-1].replace('"', "")
    return _ALWAYS if re.fullmatch(_WORDS["all_day"], normalise(text[:20])) else text


def _days(text: str) -> str:
    words = normalise(text)
    if re.fullmatch(_WORDS["every_day"], words):
        return ""
    if found := re.fullmatch(_WORDS["day_list"], text):
        letters = zip(_WORDS["day_letters"], _DAYS, strict=True)
        return ",".join(day for letter, day in letters if (letter in found[1]) != bool(found[2]))
    days = [_day_called(word) for word in words.split()]
    if days and all(days) and re.fullmatch(r'[\w\s,{}"]+', text) and (len(days) == 1 or "," in text):
        return ",".join(days)
    return text


def _day_called(word: str) -> str:
    return next(
        (day for day, names in zip(_DAYS, _WORDS["day_names"], strict=True) if re.fullmatch(names, word)), ""
    )


def _hours_by_day(check: Check) -> pd.Series | None:
    """The week, from a column for each day."""
    table = check.table
    columns: dict[str, str] = {}
    for name in table.names:
        days = {_day_called(word) for word in heading_words(name).split()} - {""}
        if len(days) == 1 and (table.sample(name).str.contains(_LIKE_HOURS).any() or columns):
            columns.setdefault(days.pop(), name)
    if len(columns) < _WORKING_DAYS:
        return None
    check.columns.pop("hours", None)
    check.warnings.append(f"The opening hours were joined from {len(columns)} columns, one for each day.")

    def rule(day: str, text: str) -> str:
        is_closed = re.fullmatch(_WORDS["closed"], normalise(text))
        return "" if is_closed else f"{day} {_tidy(text).replace(_ALWAYS, '00:00-24:00')}; "

    rules = [each_distinct(table.cells[name], partial(rule, day)) for day, name in columns.items()]
    return sum(rules[1:], rules[0]).str.removesuffix("; ")


def _as_clock(minutes: pd.Series) -> pd.Series:
    clocks = minutes.map(lambda minute: f"{minute // 60:02.0f}:{minute % 60:02.0f}", na_action="ignore")
    return clocks.astype("str").fillna("")
