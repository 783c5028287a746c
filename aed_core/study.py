"""A study: one place's buildings, streets, residents, arrests and AEDs, with where each came from."""

from __future__ import annotations

import hashlib
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray
from pyproj import Transformer

from aed_core.kinds import NOT_KNOWN
from aed_core.study_parts import PARTS, Part

NO_ZONE = -1
PLACES = ("home", "public", "healthcare")
# The `precision` of an arrest that is known only to a wide postcode or a whole street. Any other is a point.
AREA = "area"
# What an official can say that a repeat place is.
CARE, STAND_IN, HOT_SPOT = MARKS = ("care", "stand-in", "hot-spot")
HOSPITAL = "hospital"
FACILITIES = (HOSPITAL, "nursing home", "clinic")
NEAR = ", near "  # in the name of a zone that is a grid's square, before the place that it is named after
OSM_CREDIT = "© OpenStreetMap contributors (ODbL)"
OSM_LICENCE_URL = "https://www.openstreetmap.org/copyright"

# Every stored table and column, with its type and its value for "not known". Other columns are dropped, which is
# what keeps names and ID numbers out of a study. Each table is also a field of `Study`; building, storing and
# copying it follow from here. The order of tables and of columns is part of the digest.
_TEXT, _NUMBER = ("str", ""), ("float64", np.nan)
_FLAG = ("bool", False)
_POINT = {"x": _NUMBER, "y": _NUMBER}
_SITE = {**_POINT, "label": _TEXT, "postcode": _TEXT, "hours": _TEXT}
_KIND = ("str", NOT_KNOWN)  # one of kinds.KINDS
_FACILITY = _TEXT  # one of FACILITIES
_ADDRESS = {"address": _TEXT}  # blank where the label is the address
_HOST = {**_SITE, "kind": _KIND, "level": _NUMBER}  # floors above the ground, which is 0
COLUMNS: dict[str, dict[str, tuple[str, Any]]] = {
    "buildings": {
        **_SITE,
        "dwellings": _NUMBER,
        "kind": _KIND,
        "floors": _NUMBER,
        "facility": _FACILITY,
        **_ADDRESS,
    },
    "groups": {},
    "ages": {},
    "census": {"year": ("int64", 0), "group": _TEXT, "age": ("int64", 0), "residents": _NUMBER},
    "arrests": {
        **_POINT,
        "year": ("int64", 0),
        "date": ("datetime64[s]", pd.NaT),
        "minute": _NUMBER,  # of the day, 0 to 1439
        "age": _NUMBER,
        "group": _TEXT,  # a column of Study.groups
        "place": _TEXT,  # one of PLACES
        "aed_used": _NUMBER,  # 1 or 0
        "month": _NUMBER,  # 1 to 12, only where the day is not known
        "precision": _TEXT,  # how closely it was located; see AREA
    },
    "existing": {**_HOST, "beyond": _FLAG, **_ADDRESS},  # across the boundary: it covers, but cannot be moved
    "sites": {**_HOST, "facility": _FACILITY, **_ADDRESS},
    "daytime": {**_POINT, "people": _NUMBER},  # workers, visitors or boardings
    "marks": {**_POINT, "mark": _TEXT},  # one of MARKS
    "zones": {"name": _TEXT, "code": _TEXT, "residents": _NUMBER},
    "streets": {
        "name": _TEXT,
        "off_ground": _FLAG,  # a tunnel or a bridge, which nobody joins from beside it
        "beyond": _FLAG,  # outside the town: it can be walked, but its corners are no sites
        "square": ("int64", 0),  # the lines that outline one square share a number
    },
    # Only for looking addresses up: those of no building, and the ranges on each side of a street's lines.
    "address_points": {**_POINT, **_ADDRESS, "postcode": _TEXT},
    "house_numbers": {"name": _TEXT, "first": _NUMBER, "last": _NUMBER, "postcode": _TEXT},
}
SITE_COLUMNS = ["x", "y", "label", "postcode", "hours", "zone", "kind", "level"]  # of any AED in a plan
TABLES = tuple(COLUMNS)
LOCATED = tuple(name for name in TABLES if "x" in COLUMNS[name])  # these also have `zone`
SHAPED = ("zones", "streets", "house_numbers")  # these also have `geometry`
# A row for each zone, and a column for each of the place's own categories.
COUNTS_BY_ZONE = ("groups", "ages")
# Columns that the first format lacked. They are blank in a file without them, and left out of the digest while
# blank, so that an older study keeps the digest that its saved plans hold.
LATER_COLUMNS = (
    "off_ground",
    "beyond",
    "square",
    "kind",
    "floors",
    "level",
    "month",
    "precision",
    "facility",
    "address",
)

