"""Postcodes, and finding them among a study's buildings."""

import numpy as np
import pandas as pd

from aed_core.inputs.values.patterns import matches, substitute, unify_width
from aed_core.inputs.values.words import mostly

_TOO_WIDE_METRES, _ONE_BUILDING_METRES = 100, 25  # from its middle
_NEARLY_ALL = 0.95
_DISTRICT_POSTCODE = r"\d{1,5}"  # as most countries have; those for a few houses are longer or have letters


def tidy_postcodes(cells: pd.Series) -> pd.Series:
    """Upper-case postcodes without the marks that people and spreadsheets add, "" where there is none."""
    codes, distinct = pd.factorize(cells)
    text = unify_width(pd.Series(distinct, dtype="str")).str.upper()
    for noise, kept in (
        (r"^(?:'|〒\s*|=\")|\"$", ""),
        (r"^(\d+)[.,]0$", r"\1"),
        (r"^(\d{1,3})[,.](\d{3})$", r"\1\2"),
        (r"^(?:S|.*\bS(?:INGAPORE|G)?)\s*\(?(\d{6})\)?$", r"\1"),  # as Singapore's addresses end
        (r"^(\d{5})-\d{4}$", r"\1"),  # ZIP+4
    ):
        text = substitute(text, noise, kept)
    text = text.where(text.str.contains("[1-9]") & (text.str.len() <= 12), "")
    return _with_leading_zeros(text).take(codes).set_axis(cells.index)


def _with_leading_zeros(postcodes: pd.Series) -> pd.Series:
    digits = matches(postcodes, r"\d+")
    if not digits.any():
        return postcodes
    usual = int(postcodes[digits].str.len().mode().max())
    short = digits & postcodes.str.len().between(usual - 2, usual - 1)
    return postcodes.where(~short, postcodes[short].str.zfill(usual))


def _keys(postcodes: pd.Series) -> pd.Series:
    return substitute(postcodes.str.upper(), r"[\s-]|^0+", "")


def find_postcodes(postcodes: pd.Series, buildings: pd.DataFrame) -> pd.DataFrame:
    """For each postcode `x` and `y` of its most central building (NaN if it has none), `is_wide` and
    `is_one_building`."""
    sites = buildings[["x", "y"]].assign(key=_keys(buildings["postcode"])).reset_index(drop=True)
    sites = sites[sites["key"] != ""]
    middle = sites.groupby("key")[["x", "y"]].transform("mean")
    sites["off"] = np.hypot(sites["x"] - middle["x"], sites["y"] - middle["y"])
    reach = sites.groupby("key")["off"].transform("max")
    sites["is_wide"] = reach > _TOO_WIDE_METRES
    # Where each building has its own postcode, one that is listed twice is a slip in the list, not an area.
    if (reach <= _ONE_BUILDING_METRES).mean() > _NEARLY_ALL:
        sites["is_wide"] &= sites.groupby("key")["off"].transform("size") > 2
    # A postcode may look small only because the study has few of its buildings.
    is_sparse = len(sites) < len(buildings) / 2
    if mostly(sites["is_wide"]) or is_sparse:
        sites["is_wide"] |= matches(sites["key"], _DISTRICT_POSTCODE)
    sites["is_one_building"] = (reach <= _ONE_BUILDING_METRES) & ~sites["is_wide"]
    central = sites.sort_values("off", kind="stable").drop_duplicates("key").set_index("key")
    keys = _keys(postcodes).to_numpy()
    kinds = central[["is_wide", "is_one_building"]].reindex(keys, fill_value=False)
    return central[["x", "y"]].reindex(keys).assign(**{name: kinds[name].to_numpy() for name in kinds})
