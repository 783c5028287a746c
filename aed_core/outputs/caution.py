"""One thing that a reader must know before acting on a plan."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Offer:
    """A remedy that is only a change of choices."""

    label: str  # of its button
    choices: Mapping[str, Any]
    flags: str  # the same on the command line


@dataclass(frozen=True)
class Caution:
    text: str  # plain text: what is wrong, and then its remedy
    weight: float  # roughly the share of the result that is in doubt, from 0 to 1; it only orders cautions
    offer: Offer | None = None
    is_about_repeat_places: bool = False
