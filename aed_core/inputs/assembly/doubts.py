"""What a drafted study takes with it besides its tables: the import's doubts, and an official's marks."""

import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace

from aed_core.demand.known_places import at_facility
from aed_core.inputs.reading.check import Check
from aed_core.study import Doubt, Study, with_marks
from aed_core.study_parts import POINT_PARTS, Part
from aed_core.support.wording import counted

# Reasons for skipping a row that was real but could not be used, unlike one that was filtered out or no arrest.
_LOST = re.compile(
    r"(?!another value in)"
    r".*(?:location|coordinates|postcode|address|street|house number|block|readable date|more cells)"
)


def with_doubts_and_marks(
    study: Study,
    checks: Mapping[Part, Check],
    base: Study | None,
    replaced: Collection[str],
    own: Iterable[Doubt] = (),
) -> Study:
    """The base study's marks stay, and its doubts about the parts that stay. `own` are the whole draft's doubts."""
    doubts = [doubt for doubt in (base.doubts if base else ()) if doubt.part not in replaced]
    for part, check in checks.items():
        doubts += [replace(doubt, part=part) for doubt in check.doubts]
        doubts += _lost_rows(part, check)
    return with_marks(replace(study, doubts=(*doubts, *own)), base.marks if base else None)


def facility_notes(study: Study, checks: Mapping[Part, Check]) -> list[str]:
    """Count the arrests at care facilities in the arrests' check. Without such a check, the note is returned."""
    if study.arrests is None or not {"arrests", "buildings", "sites"} & checks.keys():
        return []
    if not (count := int(at_facility(study).sum())):
        return []
    note = (
        f"At a hospital, nursing home or clinic among the buildings or sites: {counted(count, 'arrest')}. They "
        "count as healthcare cases, which plans leave out by default."
    )
    if "arrests" not in checks:
        return [note]
    checks["arrests"].facts["at_care_facilities"] = count
    checks["arrests"].warnings.append(note)
    return []


def _lost_rows(part: Part, check: Check) -> list[Doubt]:
    lost = sum(count for reason, count in check.reasons.items() if _LOST.match(reason))
    if part not in POINT_PARTS or not lost:
        return []
    text = (
        f"{lost:,} of {check.rows + lost:,} {POINT_PARTS[part]} were left out on import, for want of a usable "
        "place or date. Mend those rows and import them again."
    )
    return [Doubt(part, text, lost / (check.rows + lost))]
