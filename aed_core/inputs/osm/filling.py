"""Which parts of a study an extract fills."""

from collections.abc import Collection

from aed_core.inputs.osm.extract import OSM_PARTS, Extract
from aed_core.inputs.reading.check import Check
from aed_core.inputs.reading.osm_exports import is_from_osm
from aed_core.study import OSM_CREDIT, Source, Study
from aed_core.study_parts import Part

_TITLE = "OpenStreetMap extract"
_UNMAPPED_AEDS = 0.5  # nobody knows the share; it only decides where the caution stands among the others


def extract_source(file_name: str) -> Source:
    return Source(f"{_TITLE}, {file_name}", credit=OSM_CREDIT)


def is_from_extract(source: Source | None) -> bool:
    return source is not None and source.title.startswith(_TITLE)


def lacking(part: Part) -> str:
    return f"The OpenStreetMap data has no usable {'AEDs' if part == 'existing' else part} in this area."


def note_map_gaps(check: Check, part: Part, extract: Extract | None) -> None:
    """Record what volunteers may not have mapped. `extract` is the one that the part came from, if any."""
    if part == "existing" and is_from_osm(check.table):
        check.doubt(
            f"The existing AEDs are only the {check.rows:,} that somebody has mapped in OpenStreetMap; there may be "
            "many more. Import your registry's list before you buy or move any.",
            _UNMAPPED_AEDS,
        )
    elif part == "buildings" and extract is not None:
        for doubt in extract.doubts:
            check.doubt(doubt.text, doubt.share)


def parts_to_fill(
    extract: Extract, given: Collection[Part], base: Study | None, warnings: list[str]
) -> list[Part]:
    """A copied study's parts stay, unless they came from an earlier extract or its buildings are only a list."""
    wanted = [part for part in OSM_PARTS if part not in given and not (base and _keeps(base, part))]
    warnings += [lacking(part) for part in wanted if part not in extract.tables]
    if not wanted:
        warnings.append("Nothing was taken from OpenStreetMap: the study has those parts already.")
    return [part for part in wanted if part in extract.tables]


def _keeps(base: Study, part: Part) -> bool:
    table = getattr(base, part)
    if table is None or table.empty or is_from_extract(base.sources.get(part)):
        return False
    return part != "buildings" or not base.buildings_too_thin
