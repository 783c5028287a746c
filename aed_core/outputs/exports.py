"""A plan's sites as files for spreadsheets, GIS and Google Earth."""

from __future__ import annotations

import csv
import html
import io
import json
import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import xlsxwriter

from aed_core.errors import InputError
from aed_core.planning.site_visits import SITES_SHEET


class Format(NamedTuple):
    label: str
    mime: str


FORMATS = {
    "csv": Format("CSV", "text/csv"),
    "xlsx": Format("Excel", "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"),
    "geojson": Format("GeoJSON", "application/geo+json"),
    "kml": Format("KML (Google Earth)", "application/vnd.google-earth.kml+xml"),
}

_MAP_LINK = "https://www.openstreetmap.org/?mlat={latitude:.6f}&mlon={longitude:.6f}&zoom=18"

Cell = str | int | float | bool | None

# Characters that XML forbids or UTF-8 cannot encode, and other control codes except tab and line ends.
_UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_FORMULA = re.compile(r"[\t\r\n]|\s*[=+\-@＝＋－＠]")
# Where Excel splits on semicolons, it starts a new cell inside our quotes.
_FORMULA_AFTER_BREAK = re.compile(r'([;\r\n])(?=[ "]*[=+\-@])')


def export_sites(
    table: pd.DataFrame,
    suffix: str,
    about: Mapping[str, str],
    to_fill_in: Mapping[str, Sequence[str]] | None = None,
    more_sheets: Mapping[str, pd.DataFrame] | None = None,
) -> bytes:
    """Every column of `table` in the format of `suffix`, with `about` wherever the format has room.

    A workbook also gets `more_sheets`, and an empty column with a drop-down for each entry of `to_fill_in`,
    followed by a link to each site on a map.
    """
    kind = suffix.lower().removeprefix(".")
    if kind not in FORMATS:
        endings = ", ".join(f".{ending}" for ending in FORMATS)
        raise InputError(f"Sites cannot be saved as “{suffix}”. End the file's name with one of {endings}.")
    if kind == "csv":
        return spreadsheet_safe_csv(table)
    writers: dict[str, Callable[..., bytes]] = {
        "xlsx": partial(_xlsx, to_fill_in=to_fill_in or {}, more_sheets=more_sheets or {}),
        "geojson": _geojson,
        "kml": _kml,
    }
    return writers[kind](*_cells(table), {_text(topic): _text(text) for topic, text in about.items()})


def spreadsheet_safe_csv(frame: pd.DataFrame) -> bytes:
    """UTF-8 with the mark that Excel needs. Text is quoted, with an apostrophe before a would-be formula."""
    header, rows = _cells(frame)
    out = io.StringIO(newline="")
    csv.writer(out).writerow(map(_defused, header))
    csv.writer(out, quoting=csv.QUOTE_NONNUMERIC).writerows(map(_defused, row) for row in rows)
    return out.getvalue().encode("utf-8-sig")


def _defused(cell: Cell) -> Cell:
    if not isinstance(cell, str):
        return cell
    text = _FORMULA_AFTER_BREAK.sub(r"\1'", cell)
    return f"'{text}" if _FORMULA.match(cell) else text


def _cells(table: pd.DataFrame) -> tuple[list[str], list[list[Cell]]]:
    rows = table.itertuples(index=False, name=None)
    return [_text(name) for name in table.columns], [[_cell(value) for value in row] for row in rows]


def _cell(value: Any) -> Cell:
    if isinstance(value, np.number | np.bool_):
        value = value.item()
    if isinstance(value, int | float):
        return value if math.isfinite(value) else None
    return None if value is None or value is pd.NA or value is pd.NaT else _text(value)


def _text(value: object) -> str:
    return _UNPRINTABLE.sub(" ", str(value))


def _xlsx(
    header: list[str],
    rows: list[list[Cell]],
    about: dict[str, str],
    to_fill_in: Mapping[str, Sequence[str]],
    more_sheets: Mapping[str, pd.DataFrame],
) -> bytes:
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True, "valign": "top"})
        sheet = _add_sheet(book, SITES_SHEET, header, rows)
        for column, (name, choices) in enumerate(to_fill_in.items(), start=len(header)):
            _write_text(sheet, 0, column, name, book.add_format({"bold": True, "bg_color": "#fff1dc"}))
            sheet.set_column(column, column, 14)
            sheet.data_validation(
                1, column, max(len(rows), 1), column, {"validate": "list", "source": list(choices)}
            )
        columns = len(header) + len(to_fill_in)
        if to_fill_in:  # whoever fills it in must find the sites
            _write_text(sheet, 0, columns, "map", bold)
            _write_map_links(sheet, columns, header, rows)
            columns += 1
        if header:
            sheet.autofilter(0, 0, len(rows), columns - 1)

        notes = book.add_worksheet("About")
        wrapped = book.add_format({"text_wrap": True, "valign": "top"})
        notes.set_column(0, 0, 24)
        notes.set_column(1, 1, 100)
        for row, (topic, text) in enumerate(about.items()):
            _write_text(notes, row, 0, topic, bold)
            _write_text(notes, row, 1, text, wrapped)
        for name, table in more_sheets.items():
            _add_sheet(book, name, *_cells(table))
    return out.getvalue()


