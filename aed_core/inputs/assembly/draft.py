"""Putting files together, alone or over a copy of a study, into a study that is not yet saved."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from aed_core.errors import InputError
from aed_core.inputs.assembly.fit import area_of, check_fit, describe_far, far_from_streets
from aed_core.inputs.formats.table import Table
from aed_core.inputs.options import Question, ReadOptions
from aed_core.inputs.osm.buildings import ASSUMPTIONS
from aed_core.inputs.osm.clipping import skip_outside
from aed_core.inputs.osm.extract import Extract
from aed_core.inputs.osm.filling import extract_source, is_from_extract, lacking, parts_to_fill
from aed_core.inputs.parts.daytime import read_daytime, spread_daytime
from aed_core.inputs.parts.points import lonlat_of, read_points
from aed_core.inputs.parts.population.by_zone import match_zones, read_population
from aed_core.inputs.parts.population.estimated import estimate_residents, grid_zones
from aed_core.inputs.parts.population.group_names import match_groups
from aed_core.inputs.parts.population.national import is_census, read_census
from aed_core.inputs.parts.population.residents import Residents
from aed_core.inputs.parts.streets.reader import read_streets
from aed_core.inputs.parts.zones import read_zones, repaired
from aed_core.inputs.reading.check import Check
from aed_core.inputs.reading.locate import Surroundings
from aed_core.inputs.reading.osm_exports import OSM_CREDIT, is_from_osm
from aed_core.inputs.reading.row_filter import keep_where
from aed_core.inputs.values.crs import WGS84, Area, metric_crs, transform
from aed_core.inputs.values.words import counted, each_distinct, listed
from aed_core.study import PARTS, Part, Source, Study, make_study, xy, zone_of

_POINT_PARTS: tuple[Part, ...] = ("buildings", "sites", "arrests", "existing")
_PLACES: tuple[Part, ...] = ("buildings", "sites")


@dataclass
class Draft:
    """`study` is None if there are neither buildings nor sites, or if a check or the draft has a problem."""

    checks: dict[Part, Check]
    study: Study | None = None
    problem: InputError | None = None
    warnings: list[str] = field(default_factory=list)  # about how the parts fit together
    group_matches: dict[str, str] = field(default_factory=dict)  # the arrests' groups -> the residents'
    points: dict[Part, pd.DataFrame] = field(default_factory=dict)  # as read, in degrees
    zones: gpd.GeoDataFrame | None = None  # as read, in degrees
    streets: gpd.GeoDataFrame | None = None  # as read, in the metres of its own `crs`
    from_extract: list[Part] = field(default_factory=list)


def draft_study(
    tables: Mapping[Part, Table],
    options: Mapping[Part, ReadOptions] | None = None,
    base: Study | None = None,
    groups: Mapping[str, str] | None = None,
    extract: Extract | None = None,
    residents: int | None = None,
) -> Draft:
    """Read every table, even after one fails. The study is called "draft" until it is saved.

    `extract` fills the parts that neither the tables nor `base` give. `residents` is the total for a place
    with no census.
    """
    builder = _Builder(tables, {part: (options or {}).get(part, ReadOptions()) for part in PARTS}, base)
    if extract is not None:
        builder.fill_from(extract)
    builder.read()
    draft = builder.draft
    if builder.places is not None and not any(check.problem for check in draft.checks.values()):
        try:
            builder.estimate_residents(residents)
            draft.study = builder.assemble(groups or {})
        except InputError as error:
            draft.problem = error
    return draft


class _Builder:
    """Starts from the base study's parts and replaces them one by one."""

    def __init__(
        self, tables: Mapping[Part, Table], options: Mapping[Part, ReadOptions], base: Study | None
    ) -> None:
        self.draft = Draft({part: Check(tables[part]) for part in PARTS if part in tables})
        self.options, self.base = options, base
        self.crs = base.crs if base else ""
        self.sources = dict(base.sources) if base else {}
        self.replaced: set[str] = set()
        self.zones = base.zones if base else None
        self.census = base.census if base else None
        self.streets = base.streets if base else None
        self.extract: Extract | None = None
        self.residents: Residents | None = None
        self.daytime: gpd.GeoDataFrame | None = None  # as read
        self.located: dict[Part, pd.DataFrame] = {}  # in metres
        self.area: Area | None = None
        if base is not None:
            self.located = {
                part: getattr(base, part) for part in _POINT_PARTS if len(xy(getattr(base, part)))
            }
            self.area = area_of(base)
            if base.zones is not None and base.residents.sum() > 0 and not base.residents_estimated:
                self.residents = Residents(
                    base.zones["residents"], base.groups, base.ages, base.population_year
                )

    @property
    def places(self) -> pd.DataFrame | None:
        """The buildings and the sites, in which postcodes are looked up."""
        tables = [self.located[part] for part in _PLACES if part in self.located]
        return pd.concat(tables, ignore_index=True)[["x", "y", "postcode"]] if tables else None

    @property
    def around(self) -> Surroundings:
        return Surroundings(self.area, self.places, self.crs)

    @property
    def has_own_zones(self) -> bool:
        """Whether there are zones other than a grid that was drawn for estimated residents."""
        return self.zones is not None and not ("zones" in self.sources and self.sources["zones"].estimated)

    def fill_from(self, extract: Extract) -> None:
        draft, base = self.draft, self.base
        self.extract = extract
        draft.from_extract = parts_to_fill(extract, draft.checks, base, draft.warnings)
        draft.checks |= {part: Check(extract.tables[part]) for part in draft.from_extract}
        if base is None or base.sites is not None or "buildings" not in draft.from_extract:
            return
        if not is_from_extract(earlier := base.sources.get("buildings")):
            self.located["sites"] = base.buildings
            self.sources["sites"] = earlier or Source("The earlier buildings")
            draft.warnings.append("The study's few buildings are kept as its list of sites.")

    def read(self) -> None:
        # Outlines seldom have their axes in doubt, so they go first, unless only buildings can place them.
        checks = self.draft.checks
        if "zones" in checks:
            self._read_zones()
        self._read_points(*_PLACES)
        if "zones" in checks and isinstance(checks["zones"].problem, Question) and self.places is not None:
            checks["zones"] = Check(checks["zones"].table)
            self._read_zones()
            again = "buildings" in self.draft.from_extract  # now that it can be clipped
        else:
            # They may have postcodes only, which the sites can now place.
            again = "sites" in self.draft.points and "buildings" not in self.draft.points
        if again and "buildings" in checks:
            checks["buildings"] = Check(checks["buildings"].table)
            self._read_points("buildings")
        if "population" in checks:
            self._read_population()
        if "streets" in checks:
            with self._reading("streets") as check:
                self._narrow("streets")
                self.streets = self.draft.streets = read_streets(check, self.options["streets"], self.around)
                self._credit("streets", check)
        self._read_points("arrests", "existing")
        if "daytime" in checks:
            with self._reading("daytime") as check:
                self._narrow("daytime")
                self.daytime = read_daytime(check, self.options["daytime"], self.around, self.zones)
                self._credit("daytime", check)

    @contextmanager
    def _reading(self, part: Part) -> Iterator[Check]:
        """A part that an extract happens to lack is a note; any other failure is the check's problem."""
        check = self.draft.checks[part]
        try:
            yield check
        except InputError as error:
            check.problem = error
            if part in self.draft.from_extract and part != "buildings" and not check.rows:
                self.draft.warnings.append(lacking(part))
                self.draft.from_extract.remove(part)
                del self.draft.checks[part]

    def _narrow(self, part: Part) -> None:
        check = self.draft.checks[part]
        if part in self.draft.from_extract and self.has_own_zones:
            skip_outside(check, self.zones, part)
        keep_where(check, self.options[part].where)

    def _credit(self, part: str, check: Check) -> None:
        self.replaced.add(part)
        name, credit = check.table.file_name, OSM_CREDIT if is_from_osm(check.table) else ""
        is_mapped = part in self.draft.from_extract
        self.sources[part] = (
            extract_source(name) if is_mapped else Source(f"Imported from {name}", credit=credit)
        )

    def _widen_area(self, lonlat: np.ndarray) -> None:
        found = Area.around(lonlat)
        if (
            self.area is None
            or found.radius_km > self.area.radius_km
            or not self.area.holds(np.array([found.centre]))[0]
        ):
            self.area = found

    def _read_points(self, *parts: Part) -> None:
        for part in [part for part in parts if part in self.draft.checks]:
            with self._reading(part) as check:
                self._narrow(part)
                points = read_points(check, part, self.options[part], self.around)
                lonlat = lonlat_of(points)
                if np.isnan(lonlat).any():
                    continue
                self.draft.points[part] = points
                if part in _PLACES:
                    self.crs = self.crs or metric_crs(lonlat)
                    self._widen_area(lonlat)
                if self.crs:
                    metres = transform(lonlat, WGS84, self.crs).round(3)
                    self.located[part] = points.assign(x=metres[:, 0], y=metres[:, 1])
                self._credit(part, check)

    def _read_zones(self) -> None:
        with self._reading("zones") as check:
            self._narrow("zones")
            zones, residents = read_zones(check, self.options["zones"], self.area)
            self._widen_area(shapely.get_coordinates(zones.geometry.to_numpy()))
            self._credit("zones", check)
            if residents is not None:
                self._credit("population", check)
                self.residents = residents
            elif self.residents is not None:
                self.residents = self._carried_over(self.residents, zones)
            self.zones = self.draft.zones = zones

    def _carried_over(self, residents: Residents, zones: gpd.GeoDataFrame) -> Residents | None:
        """The base study's residents belong to its zones, so they stay only if all of those do."""
        assert self.zones is not None
        peopled = self.zones[residents.total > 0]
        found = match_zones(peopled["name"], zones)
        found = found.where(found >= 0, match_zones(peopled["code"], zones))
        stay = bool((found >= 0).all() and found.is_unique)
        if "population" not in self.draft.checks:
            self.draft.warnings.append(
                "The residents were carried over to the new zones by name. That is right only if the "
                "borders are the same."
                if stay
                else "The copied study's residents belong to its old zones and were dropped. Add a "
                "population table for the new ones."
            )
        if stay:
            return residents.renumbered(found).of_zones(zones.index)
        self.sources.pop("population", None)
        self.replaced.add("population")
        return None

    def _read_population(self) -> None:
        with self._reading("population") as check:
            self._narrow("population")
            if is_census(check.table):
                self.census = read_census(check, self.options["population"])
                return
            zones = self.zones
            if zones is not None and self.residents is not None:
                zones = zones.assign(residents=self.residents.total)
            elif zones is not None:
                zones = zones.drop(columns="residents", errors="ignore")
            earlier, source = self.residents, self.sources.get("population")
            self.residents = read_population(check, self.options["population"], zones)
            self._credit("population", check)
            if earlier is not None and source is not None and not source.simulated:
                self._complete_from(earlier, source, check)

    def _complete_from(self, earlier: Residents, source: Source, check: Check) -> None:
        """Censuses publish groups and ages in separate tables, so one of each can be combined."""
        assert self.residents is not None
        for kind in ("groups", "ages"):
            table = getattr(earlier, kind)
            if table is not None and getattr(self.residents, kind) is None:
                growth = (self.residents.total / earlier.total.where(earlier.total > 0)).fillna(0)
                self.residents = replace(self.residents, **{kind: table.mul(growth, axis="index")})
                self.sources["population"] = replace(self.sources["population"], credit=source.credit)
                check.warnings.append(
                    f"The table has no {kind}, so each zone's mix of {kind} was kept from '{source.title}'."
                )

    def estimate_residents(self, total: int | None) -> None:
        """Where there is no census. An earlier estimate is made again only if what it rests on has changed."""
        buildings, base = self.located.get("buildings"), self.base
        if self.residents is not None or buildings is None:
            if total is not None:
                why = (
                    "residents are given by zone"
                    if self.residents
                    else "there are no buildings to house them"
                )
                self.draft.warnings.append(f"The total of residents was not used, since {why}.")
            return
        if base is not None and base.residents_estimated and base.zones is not None:
            if total is None and not {"buildings", "zones"} & self.replaced:
                self.residents = Residents(base.zones["residents"])
                return
        elif total is None and not (
            self.extract and "dwellings" in buildings and buildings["dwellings"].sum()
        ):
            return
        credit = self.sources["buildings"].credit if "buildings" in self.sources else ""
        if not self.has_own_zones and (self.zones is None or "buildings" in self.replaced):
            self.zones, side = grid_zones(buildings, self.crs, self.extract and self.extract.neighbourhoods)
            self.sources["zones"] = Source(f"Squares of {side:,} m", credit=credit, estimated=True)
            self.replaced.add("zones")
        assert self.zones is not None
        self.residents, source = estimate_residents(buildings, self.zones.to_crs(self.crs), total, credit)
        mapped = is_from_extract(self.sources.get("buildings"))
        self.sources["population"] = (
            replace(source, note=f"{source.note} {ASSUMPTIONS}") if mapped else source
        )
        self.replaced.add("population")
        self.draft.warnings.append(source.note)

    def assemble(self, chosen_groups: Mapping[str, str]) -> Study:
        residents, zones, base = self.residents, self.zones, self.base
        if residents is not None and zones is None:
            raise InputError(
                "A population table needs zones to put its residents in. Add a file of zone outlines."
            )
        if zones is not None:
            zones = zones.assign(residents=np.nan if residents is None else residents.total)
            if "zones" in self.draft.checks:
                zones = zones.to_crs(self.crs)
                zones = zones.set_geometry(repaired(zones.geometry.to_numpy()), crs=self.crs)
        groups = None if residents is None else residents.groups
        census = self.census
        if base is not None and census is base.census and "population" in self.replaced:
            census = None
        elif census is not None and groups is not None:
            spelling = match_groups(census["group"].unique(), groups.columns, {})
            census = census.assign(group=each_distinct(census["group"], lambda name: spelling[name] or name))
        study = make_study(
            "draft",
            crs=self.crs,
            sources=self.sources,
            buildings=self.located.get("buildings"),
            sites=self.located.get("sites"),
            streets=self.streets,
            daytime=base.daytime if base else None,
            existing=self.located.get("existing"),
            arrests=self._arrests(groups, chosen_groups),
            zones=zones,
            groups=groups,
            ages=None if residents is None else residents.ages,
            census=census,
            population_year=None if residents is None else residents.year,
        )
        if self.daytime is not None:
            daytime = spread_daytime(self.daytime, study).reset_index(drop=True)
            study = replace(study, daytime=daytime.assign(zone=zone_of(xy(daytime), study.zones)))
        self.draft.warnings += check_fit(study, base, self.replaced)
        far = far_from_streets(study, self.replaced)
        if "streets" in self.draft.checks:
            self.draft.checks["streets"].facts["far_from_streets"] = far
        elif any(far.values()):
            self.draft.warnings.append(f"{describe_far(far)}.")
        return replace(study, notes=self._notes(study))

    def _arrests(self, groups: pd.DataFrame | None, chosen: Mapping[str, str]) -> pd.DataFrame | None:
        arrests = self.located.get("arrests")
        if arrests is None or groups is None or "group" not in arrests:
            return arrests
        sizes = arrests["group"].value_counts().drop("", errors="ignore")
        matches = self.draft.group_matches = match_groups(sizes.index, groups.columns, chosen)
        if unmatched := [name for name in sizes.index if not matches[name]]:
            self.draft.warnings.append(
                f"The group of {counted(sizes[unmatched].sum(), 'arrest')} ({listed(unmatched)}) is none "
                f"of the residents' groups ({listed(groups.columns)}) and is left unknown. Match it to "
                "one of them to keep it."
            )
        return arrests.assign(group=each_distinct(arrests["group"], lambda name: matches.get(name, "")))

    def _notes(self, study: Study) -> tuple[str, ...]:
        """A note starts with the name of the part that it is about, and goes when that part is replaced."""
        notes = [
            note
            for note in (self.base.notes if self.base else ())
            if note.partition(":")[0] not in self.replaced
        ]
        if "arrests" in study.simulated_parts and {"buildings", "zones", "population"} & self.replaced:
            stale = "The arrests were simulated from buildings and residents that have since been replaced."
            self.draft.warnings.append(f"{stale} They stay labelled simulated.")
            notes.append(f"arrests: {stale}")
        for part, check in self.draft.checks.items():
            if reasons := check.reasons:
                notes.append(
                    f"{part}: Rows skipped on import: "
                    f"{'; '.join(f'{n:,} with {why}' for why, n in reasons.items())}."
                )
            notes += [f"{part}: {warning}" for warning in check.warnings]
        return tuple(dict.fromkeys(notes))
