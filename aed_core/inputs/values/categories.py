"""What a heading or category of a population table says: whose count it is, of what age, in which year."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from aed_core.inputs.values.dates import month_number
from aed_core.inputs.values.words import normalise, split_camel_case, squash, word_file, word_set

OLDEST = 120
MOST_GROUPS = 40
OTHER = "Other"
Band = tuple[int, int]  # first and last age

_CENSUS = word_file("census")
_WORDS = {kind: word_set(words) for kind, words in _CENSUS["words"].items()}
TOTAL_WORDS = _WORDS["total"]
AREA_LEVEL: str = _CENSUS["area_level"]
_SEXES = dict.fromkeys(_WORDS["male"], "male") | dict.fromkeys(_WORDS["female"], "female")
_AGE_WORDS = _WORDS["age"] | _WORDS["years"]
_KNOWN = {*_SEXES, *_AGE_WORDS, *_WORDS["share"], *_WORDS["people"], *TOTAL_WORDS, *_WORDS["filler"]}
_SPELLINGS = [(re.compile(found), meant) for found, meant in _CENSUS["spellings"].items()]
_CODEBOOK = [(re.compile(code), lines) for code, lines in _CENSUS["codebook"].items()]
_UNIT = f"(?: (?:{'|'.join(sorted(_WORDS['years']))}))*"
_AND = r"(?: (?:and|or|et|ou|y|e|o|und|oder|en|of|i))? ?"
_BELOW = "under|below|less than|lt|u|unter|moins de|menos de|menores de|meno di|jonger dan"
_CLOSED = re.compile(rf"\b(\d{{1,3}}){_UNIT} (?:(?:to|and|a|bis|tot|do|through) )?(\d{{1,3}})\b")
_CLOSED_BELOW = re.compile(r"\b(\d{1,3}) (?:to under|bis unter|a moins de) (\d{1,3})\b")
_OPEN = re.compile(
    rf"\b(?:(\d{{1,3}}){_UNIT}{_AND}"
    r"(?:plus|over|above|older|up|more|mas|mais|mehr|alter|ouder|oltre|piu|wiecej|以上|이상)"
    r"|(?:over|above|ge|gte|ab|mas de|plus de) (\d{1,3}))\b"
)
_UNDER = re.compile(rf"\b(?:(?:{_BELOW}) (\d{{1,3}})|(\d{{1,3}}){_UNIT} 未満)\b")
_UP_TO = re.compile(rf"\b(\d{{1,3}}){_UNIT}{_AND}(?:under|below|younger|以下)\b")
_SINGLE = re.compile(r"\b(\d{1,3})\b")
_YEAR = re.compile(r"\b(19[5-9]\d|20\d\d)\b")
_MONTH = re.compile(r"^((?:19|20)\d\d)(?:[.년] ?| (?=\d/4))(\d\d?)(?:월|/4|(?= |$))")


@dataclass(frozen=True)
class Label:
    """What is not given is "all". `name` is what is left of the text: a group, or something unrelated."""

    name: str = ""
    band: Band | None = None
    sex: str = ""
    year: int = 0
    share: bool = False
    of_people: bool = False  # the text itself says that it counts people
    totalled: bool = False  # or that it is a total
    not_people: bool = False  # or that it is a margin, a ratio, households or the like
    month: int = 0

    @property
    def facets(self) -> tuple[Band | None, str, bool]:
        return self.band, self.sex, self.share

    @property
    def is_whole(self) -> bool:
        """Whether it counts all ages and both sexes."""
        return not any(self.facets)

    @property
    def is_figure(self) -> bool:
        """Whether it says that it is a count or a measure, and so no code or category."""
        return self.of_people or self.totalled or self.not_people or not self.is_whole


Labels = dict[str, Label]  # by heading, or by the text of a cell


@lru_cache(maxsize=8192)
def parse_label(text: str, bare_age: bool = False) -> Label:
    """With `bare_age`, a number on its own is an age. Where levels ("Total!!Male") differ, the last counts."""
    text = _spelled_out(text[:400])
    month = _MONTH.match(text)
    levels = [_parse_level(level, bare_age) for level in _MONTH.sub(r"\1 ", text).split("!!")][::-1]
    merged: dict[str, Any] = {
        field: next((value for level in levels if (value := getattr(level, field))), blank)
        for field, blank in vars(Label()).items()
    }
    merged["month"] = int(month[2]) if month else 0
    return Label(**merged)


def _spelled_out(text: str) -> str:
    """A publisher's codes and abbreviations as plain words."""
    text = unicodedata.normalize("NFKC", text)
    text = re.sub(r"(?<=.) \([2-9]\)$", "", text)  # the number that tells a repeated heading apart
    for code, lines in _CODEBOOK:
        if found := code.fullmatch(text):
            line = int(found[1])
            return (lines[line - 1] if 0 < line <= len(lines) else "") or "annotation"
    for spelling, meant in _SPELLINGS:
        text = spelling.sub(meant, text)
    return text


