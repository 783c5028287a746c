"""Placing rows that have no coordinates, by their address or postcode, in what the study holds.

Nothing here quotes a cell: the check's words are stored with the study, and an address may be a patient's.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from aed_core.addresses import lookup
from aed_core.addresses.lookup import AddressFinder
from aed_core.addresses.precision import POSTCODE
from aed_core.errors import InputError
from aed_core.inputs.options import ReadOptions
from aed_core.inputs.reading.address_columns import street_addresses
from aed_core.inputs.reading.check import Check
from aed_core.inputs.reading.surroundings import Surroundings
from aed_core.inputs.values.crs import WGS84, transform
from aed_core.inputs.values.postcodes import find_postcodes, tidy_postcodes
from aed_core.study import AREA
from aed_core.support.wording import counted

FILES_WITH_ADDRESSES = (
    "buildings or address points with their addresses and coordinates, an OpenStreetMap extract, or streets "
    "with ranges of house numbers (such as the US Census's TIGER address ranges, or a city's centre lines)"
)
_NO_POSTCODE, _UNKNOWN_POSTCODE = "no postcode", "a postcode that no building has"
_WIDE_POSTCODE = "only a postcode that spans many buildings"
_REMEDIES = {
    lookup.SEVERAL_PLACES: "Where a name occurs twice, add a postcode or town, here and to the buildings.",
    lookup.OTHER_TOWN: "Write towns and postcodes as the buildings have them.",
    lookup.NO_NUMBER: "A long street needs a house number or a crossing.",
}
_ROWS_NAMED = 5


@dataclass
class _Rows:
    """The rows that are being placed, and what has been found for each."""

    x: np.ndarray
    y: np.ndarray
    precision: np.ndarray
    problem: np.ndarray

    @property
    def unplaced(self) -> np.ndarray:
        return np.asarray(self.precision == "")

    def place(self, rows: np.ndarray, x: np.ndarray, y: np.ndarray, precision: np.ndarray | str) -> None:
        self.x[rows], self.y[rows], self.precision[rows], self.problem[rows] = x, y, precision, ""


def look_up_rows(
    check: Check, options: ReadOptions, around: Surroundings, wanted: np.ndarray, accept_areas: bool
) -> pd.DataFrame:
    """`longitude`, `latitude`, `precision`, and the `problem` of each wanted row that could not be placed.

    The finest way comes first: a postcode that is one building, the address, a small postcode, a wide one.
    A wide postcode says something about where arrests happen, but an AED put there would cover the wrong people.
    """
    size = len(wanted)
    rows = _Rows(*np.full((2, size), np.nan), *np.full((2, size), "", dtype=object))
    postcodes = tidy_postcodes(check.cells("postcode"))
    found = None
    if "postcode" in check.columns and around.buildings is not None and around.has_postcodes:
        found = find_postcodes(postcodes, around.buildings)
        rows.problem[wanted] = np.where(postcodes == "", _NO_POSTCODE, _UNKNOWN_POSTCODE)[wanted]

    def place_by_postcode(fitting: pd.Series, precision: str) -> None:
        assert found is not None
        some = wanted & rows.unplaced & fitting.to_numpy(bool)
        rows.place(some, found["x"].to_numpy()[some], found["y"].to_numpy()[some], precision)

    if found is not None and options.locate_by != "address":
        place_by_postcode(found["is_one_building"], POSTCODE)
    if "address" in check.columns and options.locate_by != "postcode" and (wanted & rows.unplaced).any():
        in_addresses = _place_by_address(check, options, around, rows, wanted & rows.unplaced, postcodes)
        if found is None and around.buildings is not None and around.has_postcodes:
            found = find_postcodes(in_addresses.reindex(postcodes.index, fill_value=""), around.buildings)
    if found is not None:
        place_by_postcode(found["x"].notna() & ~found["is_wide"], POSTCODE)
        if accept_areas:
            place_by_postcode(found["is_wide"], AREA)
        lacks_address = np.isin(rows.problem, [_UNKNOWN_POSTCODE, lookup.NO_ADDRESS])
        rows.problem[lacks_address & found["is_wide"].to_numpy()] = _WIDE_POSTCODE
    _warn_of_wide_postcodes(check, rows)
    lonlat = np.full((size, 2), np.nan)
    if (placed := ~rows.unplaced).any():
        lonlat[placed] = transform(np.column_stack([rows.x, rows.y])[placed], around.crs, WGS84)
    return pd.DataFrame(
        {
            "longitude": lonlat[:, 0],
            "latitude": lonlat[:, 1],
            "precision": rows.precision,
            "problem": rows.problem,
        }
    )


def require_somewhere_to_look(check: Check, around: Surroundings) -> None:
    """For a file with no coordinates."""
    by_address = check.located_by == "address"
    if ("postcode" in check.columns and around.has_postcodes) or (by_address and around.address_book()):
        return
    if by_address:
        raise InputError(
            "Its rows have addresses, and the study has nothing to look them up in. Add "
            f"{FILES_WITH_ADDRESSES}; or add coordinates to this file."
        )
    raise InputError(
        "Its rows have postcodes only, and the study's buildings have none to look them up in. Add a "
        "postcode column to the buildings, or coordinates to this file."
    )


def _place_by_address(
    check: Check,
    options: ReadOptions,
    around: Surroundings,
    rows: _Rows,
    wanted: np.ndarray,
    postcodes: pd.Series,
) -> pd.Series:
    """Gives the postcodes that end the addresses which it could not place."""
    written = pd.DataFrame(
        {"address": street_addresses(check), "postcode": postcodes, "town": check.cells("town")}
    )
    has_address = (written["address"] != "").to_numpy()
    rows.problem[wanted & ~has_address & (rows.problem == "")] = lookup.NO_ADDRESS
    wanted = wanted & has_address
    if not wanted.any():
        return postcodes[wanted]
    if not (book := around.address_book()):
        check.warnings.append(
            f"The study has nothing to look addresses up in. To place rows by theirs, add {FILES_WITH_ADDRESSES}."
        )
        return postcodes[wanted]
    matches = AddressFinder(book, options.streets).find_all(written[wanted], around.progress)
    rows.place(wanted, *(matches[name].to_numpy() for name in ("x", "y", "precision")))
    # A column of postcodes may be headed "Address". Then the postcode is what was not found.
    problems = matches["problem"].to_numpy(object)
    is_postcode = check.cells("address")[wanted].to_numpy() == check.cells("postcode")[wanted].to_numpy()
    rows.problem[wanted] = np.where(
        is_postcode & (problems != "") & around.has_postcodes, _UNKNOWN_POSTCODE, problems
    )
    check.streets_in_doubt = _streets_in_doubt(matches)
    check.known_streets = [street.title for street in book.streets.values()]
    _advise_on_addresses(check, matches, book.has_numbers)
    return matches["postcode"]


def _streets_in_doubt(matches: pd.DataFrame) -> pd.DataFrame:
    in_doubt = matches[matches["street"] != ""].rename_axis("row").reset_index()
    streets = in_doubt.groupby("street", sort=False).agg(
        rows=("row", "size"), first_row=("row", "first"), corrected_to=("corrected_to", "first")
    )
    return streets.sort_values("rows", ascending=False, kind="stable")


def _advise_on_addresses(check: Check, matches: pd.DataFrame, has_numbers: bool) -> None:
    corrected = matches.index[(matches["corrected_to"] != "") & (matches["precision"] != "")]
    if len(corrected):
        check.warnings.append(
            f"A small misspelling of the street was corrected in {counted(len(corrected), 'row')} "
            f"({_row_numbers(corrected.tolist())})."
        )
    count = matches["problem"].value_counts().to_dict()
    advice = []
    if lookup.UNKNOWN_STREET in count:
        streets = matches["street"][matches["problem"] == lookup.UNKNOWN_STREET]
        first_rows = streets.drop_duplicates()
        commonest = first_rows.map(streets.value_counts()).sort_values(ascending=False, kind="stable")
        advice.append(
            f"The study lacks {counted(len(commonest), 'street')}, as in {_row_numbers(commonest.index.tolist())}. "
            "Fix a misspelt one for all its rows under Fix street names (--street WRITTEN=MEANT)."
        )
    if lookup.UNKNOWN_NUMBER in count:
        advice.append(
            "A fuller list of the town's addresses would supply the missing house numbers."
            if has_numbers
            else f"The study has no house numbers. Add {FILES_WITH_ADDRESSES}."
        )
    advice += [remedy for problem, remedy in _REMEDIES.items() if problem in count]
    if missed := int((matches["precision"] == "").sum()):
        advice.append("Coordinates place any row.")
        check.warnings.append(f"The address of {counted(missed, 'row')} was not found. {' '.join(advice)}")


def _row_numbers(rows: list[int]) -> str:
    more = " and more" if len(rows) > _ROWS_NAMED else ""
    return f"{'row' if len(rows) == 1 else 'rows'} {', '.join(map(str, rows[:_ROWS_NAMED]))}{more}"


def _warn_of_wide_postcodes(check: Check, rows: _Rows) -> None:
    if areas := int((rows.precision == AREA).sum()):
        check.warnings.append(
            f"The postcode spans many buildings in {counted(areas, 'row')} with no better location. Such a row "
            "informs only the wider pattern: nobody can tell whether an AED was within 100 m of it. Add "
            "coordinates or street addresses."
        )
    if refused := int((rows.problem == _WIDE_POSTCODE).sum()):
        check.warnings.append(
            f"A postcode that spans many buildings is not a place. Add coordinates or street addresses to use the "
            f"{counted(refused, 'row')} that have nothing better."
        )
