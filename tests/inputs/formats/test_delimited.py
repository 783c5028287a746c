import csv
import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from aed_core.inputs.formats import read_table
from aed_core.inputs.formats.upload import Upload

HEADER = ["id", "name", "address", "hours"]
# Every reader trims cells and writes line ends as \n, so the cells here start out that way.
CELLS = st.lists(st.sampled_from([*'"",,;|\t\n\n a1é漢\\\'', ', "', '"\n', "x,y,z,w\n"]), max_size=8).map(
    lambda pieces: "".join(pieces).strip()
)


@settings(max_examples=150, deadline=None, derandomize=True, database=None)
@given(
    rows=st.lists(st.lists(CELLS, min_size=3, max_size=3), min_size=1, max_size=6),
    separator=st.sampled_from(",;|\t"),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    line_end=st.sampled_from(["\n", "\r\n"]),
)
def test_whatever_csv_writer_writes_reads_back_unchanged(rows, separator, quoting, line_end):
    rows = [[str(number), *cells] for number, cells in enumerate(rows)]
    file = io.StringIO()
    csv.writer(file, delimiter=separator, quoting=quoting, lineterminator=line_end).writerows([HEADER, *rows])
    found = read_table(Upload("a.csv", file.getvalue().encode()))
    assert (found.names, found.cells.to_numpy().tolist(), found.overlong_rows) == (HEADER, rows, [])


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ('"Café', "Café"),
        ('"', ""),
        (' "Hall, east" ', "Hall, east"),
        ('"The "Old" Hall, east"', 'The "Old" Hall, east'),
        ('"Big" Hall', "Big Hall"),
        ('5" pipe', '5" pipe'),
    ],
)
def test_a_broken_cell_is_mended_and_the_sound_ones_around_it_are_not_touched(table, written, meant):
    sound = '"A, ""b""\nc,d,e",1,"24/7"\n'
    found = table(f'name,id,hours\n{sound}{written},2,"Mo, Tu"\n{sound}')
    around = ['A, "b"\nc,d,e', "1", "24/7"]
    assert found.cells.to_numpy().tolist() == [around, [meant, "2", "Mo, Tu"], around]
