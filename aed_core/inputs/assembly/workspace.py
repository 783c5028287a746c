"""A study in the making: the parts read so far, over those of the study that is being copied."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from operator import is_not

import geopandas as gpd
import numpy as np
import pandas as pd

from aed_core.addresses.book import SOURCE_TABLES, AddressBook
from aed_core.errors import InputError
from aed_core.inputs.assembly.fit import area_of
from aed_core.inputs.formats.table import Table
from aed_core.inputs.options import ReadOptions
from aed_core.inputs.osm.extract import Extract
from aed_core.inputs.osm.filling import extract_source
from aed_core.inputs.parts.population.residents import Residents
from aed_core.inputs.reading.check import Check
from aed_core.inputs.reading.osm_exports import is_from_osm
from aed_core.inputs.reading.surroundings import Surroundings
from aed_core.inputs.values.crs import Area
from aed_core.study import COUNTS_BY_ZONE, OSM_CREDIT, TABLES, Doubt, Source, Study
from aed_core.study_parts import PARTS, Part
from aed_core.support.workers import Progress

PLACE_PARTS: tuple[Part, ...] = ("buildings", "sites")  # a study needs one of them


@dataclass
class Draft:
    """`study` is None if there are neither buildings nor sites, or if a check or the draft has a problem."""

    checks: dict[Part, Check]
    study: Study | None = None
    problem: InputError | None = None
    warnings: list[str] = field(default_factory=list)  # about how the parts fit together
    doubts: list[Doubt] = field(default_factory=list)  # likewise
    group_matches: dict[str, str] = field(default_factory=dict)  # the arrests' groups -> the residents'
    points: dict[Part, pd.DataFrame] = field(default_factory=dict)  # as read, in degrees
    zones: gpd.GeoDataFrame | None = None  # as read, in degrees
    streets: gpd.GeoDataFrame | None = None  # as read, in the metres of its own `crs`
    from_extract: list[Part] = field(default_factory=list)


class Workspace:
    """Starts with all that the base study has. Each reader then replaces its own part."""

    def __init__(
        self,
        tables: Mapping[Part, Table],
        options: Mapping[Part, ReadOptions],
        base: Study | None,
        progress: Progress | None,
    ) -> None:
        self.draft = Draft({part: Check(tables[part]) for part in PARTS if part in tables})
        self.options = {part: options.get(part, ReadOptions()) for part in PARTS}
        self.base = base
        self.extract: Extract | None = None
        self.crs = base.crs if base else ""
        self.area = area_of(base) if base else None
        self.sources = dict(base.sources) if base else {}
        self.replaced: set[str] = set()
        self.zones = base.zones if base else None
        self.residents = _counted_residents(base) if base else None
        self.tables = _other_tables(base) if base else {}  # the study's other tables, by name
        self.people_by_day: gpd.GeoDataFrame | None = None  # as read; spread once the buildings are known
        self.progress = progress
        self._book: tuple[list[object], AddressBook] | None = None  # with the tables that it was made from

    @property
    def has_places(self) -> bool:
        return any(part in self.tables for part in PLACE_PARTS)

    @property
    def has_own_zones(self) -> bool:
        """Whether there are zones other than a grid that was drawn for estimated residents."""
        return self.zones is not None and not ("zones" in self.sources and self.sources["zones"].estimated)

    @property
    def surroundings(self) -> Surroundings:
        """What the parts read so far know that helps to place the next file."""
        places = [self.tables[part][["x", "y", "postcode"]] for part in PLACE_PARTS if part in self.tables]
        buildings = pd.concat(places, ignore_index=True) if places else None
        return Surroundings(self.area, buildings, self.crs, self._address_book, self.progress)

    def _address_book(self) -> AddressBook:
        tables = {name: self.tables.get(name) for name in SOURCE_TABLES} | {"zones": self.zones}
        if self._book is None or any(map(is_not, self._book[0], tables.values())):
            zones = None if self.zones is None else self.zones.to_crs(self.crs)
            self._book = list(tables.values()), AddressBook(tables | {"zones": zones}, self.progress)
        return self._book[1]

    def replace_table(self, name: str, table: pd.DataFrame | None) -> None:
        if table is None or table.empty:
            self.tables.pop(name, None)
        else:
            self.tables[name] = table

    def record_source(self, part: Part, check: Check) -> None:
        """Note that `part` now comes from the checked file."""
        self.replaced.add(part)
        name = check.table.file_name
        if part in self.draft.from_extract:
            self.sources[part] = extract_source(name)
        else:
            credit = OSM_CREDIT if is_from_osm(check.table) else ""
            self.sources[part] = Source(f"Imported from {name}", credit=credit)

    def widen_area(self, lonlat: np.ndarray) -> None:
        found = Area.around(lonlat)
        if (
            self.area is None
            or found.radius_km > self.area.radius_km
            or not self.area.holds(np.array([found.centre]))[0]
        ):
            self.area = found


def _counted_residents(study: Study) -> Residents | None:
    if study.zones is None or study.residents_estimated or not study.residents.sum() > 0:
        return None
    return Residents(study.zones["residents"], study.groups, study.ages, study.population_year)


def _other_tables(study: Study) -> dict[str, pd.DataFrame]:
    tables = {name: getattr(study, name) for name in TABLES if name not in ("zones", *COUNTS_BY_ZONE)}
    return {name: table for name, table in tables.items() if table is not None and len(table)}