# A quoted name, such as 'St. Mary', ends no sentence.
_FIRST_SENTENCE = re.compile(r"(?>(?<!\w)'.*?'(?!\w)|.)*?\.(?= [A-Z])", re.DOTALL)

# Cities have 15 to 50 residents for each building or street junction, and two to five in a dwelling.
_TOO_THIN, _THIN, _MOST_RESIDENTS_PER_DWELLING = 200, 80, 20
_A_FEW_TOWERS = 2_000  # residents, whom a handful of buildings can really hold


@dataclass(frozen=True)
class Source:
    """Where one part of a study came from."""

    title: str
    simulated: bool = False
    credit: str = ""  # publisher and licence
    note: str = ""
    estimated: bool = False  # worked out from other data, not counted


@dataclass(frozen=True)
class Doubt:
    """Something that an import was unsure of, and that could move a plan's figures."""

    part: str  # the doubt goes when this part is replaced
    text: str  # a sentence on what is wrong and then its remedy, in words that make sense far from the file
    share: float  # roughly how much of the part it touches, from 0 to 1; the largest is shown first
    only_with: str = ""  # a scenario's switch without which it moves nothing, such as "hours"

    @property
    def finding_and_remedy(self) -> tuple[str, str]:
        first = _FIRST_SENTENCE.match(self.text)
        return (first[0], self.text[first.end() :].strip()) if first else (self.text, "")


