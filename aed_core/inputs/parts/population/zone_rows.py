"""Several rows for one zone. They are added up only if each plainly counts different residents."""

import pandas as pd

from aed_core.inputs.options import EVERY_VALUE, Ambiguity, ReadOptions
from aed_core.inputs.reading.check import Check
from aed_core.inputs.reading.row_filter import filtered_columns, keeping, keeping_each
from aed_core.inputs.values.categories import parse_label, usual_word
from aed_core.inputs.values.vocabulary import ROW_IDS
from aed_core.inputs.values.words import normalise, squash
from aed_core.support.wording import listed

_MANY_ZONES = 0.3
_FEWEST_ZONES_FOR_EACH_VALUE, _SHARE_OF_ZONES_FOR_EACH_VALUE = 1.2, 0.25


def require_parts(
    check: Check,
    options: ReadOptions,
    zones: pd.Series,
    categories: pd.DataFrame,
    spare: list[str],
    numeric: set[str],
) -> None:
    """Find which of the `spare` columns tell apart rows that count alike. Smaller areas do so safely."""
    keys = categories.drop(columns="part", errors="ignore").assign(zone=zones, kind=check.cells("group"))
    keys = keys[check.kept]
    if not keys.duplicated().any():
        return
    areas, kinds = [], []
    for name in spare:
        cells = check.table.cells[name][keys.index]
        if squash(name) in ROW_IDS or not splits_zones(check, name, zones):
            continue
        if recur(cells, keys["zone"]):
            kinds.append(name)
        elif name not in numeric or (cells.str.len().nunique() == 1 and cells.str.isdecimal().all()):
            areas.append(name)
    filtered = filtered_columns(check, options.where)
    for name in areas + sorted(kinds, key=lambda name: (name not in filtered, name in numeric)):
        cells = check.table.cells[name][keys.index]
        repeats, keys = keys.duplicated().sum(), keys.assign(**{f"cell {name}": cells})
        if name in areas or name in filtered or keys.duplicated().sum() == repeats:
            continue
        labels = list(map(parse_label, cells.unique()))
        has_others = any(usual_word(label.name) == "other" for label in labels)
        if not has_others or any(label.not_people for label in labels):
            raise Ambiguity(
                f"Each zone has rows for {listed(cells.unique(), 4)} under '{name}', and no total. Add them up only "
                "if every resident is in exactly one; if they are ethnic or other groups, choose that column as the "
                "group. Otherwise say which counts all residents, or use another table.",
                "where",
                keeping_each(name, cells.value_counts(sort=False))
                | {keeping(name, EVERY_VALUE): "Add them up"},
            )
        # A list that ends in "Others" is meant to hold everyone once.
        check.warnings.append(
            f"The counts were added up over '{normalise(name)}'. If that column holds ethnic or other groups, "
            "choose it as the group."
        )


def splits_zones(check: Check, name: str, zones: pd.Series) -> bool:
    """Whether a column holds categories within zones; a region that zones lie in does not."""
    cells = check.table.cells[name][check.kept]
    return bool(cells.groupby(zones[check.kept]).nunique().gt(1).mean() > _MANY_ZONES)


def recur(cells: pd.Series, zones: pd.Series) -> bool:
    """Categories come again in zone after zone; the names of smaller areas do not."""
    least = max(_FEWEST_ZONES_FOR_EACH_VALUE, _SHARE_OF_ZONES_FOR_EACH_VALUE * zones.nunique())
    return zones.nunique() == 1 or bool(zones.groupby(cells).nunique().mean() > least)
