import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import cdist

from aed_core import InputError, coverage_matrix
from aed_core.mclp import MAX_PAIRS


@given(seed=st.integers(0, 10**6), radius=st.sampled_from([0, 5, 25, 100, 5_000]))
def test_against_all_distances(seed, radius):
    # Whole metres, so that many pairs lie at exactly the radius.
    random = np.random.default_rng(seed)
    sites, demand = random.integers(0, 60, (40, 2)) + 3e5, random.integers(-20, 80, (70, 2)) + 3e5
    assert np.array_equal(coverage_matrix(sites, demand, radius).toarray(), cdist(sites, demand) <= radius)


def test_no_sites_or_no_demand():
    assert coverage_matrix([], [(0, 0)], 100).shape == (0, 1)
    assert coverage_matrix([(0, 0)], [], 100).shape == (1, 0)


@pytest.mark.parametrize(
    ("sites", "radius", "cause"),
    [
        ([(0, np.nan)], 1, "missing"),
        ([(0, 0, 0)], 1, "shape"),
        ([("a", "b")], 1, "numbers"),
        ([], -1, "radius"),
    ],
)
def test_bad_input_is_named(sites, radius, cause):
    with pytest.raises(InputError, match=cause):
        coverage_matrix(sites, [(0, 0)], radius)


def test_too_many_pairs_are_refused_before_they_are_stored():
    pile = np.zeros((200_000, 2))  # storing these pairs would take 160 GB
    with pytest.raises(InputError, match=f"{MAX_PAIRS:,} pairs.*Reduce the radius"):
        coverage_matrix(pile, pile, 100)
