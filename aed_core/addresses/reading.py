"""Reading an address as people write it.

"Calle 2 de Mayo 5" and "5 Ang Mo Kio Ave 3" show that no one rule finds the house number. So an address gets
every reading that makes sense, the likeliest first, and the streets that the study knows decide between them.
No reading leaves out a word that could belong to the street's name.
"""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import dropwhile
from typing import NamedTuple

from aed_core.addresses import languages
from aed_core.addresses.languages import DIRECTIONS, TYPES_AFTER, TYPES_BEFORE
from aed_core.addresses.street_names import StreetName, street_name
from aed_core.addresses.text import Words, fold, phrases, plain_words

_HOUSE_NUMBER = re.compile(
    rf"\d{{1,5}}(?:{'|'.join(languages.SUFFIXES)}|[a-z])?(?:[-/]\d{{1,4}}[a-z]?){{0,3}}|\d{{0,3}}xx"
)
_DIGITS = re.compile(r"\d+")
_WIDEST_RANGE = 40  # "12-14" is a range of houses, but "3-125" is a flat and a house
_MOST_DIGITS_AFTER_STREET = 4  # any more is a postcode
# As in Britain and Canada. "W42nd" is a street.
_LETTERED_POSTCODE = re.compile(
    r"\b(?![nsew]+\d+(?:st|nd|rd|th)\b)(?:[a-z]{1,2}\d[a-z\d]? ?\d[a-z]{2}|[a-z]\d[a-z] ?\d[a-z]\d)\b"
)
_POSTCODE = re.compile(r"\b(?:\d{5}(?=-\d{4}\b)|\d{4}-\d{3}|\d\d-\d{3}|\d{3} \d\d|\d{4} ?[a-z]{2}|\d{4,7})\b")
_SHORTEST_TOWN = 3  # shorter words after an address are states, countries and flats


class HouseNumber(NamedTuple):
    text: str  # "12a", "12-14"
    values: range  # the whole numbers that it stands for
    is_block: bool = False  # "700 Block of", "8XX"


@dataclass(slots=True)
class Reading:
    street: StreetName
    words: Words  # of the street
    number: HouseNumber | None
    after: tuple[Words, ...]  # the phrases that follow: a town, a postcode, remarks
    number_leads: bool = True
    other_street: StreetName | None = None  # at a junction
    other_words: Words = ()


@dataclass(slots=True)
class Address:
    readings: list[Reading]
    phrases: list[Words]
    lettered_postcode: str

    def last_postcode(self) -> str:
        after = self.readings[0].after if self.readings else tuple(self.phrases[1:])
        return self.lettered_postcode or _locality(after)[0]

    def may_be_town(self, reading: Reading) -> bool:
        """Whether its house is as likely a postcode and a town, as in "Rue Verte, 98000 Monaco"."""
        is_long = reading.number is not None and len(reading.number.text) > _MOST_DIGITS_AFTER_STREET
        return is_long and not reading.street.type and reading.words[0] not in self.phrases[0]

    def locality(self, reading: Reading) -> tuple[str, Words]:
        """The postcode, and the phrases that may be towns."""
        postcode, towns = _locality(reading.after)
        if not (postcode or towns) and len(self.phrases) > 1 and reading.street.type:
            # As in "10115 Berlin, Hauptstrasse 12".
            first = self.phrases[0]
            if (
                first[0].isdigit()
                and len(first[0]) > _MOST_DIGITS_AFTER_STREET
                and reading.words[0] not in first
            ):
                postcode, towns = _locality((first,))
        return self.lettered_postcode or postcode, towns


def read_address(text: str, towns: Collection[str] = ()) -> Address:
    """`towns` are those that may follow a street with no comma between."""
    folded, postcode = fold(text), ""
    if lettered := _LETTERED_POSTCODE.search(folded):
        folded, postcode = f"{folded[: lettered.start()]},{folded[lettered.end() :]}", lettered[0]
    parts = phrases(folded)
    readings = [reading for at in range(len(parts)) for reading in _numbered(parts, at, towns)]
    if len(readings) > 1:
        # Beside "Hauptstrasse 5", "1234 Neustadt" is a postcode and a town.
        typed = {reading.number for reading in readings if reading.street.type}
        readings = [
            reading for reading in readings if reading.street.type or not typed or reading.number in typed
        ]
        readings.sort(key=_unlikeliness)
    return Address(readings, parts, postcode_key(postcode))


def readings_without_number(address: Address, towns: Collection[str] = ()) -> Iterator[Reading]:
    """Junctions, and then whole streets."""
    parts = address.phrases
    for at, words in enumerate(parts):
        for cut in (cut for cut, word in enumerate(words) if word in languages.JUNCTION_WORDS):
            # Of "A & B & C", each pair is tried.
            start = max((sign + 1 for sign in range(cut) if words[sign] == "&"), default=0)
            if first := street_name(words[start:cut]):
                for name, second, tail in _streets_at_start(words[cut + 1 :], towns):
                    after = (tail, *parts[at + 1 :])
                    yield Reading(first, words[start:cut], None, after, other_street=name, other_words=second)
    for at, words in enumerate(parts):
        for name, street, tail in _streets_at_start(words, towns):
            # Beside a street with a number, "Lindenplatz" is a district and not where the house is.
            is_other = any(
                one.street.type and street[: len(one.words)] != one.words for one in address.readings
            )
            if name.type and not is_other and "&" not in words:
                yield Reading(name, street, None, (tail, *parts[at + 1 :]))


