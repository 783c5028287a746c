"""Tables for the browser, as plain columns of numbers. browser/tables.js reads them."""

import base64
import gzip
import json
from collections.abc import Sequence
from typing import Any

import numpy as np

from aed_core.outputs.ground import Array, mercator
from aed_core.ui.streamlit_internals import serve_bytes

_WORLD = 2**30
_INLINE_BYTES = 4_000
_LONGEST_TEXT = 160


def world(lonlat: Array) -> dict[str, Any]:
    """The columns `x` and `y`: Web Mercator in whole steps of about 4 cm, from the north-west corner."""
    east, north = mercator(np.clip(lonlat, (-360, -85), (360, 85))).T / 360
    return {
        "x": np.round((east + 0.5) * _WORLD).astype(int),
        "y": np.round((0.5 - north) * _WORLD).astype(int),
    }


def lines(vertices: Array, counts: Sequence[int] | Any) -> dict[str, Any]:
    """The columns for lines whose vertices follow each other, `counts` in each."""
    return {**world(vertices), "starts": np.concatenate([[0], np.cumsum(counts)]).astype(int)}


def pack(text: Any = None, as_differences: Sequence[str] = (), **columns: Any) -> bytes:
    """The length of a JSON header, that header, then each column; all in multiples of four bytes.

    Compressed here, once, or the server would do it again for each visitor. The whole numbers of the columns
    `as_differences` are each stored less the one before, which halves a table whose rows lie near each other.
    """
    described, body = [], b""
    for name, values in columns.items():
        values = np.asarray(values)
        if name in as_differences:
            values = np.diff(values, prepend=0)
        kind = _column_type(values)
        described.append((name, kind, len(values)))
        body += _padded(values.astype(np.dtype(kind).newbyteorder("<")).tobytes())
    table: dict[str, Any] = {"columns": described}
    if as_differences:
        table["differences"] = as_differences
    if text is not None:
        table["text"] = [
            words if len(words) <= _LONGEST_TEXT else f"{words[:_LONGEST_TEXT]}…" for words in text
        ]
    header = _padded(json.dumps(table, separators=(",", ":"), ensure_ascii=False).encode())
    return gzip.compress(len(header).to_bytes(4, "little") + header + body, compresslevel=1, mtime=0)


def url_of(table: bytes, private: bool = False) -> str:
    """Where the browser finds a table while the visitor's page shows it. A private one is in the address itself."""
    if private or len(table) <= _INLINE_BYTES:
        return inline_url(table)
    name = table[-40:].hex()  # a gzip file ends with its checksum
    return serve_bytes(table, "application/gzip", name) or inline_url(table)


def inline_url(table: bytes) -> str:
    return f"data:;base64,{base64.b64encode(table).decode()}"


def _column_type(values: np.ndarray) -> str:
    if values.dtype.kind == "f":
        return "float32"
    return "uint8" if values.dtype == np.uint8 else "int32"


def _padded(content: bytes) -> bytes:
    return content + b" " * (-len(content) % 4)
