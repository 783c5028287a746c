"""What the packed blocks of an .osm.pbf file unpack to. GDAL gives each only the room that it states."""

from collections.abc import Iterator
from typing import IO

_BLOB_SIZE, _UNPACKED_SIZE = 3, 2  # the numbers of fields, in a block's header and in its blob
_NUMBER, _BYTES = 0, 2  # the kinds of field that these have
_MOST_HEADER_BYTES, _MOST_BLOB_BYTES = 64 * 1024, 64 * 1024 * 1024


def unpacked_sizes(file: IO[bytes]) -> Iterator[int]:
    """Raises EOFError at a block that cannot be measured."""
    while start := file.read(4):
        header = _exactly(file, int.from_bytes(start, "big"), _MOST_HEADER_BYTES)
        blob = _exactly(file, _number_in(header, _BLOB_SIZE), _MOST_BLOB_BYTES)
        yield max(len(blob), _number_in(blob, _UNPACKED_SIZE))


def _exactly(file: IO[bytes], size: int, most: int) -> bytes:
    if not 0 < size <= most or len(content := file.read(size)) < size:
        raise EOFError("a block of the wrong size")
    return content


def _number_in(message: bytes, wanted: int) -> int:
    """A field of a Protocol Buffers message, or 0. A field that came twice could be read in two ways."""
    fields: dict[int, int] = {}
    at = 0
    while at < len(message):
        key, at = _varint(message, at)
        field, kind = divmod(key, 8)
        if field in fields or kind not in (_NUMBER, _BYTES):
            raise EOFError("a field that no block has")
        fields[field], at = _varint(message, at)
        if kind == _BYTES:
            at += fields[field]
    return fields.get(wanted, 0)


def _varint(message: bytes, at: int) -> tuple[int, int]:
    value = 0
    for count, byte in enumerate(message[at : at + 10]):
        value |= (byte & 0x7F) << 7 * count
        if byte < 0x80:
            return value, at + count + 1
    raise EOFError("a number without an end")