def number_goes_last(street: str) -> bool:
    """Whether the street's language puts the house number after it."""
    name = street_name(plain_words(street))
    return name is not None and name.type_as_written in languages.NUMBER_LAST_TYPES


def looks_like_address(text: str) -> bool:
    """A house number on, or a junction of, what is plainly a street."""
    address = read_address(text)
    junctions = (reading for reading in readings_without_number(address) if reading.other_street)
    return any(reading.street.type for reading in (*address.readings, *junctions))


def has_house_number(text: str) -> bool:
    """Where its language puts one. "Bedok Ave 3" has none."""
    return not all(_unlikeliness(reading)[1] for reading in read_address(text).readings)


def postcode_key(postcode: str) -> str:
    return re.sub(r"[\s-]|^0+", "", postcode.upper())


@lru_cache(maxsize=4096)
def town_key(text: str) -> str:
    return " ".join(_locality((plain_words(text),))[1])


@lru_cache(maxsize=4096)
def _locality(after: tuple[Words, ...]) -> tuple[str, Words]:
    postcode, towns = "", []
    for words in after:
        if found := _POSTCODE.search(" ".join(words)):
            postcode = postcode_key(found[0])
        town = " ".join(word for word in words if word.isalpha() and len(word) >= _SHORTEST_TOWN)
        if town and languages.NOTES.isdisjoint(words) and languages.JUNCTION_WORDS.isdisjoint(words[:1]):
            towns.append(town)
    return postcode, tuple(towns)


def _unlikeliness(reading: Reading) -> tuple[bool, bool, int]:
    """Streets with a type come first, then those whose number is where their language puts it."""
    is_unusual = reading.number_leads == (reading.street.type_as_written in languages.NUMBER_LAST_TYPES)
    # Where numbers lead, one after the street is likelier its own: "Bedok Ave 3, 120".
    length = len(reading.words) if is_unusual and not reading.number_leads else 0
    return not reading.street.type, is_unusual, -length


def _numbered(parts: list[Words], at: int, towns: Collection[str]) -> Iterator[Reading]:
    """The readings whose house number is in one phrase."""
    words, later = parts[at], parts[at + 1 :]
    for position, word in enumerate(words):
        if not _HOUSE_NUMBER.fullmatch(word):
            continue
        before, after = words[:position], words[position + 1 :]
        if before and before[-1] in languages.NUMBER_WORDS:
            before = before[:-1]
        leads = [] if any(map(_is_number, before)) else list(_number_first(word, after, later, towns))
        # In "Rose Court 12 High St" the first words name a building.
        has_street_after = bool(after) and any(_has_number_first_type(reading.street) for reading in leads)
        if has_street_after or not before:
            yield from leads
        if not has_street_after and (before or at):
            yield from _number_last(word, before or parts[at - 1], after, later, is_beside=bool(before))


def _is_number(word: str) -> bool:
    return word[0].isdigit()


def _has_number_first_type(street: StreetName) -> bool:
    return bool(street.type) and street.type_as_written not in languages.NUMBER_LAST_TYPES


def _number_first(number: str, after: Words, later: list[Words], towns: Collection[str]) -> Iterator[Reading]:
    is_block = bool(after) and after[0] in languages.BLOCK_WORDS
    if is_block:
        after = tuple(dropwhile(lambda word: word in languages.BLOCK_WORDS or word == "of", after))
    for suffix, words in [("", after)] if is_block else _suffixes_first(after):
        rest = later
        if not words and later:  # "12, rue de la Paix"
            words, rest = later[0], later[1:]
        if words[:1] and words[0].isdigit() and len(words) > 1 and not _is_numbered_street(words):
            continue
        for name, street, tail in _streets_at_start(words, towns):
            house = _house_number(number + suffix, leads=True, is_block=is_block)
            yield Reading(name, street, house, (tail, *rest))


def _is_numbered_street(words: Words) -> bool:
    """As in "120 5 Ave" and "120 8 Mile Rd", but not "12, 75002 Paris"."""
    return not TYPES_AFTER.isdisjoint(words[1:3]) and len(words[0]) < _MOST_DIGITS_AFTER_STREET


def _suffixes_first(after: Words) -> list[tuple[str, Words]]:
    """The letter in "12 A Main St" belongs to the house, in "12 A Street" and "12 N Main St" to the street."""
    if not after or (len(after[0]) > 1 and after[0] not in languages.SUFFIXES):
        return [("", after)]
    letter, rest = languages.SUFFIXES.get(after[0], after[0]), after[1:]
    if not letter.isalpha() or (letter in DIRECTIONS and rest) or (rest and _is_only_a_type(rest)):
        return [("", after)]
    both = [(letter, rest), ("", after)]
    is_likely = after[0] in languages.SUFFIXES or letter in "abcd" or not rest
    return both if is_likely else both[::-1]


