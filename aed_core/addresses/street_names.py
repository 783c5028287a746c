"""When two spellings name the same street."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import lru_cache

from rapidfuzz import process
from rapidfuzz.distance import OSA

from aed_core.addresses import languages
from aed_core.addresses.languages import DIRECTIONS, NUMERALS, TYPES, TYPES_AFTER, TYPES_BEFORE
from aed_core.addresses.text import Words

# Short names are too like each other to correct freely: Elm and Elk, Baker and Baxer, Main and Marin.
_LETTERS_FOR_ANY_SLIP, _LETTERS_FOR_TWO_SLIPS = 7, 11
_SHORTEST_CORRECTED, _SHORTEST_STEM = 4, 3
_LONG_DIRECTIONS = tuple(sorted(word for word in DIRECTIONS if len(word) >= 3))
_NUMERAL = re.compile(rf"0*(\d+)(?:{'|'.join(sorted(languages.ORDINALS))}|e)?")
_LETTER_OR_ROMAN = re.compile(r"[a-z]|[ivx]+")
_SPELT_OUT_UMLAUT = re.compile(r"(?<=[aou])e|(?<=a)a")
# Types that are long enough to be known when misspelt, by how they look among a name's letters.
_LONG_TYPES = {word: _SPELT_OUT_UMLAUT.sub("", word) for word in sorted(TYPES) if len(word) >= 4}
_LONGEST_TYPE = max(map(len, _LONG_TYPES))
_VOWELS, _DOUBLED = re.compile("[aeiouy]"), re.compile(r"(.)\1")


@dataclass(frozen=True, slots=True)
class StreetName:
    """A street's name with all differences of spelling taken out: "N. 3rd Av" equals "North Third Avenue"."""

    letters: str
    type: str  # road, avenue and so on; "" if none was given
    exact: Words  # its numerals, then its directions
    # What else no correction may change: initials, Roman numerals, and the direction in "Eastfield".
    fixed: Words = field(compare=False)
    type_as_written: str = field(compare=False)
    type_leads: bool = field(compare=False)


@lru_cache(maxsize=200_000)
def street_name(words: Words) -> StreetName | None:
    """None if the words name nothing. A type alone is a name, as in "Torget 1"."""
    rest, written, leads = _split_type(words)
    if not rest:
        rest, written, leads = words, "", False
    letters, numerals, directions, fixed = [], [], [], []
    for position, word in enumerate(rest):
        following = rest[position + 1 :]
        is_a_name = not following or (len(word) == 1 and following[0] in DIRECTIONS)  # "L St NW"
        is_a_name = is_a_name or (position == 0 and not written)  # The Green is not Green Lane
        if word in languages.PARTICLES and not is_a_name:
            continue
        if word in DIRECTIONS:
            directions.append(DIRECTIONS[word])
        elif word in NUMERALS or any(map(str.isdigit, word)):
            numeral = _NUMERAL.fullmatch(word)
            numerals.append(numeral[1] if numeral else NUMERALS.get(word, word))
        elif word != "&":
            letters.append(languages.ABBREVIATIONS.get(word, word) if len(word) > 1 else word)
            if _LETTER_OR_ROMAN.fullmatch(word):
                fixed.append(word)
            fixed += [way for way in _LONG_DIRECTIONS if word.startswith(way) or word.endswith(way)]
    if not (letters or (written and (numerals or directions)) or _is_ordinal(rest)):
        return None
    name = _SPELT_OUT_UMLAUT.sub("", "".join(letters))
    exact = (*numerals, "".join(directions))
    return StreetName(name, TYPES.get(written, ""), exact, tuple(fixed), written, leads)


def _is_ordinal(words: Words) -> bool:
    """As in "Market & 5th"."""
    return any(word in NUMERALS or (_NUMERAL.fullmatch(word) and not word.isdigit()) for word in words)


def _split_type(words: Words) -> tuple[Words, str, bool]:
    """The words without the type of street, that type, and whether it led."""
    full = [
        at for at, word in enumerate(words) if len(word) > 1 and word.isalpha() and word not in DIRECTIONS
    ]
    if not full:
        return words, "", False
    first, last = full[0], full[-1]
    leading = next((at for at in (0, first) if words[at] in TYPES_BEFORE), None)
    if words[last] in TYPES_AFTER and (leading is None or words[last - 1] not in languages.PARTICLES):
        return words[:last] + words[last + 1 :], words[last], False
    if leading is not None:
        return words[:leading] + words[leading + 1 :], words[leading], True
    for ending in languages.ENDINGS:
        stem = words[last].removesuffix(ending)
        if _SHORTEST_STEM <= len(stem) < len(words[last]):
            return (*words[:last], stem, *words[last + 1 :]), ending, False
    return words, "", False


