"""Zones: outlines with a name or code, and perhaps their residents."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from aed_core.errors import InputError
from aed_core.inputs.formats.layers import POINT, POLYGON
from aed_core.inputs.options import Ambiguity, ReadOptions
from aed_core.inputs.parts.population.counts import list_counts
from aed_core.inputs.parts.population.headings import sample_figures
from aed_core.inputs.parts.population.residents import Residents, check_density, tally
from aed_core.inputs.reading.check import Check
from aed_core.inputs.reading.columns import choose_columns
from aed_core.inputs.reading.shapes import in_degrees, only_rows, own_shapes
from aed_core.inputs.values.categories import is_usual_group, parse_label
from aed_core.inputs.values.crs import WGS84, Area, bounds_of, unwrapped
from aed_core.inputs.values.vocabulary import ROLES, ROW_IDS
from aed_core.inputs.values.words import mostly, normalise, squash
from aed_core.support.wording import counted, listed

_LONGEST_NAME = 120
_MEASUREMENT = r"-?\d*[.,]\d*[1-9]\d*([eE][-+]?\d+)?"
_MOST_KEYS = 12
_WORDS = r"[^\x00-\x40]{3}|[^\x00-\x7f]"
_CODE = r"[A-Za-z]{0,4}\d[\dA-Z]{2,}|[A-Za-z]{1,4}\d\d"
_NUMBER = r"[-+]?[\d.,]+([eE][-+]?\d+)?"
_DATE_LINK_OR_KEY = r"\d{4}[-/]\d\d[-/]\d\d|https?:|\{?[\dA-Fa-f]{8}-|kml_|[\dA-F]{16}$"
_NEARLY_ALL, _MOST, _MANY = 0.9, 0.8, 0.3  # shares of cells or of outlines
_ROWS_TO_JUDGE = 1_000
_NESTING_DOUBT = 0.3  # how much of the residents may count twice
_NO_OUTLINES = (
    "It has no outlines. Zones need polygons: use GeoJSON, KML, a zipped shapefile or a GeoPackage. A table of "
    "residents by zone or at points goes in as the population."
)


def read_zones(
    check: Check, options: ReadOptions, area: Area | None
) -> tuple[gpd.GeoDataFrame, Residents | None]:
    """Valid outlines in degrees with `name` and `code`, and the residents that the file gives for them.

    The other columns that tell the zones apart come along, for a population table to be joined on.
    """
    choose_columns(check, "zones", options.columns)
    shapes = _read_outlines(check, options, area)
    _keep_one_year(check, shapes, options.year)
    keys = _choose_name_and_code(check, options)
    code = check.cells("code").str.replace(r"^(\d+)\.0$", r"\1", regex=True).str.slice(0, _LONGEST_NAME)
    name = (
        check.cells("name")
        .str.normalize("NFC")
        .str.replace(r"\s+", " ", regex=True)
        .str.slice(0, _LONGEST_NAME)
    )
    name = name.where(name != "", code)
    _join_pieces(check, shapes, name != "")
    _skip_copies(check, shapes)
    name = name.where(name != "", "Zone " + check.table.cells.index.astype("str"))
    others = {f"other {key}": check.table.cells[key] for key in keys if key not in check.columns.values()}
    zones = gpd.GeoDataFrame({"name": name, "code": code, **others}, geometry=shapes, crs=WGS84)[check.kept]
    check.facts["bounds"] = bounds_of(zones.total_bounds.reshape(2, 2))
    _warn_of_nesting(check, zones)
    return zones, _read_residents(check, options, zones)


def _read_residents(check: Check, options: ReadOptions, zones: gpd.GeoDataFrame) -> Residents | None:
    if not check.table.names:
        return None
    figures, earlier_warnings = sample_figures(check, options.decimal), len(check.warnings)
    counts = list_counts(check, options, figures, check.table.cells.index.to_series())
    if not len(counts) or not counts.loc[~counts["share"], "value"].sum() > 0:
        # The new warnings speak of residents, and the figures turned out not to be any.
        del check.warnings[earlier_warnings:]
        return None
    try:
        residents = tally(check, counts, options, None).of_zones(zones.index)
    except Ambiguity as doubt:  # the outlines still serve, with a population table
        check.warnings.append(f"Its residents were left out. {doubt}")
        check.columns.pop("residents", None)
        return None
    check_density(check, residents.total, zones, options)
    return residents


def _choose_name_and_code(check: Check, options: ReadOptions) -> list[str]:
    """Replace a guess from a heading if its cells do not fit it, and return the columns that tell the zones apart."""
    cells = check.table.cells[check.kept].drop(columns=check.columns.get("point", []))
    labels = [name for name in cells if _could_name(name, cells[name])]
    variety = {name: cells[name][cells[name] != ""].nunique() for name in labels}
    most = max((variety[name] for name in labels if squash(name) not in ROW_IDS), default=0)
    keys = [name for name in labels if variety[name] >= _MOST * most and squash(name) not in ROW_IDS]
    worded = [name for name in keys if mostly(cells[name].str.contains(_WORDS))]
    codes = [name for name in keys if cells[name].str.fullmatch(_CODE).mean() > _NEARLY_ALL]
    by_contents = {"code": codes, "name": [name for name in worded if name not in codes]}
    for role, fitting in by_contents.items():
        guess = check.columns.get(role, "")
        if role in options.columns:
            continue
        fitting = [name for name in fitting if name not in check.columns.values()]
        if guess in keys:  # it stands, unless it is a ward's number beside the ward's name
            is_number = role == "name" and cells[guess].str.isdecimal().all()
            fitting = [name for name in fitting if is_number and ROLES[role].matches(name)]
        if role == "code":  # a count can look like a code, but seldom keeps its length
            fitting = [name for name in fitting if len(cells) > 1 and cells[name].str.len().nunique() == 1]
        if fitting:
            check.columns[role] = min(
                fitting,
                key=lambda name: (
                    -variety[name],
                    not ROLES[role].matches(name),
                    cells[name].str.isdecimal().all(),
                ),
            )
        elif guess and guess not in labels:
            del check.columns[role]
    return keys[:_MOST_KEYS]


def _could_name(name: str, cells: pd.Series) -> bool:
    """Measurements, counts of people, dates, links and database keys name nothing."""
    label, cells = parse_label(name), cells[cells != ""].head(_ROWS_TO_JUDGE)
    if cells.empty or mostly(cells.str.match(_DATE_LINK_OR_KEY)):
        return False
    if cells.str.fullmatch(_NUMBER).mean() < _NEARLY_ALL:
        return bool(cells.str.len().median() <= _LONGEST_NAME)
    says_so = (
        bool({"name", "code", "cd", "id", "no", "number"} & set(normalise(name).split()))
        or "name" in name.lower()
    )
    if cells.str.fullmatch(_MEASUREMENT).mean() > _MANY:
        return says_so and not label.not_people  # US tracts have names such as 404.03
    counts_people = label.of_people or label.totalled or label.band or label.sex or is_usual_group(label.name)
    return says_so or not (counts_people or label.not_people)


def _keep_one_year(check: Check, shapes: np.ndarray, wanted: int | None) -> None:
    """Boundary files may hold every year's edition, one on top of the other."""
    cells = check.table.cells[check.kept]
    for name in cells:
        if not cells[name].head(_ROWS_TO_JUDGE).str.match(r"(19|20)\d\d(\.0$|$|-\d\d-)").all():
            continue
        years = cells[name].str.extract(r"^(\d{4})")[0].astype(float)
        year = wanted if wanted in years.to_numpy() else years.max()
        chosen, outlines = (years == year).to_numpy(), shapes[check.kept]
        if chosen.all():
            continue
        inside = shapely.point_on_surface(outlines[~chosen])
        covered = np.unique(shapely.STRtree(inside).query(outlines[chosen], "contains")[1])
        if len(covered) > _MOST * len(inside):
            check.skip(check.table.cells.index.isin(cells.index[~chosen]), "an outline of another year")
            check.warnings.append(
                f"It has outlines for {years.nunique()} years. Those of {year:.0f} were used."
            )
            return


