from dataclasses import replace

from aed_core.planning.candidates import candidates_for
from aed_core.planning.renumbering import renumbered, rows_of
from aed_core.study import with_tables, xy
from tests.towns import grid_streets, street_town


def test_choices_follow_their_places_and_only_those_that_have_gone_are_dropped():
    old = street_town()
    new = with_tables(old, buildings=old.buildings.iloc[2:], existing=old.existing.iloc[::-1])
    choices = {"pinned": (1, 7, 405), "out_of_service": (0,), "agreed_moves": ((1, 7), (2, 1)), "aeds": 9}
    kept, lost = renumbered(choices, rows_of(old), rows_of(new))
    assert (xy(candidates_for(new))[list(kept["pinned"])] == xy(candidates_for(old))[[7, 405]]).all()
    assert (kept["out_of_service"], kept["agreed_moves"]) == ((11,), ((10, 5),))
    assert lost == {"pin": 1, "agreed move": 1}
    assert rows_of(new).numbering != rows_of(old).numbering == rows_of(replace(old, arrests=None)).numbering


def test_a_corner_lasts_only_as_long_as_the_streets():
    old = street_town()
    for new, pinned in (
        (replace(old, arrests=None), (7, 405)),
        (with_tables(old, streets=grid_streets(5)), (7,)),
    ):
        assert renumbered({"pinned": (7, 405)}, rows_of(old), rows_of(new))[0] == {"pinned": pinned}
