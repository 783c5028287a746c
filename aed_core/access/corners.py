"""Street corners, where an outdoor cabinet could stand."""

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from aed_core.access.streets import ACROSS_A_SQUARE, street_graph
from aed_core.kinds import CORNER
from aed_core.study import Study, xy, zone_of

_ONE_JUNCTION_METRES = 20  # a crossing with pavements is drawn as many vertices
_NEAR_AN_ADDRESS_METRES = 300
_ARMS_OF_A_JUNCTION = 3  # at least


def street_corners(study: Study) -> pd.DataFrame:
    """One site for each junction, labelled with its streets or the nearest address. Pins rely on the order."""
    assert study.streets is not None
    graph = street_graph(study)
    name_of_line, names = pd.factorize(study.streets["name"].where(study.streets["name"] != ""), sort=True)
    is_street = graph.line != ACROSS_A_SQUARE
    line, vertex = np.repeat(graph.line[is_street], 2), graph.ends[is_street].ravel()
    arms = pd.DataFrame({"vertex": vertex, "name": name_of_line[line]})
    degree = np.bincount(vertex, minlength=len(graph.vertices))
    # A junction in a tunnel, on a bridge or in the next town is no place for a cabinet.
    is_elsewhere = (study.streets["off_ground"] | study.streets["beyond"]).to_numpy()
    junctions = np.intersect1d(np.flatnonzero(degree >= _ARMS_OF_A_JUNCTION), vertex[~is_elsewhere[line]])
    named = arms[(arms["name"] >= 0) & (degree[arms["vertex"]] >= _ARMS_OF_A_JUNCTION)].groupby("vertex")[
        "name"
    ]
    corners = named.agg(first="min", last="max").reindex(junctions, fill_value=-1)
    corners[["x", "y"]] = graph.vertices[junctions]
    corners["unnamed"] = (corners["first"] < 0).astype(int) + (corners["first"] == corners["last"])
    corners[["column", "row"]] = corners[["x", "y"]] // _ONE_JUNCTION_METRES
    corners = corners.sort_values("unnamed", kind="stable").drop_duplicates(["column", "row"]).sort_index()

    first, last = (np.append(names, "")[corners[end]] for end in ("first", "last"))
    label = pd.Series(map(_label, first, last, _nearest_addresses(study, corners)), corners.index, "str")
    table = corners[["x", "y"]].assign(label=label, postcode="", hours="24/7", kind=CORNER, level=0.0)
    return table.assign(zone=zone_of(xy(table), study.zones)).reset_index(drop=True)


def _label(street: str, other_street: str, address: str) -> str:
    if street != other_street:
        return f"Corner of {street} and {other_street}"
    label = "Corner" if street in address else f"Corner on {street}"
    return f"{label} near {address}" if address else label


def _nearest_addresses(study: Study, corners: pd.DataFrame) -> np.ndarray:
    places = pd.concat([study.buildings, study.sites])
    places = places[places["label"] != ""]
    _, nearest = KDTree(xy(places)).query(xy(corners), distance_upper_bound=_NEAR_AN_ADDRESS_METRES)
    return np.append(places["label"].to_numpy(object), "")[nearest]
