"""An extract's addresses that no building of the study carries: entrances, shops and loose address points."""

import pandas as pd
import shapely

from aed_core.inputs.assembly.workspace import Workspace
from aed_core.inputs.reading.address_columns import with_numbers, with_towns
from aed_core.inputs.values.crs import WGS84, transform
from aed_core.inputs.values.postcodes import tidy_postcodes


def take_address_points(work: Workspace) -> None:
    """Once the study has its metres. They replace those of an earlier extract."""
    if work.extract is None or not work.crs or "address_points" in work.replaced:
        return
    work.replaced.add("address_points")
    mapped = work.extract.addresses
    buildings = work.extract.tables.get("buildings")
    if buildings is not None and buildings.shapes is not None and "buildings" not in work.draft.from_extract:
        outlines = buildings.cells.reindex(columns=mapped.columns).assign(
            geometry=buildings.shapes.to_numpy()
        )
        mapped = pd.concat([mapped, outlines])
    tags = mapped.drop(columns="geometry").fillna("").astype("str").reset_index(drop=True)
    metres = transform(shapely.bounds(mapped["geometry"].to_numpy())[:, :2], WGS84, work.crs).round(3)
    addresses = with_towns(with_numbers(tags["street"], tags["housenumber"]), tags["city"])
    points = pd.DataFrame(
        {
            "x": metres[:, 0],
            "y": metres[:, 1],
            "address": addresses,
            "postcode": tidy_postcodes(tags["postcode"]),
        }
    )
    work.replace_table("address_points", points[(tags["street"] != "") & (tags["housenumber"] != "")])


def drop_stale_address_points(work: Workspace) -> None:
    """They go with the last part that is from OpenStreetMap, since its credit goes too."""
    if not any("OpenStreetMap" in source.credit for source in work.sources.values()):
        work.replace_table("address_points", None)
