"""Hours as people write them: "Mon - Fri 08:30-18:00", "9am-5pm", "L a V 7h a 22h", "平日 8:30～17:15".

A text with any word that is not known here is not read at all: that word may change its meaning.
"""

from __future__ import annotations

import re
import unicodedata
from itertools import groupby

HOUR = 60
NOON, DAY = 12 * HOUR, 24 * HOUR
Span = tuple[int, int]  # minutes, the end excluded
Days = frozenset[int]  # Monday is 0

_LUNCH_FROM, _LUNCH_UNTIL = 11 * HOUR, 14 * HOUR  # a morning's hours end between these
_LATEST_REOPENING = 15 * HOUR
_DAWN = 6 * HOUR
_MOST_EXCEPTED_DAYS = 2
_EVERY_DAY: Days = frozenset(range(7))
_DAY_NAMES = (
    "mondays?|mon|mo|lunes|lundi|montag|月(?:曜日?)?|l",
    "tuesdays?|tues?|tu|martes|mardi|dienstag|火(?:曜日?)?|m",
    "wednesdays?|wed|we|miercoles|mercredi|mittwoch|水(?:曜日?)?|x",
    "thursdays?|thurs?|thu|th|jueves|jeudi|donnerstag|木(?:曜日?)?|j",
    "fridays?|fri|fr|viernes|vendredi|freitag|金(?:曜日?)?|v",
    "saturdays?|sat|sa|sabados?|samedi|samstag|土(?:曜日?)?|s",
    "sundays?|sun|su|domingos?|dimanche|sonntag|日(?:曜日?)?|d",
)
_GERMAN_DAYS = {"di": "tue", "mi": "wed", "do": "thu", "so": "sun"}
_DAY_GROUPS = {
    r"daily|every ?day|all week|7 ?(?:days|dias|jours)(?: a (?:week|la semana))?|7j ?/ ?7j?|todos los dias"
    r"|tous les jours|taglich|毎日|年中無休": _EVERY_DAY,
    r"weekdays?|m ?- ?f|laborables|平日": frozenset(range(5)),
    r"weekends?|fines de semana": frozenset((5, 6)),
    # A weekly schedule has no place for holidays.
    r"(?:public )?holidays?|ph|festivos|祝日?": frozenset[int](),
}
_ALL_DAY = (
    r"24 ?[/x] ?7|24 ?h? ?/ ?24 ?h?|24[ -]?(?:hours?|hrs?|horas|heures|stunden|h|時間)"
    r"|all day|always|(?:a?round the clock)|終日"
)
_CLOSED = "closed|off|cerrado|ferme|geschlossen|休み|休館|定休"
_TO = "-|to|until|till|a|au|hasta|bis|から"
_FILLER = (
    r"(?:except|excluding) (?:public holidays|holidays|ph)|open|opening|hours|hrs|from|on|and|only|de|du|y|et"
    r"|horas|h|von|und|uhr|受付時間|利用可能|使用可能|まで|[\s,;:./&()、。・]"
)


def _word(pattern: str) -> str:
    """Latin words end at a non-letter; Japanese ones have no spaces between them."""
    return rf"(?:{pattern})(?:(?<![a-z])|(?![a-z]))"


_CLOCK = r"(\d\d?)(?:[:.h時]?(\d\d)(?::00|分)?)?(?!\d) ?(?:([ap])\.?m\b\.?|hrs\b|h\b|時)?"
_SPAN = re.compile(rf"{_CLOCK} ?(?:{_TO}) ?{_CLOCK}")
_ONE_DAY = _word("|".join(f"({names})" for names in _DAY_NAMES))
_DAY_RANGE = re.compile(rf"{_ONE_DAY}(?:\.? ?{_word(_TO)} ?{_ONE_DAY})?")
_PHRASES: list[tuple[re.Pattern[str], Days | list[Span]]] = [
    *((re.compile(_word(names)), days) for names, days in _DAY_GROUPS.items()),
    (re.compile(_word(_ALL_DAY)), [(0, DAY)]),
    (re.compile(_word(_CLOSED)), []),
]
_SKIP = re.compile(_word(_FILLER))


