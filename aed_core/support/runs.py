"""Arrays in which each item has been repeated into a run of entries: a line's pieces, or a building's floors."""

import numpy as np
from numpy.typing import NDArray


def runs_of(sizes: NDArray[np.int64]) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Each entry's item, and its place in that item's run. Sizes of 2, 0, 3 give 0 0 2 2 2 and 0 1 0 1 2."""
    item = np.repeat(np.arange(len(sizes)), sizes)
    run_starts = np.cumsum(sizes) - sizes
    return item, np.arange(len(item)) - run_starts[item]
