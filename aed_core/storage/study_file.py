"""The study file: a zip of one JSON manifest and a Parquet file for each table."""

import json
import re
import zipfile
from dataclasses import asdict
from pathlib import Path
from typing import IO, Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import shapely
from pyproj import CRS
from pyproj.exceptions import CRSError
from shapely.errors import ShapelyError

from aed_core.errors import InputError
from aed_core.storage.older_doubts import doubts_in_notes, doubts_in_sources, with_consequence_first
from aed_core.study import (
    COLUMNS,
    COUNTS_BY_ZONE,
    LATER_COLUMNS,
    LOCATED,
    MARKS,
    SHAPED,
    TABLES,
    Doubt,
    Source,
    Study,
)
from aed_core.support.archives import Archive
from aed_core.support.nesting import MAX_NESTING, TooDeep, shapes_from_wkb
from aed_core.support.parquet import read_unexpanded

FORMAT = "aed-study"
VERSION = 3
_FIRST_WITH_DOUBTS = 3
SUFFIX = ".aedstudy"
MAX_UNZIPPED_BYTES = 1_000_000_000
MAX_TABLE_ROWS = 2_000_000
_MANIFEST = "manifest.json"
# Other spellings can name a file for PROJ to open.
_PLAIN_CRS = re.compile(r"EPSG:\d+|\+proj=aeqd \+lat_0=[-.\d]+ \+lon_0=[-.\d]+ \+datum=WGS84 \+units=m")
_DAMAGE = (zipfile.BadZipFile, pa.ArrowException, CRSError, ShapelyError, OSError, EOFError, RuntimeError)
_WRONG_CONTENTS = (KeyError, TypeError, ValueError, AttributeError)


def write_archive(study: Study, target: Path | IO[bytes]) -> None:
    manifest = {
        "format": FORMAT,
        "version": VERSION,
        "title": study.title,
        "crs": study.crs,
        "population_year": study.population_year,
        "sources": {part: asdict(source) for part, source in study.sources.items()},
        "notes": study.notes,
        "doubts": [asdict(doubt) for doubt in study.doubts],
    }
    with zipfile.ZipFile(target, "w") as archive:
        archive.writestr(_MANIFEST, json.dumps(manifest, indent=1))
        for name, table in study.tables().items():
            archive.writestr(f"{name}.parquet", table.rename(columns=str).to_parquet(compression="zstd"))


def read_archive(source: Path | IO[bytes], name: str, real_arrests: bool = True) -> Study:
    """Open a study file as the study `name`. Without `real_arrests`, it is read as if it had never had any."""
    try:
        with Archive(source) as archive:
            manifest = _read_manifest(archive, name)
            stored = [table for table in TABLES if f"{table}.parquet" in archive.names]
            if not real_arrests and not manifest["sources"].get("arrests", {}).get("simulated"):
                stored = [table for table in stored if table not in ("arrests", "marks")]
                manifest = _without_arrests(manifest)
            tables = {table: _read_table(archive, table) for table in stored}
            study = _assemble(name, manifest, dict(tables))
            study.take_digest_from(tables)
            return study
    except TooDeep as error:
        raise InputError(
            f"The study '{name}' has shapes nested more than {MAX_NESTING} levels deep, which no import "
            "stores. Restore it from an exported copy, or build or import it again."
        ) from error
    except InputError:
        raise
    except (*_DAMAGE, *_WRONG_CONTENTS) as error:
        raise InputError(
            f"The study '{name}' is damaged or is not a study file. Restore it from an exported copy, "
            "or build or import it again."
        ) from error


def _read_manifest(archive: Archive, name: str) -> dict[str, Any]:
    if archive.stated_bytes > MAX_UNZIPPED_BYTES:
        raise InputError(f"The study '{name}' unpacks to more than 1 GB. Split it into smaller areas.")
    manifest = json.loads(archive.read(_MANIFEST))
    if manifest["format"] != FORMAT:
        raise ValueError("another format")
    if manifest["version"] > VERSION:
        raise InputError(
            f"The study '{name}' was saved by a newer AED Planner (format {manifest['version']}; this one "
            f"reads up to {VERSION}). Update AED Planner to open it. The file is unchanged."
        )
    return manifest


