"""What a heading or category of a population table says: whose count it is, of what age, in which year."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from aed_core.inputs.words import plain, split_camel_case, squash

OLDEST = 120
OTHER = "Other"
Band = tuple[int, int]  # first and last age

_UNIT = r"(?: (?:years?|yrs?|y|ans|anos|jahre|old))*"
_AND = r"(?: (?:and|or|et|y|und))? ?"
_CLOSED = re.compile(rf"\b(\d{{1,3}}){_UNIT} (?:(?:to|a|bis|through) )?(\d{{1,3}})\b")
_OPEN = re.compile(
    rf"\b(?:(\d{{1,3}}){_UNIT}{_AND}(?:plus|over|above|older|up|more|mas|mehr|以上)"
    r"|(?:over|above|ge|gte|ab|mas de|plus de) (\d{1,3}))\b"
)
_UNDER = re.compile(
    r"\b(?:(?:under|below|less than|lt|u|unter|moins de|menos de) (\d{1,3})|(\d{1,3}) 未満)\b"
)
_UP_TO = re.compile(rf"\b(\d{{1,3}}){_UNIT}{_AND}(?:under|below|younger|以下)\b")
_SINGLE = re.compile(r"\b(\d{1,3})\b")
_YEAR = re.compile(r"\b(19[5-9]\d|20\d\d)\b")
_SEXES = {
    **dict.fromkeys(
        ["male", "males", "men", "m", "hommes", "hombres", "manner", "mannlich", "男", "男性"], "male"
    ),
    **dict.fromkeys(
        ["female", "females", "women", "f", "femmes", "mujeres", "frauen", "weiblich", "女", "女性"], "female"
    ),
}
_SHARE_WORDS = {"share", "pct", "percent", "percentage", "perc", "prop", "proportion", "fraction", "anteil"}
_AGE_WORDS = {
    "age",
    "ages",
    "aged",
    "bet",
    "year",
    "years",
    "yr",
    "yrs",
    "y",
    "old",
    "ans",
    "anos",
    "edad",
    "alter",
    "jahre",
}
_PEOPLE_WORDS = {
    "pop",
    "population",
    "residents",
    "resident",
    "persons",
    "people",
    "ethnic",
    "ethnicity",
    "race",
    "人口",
}
_FILLER = {
    *(
        "total",
        "totals",
        "tot",
        "all",
        "both",
        "sexes",
        "sex",
        "group",
        "groups",
        "of",
        "in",
        "count",
        "number",
    ),
    *("no", "n", "num", "alone", "races", "gesamt", "insgesamt", "総数", "合計", "計"),
}
_SAME_GROUP = {
    "caucasian": "white",
    "africanamerican": "black",
    "blackorafricanamerican": "black",
    "blackafricanamerican": "black",
    "latino": "hispanic",
    "hispanicorlatino": "hispanic",
    "hispaniclatino": "hispanic",
    "otherethnicgroup": "other",
    "otherrace": "other",
}
_USUAL_GROUPS = {
    *(
        "chinese",
        "malay",
        "indian",
        "eurasian",
        "other",
        "white",
        "black",
        "asian",
        "hispanic",
        "mixed",
        "native",
    ),
    *(
        "indigenous",
        "maori",
        "pacific",
        "european",
        "african",
        "arab",
        "coloured",
        "bumiputera",
        "aboriginal",
    ),
}


@dataclass(frozen=True)
class Label:
    """What is not given is "all". `name` is what is left of the text: a group, or something unrelated."""

    name: str = ""
    band: Band | None = None
    sex: str = ""
    year: int = 0
    share: bool = False
    of_people: bool = False  # the text itself says that it counts people


@lru_cache(maxsize=4096)
def parse_label(text: str, bare_age: bool = False) -> Label:
    """With `bare_age`, a number on its own is an age."""
    words = _spaced_words(re.sub(r"^(\d+)\.0$", r"\1", text[:200]))
    year = _YEAR.search(words)
    words = _YEAR.sub(" ", words)
    band, words = _take_band(words, bare_age or words.isdecimal() or bool(_AGE_WORDS & set(words.split())))
    tokens = words.split()
    sexes = {_SEXES[token] for token in tokens if token in _SEXES}
    known = {*_SEXES, *_SHARE_WORDS, *_AGE_WORDS, *_PEOPLE_WORDS, *_FILLER}
    name = " ".join(token for token in tokens if token not in known)
    return Label(
        name=tidy_group(text if name and squash(text) == squash(name) else name),
        band=band,
        sex=sexes.pop() if len(sexes) == 1 else "",
        year=int(year[1]) if year else 0,
        share=bool(_SHARE_WORDS & set(tokens)),
        of_people=bool((_SHARE_WORDS | _PEOPLE_WORDS) & set(tokens)),
    )


def tidy_group(text: str) -> str:
    """One spelling for a group: "MALAYS" and "malay" are "Malay"."""
    key = group_key(text)
    if key in _USUAL_GROUPS:
        return key.title()
    name = " ".join(unicodedata.normalize("NFC", text).replace("_", " ").split())[:60]
    return name.title() if name.isupper() or name.islower() else name


def group_key(text: str) -> str:
    """Equal for names of one group, in the singular or the plural."""
    key = squash(text).removesuffix("s") or squash(text)
    return _SAME_GROUP.get(key, key)


def is_usual_group(name: str) -> bool:
    return any(group_key(word) in _USUAL_GROUPS for word in (name, *plain(name).split()))


def _spaced_words(text: str) -> str:
    text = split_camel_case(unicodedata.normalize("NFKC", text)).lower()
    for sign, word in (
        (r"%", " pct "),
        (r"\+|(?<=\d)歳?[~〜]$", " plus "),
        (r"≥|>=?", " over "),
        (r"(?:≤|<=)\s*(\d+)", r" \1 under "),
        (r"<", " under "),
        (r"[歳岁才]", " y "),
        (r"(?<=\d)(?=[^\W\d])|(?<=[^\W\d])(?=\d)", " "),
    ):
        text = re.sub(sign, word, text)
    return plain(text)


def _take_band(words: str, single_ages: bool) -> tuple[Band | None, str]:
    """The age band that the words spell, and the words without it."""
    for pattern in (_CLOSED, _OPEN, _UNDER, _UP_TO, *([_SINGLE] if single_ages else [])):
        if found := pattern.search(words):
            ages = [int(age) for age in found.groups() if age]
            ends = {_OPEN: (ages[0], OLDEST), _UNDER: (0, ages[0] - 1), _UP_TO: (0, ages[0])}
            first, last = ends.get(pattern, (ages[0], min(ages[-1], OLDEST)))
            if 0 <= first <= last:
                return (first, last), f"{words[: found.start()]} {words[found.end() :]}"
    return None, words
