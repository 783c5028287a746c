import math

import pytest

from aed_core.access.reach import DEFAULT_FADE, Reach
from aed_core.errors import InputError


def test_lists_from_json_give_an_equal_hashable_reach():
    assert {Reach([[100, 1]])} == {Reach(((100.0, 1.0),))}
    assert Reach(DEFAULT_FADE).radius == 200


def test_drops_skip_level_steps():
    assert Reach(((50, 1), (80, 1), (120, 0.25))).drops == ((80, 0.75), (120, 0.25))


@pytest.mark.parametrize(
    ("rings", "message"),
    [
        ((), "0 steps"),
        ([(10 * n, 1) for n in range(1, 8)], "7 steps"),
        (((0, 1),), "0 m"),
        (((501, 1),), "501 m"),
        (((math.nan, 1),), "distance"),
        (((100, 0),), "0%"),
        (((100, 1.2),), "120%"),
        (((100, math.nan),), "chance"),
        (((100, 1), (100, 0.5)), "once"),
        (((50, 0.5), (100, 0.6)), "cannot rise"),
        (((100, None),), "two numbers"),
        ((100, 1), "two numbers"),
        (None, "two numbers"),
    ],
)
def test_bad_rings_are_refused(rings, message):
    with pytest.raises(InputError, match=message):
        Reach(rings)


def test_bad_hours_options_are_refused():
    with pytest.raises(InputError, match="always, office, closed"):
        Reach(DEFAULT_FADE, True, "sometimes")
    with pytest.raises(InputError, match="on or off"):
        Reach(DEFAULT_FADE, "no")
