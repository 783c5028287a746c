"""An exported table of sites, read back with its `decision` column. Rows are known by place and address."""

from pathlib import Path

import numpy as np
import pandas as pd
from pyproj import Transformer
from scipy.spatial import KDTree

from aed_core.addresses.describe import own_words
from aed_core.errors import InputError
from aed_core.inputs.formats import read_table
from aed_core.inputs.formats.table import Table
from aed_core.inputs.formats.upload import Upload
from aed_core.inputs.options import FileOptions
from aed_core.planning.candidates import candidates_for
from aed_core.planning.resolve import resolve
from aed_core.planning.site_visits import (
    AGREED,
    QUESTION_SHEET,
    QUESTION_VERSION,
    REFUSED,
    REFUSED_SHEET,
    SITES_SHEET,
    Decisions,
)
from aed_core.scenario import OPTIONS, Scenario
from aed_core.study import Study, xy

_WORDS = {
    **dict.fromkeys((AGREED, "agree", "accepted", "approved", "yes"), AGREED),
    **dict.fromkeys((REFUSED, "refuse", "declined", "rejected", "no"), REFUSED),
}
_SAME_SPOT_METRES = 1.0
_ROUNDED_METRES = 100.0  # a spreadsheet may save coordinates with as few decimals as it shows
_EQUALLY_NEAR_METRES = 0.01


def read_decisions(study: Study, file: Path | Upload) -> Decisions:
    table = read_table(file, FileOptions())
    rows, sites = _all_rows(file, table), candidates_for(study)
    to_metres = Transformer.from_crs("EPSG:4326", study.crs, always_xy=True).transform
    rows["x"], rows["y"] = to_metres(rows["longitude"].to_numpy(), rows["latitude"].to_numpy())
    rows["from_x"], rows["from_y"] = to_metres(
        rows["from_longitude"].to_numpy(), rows["from_latitude"].to_numpy()
    )
    finder, aed_finder = _Finder(sites), _Finder(sites[:0] if study.existing is None else study.existing)
    site_by_aed: dict[int, int] = {}
    verdicts: dict[int, set[str]] = {}
    twins: dict[int, list[int]] = {}
    names: dict[int, str] = {}
    problems: list[str] = []
    question = _question(study, file, problems) if QUESTION_SHEET in table.sheets else None
    for number, row in zip(rows.index, rows.itertuples(), strict=True):
        name = f"Row {number}" + (f" ({row.shown[:60]})" if row.shown else "")
        verdict = _WORDS.get(row.decision.rstrip(".!"), "")
        if not (found := finder.find(row.x, row.y, row.address, row.postcode, row.kind)):
            if row.decision or row.address:
                problems.append(f"{name} matches no site in this study, and was passed over.")
            continue
        if row.decision and not verdict:
            problems.append(
                f"{name} says '{row.decision[:30]}', not agreed or refused, and was left undecided."
            )
        is_move = row.from_address or np.isfinite(row.from_x)
        if verdict == AGREED and is_move and AGREED not in verdicts.get(found[0], ()):
            aeds = aed_finder.find(row.from_x, row.from_y, row.from_address)
            if free := [aed for aed in aeds if aed not in site_by_aed]:
                site_by_aed[free[0]] = found[0]
            else:
                problems.append(f"{name} names no AED that is free to move, so only its site was pinned.")
        verdicts.setdefault(found[0], set()).update({verdict} - {""})
        twins[found[0]], names[found[0]] = found[1:], name
    if not verdicts:
        raise InputError(
            "No row matches a site of this study. Choose the study that the list was exported from, and keep the "
            "list's latitude, longitude and address columns."
        )
    if contradicted := [site for site, given in verdicts.items() if len(given) > 1]:
        raise InputError(
            f"{names[contradicted[0]]} is agreed in one row and refused in another. Keep one of the two."
        )
    agreed, refused, undecided = (
        tuple(site for site, given in verdicts.items() if given == wanted)
        for wanted in ({AGREED}, {REFUSED}, set())
    )
    same_address = tuple(twin for site in refused for twin in twins[site] if twin not in agreed)
    return Decisions(
        agreed, refused, undecided, same_address, tuple(problems), tuple(site_by_aed.items()), question
    )


