"""Comparing words as people write them: in any case, width, spacing and accents."""

import re
import tomllib
import unicodedata
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from aed_core.support.paths import DATA_DIR


@cache
def word_file(name: str) -> dict[str, Any]:
    """What is particular to a language or a publisher, from data/words/."""
    return tomllib.loads((DATA_DIR / "words" / f"{name}.toml").read_text(encoding="utf-8"))


def pattern(text: str) -> re.Pattern[str]:
    """A word file's pattern, which may run over several lines."""
    return re.compile(text.replace("\n", ""))


_WORDS = word_file("values")
_LATIN_ACCENTS = re.compile("[\u0300-\u036f]")
_TOTAL = f"(?:{'|'.join(_WORDS['total'])})"
_TOTAL_LABEL = re.compile("|".join([f"{_TOTAL}(?: .*)?", f".* {_TOTAL}", *_WORDS["total_alone"]]))
_NOT_KNOWN = frozenset(_WORDS["not_known"])
_YES, _NO = (re.compile(rf"(?:{'|'.join(_WORDS[answer])})\b") for answer in ("yes", "no"))


def normalise(text: str) -> str:
    """Lower-case words without accents or punctuation, with single spaces between."""
    letters = _LATIN_ACCENTS.sub("", unicodedata.normalize("NFKD", text).casefold())
    return " ".join(re.findall(r"[^\W_]+", unicodedata.normalize("NFC", letters)))


def squash(text: str) -> str:
    return normalise(text).replace(" ", "")


def word_set(words: str) -> frozenset[str]:
    return frozenset(words.split())


def split_camel_case(text: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)


def heading_words(heading: str) -> str:
    """Normalised, with "CallType" read as "call type"."""
    return normalise(split_camel_case(heading))


def is_total(text: str) -> bool:
    return bool(_TOTAL_LABEL.fullmatch(normalise(text)))


def is_unknown(text: str) -> bool:
    return squash(text) in _NOT_KNOWN


def yes_or_no(text: str) -> float:
    """1 or 0, and NaN for any other answer."""
    if text in _WORDS["yes_signs"] or text in _WORDS["no_signs"]:
        return float(text in _WORDS["yes_signs"])
    answer = "" if is_unknown(text) else normalise(text)
    return 1.0 if _YES.match(answer) else 0.0 if _NO.match(answer) else np.nan


def each_distinct(values: pd.Series, convert: Callable[[str], Any], dtype: Any = "str") -> pd.Series:
    """Convert a column, calling `convert` once for each distinct value."""
    codes, distinct = pd.factorize(values)
    converted = pd.Series([convert(value) for value in distinct.tolist()], dtype=dtype)
    return pd.Series(converted.array.take(codes), values.index, converted.dtype, copy=False)


def mostly(flags: pd.Series | np.ndarray) -> bool:
    """Whether more than half are true."""
    return bool(np.count_nonzero(flags) > len(flags) / 2)
