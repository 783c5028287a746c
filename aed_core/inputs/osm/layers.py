"""The points, lines and outlines in an .osm or .osm.pbf file, as GDAL reads them.

GDAL keeps its index of the file's nodes on disk and hands over only what lies within the given bounds, so memory
follows the town and not the file.
"""

import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
import pyogrio.raw
import shapely
from pyogrio.errors import DataLayerError, DataSourceError, FeatureError
from shapely.geometry.base import BaseGeometry

from aed_core.errors import InputError
from aed_core.inputs.formats.table import text_column
from aed_core.inputs.osm.unpacking import CHOOSE_A_TOWN, DAMAGED
from aed_core.studies.osm_tags import AREA_TAGS, KEYS, WANTED_LINES, WANTED_OUTLINES, WANTED_POINTS
from aed_core.studies.towns import Bounds
from aed_core.support.nesting import shapes_from_wkb

MAX_FEATURES = 1_000_000
_WANTED = {"points": WANTED_POINTS, "lines": WANTED_LINES, "multipolygons": WANTED_OUTLINES}
_STEPS = {"points": "AEDs and places", "lines": "streets", "multipolygons": "buildings"}
_BOUNDARY = "boundary=administrative"
_TOWN_KEYS = ("name", "name:en", "boundary", "admin_level", "place")
_ROWS_AT_A_TIME = 200
_READ_ERRORS = (DataSourceError, DataLayerError, FeatureError, UnicodeError)
# GDAL's own index of nodes is three times as quick as its SQLite one, but needs ids in rising order.
_RISING_IDS, _ANY_IDS = {"COMPRESS_NODES": "YES"}, {"USE_CUSTOM_INDEXING": "NO"}


class Layers(NamedTuple):
    """Each has `osm_id`, a column for every key in osm_tags.KEYS ("" where absent), and `geometry` in degrees."""

    points: pd.DataFrame
    lines: pd.DataFrame
    outlines: pd.DataFrame

    def touching(self, area: BaseGeometry) -> "Layers":
        shapely.prepare(area)
        return Layers(*(rows[shapely.intersects(area, rows["geometry"].to_numpy())] for rows in self))


class MapFile:
    """A copy made by `prepared_copy`. Each reading goes through the whole of it."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._index = _RISING_IDS if path.suffix == ".pbf" else _ANY_IDS

    def layers(self, bounds: Bounds | None, on_step: Callable[[str], None]) -> Layers:
        found = []
        for layer, tags in _WANTED.items():
            on_step(f"Reading the {_STEPS[layer]}")
            found.append(self._read(layer, tags, KEYS, bounds))
        return Layers(*found)

    def named_places(self) -> pd.DataFrame:
        return self._read("points", ["place"], _TOWN_KEYS, None)

    def boundaries(self, shrink: Callable[[pd.DataFrame], pd.DataFrame]) -> pd.DataFrame:
        """Administrative boundaries. A region has thousands, so they pass through `shrink` a few at a time."""
        found = self._stream_boundaries(shrink)
        if found.empty and self._index is _RISING_IDS:
            # A stream ends without a word at a fault. An ordinary reading finds it, and may get past it.
            found = shrink(self._read("multipolygons", [_BOUNDARY], _TOWN_KEYS, None))
        return found

    def _stream_boundaries(self, shrink: Callable[[pd.DataFrame], pd.DataFrame]) -> pd.DataFrame:
        with (
            self._options([_BOUNDARY], _TOWN_KEYS) as options,
            pyogrio.raw.open_arrow(
                self._path, layer="multipolygons", batch_size=_ROWS_AT_A_TIME, use_pyarrow=True, **options
            ) as (_, batches),
        ):
            found = [shrink(_rows(dict.fromkeys(batches.schema.names[:-1], ()), []))]
            for batch in batches:
                cells = batch.to_pydict()
                shapes = cells.pop(batch.schema.names[-1])
                found.append(shrink(_rows(cells, shapes)))
        return pd.concat(found, ignore_index=True)

    def _read(
        self, layer: str, tags: Sequence[str], keys: Sequence[str], bounds: Bounds | None
    ) -> pd.DataFrame:
        try:
            with self._options(tags, keys) as options:
                about, _, shapes, fields = pyogrio.raw.read(self._path, layer=layer, bbox=bounds, **options)
        except InputError:
            if self._index is _ANY_IDS:
                raise
            self._index = _ANY_IDS
            return self._read(layer, tags, keys, bounds)
        if len(shapes) > MAX_FEATURES:
            remedy = CHOOSE_A_TOWN if bounds is None else "Choose a smaller town, or fewer zones."
            raise InputError(f"It has more than {MAX_FEATURES:,} buildings, streets or places. {remedy}")
        return _rows(dict(zip(about["fields"], fields, strict=True)), shapes)

    @contextmanager
    def _options(self, tags: Sequence[str], keys: Sequence[str]) -> Iterator[dict[str, Any]]:
        """GDAL's options for reading `keys` from the objects that have one of `tags`. Its errors become ours."""
        settings = self._path.with_name("tags.ini")
        areas = (_BOUNDARY,) if _BOUNDARY in tags else AREA_TAGS
        settings.write_text(_settings(areas, keys), encoding="ascii")
        # Otherwise GDAL puts its index in the current folder, and logs every outline that the extract's edge cuts.
        pyogrio.set_gdal_config_options(
            {"CPL_TMPDIR": str(self._path.parent.parent), "OGR_GEOMETRY_ACCEPT_UNCLOSED_RING": "YES"}
        )
        with warnings.catch_warnings(action="ignore"):
            try:
                yield {
                    "where": _where(tags),
                    "CONFIG_FILE": str(settings),
                    "MAX_TMPFILE_SIZE": "8",
                    **self._index,
                }
            except _READ_ERRORS as error:
                raise InputError(DAMAGED) from error


def _settings(areas: Sequence[str], keys: Sequence[str]) -> str:
    lines = ["[general]", "attribute_name_laundering=no", f"closed_ways_are_polygons={','.join(areas)}"]
    for layer in _WANTED:
        lines += [f"[{layer}]", "osm_id=yes", f"attributes={','.join(keys)}", "other_tags=no"]
    return "\n".join([*lines, "[multilinestrings]", "[other_relations]", ""])


def _where(tags: Sequence[str]) -> str:
    pairs = (tag.partition("=") for tag in tags)
    return " OR ".join(
        f"\"{key}\" = '{value}'" if value else f'"{key}" IS NOT NULL' for key, _, value in pairs
    )


def _rows(cells: Mapping[str, Any], shapes: Any) -> pd.DataFrame:
    tags = pd.DataFrame({name: text_column(values) for name, values in cells.items()})
    if "osm_way_id" in tags:  # an outline is a relation or a way
        tags["osm_id"] += tags.pop("osm_way_id")
    # An edge cuts some outlines open.
    geometry = shapes_from_wkb(shapes, on_invalid="ignore")
    broken = shapely.is_geometry(geometry) & ~shapely.is_valid(geometry)
    geometry[broken] = shapely.make_valid(geometry[broken], method="structure")
    return tags.assign(geometry=geometry)[shapely.is_geometry(geometry) & ~shapely.is_empty(geometry)]
