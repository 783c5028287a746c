"""The slider's scale: as long as the study has use for, with fine steps where each AED matters most."""

from aed_core.scenario import MAX_AEDS

WORTH_SHOWING = 0.99  # of all that could be gained
BEND = 0.5  # a number's place on the track is its share of the scale to this power
# Up to the first number, in steps of the second.
_STEPS = {50: 1, 200: 5, 1_000: 10, 5_000: 50, MAX_AEDS: 100}
_ENDS = [round(size * 10**power) for power in range(1, 5) for size in (1, 1.5, 2, 3, 4, 5, 6, 8)]
# Shares of the track that keep ticks' labels apart.
_CLEAR_OF_START, _CLEAR_OF_NEXT_TICK = 0.08, 0.11
_MOST_TARGET_TICKS = 8


def stops(fewest: int, most: int, finest: int = 1) -> list[int]:
    """From `fewest` to a round number that is at least `most`."""
    end = min(next((end for end in _ENDS if end >= max(most, fewest + finest)), MAX_AEDS), MAX_AEDS)
    usual = {number for top, step in _STEPS.items() for number in range(0, top + 1, max(step, finest))}
    return [fewest, *sorted(number for number in usual if fewest + finest <= number <= end)]


def ticks(fewest: int, most: int) -> list[int]:
    """Round numbers that stand well apart on the bent track."""
    found = [most]
    for number in (size * 10**power for power in range(4, -1, -1) for size in (5, 2, 1)):
        if fewest < number < most:
            place, next_tick = (((each - fewest) / (most - fewest)) ** BEND for each in (number, found[-1]))
            if _CLEAR_OF_START < place < next_tick - _CLEAR_OF_NEXT_TICK:
                found.append(number)
    return sorted({fewest, *found})


def target_stops(covered: float) -> list[int]:
    """Whole percentages, from the round one just under what is covered with no new AED."""
    return list(range(10 * int(min(covered, 99) // 10), 101))


def target_ticks(lowest: float, highest: float) -> list[int]:
    step = next(step for step in (5, 10, 25) if (highest - lowest) / step < _MOST_TARGET_TICKS)
    return [target for target in range(0, 101, step) if lowest <= target <= highest]
