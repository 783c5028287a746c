"""The areas by which masked sites are given. They follow from the study's places alone, never from an arrest."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray
from scipy.spatial import KDTree

from aed_core.addresses.describe import zone_titles
from aed_core.addresses.place_names import nearest_towns
from aed_core.study import Study, xy

SEVERAL_ZONES = "Several zones"
_NARROWEST_METRES = 500
_MARGIN_METRES = 60  # round an area's outline, so that its corners are not single homes
_ZONES_APART = 1e8  # as a third coordinate, it keeps a search within one zone


@dataclass(frozen=True)
class Areas:
    area_of_site: pd.Series  # by the site's number, for every site that could be masked
    # By area: the `x` and `y` of its middle, its `label`, its `zone` in words, and an `outline` round all its sites.
    table: pd.DataFrame


def cut_areas(study: Study, crowd: pd.DataFrame, maskable: pd.DataFrame, fewest: int) -> Areas:
    """Share the `crowd`, the sites that a masked one could be mistaken for, among areas of `fewest` or more.

    Both tables are rows of the candidates. Each `maskable` site takes the area of the nearest of the crowd.
    """
    points, area, count = xy(crowd), np.zeros(len(crowd), np.int64), 0
    for rows in _zone_groups(crowd, fewest):
        for part in _halved(points, rows, fewest):
            area[part], count = count, count + 1
    area_of_site = pd.Series(area[_nearest(crowd, maskable)], maskable.index)

    table = crowd[["x", "y"]].groupby(area).mean()
    commonest = crowd["zone"].groupby(area).agg(lambda zones: zones.value_counts().idxmax()).to_numpy()
    titles = zone_titles(study)
    zones = [titles.get(name, "") for name in study.zone_names(commonest)]
    # A zone is named only where every site of the area lies in it, so the name is right and narrows nothing down.
    is_one_zone = maskable["zone"].groupby(area_of_site).nunique().reindex(table.index) == 1
    degrees = [f"{latitude:.2f}, {longitude:.2f}" for longitude, latitude in study.lonlat(xy(table))]
    near = zip(nearest_towns(study, table), study.zone_names(commonest), degrees, strict=True)
    all_points, their_area = np.concatenate([points, xy(maskable)]), np.concatenate([area, area_of_site])
    order = np.argsort(their_area, kind="stable")
    hulls = shapely.convex_hull(shapely.multipoints(all_points[order], indices=their_area[order]))
    table = table.assign(
        label=[f"An area in or near {town or zone or place}" for town, zone, place in near],
        zone=np.where(is_one_zone, zones, SEVERAL_ZONES),
        outline=shapely.buffer(hulls, _MARGIN_METRES, quad_segs=2),
    )
    return Areas(area_of_site, table)


def _zone_groups(crowd: pd.DataFrame, fewest: int) -> list[NDArray[np.intp]]:
    """The positions of the crowd's rows, zone by zone. A zone with too few joins the nearest group."""
    points, groups = xy(crowd), list(crowd.reset_index(drop=True).groupby("zone").indices.values())
    middles = [points[rows].mean(axis=0) for rows in groups]
    while len(groups) > 1 and min(map(len, groups)) < fewest:
        smallest = int(np.argmin([len(rows) for rows in groups]))
        rows, middle = groups.pop(smallest), middles.pop(smallest)
        nearest = int(np.linalg.norm(np.array(middles) - middle, axis=1).argmin())
        groups[nearest] = np.concatenate([groups[nearest], rows])
        middles[nearest] = points[groups[nearest]].mean(axis=0)
    return groups


def _halved(points: NDArray[np.float64], rows: NDArray[np.intp], fewest: int) -> list[NDArray[np.intp]]:
    """Halve a group along its longer side, for as long as both halves stay large enough."""
    sides = np.ptp(points[rows], axis=0)
    if len(rows) < 2 * fewest or sides.max() < 2 * _NARROWEST_METRES:
        return [rows]
    halves = np.array_split(rows[np.argsort(points[rows, sides.argmax()], kind="stable")], 2)
    return [part for half in halves for part in _halved(points, half, fewest)]


def _nearest(crowd: pd.DataFrame, sites: pd.DataFrame) -> NDArray[np.intp]:
    """For each site, the position of the nearest of the crowd: in its own zone, if any is there."""
    crowd_by_zone, sites_by_zone = (
        np.column_stack([xy(rows), rows["zone"] * _ZONES_APART]) for rows in (crowd, sites)
    )
    metres, in_zone = KDTree(crowd_by_zone).query(sites_by_zone)
    return np.where(metres < _ZONES_APART, in_zone, KDTree(xy(crowd)).query(xy(sites))[1])
