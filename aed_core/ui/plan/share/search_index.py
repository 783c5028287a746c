"""What the shared file's search can find. It lists every named place, so it says nothing of any plan or arrest."""

import numpy as np
import pandas as pd
import shapely

from aed_core.addresses.describe import own_words
from aed_core.addresses.place_names import towns
from aed_core.outputs.ground import lonlat
from aed_core.study import Study, xy
from aed_core.ui.map.packing import pack, world

_AROUND_A_PLACE_METRES = 220
_AROUND_A_TOWN_METRES = 1_500
_GRAIN = 256  # units of the world, about 10 m: finer places would only make the file larger


def search_index(study: Study) -> bytes:
    """A packed table for browser/find.js: `text`, a position, and the `metres` to show on each side of it."""
    named_towns = towns(study).rename(columns={"name": "text"}).assign(metres=_AROUND_A_TOWN_METRES)
    places = pd.concat([*_zones(study), named_towns, *_streets(study), *_addresses(study)], ignore_index=True)
    # Left in their files' order, in which neighbours tend to follow each other and so pack well.
    places = places[places["text"] != ""].drop_duplicates("text")
    position = {
        axis: np.round(values / _GRAIN).astype(int) * _GRAIN
        for axis, values in world(lonlat(study, xy(places))).items()
    }
    return pack(places["text"].tolist(), list(position), **position, metres=places["metres"].to_numpy(int))


def _zones(study: Study) -> list[pd.DataFrame]:
    if study.zones is None:
        return []
    zones = study.zones[~study.zones.is_empty]
    edges = zones.bounds.groupby(zones["name"]).agg(
        {"minx": "min", "miny": "min", "maxx": "max", "maxy": "max"}
    )
    west, south, east, north = edges.to_numpy().T
    metres = np.maximum(east - west, north - south) / 2
    return [
        pd.DataFrame(
            {"text": edges.index, "x": (west + east) / 2, "y": (south + north) / 2, "metres": metres}
        )
    ]


def _streets(study: Study) -> list[pd.DataFrame]:
    """Each at the middle of its longest line."""
    if study.streets is None:
        return []
    streets = study.streets.assign(metres=study.streets.length)
    longest = (
        streets[streets["metres"] > 0]
        .sort_values("metres", kind="stable")
        .drop_duplicates("name", keep="last")
    )
    x, y = shapely.get_coordinates(longest.interpolate(0.5, normalized=True).to_numpy()).T
    return [pd.DataFrame({"text": longest["name"], "x": x, "y": y, "metres": _AROUND_A_PLACE_METRES})]


def _addresses(study: Study) -> list[pd.DataFrame]:
    tables = [table for table in (study.sites, study.buildings, study.existing) if table is not None]
    return [
        table[["x", "y"]].assign(
            text=(own_words(table) + " " + table["postcode"]).str.strip(), metres=_AROUND_A_PLACE_METRES
        )
        for table in tables
    ]
