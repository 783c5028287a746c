"""The words that addresses are made of, gathered from the files in data/words/addresses/.

A file's language is never guessed. Both the address that is sought and those that the study holds are reduced
with the words of every language, so "St" needs no choice between street, saint and Sankt: all become one word.
"""

import re
import tomllib
from collections.abc import Iterable
from typing import Any

from aed_core.support.paths import DATA_DIR

_LANGUAGES = [
    tomllib.loads(path.read_text(encoding="utf-8"))
    for path in sorted((DATA_DIR / "words" / "addresses").glob("*.toml"))
]


def _groups(key: str, languages: Iterable[dict[str, Any]] = _LANGUAGES) -> list[list[str]]:
    return [group.split() for language in languages if key in language for group in language[key].split(",")]


def _words(key: str, languages: Iterable[dict[str, Any]] = _LANGUAGES) -> frozenset[str]:
    return frozenset(word for group in _groups(key, languages) for word in group)


def _one_spelling(*keys: str) -> dict[str, str]:
    """Each word's longest spelling. Groups that share a word are merged."""
    spellings: dict[str, set[str]] = {}
    for group in (group for key in keys for group in _groups(key)):
        merged = set(group).union(*(spellings.get(word, ()) for word in group))
        spellings |= dict.fromkeys(merged, merged)
    return {word: max(sorted(group), key=len) for word, group in spellings.items()}


def _types(languages: list[dict[str, Any]]) -> frozenset[str]:
    return _words("types_before", languages) | _words("types_after", languages)


TYPES = _one_spelling("types_before", "types_after")
TYPES_BEFORE, TYPES_AFTER = _words("types_before"), _words("types_after")
# "Strasse" shows that the number comes last. "Str" and "Av" do not, as other languages have them too.
NUMBER_LAST_TYPES = _types(_LANGUAGES) - _types([one for one in _LANGUAGES if not one.get("number_last")])
ENDINGS = tuple(sorted(_words("endings"), key=lambda ending: (-len(ending), ending)))
SHORT_ENDINGS = tuple(sorted(_words("short_endings")))
DIRECTIONS = _one_spelling("directions")
ABBREVIATIONS = _one_spelling("types_before", "types_after", "abbreviations")
NUMERALS = {
    word: str(number)
    for language in _LANGUAGES
    for number, group in enumerate(_groups("numerals", [language]), start=1)
    for word in group
}
SUFFIXES = {word: group[0] for group in _groups("suffixes") for word in group[1:]}
ORDINALS, PARTICLES, MONTHS = _words("ordinals"), _words("particles"), _words("months")
NUMBER_WORDS, BLOCK_WORDS = _words("number_words"), _words("block_words")
UNITS, FLOORS, NOTES = _words("units"), _words("floors"), _words("notes")
ZONE_WORDS = _words("zone_words")
JUNCTION_WORDS = _words("junction_words") | {"&"}
NOISE = re.compile(rf"\b(?:{'|'.join(one['noise'] for one in _LANGUAGES if 'noise' in one)})\b")
