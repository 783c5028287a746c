"""Finding the table in a grid of cells that may have titles, notes and blank rows around it."""

import re
from itertools import dropwhile

import numpy as np
import pandas as pd

from aed_core.errors import InputError
from aed_core.inputs.formats.table import Table, check_size, distinct_names
from aed_core.inputs.options import FileOptions
from aed_core.inputs.values.vocabulary import is_known_heading
from aed_core.inputs.values.words import is_unknown

TOP_ROWS = 40
_MANY_CELLS, _MOST_LABELS = 0.3, 0.8
_FEWEST_UNEXPECTED_LABELS = 4
_NUMBER = re.compile(r"[-+−]?\d[\d.,]*")
_SURELY_DATA = re.compile(
    r"\d{5,}|-?\d+[.,]\d{3,}|.*\d\.\d{3,}[,; ]+-?\d+\.\d{3,}.*|\d{1,4}[-/.]\d{1,2}[-/.]\d{2,4}.*"
)
_YEAR_OR_AGE = re.compile(r"(19|20)\d\d(\.\d\d?)?|1?\d\d?")
_A_CODE = re.compile(r"[A-Z]?\d{5,}[A-Z]?")
MAX_HEADER_ROW = 1_000


def table_of_grid(grid: pd.DataFrame, options: FileOptions, lengths: pd.Series | None = None) -> Table:
    """`grid` is indexed by row number. `lengths` counts each row's cells, where rows can differ in that."""
    filled, header_row = grid != "", options.header_row
    grid = grid[filled.any(axis="columns")]
    if grid.empty:
        raise InputError("It is empty. Export it again.")
    if header_row is not None and header_row not in (0, *grid.index[:MAX_HEADER_ROW]):
        raise InputError(f"Row {header_row} is empty. Give the number of the row with the column names.")
    row = _find_header(grid.head(TOP_ROWS)) if header_row is None else header_row
    names = _names(grid, row) if row else [""] * grid.shape[1]
    first = row
    while row and (labels := _labels_below(grid.loc[row + 1 :].head(TOP_ROWS), names, options.part)):
        names = [
            f"{name} {label}".strip() if label != name else name
            for name, label in zip(names, labels, strict=True)
        ]
        row = grid.index[grid.index.get_loc(row) + 1]
    body = grid.loc[row + 1 :]
    check_size(len(body))
    width = len(names) if lengths is None or not row else int(lengths[row])
    overlong = body.index[(body.iloc[:, width:] != "").any(axis="columns")]
    body = body.set_axis(distinct_names(names), axis="columns")
    used = [index for index in range(width) if names[index] or filled.iloc[:, index].loc[row + 1 :].any()]
    table = Table(body.iloc[:, used], overlong_rows=overlong.tolist())
    if not row:
        table.warnings.append("No row of column names was found, so the columns are numbered.")
    elif row != first:
        table.details.append(f"column names on rows {first} to {row}")
    elif row != grid.index[0]:
        table.details.append(f"column names on row {row}; the rows above are not data")
    return table


def heading_score(cells: list[str]) -> int:
    numbers = set(filter(_NUMBER.fullmatch, cells))
    if not all(map(_YEAR_OR_AGE.fullmatch, numbers)):
        return 0  # a row of counts, whatever it starts with
    shortest = 2 if numbers else 1  # beside numbers, Y and N are answers
    words = set(cells) - numbers
    return sum(is_known_heading(cell) for cell in words if len(cell) >= shortest or not cell.isascii())


def _find_header(top: pd.DataFrame) -> int:
    """The number of the row with the column names, or 0 if the data start at once."""
    rows = dict(zip(top.index, top.to_numpy().tolist(), strict=True))
    counts = {number: sum(map(bool, cells)) for number, cells in rows.items()}
    usual = np.median(list(counts.values()))
    wide = [number for number in rows if counts[number] > usual / 2]
    best = max(wide, key=lambda number: (heading_score(rows[number]), counts[number]))
    if not heading_score(rows[best]) or any(map(_SURELY_DATA.fullmatch, rows[best])):
        best = wide[0]
        if any(_SURELY_DATA.fullmatch(cell) or _A_CODE.fullmatch(cell) for cell in rows[best]):
            return 0  # taken for names, a patient's details would be quoted in messages
    below = [cell for cell in rows.get(best + 1, []) if cell]
    spans_columns = len(below) > counts[best] and len(set(below)) < len(below)
    return best + 1 if spans_columns and not any(map(_NUMBER.fullmatch, below)) else best


def _names(grid: pd.DataFrame, row: int) -> list[str]:
    """The header's names, led by those above it where they would repeat otherwise, as under merged cells."""
    names = grid.loc[row]
    while row - 1 in grid.index:
        above, row = grid.loc[row - 1], row - 1
        same_corner = above.iloc[0] == names.iloc[0] != ""
        if (above != "").sum() < 2 or not (same_corner or names[names != ""].duplicated().any()):
            break
        spread = above.where(above != "").ffill().fillna("")
        names = (spread + " " + names).str.strip().where((names != "") & (names != above), above)
    return names.tolist()


def _labels_below(body: pd.DataFrame, names: list[str], part: str) -> list[str]:
    """The first row's cells, if they describe the columns of numbers under them, as in census tables."""
    if len(body) < 2:
        return []
    cells = body.iloc[0].tolist()
    expected = part == "population" or any("!!" in cell for cell in cells) or cells[0] == names[0]
    if not expected and any(map(_NUMBER.fullmatch, cells)):
        return []
    is_number = np.vectorize(lambda cell: bool(_NUMBER.fullmatch(cell)))
    numeric = is_number(body.to_numpy()[1:]).mean(axis=0) > _MANY_CELLS
    labels = [cell for cell, is_count in zip(cells, numeric, strict=True) if is_count]
    if expected and not cells[0]:  # codes on the left need no label
        labels = list(dropwhile(lambda cell: not cell, labels))
    words = [cell for cell in labels if re.search(r"[^\W\d]{2}|\d ?[-~+세]", cell) and not is_unknown(cell)]
    if not words or len(words) < _MOST_LABELS * len(labels) or any(map(_NUMBER.fullmatch, labels)):
        return []
    # A zone whose counts are withheld, or a place with no coordinates, has words there too, but few.
    continues = cells[0] in ("", names[0]) or "!!" in words[0]
    fewest_if_expected = 1 if continues else 2
    if len(set(words)) < (fewest_if_expected if expected else _FEWEST_UNEXPECTED_LABELS):
        return []
    return [
        cell if is_count or "!!" in cell or not name else ""
        for cell, is_count, name in zip(cells, numeric, names, strict=True)
    ]