def _skip_copies(check: Check, shapes: np.ndarray) -> None:
    copies = pd.Series(shapely.to_wkb(shapely.normalize(only_rows(shapes, check.kept)))).duplicated()
    if (copies := copies.to_numpy() & check.kept).any():
        check.skip(copies, "the same outline as an earlier row")
        check.warnings.append(
            f"Repeats of an earlier outline, left out with their figures: {counted(copies.sum(), 'row')}. To "
            "use other rows, filter the file."
        )


def _warn_of_nesting(check: Check, zones: gpd.GeoDataFrame) -> None:
    outlines = zones.geometry.to_numpy()
    outer, inner = shapely.STRtree(shapely.point_on_surface(outlines)).query(outlines, "contains")
    larger = shapely.area(outlines[outer]) > shapely.area(outlines[inner])
    if larger.any():
        check.doubt(
            f"These zones have others inside them: {listed(zones['name'].iloc[np.unique(outer[larger])])}, so "
            "residents may count twice. If they are regions, filter them out.",
            _NESTING_DOUBT,
        )


def _read_outlines(check: Check, options: ReadOptions, area: Area | None) -> np.ndarray:
    if check.table.shapes is None and "point" not in check.columns:
        raise InputError(_NO_OUTLINES)
    shapes, declared = own_shapes(check)
    if shapely.get_dimensions(shapes).max() == POINT:
        raise InputError(_NO_OUTLINES)
    check.skip(shapely.is_missing(shapes), "no readable outline")
    check.skip(shapely.get_dimensions(shapes) != POLYGON, "a point or line in place of an outline")
    check.require_rows()
    shapes = in_degrees(check, shapes, declared, options.crs, area)
    shapes[check.kept] = shapely.transform(shapes[check.kept], unwrapped)
    invalid = check.kept & ~shapely.is_valid(shapes)
    shapes[invalid] = repaired(shapes[invalid])
    check.facts["repaired"] = int(invalid.sum())
    check.skip(shapely.is_empty(shapes), "an outline with no area")
    check.require_rows()
    return np.asarray(shapes)


def repaired(outlines: np.ndarray) -> np.ndarray:
    return np.asarray(shapely.make_valid(outlines, method="structure", keep_collapsed=False))


def _join_pieces(check: Check, shapes: np.ndarray, named: pd.Series) -> None:
    """Rows that agree in every cell are pieces of one zone, such as its islands; its residents count once."""
    cells = check.table.cells.reset_index(drop=True)[check.kept & named.to_numpy()]
    pieces = cells[cells.duplicated(keep=False)]
    if pieces.empty:
        return
    later = np.zeros(len(shapes), dtype=bool)
    for rows in pieces.groupby(list(pieces.columns)).groups.values():
        shapes[rows[0]] = shapely.union_all(shapes[rows])
        later[rows[1:]] = True
    check.skip(later, "a further piece of a zone, joined to its first")
    check.warnings.append(
        f"Joined to an earlier zone with the same name and figures: {counted(later.sum(), 'outline')}."
    )
