"""What fuzzing has found, and a few seeded cases for each parser. `python -m benchmarks.fuzz` runs more."""

import subprocess
import sys
from pathlib import Path

import pytest

from aed_core.errors import InputError
from aed_core.inputs.formats.upload import Upload
from aed_core.inputs.osm import missing_homes
from aed_core.inputs.osm.extract import read_extract
from aed_core.scenario import OPTIONS

ROOT = Path(__file__).parents[2]
SQUARE = (ROOT / "tests/cases/osm/wide_square.osm").read_bytes()
HUGE = "9" * 400
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="the fuzzer's caps need Linux")


@on_linux
def test_seeded_cases_give_a_result_or_a_message():
    run = subprocess.run(
        [sys.executable, "-m", "benchmarks.fuzz", "--cases", "5"],
        cwd=ROOT,
        capture_output=True,
        text=True,
    )
    assert run.returncode == 0, run.stdout + run.stderr
    assert run.stdout.count(": 5 cases") == 8


@pytest.mark.parametrize(
    ("start", "message"),
    [
        ("// " * 60, "no rows"),
        ("// \n" * 60, None),
        ("```" + "a" * 1_000_000, "no rows"),
        ('{"a":"' + '\\"' * 500_000, "cut off"),
    ],
    ids=["comments on a line", "lines of comments", "an open fence", "an open text"],
)
def test_repeats_that_once_took_hours_are_passed_once(table, start, message):
    if message is None:
        assert len(table(start + "x").cells)
    else:
        with pytest.raises(InputError, match=message):
            table(start + "x")


@pytest.mark.parametrize(
    "content",
    [
        f'[{{"a":{"9" * 5000}}}]',
        *(
            f'{{"type":"Topology","arcs":[[[0,0],[1,{y}]]],"objects":{{"a":{{"type":"LineString","arcs":[{arc}]}}}}}}'
            for y, arc in [(1, 7), (1, 0.5), (HUGE, 0), ('"x"', 0)]
        ),
    ],
    ids=range(5),
)
def test_a_wrong_value_in_json_is_the_files_fault(table, content):
    with pytest.raises(InputError, match="too large or of the wrong kind"):
        table(content)


@pytest.mark.parametrize(
    ("row", "document"),
    [
        ('{"geometry":{"type":"Point","coordinates":[%s,1]}}', '{"features":[%s,%s]}'),
        ('{"lon":%s,"lat":1}', '{"elements":[%s,%s]}'),
    ],
)
def test_a_huge_coordinate_spoils_only_its_row(table, row, document):
    good, bad = table(document % (row % 2, row % HUGE)).shapes
    assert (good.x, bad) == (2, None)


def test_no_homes_are_assumed_on_the_way_to_a_misplaced_node():
    misplaced = SQUARE.replace(b'id="1" lat="50.0000000"', b'id="1" lat="0"')
    assert len(read_extract(Upload("a.osm", misplaced)).tables["buildings"].cells) == 1


def test_the_length_of_streets_is_limited(monkeypatch):
    monkeypatch.setattr(missing_homes, "MAX_ROWS", 25)
    with pytest.raises(InputError, match="more than 1 km of residential streets"):
        read_extract(Upload("a.osm", SQUARE))


@pytest.mark.parametrize("text", ["1,,", "9" * 5000, "[" * 5000], ids=range(3))
def test_a_spoilt_link_names_its_setting(text):
    with pytest.raises(InputError, match="'out_of_service' has the wrong form"):
        OPTIONS["out_of_service"].from_link(text)
