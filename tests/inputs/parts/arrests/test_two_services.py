import pytest

HEADER = "time,lat,lon,agency,age\n"
FIRST = "2021-03-04 23:55,1.30500,103.80500,EMS,70\n"


@pytest.mark.parametrize(
    ("second", "arrests"),
    [
        ("2021-03-04 23:58,1.30500,103.80500,Fire,", 1),
        ("2021-03-04 23:55,1.30500,103.80500,Fire,70", 1),
        ("2021-03-05 00:04,1.30510,103.80505,Fire,72", 1),  # past midnight, and 12 m off
        ("2021-03-04 23:50,1.30500,103.80500,Fire,70", 1),
        ("2021-03-05 00:20,1.30500,103.80500,Fire,70", 2),
        ("2021-03-05 23:56,1.30500,103.80500,Fire,70", 2),
        ("2021-03-04 23:58,1.30600,103.80500,Fire,70", 2),
        ("2021-03-04 23:58,1.30500,103.80500,Fire,35", 2),
        ("2021-03-04 23:55,1.30500,103.80500,EMS,70", 2),  # a repeated row, which the user may drop
    ],
)
def test_one_arrest_logged_twice_counts_once_with_a_note(facts, second, arrests):
    summary = facts("arrests", HEADER + FIRST + second)
    assert summary["rows"] == arrests
    assert any("two services" in note for note in summary["warnings"]) == (arrests == 1)
