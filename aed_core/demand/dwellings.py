"""How many dwellings a building is taken to hold where its count is blank."""

import pandas as pd

from aed_core.kinds import FLATS, HOUSE, NOT_KNOWN

# Assumptions, for a kind of which no building has a count. Kinds that are not listed house nobody.
_USUAL_DWELLINGS = {FLATS: 20, HOUSE: 1, NOT_KNOWN: 1}


def dwellings_of(buildings: pd.DataFrame) -> pd.Series:
    """A blank is unknown, not none: it takes the median of the lived-in buildings of its kind.

    With no count at all, every building counts as one.
    """
    table = buildings.reindex(columns=["dwellings", "kind"])
    counts, kind = table["dwellings"].astype(float), table["kind"].astype(object).fillna(NOT_KNOWN)
    if not counts.isna().any() or not counts.any():
        return counts.fillna(1)
    usual = kind.map(_USUAL_DWELLINGS)
    median = counts.where(counts > 0).groupby(kind).transform("median")
    return counts.fillna(median.fillna(usual).where(usual.notna(), 0))
