"""Feed the parsers that we wrote with spoilt input, in a child process under a cap on memory and time.

A fault is anything but a result or an InputError. A case follows from its parser's name and its seed alone, so
`python -m benchmarks.fuzz csv --seed 17 --cases 1` repeats one. The caps need Linux.
"""

import argparse
import io
import json
import logging
import multiprocessing
import re
import resource
import signal
import sys
import time
import traceback
import warnings
import zipfile
from collections.abc import Callable, Iterator
from functools import cache
from multiprocessing.connection import Connection
from pathlib import Path
from random import Random
from typing import Any

import pandas as pd

from aed_core.access.hours import read_hours
from aed_core.addresses.search import find_address, find_street
from aed_core.errors import InputError
from aed_core.inputs.assembly.draft import draft_study
from aed_core.inputs.formats import read_table
from aed_core.inputs.formats.upload import Upload
from aed_core.inputs.options import FileOptions
from aed_core.inputs.osm.extract import read_extract
from aed_core.options import link_text
from aed_core.scenario import OPTIONS, Scenario
from aed_core.storage.study_file import read_archive
from aed_core.study import Study
from aed_core.study_parts import PARTS, Part
from aed_core.support.paths import DATA_DIR

CASE_SECONDS = 3  # of processor time, so that a busy machine finds no false faults
CASE_MEGABYTES = 2_000  # of address space, beyond what the libraries take on loading
_TESTS = Path(__file__).parents[1] / "tests"
_NUMBERS = (
    "0",
    "-1",
    "1e999",
    "-1e308",
    "nan",
    "1e-320",
    "9" * 19,
    "9" * 400,
    "9" * 5_000,
    "²",
    "٣",
    "½",
    "",
)
_PIECES = (
    *_NUMBERS,
    *"\"',;|\t\n\r\0 ()[]{}<>&#/\\-:.%*+?\ufeff\u202e\u0301İß市",
    *(
        "null",
        "true",
        "NaN",
        "Infinity",
        "[]",
        "{}",
        "<!--",
        "&#0;",
        "POINT(",
        "// ",
        "```",
        '\\"',
        "1 ",
        "a ",
        ", 1",
        " St",
        "POINT EMPTY",
        "0000-00-00",
    ),
)
_VALUES: tuple[Any, ...] = (
    None,
    True,
    -1,
    0,
    1e308,
    float("inf"),
    float("nan"),
    10**30,
    "",
    "x",
    [],
    [[]],
    [1],
    {},
    {"a": 1},
)
_ADDRESSES = (
    "12 Alder St Apt 4B, Springfield, IL 62701-1234",
    "Blk 123A Ang Mo Kio Ave 3 #04-56 Singapore 560123",
    "Flat 2, 12-14 Rose Court (rear), Leeds LS1 4AP",
    "100 block of N Main St & 5th Avenue",
    "Hauptstraße 12 1/2, 10115 Berlin",
    "3 bis rue de l'Église",
)
_HOURS = (
    "Mo-Fr 08:00-12:00,13:00-17:30; Sa 09:00-13:00; PH off",
    'Apr-Oct Mo-Su sunrise-sunset; Dec 24-Jan 02 off || "by appointment"',
    "2024 week 01-53/2 Su[-1] +2 days 10:00-26:00; easter -2 days off",
    "2020-2030/2 Jan 31+Mo (sunrise+01:00)-(dusk-00:30); 10:00-16:00/01:30; 18:00+",
    "Mon - Fri 8.30am to 6pm, Sat 9-12 & 1-5, Sunday closed",
    "L a V 7h a 22h",
    "平日 8:30～17:15",
    "24/7",
)
_LINK_VALUES = ("1", "0.5", "true", "2019-2022", "[1.3,103.8]", '"school"', '["a",1]', "[0,1],[100,0.5]")


def spoilt(text: str, random: Random) -> str:
    """A few small changes. Some repeat a piece thousands of times, which shows up slow patterns."""
    for _ in range(random.choice((1, 1, 2, 4))):
        start = 0 if random.random() < 0.1 else random.randrange(len(text) + 1)
        end = start + random.choice((0, 1, 1, 3, 10, 60))
        piece = random.choice(_PIECES)
        match random.randrange(7):
            case 0:
                piece = ""
            case 1:
                piece = text[start:end][:12] * random.choice((2, 30, 20_000))
            case 2:
                piece = piece[:10] * random.choice((2, 30, 50_000))
            case 3:
                piece = text[random.randrange(len(text) + 1) :][: random.randrange(80)]
            case 4 | 5 if numbers := list(re.finditer(r"\d+(\.\d+)?", text)):
                (start, end), piece = random.choice(numbers).span(), random.choice(_NUMBERS)
        text = text[:start] + piece + text[end:]
    return text


