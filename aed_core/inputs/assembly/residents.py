"""Where a draft's residents come from: a population table, the study being copied, or an estimate."""

from dataclasses import replace

import geopandas as gpd

from aed_core.inputs.assembly.clipping import squares_in_town
from aed_core.inputs.assembly.workspace import Workspace
from aed_core.inputs.osm.buildings import ASSUMPTIONS
from aed_core.inputs.osm.filling import is_from_extract
from aed_core.inputs.parts.population.at_points import is_at_points, read_population_at_points
from aed_core.inputs.parts.population.by_zone import read_population
from aed_core.inputs.parts.population.estimated import estimate_residents, grid_zones
from aed_core.inputs.parts.population.joining import match_zones
from aed_core.inputs.parts.population.national import is_census, read_census
from aed_core.inputs.parts.population.residents import Residents
from aed_core.inputs.reading.check import Check
from aed_core.study import COUNTS_BY_ZONE, Source
from aed_core.study_parts import Part


def take_population(work: Workspace, part: Part, check: Check) -> None:
    options = work.options[part]
    if is_census(check.table):
        work.tables["census"] = read_census(check, options)
        return
    earlier, earlier_source = work.residents, work.sources.get(part)
    zones = work.zones
    own_zones = zones if work.has_own_zones else None
    if is_at_points(check, options, own_zones):
        town = work.extract.town.outline if work.extract and work.extract.town else None
        work.residents, cells = read_population_at_points(check, options, work.surroundings, own_zones, town)
        if own_zones is None:
            work.zones = work.draft.zones = cells
            work.sources["zones"] = Source(
                "Cells around the points at which residents are counted", estimated=True
            )
            work.replaced.add("zones")
            earlier = None  # they were of other zones
    else:
        if zones is not None and earlier is not None:
            zones = zones.assign(residents=earlier.total)
        elif zones is not None:
            zones = zones.drop(columns="residents", errors="ignore")
        work.residents = read_population(check, options, zones)
    work.record_source(part, check)
    if earlier is not None and earlier_source is not None and not earlier_source.simulated:
        _complete_from(work, earlier, earlier_source, check)


def _complete_from(work: Workspace, earlier: Residents, source: Source, check: Check) -> None:
    """Censuses publish groups and ages in separate tables, so one of each can be combined."""
    assert work.residents is not None
    for kind in COUNTS_BY_ZONE:
        table = getattr(earlier, kind)
        if table is not None and getattr(work.residents, kind) is None:
            growth = (work.residents.total / earlier.total.where(earlier.total > 0)).fillna(0)
            work.residents = replace(work.residents, **{kind: table.mul(growth, axis="index")})
            work.sources["population"] = replace(work.sources["population"], credit=source.credit)
            check.warnings.append(
                f"The table has no {kind}, so each zone's mix of {kind} was kept from '{source.title}'."
            )


def carry_residents_over(work: Workspace, new_zones: gpd.GeoDataFrame) -> None:
    """The base study's residents belong to its zones, so they stay only if all of those do."""
    if work.residents is None or work.zones is None:
        return
    peopled = work.zones[work.residents.total > 0]
    found = match_zones(peopled["name"], new_zones)
    found = found.where(found >= 0, match_zones(peopled["code"], new_zones))
    if (found >= 0).all() and found.is_unique:
        work.residents = work.residents.added_up(found).of_zones(new_zones.index)
        warning = (
            "The residents were carried over to the new zones by name. That is right only if the borders "
            "are the same."
        )
    else:
        work.residents = None
        work.sources.pop("population", None)
        work.replaced.add("population")
        warning = (
            "The copied study's residents belong to its old zones and were dropped. Add a population table "
            "for the new ones."
        )
    if "population" not in work.draft.checks:
        work.draft.warnings.append(warning)


def estimate_missing_residents(work: Workspace, total: int | None) -> None:
    """Where there is no census. An earlier estimate is made again only if what it rests on has changed."""
    buildings, base = work.tables.get("buildings"), work.base
    if work.residents is not None or buildings is None:
        if total is not None:
            why = "residents are given by zone" if work.residents else "there are no buildings to house them"
            work.draft.warnings.append(f"The total of residents was not used, since {why}.")
        return
    if base is not None and base.residents_estimated and base.zones is not None:
        if total is None and not {"buildings", "zones"} & work.replaced:
            work.residents = Residents(base.zones["residents"])
            return
    elif total is None and not (work.extract and "dwellings" in buildings and buildings["dwellings"].sum()):
        return
    credit = work.sources["buildings"].credit if "buildings" in work.sources else ""
    if not work.has_own_zones and (work.zones is None or "buildings" in work.replaced):
        neighbourhoods = work.extract.neighbourhoods if work.extract else None
        squares, side = grid_zones(buildings, work.crs, neighbourhoods)
        work.zones = squares_in_town(work, squares)
        work.sources["zones"] = Source(f"Squares of {side:,} m", credit=credit, estimated=True)
        work.replaced.add("zones")
    assert work.zones is not None
    work.residents, source = estimate_residents(buildings, work.zones.to_crs(work.crs), total, credit)
    work.draft.warnings.append(source.note)
    if is_from_extract(work.sources.get("buildings")):
        source = replace(source, note=f"{source.note} {ASSUMPTIONS}")
    work.sources["population"] = source
    work.replaced.add("population")
