"""Choosing among the layers of a file: the one whose shapes fit the part that it is read as."""

import re
from collections.abc import Mapping

from aed_core.errors import InputError
from aed_core.inputs.formats.table import Table
from aed_core.inputs.formats.upload import pick_sheet
from aed_core.inputs.options import FileOptions

Layers = Mapping[str, int | None]  # each layer's dimension; None where it has no shapes, or they are unknown
POINT, LINE, POLYGON = 0, 1, 2  # a shape's dimension, as shapely.get_dimensions gives it
_WANTED: dict[str, tuple[int | None, ...]] = {
    "zones": (POLYGON, None),
    "streets": (LINE, None),
    "population": (None, POLYGON),
}
_ANY_PLACES = (POINT, POLYGON, None)
_KINDS = {"point": POINT, "polygon|surface": POLYGON, "line|curve|circular": LINE}


def dimension_of(kind: str | None) -> int | None:
    """From the name of a kind of shape, such as "MultiPolygon Z"."""
    return next((size for words, size in _KINDS.items() if re.search(words, (kind or "").lower())), None)


def best_layers(layers: Layers, part: str) -> list[str]:
    for wanted in _WANTED.get(part, _ANY_PLACES):
        if fitting := [name for name, dimension in layers.items() if dimension == wanted]:
            return fitting
    return list(layers)


def pick_layer(layers: Layers, options: FileOptions) -> str:
    if not layers:
        raise InputError(
            "It has no stored layer; views and links to other files are not read. Export the layer itself."
        )
    return pick_sheet(list(layers) if options.sheet else best_layers(layers, options.part), options.sheet)


def note_layer(table: Table, kind: str, layer: str, layers: Layers, options: FileOptions) -> Table:
    """Say which layer was read, and warn if another would have fitted as well."""
    table.sheets = tuple(layers)
    table.details.append(f"{kind}, layer '{layer}'")
    if not options.sheet and len(best_layers(layers, options.part)) > 1:
        table.unread.append(
            f"The file has {len(layers)} layers and only '{layer}' was read. Choose the one you mean."
        )
    return table
