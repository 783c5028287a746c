"""Time and memory of importing one town from ever larger extracts: Monaco, among copies of itself."""

import time
import warnings
from pathlib import Path
from tempfile import TemporaryDirectory

import osmium

from benchmarks.harness import SHARED_DATA, heading, in_new_process, measuring, row

_MONACO = SHARED_DATA / "osm" / "monaco.osm.pbf"
_COPIES = (1, 10, 100)
_COPIES_IN_A_ROW = 30


def write_region(copies: int, target: Path) -> None:
    """Each copy lies whole degrees from the last, with ids of its own. Only the first has a town called Monaco."""
    with osmium.SimpleWriter(target, overwrite=True) as writer:
        for text in _as_text():
            for copy in range(copies):
                up, across = divmod(copy, _COPIES_IN_A_ROW)
                moved = text.replace(b"\0", b"%d" % (copy + 1))
                moved = moved.replace(b" x7.", b" x%d." % (7 + across)).replace(
                    b" y43.", b" y%d." % (43 - up)
                )
                if copy:
                    moved = moved.replace(b"=Monaco", b"=Copy%d" % copy)
                osmium.apply(osmium.io.FileBuffer(moved, "opl"), writer)


def _as_text() -> list[bytes]:
    """Monaco's nodes, ways and relations in osmium's text format. A zero byte starts each id."""
    numbers: dict[tuple[str, int], int] = {}

    def name(kind: str, number: int) -> str:
        return f"{kind}\0{numbers.setdefault((kind, number), len(numbers)):06d}"

    def escaped(text: str) -> str:
        return "".join(letter if letter.isalnum() else f"%{ord(letter):x}%" for letter in text)

    lines: dict[str, list[str]] = {"n": [], "w": [], "r": []}
    for item in osmium.FileProcessor(_MONACO):
        line = name(item.type_str(), item.id)
        line += " T" + ",".join(f"{escaped(key)}={escaped(value)}" for key, value in item.tags)
        if isinstance(item, osmium.osm.Node):
            line += f" x{item.lon:.7f} y{item.lat:.7f}"
        elif isinstance(item, osmium.osm.Way):
            line += " N" + ",".join(name("n", node.ref) for node in item.nodes)
        elif isinstance(item, osmium.osm.Relation):
            line += " M" + ",".join(
                f"{name(part.type, part.ref)}@{escaped(part.role)}" for part in item.members
            )
        lines[item.type_str()].append(line + "\n")
    return ["".join(sorted(some)).encode() for some in lines.values()]


def import_monaco(path: Path) -> tuple[float, float, int]:
    """Processor seconds, peak megabytes and buildings."""
    from aed_core import import_study

    with measuring() as usage, warnings.catch_warnings(action="ignore"):
        study = import_study("timed", osm=path, town="Monaco", replace=True)
    return time.process_time(), usage.peak, len(study.buildings)


def main() -> None:
    if not _MONACO.is_file():
        return
    heading(
        "Monaco from a region",
        "copies",
        "file MB",
        "buildings",
        "CPU seconds",
        "peak MB",
        "peak, over the first",
    )
    peaks = []
    with TemporaryDirectory() as folder:
        for copies in _COPIES:
            path = Path(folder, "region.osm.pbf")
            in_new_process(write_region, copies, path)
            seconds, peak, buildings = in_new_process(import_monaco, path)
            peaks.append(peak)
            growth = f"{peak / peaks[0]:.2f}"
            size = path.stat().st_size / 1e6
            row(copies, f"{size:,.1f}", f"{buildings:,}", f"{seconds:.1f}", f"{peak:,.0f}", growth)
