"""Putting files together, alone or over a copy of a study, into a study that is not yet saved."""

from collections.abc import Mapping

from aed_core.errors import InputError
from aed_core.inputs.assembly.assemble import assemble
from aed_core.inputs.assembly.readers import read_parts
from aed_core.inputs.assembly.residents import estimate_missing_residents
from aed_core.inputs.assembly.workspace import Draft, Workspace
from aed_core.inputs.formats.table import Table
from aed_core.inputs.options import ReadOptions
from aed_core.inputs.osm.extract import Extract
from aed_core.inputs.osm.filling import is_from_extract, parts_to_fill
from aed_core.inputs.reading.check import Check
from aed_core.inputs.reading.unused_columns import ask_about_residents, note_unused_columns
from aed_core.study import Source, Study
from aed_core.study_parts import PARTS, Part
from aed_core.support.workers import Progress


def draft_study(
    tables: Mapping[Part, Table],
    options: Mapping[Part, ReadOptions] | None = None,
    base: Study | None = None,
    groups: Mapping[str, str] | None = None,
    extract: Extract | None = None,
    residents: int | None = None,
    progress: Progress | None = None,
) -> Draft:
    """Read every table, even after one fails. The study is called "draft" until it is saved.

    `extract` fills the parts that neither the tables nor `base` give. `residents` is the total for a place
    with no census. `progress` is told of long look-ups of addresses.
    """
    work = Workspace(tables, options or {}, base, progress)
    if extract is not None:
        _fill_from(work, extract)
    read_parts(work)
    _suggest_unused_columns(work, has_total=residents is not None)
    draft = work.draft
    if work.has_places and not any(check.problem for check in draft.checks.values()):
        try:
            estimate_missing_residents(work, residents)
            draft.study = assemble(work, groups or {})
        except InputError as error:
            draft.problem = error
    return draft


def _suggest_unused_columns(work: Workspace, has_total: bool) -> None:
    checks = work.draft.checks
    has_residents = work.residents is not None or "population" in checks
    for part, check in checks.items():
        if check.problem is None and part not in work.draft.from_extract:
            roles = [role for role in PARTS[part].usual if role != "residents" or not has_residents]
            note_unused_columns(check, roles, work.options[part])
            if not has_total:
                ask_about_residents(check)


def _fill_from(work: Workspace, extract: Extract) -> None:
    draft, base = work.draft, work.base
    work.extract = extract
    draft.from_extract = parts_to_fill(extract, draft.checks, base, draft.warnings)
    draft.checks |= {part: Check(extract.tables[part]) for part in draft.from_extract}
    if base is None or base.sites is not None or "buildings" not in draft.from_extract:
        return
    if not is_from_extract(earlier := base.sources.get("buildings")):
        work.tables["sites"] = base.buildings
        work.sources["sites"] = earlier or Source("The earlier buildings")
        draft.warnings.append("The study's few buildings are kept as its list of sites.")
