"""Shares of held-out arrests, and differences between two such shares, with their 95% intervals."""

import numpy as np
from numpy.typing import NDArray

from aed_core.figures import Estimate

_Z95 = 1.959963984540054


def share_estimate(chances: NDArray[np.float64]) -> Estimate | None:
    """The mean with Wilson's interval, which errs on the wide side when chances lie between 0 and 1."""
    return wilson_interval(float(np.mean(chances)), len(chances)) if len(chances) else None


def wilson_interval(share: float, count: int) -> Estimate:
    pull = _Z95**2 / count
    middle = (share + pull / 2) / (1 + pull)
    margin = float(np.sqrt(pull * share * (1 - share) + pull**2 / 4) / (1 + pull))
    return Estimate(share, max(min(middle - margin, share), 0.0), min(max(middle + margin, share), 1.0))


def paired_estimate(first: NDArray[np.float64], second: NDArray[np.float64]) -> Estimate | None:
    """First minus second on the same arrests.

    One made-up win for each side (Bonett and Price's adjustment) keeps the interval honest when the two
    differ on only a few arrests.
    """
    if not len(first):
        return None
    differences = np.asarray(first, dtype=float) - second
    padded = np.append(differences, [1.0, -1.0])
    middle, margin = float(padded.mean()), _Z95 * float(padded.std() / np.sqrt(len(padded)))
    return Estimate(float(differences.mean()), max(middle - margin, -1.0), min(middle + margin, 1.0))
