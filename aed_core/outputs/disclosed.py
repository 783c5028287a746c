"""The disclosed copy of a plan: all that the briefing and the shared file are built from.

disclosure.py makes it. An import contract keeps both files away from the exact plan and from the arrests, so a new
table or chart in them can tell no more than this copy holds.
"""

from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd

from aed_core.figures import Figures
from aed_core.outputs.map_content import Changes, Placement
from aed_core.study import Study


class Lead(NamedTuple):
    """The sentence that a file opens with, in the parts that a layout sets apart."""

    number: str
    words: str
    remark: str


@dataclass(frozen=True, eq=False)
class QuickPlans:
    """Plans of other sizes, for the curve and the slider. With real arrests they lie five sites apart or more."""

    figures: list[Figures]  # from the smallest up
    placement: Placement | None  # None for a question that has no slider


@dataclass(frozen=True)
class LivesEstimate:
    sentence: str
    rows: list[tuple[str, str, str]]  # what it rests on, the figure, and where that comes from


@dataclass(frozen=True, eq=False)
class Disclosed:
    study: Study  # without its arrests, or anything that was made from them
    question: str
    effort: str
    bought: int
    moved: int
    in_all: int
    measure: str
    lead: Lead
    figures: Figures | None  # None where they would tie an arrest to fewer than five sites
    quick: QuickPlans | None
    placement: Placement
    changes: Changes
    # A row for each named site, then for each area: rank, address, kind, zone, count, masked. If no site is masked,
    # it also has each site's figure, and where a moved AED comes from.
    sites: pd.DataFrame
    # Residents covered by the AEDs that are shown. Each is empty in a study without residents.
    zones: pd.DataFrame
    groups: pd.DataFrame
    floors: pd.DataFrame
    lives: LivesEstimate | None
    # Plain text. A sentence that does not apply is empty.
    action: str
    rules: str
    scoring: str
    proof: str
    short_proof: str
    hosts: str
    cost: str
    vehicles: str
    visits: str
    residents_basis: str
    masking: str  # what is kept back of the sites, and why
    withheld: str  # the same for the figures
    cautions: list[str]
    assumptions: dict[str, str]

    @property
    def has_masked_sites(self) -> bool:
        return bool(self.sites["masked"].any())