@dataclass(frozen=True, eq=False)
class Study:
    """One place's data, in the metres of `crs`. Build one with `make_study`; never edit its tables.

    The `LOCATED` tables have the columns of `COLUMNS` and `zone`, a row number of `zones`.
    `buildings` are where people are, and may be empty if there are `sites`, where AEDs may go.
    `streets` has `name` and `geometry`: single walkable lines, which join only at shared vertices.
    `zones` has `name`, `code`, `residents` (NaN where not known) and `geometry`.
    `groups` and `ages` count residents, a row for each zone. A column of `ages` is the first age of a
    band that runs up to the next column.
    `census` counts the whole place's residents by year, group and age band, where that is known.
    `marks` say what the repeat places are. They are points, so that they outlast the arrests that led to them.
    """

    name: str
    title: str
    crs: str
    buildings: pd.DataFrame
    sources: Mapping[str, Source]
    zones: gpd.GeoDataFrame | None = None
    groups: pd.DataFrame | None = None
    ages: pd.DataFrame | None = None
    census: pd.DataFrame | None = None
    arrests: pd.DataFrame | None = None
    existing: pd.DataFrame | None = None
    population_year: int | None = None
    notes: tuple[str, ...] = field(default=())
    sites: pd.DataFrame | None = None
    streets: gpd.GeoDataFrame | None = None
    daytime: pd.DataFrame | None = None
    marks: pd.DataFrame | None = None
    doubts: tuple[Doubt, ...] = ()
    address_points: pd.DataFrame | None = None
    house_numbers: gpd.GeoDataFrame | None = None

    @cached_property
    def digest(self) -> str:
        """A fingerprint of all that can change a result or its labels."""
        return self._digest_of(self.tables())

    def take_digest_from(self, tables: Mapping[str, pd.DataFrame]) -> None:
        """For a reader that has `tables()` at hand, which saves writing every street as WKB again."""
        vars(self)["digest"] = self._digest_of(tables)

    def _digest_of(self, tables: Mapping[str, pd.DataFrame]) -> str:
        digest = hashlib.sha256(repr((self.crs, self.population_year, self.simulated_parts)).encode())
        if self.residents_estimated:
            digest.update(b"estimated")
        for name, stored in tables.items():
            blank = [column for column in LATER_COLUMNS if _is_blank(stored, name, column)]
            table = stored.drop(columns=blank) if blank else stored
            digest.update(repr((name, [str(column) for column in table.columns])).encode())
            digest.update(pd.util.hash_pandas_object(table, index=False).to_numpy().tobytes())
        return digest.hexdigest()[:20]

    def tables(self) -> dict[str, pd.DataFrame]:
        """The tables that this study has, as plain frames with geometry in WKB."""
        present = {name: table for name in TABLES if (table := getattr(self, name)) is not None}
        return {
            name: pd.DataFrame(table.to_wkb()) if name in SHAPED else table for name, table in present.items()
        }

    @cached_property
    def candidates(self) -> pd.DataFrame:
        """Where an AED may go: the sites, or else the buildings. Pins and exclusions name its rows."""
        return self.buildings.assign(level=np.nan) if self.sites is None else self.sites

    @cached_property
    def buildings_too_thin(self) -> bool:
        """Whether the buildings are too few to house their zones' residents, and so only a list of places."""
        return self._houses_more_than(_TOO_THIN)

    @cached_property
    def buildings_thin(self) -> bool:
        """Whether they are few enough that they may be."""
        return self._houses_more_than(_THIN)

    def _houses_more_than(self, residents_per_building: int) -> bool:
        inside = self.buildings[self.buildings["zone"] != NO_ZONE]
        residents = self.residents[inside["zone"].unique()].sum()
        return bool(
            residents > residents_per_building * len(inside) + _A_FEW_TOWERS
            and residents > _MOST_RESIDENTS_PER_DWELLING * inside["dwellings"].sum()
        )

    @cached_property
    def has_floors(self) -> bool:
        levels = (table["level"] for table in (self.existing, self.sites) if table is not None)
        return bool((self.buildings["floors"] > 1).any() or any(level.fillna(0).any() for level in levels))

    @property
    def residents_estimated(self) -> bool:
        """Whether residents are estimated from the buildings, for want of a census."""
        return "population" in self.sources and self.sources["population"].estimated

    @property
    def aeds_only_mapped(self) -> bool:
        """Whether the existing AEDs are only those that somebody has mapped in OpenStreetMap."""
        return "existing" in self.sources and "OpenStreetMap" in self.sources["existing"].credit

    @property
    def uses_openstreetmap(self) -> bool:
        return any("OpenStreetMap" in source.credit for source in self.sources.values())

    @property
    def simulated_parts(self) -> tuple[Part, ...]:
        return tuple(part for part in PARTS if part in self.sources and self.sources[part].simulated)

    @property
    def is_real_place(self) -> bool:
        """False for an invented one, such as the demo's island, of which no outside map knows."""
        return "buildings" not in self.simulated_parts

    @property
    def has_real_arrests(self) -> bool:
        return bool(self.years) and "arrests" not in self.simulated_parts

    @property
    def simulated(self) -> bool:
        return bool(self.simulated_parts)

    @cached_property
    def years(self) -> tuple[int, ...]:
        """The years that have arrests."""
        return () if self.arrests is None else tuple(int(year) for year in np.unique(self.arrests["year"]))

    @cached_property
    def residents(self) -> NDArray[np.float64]:
        """Residents of each zone, 0 where not known."""
        return np.zeros(0) if self.zones is None else self.zones["residents"].fillna(0).to_numpy(float)

    @cached_property
    def methods(self) -> tuple[str, ...]:
        """The methods that this study's data allow, the best default last."""
        history = bool(self.years)
        risk = bool(self.residents.sum() > 0)
        allowed = {"historical": history, "risk": risk, "hybrid": history and risk}
        return tuple(method for method, possible in allowed.items() if possible)

    @cached_property
    def _to_degrees(self) -> Transformer:
        found = Transformer.from_crs(self.crs, "EPSG:4326", always_xy=True)
        # pyproj builds it again in each thread, so on each redraw: from a pipeline in 1 ms, from its database in 25.
        is_one_pipeline = found.definition.startswith("proj=pipeline")
        return Transformer.from_pipeline(found.definition) if is_one_pipeline else found

    def lonlat(self, points: NDArray[np.float64]) -> NDArray[np.float64]:
        """Longitude and latitude of points given in the study's metres."""
        return np.column_stack(self._to_degrees.transform(points[:, 0], points[:, 1]))

    def zone_names(self, zone: NDArray[np.int64]) -> NDArray[np.object_]:
        """The name of each zone number, and "" for points outside every zone."""
        names = [] if self.zones is None else self.zones["name"].tolist()
        return np.array([*names, ""], dtype=object)[zone]


