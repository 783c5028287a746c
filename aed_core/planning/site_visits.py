"""The outcome of site visits: agreed sites are pinned, refused ones excluded, and the rest is planned again."""

from dataclasses import dataclass, replace

from aed_core.scenario import Scenario

AGREED, REFUSED = "agreed", "refused"
SITES_SHEET, REFUSED_SHEET, QUESTION_SHEET = "Sites", "Refused before", "Question"
QUESTION_VERSION = 1


def question_of(scenario: Scenario) -> Scenario:
    """What a workbook records of its plan's scenario. Its rows hold the decisions, and effort is no part of it."""
    return replace(scenario.through("question"), pinned=(), excluded=(), agreed_moves=())


@dataclass(frozen=True)
class Decisions:
    """Sites by their numbers, and the rows that could not be used, each in words."""

    agreed: tuple[int, ...]
    refused: tuple[int, ...]
    undecided: tuple[int, ...]
    same_address: tuple[int, ...]  # further records of the refused sites
    problems: tuple[str, ...]
    moves: tuple[tuple[int, int], ...] = ()  # the row of today's AED that each of some agreed sites gets
    question: Scenario | None = None  # the one that the list answered, if the file records it

    def applied_to(self, scenario: Scenario) -> Scenario:
        """A decision overrules an earlier pin or exclusion of its site."""
        refused = (*self.refused, *self.same_address)
        decided = {*self.agreed, *refused}
        moved = {aed for aed, _ in self.moves}
        earlier = [
            (aed, site) for aed, site in scenario.agreed_moves if site not in decided and aed not in moved
        ]
        return replace(
            scenario,
            pinned=(*(site for site in scenario.pinned if site not in decided), *self.agreed),
            agreed_moves=(*earlier, *self.moves),
            excluded=(*(site for site in scenario.excluded if site not in decided), *refused),
        )