def _parse_level(text: str, bare_age: bool) -> Label:
    words = _spaced_words(_before_excel(text))
    year = _YEAR.search(words)
    words = _YEAR.sub(" ", words)
    single = bare_age or words.isdecimal() or bool(_AGE_WORDS & set(words.split()))
    band, words = _take_band(words, single)
    tokens = words.split()
    sexes = {_SEXES[token] for token in tokens if token in _SEXES}
    name = " ".join(token for token in tokens if token not in _KNOWN and not (year and token in "년年"))
    return Label(
        name=tidy_group(text.strip(" :") if name and squash(text) == squash(name) else name),
        band=band,
        sex=sexes.pop() if len(sexes) == 1 else "",
        year=int(year[1]) if year else 0,
        share=not _WORDS["share"].isdisjoint(tokens),
        of_people=not (_WORDS["share"] | _WORDS["people"]).isdisjoint(tokens),
        totalled=not TOTAL_WORDS.isdisjoint(tokens),
        not_people=not _WORDS["not_people"].isdisjoint(tokens),
    )


def tidy_group(text: str) -> str:
    """One spelling for a group: "MALAYS" and "malay" are "Malay"."""
    key = group_key(text)
    if key in _WORDS["groups"]:
        return key.title()
    name = " ".join(unicodedata.normalize("NFC", text).replace("_", " ").split())[:60]
    return name.title() if name.isupper() or name.islower() else name


def group_key(text: str) -> str:
    """Equal for names of one group, in the singular or the plural."""
    key = squash(text).removesuffix("s") or squash(text)
    return str(_CENSUS["same_group"].get(key, key))


def usual_word(name: str) -> str:
    """The first word of a name that is a well-known group; "" if there is none."""
    return next(
        (key for key in map(group_key, (name, *normalise(name).split())) if key in _WORDS["groups"]), ""
    )


def is_usual_group(name: str) -> bool:
    return bool(usual_word(name))


def _before_excel(text: str) -> str:
    """Undo what a spreadsheet makes of ages: 7 becomes 7.0, 5-9 becomes 05-Sep and 10-14 becomes Oct-14."""
    if found := re.fullmatch(r"(\d\d?)-([A-Za-z]{3})|([A-Za-z]{3})-(\d\d)", text):
        number, month = int(found[1] or found[4]), month_number(found[2] or found[3])
        if month and abs(number - month) < 10:
            return f"{min(number, month)}-{max(number, month)}"
    return re.sub(r"^(\d+)\.0$", r"\1", text)


def _spaced_words(text: str) -> str:
    text = split_camel_case(unicodedata.normalize("NFKC", text)).lower()
    for sign, word in (
        (r"%", " pct "),
        (r"\+|(?<=\d)歳?[~〜]$", " plus "),
        (r"≥|>=?", " over "),
        (r"(?:≤|<=)\s*(\d+)", r" \1 under "),
        (r"<", " under "),
        (r"[歳歲岁才세]", " y "),
        (r"(?<=\d)(?=[^\W\d])|(?<=[^\W\d])(?=\d)", " "),
    ):
        text = re.sub(sign, word, text)
    return normalise(text)


def _take_band(words: str, single_ages: bool) -> tuple[Band | None, str]:
    """The age band that the words spell, and the words without it."""
    for pattern in (_CLOSED, _CLOSED_BELOW, _OPEN, _UNDER, _UP_TO, *([_SINGLE] if single_ages else [])):
        if found := pattern.search(words):
            ages = [int(age) for age in found.groups() if age]
            if " and " in found[0] and pattern is _CLOSED and ages[1] != ages[0] + 1:
                continue  # "18 and 19 years" is a band; "2 and 4" is not
            ends = {_OPEN: (ages[0], OLDEST), _UNDER: (0, ages[0] - 1), _UP_TO: (0, ages[0])}
            ends[_CLOSED_BELOW] = (ages[0], ages[-1] - 1)
            first, last = ends.get(pattern, (ages[0], min(ages[-1], OLDEST)))
            if 0 <= first <= last:
                return (first, last), f"{words[: found.start()]} {words[found.end() :]}"
    return None, words


def place_of(text: str) -> str:
    words = normalise(text)
    return next((place for place, pattern in word_file("values")["places"] if re.search(pattern, words)), "")
