"""Opening hours, from text to the minutes of a typical week."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import lru_cache

import numpy as np
from opening_hours import OpeningHours, ParserError, State  # type: ignore[attr-defined]

from aed_core.access.plain_hours import DAY, Span, read_plain

WEEK = 7 * DAY
MAX_TEXT = 500
Schedule = tuple[Span, ...]  # open spans from Monday 00:00, in order, none touching the next

_EXAMPLES, _EXAMPLE_LENGTH = 5, 80
_MOST_WEEKS = 0.5  # of the year
_A_MONDAY = datetime(2024, 1, 1)
_DEPENDS_ON_DATE = re.compile(r"jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec|week|easter|\[|\d{4}", re.I)
_BETWEEN_RULES = re.compile(r'(;|\|\||(?:(?<=[\d"])|(?<=off)|(?<=closed)) ?,(?= ?[A-Z"]))')
# "9:00-5:00" and "08:00-12:00,01:00-05:00" are on a twelve-hour clock.
_TWELVE_HOUR = re.compile(r"- ?\d:|- ?1[1-3]:\d\d ?, ?0?[1-4]:")
_DASHES = str.maketrans(dict.fromkeys("~〜‐‑‒–—―−ー", "-"))


@dataclass(frozen=True)
class HoursCount:
    read: int
    missing: int
    unreadable: int
    examples: tuple[str, ...]  # the commonest unreadable texts, cut short


def count_hours(texts: Iterable[str]) -> HoursCount:
    counts = Counter(text.strip() if isinstance(text, str) else "" for text in texts)
    missing = counts.pop("", 0)
    unread = Counter({text: count for text, count in counts.items() if read_hours(text) is None})
    examples = tuple(_shortened(text) for text, _ in unread.most_common(_EXAMPLES))
    return HoursCount(counts.total() - unread.total(), missing, unread.total(), examples)


def _shortened(text: str) -> str:
    return text if len(text) <= _EXAMPLE_LENGTH else text[: _EXAMPLE_LENGTH - 1] + "…"


def read_hours(text: str) -> Schedule | None:
    """The week that a text describes, or None if it is blank or cannot be read."""
    return _read(text) if len(text) <= MAX_TEXT else None


@lru_cache(maxsize=20_000)
def _read(text: str) -> Schedule | None:
    text = " ".join(unicodedata.normalize("NFKC", text).translate(_DASHES).split())
    text = text.removeprefix("opening_hours=")
    rules = _parse_osm(text)
    # The library warns when it has to guess, and then the plain reading is the better guess.
    if rules is not None and not rules.warnings and (week := _typical_week(rules)) is not None:
        return week
    if (spans := read_plain(text)) is not None:
        return _schedule(spans, weeks=1)
    return None if rules is None else _typical_week(rules)


def _parse_osm(text: str) -> OpeningHours | None:
    # The library takes a rule that has a comment but no times ('Sa "by appointment"') as open all day.
    parts = re.split(_BETWEEN_RULES, re.sub(r'"[^"]*"', '"…"', text))
    kept = [
        separator + rule
        for separator, rule in zip(["", *parts[1::2]], parts[::2], strict=True)
        if '"' not in rule or re.search(r"\d:\d|24/7|open|closed|off|sun(rise|set)", rule)
    ]
    text = re.sub(r"- ?23:59", "-24:00", "".join(kept).strip(";|, "))
    # It would also take a bare year or month as open all day, and an afternoon for the night.
    has_day_or_time = re.search(r"\d:\d|24/7|Mo|Tu|We|Th|Fr|Sa|Su|sun(rise|set)|dawn|dusk", text)
    if not has_day_or_time or _TWELVE_HOUR.search(text):
        return None
    try:
        return OpeningHours(text)
    except (ParserError, UnicodeEncodeError):
        return None


def _typical_week(rules: OpeningHours) -> Schedule | None:
    """The minutes that are open in most weeks of a fixed year; None if the rules never say "open"."""
    weeks = 52 if _DEPENDS_ON_DATE.search(str(rules)) else 1
    minute = timedelta(minutes=1)
    spans = [
        ((start - _A_MONDAY) // minute, (end - _A_MONDAY) // minute)
        for start, end, state, _ in rules.intervals(_A_MONDAY, _A_MONDAY + timedelta(weeks=weeks))
        if state == State.OPEN
    ]
    return _schedule(spans, weeks) if spans else None


def _schedule(spans: list[Span], weeks: int) -> Schedule:
    is_open = np.zeros((weeks + 1) * WEEK, dtype=bool)
    for start, end in spans:
        is_open[start:end] = True  # the spare week takes Sunday night, and folds it onto Monday
    by_week = is_open.reshape(-1, WEEK)
    by_week[0] |= by_week[weeks]
    by_week = _whole_seasons(by_week[:weeks])
    usually = by_week.mean(axis=0) > _MOST_WEEKS
    changes = np.flatnonzero(np.diff(usually, prepend=False, append=False)).tolist()
    return tuple(zip(changes[::2], changes[1::2], strict=True))


def _whole_seasons(by_week: np.ndarray) -> np.ndarray:
    """Without the weeks in which a season changes: they would tip the vote on some of their days only."""
    like_next = (by_week == np.roll(by_week, -1, axis=0)).all(axis=1)
    steady = like_next | np.roll(like_next, 1)
    return by_week[steady] if steady.mean() > _MOST_WEEKS else by_week
