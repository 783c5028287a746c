import json
import shutil
import subprocess

import numpy as np
import pytest
from streamlit.runtime.memory_media_file_storage import _calculate_file_id

from aed_core.ui.map.packing import inline_url, lines, pack, world
from tests.driving import ROOT

DECODE = """
import { loadedTable, loadTables } from "./aed_core/ui/browser/tables.js";
const addresses = process.argv.slice(1);
await loadTables(addresses);
console.log(JSON.stringify(loadedTable(addresses), (_, value) => ArrayBuffer.isView(value) ? [...value] : value));
"""


def decoded(*tables):
    """What the browser's own decoder makes of these tables."""
    if shutil.which("node") is None:
        pytest.skip("Node.js is not on PATH")
    command = ["node", "--input-type=module", "--eval", DECODE, *map(inline_url, tables)]
    return json.loads(subprocess.run(command, cwd=ROOT, check=True, capture_output=True).stdout)


def test_places_are_counted_from_the_worlds_north_west_corner():
    found = world(np.array([[0, 0], [-90, 66.51326044311186], [181, 0]]))
    assert (found["x"] / 2**30).round(6).tolist() == [0.5, 0.25, 1.002778]
    assert (found["y"] / 2**30).round(6).tolist() == [0.5, 0.25, 0.5]


def test_columns_of_any_length_come_back_as_they_went():
    table = decoded(pack(["é"], side=np.uint8([1, 2, 255]), weight=[0.5]), pack(step=[2**31 - 1, -1]))
    assert table == {"text": ["é"], "side": [1, 2, 255], "weight": [0.5], "step": [2**31 - 1, -1]}


def test_columns_that_are_stored_as_differences_come_back_whole():
    assert decoded(pack(as_differences=["x"], x=[2**30, 0, 7], y=[1, 1, 1])) == {
        "x": [2**30, 0, 7],
        "y": [1, 1, 1],
    }


def test_each_line_gets_its_own_box():
    table = decoded(pack(**lines(np.array([[0, 0], [-90, 0], [0, 0], [45, 0], [90, 0]]), [2, 3])))
    assert [edge / 2**30 for edge in table["boxes"]] == [0.25, 0.5, 0.5, 0.5, 0.5, 0.5, 0.75, 0.5]


def test_two_large_tables_that_differ_in_one_row_get_two_addresses():
    """Streamlit names a large file by samples of it."""
    steps = np.random.default_rng(0).integers(2**30, size=1_000_000)
    first = pack(step=steps)
    steps[200_000] += 1
    assert _calculate_file_id(first, "") != _calculate_file_id(pack(step=steps), "")
