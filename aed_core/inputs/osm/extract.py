"""What an extract can give a study."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count
from pathlib import Path

import numpy as np
import pandas as pd
import shapely
from shapely.geometry.base import BaseGeometry

from aed_core.errors import InputError
from aed_core.inputs.formats import read_table
from aed_core.inputs.formats.table import Table, table_of_columns
from aed_core.inputs.formats.upload import Upload, load_upload
from aed_core.inputs.options import FileOptions
from aed_core.inputs.osm.boundaries import list_towns, outermost, town_called
from aed_core.inputs.osm.buildings import (
    ASSUMPTIONS,
    address_columns,
    lie_in,
    list_buildings,
    mapped_buildings,
    street_address,
)
from aed_core.inputs.osm.layers import Layers, MapFile
from aed_core.inputs.osm.missing_homes import Completeness, completeness
from aed_core.inputs.osm.unpacking import is_osm, prepared_copy
from aed_core.inputs.parts.streets.walkable import bars_the_way
from aed_core.inputs.values.crs import WGS84
from aed_core.inputs.values.words import word_file
from aed_core.studies.towns import Town, with_margin
from aed_core.study import Doubt
from aed_core.study_parts import Part
from aed_core.support.wording import listed
from aed_core.support.workers import Progress

OSM_PARTS: tuple[Part, ...] = ("buildings", "streets", "existing")
_NEIGHBOURHOODS = word_file("kinds")["homes"]["neighbourhoods"].split()
_STREET_KEYS = [
    *("osm_id", "name", "highway", "foot", "access", "motorroad", "impassable"),
    *("tunnel", "bridge", "location", "level", "barrier", "locked", "geometry"),
]
_STEPS = 5  # copying, the boundaries, and three layers
NOT_IN_THE_ZONES = "Nothing in it lies within the zones. Use an extract of the same place."


@dataclass(frozen=True, eq=False)
class Extract:
    """A map, or the piece of it around `outline`. Buildings end at the outline; streets and AEDs go a little on."""

    file_name: str
    layers: Layers
    towns: tuple[Town, ...] = ()  # the boundaries that it can be clipped to
    town: Town | None = None  # the one that it is clipped to
    outline: BaseGeometry | None = None  # in degrees

    def of_town(self, town: Town) -> "Extract":
        clipped = replace(self.within(town.outline), town=town)
        if not clipped.tables:
            raise InputError(f"It has no buildings, streets or AEDs in {town.name}. Choose another town.")
        return clipped

    def within(self, outline: BaseGeometry) -> "Extract":
        layers = self.layers.touching(with_margin(outline))
        if self.outline is not None:
            outline = outline.intersection(self.outline)
        shapely.prepare(outline)
        return replace(self, layers=layers, outline=outline)

    @cached_property
    def tables(self) -> dict[Part, Table]:
        """Only the parts that it has."""
        found = zip(OSM_PARTS, (self._buildings, self._streets(), self._aeds()), strict=True)
        tables = {part: self._table(rows) for part, rows in found if len(rows)}
        if "buildings" in tables:
            tables["buildings"].warnings += self._notes_on_buildings()
        if "existing" in tables:
            tables["existing"].warnings += _name_private_aeds(tables["existing"])
        return tables

    @property
    def doubts(self) -> list[Doubt]:
        """What could move a plan's figures, if its buildings are used."""
        if self._completeness is None or (homes := self._completeness.homes).empty:
            return []
        share = homes["dwellings"].sum() / self._buildings["dwellings"].sum()
        return [Doubt("buildings", self._completeness.assumption, float(share))]

    @property
    def neighbourhoods(self) -> pd.DataFrame:
        """`name`, and a point in degrees as `geometry`."""
        points = self.layers.points
        named = points[points["place"].isin(_NEIGHBOURHOODS) & (points["name"] != "")]
        return self._inside(named[["name", "geometry"]])

    @property
    def addresses(self) -> pd.DataFrame:
        """Those that are not on a building's outline, each with a point in degrees as `geometry`."""
        outlines = self.layers.outlines
        tags = pd.concat([self.layers.points, outlines[outlines["building"] == ""]], ignore_index=True)
        tags = tags[tags["addr:housenumber"] != ""]
        points = shapely.point_on_surface(tags["geometry"].to_numpy())
        return self._inside(pd.DataFrame(address_columns(tags)).assign(geometry=points))

    @cached_property
    def _mapped(self) -> pd.DataFrame:
        return mapped_buildings(self.layers)

    @cached_property
    def _completeness(self) -> Completeness | None:
        return completeness(self.layers, self._mapped["geometry"].to_numpy(), self.outline)

    @cached_property
    def _buildings(self) -> pd.DataFrame:
        buildings = self._inside(list_buildings(self._mapped, self.layers))
        if self._completeness is None or self._completeness.homes.empty:
            return buildings
        return pd.concat([buildings, self._completeness.homes])

    def _notes_on_buildings(self) -> list[str]:
        notes = [] if self.town is None else [self.town.note]
        if self.outline is None and len(towns := outermost(self.towns)) > 1:
            notes.append(
                f"The extract holds several towns or districts ({listed(town.name for town in towns)}), and the "
                "study covers them all. To plan for one, choose it (--town on the command line)."
            )
        if self._completeness is not None:
            notes.append(self._completeness.summary)
        return [*notes, ASSUMPTIONS]

    def _streets(self) -> pd.DataFrame:
        """Ways and squares, then the barriers on them, which the reader of streets cuts them at."""
        ways = pd.concat([self.layers.lines, self.layers.outlines], ignore_index=True)
        for key, value in (("man_made", "pier"), ("railway", "platform")):
            ways.loc[(ways["highway"] == "") & (ways[key] == value), "highway"] = value
        ways = ways[ways["highway"] != ""]
        barriers = self.layers.points[bars_the_way(self.layers.points.get)]
        return pd.concat([ways, barriers])[_STREET_KEYS] if len(ways) else ways

    def _aeds(self) -> pd.DataFrame:
        points, *shapes = (rows[rows["emergency"] == "defibrillator"] for rows in self.layers)
        # A building that says it has an AED often has that AED mapped inside it too.
        others = pd.concat(shapes)
        holds_one = lie_in(others["geometry"].to_numpy(), points["geometry"].to_numpy())
        aeds = pd.concat([points, others[~holds_one]], ignore_index=True)
        name = aeds["name"]
        for other in (aeds["operator"], street_address(aeds), aeds["defibrillator:location"]):
            name = name.where(name != "", other)
        return aeds[["osm_id", "opening_hours", "access", "level", "disused"]].assign(
            name=name, **address_columns(aeds), geometry=shapely.point_on_surface(aeds["geometry"].to_numpy())
        )

    def _inside(self, points: pd.DataFrame) -> pd.DataFrame:
        if self.outline is None:
            return points
        return points[np.asarray(shapely.intersects(self.outline, points["geometry"].to_numpy()), bool)]

    def _table(self, rows: pd.DataFrame) -> Table:
        columns = {name: rows[name].tolist() for name in rows.columns.drop("geometry")}
        table = table_of_columns(columns, shapely.force_2d(rows["geometry"].to_numpy()), WGS84)
        table.file_name = self.file_name
        table.details.append("OpenStreetMap extract")
        return table


