"""A frame: what the headline and the map show for one plan. The slider holds one for each of its stops."""

from typing import Any

from aed_core.outputs.quotes import headline_parts, shares
from aed_core.outputs.sentences import money
from aed_core.planning.figures import Figures
from aed_core.scenario import Scenario

Frame = dict[str, Any]


def frame_of(figures: Figures, scenario: Scenario) -> Frame:
    number, words = headline_parts(figures)
    tone = "untested" if not figures.basis.tested else "down" if figures.gain < 0 else ""
    return {
        "aeds": figures.bought,
        "share": round(figures.planned, 3),
        "lead": {"number": number, "words": words, "remark": shares(figures), "tone": tone},
        "tiles": _tiles(figures, scenario),
    }


def _tiles(figures: Figures, scenario: Scenario) -> list[dict[str, str]]:
    """The lesser figures beside the headline: the plan's size, and its cost if it has a price."""
    in_all = f"{figures.kept + figures.bought + figures.moved:,} in all" if scenario.keep_existing else ""
    if scenario.question in ("move", "spend"):
        label, size = "New + moved AEDs", f"{figures.bought:,} + {figures.moved:,}"
    else:
        label, size = "New AEDs" if scenario.keep_existing else "AEDs placed", f"{figures.bought:,}"
    tiles = [{"name": "aeds", "label": label, "value": size, "remark": in_all}]
    if figures.cost is not None:
        each = "" if figures.cost_per_arrest is None else f"{money(figures.cost_per_arrest)} an arrest"
        tiles.append({"name": "cost", "label": "Cost", "value": money(figures.cost), "remark": each})
    return tiles
