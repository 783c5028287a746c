"""An extract as GDAL needs it: unpacked, in order, and under a fixed name in a folder of its own.

The file passes through in pieces, so that a whole region never has to fit in memory.
"""

import bz2
import gzip
import io
import re
import shutil
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from itertools import accumulate
from pathlib import Path
from tempfile import TemporaryDirectory, TemporaryFile
from typing import IO

from aed_core.errors import InputError
from aed_core.inputs.formats.upload import Upload
from aed_core.inputs.osm.pbf_blocks import unpacked_sizes

MB = 1024 * 1024
# A region may be this large when only a town is taken from it. All of a smaller extract can be held in memory.
MAX_REGION_MB, MAX_PBF_MB, MAX_XML_MB = 1024, 60, 200
# XML packs to about a fifteenth of its size.
_MAX_UNPACKED_REGION_MB, _MAX_UNPACKED_MB = 16 * MAX_REGION_MB, 500
CHOOSE_A_TOWN = (
    "Take one town from it on the command line (aed import NAME --osm FILE --town TOWN), or fetch the town by its "
    "name on the Data page."
)
DAMAGED = "It is damaged or cut off. Download it again."
_INCOMPLETE = "It is incomplete: the download or its query stopped early. Download it again."
_PIECE_BYTES, _START_BYTES = 4 * MB, 4000
_XML_START = re.compile(rb"(?:\xef\xbb\xbf)?\s*(?:<\?xml[^>]*>\s*)?(?:<!--(?:[^-]|-[^-])*-->\s*)*<osm[\s>]")
_BEFORE_ELEMENT = re.compile(rb"(?=<(?:node|way|relation)\s)")
_DELETED = re.compile(rb"[^>]*\saction=.delete")  # as JOSM saves them
_QUERY_FAILED = re.compile(rb"<remark>\s*runtime error")


def is_osm(data: bytes) -> bool:
    try:
        start = _unpacked(io.BytesIO(data)).read(_START_BYTES)
    except (OSError, EOFError, zlib.error):
        return False
    return _is_pbf(start) or bool(_XML_START.match(start))


@contextmanager
def prepared_copy(source: Upload | Path, clipped: bool) -> Iterator[Path]:
    """GDAL sees only this copy, whose start none of its other readers claims. `clipped` allows a whole region."""
    try:
        file = io.BytesIO(source.data) if isinstance(source, Upload) else source.open("rb")
    except OSError as error:
        raise InputError(f"It cannot be opened: {error.strerror or error}. Check the path.") from error
    with file, TemporaryDirectory() as folder:
        try:
            path = _write_copy(file, Path(folder), clipped)
        except (OSError, EOFError, zlib.error) as error:
            if getattr(error, "errno", None):  # the disk's fault; gzip and bz2 give no number
                raise InputError(
                    f"It cannot be copied to a temporary folder: {error}. Free some space."
                ) from error
            raise InputError(DAMAGED) from error
        yield path


def _write_copy(file: IO[bytes], folder: Path, clipped: bool) -> Path:
    size = file.seek(0, io.SEEK_END)
    content = _unpacked(file)
    start = content.read(_START_BYTES)
    content.seek(0)
    if not (_is_pbf(start) or _XML_START.match(start)):
        raise InputError("It is not an OpenStreetMap extract. Use an .osm.pbf, .osm or .osm.bz2 file.")
    most_mb = MAX_REGION_MB if clipped else MAX_PBF_MB if _is_pbf(start) else MAX_XML_MB
    _require_at_most(size, most_mb, clipped)
    path = folder / ("extract.osm.pbf" if _is_pbf(start) else "extract.osm")
    most_unpacked_mb = _MAX_UNPACKED_REGION_MB if clipped else _MAX_UNPACKED_MB
    with path.open("w+b") as copy:
        if _is_pbf(start):
            copy.writelines(_pieces(content, most_mb, clipped))
            copy.seek(0)
            for unpacked_bytes in accumulate(unpacked_sizes(copy)):
                _require_at_most(unpacked_bytes, most_unpacked_mb, clipped)
        else:
            copy.write(_xml_head(start))
            _write_in_order(_pieces(content, most_unpacked_mb, clipped), copy)
    return path


def _unpacked(file: IO[bytes]) -> IO[bytes] | gzip.GzipFile | bz2.BZ2File:
    file.seek(0)
    magic = file.read(3)
    file.seek(0)
    if magic.startswith(b"\x1f\x8b"):
        return gzip.GzipFile(fileobj=file)
    return bz2.BZ2File(file) if magic == b"BZh" else file


def _is_pbf(start: bytes) -> bool:
    return start[:2] == b"\0\0" and start[4:15] == b"\n\tOSMHeader"


def _require_at_most(size: int, most_mb: int, clipped: bool) -> None:
    if size > most_mb * MB:
        remedy = "Download the extract of a smaller region." if clipped else CHOOSE_A_TOWN
        limit = f"{most_mb // 1024} GB" if most_mb >= 1024 else f"{most_mb} MB"
        raise InputError(f"It holds more than {limit}, which is more than a town. {remedy}")


def _pieces(content: IO[bytes] | io.BufferedIOBase, most_mb: int, clipped: bool) -> Iterator[bytes]:
    while piece := content.read(_PIECE_BYTES):
        _require_at_most(content.tell(), most_mb, clipped)
        yield piece


def _xml_head(start: bytes) -> bytes:
    """The padding keeps the user's own text out of the bytes by which GDAL chooses a reader."""
    declared = re.match(rb"<\?xml[^>]*encoding=.([\w-]{1,20})", start)
    head = b'<?xml version="1.0" encoding="%s"?>\n' % (declared[1] if declared else b"UTF-8")
    return head + b'<osm version="0.6">' + b" " * 20_000


def _write_in_order(pieces: Iterator[bytes], copy: IO[bytes]) -> None:
    """GDAL needs nodes before the ways that use them, and Overpass often writes them after."""
    with ExitStack() as stack:
        ways, relations = (stack.enter_context(TemporaryFile()) for _ in range(2))
        files = {b"<nod": copy, b"<way": ways, b"<rel": relations}
        for element in _elements(pieces):
            if element[:4] in files and not _DELETED.match(element):
                files[element[:4]].write(element)
        for later in (ways, relations):
            later.seek(0)
            shutil.copyfileobj(later, copy)
    copy.write(b"</osm>\n")


def _elements(pieces: Iterator[bytes]) -> Iterator[bytes]:
    """The file's head, and then each node, way and relation with all that follows it up to the next."""
    rest = b""
    for piece in pieces:
        text = rest + piece
        if _QUERY_FAILED.search(text):
            raise InputError(_INCOMPLETE)
        *whole, rest = _BEFORE_ELEMENT.split(text)
        if len(rest) > _PIECE_BYTES:  # longer than any element
            raise InputError(DAMAGED)
        yield from whole
    last, end, _ = rest.rpartition(b"</osm>")
    if not end:
        raise InputError(_INCOMPLETE)
    yield last