def _name_private_aeds(aeds: Table) -> list[str]:
    assert aeds.shapes is not None
    private = aeds.cells[aeds.cells["access"].isin(["no", "private"])]
    names = [
        name or f"the AED at {point.y:.5f}, {point.x:.5f}"
        for name, point in zip(private["name"], aeds.shapes[private.index], strict=True)
    ]
    return [f"Mapped as closed to the public: {listed(names)}."] if names else []


def read_extract(
    source: Upload | Path,
    town: str = "",
    zones: BaseGeometry | None = None,
    progress: Progress | None = None,
) -> Extract:
    """All of an extract, or one town of it. `zones`, as one outline in degrees, spare the reading of all else."""
    steps = count()

    def on_step(doing: str) -> None:
        if progress is not None:
            progress(next(steps) / _STEPS, doing)

    clipped = bool(town) or zones is not None
    on_step("Unpacking the extract")
    with prepared_copy(source, clipped) as path:
        file = MapFile(path)
        if town or not clipped:
            on_step("Reading the boundaries")
        chosen = town_called(file, town) if town else None
        towns = () if clipped else list_towns(file)
        area = zones if chosen is None else chosen.outline
        layers = file.layers(None if area is None else with_margin(area).bounds, on_step)
    extract = Extract(source.name, layers, towns)
    if chosen is not None:
        return extract.of_town(chosen)
    if not extract.tables:
        raise InputError(
            NOT_IN_THE_ZONES
            if clipped
            else "It has no buildings, streets or AEDs. Download the area again, with all its map data."
        )
    return extract


def read_part(source: Upload | Path, options: FileOptions) -> Table:
    """Like `read_table`, but an extract too may be given for one part, and then gives only that."""
    upload = source if isinstance(source, Upload) else load_upload(source)
    if not is_osm(upload.data):
        return read_table(upload, options)
    tables = {str(part): table for part, table in read_extract(upload).tables.items()}
    if (part := "buildings" if options.part == "sites" else options.part) not in tables:
        raise InputError(
            f"It is an OpenStreetMap extract with only {' and '.join(tables)}. Use another file."
        )
    return tables[part]