class StreetNames:
    """The names that a study knows, and which of them a written name may mean."""

    def __init__(self, names: Iterable[StreetName]) -> None:
        self._namesakes: dict[tuple[str, Words], list[StreetName]] = defaultdict(list)
        # Only names with the same numerals, directions and first letter are ever compared.
        self._comparable: dict[tuple[str, Words], list[str]] = defaultdict(list)
        self._corrected: dict[tuple[StreetName, Words], list[StreetName]] = {}
        for name in names:
            if (name.letters, name.exact) not in self._namesakes:
                self._comparable[name.letters[:1], name.exact].append(name.letters)
            self._namesakes[name.letters, name.exact].append(name)

    def as_written(self, name: StreetName) -> list[StreetName]:
        """The street itself, or those that differ only in that one of the two has no type."""
        namesakes = self._namesakes.get((name.letters, name.exact), [])
        if name in namesakes:
            return [namesakes[namesakes.index(name)]]
        found = [other for other in namesakes if _may_lack_type(name, other) or _may_lack_type(other, name)]
        if found or name.type:
            return found
        for ending in languages.SHORT_ENDINGS:
            if name.letters.endswith(ending):
                shortened = replace(name, letters=name.letters.removesuffix(ending), type=TYPES[ending])
                found += self._with_that_type(shortened)
        return found

    def corrected(self, name: StreetName) -> list[StreetName]:
        """The streets that a small slip of the pen would explain."""
        key = (name, name.fixed)
        if key not in self._corrected:
            found = [known for mended in _with_type_mended(name) for known in self._with_that_type(mended)]
            self._corrected[key] = list(dict.fromkeys(found)) or self._with_letters_mended(name)
        return self._corrected[key]

    def _with_that_type(self, name: StreetName) -> list[StreetName]:
        return [known for known in self._namesakes.get((name.letters, name.exact), []) if known == name]

    def _with_letters_mended(self, name: StreetName) -> list[StreetName]:
        # "Oak Avenue" is no slip for anything when there is an Oak Street.
        if len(name.letters) < _SHORTEST_CORRECTED or (name.letters, name.exact) in self._namesakes:
            return []
        close = process.extract(
            name.letters,
            self._comparable.get((name.letters[:1], name.exact), []),
            scorer=OSA.distance,
            score_cutoff=2 if len(name.letters) >= _LETTERS_FOR_TWO_SLIPS else 1,
            limit=None,
        )
        fitting = [
            (slips, known)
            for letters, slips, _ in close
            for known in self.as_written(replace(name, letters=letters))
            # Two letters more are another word, not a slip.
            if known.fixed == name.fixed and abs(len(letters) - len(name.letters)) <= 1
        ]
        nearest = [known for slips, known in fitting if slips == fitting[0][0]]
        return nearest if any(_is_likely_slip(name.letters, known.letters) for known in nearest) else []


def _may_lack_type(bare: StreetName, typed: StreetName) -> bool:
    """People say "Main" for Main Street, but "Markt" is never the Marktstrasse."""
    return not bare.type and typed.type_as_written not in languages.ENDINGS


def _with_type_mended(name: StreetName) -> Iterator[StreetName]:
    """A misspelt type, as in "Alder Stret", was taken for part of the name."""
    if name.type:
        return
    for length in range(_SHORTEST_CORRECTED, min(len(name.letters), _LONGEST_TYPE + 1) + 1):
        ends = (
            (name.letters[-length:], name.letters[:-length], TYPES_AFTER),
            (name.letters[:length], name.letters[length:], TYPES_BEFORE),
        )
        for end, rest, types in ends:
            for _, _, word in process.extract(end, _LONG_TYPES, scorer=OSA.distance, score_cutoff=1):
                if word in types and word[0] == end[0]:
                    yield replace(name, letters=rest, type=TYPES[word])


def _is_likely_slip(written: str, known: str) -> bool:
    """In a short name: swapped or doubled letters, and from five letters a wrong vowel or a missing letter."""
    if len(known) >= _LETTERS_FOR_ANY_SLIP:
        return True
    if sorted(written) == sorted(known) or _DOUBLED.sub(r"\1", written) == _DOUBLED.sub(r"\1", known):
        return True
    wrong_vowel = _VOWELS.sub("a", written) == _VOWELS.sub("a", known)
    return len(known) > _SHORTEST_CORRECTED and (wrong_vowel or len(written) < len(known))
