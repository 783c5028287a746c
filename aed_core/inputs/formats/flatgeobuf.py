"""How deeply a FlatGeobuf's shapes are nested, which has to be known before GDAL reads them."""

import struct
from functools import partial

from aed_core.support.nesting import MAX_NESTING, check_levels

_MAGIC_BYTES, _INDEX_NODE_BYTES, _USUAL_NODE_SIZE = 8, 40, 16
_LEVEL_BYTES = 8  # a part needs at least a pointer to it, and one to its own parts
# The positions of fields in the format's tables: the header, a feature and a shape.
_FEATURE_COUNT, _NODE_SIZE, _SHAPE, _PARTS = 8, 9, 0, 7
_OFFSET, _SIGNED, _SHORT, _LONG = (struct.Struct(f"<{kind}").unpack_from for kind in "IiHQ")


def check_nesting(data: bytes) -> None:
    try:
        at = _first_feature(data)
        while at + 4 <= len(data):
            (size,) = _OFFSET(data, at)
            at += 4 + size
            if size > _LEVEL_BYTES * MAX_NESTING:
                feature = data[at - size : at]
                if shape := _field(feature, _target(feature, 0), _SHAPE):
                    check_levels([_target(feature, shape)], partial(_parts, feature))
    except struct.error as error:
        raise EOFError("a pointer leads out of the file") from error


def _first_feature(data: bytes) -> int:
    """Features follow the header and the index, which is a tree with a leaf for each of them."""
    header = _target(data, _MAGIC_BYTES + 4)
    level = _LONG(data, at)[0] if (at := _field(data, header, _FEATURE_COUNT)) else 0
    node_size = _SHORT(data, at)[0] if (at := _field(data, header, _NODE_SIZE)) else _USUAL_NODE_SIZE
    nodes = level if node_size else 0
    while nodes:
        level = -(-level // max(node_size, 2))
        nodes += level
        if level == 1:
            break
    return int(_MAGIC_BYTES + 4 + _OFFSET(data, _MAGIC_BYTES)[0] + nodes * _INDEX_NODE_BYTES)


def _parts(feature: bytes, shapes: list[int]) -> list[int]:
    parts: list[int] = []
    for shape in shapes:
        if at := _field(feature, shape, _PARTS):
            listed = _target(feature, at)
            parts += (_target(feature, listed + 4 * (1 + n)) for n in range(_OFFSET(feature, listed)[0]))
        if len(parts) * _LEVEL_BYTES > len(feature):
            raise EOFError("more parts than there is room for")
    return parts


def _target(data: bytes, pointer: int) -> int:
    return int(pointer + _OFFSET(data, pointer)[0])


def _field(data: bytes, table: int, position: int) -> int:
    """Where a field of a FlatBuffers table lies, or 0 if it is absent."""
    layout, entry = table - _SIGNED(data, table)[0], 4 + 2 * position
    offset = _SHORT(data, layout + entry)[0] if entry < _SHORT(data, layout)[0] else 0
    return int(offset and table + offset)
