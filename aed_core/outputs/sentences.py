"""A plan's question, proof and rules in officials' words, the same on pages, in the terminal and in files."""

import math
from collections.abc import Callable

import numpy as np

from aed_core.access.reach import FETCHING_SPEED
from aed_core.demand.rates import FEW_ARRESTS
from aed_core.demand.risk import zone_risk
from aed_core.figures import Estimate
from aed_core.outputs.words import arrests_word, percent, percentage_points
from aed_core.planning.candidates import todays_network
from aed_core.planning.formulation import reach_for
from aed_core.planning.plan import Plan
from aed_core.scenario import Scenario
from aed_core.study import Study
from aed_core.support.wording import counted, joined

_WIDE_GAP = 0.05  # beyond it, "x% more" is easily misread as points of coverage
ENTERED = "as entered, so an assumption"


def there_and_back(metres: float) -> str:
    minutes, seconds = divmod(5 * round(2 * metres / FETCHING_SPEED / 5), 60)
    time = " ".join(f"{count} {unit}" for count, unit in ((minutes, "min"), (seconds, "s")) if count)
    return f"{metres:g} m is about {time or '0 s'} there and back, at an assumed {FETCHING_SPEED:g} m/s."


def action(plan: Plan) -> str:
    """What the plan asks for, such as "Add 500 AEDs and move 20 of today's"."""
    if not plan.scenario.keep_existing:
        return f"Place {counted(plan.bought, 'AED')} from scratch"
    if plan.sites.empty and plan.scenario.question == "move":
        return f"Move none of today's {counted(len(plan.kept), 'AED')}, since no allowed move adds coverage"
    if plan.moved:
        today = len(plan.kept) + plan.moved
        if plan.bought:
            return f"Add {counted(plan.bought, 'AED')} and move {plan.moved:,} of today's {today:,}"
        return f"Move {plan.moved:,} of today's {counted(today, 'AED')}"
    return f"Add {counted(plan.bought, 'AED')} to today's {len(plan.kept):,}"


def modelled_sentence(plan: Plan) -> str:
    share = percent(plan.modelled_share)
    return (
        f"It covers {share} of the modelled demand {plan.scenario.measure}, which is what the solver aims at."
    )


def proof_sentence(study: Study, plan: Plan) -> str:
    """How good the plan is proven to be, and under which conditions. No figure is rounded in its favour."""
    proof, scenario = plan.proof, plan.scenario
    if plan.recount is not None:
        return "Its demand is modelled otherwise since it was saved, so its proof no longer holds."
    stopped = "The time limit ended the search. " if proof.status == "time_limit" else ""
    given, demand = _conditions(study, scenario), "of the modelled demand"
    ceiling = _rounded(proof.ceiling / proof.total, math.ceil)
    if proof.reached is not None:
        target = "today's share" if scenario.target is None else f"{_as_entered(scenario.target)}%"
        aeds = "new AEDs" if scenario.keep_existing else "AEDs"
        if not proof.reached:
            most = f"the allowed sites cover at most {ceiling} {demand}"
            return f"{target.capitalize()} cannot be reached{given}: {most}."
        if scenario.keep_existing and plan.sites.empty:
            return f"No new AED is needed: today's already cover {target} {demand} or more."
        if proof.at_least == len(plan.sites):
            return f"Proven optimal{given}: no fewer {aeds} cover {target} {demand}."
        return f"{stopped}Proven{given}: no plan covers {target} {demand} with fewer than {proof.at_least:,} {aeds}."
    additions = f"{counted(scenario.aeds, 'new AED')} and " if scenario.aeds else ""
    rivals = {
        "place": f"no plan with {counted(scenario.aeds, 'new AED' if scenario.keep_existing else 'AED')}",
        "move": f"no plan with {additions}{counted(scenario.move, 'move')}",
        "spend": "no other use of this money",
    }[scenario.question]
    if proof.gap is None or proof.gap > _WIDE_GAP:
        covered, most = (
            _rounded(proof.objective / proof.total, math.floor),
            _rounded(proof.bound / proof.total, math.ceil),
        )
        return (
            f"{stopped}It covers at least {covered} {demand}, and {rivals} can cover more than {most}{given}."
        )
    if proof.status != "optimal":
        return (
            f"{stopped}Proven{given}: {rivals} covers more than {_gap_rounded_up(proof.gap)} more {demand}."
        )
    if scenario.question == "place" and len(plan.sites) < scenario.aeds:
        return (
            f"Only {len(plan.sites):,} of the {scenario.aeds:,} AEDs are placed: they cover all {demand} that can be "
            f"reached{given} ({percent(proof.ceiling / proof.total)}), so more would add nothing to it."
        )
    return f"Proven optimal{given}: {rivals} covers more {demand}."


