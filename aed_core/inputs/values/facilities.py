"""From a list's categories and names to hospitals, nursing homes and clinics."""

import re

import pandas as pd

from aed_core.inputs.values.words import each_distinct, normalise, pattern, word_file

_WORDS = word_file("facilities")
_NEVER = pattern(_WORDS["never"])
_CATEGORIES = {facility: pattern(text) for facility, text in _WORDS["categories"].items()}
_NAMES = {facility: pattern(text) for facility, text in _WORDS["names"].items()}
# Names are many and nearly all distinct, so only those with one of these stems are read closely.
_NAME_STEMS = "hospi|home|living|heim|病院|ホーム"


def facility_of_category(text: str) -> str:
    """One of study.FACILITIES, or ""."""
    return _first_that_fits(_CATEGORIES, text)


def facilities_of_names(names: pd.Series) -> pd.Series:
    likely = names.where(names.str.contains(_NAME_STEMS, case=False), "")
    return each_distinct(likely, lambda name: _first_that_fits(_NAMES, name))


def _first_that_fits(patterns: dict[str, re.Pattern[str]], text: str) -> str:
    words = normalise(text)
    if _NEVER.search(words):
        return ""
    return next((facility for facility, fits in patterns.items() if fits.search(words)), "")
