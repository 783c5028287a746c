"""What browser/slider.js is given: its scale and, for each stop, the figures of the quick plan."""

from typing import Any

from aed_core.analysis.rollout import RollOut, roll_out
from aed_core.outputs.privacy import SMALLEST_GROUP, a_group_apart
from aed_core.outputs.scale import WORTH_SHOWING, stops, target_stops, target_ticks
from aed_core.scenario import Scenario
from aed_core.study import Study
from aed_core.support.cache import cached
from aed_core.ui.plan.frames import Frame, aeds_label, count_scale, frame_of


def follows_slider(scenario: Scenario) -> bool:
    """Whether the quick answer is the start of one roll-out, which the browser can show for itself."""
    return scenario.question in ("place", "target")


def slider_data(study: Study, scenario: Scenario, private: bool) -> dict[str, Any]:
    """For a scenario that `follows_slider`. See `aeds_by_stop` for `private`."""
    aeds, rules = aeds_by_stop(study, scenario, private), scenario.through("sites")
    frames = _frames(study, rules, scenario.aed_cost, list(aeds.values()))
    subject = str(hash((study.digest, rules)))  # changes whenever the roll-out does
    if scenario.target is not None:
        scale = target_scale(scenario.target, list(aeds))
    else:
        explain = (
            "How many to buy. The map and the figures follow as you drag; let go, and the solver refines it."
        )
        scale = count_scale(aeds_label(scenario.keep_existing), explain, scenario.aeds, list(aeds))
    return scale | {"frames": frames, "subject": subject}


def _frames(
    study: Study, rules: Scenario, aed_cost: float | None, counts: list[int | None]
) -> list[Frame | None]:
    whole, written = roll_out(study, rules), _frames_written(study, rules, aed_cost)
    for count in counts:
        if count is not None and count not in written:
            written[count] = frame_of(whole.at(count, aed_cost), "place", rules.keep_existing)
    return [None if count is None else written[count] for count in counts]


@cached
def _frames_written(study: Study, rules: Scenario, aed_cost: float | None) -> dict[int, Frame]:
    """The frames made so far, by number of AEDs. There are hundreds, and a move of the slider adds one at most."""
    return {}


def aeds_by_stop(study: Study, scenario: Scenario, private: bool) -> dict[float, int | None]:
    """The quick plan's number of AEDs at each stop; None for a target beyond the longest roll-out.

    If `private`, stops are left out until the plans differ by several AEDs each, so that a rise in a held-out
    figure points at no single site.
    """
    whole = roll_out(study, scenario)
    aeds: dict[float, int | None]
    if scenario.target is not None:
        chosen = scenario.target
        targets = target_stops(min(100 * whole.modelled[whole.pins], chosen))
        aeds = {target: whole.aeds_for(target / 100) for target in sorted({*targets, chosen})}
    else:
        chosen = max(scenario.aeds, whole.pins)
        numbers = _aed_stops(whole, chosen, finest=SMALLEST_GROUP if private else 1)
        aeds = {number: min(number, len(whole.sites)) for number in sorted({*numbers, chosen})}
    if not private:
        return aeds
    counts = [count for count in aeds.values() if count is not None]
    allowed = a_group_apart(counts, fixed=[whole.pins, aeds[chosen] or whole.pins])
    return {stop: count for stop, count in aeds.items() if count is None or count in allowed}


def curve_stops(study: Study, scenario: Scenario, aeds: int, private: bool) -> list[int]:
    """The numbers of AEDs for the curve beside the slider. If `private`, it tells no more than the slider does."""
    whole = roll_out(study, scenario)
    if not private:
        return _aed_stops(whole, aeds, finest=1)
    counts = aeds_by_stop(study, scenario, private).values()
    return sorted({whole.pins, *(count for count in counts if count is not None)})


def target_scale(value: float, targets: list[Any]) -> dict[str, Any]:
    targets = sorted({*targets, value})
    explain = "The share of the modelled demand to cover. The held-out result is shown beside it."
    scale = {"unit": "%", "bend": 1, "stops": targets, "ticks": target_ticks(targets[0], targets[-1])}
    return {"label": "Target for the AEDs", "explain": explain, "value": value, "frames": None, **scale}


def _aed_stops(whole: RollOut, chosen: int, finest: int) -> list[int]:
    return stops(whole.pins, max(whole.enough_for(WORTH_SHOWING), chosen), finest)