def _write_map_links(sheet: Any, column: int, header: list[str], rows: list[list[Cell]]) -> None:
    latitude, longitude = header.index("latitude"), header.index("longitude")
    sheet.set_column(column, column, 24)
    for row, cells in enumerate(rows, start=1):
        if isinstance(cells[latitude], int | float) and isinstance(cells[longitude], int | float):
            link = _MAP_LINK.format(latitude=cells[latitude], longitude=cells[longitude])
            sheet.write_url(row, column, link, string="Open in OpenStreetMap")


def _add_sheet(book: Any, title: str, header: list[str], rows: list[list[Cell]]) -> Any:
    sheet, bold = book.add_worksheet(title), book.add_format({"bold": True})
    as_text = book.add_format({"num_format": "@"})  # so that editing a postcode keeps its zero
    for column, name in enumerate(header):
        _write_text(sheet, 0, column, name, bold)
        width = len(name) + 4
        for row, cells in enumerate(rows, start=1):
            cell = cells[column]
            if isinstance(cell, str):
                _write_text(sheet, row, column, cell, as_text)
                width = max(width, len(cell) + 2)
            else:
                sheet.write(row, column, cell)
        sheet.set_column(column, column, min(max(width, 12), 50))
    sheet.freeze_panes(1, 0)
    return sheet


def _write_text(sheet: Any, row: int, column: int, text: str, style: Any) -> None:
    # XlsxWriter copies a string that is wrapped in <r> tags into the file as XML, unescaped.
    sheet.write_string(row, column, " " + text if text.startswith("<r>") else text, style)


def _geojson(header: list[str], rows: list[list[Cell]], about: dict[str, str]) -> bytes:
    sites = (dict(zip(header, row, strict=True)) for row in rows)
    features = [
        {
            "type": "Feature",
            "geometry": {"type": "Point", "coordinates": [site["longitude"], site["latitude"]]},
            "properties": site,
        }
        for site in sites
    ]
    collection = {"type": "FeatureCollection", "about": about, "features": features}
    return json.dumps(collection, ensure_ascii=False, allow_nan=False).encode("utf-8")


def _kml(header: list[str], rows: list[list[Cell]], about: dict[str, str]) -> bytes:
    root = ElementTree.Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = _child(root, "Document")
    _child(document, "name", "AED sites")
    _child(document, "description", _balloon(about.items()))
    for row in rows:
        site = {name: cell for name, cell in zip(header, row, strict=True) if cell not in (None, "")}
        placemark = _child(document, "Placemark")
        title = ". ".join(str(site[name]) for name in ("rank", "address") if name in site)
        _child(placemark, "name", _without_tags(title))
        _child(placemark, "description", _balloon(site.items()))
        columns = _child(placemark, "ExtendedData")
        for name, cell in site.items():
            _child(_child(columns, "Data", name=_without_tags(name)), "value", _without_tags(str(cell)))
        _child(_child(placemark, "Point"), "coordinates", f"{site['longitude']:.7f},{site['latitude']:.7f}")
    ElementTree.indent(root)
    return ElementTree.tostring(root, encoding="utf-8", xml_declaration=True)


def _child(
    parent: ElementTree.Element, tag: str, text: str | None = None, **attributes: str
) -> ElementTree.Element:
    element = ElementTree.SubElement(parent, tag, attributes)
    element.text = text
    return element


def _balloon(facts: Iterable[tuple[str, Cell]]) -> str:
    """A description is HTML inside XML, so its text is escaped once for each."""
    return "<br>".join(f"<b>{html.escape(name)}</b>: {html.escape(str(value))}" for name, value in facts)


def _without_tags(text: str) -> str:
    """Some viewers show names and data as HTML and others as text; these brackets are harmless in both."""
    return text.replace("<", "‹").replace(">", "›")