def _question(study: Study, file: Path | Upload, problems: list[str]) -> Scenario | None:
    """The resolved scenario on a workbook's sheet of settings. If that cannot be used, `problems` is told why."""
    try:
        cells = read_table(file, FileOptions(sheet=QUESTION_SHEET)).cells
        settings = dict(zip(cells["setting"], cells["value"], strict=True))
        if int(settings["version"]) > QUESTION_VERSION:
            raise InputError("It was written by a newer AED Planner.")
        if settings["study"] != study.name:
            problems.append(
                f"The list was made for the study '{settings['study'][:60]}'. Check that this is the same place."
            )
        if settings["digest"] != study.digest and settings.pop(
            "out_of_service", None
        ):  # it holds row numbers
            problems.append(
                "The study has changed since this list was made. Mark its AEDs out of service again."
            )
        choices = {name: OPTIONS[name].from_link(text) for name, text in settings.items() if name in OPTIONS}
        return resolve(study, Scenario(**choices))
    except (ValueError, KeyError, RecursionError) as error:
        reason = error if isinstance(error, InputError) else "It has been edited."
        problems.append(f"The sheet '{QUESTION_SHEET}' could not be used. {reason}")
        return None


def _all_rows(file: Path | Upload, table: Table) -> pd.DataFrame:
    if SITES_SHEET not in table.sheets:
        return _rows(table)
    rows = _rows(read_table(file, FileOptions(sheet=SITES_SHEET)))
    if REFUSED_SHEET not in table.sheets:
        return rows
    earlier = _rows(read_table(file, FileOptions(sheet=REFUSED_SHEET)))
    return pd.concat([rows, earlier.rename(lambda number: f"{number} of '{REFUSED_SHEET}'")])


def _rows(table: Table) -> pd.DataFrame:
    cells = table.cells.rename(columns=lambda name: str(name).strip().casefold())
    cells = cells.loc[:, ~cells.columns.duplicated()]
    if "decision" not in cells:
        raise InputError(
            "It has no column called 'decision'. Export the plan's sites as Excel, and choose agreed or refused there."
        )
    coordinates = ("latitude", "longitude", "from_latitude", "from_longitude")
    wanted = (*coordinates, "address", "from_address", "postcode", "kind", "pinned", "decision")
    cells = cells.assign(**{name: "" for name in wanted if name not in cells})
    degrees = {
        name: pd.to_numeric(cells[name].str.strip(" '").str.replace(",", "."), errors="coerce")
        for name in coordinates
    }
    texts = {name: _comparable(cells[name]) for name in ("address", "from_address", "kind", "decision")}
    was_pinned = (texts["decision"] == "") & (_comparable(cells["pinned"]) == "yes")
    texts["decision"] = texts["decision"].mask(was_pinned, AGREED)
    return pd.DataFrame(
        {**degrees, **texts, "postcode": _postcodes(cells["postcode"]), "shown": cells["address"]}
    )


def _comparable(texts: pd.Series) -> pd.Series:
    """Without case, spacing, or the apostrophes that guard a CSV against formulas."""
    return texts.str.casefold().str.replace("'", "").str.replace(r"\s+", " ", regex=True).str.strip()


def _postcodes(texts: pd.Series) -> pd.Series:
    return _comparable(texts).str.lstrip("0")


class _Finder:
    def __init__(self, sites: pd.DataFrame) -> None:
        self.places = xy(sites)
        self.tree = KDTree(self.places)
        self.addresses = _comparable(own_words(sites)).to_numpy(object)
        self.postcodes = _postcodes(sites["postcode"]).to_numpy(object)
        self.kinds = sites["kind"].to_numpy(object)
        self.by_address = pd.Series(self.addresses).groupby(self.addresses, sort=False).indices

    def find(self, x: float, y: float, address: str, postcode: str = "", kind: str = "") -> list[int]:
        """The site that a row names, then any that cannot be told from it. Empty if place and address disagree."""
        named = self.by_address.get(address, ()) if address else ()
        if not np.isfinite([x, y]).all():
            found = self._narrowed(np.array(named, np.int64), postcode, kind)
            return (
                found.tolist()
                if len(found) and np.ptp(self.places[found], axis=0).max() < _SAME_SPOT_METRES
                else []
            )
        # An address that no site has was retyped, so the place alone decides.
        found = np.array(
            named if len(named) else sorted(self.tree.query_ball_point((x, y), _SAME_SPOT_METRES)), np.int64
        )
        found = self._narrowed(found, postcode, kind)
        metres = np.linalg.norm(self.places[found] - (x, y), axis=1)
        return found[
            metres <= min(metres.min(initial=np.inf) + _EQUALLY_NEAR_METRES, _ROUNDED_METRES)
        ].tolist()

    def _narrowed(self, rows: np.ndarray, postcode: str, kind: str) -> np.ndarray:
        """Those with this postcode and of this kind, where any is. A building and a corner can share one spot."""
        for values, wanted in ((self.postcodes, postcode), (self.kinds, kind)):
            if len(same := rows[values[rows] == wanted]):
                rows = same
        return rows