def spoilt_bytes(data: bytes, random: Random) -> bytes:
    changed = bytearray(data)
    for _ in range(random.choice((1, 2, 8))):
        # Zips and Parquet keep their directories at the end.
        at = random.randrange(random.choice((0, max(len(data) - 600, 0))), len(data))
        changed[at] = random.choice((0, 255, random.randrange(256)))
    return bytes(changed)


def _spoilt_value(value: Any, random: Random) -> Any:
    if isinstance(value, dict) and value and random.random() < 0.9:
        key = random.choice(list(value))
        return value | {key: _spoilt_value(value[key], random)}
    if isinstance(value, list) and value and random.random() < 0.7:
        return [_spoilt_value(value[0], random), *value[1:]]
    return random.choice(_VALUES)


def _spoilt_table(table: pd.DataFrame, random: Random) -> pd.DataFrame:
    column = random.choice(list(table))
    match random.randrange(5):
        case 0:
            return table.head(random.randrange(2))
        case 1:
            return table.drop(columns=column)
        case 2:
            return table.set_axis([7] * len(table))
        case 3 if "geometry" in table:
            return table.assign(geometry=[spoilt_bytes(blob, random) for blob in table["geometry"]])
    return table.assign(**{column: [random.choice(_VALUES[:7] + _VALUES[8:10])] * len(table)})


@cache
def _templates() -> dict[Part, str]:
    paths = {part: DATA_DIR / "templates" / f"{part}.csv" for part in PARTS}
    return {part: path.read_text("utf-8") for part, path in paths.items() if path.exists()}


def _study_of(part: Part, data: bytes, base: Study | None = None) -> Study | None:
    table = read_table(Upload("file", data), FileOptions(part=part))
    return draft_study({part: table}, base=base).study


@cache
def _town() -> Study:
    study = _study_of("buildings", (_TESTS / "cases/addresses/town_buildings.csv").read_bytes())
    assert study is not None
    return study


@cache
def _template_study() -> Study | None:
    paths = {part: next((DATA_DIR / "templates").glob(f"{part}.*")) for part in ("buildings", "zones")}
    return draft_study({part: read_table(paths[part]) for part in PARTS if part in paths}).study


def _csv(random: Random) -> None:
    part, text = random.choice(list(_templates().items()))
    data = spoilt(text.replace(",", random.choice(",,;\t")), random).encode()
    _study_of(part, spoilt_bytes(data, random) if random.random() < 0.1 else data, _template_study())


def _text(random: Random) -> None:
    """Only as far as a table, which is a hundred times as quick as a study."""
    path = random.choice(_text_files())
    read_table(Upload("file", spoilt(path.read_text("utf-8", "replace"), random).encode()))


@cache
def _text_files() -> list[Path]:
    paths = sorted((_TESTS / "cases").glob("*.*"))
    return [path for path in paths if path.suffix != ".gpkg" and path.stat().st_size < 5_000]


def _zip(random: Random) -> None:
    packed = io.BytesIO()
    method = random.choice((zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA))
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr(zipfile.ZipInfo("é.csv"), _templates()["buildings"], method)
    read_table(Upload("file", spoilt_bytes(packed.getvalue(), random)))


def _osm(random: Random) -> None:
    path = random.choice(sorted((_TESTS / "cases/osm").glob("*.osm")))
    text = path.read_text("utf-8")
    if random.random() < 0.7:  # Changes within the values get past the XML parser.
        for value in sorted(random.sample(range(1, text.count('"'), 2), 3)):
            pieces = text.split('"')
            pieces[value] = re.sub(r'["<&\0]', "", spoilt(pieces[value], random))
            text = '"'.join(pieces)
    else:
        text = spoilt(text, random)
    data = text.encode()
    draft_study({}, extract=read_extract(Upload("file", data)))


def _addresses(random: Random) -> None:
    text = spoilt(random.choice((*_ADDRESSES, *_town().buildings["address"].head(3))), random)
    find_address(_town(), text)
    find_street(_town(), text)


def _hours(random: Random) -> None:
    read_hours(spoilt(random.choice(_HOURS), random))


def _studies(random: Random) -> None:
    path = random.choice(sorted(_TESTS.glob("stored/v[123]/studies/*.aedstudy")))
    packed = io.BytesIO()
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(packed, "w") as new:
        chosen = random.choice(("manifest.json", random.choice(old.namelist())))
        for name in old.namelist():
            content = old.read(name)
            if name == chosen and random.random() < 0.25:
                content = spoilt_bytes(content, random)
            elif name == chosen == "manifest.json":
                content = json.dumps(_spoilt_value(json.loads(content), random)).encode()
            elif name == chosen:
                content = _spoilt_table(pd.read_parquet(io.BytesIO(content)), random).to_parquet()
            new.writestr(zipfile.ZipInfo(name), content)
    data = packed.getvalue()
    data = spoilt_bytes(data, random) if random.random() < 0.1 else data
    read_archive(io.BytesIO(data), "town", real_arrests=random.random() < 0.7)


