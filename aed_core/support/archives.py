"""Zips whose members are counted as they unpack, so that none can give more than the size that it states.

Python's own reader unpacks first and cuts to size afterwards, and 4 kB of bzip2 can unpack to gigabytes.
"""

import bz2
import copy
import io
import lzma
import struct
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

_PIECE_BYTES = 1024 * 1024
_SMALLEST_LZMA_DICTIONARY = 4096
_DAMAGE = (
    zlib.error,
    lzma.LZMAError,
    struct.error,
    EOFError,
    OSError,
    ValueError,
    OverflowError,
    RuntimeError,
)


class UnknownPacking(zipfile.BadZipFile):
    """The zip may be sound, but is packed in a way that is not read."""


@contextmanager
def damage_as_bad_zip() -> Iterator[None]:
    """Each way of packing has errors of its own."""
    try:
        yield
    except _DAMAGE as error:
        raise zipfile.BadZipFile("it cannot be unpacked") from error


class Archive:
    """A zip to read. Hold `stated_bytes` to a limit first. Any damage raises BadZipFile."""

    def __init__(self, source: Path | IO[bytes]) -> None:
        with damage_as_bad_zip():
            self._zip = zipfile.ZipFile(source)
        self.members = self._zip.infolist()
        self.names = list(dict.fromkeys(self._zip.namelist()))
        self.stated_bytes = sum(member.file_size for member in self.members)

    def __enter__(self) -> "Archive":
        return self

    def __exit__(self, *_: object) -> None:
        self._zip.close()

    def read(self, name: str) -> bytes:
        content = io.BytesIO()
        content.writelines(self._pieces(name))
        return content.getvalue()

    def start_of(self, name: str, size: int) -> bytes:
        with damage_as_bad_zip(), self._open(self._zip.getinfo(name)) as file:
            return file.read(size)

    def unpacked(self) -> bytes:
        """A copy with nothing packed, for a library that would otherwise unpack it without counting."""
        plain = io.BytesIO()
        with zipfile.ZipFile(plain, "w") as target:
            for name in filter(None, self.names):
                with target.open(name, "w") as file:
                    file.writelines(self._pieces(name))
        return plain.getvalue()

    def _pieces(self, name: str) -> Iterator[bytes]:
        member = self._zip.getinfo(name)
        left, checksum = member.file_size, 0
        with damage_as_bad_zip(), self._open(member) as file:
            while left and (piece := file.read(min(left, _PIECE_BYTES))):
                left, checksum = left - len(piece), zlib.crc32(piece, checksum)
                yield piece
        if left or checksum != member.CRC:
            raise zipfile.BadZipFile("a member is not what the zip states")

    @contextmanager
    def _open(self, member: zipfile.ZipInfo) -> Iterator[IO[bytes] | io.BufferedIOBase]:
        """A stream that unpacks no more than it is asked for."""
        method = member.compress_type
        if method in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            with self._zip.open(member) as file:
                yield file
        elif method in (zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA):
            as_packed = copy.copy(member)
            as_packed.compress_type, as_packed.file_size = zipfile.ZIP_STORED, member.compress_size
            del as_packed.CRC  # which is that of the unpacked bytes
            with self._zip.open(as_packed) as file:
                yield bz2.BZ2File(file) if method == zipfile.ZIP_BZIP2 else _lzma_file(file, member.file_size)
        else:
            raise UnknownPacking(f"method {method}")


def _lzma_file(packed: IO[bytes], size: int) -> io.BufferedIOBase:
    """In a zip, LZMA follows a header of its own. No dictionary needs to be larger than the file."""
    settings, dictionary = struct.unpack("<4xBI", packed.read(9))
    method = {
        "id": lzma.FILTER_LZMA1,
        "lc": settings % 9,
        "lp": settings // 9 % 5,
        "pb": settings // 45,
        "dict_size": max(min(dictionary, size), _SMALLEST_LZMA_DICTIONARY),
    }
    return lzma.LZMAFile(packed, format=lzma.FORMAT_RAW, filters=[method])
