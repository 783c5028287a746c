"""The rules that "Ready to build" stands for: the most true to the street that a study's data allows."""

from typing import Any

from aed_core.access.hours import count_hours
from aed_core.kinds import CORNER, FLATS, HOUSE, NOT_KNOWN, PUBLIC, TRANSPORT, WORKPLACE
from aed_core.planning.candidates import host_kinds
from aed_core.study import Study
from aed_core.support.cache import cached

OPEN_TO_THE_PUBLIC = (FLATS, PUBLIC, WORKPLACE, TRANSPORT, CORNER)


@cached
def buildable_rules(study: Study) -> dict[str, Any]:
    """A value for each option in scenario.BUILDABLE_RULES."""
    return {"walk": study.streets is not None, "hours": _knows_hours(study), "hosts": _hosts(study)}


def has_own_sites(study: Study) -> bool:
    """Whether the candidates were listed by someone who knows them, and are not just every building."""
    return study.sites is not None or study.buildings_too_thin


def _knows_hours(study: Study) -> bool:
    lists = [table for table in (study.existing, study.candidates) if table is not None]
    return any(count_hours(table["hours"].unique()).read for table in lists)


def _hosts(study: Study) -> tuple[str, ...]:
    """Empty, which allows every candidate, where the data gives no ground for a choice."""
    kinds = host_kinds(study)
    public = tuple(kind for kind in kinds if kind in OPEN_TO_THE_PUBLIC)
    if public and not has_own_sites(study):
        return public
    if kinds == [NOT_KNOWN]:
        return ()
    return tuple(kind for kind in kinds if kind != HOUSE)
