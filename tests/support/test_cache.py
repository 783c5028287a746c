import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from types import SimpleNamespace

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from scipy import sparse

from aed_core.support.cache import Cache, cached, size_in_bytes

MB = 1_000_000


def test_the_budget_drops_what_was_used_longest_ago():
    cache, computed = Cache(int(2.5 * MB)), []
    for key in "abacab":
        cache.get(key, lambda key=key: computed.append(key) or bytes(MB))
        assert cache.used_bytes <= cache.budget_bytes
    assert computed == list("abcb")


def test_a_result_beyond_the_budget_stays_beside_small_ones_until_another_comes():
    cache, computed = Cache(MB), []
    for key, size in [("small", 1), ("huge", 5 * MB), ("small", 1), ("huge", 5 * MB), ("other", 5 * MB)] * 2:
        cache.get(key, lambda key=key, size=size: computed.append(key) or bytes(size))
    assert computed[:5] == ["small", "huge", "other", "small", "huge"]


def test_studies_are_known_by_digest_and_functions_do_not_mix():
    computed = []
    first, second = cached(lambda study: computed.append(1)), cached(lambda study: computed.append(2))
    for function in (first, second, first):
        function(SimpleNamespace(digest="same"))
    assert computed == [1, 2]


def test_many_askers_share_one_computation():
    computed, together = [], threading.Barrier(6)
    compute = cached(lambda: computed.append(threading.Event().wait(0.05)))
    with ThreadPoolExecutor(6) as pool:
        list(pool.map(lambda _: (together.wait(), compute()), range(6)))
    assert len(computed) == 1


def test_a_slow_result_does_not_hold_up_another_of_the_same_function():
    both_computing = threading.Barrier(2, timeout=60)  # breaks if either has to wait for the other
    compute = cached(lambda visitor: both_computing.wait())
    with ThreadPoolExecutor(2) as pool:
        assert sorted(pool.map(compute, "ab")) == [0, 1]


def test_a_failure_is_not_kept():
    cache = Cache(MB)
    with pytest.raises(ZeroDivisionError):
        cache.get("key", lambda: 1 / 0)
    assert cache.get("key", lambda: 7) == 7


@dataclass
class Holder:
    first: object
    second: object = None


NUMBERS = np.arange(MB // 8, dtype=float)


@pytest.mark.parametrize(
    "value",
    [
        NUMBERS,
        Holder(NUMBERS, NUMBERS),
        {"key": [(NUMBERS,)]},
        pd.DataFrame({"a": NUMBERS[::2], "b": NUMBERS[::2]}),
        pd.Series(["x" * 1_000] * 1_000, dtype="str"),
        [bytes(1_000) for _ in range(1_000)],
        sparse.eye_array(MB // 16, format="csr"),
        gpd.GeoDataFrame(geometry=[shapely.linestrings(np.ones((625, 2))) for _ in range(100)]),
    ],
)
def test_a_megabyte_is_measured_as_about_that(value):
    assert size_in_bytes(value) == pytest.approx(MB, rel=0.1)
