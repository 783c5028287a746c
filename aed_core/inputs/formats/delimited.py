"""CSV and its relatives."""

import csv
import io
import re
from collections import Counter
from itertools import islice

import pandas as pd
import pyarrow as pa
from pyarrow import csv as arrow_csv

from aed_core.inputs.formats.header import TOP_ROWS, heading_score, table_of_grid
from aed_core.inputs.formats.table import Table, check_size, grid_of_rows, in_double_quotes, text_column
from aed_core.inputs.options import FileOptions

_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas"}
_SAMPLE_LETTERS = 100_000  # under the csv module's limit on one cell
_QUOTED = r'"(?:[^"]++|"")*+"'
_LONGEST_MENDED_CELL = 2_000
_ROWS_TO_JUDGE = 200
_BLOCK_BYTES = 16 * 1024 * 1024


def read_delimited(text: str, options: FileOptions) -> Table:
    text = text.replace("\r\n", "\n").replace("\r", "\n").replace("\0", "").rstrip("\n\x1a") + "\n"
    if declared := re.match(r'"?sep=([\t;|,])"?.*', text):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = max(_SEPARATORS, key=lambda candidate: _fit(text, candidate))
    # Quoted line breaks make lines outnumber rows; an exact count follows once the header is known.
    fewest_rows = text.count("\n") // 2 if '"' in text else text.count("\n") - TOP_ROWS
    check_size(fewest_rows)
    if '"' in text:
        text = _with_sound_quotes(text, separator)
    width = _usual_width(_top_rows(text, separator))
    check_size(fewest_rows, width)
    grid, lengths = _parse(text, separator, width)
    table = table_of_grid(grid, options, lengths)
    table.details.insert(0, f"text separated by {_SEPARATORS[separator if width > 1 else ',']}")
    return table


def _top_rows(text: str, separator: str) -> list[list[str]]:
    rows = csv.reader(io.StringIO(text[:_SAMPLE_LETTERS]), delimiter=separator, skipinitialspace=True)
    return [row for row in islice(rows, _ROWS_TO_JUDGE) if any(row)]


def _usual_width(rows: list[list[str]]) -> int:
    votes = Counter(map(len, rows))
    return max(votes, key=lambda width: (votes[width], width), default=1)


def _fit(text: str, separator: str) -> tuple[bool, int, float]:
    """How well a separator splits the top of the file: at all, into known names, and evenly."""
    rows = _top_rows(text, separator)
    split = [row for row in rows if len(row) > 1]
    if len(split) < len(rows) / 3 or not split:
        return False, 0, float(separator == ",")
    width = _usual_width(split)
    evenness = sum(len(row) == width for row in rows) / len(rows)
    return True, max(heading_score(row) for row in split[:TOP_ROWS]), evenness


def _with_sound_quotes(text: str, separator: str) -> str:
    """Parse strictly, and rewrite only the cells at which that fails. A valid file comes back as it is."""
    ends = f"{re.escape(separator)}\n"
    sound_cells = re.compile(rf'(?:(?:{_QUOTED}|(?! *")[^{ends}]*+)[{ends}])*+')
    spaces_around_quotes = re.compile(rf" *({_QUOTED}) *(?=[{ends}])")
    undoubled_inner_quotes = re.compile(
        rf' *"((?:(?![{ends}]").){{0,{_LONGEST_MENDED_CELL}}}?)" *(?=[{ends}])'
    )
    rest_of_cell = re.compile(rf"[^{ends}]*")
    pieces, position = [], 0
    while position < len(text):
        if (found := sound_cells.match(text, position)) and found[0]:
            pieces.append(found[0])
        elif found := spaces_around_quotes.match(text, position):
            pieces.append(found[1])
        elif found := undoubled_inner_quotes.match(text, position):
            pieces.append(in_double_quotes(found[1]))
        else:  # a quote that never closes would swallow the rows after it
            found = rest_of_cell.match(text, position)
            assert found is not None
            pieces.append(in_double_quotes(found[0].replace('"', "")))
        position = found.end()
    return "".join(pieces)


def _parse(text: str, separator: str, width: int) -> tuple[pd.DataFrame, pd.Series]:
    """Every row as cells, and how many each had. Arrow reads the usual rows, Python the ragged ones."""
    ragged: dict[int, list[str]] = {}

    def keep_ragged(row: arrow_csv.InvalidRow) -> str:
        ragged[row.number] = next(csv.reader([row.text[:_SAMPLE_LETTERS]], delimiter=separator), [])
        return "skip"

    names = [str(position) for position in range(width)]
    even = arrow_csv.read_csv(
        pa.BufferReader(text.encode()),
        arrow_csv.ReadOptions(column_names=names, use_threads=False, block_size=_BLOCK_BYTES),
        arrow_csv.ParseOptions(
            delimiter=separator,
            newlines_in_values=True,
            ignore_empty_lines=False,
            invalid_row_handler=keep_ragged,
        ),
        arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.large_string())),
    )
    lengths = pd.Series(width, pd.RangeIndex(1, even.num_rows + len(ragged) + 1))
    grid = pd.DataFrame(dict(enumerate(map(text_column, even.columns))))
    grid.index = lengths.index.difference(list(ragged))
    if ragged:
        lengths.loc[list(ragged)] = [len(cells) for cells in ragged.values()]
        widest = int(lengths.head(10 * TOP_ROWS).max())
        check_size(len(lengths) - TOP_ROWS, widest)
        rows = ([*cells[:widest], "".join(cells[widest:])] for cells in ragged.values())
        grid = pd.concat([grid, grid_of_rows(rows).set_axis(list(ragged))]).sort_index().fillna("")
    return grid, lengths
