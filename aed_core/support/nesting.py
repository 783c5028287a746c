"""The one limit on how deeply a file's shapes may lie inside one another.

GEOS and GDAL read a shape's parts by recursion, so a deep enough shape overflows the stack and ends the whole
process. Whatever comes from a file passes through here before it reaches them.
"""

import struct
from collections.abc import Callable, Iterable
from typing import Any, Literal, TypeVar

import numpy as np
import shapely

from aed_core.errors import InputError

MAX_NESTING = 50
Node = TypeVar("Node")

_WKB_LEVEL_BYTES = 9  # a byte order, a kind and a count
_WKB_NUMBER = {0: struct.Struct(">I").unpack_from, 1: struct.Struct("<I").unpack_from}
_WKB_POINT, _WKB_POLYGON, _WKB_LINES = 1, 3, (2, 8)
_WKB_WITH_PARTS = frozenset((4, 5, 6, 7, 9, 10, 11, 12))
_HAS_Z, _HAS_M, _HAS_SRID = 1 << 31, 1 << 30, 1 << 29
_BROKEN_WKB = b"\1"
_STEP_OF_BYTE = np.array([(byte in b"([{") - (byte in b")]}") for byte in range(256)], np.int8)
_NOT_OF_JSON = bytes(set(range(256)) - set(b'[]{}"'))
_NOT_OF_WKT = bytes(set(range(256)) - set(b"()"))
_MARKS_AT_A_TIME = 1_000_000


class TooDeep(InputError):
    def __init__(self, message: str = "") -> None:
        super().__init__(
            message
            or f"Its shapes or values are nested more than {MAX_NESTING} levels deep. Split collections into "
            "single shapes (in QGIS, Multipart to singleparts) and export it again."
        )


def check_levels(top: Iterable[Node], below: Callable[[Any], Iterable[Node]]) -> None:
    """For any tree. `below` is given all the nodes of one level, and returns those of the next."""
    level = list(top)
    for _ in range(MAX_NESTING):
        if not (level := list(below(level))):
            return
    raise TooDeep


def check_shapes(values: np.ndarray) -> None:
    """For shapes that a caller has already built. Other values among them are passed over."""
    shapes = values[shapely.is_geometry(values)]
    collection = shapely.GeometryType.GEOMETRYCOLLECTION
    if len(collections := shapes[shapely.get_type_id(shapes) == collection]):
        check_levels(collections, lambda level: shapely.get_parts(_with_parts(np.array(level))))


def _with_parts(shapes: np.ndarray) -> np.ndarray:
    return np.asarray(shapes[shapely.get_type_id(shapes) >= shapely.GeometryType.MULTIPOINT])


def check_wkt(text: str) -> None:
    if text.count("(") > MAX_NESTING:
        _check_brackets(text.encode(errors="replace").translate(None, _NOT_OF_WKT))


def check_json(text: str) -> None:
    """Brackets within quotes do not count."""
    if text.count("[") + text.count("{") > MAX_NESTING:
        unescaped = text.encode(errors="replace").replace(b"\\\\", b"").replace(b'\\"', b"")
        _check_brackets(unescaped.translate(None, _NOT_OF_JSON))


def _check_brackets(marks: bytes) -> None:
    depth, in_quotes = 0, False
    for start in range(0, len(marks), _MARKS_AT_A_TIME):
        codes = np.frombuffer(marks[start : start + _MARKS_AT_A_TIME], np.uint8)
        quoted = np.logical_xor.accumulate(codes == ord('"')) ^ in_quotes
        depths = depth + np.cumsum(_STEP_OF_BYTE[codes] * ~quoted)
        if depths.max() > MAX_NESTING:
            raise TooDeep
        depth, in_quotes = depths[-1], quoted[-1]


def shapes_from_wkb(blobs: Iterable[Any], on_invalid: Literal["raise", "ignore", "fix"]) -> np.ndarray:
    """`shapely.from_wkb`, within the limit."""
    return np.asarray(shapely.from_wkb(checked_wkb(blobs), on_invalid=on_invalid))


def checked_wkb(blobs: Iterable[Any]) -> np.ndarray:
    """The blobs, with a harmless broken one in place of each whose depth cannot be told."""
    checked = np.fromiter(blobs, object)
    too_short_to_matter = _WKB_LEVEL_BYTES * MAX_NESTING
    for row, blob in enumerate(checked.tolist()):
        if isinstance(blob, bytes):
            if len(blob) > too_short_to_matter and not _follow_wkb(blob):
                checked[row] = _BROKEN_WKB
        elif blob is not None:
            checked[row] = _BROKEN_WKB
    return checked


def _follow_wkb(blob: bytes) -> bool:
    """Step over the parts as GEOS would. False if they cannot be followed to their end."""
    at, parts_left = 0, [1]  # at each level that is open
    try:
        while parts_left:
            if not parts_left[-1]:
                parts_left.pop()
                continue
            if len(parts_left) > MAX_NESTING:
                raise TooDeep
            parts_left[-1] -= 1
            number = _WKB_NUMBER[blob[at]]
            (code,) = number(blob, at + 1)
            at += 9 if code & _HAS_SRID else 5
            extras, kind = divmod(code & 0xFFFF, 1000)
            has_z, has_m = extras in (1, 3) or code & _HAS_Z > 0, extras in (2, 3) or code & _HAS_M > 0
            point_bytes = 8 * (2 + has_z + has_m)
            if kind == _WKB_POINT:
                at += point_bytes
                continue
            (count,) = number(blob, at)
            at += 4
            if kind in _WKB_LINES:
                at += count * point_bytes
            elif kind == _WKB_POLYGON:
                for _ in range(count):
                    at += 4 + number(blob, at)[0] * point_bytes
            elif kind in _WKB_WITH_PARTS:
                parts_left.append(count)
            else:
                return False
    except (LookupError, struct.error):
        return False
    return True
