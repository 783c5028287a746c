"""Arrests that are known only to an area, such as a postcode of many buildings, as a wider pattern of demand."""

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from aed_core.demand.homes import homes
from aed_core.study import Study, xy

_ON_BUILDING_METRES = 1  # an import puts such an arrest on the most central building of its postcode
_OTHER_AREA_METRES = 300  # an assumption, for an area with no outline: a street without a house number


def spread_over_areas(study: Study, arrests: pd.DataFrame) -> pd.DataFrame:
    """Points with `x`, `y`, `zone` and `weight`: each arrest shared among the homes of its area, by dwellings."""
    centres = arrests.groupby(["x", "y", "zone"]).size().reset_index(name="weight")
    addresses = pd.concat([study.buildings, study.sites], ignore_index=True)
    metres, nearest = KDTree(xy(addresses)).query(xy(centres))
    postcodes = np.where(metres <= _ON_BUILDING_METRES, addresses["postcode"].to_numpy()[nearest], "")
    rows_of_postcode = addresses.groupby("postcode").indices
    all_homes = homes(study)
    home_tree = KDTree(xy(all_homes))

    spread = []
    for row, postcode in enumerate(postcodes):
        centre = centres.iloc[[row]]
        if postcode and len(rows_of_postcode[postcode]) > 1:
            area = addresses.iloc[rows_of_postcode[postcode]]
        else:
            area = all_homes.iloc[home_tree.query_ball_point(xy(centre)[0], _OTHER_AREA_METRES)]
        if area.empty:
            spread.append(centre)
            continue
        dwellings = area["dwellings"].fillna(1).to_numpy()
        size = dwellings if dwellings.any() else np.ones(len(area))
        spread.append(area[["x", "y", "zone"]].assign(weight=centre["weight"].item() * size / size.sum()))
    points = pd.concat(spread).groupby(["x", "y", "zone"], as_index=False)["weight"].sum()
    return points[points["weight"] > 0]
