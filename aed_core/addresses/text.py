"""Cutting an address into plain words."""

import re
import unicodedata

from aed_core.addresses.languages import BLOCK_WORDS, FLOORS, NOISE, ORDINALS, SUFFIXES, UNITS

Words = tuple[str, ...]

_LONGEST_ADDRESS, _MOST_WORDS = 200, 24
_LETTERS = str.maketrans({"ø": "o", "æ": "ae", "œ": "oe", "ł": "l", "ð": "d", "ı": "i", "°": "o", "⁄": "/"})
_ACCENTS = re.compile("[\u0300-\u036f]")
_DASHES, _QUOTES = re.compile("[‐-―−]"), re.compile("[’‘`´]")
_REWRITES = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (r"\b(d|l|dell)'", r"\1 "),  # rue d'Alsace
        (r"'|(?<=\bs):(?=t)|(?<=\d):(?=[ae]\b)|(?<=\b[a-z])\.(?=o\b|za\b)", ""),  # John's, S:t, 2:a, n.º
        (r"(?<=\d) 1/2\b", "h"),  # 12 1/2 is another house than 12
        (r"\b(\d{1,4}) ?- ?(\d{1,3})\b", r"\1-\2"),
        (r"\bs ?\(?(?=\d{6}\b)", ","),  # Singapore's S(560123)
        (r"\b(\d+)\*\*", r"\1xx"),
        (r"(^|, ?)(c|av|avda)\.?/", r"\1\2 "),  # C/ Mayor
    )
]
_NEEDS_REWRITING = re.compile(r"['/*:.(-]|s ?\d{6}")
_BREAK = re.compile(r"[,;:()\[\]|\n]| - ")
_AFTER_DIGITS = "|".join(sorted(ORDINALS | set(SUFFIXES)))
_WORD = re.compile(
    rf"\d+(?:{_AFTER_DIGITS}|x+|[a-z]{{1,2}})?(?:[-/]\d+[a-z]?)*(?![a-z\d])"  # 12, 12a, 12-14, 3rd, 8xx
    r"|\b[a-z]\d{1,3}\b|\d+|[^\W\d_]+|[#&/\\@+]"
)
_JUNCTION_SIGNS = dict.fromkeys("/\\@+", "&")
_UNIT_NAME = re.compile(r"[a-z]?\d{1,4}[a-z]{0,3}(?:[-/]\w+)?|[a-z]")
_NUMBERED_WORD = re.compile(r"\b\d{1,4}[a-z]?\b")


def fold(text: str) -> str:
    """Lower case, without accents."""
    text = text[:_LONGEST_ADDRESS].casefold()
    if text.isascii():
        return text
    text = _QUOTES.sub("'", _DASHES.sub("-", text))
    letters = _ACCENTS.sub("", unicodedata.normalize("NFKD", text)).translate(_LETTERS)
    return unicodedata.normalize("NFC", letters)


def phrases(folded: str) -> list[Words]:
    """The words between commas, without flats and floors. Every sign for a junction becomes "&"."""
    folded = NOISE.sub(" ", folded)
    if _NEEDS_REWRITING.search(folded):
        for pattern, replacement in _REWRITES:
            folded = pattern.sub(replacement, folded)
    found = []
    for phrase in _BREAK.split(folded):
        words = [_JUNCTION_SIGNS.get(word, word) for word in _WORD.findall(phrase)[:_MOST_WORDS]]
        if not (UNITS.isdisjoint(words) and FLOORS.isdisjoint(words)):
            words = _without_units(words, only_number=len(_NUMBERED_WORD.findall(folded)) == 1)
        if words:
            found.append(tuple(words))
    return found


def plain_words(text: str) -> Words:
    return tuple(word for phrase in phrases(fold(text)) for word in phrase)


def _without_units(words: list[str], only_number: bool) -> list[str]:
    kept: list[str] = []
    position = 0
    while position < len(words):
        word, following = words[position], words[position + 1] if position + 1 < len(words) else ""
        named = bool(_UNIT_NAME.fullmatch(following))
        # "Blk 123" and "700 Block" are house numbers, as is the only number in "#12 Main St".
        is_house = word in BLOCK_WORDS and (following[:1].isdigit() or (kept and kept[-1].isdigit()))
        is_house = is_house or (only_number and following[:1].isdigit() and word == "#")
        if word in FLOORS and _ends_with_floor(kept) and not (named and len(kept) == 1):
            kept.pop()
        elif word in UNITS and named and not is_house:
            position += 1
        elif word != "#" and not (word in UNITS and following == "#"):
            kept.append(word)
        position += 1
    return kept


def _ends_with_floor(words: list[str]) -> bool:
    """Whether the last word is the "2nd" of "2nd floor", and not the house number in "Calle Mayor 12 piso 3"."""
    if not words or not words[-1][0].isdigit():
        return False
    return len(words) == 1 or words[-2][0].isdigit() or words[-1].lstrip("0123456789") in ORDINALS
