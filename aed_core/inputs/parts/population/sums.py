"""What a table's own arithmetic shows: which figures add up to which."""

from bisect import bisect_left
from collections.abc import Iterable
from functools import cache

import numpy as np
import pandas as pd

ROUGHLY = 0.03  # how far a sum may be from its total, as a share of it, when some figures are withheld
_MOST_STEPS = 20_000
_MOST_SCATTER = 0.08  # the zones' gaps in either direction, as a share of the whole
_SAME = 1e-3  # counts that differ by less are equal
_FEW_ROWS, _MANY_ROWS, _A_TERRITORY = 4, 10, 0.02
_COINCIDENCE = 0.02  # the chance of a false subtotal in a table that is still accepted


def is_roughly(value: float, expected: float) -> bool:
    return abs(value - expected) < ROUGHLY * expected


def row_sums(figures: pd.DataFrame, columns: Iterable[str]) -> pd.Series:
    return figures[list(columns)].sum(axis="columns")


def agree(parts: pd.Series, whole: pd.Series, within: float = ROUGHLY) -> bool:
    """Whether two columns count the same people, but for rounding and for zones whose parts are withheld."""
    given = (parts > 0) & whole.notna()
    gaps, size = (parts - whole)[given], whole[given].sum()
    return bool(
        size > whole.sum() / 2
        and abs(gaps.sum()) <= within * size
        and gaps.abs().sum() <= _MOST_SCATTER * size
    )


Branch = tuple[int, tuple["Branch", ...]]  # a figure's position, and its parts


def parts_of_first(sums: list[float], within: float) -> tuple[Branch, ...]:
    """The figures after the first that add up to it, where each may be followed by parts of its own."""

    @cache
    def fill(parent: int, at: int, rest: float) -> tuple[tuple[Branch, ...], int] | None:
        slack = within * sums[parent]
        if abs(rest) <= slack:
            return (), at
        if at == len(sums) or sums[at] > rest + slack or fill.cache_info().currsize > _MOST_STEPS:
            return None
        for own, after in filter(None, (fill(at, at + 1, sums[at]), ((), at + 1))):
            if later := fill(parent, after, rest - sums[at]):
                return ((at, own), *later[0]), later[1]
        return None

    found = fill(0, 1, sums[0])
    return found[0] if found else ()


def subtotal_rows(counts: np.ndarray) -> np.ndarray:
    """Which rows are the sum of the rows just below or just above them, or of all the others."""
    found = max(_sums_of_rows_below(counts), _sums_of_rows_below(counts[::-1])[::-1], key=np.sum)
    rest = np.where(found, 0, counts[:, 0])
    others = np.count_nonzero(rest) - 1
    # A nation's own row may leave out a territory that is listed under it.
    slack = _A_TERRITORY * rest.max() if others >= _MANY_ROWS else 0
    if others >= _FEW_ROWS and abs(rest.sum() - 2 * rest.max()) <= slack:
        found[rest.argmax()] = True
    return found


def _sums_of_rows_below(counts: np.ndarray) -> np.ndarray:
    """A sum proves a subtotal if the whole table is made of such sums, or if chance would hardly give it."""
    sizes, tops = _nest(counts, by_chance_too=True)
    if not (sizes[tops].all() and (sizes.max() > 2 or (sizes > 1).sum() > 1)):
        sizes, _ = _nest(counts, by_chance_too=False)
    return np.asarray((sizes > 0) & (sizes.max() > 1))


def _nest(counts: np.ndarray, by_chance_too: bool) -> tuple[np.ndarray, list[int]]:
    """How many of the rows below it each row sums, and the rows that are part of no sum."""
    sizes = np.zeros(len(counts), dtype=int)
    tops: list[int] = []
    running = [0.0]
    for row, count in reversed(list(enumerate(counts[:, 0].tolist()))):
        start = bisect_left(running, running[-1] - count - _SAME)
        if count > 0 and abs(running[-1] - running[start] - count) < _SAME:
            parts = counts[tops[start:]]
            if np.allclose(parts.sum(axis=0), counts[row], rtol=0, atol=_SAME) and (
                by_chance_too or len(counts) * _chance(parts) < _COINCIDENCE
            ):
                sizes[row] = len(parts)
                del tops[start:], running[start + 1 :]
        tops.append(row)
        running.append(running[-1] + count)
    return sizes, tops


def _chance(parts: np.ndarray) -> float:
    """Roughly how often an unrelated row would equal these rows' sum: seldom if they are large and not round."""
    unit = max(int(np.gcd.reduce(parts[:, 0].round().astype(np.int64))), 1) if len(parts) > 1 else 1
    return float(unit / max(parts[:, 0].mean(), 1)) ** int(np.linalg.matrix_rank(parts))