def _links(random: Random) -> None:
    option = random.choice(list(OPTIONS.values()))
    text = random.choice((link_text(option.default), *_LINK_VALUES))
    value = option.from_link(spoilt(text, random) if random.random() < 0.8 else text)
    Scenario(**{option.name: value})
    link_text(value).encode()


PARSERS: dict[str, Callable[[Random], None]] = {
    "osm": _osm,
    "csv": _csv,
    "text": _text,
    "zip": _zip,
    "addresses": _addresses,
    "hours": _hours,
    "studies": _studies,
    "links": _links,
}


def fault_of(parser: str, seed: int) -> str:
    """The kind and place of what went wrong in one case, or "" if nothing did."""
    try:
        with warnings.catch_warnings(action="ignore"):
            PARSERS[parser](Random(f"{parser} {seed}"))
    except InputError as error:
        # A reader's last resort is an InputError too, but owns up to a fault.
        if error.__cause__ and (
            "AED Planner failed" in str(error) or isinstance(error.__cause__, MemoryError)
        ):
            return _described(error.__cause__)
    except KeyboardInterrupt:
        raise
    except BaseException as error:  # A panic in a Rust library is no Exception.
        return _described(error)
    return ""


def _described(error: BaseException) -> str:
    ours = [frame for frame in traceback.extract_tb(error.__traceback__) if "aed_core" in frame.filename]
    places = (f"{Path(frame.filename).name}:{frame.lineno}" for frame in ours[-3:])
    return f"{type(error).__name__} at {' > '.join(places)}"


class _TooSlow(BaseException):
    """Not an Exception, so that no parser catches it."""


def _too_slow(*_: object) -> None:
    raise _TooSlow


def _child(parser: str, seeds: range, seconds: float, parent: Connection) -> None:
    mapped = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_AS, (mapped + CASE_MEGABYTES * 2**20, resource.RLIM_INFINITY))
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    logging.disable()  # Faults are reported by their kind instead.
    signal.signal(signal.SIGVTALRM, _too_slow)
    # Built outside any case, where its time would count and a refusal would pass for the parser's answer.
    if build_study := {"addresses": _town, "csv": _template_study}.get(parser):
        build_study()
    for seed in seeds:
        if time.process_time() > seconds:
            return
        # The first timer shows where Python is stuck. The second ends a library that never returns to it.
        signal.setitimer(signal.ITIMER_VIRTUAL, CASE_SECONDS)
        signal.setitimer(signal.ITIMER_PROF, 2 * CASE_SECONDS)
        parent.send((seed, fault_of(parser, seed)))


def outcomes(parser: str, seeds: range, seconds: float) -> Iterator[tuple[int, str]]:
    """Each seed with its fault, until `seconds` of processor time are spent. A child that dies is replaced."""
    context = multiprocessing.get_context("fork")
    deadline = _childrens_seconds() + seconds
    while seeds and (left := deadline - _childrens_seconds()) > 0:
        receiver, sender = context.Pipe(duplex=False)
        child = context.Process(target=_child, args=(parser, seeds, left, sender))
        child.start()
        sender.close()
        try:
            while True:
                yield receiver.recv()
                seeds = seeds[1:]
        except EOFError:
            child.join()
        if not child.exitcode or not seeds:
            return
        yield seeds[0], f"the process ended with code {child.exitcode}"
        seeds = seeds[1:]


def _childrens_seconds() -> float:
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    return used.ru_utime + used.ru_stime


def main() -> int:
    command = argparse.ArgumentParser(prog="python -m benchmarks.fuzz", description=__doc__)
    command.add_argument("parsers", nargs="*", metavar="PARSER", help=f"any of: {', '.join(PARSERS)}")
    command.add_argument("--seconds", type=float, default=20, help="of processor time, for each parser")
    command.add_argument("--seed", type=int, default=0, help="of the first case")
    command.add_argument("--cases", type=int, default=10**9, help="at most, for each parser")
    given = command.parse_args()
    if unknown := set(given.parsers) - set(PARSERS):
        command.error(f"there is no parser called {unknown.pop()}")
    failed = False
    for parser in given.parsers or PARSERS:
        seeds_by_fault: dict[str, list[int]] = {}
        for seed, fault in outcomes(parser, range(given.seed, given.seed + given.cases), given.seconds):
            seeds_by_fault.setdefault(fault, []).append(seed)
        print(f"{parser}: {sum(map(len, seeds_by_fault.values())):,} cases", flush=True)
        seeds_by_fault.pop("", None)
        for fault, seeds in seeds_by_fault.items():
            print(f"  {fault} ({len(seeds)}, with seeds {', '.join(map(str, seeds[:3]))})", flush=True)
            failed = True
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
