"""Singapore's buildings and AEDs, from postcodes. Each function also returns notes on what it left out."""

import geopandas as gpd
import numpy as np
import pandas as pd

from aed_core.study import NO_ZONE, xy, zone_of

_FARTHEST_FROM_TOWN = 6000  # metres; a block any farther from the middle of its town has a wrong postcode
_DWELLING_TYPES_YEAR = 2016
_PEOPLE_IN_A_FLAT = (2.0, 4.5)  # a zone's figure outside this range reflects blocks built or cleared


def buildings(
    postcodes: pd.DataFrame, blocks: pd.DataFrame, dwelling_types: gpd.GeoDataFrame, year: int
) -> tuple[pd.DataFrame, list[str]]:
    """A building for each postcode, with the dwellings that it had in `year`."""
    blocks = blocks.join(postcodes[["x", "y"]], on="postcode")
    town_middle = blocks.groupby("town")[["x", "y"]].transform("median")
    located = np.linalg.norm(xy(blocks) - xy(town_middle), axis=1) <= _FARTHEST_FROM_TOWN
    lived_in = (blocks["flats"] > 0) & (blocks["completed"] <= year)
    lost = (lived_in & ~located).sum()
    note = (
        f"buildings: {lost:,} of {lived_in.sum():,} residential HDB blocks have an unknown or wrong "
        "postcode, so their flats are not counted."
    )
    blocks = blocks[located]

    def flats_in(when: int) -> pd.Series:
        standing = blocks[blocks["completed"] <= when]
        return standing.groupby("postcode")["flats"].sum().reindex(postcodes.index, fill_value=0)

    block = blocks.groupby("postcode")["block"].first().reindex(postcodes.index)
    private = _private_dwellings(postcodes, block.isna(), flats_in(_DWELLING_TYPES_YEAR), dwelling_types)
    label = ("Block " + block + " ").fillna("") + postcodes["street"] + ", " + postcodes.index
    table = postcodes.assign(label=label, dwellings=flats_in(year) + private).reset_index()
    return table, [note] if lost else []


def existing_aeds(aeds: pd.DataFrame, buildings: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    located = aeds.merge(buildings[["postcode", "x", "y", "label"]], on="postcode")
    label = located["building"].fillna(located["label"]) + (": " + located["spot"]).fillna("")
    lost = len(aeds) - len(located)
    note = f"existing: {lost:,} of {len(aeds):,} AEDs have an unknown postcode and are left out."
    return located.assign(label=label), [note] if lost else []


def _private_dwellings(
    postcodes: pd.DataFrame, not_hdb: pd.Series, flats: pd.Series, dwelling_types: gpd.GeoDataFrame
) -> pd.Series:
    """Share each zone's other residents evenly among its other postcodes.

    They are counted in flats of the zone's own size, so that a zone's risk, spread by dwellings, divides
    between HDB blocks and other homes as its residents do.
    """
    zone = pd.Series(zone_of(xy(postcodes), dwelling_types), postcodes.index)
    zone_flats = flats.groupby(zone).sum().drop(NO_ZONE, errors="ignore")
    people_in_a_flat = dwelling_types["hdb"] / zone_flats
    national = dwelling_types["hdb"].sum() / zone_flats.sum()
    people_in_a_flat = people_in_a_flat.where(people_in_a_flat.between(*_PEOPLE_IN_A_FLAT), national)
    each = dwelling_types["private"] / people_in_a_flat / not_hdb.groupby(zone).sum()
    return zone.map(each).where(not_hdb).fillna(0).round(3)
