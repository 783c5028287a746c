"""What the browser's headline and slider are given, on the Plan page and in the shared file alike.

A frame is what the headline and the map show for one plan. The slider holds one for each of its stops.
"""

import math
from typing import Any

from aed_core.figures import Figures
from aed_core.outputs.quotes import axis_title, headline_parts, shares, yearly_basis
from aed_core.outputs.scale import BEND, ticks
from aed_core.outputs.words import money

Frame = dict[str, Any]


def frame_of(figures: Figures, question: str, keeps_today: bool) -> Frame:
    number, words = headline_parts(figures)
    remark = shares(figures)
    # The arrests may be real in a place whose other parts are simulated.
    if figures.basis.simulated and "simulated" not in remark:
        remark += " (on simulated data)"
    tone = "untested" if not figures.basis.tested else "down" if figures.gain < 0 else ""
    return {
        "aeds": figures.bought,
        "share": round(figures.planned, 3),
        "lead": {"number": number, "words": words, "remark": remark, "tone": tone},
        "tiles": _tiles(figures, question, keeps_today),
    }


def _tiles(figures: Figures, question: str, keeps_today: bool) -> list[dict[str, str]]:
    """The lesser figures beside the headline: the plan's size, and its cost if it has a price."""
    in_all = f"{figures.kept + figures.bought + figures.moved:,} in all" if keeps_today else ""
    if question in ("move", "spend"):
        label, size = "New + moved AEDs", f"{figures.bought:,} + {figures.moved:,}"
    else:
        label, size = "New AEDs" if keeps_today else "AEDs placed", f"{figures.bought:,}"
    tiles = [{"name": "aeds", "label": label, "value": size, "remark": in_all}]
    if figures.cost is not None:
        each = "" if figures.cost_per_arrest is None else f"{money(figures.cost_per_arrest)} an arrest"
        tiles.append({"name": "cost", "label": "Cost", "value": money(figures.cost), "remark": each})
    return tiles


def headline_help(figures: Figures, scoring: str) -> str:
    explain = f"{scoring} {yearly_basis(figures.basis)}"
    if figures.cost is not None:
        explain += " The cost of an arrest is the one-off outlay for each more that is covered every year."
    return explain


def small_curve(figures: Figures, others: list[Figures]) -> dict[str, Any]:
    """The curve beside the headline, through the `others`, on axes that also hold the plan with these `figures`."""
    points = [(each.bought, round(each.planned, 3)) for each in others]
    shares_shown = [figures.planned, *(share for _, share in points)]
    low = min(math.floor(10 * min(shares_shown)), 9)
    high = max(math.ceil(10 * max(shares_shown)), low + 1)
    label = f"{axis_title(figures.basis)}, against the number of new AEDs"
    return {"points": points, "low": 10 * low, "high": 10 * high, "label": label}


def aeds_label(keeps_today: bool) -> str:
    return "New AEDs" if keeps_today else "Number of AEDs"


def count_scale(label: str, explain: str, value: int, numbers: list[Any]) -> dict[str, Any]:
    """A slider with no frames, which the page answers when the handle is let go."""
    numbers = sorted({*numbers, max(value, numbers[0])})
    scale = {"unit": "", "bend": BEND, "stops": numbers, "ticks": ticks(numbers[0], numbers[-1])}
    return {"label": label, "explain": explain, "value": value, "frames": None, **scale}
