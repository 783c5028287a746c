"""Excel and OpenDocument workbooks."""

import io
import re
from collections import Counter

from python_calamine import CalamineWorkbook, SheetVisibleEnum

from aed_core.inputs.formats.header import TOP_ROWS, heading_score, table_of_grid
from aed_core.inputs.formats.table import Table, cell_text, check_size, grid_of_rows
from aed_core.inputs.formats.upload import check_unzipped_size, pick_sheet
from aed_core.inputs.options import FileOptions
from aed_core.support.archives import Archive
from aed_core.support.wording import listed

_FILLED_BEYOND_Z = re.compile(rb'<c r="([A-Z]{2,3})\d+"[^>]*(?<!/)>')
_FILLED_ROW = re.compile(rb'<c r="[A-Z]+(\d+)"[^>]*(?<!/)>')
_SHARED_TEXT = re.compile(rb"<(?:\w+:)?si[\s/>]")
_SHARED_TEXT_USED = re.compile(rb"""t=["']s["'][^<]*+<(?:\w+:)?v>(\d{1,9})""")
_LONG_TEXT_BYTES = 250


def check_shared_texts(archive: Archive) -> None:
    """A text is stored once however many cells hold it, but the reader gives each cell a copy."""
    if "xl/sharedStrings.xml" not in archive.names:
        return
    lengths = [len(text) for text in _SHARED_TEXT.split(archive.read("xl/sharedStrings.xml"))[1:]]
    if max(lengths, default=0) > _LONG_TEXT_BYTES:  # Shorter ones take little more than their cells' own XML.
        uses: Counter[bytes] = Counter()
        for name in archive.names:
            if name.startswith("xl/worksheets/"):
                uses.update(cell[1] for cell in _SHARED_TEXT_USED.finditer(archive.read(name)))
        check_unzipped_size(
            sum(lengths[int(at)] * count for at, count in uses.items() if int(at) < len(lengths))
        )


def check_sheet_sizes(archive: Archive) -> None:
    """Refuse a sheet whose far corner is filled: the reader would make room for every cell before it."""
    for name in archive.names:
        if name.startswith("xl/worksheets/") and name.endswith(".xml"):
            sheet = archive.read(name)
            if letters := set(_FILLED_BEYOND_Z.findall(sheet)):
                columns = max(
                    sum((code - 64) * 26**i for i, code in enumerate(word[::-1])) for word in letters
                )
                check_size(max(int(cell[1]) for cell in _FILLED_ROW.finditer(sheet)), columns)


def read_workbook(data: bytes, options: FileOptions) -> Table:
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    names = [sheet.name for sheet in book.sheets_metadata if sheet.visible == SheetVisibleEnum.Visible]
    wanted = [pick_sheet(book.sheet_names, options.sheet)] if options.sheet else names or book.sheet_names
    sheets = {name: book.get_sheet_by_name(name) for name in wanted}
    scores = {
        name: max(
            (heading_score(list(map(cell_text, row))) for row in sheet.to_python(nrows=TOP_ROWS)), default=-1
        )
        for name, sheet in sheets.items()
    }
    chosen = max(sheets, key=lambda name: (scores[name], sheets[name].height))
    check_size(sheets[chosen].height - TOP_ROWS, sheets[chosen].width)
    rows = sheets[chosen].to_python(skip_empty_area=False)
    table = table_of_grid(grid_of_rows(rows), options)
    table.sheets = tuple(names)
    table.details.insert(0, f"workbook, sheet '{chosen}'")
    if alike := [name for name in sheets if name != chosen and scores[name] == scores[chosen] > 0]:
        table.unread.append(
            f"Only the sheet '{chosen}' was read; there seem to be data in {listed(alike)} too. Choose the "
            "sheet you mean, or put all rows on one."
        )
    return table
