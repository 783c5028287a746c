"""From a file's own categories, or OpenStreetMap's tags, to the kinds of site."""

from collections.abc import Mapping

import pandas as pd

from aed_core.inputs.values.facilities import facility_of_category
from aed_core.inputs.values.words import each_distinct, normalise, pattern, squash, word_file, word_set
from aed_core.kinds import NOT_KNOWN, kind_called

_WORDS = word_file("kinds")
OSM_KEYS: list[str] = _WORDS["osm_keys"]
_VALUES = {squash(value): kind for kind, values in _WORDS["values"].items() for value in values.split()}
_PHRASES = {kind: pattern(text) for kind, text in _WORDS["phrases"].items()}
_VAGUE = word_set(_WORDS["untold"])
_MOST_CELLS, _SOME_CELLS = 0.5, 0.2


def kind_of(text: str) -> str:
    words = normalise(text)
    phrased = (kind for kind, phrase in _PHRASES.items() if phrase.search(words))
    return _kind_named(text) or next(phrased, NOT_KNOWN)


def are_kinds(cells: pd.Series, may_be_names: bool) -> bool:
    """A name tells no kind ("Old School House"), so under a heading such as "Building" only whole values count."""
    whole = cells.map(lambda text: bool(_kind_named(text)) or squash(text) in _VAGUE)
    if may_be_names:
        return bool(whole.mean() > _MOST_CELLS)
    return bool(
        (whole | (cells.map(kind_of) != NOT_KNOWN) | (cells.map(facility_of_category) != "")).mean()
        > _SOME_CELLS
    )


def kinds_of_tags(tags: Mapping[str, pd.Series] | pd.DataFrame, rows: pd.Index) -> pd.Series:
    """The kind that OpenStreetMap's tags give each row. `tags` has "" for a tag that a row lacks."""
    kinds = pd.Series(NOT_KNOWN, rows, dtype="str")
    for key in reversed([key for key in OSM_KEYS if key in tags and (tags[key] != "").any()]):
        told = each_distinct(tags[key], lambda value: _VALUES.get(squash(value), ""))
        if key in _WORDS["any_value"]:
            told = told.where((told != "") | tags[key].isin(["", "no", "vacant"]), _WORDS["any_value"][key])
        kinds = told.where(told != "", kinds)
    return kinds


def _kind_named(text: str) -> str | None:
    return kind_called(text) or _VALUES.get(squash(text))
