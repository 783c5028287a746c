"""The last step of a draft: the parts that were read become a study, with notes on what was skipped."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from aed_core.errors import InputError
from aed_core.inputs.assembly.doubts import facility_notes, with_doubts_and_marks
from aed_core.inputs.assembly.fit import check_fit, describe_far, far_from_streets, too_many_arrests
from aed_core.inputs.assembly.workspace import Workspace
from aed_core.inputs.parts.daytime import spread_daytime
from aed_core.inputs.parts.population.group_names import match_groups
from aed_core.inputs.parts.zones import repaired
from aed_core.inputs.values.words import each_distinct
from aed_core.study import Study, make_study, with_tables
from aed_core.support.wording import counted, listed


def assemble(work: Workspace, chosen_groups: Mapping[str, str]) -> Study:
    """`chosen_groups` are the user's matches of the arrests' groups to the residents'."""
    residents, draft = work.residents, work.draft
    groups = residents.groups if residents else None
    tables: dict[str, Any] = work.tables | {
        "zones": _zones(work),
        "groups": groups,
        "ages": residents.ages if residents else None,
        "census": _census(work, groups),
        "arrests": _arrests(work, groups, chosen_groups),
    }
    year = residents.year if residents else None
    study = make_study("draft", crs=work.crs, sources=work.sources, population_year=year, **tables)
    if work.people_by_day is not None:
        study = with_tables(study, daytime=spread_daytime(work.people_by_day, study))
    draft.warnings += check_fit(study, work.base, work.replaced)
    if {"arrests", "zones", "population"} & work.replaced:
        draft.warnings += [doubt.text for doubt in too_many_arrests(study)]
    far = far_from_streets(study, work.replaced)
    if "streets" in draft.checks:
        draft.checks["streets"].facts["far_from_streets"] = far
    elif any(far.values()):
        draft.warnings.append(f"{describe_far(far)}.")
    draft.warnings += facility_notes(study, draft.checks)
    study = replace(study, notes=_notes(work, study))
    return with_doubts_and_marks(study, draft.checks, work.base, work.replaced, draft.doubts)


def _zones(work: Workspace) -> gpd.GeoDataFrame | None:
    if work.zones is None:
        if work.residents is not None:
            raise InputError(
                "A population table needs zones to put its residents in. Add a file of zone outlines."
            )
        return None
    zones = work.zones.assign(residents=work.residents.total if work.residents else np.nan)
    if work.draft.zones is None:  # already in the study's metres
        return zones
    zones = zones.to_crs(work.crs)
    return zones.set_geometry(repaired(zones.geometry.to_numpy()), crs=work.crs)


def _census(work: Workspace, groups: pd.DataFrame | None) -> pd.DataFrame | None:
    """The base study's census goes with its residents. Groups are spelled as the residents' are."""
    census = work.tables.get("census")
    if work.base is not None and census is work.base.census and "population" in work.replaced:
        return None
    if census is None or groups is None:
        return census
    spelling = match_groups(census["group"].unique(), groups.columns, {})
    return census.assign(group=each_distinct(census["group"], lambda name: spelling[name] or name))


def _arrests(work: Workspace, groups: pd.DataFrame | None, chosen: Mapping[str, str]) -> pd.DataFrame | None:
    arrests = work.tables.get("arrests")
    if arrests is None or groups is None or "group" not in arrests:
        return arrests
    sizes = arrests["group"].value_counts().drop("", errors="ignore")
    matches = work.draft.group_matches = match_groups(sizes.index, groups.columns, chosen)
    if unmatched := [name for name in sizes.index if not matches[name]]:
        work.draft.warnings.append(
            f"The group of {counted(sizes[unmatched].sum(), 'arrest')} ({listed(unmatched)}) is none "
            f"of the residents' groups ({listed(groups.columns)}) and is left unknown. Match it to "
            "one of them to keep it."
        )
    return arrests.assign(group=each_distinct(arrests["group"], lambda name: matches.get(name, "")))


def _notes(work: Workspace, study: Study) -> tuple[str, ...]:
    """A note starts with the name of the part that it is about, and goes when that part is replaced."""
    earlier = work.base.notes if work.base else ()
    notes = [note for note in earlier if note.partition(":")[0] not in work.replaced]
    if "arrests" in study.simulated_parts and {"buildings", "zones", "population"} & work.replaced:
        stale = "The arrests were simulated from buildings and residents that have since been replaced."
        work.draft.warnings.append(f"{stale} They stay labelled simulated.")
        notes.append(f"arrests: {stale}")
    for part, check in work.draft.checks.items():
        if reasons := check.reasons_in_words:
            notes.append(f"{part}: Rows skipped on import: {'; '.join(reasons)}.")
        notes += [f"{part}: {warning}" for warning in check.warnings]
    return tuple(dict.fromkeys(notes))
