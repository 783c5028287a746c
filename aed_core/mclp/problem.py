"""A caller's arguments, checked and turned into an instance, and the way back to a `Solution`."""

from __future__ import annotations

import hashlib
import math
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from aed_core.errors import InputError
from aed_core.mclp.coverage import check_pairs
from aed_core.mclp.instance import Floats, Instance, Ints
from aed_core.mclp.solution import EFFORTS, Solution, Status

# Sums of the same weights in another order differ by far less than this share.
ROUNDING = 1e-10
_SMALLEST_STEP = 1e-9  # of the largest weight
_WHOLE_TOLERANCE = 1e-13  # how far a ratio may lie from a whole number and still count as one


@dataclass(frozen=True, eq=False)
class Tally:
    """Turns values and bounds, which inside the solver leave out the fixed sites, into a `Solution`."""

    fixed: Ints
    fixed_gains: Floats
    reachable: float  # by sites other than the fixed ones
    step: float  # every plan's value is a multiple of this; 0 if there is no such number

    @property
    def base(self) -> float:
        return float(self.fixed_gains.sum())

    def rounded_down(self, bound: float) -> float:
        """The highest value that a plan can have, given that none exceeds `bound`."""
        bound = min(bound, self.reachable)
        if self.step == 0:
            return bound
        return min(bound, self.step * math.floor(bound / self.step * (1 + ROUNDING) + 1e-6))

    def proves(self, value: float, bound: float) -> bool:
        return self.rounded_down(bound) <= value * (1 + ROUNDING)

    def solution(self, sites: Ints, gains: Floats, bound: float, unproven: Status = "feasible") -> Solution:
        value = float(gains.sum())
        proven = self.proves(value, bound)
        objective = self.base + value
        ceiling = objective if self.proves(value, self.reachable) else self.base + self.reachable
        return Solution(
            sites=np.concatenate([self.fixed, sites]),
            gains=np.concatenate([self.fixed_gains, gains]),
            objective=objective,
            bound=objective if proven else self.base + self.rounded_down(bound),
            ceiling=ceiling,
            status="optimal" if proven else unproven,
        )


@dataclass(frozen=True, eq=False)
class Problem:
    instance: Instance  # demand that is out of reach, or that a fixed site covers, weighs 0 here
    existing: Ints  # in the caller's order
    tally: Tally

    @cached_property
    def digest(self) -> bytes:
        """What the cache keys on. It follows the content, so a caller may change its arrays between solves."""
        content = hashlib.sha256()
        for array in (*self.instance, self.existing, self.tally.fixed, self.tally.fixed_gains):
            content.update(len(array).to_bytes(8))
            content.update(np.ascontiguousarray(array).data)
        return content.digest()

    def keeping_existing(self) -> Problem:
        """The problem with every existing site fixed."""
        if not len(self.existing):
            return self
        all_new = self.instance._replace(existing=np.zeros(self.instance.n_sites, bool))
        return _fixing(all_new, self.existing, self.existing[:0])


def read_problem(coverage: Any, weights: ArrayLike, fixed: ArrayLike, existing: ArrayLike = ()) -> Problem:
    """A site that is both fixed and existing counts as fixed."""
    matrix = _pattern(coverage)
    n_sites, n_points = matrix.shape
    pinned, movable = _rows(fixed, n_sites, "fixed"), _rows(existing, n_sites, "existing")
    movable = movable[~np.isin(movable, pinned)]
    is_existing = np.zeros(n_sites, bool)
    is_existing[movable] = True
    points = np.require(matrix.indices, np.int32, ["C", "W"]).view(np.uint32)
    whole = Instance(matrix.indptr.astype(np.uint32), points, _weights(weights, n_points), is_existing)
    return _fixing(whole, pinned, movable)


def _fixing(whole: Instance, fixed: Ints, existing: Ints) -> Problem:
    left = whole.uncovered(fixed) * (whole.point_sums(np.arange(whole.n_sites)) > 0)
    tally = Tally(fixed, whole.marginal_gains(fixed), float(left.sum()), _step(left))
    return Problem(whole._replace(weights=left), existing, tally)


def read_effort(given: str) -> str:
    if given not in EFFORTS:
        raise InputError(f"The effort {given!r} is not known. Choose one of: {', '.join(EFFORTS)}.")
    return given


def read_amount(given: Any, name: str) -> float:
    if not isinstance(given, Real) or not 0 <= float(given) < math.inf:
        raise InputError(f"The {name} is {given}. Give a number of 0 or more.")
    return float(given)


def read_count(given: Any, name: str) -> int:
    if not read_amount(given, name).is_integer():
        raise InputError(f"The {name} is {given}. Give a whole number of 0 or more.")
    return int(given)


def _pattern(coverage: Any) -> sparse.csr_array:
    """Sorted rows with no repeat and no stored zero; the caller's own arrays if they are so already."""
    try:
        matrix = sparse.csr_array(coverage if sparse.issparse(coverage) else np.asarray(coverage))
    except (TypeError, ValueError) as error:
        raise InputError("The coverage must be a matrix of numbers, sites by demand points.") from error
    if matrix.ndim != 2:
        raise InputError("The coverage must be a matrix, with a row per site and a column per demand point.")
    check_pairs(matrix.nnz)
    lowest = matrix.data.min(initial=1)
    if not lowest >= 0:
        raise InputError("The coverage has negative or missing entries. Use 1 for in reach and 0 for not.")
    if lowest == 0 or not matrix.has_canonical_format:
        matrix = sparse.csr_array((matrix.data != 0, matrix.indices, matrix.indptr), matrix.shape, copy=True)
        matrix.sum_duplicates()
        matrix.eliminate_zeros()
    return matrix


def _weights(given: ArrayLike, n_points: int) -> Floats:
    try:
        weights = np.array(given, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError("The weights must be numbers, one for each demand point.") from error
    if weights.shape != (n_points,):
        raise InputError(
            f"The weights have shape {weights.shape}, but the coverage has {n_points:,} demand points. "
            "Give one weight for each column."
        )
    bad = np.flatnonzero(~np.isfinite(weights) | (weights < 0))
    if len(bad):
        raise InputError(
            f"Demand point {bad[0]} has the weight {weights[bad[0]]}. Weights cannot be negative, NaN or "
            "infinite: give each point a number of 0 or more."
        )
    return weights


def _rows(given: Any, n_sites: int, name: str) -> Ints:
    """Row numbers in the order given, each once."""
    rows = np.ravel(sorted(given) if isinstance(given, set | frozenset) else given)
    if rows.size and (rows.dtype.kind not in "iu" or rows.min() < 0 or rows.max() >= n_sites):
        raise InputError(
            f"The {name} sites must be rows of the coverage matrix: whole numbers from 0 to {n_sites - 1:,}."
        )
    return rows[np.sort(np.unique(rows, return_index=True)[1])].astype(np.int64)


def _step(weights: Floats) -> float:
    """A number of which every weight is a multiple: the smallest weight, or 1. Otherwise 0."""
    positive = weights[weights > 0]
    for step in (float(positive.min()), 1.0) if len(positive) else ():
        if step > positive.max() * _SMALLEST_STEP:
            multiples = positive / step
            if (np.abs(multiples - np.rint(multiples)) <= _WHOLE_TOLERANCE * multiples).all():
                return step
    return 0.0
