"""One thing that a reader must know before acting on a plan."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from aed_core.figures import Figures
from aed_core.scenario import Scenario


@dataclass(frozen=True)
class Offer:
    """A remedy that is only a change of choices."""

    label: str  # of its button
    choices: Mapping[str, Any]
    flags: str  # the same on the command line


@dataclass(frozen=True)
class Caution:
    """All plain text. Only the remedy may tell the reader to do something."""

    finding: str  # what is wrong, in a sentence or two
    weight: float  # roughly the share of the result that is in doubt, from 0 to 1; it only orders cautions
    remedy: str = ""
    background: str = ""  # why it matters, for a reader who wants more than the finding
    offer: Offer | None = None
    is_about_repeat_places: bool = False

    @property
    def for_others(self) -> str:
        """For someone who has only a file, and no dashboard to change."""
        return f"{self.finding} {self.background}".strip()

    @property
    def text(self) -> str:
        """For whoever is making the plan."""
        return f"{self.for_others} {self.remedy}".strip()


@dataclass(frozen=True)
class Shown:
    """As much of a plan as a reader is shown. A caution tells that reader no more than this does."""

    sites: pd.DataFrame  # those that are named
    masked: int
    figures: Figures | None
    on_foot: Figures | None
    masked_may_be_homes: bool = False
    tells_moves: bool = True
    fewest_sites: int = 0  # that a share of the held-out arrests may be about


_READY_TO_BUILD = Offer("Use Ready to build", {"buildable": True}, "--buildable")
_MEASURE_ON_FOOT = Offer("Measure on foot", {"walk": True}, "--walk")
_CHANGES_THE_FIGURE = 0.95


def straight_lines_caution(scenario: Scenario, on_foot: str) -> Caution:
    """The one caution on figures in straight lines, in a study that has streets. `on_foot` gives the figure there."""
    return Caution(
        f"These are straight lines. {on_foot}",
        _CHANGES_THE_FIGURE,
        "Plan on foot before you buy or move any AED.",
        "A bystander has to walk round walls, roads and rivers.",
        _MEASURE_ON_FOOT if scenario.buildable else _READY_TO_BUILD,
    )