def _is_only_a_type(words: Words) -> bool:
    return words[0] in TYPES_AFTER and all(word in DIRECTIONS for word in words[1:])


def _number_last(
    number: str, before: Words, after: Words, later: list[Words], is_beside: bool
) -> Iterator[Reading]:
    """`is_beside` is False if a comma parts the number from the street."""
    if len(_DIGITS.findall(number + " 0")[0]) > _MOST_DIGITS_AFTER_STREET:
        return
    following = after[0] if after else ""
    if following in languages.MONTHS or (following in languages.PARTICLES and len(following) > 1):
        return
    if following in languages.NUMBER_WORDS and any(map(_is_number, after[1:2])):  # "Bedok Ave 3 Blk 120"
        return
    if following in languages.SUFFIXES or (len(following) == 1 and following.isalpha()):
        number, after = number + languages.SUFFIXES.get(following, following), after[1:]
    # A venue's name can be told from the street only by a type that leads: "Farmacia Calle Mayor 3".
    starts = [0, *(at for at, word in enumerate(before) if at and len(word) > 3 and word in TYPES_BEFORE)]
    for start in starts:
        name = street_name(before[start:])
        if name is None or (start and not name.type_leads) or "&" in before:
            continue
        # Words after the number are a town or a remark only if the street has plainly ended.
        has_words_after = bool(after) and after[0].isalpha() and after[0] not in languages.NOTES
        may_go_on = not name.type and any(map(_is_number, after))
        may_be_building = not is_beside and name.type_as_written not in languages.NUMBER_LAST_TYPES
        if not (has_words_after and (may_go_on or may_be_building)):
            house = _house_number(number, leads=False, is_block=following in languages.BLOCK_WORDS)
            yield Reading(name, before[start:], house, (after, *later), number_leads=False)


def _streets_at_start(words: Words, towns: Collection[str]) -> Iterator[tuple[StreetName, Words, Words]]:
    """Where the street may end when a town, a postcode or a remark follows with no comma."""
    ends = [len(words)]
    for end in range(1, len(words)):
        word = words[end]
        is_postcode = word[0].isdigit() and len(word) >= _MOST_DIGITS_AFTER_STREET and word[:4].isdigit()
        is_year = words[end - 1] in languages.MONTHS
        if (is_postcode and not is_year) or word == "&":
            ends = [end, *ends[1:]]
            break
        is_remark = word in languages.NOTES or word in languages.JUNCTION_WORDS
        # As in "Main St at Oak Ave", "Main St rear gate".
        if is_remark and end > 1 and words[end - 1] in TYPES_AFTER:
            ends.append(end)
        if towns and any(" ".join(words[end:stop]) in towns for stop in range(end + 1, len(words) + 1)):
            ends.append(end)
    whole = street_name(words[: ends[0]])
    if whole is None or not whole.type:
        ends += _ends_after_type(words[: ends[0]])
    for end in dict.fromkeys(ends):
        if name := street_name(words[:end]):
            yield name, words[:end], words[end:]


def _ends_after_type(words: Words) -> list[int]:
    """A direction or a number after the type still belongs to the street: "Main St NW", "Bedok Ave 3"."""
    ends = []
    for at, word in enumerate(words):
        if word in TYPES_AFTER and len(word) > 1 and at:
            end = at + 1
            while end < len(words) and (words[end] in DIRECTIONS or words[end][0].isdigit()):
                end += 1
            # As in "Marine Parade Central".
            is_qualified = end == len(words) - 1 and words[end] in languages.ABBREVIATIONS
            ends.append(len(words) if is_qualified else end)
    return ends[-1:]


@lru_cache(maxsize=20_000)
def _house_number(text: str, leads: bool, is_block: bool) -> HouseNumber:
    if "xx" in text:
        text, is_block = text.replace("x", "0"), True
    for word, letter in languages.SUFFIXES.items():
        text = text.replace(word, letter)
    numbers = [int(digits) for digits in _DIGITS.findall(text)]
    first, last = numbers[0], numbers[-1]
    if is_block and first == last:
        size = next(size for size in (100, 50, 10, 1) if first % size == 0)
        return HouseNumber(text, range(first, first + size), is_block=size > 1)
    if is_block or (first % 100 == 0 and last - first in (98, 99)):
        return HouseNumber(text, range(first, max(first, last) + 1), is_block=True)
    is_range = 0 < last - first <= _WIDEST_RANGE and "-" in text
    if is_range and (last - first) % 2 == 0:
        return HouseNumber(text.lstrip("0"), range(first, last + 1, 2))
    # Of a house's number and a flat's, the house's is next to the street.
    house = last if leads else first
    return HouseNumber(text.lstrip("0"), range(house, house + 1))