def _without_arrests(manifest: dict[str, Any]) -> dict[str, Any]:
    """Notes and doubts about other parts can count arrests too, so all that mention them go."""
    return manifest | {
        "sources": {part: source for part, source in manifest["sources"].items() if part != "arrests"},
        "notes": [note for note in manifest["notes"] if "arrest" not in note.lower()],
        "doubts": [doubt for doubt in manifest.get("doubts", []) if "arrest" not in str(doubt).lower()],
    }


def _read_table(archive: Archive, table: str) -> pd.DataFrame:
    content = archive.read(f"{table}.parquet")
    stored = pq.ParquetFile(pa.BufferReader(content))
    if stored.metadata.num_rows > MAX_TABLE_ROWS:
        raise ValueError("more rows than any import stores")
    groups = (stored.metadata.row_group(group) for group in range(stored.num_row_groups))
    cells = stored.metadata.num_rows * stored.metadata.num_columns
    if max(sum(group.total_byte_size for group in groups), 8 * cells) > MAX_UNZIPPED_BYTES:
        raise ValueError("larger than any import stores")
    unexpanded, expanded_bytes = read_unexpanded(content)
    if expanded_bytes > MAX_UNZIPPED_BYTES:
        raise ValueError("longer texts than any import stores")
    frame = unexpanded.cast(stored.schema_arrow).to_pandas()
    if table in COUNTS_BY_ZONE:
        return frame
    absent = set(LATER_COLUMNS) - set(frame.columns)
    for name in absent & set(COLUMNS[table]):
        frame[name] = COLUMNS[table][name][1]
    kinds = {column: kind for column, (kind, _) in COLUMNS[table].items()}
    if table in LOCATED:
        kinds["zone"] = "int64"
    if table in SHAPED:
        kinds["geometry"] = "object"
    frame = frame[list(kinds)]
    differing = {name: kinds[name] for name, kind in frame.dtypes.items() if kind != kinds[name]}
    return frame.astype(differing) if differing else frame


def _assemble(name: str, manifest: dict[str, Any], tables: dict[str, pd.DataFrame]) -> Study:
    crs = str(manifest["crs"])
    if not (_PLAIN_CRS.fullmatch(crs) and CRS.from_user_input(crs).is_projected):
        raise ValueError("not a coordinate system that an import chooses")
    for table in tables.keys() & set(SHAPED):
        shapes = shapes_from_wkb(tables[table]["geometry"].to_numpy(), on_invalid="raise")
        tables[table] = gpd.GeoDataFrame(tables[table].drop(columns="geometry"), geometry=shapes, crs=crs)
    for table in tables.keys() & {"streets", "house_numbers"}:
        lines = tables[table].geometry.to_numpy()
        are_lines = shapely.get_type_id(lines) == shapely.GeometryType.LINESTRING
        if not (are_lines.all() and np.isfinite(shapely.bounds(lines)).all()):
            raise ValueError("streets that are not lines")
    if not len(tables.get("sites", tables["buildings"])):
        raise ValueError("nowhere to put an AED")
    if "ages" in tables:
        tables["ages"] = tables["ages"].rename(columns=int)
    zone_count = len(tables.get("zones", ()))
    for table in tables.keys() & set(LOCATED):
        points = tables[table]
        if not points["zone"].between(-1, zone_count - 1).all() or points[["x", "y"]].isna().any(axis=None):
            raise ValueError("points without a place")
    if any(len(tables[table]) != zone_count for table in tables.keys() & set(COUNTS_BY_ZONE)):
        raise ValueError("residents of unknown zones")
    if "marks" in tables and not tables["marks"]["mark"].isin(MARKS).all():
        raise ValueError("marks of no known kind")
    return Study(
        name=name,
        title=str(manifest["title"]),
        crs=crs,
        sources={part: Source(**source) for part, source in manifest["sources"].items()},
        population_year=manifest["population_year"],
        notes=tuple(manifest["notes"]),
        doubts=_doubts(manifest, tables),
        **tables,
    )


def _doubts(manifest: dict[str, Any], tables: dict[str, pd.DataFrame]) -> tuple[Doubt, ...]:
    if manifest["version"] < _FIRST_WITH_DOUBTS:
        rows = {part: len(table) for part, table in tables.items()}
        return (*doubts_in_notes(manifest["notes"], rows), *doubts_in_sources(manifest["sources"], rows))
    return tuple(
        Doubt(
            str(doubt["part"]),
            with_consequence_first(str(doubt["text"])),
            float(doubt["share"]),
            str(doubt["only_with"]),
        )
        for doubt in manifest["doubts"]
    )
