"""Three sessions keep changing every kind of choice for half an hour, to see whether memory levels off.

`python -m benchmarks.memory 10` runs for ten minutes instead.
"""

import os
import random
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urlencode

import psutil
from websockets.sync.client import connect

from benchmarks.crowd import Visitor
from benchmarks.harness import heading, measuring, national_study, row, scratch_home, verdict
from tests.driving import Server, serving

_VISITORS, _PERIODS = 3, 6
_THINKING_SECONDS = (3, 12)
_MOST_MEGABYTES = 4_000


def _another_plan(choices: random.Random) -> str:
    question = choices.choice(["add", "add", "fresh", "move", "spend", "target"])
    sizes: dict[str, dict[str, int]] = {
        "move": {"move": choices.randrange(10, 500)},
        "spend": {"money": 1_000 * choices.randrange(50, 1_000)},
        "target": {"target": choices.randrange(50, 90)},
    }
    return urlencode(
        {
            "question": question,
            "method": choices.choice(["historical", "risk", "hybrid"]),
            "buildable": choices.choice(["true", "false"]),
            "radius": choices.choice([75, 100, 100, 100, 125, 150]),
            **sizes.get(question, {"aeds": choices.randrange(50, 3_000)}),
        }
    )


def _keep_changing(server: Server, number: int, deadline: float) -> tuple[int, int]:
    """The plans asked for, and the errors shown."""
    choices, asked = random.Random(number), 0
    stream = f"ws{server.url.removeprefix('http')}/_stcore/stream"
    with connect(stream, max_size=None, proxy=None, compression=None, ping_timeout=None) as link:
        visitor = Visitor(server.url, link, number)
        while time.monotonic() < deadline:
            visitor.query, asked = _another_plan(choices), asked + 1
            visitor.run(by_address=True)
            visitor.think(choices.uniform(*_THINKING_SECONDS))
    return asked, visitor.errors


def main(minutes: float = 30) -> None:
    study, peaks = national_study(), []
    heading(
        f"{_VISITORS} sessions on {study}", "up to minute", "peak MB, with workers", "MB of the server alone"
    )
    with serving(os.environ["AED_HOME"]) as server, ThreadPoolExecutor(_VISITORS) as pool:
        deadline = time.monotonic() + 60 * minutes
        visits = [pool.submit(_keep_changing, server, number, deadline) for number in range(_VISITORS)]
        for period in range(1, _PERIODS + 1):
            with measuring(server.process.pid) as usage:
                time.sleep(60 * minutes / _PERIODS)
            peaks.append(usage.peak)
            alone = psutil.Process(server.process.pid).memory_info().rss / 1e6
            row(f"{minutes * period / _PERIODS:g}", f"{usage.peak:,.0f}", f"{alone:,.0f}")
        asked, errors = map(sum, zip(*(visit.result() for visit in visits), strict=True))
    print(f"\n{asked} plans were asked for, and {errors} errors were shown.")
    print(f"Under {_MOST_MEGABYTES:,} MB throughout: {verdict(max(peaks) < _MOST_MEGABYTES)}")


if __name__ == "__main__":
    with scratch_home():
        main(*map(float, sys.argv[1:]))
