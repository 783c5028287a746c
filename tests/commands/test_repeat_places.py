import json

import pytest

from aed_core.cli import main
from aed_core.storage.stored_studies import load_study, save_study
from tests.repeat_town import BLOCKS, PILE, arrests_at, repeat_town
from tests.towns import at


@pytest.fixture
def listing(home, capsys):
    kinds = ["house" if block == PILE else "public building" for block in BLOCKS]
    buildings = at(BLOCKS, label=[f"Number {row}" for row in range(len(BLOCKS))], kind=kinds, dwellings=100)
    save_study(
        repeat_town(arrests_at(PILE, 10, seed=1), arrests_at(BLOCKS[3], 20, seed=2), buildings=buildings)
    )

    def run(*marks):
        assert main(["repeat-places", "town", "--json", *(f"--mark={mark}" for mark in marks)]) == 0
        return json.loads(capsys.readouterr().out)["places"]

    return run


def test_the_list_is_busiest_first_and_names_no_house(listing):
    assert [(place["number"], place["arrests"], place["nearby"]) for place in listing()] == [
        (1, 42, ["Number 3 (public building)"]),
        (2, 22, ["a house"]),
    ]


def test_marks_are_given_by_number_or_position_and_taken_back(listing):
    digest, second = load_study("town").digest, listing()[1]
    listing("1=care", f"{second['latitude']},{second['longitude']}=stand-in")
    assert [place["mark"] for place in listing()] == ["care", "stand-in"]
    assert [place["mark"] for place in listing("2=hot-spot", "1=none")] == [None, "hot-spot"]
    listing("2=none")
    assert load_study("town").digest == digest


@pytest.mark.parametrize(
    ("mark", "message"),
    [
        ("3=care", "which has 2"),
        ("1=hospital", "no known mark"),
        ("50,10=care", "No arrest"),
        ("nan,999=care", "No arrest"),
    ],
)
def test_a_bad_mark_is_refused_and_nothing_is_stored(listing, capsys, mark, message):
    assert main(["repeat-places", "town", "--mark", "1=care", "--mark", mark]) == 2
    assert message in capsys.readouterr().err and load_study("town").marks is None