def xy(table: pd.DataFrame | None) -> NDArray[np.float64]:
    """A table's points as an (n, 2) array; a missing table has none."""
    return (
        np.zeros((0, 2)) if table is None else np.column_stack([table[axis].to_numpy(float) for axis in "xy"])
    )


def make_study(
    name: str,
    *,
    crs: str,
    sources: Mapping[str, Source],
    title: str = "",
    population_year: int | None = None,
    notes: tuple[str, ...] = (),
    doubts: tuple[Doubt, ...] = (),
    **tables: pd.DataFrame | None,
) -> Study:
    """Assemble a study from `TABLES` in `crs`: keep the known columns, fill the absent ones, find zones."""
    zones = _stored_form("zones", tables.pop("zones", None), crs, None)
    if tables.get("buildings") is None:
        tables["buildings"] = pd.DataFrame()
    return Study(
        name=name,
        title=title or name,
        crs=crs,
        sources=dict(sources),
        population_year=population_year,
        notes=tuple(notes),
        doubts=tuple(doubts),
        zones=zones,
        **{kind: _stored_form(kind, table, crs, zones) for kind, table in tables.items()},
    )


def with_tables(study: Study, **tables: pd.DataFrame | None) -> Study:
    """The study with these tables, other than zones, in place of its own."""
    return replace(
        study, **{name: _stored_form(name, table, study.crs, study.zones) for name, table in tables.items()}
    )


def with_marks(study: Study, marks: pd.DataFrame | None) -> Study:
    """The study with these marks in place of its own."""
    return with_tables(study, marks=marks)


def zone_of(points: NDArray[np.float64], zones: gpd.GeoDataFrame | None) -> NDArray[np.int64]:
    """The row of the zone that holds each point (the first, on a border), or NO_ZONE."""
    found = np.full(len(points), NO_ZONE, dtype=np.int64)
    if zones is not None and len(points):
        tree = shapely.STRtree(shapely.points(points))
        zone, point = tree.query(zones.geometry.to_numpy(), predicate="intersects")
        found[point[::-1]] = zone[::-1]
    return found


def _conform(table: pd.DataFrame, columns: Mapping[str, tuple[str, Any]]) -> dict[str, Any]:
    """Each known column as an array of its type, with no cell missing."""
    arrays = {}
    for name, (kind, blank) in columns.items():
        column = table[name] if name in table else pd.Series(blank, range(len(table)), kind)
        if column.dtype != kind or column.hasnans:
            column = column.fillna(blank).astype(kind)
        arrays[name] = column.array
    return arrays


def _stored_form(name: str, table: pd.DataFrame | None, crs: str, zones: gpd.GeoDataFrame | None) -> Any:
    # No marks are no table, so that taking the last one back restores the digest.
    if table is None or (name == "marks" and table.empty):
        return None
    if name in COUNTS_BY_ZONE:
        return _counts(table.rename(columns=int).sort_index(axis="columns") if name == "ages" else table)
    known = _conform(table, COLUMNS[name])
    if name in SHAPED:
        return gpd.GeoDataFrame(known, geometry=table.geometry.to_numpy(), crs=crs)
    if name in LOCATED:
        known["zone"] = zone_of(np.column_stack([known["x"], known["y"]]), zones)
    return pd.DataFrame(known)


def _is_blank(table: pd.DataFrame, name: str, column: str) -> bool:
    if column not in COLUMNS.get(name, ()) or column not in table:
        return False
    return all(pd.isna(value) or value == COLUMNS[name][column][1] for value in table[column].unique())


def _counts(table: pd.DataFrame) -> pd.DataFrame:
    return table.reset_index(drop=True).rename_axis(columns=None).astype(float).fillna(0.0)
