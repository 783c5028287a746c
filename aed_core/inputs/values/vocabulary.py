"""What columns are called, in the languages of published registries, and what each is used for."""

import re
from dataclasses import dataclass
from functools import cached_property, lru_cache

from aed_core.inputs.values.words import (
    heading_words,
    normalise,
    squash,
    word_file,
    word_set,
)


@dataclass(frozen=True)
class Role:
    """What a column is used for, and its headings. data/words/columns.toml explains the fields."""

    title: str
    names: str
    hints: str = ""
    never: str = ""

    @cached_property
    def _ranks(self) -> dict[str, int]:
        return {squash(name): rank for rank, name in reversed(list(enumerate(self.names.split())))}

    def rank(self, heading: str) -> int | None:
        """Lower is better; None if the heading does not suggest this role."""
        if (exact := self._ranks.get(squash(heading))) is not None:
            return exact
        if self.rules_out(heading) or not _mentions(heading, self.hints):
            return None
        signs_against = [is_elsewhere(heading), _words(heading).isdisjoint(_AT_THE_SCENE)]
        return HINTED + sum(signs_against)

    def matches(self, heading: str) -> bool:
        return self.rank(heading) is not None

    def rules_out(self, heading: str) -> bool:
        return _mentions(re.sub(r"(?i)(prior.to|before|pre).?ems", "", heading), self.never)


def is_elsewhere(heading: str) -> bool:
    """Whether a heading is about another place than the arrest's, such as the patient's home."""
    return bool(_words(heading) & _ELSEWHERE)


@lru_cache(maxsize=2_000)  # every role asks about every heading
def _words(heading: str) -> frozenset[str]:
    return frozenset((*normalise(heading).split(), *heading_words(heading).split()))


def _mentions(heading: str, wanted: str) -> bool:
    words = _words(heading)
    # Chinese, Japanese and Korean headings have no spaces between their words.
    return any(
        word.lstrip("*") in heading.casefold() if word[0] == "*" or not word.isascii() else word in words
        for word in wanted.split()
    )


HINTED = (
    1000  # ranks from here on are of headings that only hint at a role, and lower ones of its usual names
)
_WORDS = word_file("columns")
_AT_THE_SCENE, _ELSEWHERE = word_set(_WORDS["at_the_scene"]), word_set(_WORDS["elsewhere"])
ROW_IDS, ANY_COUNT = word_set(_WORDS["row_ids"]), word_set(_WORDS["any_count"])
ROLES = {name: Role(**words) for name, words in _WORDS["roles"].items()}


@lru_cache(maxsize=4096)
def is_known_heading(text: str) -> bool:
    """Whether a cell is exactly a usual column name. "Total" is as usual among the data."""
    key = squash(text[:60])
    return key != "total" and any(key in role._ranks for role in ROLES.values())
