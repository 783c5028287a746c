"""Packed files that are damaged, or that unpack to more than they state."""

import io
import struct
import tracemalloc
import zipfile
import zlib
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter

from aed_core.errors import InputError
from aed_core.inputs.formats.upload import Upload
from aed_core.inputs.osm import unpacking
from aed_core.inputs.osm.extract import read_extract
from aed_core.storage.study_file import read_archive

FALSE_SIZE = Path(__file__).parents[2] / "cases/files/false_size_bzip2.zip"
METHODS = [zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA]
ROWS = b"lat,lon\n1.3,103.8\n"
MB = 2**20


def zipped(files, method, **stated):
    """`stated` replaces what the zip's directory says of its last file."""
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", method) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
        for key, value in stated.items():
            setattr(archive.infolist()[-1], key, value)
    return packed.getvalue()


def peak_of_refusal(read, content):
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="damaged"):
            read(content)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def test_gigabytes_behind_a_false_size_are_never_unpacked(table):
    assert peak_of_refusal(table, FALSE_SIZE.read_bytes()) < 5 * MB


@pytest.mark.parametrize("method", METHODS[1:])
def test_no_member_unpacks_past_its_stated_size(table, method):
    zeros = bytes(12 * MB)
    for name in ("a.csv", "a.shp", "xl/workbook.xml"):
        assert peak_of_refusal(table, zipped({name: zeros}, method, file_size=1000)) < 5 * MB
    study = io.BytesIO(zipped({"manifest.json": zeros}, method, file_size=1000))
    assert peak_of_refusal(lambda file: read_archive(file, "city"), study) < 5 * MB


def test_a_workbook_is_read_only_as_far_as_it_was_counted(table):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["lat", "lon"])
    book.active.append([1.5, 103.5])
    book.save(saved)
    with zipfile.ZipFile(saved) as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    name = "xl/worksheets/sheet1.xml"
    sheet = files.pop(name)
    longer = sheet + b" " * MB
    packed = zipped(files | {name: longer}, zipfile.ZIP_BZIP2, file_size=len(sheet), CRC=zlib.crc32(sheet))
    assert table(packed).cells.to_numpy().tolist() == [["1.5", "103.5"]]


@pytest.mark.parametrize("method", METHODS)
def test_each_method_is_read_and_its_damage_named(table, method):
    packed = zipped({"a.csv": ROWS}, method)
    assert table(packed).cells.to_numpy().tolist() == [["1.3", "103.8"]]
    overwritten = packed[:40] + b"\xff" * 12 + packed[52:]
    for damaged in (packed[:-30], overwritten, zipped({"a.csv": ROWS}, method, file_size=999)):
        with pytest.raises(InputError, match="damaged archive"):
            table(damaged)


def test_a_workbooks_shared_text_counts_for_each_cell(table, monkeypatch):
    saved = io.BytesIO()
    with xlsxwriter.Workbook(saved) as book:
        book.add_worksheet().write_column(0, 0, ["name", *["x" * 30_000] * 40])
    assert len(table(saved.getvalue()).cells) == 40
    monkeypatch.setattr("aed_core.inputs.formats.upload.MAX_UNZIPPED_BYTES", MB)
    with pytest.raises(InputError, match="unpacks to more"):
        table(saved.getvalue())


def test_an_unknown_method_is_not_called_damage(table):
    with pytest.raises(InputError, match="method that cannot be read"):
        table(zipped({"a.csv": ROWS}, zipfile.ZIP_STORED, compress_type=9))


def test_the_blocks_of_a_pbf_are_counted(monkeypatch):
    def block(kind, blob):
        header = b"\n%c%s\x18%c" % (len(kind), kind, len(blob))
        return struct.pack(">I", len(header)) + header + blob

    start = block(b"OSMHeader", b"\n\0")
    megabyte = block(b"OSMData", b"\x10\x80\x80\x40\x1a\1x")
    monkeypatch.setattr(unpacking, "_MAX_UNPACKED_MB", 2)
    with pytest.raises(InputError, match="more than 2 MB"):
        read_extract(Upload("a.osm.pbf", start + megabyte * 3))
    with pytest.raises(InputError, match="damaged"):
        read_extract(Upload("a.osm.pbf", start + megabyte[:-1]))
