"""Buildings, sites, existing AEDs and arrests: the parts that are one point a row."""

import numpy as np
import pandas as pd

from aed_core.addresses.precision import COORDINATES, POSTCODE
from aed_core.inputs.options import ReadOptions
from aed_core.inputs.parts.arrests.counts import arrests_in_each_row
from aed_core.inputs.parts.arrests.details import describe_cases, read_cases
from aed_core.inputs.parts.arrests.dispatch_logs import count_calls_once, keep_arrests
from aed_core.inputs.parts.arrests.two_services import count_services_once
from aed_core.inputs.parts.sites.aed_lists import keep_open_places, keep_usable_aeds
from aed_core.inputs.parts.sites.details import describe_sites, read_sites
from aed_core.inputs.reading.address_columns import stored_addresses, street_addresses
from aed_core.inputs.reading.check import Check
from aed_core.inputs.reading.columns import choose_columns
from aed_core.inputs.reading.locate import forget_skipped_places, locate
from aed_core.inputs.reading.location_columns import LOOKED_UP
from aed_core.inputs.reading.surroundings import Surroundings
from aed_core.inputs.values.crs import Area, Points, bounds_of
from aed_core.inputs.values.postcodes import tidy_postcodes
from aed_core.inputs.values.vocabulary import ROW_IDS
from aed_core.inputs.values.words import squash
from aed_core.study import AREA
from aed_core.study_parts import POINT_PARTS, Part
from aed_core.support.wording import counted

# A pile is this many rows on one point, and this share of the file.
_PILE_ARRESTS, _PILE_SITES = 10, 25
_PILE_SHARE = 0.02


def read_points(check: Check, part: Part, options: ReadOptions, around: Surroundings) -> pd.DataFrame:
    """The usable rows, with `longitude`, `latitude` and only the details that a study keeps."""
    choose_columns(check, part, options.columns)
    if part == "arrests":
        return _read_arrests(check, options, around)
    if part == "existing":
        keep_usable_aeds(check, options)
    else:
        keep_open_places(check, options)
    position = _positions(check, part, options, around)
    sites = read_sites(check, options).assign(**position)
    sites["address"] = stored_addresses(check, sites["label"])
    _find_repeats(check, part, sites, options.drop_repeats)
    sites = _kept_rows(check, sites, _PILE_SITES)
    describe_sites(check, sites)
    return sites


def _read_arrests(check: Check, options: ReadOptions, around: Surroundings) -> pd.DataFrame:
    keep_arrests(check, options)
    position = _positions(check, "arrests", options, around)
    arrests = read_cases(check, options).assign(**position, precision=_stored_precision(check))
    count_calls_once(check, arrests)
    counts = arrests_in_each_row(check, options, arrests)
    if counts is None:
        count_services_once(check, arrests)
    records = arrests if counts is None else arrests.assign(count=counts)
    _find_repeats(check, "arrests", records, options.drop_repeats)
    arrests = _kept_rows(check, arrests, _PILE_ARRESTS)
    if counts is not None:
        arrests = arrests.loc[arrests.index.repeat(counts[check.kept])]
        check.facts["arrests"] = len(arrests)
    describe_cases(check, arrests)
    return arrests


def _positions(check: Check, part: Part, options: ReadOptions, around: Surroundings) -> dict[str, np.ndarray]:
    """The columns `longitude` and `latitude`, for every row of the file."""
    lonlat = locate(check, options, around, accept_areas=part == "arrests")
    skip_far_points(check, lonlat, around.area, trust_own_spread=part in ("buildings", "sites"))
    check.require_rows()
    return {"longitude": lonlat[:, 0], "latitude": lonlat[:, 1]}


def _kept_rows(check: Check, points: pd.DataFrame, smallest_pile: int) -> pd.DataFrame:
    """Their bounds, and any piles of them on one point, are noted in the check."""
    check.require_rows()
    points = points[check.kept]
    if points["longitude"].notna().all():
        check.facts["bounds"] = bounds_of(lonlat_of(points))
        _warn_of_piles(check, points, smallest_pile)
    return points


def _stored_precision(check: Check) -> pd.Series:
    """Blank for coordinates and for a postcode that is a point, as in studies that stored no precision."""
    assert check.located is not None
    return check.located["precision"].replace([COORDINATES, POSTCODE], "")


def lonlat_of(points: pd.DataFrame) -> Points:
    return np.asarray(points[["longitude", "latitude"]].to_numpy(float))


def skip_far_points(check: Check, lonlat: Points, area: Area | None, trust_own_spread: bool) -> None:
    """Buildings and sites make the study's area, so they may reach beyond its zones; other points may not."""
    placed = check.kept & np.isfinite(lonlat[:, 0])
    if not placed.any():
        return
    near = np.zeros(len(lonlat), dtype=bool) if area is None else area.holds(lonlat)
    if area is None or trust_own_spread:
        near |= Area.around_most(lonlat[placed]).holds(lonlat)
    check.skip(placed & ~near, "a location far outside the area")
    forget_skipped_places(check)


def _find_repeats(check: Check, part: Part, points: pd.DataFrame, drop: bool) -> None:
    """Arrests repeat if they agree on the day and all that is kept; other rows if only their ID differs."""
    records = points[check.kept]
    if part == "arrests":  # two on one day in one wide postcode may well be two people
        records = records[(records["precision"] != AREA) | records["minute"].notna()]
    if check.located_by in LOOKED_UP:
        records = records.assign(postcode=tidy_postcodes(check.cells("postcode")).loc[records.index])
    if check.located_by == "address":  # two houses of one block or postcode share a point
        records = records.assign(written=street_addresses(check).loc[records.index].str.casefold())
    records = records[records.duplicated(keep=False)]
    if len(records) and ("date" not in records or records["date"].isna().any()):
        others = [name for name in check.table.names if squash(name) not in ROW_IDS]
        records = records.join(check.table.cells.loc[records.index, others].add_prefix("cell "))
    repeats = points.index.isin(records.index[records.duplicated()])
    check.facts["repeats"] = int(repeats.sum())
    if drop:
        check.skip(repeats, "a repeat of an earlier row")
    elif repeats.any():
        check.doubt(
            f"Repeats of an earlier record: {repeats.sum():,} of the {check.rows:,} rows of {POINT_PARTS[part]}, which "
            "count twice. They are kept unless you drop the repeats on import.",
            # A site or an AED that is listed twice covers no more than it did once.
            repeats.sum() / check.rows if part in ("arrests", "buildings") else 0,
        )


def _warn_of_piles(check: Check, points: pd.DataFrame, least: int) -> None:
    if "precision" in points:  # rows known only to a wide postcode have a warning of their own
        points = points[points["precision"] != AREA]
    spot = pd.Series(points["longitude"].to_numpy() + 1j * points["latitude"].to_numpy())
    sizes = spot.value_counts()
    piles = sizes[sizes >= max(least, _PILE_SHARE * len(points))]
    if len(piles):
        check.facts["piles"] = piles.tolist()
        check.warnings.append(
            f"{piles.sum():,} rows are piled on {counted(len(piles), 'point')}, the largest pile starting "
            f"at row {points.index[np.argmax(spot == piles.index[0])]}. That is often a stand-in for unknown "
            "addresses, or a hospital. They are kept."
        )
