from itertools import pairwise

from hypothesis import given
from hypothesis import strategies as draw

from aed_core.outputs.scale import stops, ticks
from aed_core.scenario import MAX_AEDS


@given(draw.integers(0, MAX_AEDS), draw.integers(0, MAX_AEDS), draw.sampled_from([1, 5]))
def test_the_stops_run_from_the_pins_to_at_least_what_is_asked(pins, more, finest):
    most = min(pins + more, MAX_AEDS)
    found = stops(pins, most, finest)
    assert found[0] == pins and most - finest < found[-1] <= MAX_AEDS and len(found) < 400
    assert all(after - before >= finest for before, after in pairwise(found))
    assert {pins, found[-1]} <= set(ticks(pins, found[-1]))


def test_a_town_gets_a_short_scale_and_a_country_a_long_one():
    assert stops(0, 12) == list(range(16))
    assert stops(0, 3_412)[-3:] == [3_900, 3_950, 4_000]
    assert ticks(0, 4_000) == [0, 50, 200, 500, 1_000, 2_000, 4_000]
