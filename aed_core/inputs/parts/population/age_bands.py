"""Age bands as whole numbers, and choosing among bands that overlap."""

from collections.abc import Iterable

from aed_core.inputs.values.categories import OLDEST

ALL_AGES = -1
_LIFETIME = 99  # a band that ends here or later is as good as open


def band_code(first: int, last: int) -> int:
    return first * (OLDEST + 1) + last


def band_ends(code: int) -> tuple[int, int]:
    return divmod(code, OLDEST + 1)


def age_partition(codes: Iterable[int]) -> dict[int, int]:
    """The bands that cover the most ages without overlapping, as finely as they can, each with its first age."""
    # For each age, the best run of bands that ends there: ages covered, edges shared (negated), bands.
    best: dict[int, tuple[int, int, int, tuple[int, ...]]] = {-1: (0, 0, 0, ())}
    for code in sorted(set(codes) - {ALL_AGES}, key=lambda code: band_ends(code)[::-1]):
        first, last = band_ends(code)
        runs = [
            (covered + last - max(first - 1, end), shared - (end == first), size + 1, (*run, code))
            for end, (covered, shared, size, run) in best.items()
            if end < first or (end == first < last and band_ends(run[-1])[0] < end)
        ]
        best[last] = max([*runs, best.get(last, best[-1])], key=lambda run: run[:3])
    starts: dict[int, int] = {}
    previous_last, shared_edges = -1, False
    for code in max(best.values(), key=lambda run: run[:3])[3]:
        first, last = band_ends(code)
        touches = first == previous_last
        # "15-64, over 64" goes on at 65, but "0-5, 5-10, 10+" at 10.
        starts[code] = first + 1 if touches and last == OLDEST and not shared_edges else first
        previous_last, shared_edges = last, touches
    return starts


def age_gaps(starts: dict[int, int]) -> list[int]:
    """The first age of each stretch that a partition leaves out."""
    ends = [-1, *(band_ends(code)[1] for code in starts)]
    next_starts = [*starts.values(), 0 if ends[-1] >= _LIFETIME else OLDEST]
    return [end + 1 for end, start in zip(ends, next_starts, strict=True) if start > end + 1]