def short_proof(plan: Plan) -> str:
    """The gist of `proof_sentence`, for the first screen."""
    proof, scenario = plan.proof, plan.scenario
    stopped = "Time ran out. " if proof.status == "time_limit" else ""
    if proof.reached is False:
        return f"The target is out of reach: {_rounded(proof.ceiling / proof.total, math.ceil)} at most."
    if proof.reached and scenario.keep_existing and plan.sites.empty:
        return "No new AED is needed."
    if proof.reached and proof.at_least != len(plan.sites):
        return f"{stopped}Proven to need at least {proof.at_least:,}."
    if proof.status == "optimal" and scenario.question == "place" and len(plan.sites) < scenario.aeds:
        return f"Only {len(plan.sites):,} are placed: more would add nothing."
    if proof.reached or proof.status == "optimal":
        return "Proven optimal."
    if proof.gap is None or proof.gap > _WIDE_GAP:
        return f"{stopped}Not proven close to the best."
    return f"{stopped}Proven within {_gap_rounded_up(proof.gap)} of the best."


def _gap_rounded_up(gap: float) -> str:
    decimals = 1 if gap >= 0.001 else 2
    return f"{max(math.ceil(gap * 10 ** (decimals + 2)), 1) / 10**decimals:.{decimals}f}%"


def ignores_todays_aeds(study: Study, scenario: Scenario) -> bool:
    return not scenario.keep_existing and not todays_network(study, scenario).empty


def _conditions(study: Study, scenario: Scenario) -> str:
    """The limits within which a bound holds, beyond the study's own sites."""
    limits = [
        counted(len(rows), noun)
        for rows, noun in (
            (scenario.pinned, "pinned site"),
            (scenario.agreed_moves, "agreed move"),
            (scenario.excluded, "excluded site"),
            (scenario.excluded_zones, "excluded zone"),
        )
        if rows
    ]
    if scenario.hosts and scenario.buildable:  # a line of their own names them
        limits.append("the chosen hosts")
    elif scenario.hosts:
        limits.append(f"the chosen hosts ({', '.join(scenario.hosts)})")
    if scenario.question in ("move", "spend") and scenario.locked:
        limits.append("the locked AEDs")
    if scenario.question == "spend" and (scenario.move or scenario.move_cost is None):
        limits.append(
            "no moves" if scenario.move_cost is None else f"at most {counted(scenario.move, 'move')}"
        )
    if ignores_todays_aeds(study, scenario) and scenario.question != "match":
        limits.append("that today's AEDs are ignored")
    return f", given {joined(limits)}" if limits else ""


def _rounded(share: float, towards: Callable[[float], int]) -> str:
    return f"{min(towards(round(share * 1000, 7)), 1000) / 1000:.1%}"


def _as_entered(number: float) -> str:
    return np.format_float_positional(number, min_digits=1)


def difference_sentence(first: str, second: str, difference: Estimate, measure: str) -> str:
    verdict = (
        "That is within noise." if difference.within_noise else "That is more than chance would explain."
    )
    return (
        f"{first} against {second}: {percentage_points(difference.value)} {measure} (95% interval "
        f"{difference.low * 100:+.1f} to {difference.high * 100:+.1f}). {verdict}"
    )


def reach_phrase(study: Study, scenario: Scenario) -> str:
    reach = reach_for(study, scenario)
    aed = "an open AED" if scenario.hours else "an AED"
    phrase = f"{aed} {'fetched from up to' if scenario.fade else 'within'} {reach.radius:g} m"
    phrase += " on foot" if scenario.walk else " in a straight line"
    return f"{phrase}, floors included" if scenario.floors else phrase


def risk_origins(study: Study, scenario: Scenario) -> tuple[str, str]:
    """Where the group ratios and the age rates come from."""
    rates = zone_risk(study, scenario).rates
    estimated = f"estimated from the training years' {arrests_word(study)}"
    origins = {"off": "not used", "estimated": estimated, "entered": ENTERED}
    few = (
        f", and drawn towards 1 for {joined(rates.shrunk)} (under {FEW_ARRESTS} arrests)"
        if rates.shrunk
        else ""
    )
    return (
        origins.get(rates.ratio_origin, "all taken as 1, since too few training arrests record a group")
        + few,
        origins.get(rates.age_origin, "an assumption, from a curve fitted to published Singapore figures"),
    )
