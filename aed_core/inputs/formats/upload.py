"""A file held in memory, and the limits on its size. Readers see only these bytes, never a path."""

import bz2
import gzip
import io
import re
import zipfile
from dataclasses import dataclass
from pathlib import Path

from aed_core.errors import InputError
from aed_core.inputs.values.words import squash
from aed_core.support.archives import Archive, damage_as_bad_zip
from aed_core.support.wording import listed

MAX_FILE_BYTES = 200 * 1024 * 1024
MAX_UNZIPPED_BYTES = 500 * 1024 * 1024
MAX_ZIP_MEMBERS = 2_000
SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_GZIP, _BZIP2 = re.compile(rb"\x1f\x8b\x08"), re.compile(rb"BZh[1-9]1AY&SY")
_CHUNK_BYTES = 1024 * 1024
_FOLDER_PARTS = (*SHAPEFILE_PARTS, ".gdbtable", ".gdbtablx")


@dataclass(frozen=True)
class Upload:
    name: str
    data: bytes


def check_file_size(size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(
            "It is larger than 200 MB. Remove unused columns, or keep only the area you plan for."
        )


def check_unzipped_size(size: int) -> None:
    if size > MAX_UNZIPPED_BYTES:
        raise InputError("It unpacks to more than 500 MB. Keep only the columns and the area that you need.")


def load_upload(path: Path) -> Upload:
    """Read a file that the user named. A .shp comes with its companions, and a folder with its layer's files."""
    try:
        if path.is_dir():
            members = [file for file in path.iterdir() if file.suffix.lower() in _FOLDER_PARTS]
            if not members:
                raise InputError("That is a folder with no shapefile or geodatabase in it. Name a file.")
        elif path.suffix.lower() == ".shp" and path.exists():
            siblings = (file for file in path.parent.iterdir() if file.stem == path.stem)
            members = [file for file in siblings if file.suffix.lower() in SHAPEFILE_PARTS]
        else:
            check_file_size(path.stat().st_size)
            with path.open("rb") as file:
                return Upload(path.name, file.read(MAX_FILE_BYTES + 1))
        check_file_size(sum(member.stat().st_size for member in members))
        bundle = io.BytesIO()
        with zipfile.ZipFile(bundle, "w") as archive:
            for member in members:
                archive.writestr(member.name, member.read_bytes())
        return Upload(path.name, bundle.getvalue())
    except OSError as error:
        raise InputError(f"It cannot be opened: {error.strerror or error}. Check the path.") from error


def open_zip(data: bytes) -> Archive:
    """Open a zip within the limits."""
    archive = Archive(io.BytesIO(data))
    members = archive.members
    check_unzipped_size(archive.stated_bytes)
    if len(members) > MAX_ZIP_MEMBERS:
        raise InputError(f"The zip holds more than {MAX_ZIP_MEMBERS:,} files. Zip only the one you need.")
    if any(member.flag_bits & 1 for member in members):
        raise InputError("The zip is protected by a password. Unzip it and use the file inside.")
    return archive


def is_compressed(data: bytes) -> bool:
    return bool(_GZIP.match(data) or _BZIP2.match(data))


def decompress(data: bytes) -> bytes:
    """The contents of a .gz or .bz2 file. Neither states its size truly, so unpacking stops at the limit."""
    unpacked = io.BytesIO()
    packed = gzip.open if _GZIP.match(data) else bz2.open
    with damage_as_bad_zip(), packed(io.BytesIO(data)) as file:
        while unpacked.tell() <= MAX_UNZIPPED_BYTES and (chunk := file.read(_CHUNK_BYTES)):
            unpacked.write(chunk)
    check_unzipped_size(unpacked.tell())
    return unpacked.getvalue()


def pick_sheet(names: list[str], wanted: str) -> str:
    """The sheet, layer or zipped file that the user named, or else the first."""
    matches = [name for name in names if name == wanted] or [
        name for name in names if not wanted or squash(name) == squash(wanted)
    ]
    if not matches:
        raise InputError(f"It has no sheet or layer '{wanted}'. Choose one of {listed(names, 20)}.")
    return matches[0]