def read_plain(text: str) -> list[Span] | None:
    """Open spans in minutes from Monday 00:00, which may overlap or run past Sunday; None if unclear."""
    text = "".join(
        letter for letter in unicodedata.normalize("NFD", text.lower()) if not "\u0300" <= letter <= "\u036f"
    )
    text = unicodedata.normalize("NFC", text)
    text = re.sub(r"\b(12 ?)?midnight\b", "12am", re.sub(r"\b(12 ?)?noon\b", "12pm", text))
    # Without one of these, "di" and "do" may be a French or Spanish Sunday.
    if re.search(r"\b(mo|fr|uhr)\b", text):
        text = re.sub(r"\b(di|mi|do|so)\b", lambda day: _GERMAN_DAYS[day[0]], text)
    has_m_or_s = re.search(r"\b[ms]\b(?! ?- ?f\b)", re.sub(r"[ap]\.m", "", text))
    has_spanish_day = re.search(r"\b[lxjvd]\b", text)
    if has_m_or_s and not has_spanish_day:
        return None  # M and S are different days in English and in Spanish
    rules = _rules(_tokens(text))
    if not rules:
        return None
    by_day: dict[int, list[Span]] = {}
    for days, same_days in groupby(rules, key=lambda rule: rule[0]):
        joined = [span for _, spans in same_days for span in spans]
        by_day.update(dict.fromkeys(days, joined))
    week = [(day * DAY + start, day * DAY + end) for day, spans in by_day.items() for start, end in spans]
    # "Sunday closed" says nothing of the other days.
    return week if week or len(by_day) == 7 else None


def _tokens(text: str) -> list[Days | list[Span]]:
    """The text's days and times (an empty list for "closed") in order; none if a word is not known."""
    tokens: list[Days | list[Span]] = []
    position = 0
    while position < len(text):
        if found := _SPAN.match(text, position):
            before = tokens[-1] if tokens else None
            after_lunch = (
                isinstance(before, list) and bool(before) and _LUNCH_FROM <= before[0][1] <= _LUNCH_UNTIL
            )
            span = _span(found, after_lunch)
            if span is None:
                return []
            tokens.append([span])
        else:
            for phrase, meaning in _PHRASES:
                if found := phrase.match(text, position):
                    tokens.append(meaning)
                    break
            else:
                if found := _DAY_RANGE.match(text, position):
                    ends = [number % 7 for number, name in enumerate(found.groups()) if name]
                    tokens.append(frozenset((ends[0] + n) % 7 for n in range((ends[-1] - ends[0]) % 7 + 1)))
                elif not (found := _SKIP.match(text, position)):
                    return []
        assert found
        position = found.end()
    return tokens


def _span(found: re.Match[str], after_lunch: bool) -> Span | None:
    first_hour, first_minute, first_am_pm, last_hour, last_minute, last_am_pm = found.groups()
    start, end = _minute(first_hour, first_minute, first_am_pm), _minute(last_hour, last_minute, last_am_pm)
    if start is None or end is None or start >= DAY or end > 2 * DAY:
        return None
    if re.fullmatch(r"20\d\d ?- ?20\d\d ?", found[0]):
        return None  # years
    if last_am_pm == "p" and not first_am_pm and HOUR <= start < end - NOON and first_hour[0] != "0":
        start += NOON  # "1-5pm"
    if (
        after_lunch
        and not (first_am_pm or last_am_pm)
        and HOUR <= start < _LATEST_REOPENING
        and HOUR <= end < NOON
    ):
        end += NOON  # "8-12 & 1-5"
        if start < _LUNCH_FROM:
            start += NOON
    elif not last_am_pm and len(last_hour) == 1 and end >= HOUR:
        if end <= start and _DAWN <= start < _LUNCH_UNTIL:
            return None  # "9-5" may end in the afternoon or in the small hours
        if not first_am_pm and len(first_hour) == 1 and HOUR <= start < min(end, _DAWN):
            return None  # "1-5" may be either, too
    if end == DAY - 1:
        end = DAY
    return start, end if end > start else end + DAY


def _minute(hour: str, minute: str | None, am_pm: str | None) -> int | None:
    hours, minutes = int(hour), int(minute or 0)
    if minutes > 59 or (am_pm and hours > 12):
        return None
    if am_pm:
        hours = hours % 12 + (12 if am_pm == "p" else 0)
    return hours * HOUR + minutes


def _rules(tokens: list[Days | list[Span]]) -> list[tuple[Days, list[Span]]]:
    """Pair each run of days (D) with its times (T) or its "closed" (C), whichever comes first."""
    shape = ""
    days: list[Days] = []
    times: list[list[Span]] = []
    for kind, run in groupby(
        tokens, key=lambda token: "D" if isinstance(token, frozenset) else "T" if token else "C"
    ):
        shape += kind
        if kind == "D":
            days.append(frozenset(day for token in run if isinstance(token, frozenset) for day in token))
        else:
            times.append([span for token in run if isinstance(token, list) for span in token])
    if re.fullmatch("(D[TC])+(CD)?|([TC]D)+", shape):
        return list(zip(days, times, strict=True))
    # Times for every day, then a few exceptions. With more days, as in "9-17 Mon-Fri, Sun closed",
    # there is no telling which of them the first times belong to.
    if re.fullmatch("C|T(D[TC])*(CD)?", shape) and (not days or len(days[0]) <= _MOST_EXCEPTED_DAYS):
        return list(zip([_EVERY_DAY, *days], times, strict=True))
    return []
