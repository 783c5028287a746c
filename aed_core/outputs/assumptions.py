"""The choices and assumptions behind a plan, in words. All plain text."""

from aed_core.access.reach import UNKNOWN_HOURS
from aed_core.analysis.repeat_list import MARK_NAMES
from aed_core.analysis.restrictions import hosts_cost
from aed_core.demand.arrests import unsettled_places
from aed_core.demand.homes import blank_dwellings, homes_basis
from aed_core.demand.model import demand_for
from aed_core.demand.risk import PUBLISHED_DAYTIME_SHARE, daytime_share
from aed_core.demand.yearly import counted_what_ifs
from aed_core.outputs.buildable import scoring_sentence
from aed_core.outputs.sentences import ENTERED, reach_phrase, risk_origins, there_and_back
from aed_core.outputs.words import arrests_word, percent, year_span
from aed_core.planning.candidates import locked_rows
from aed_core.planning.formulation import fitted_fade, reach_for
from aed_core.scenario import METHODS, SPREADS, ZONE_WEIGHTS, Scenario
from aed_core.studies.published import CASE_MIX
from aed_core.study import Study
from aed_core.support.wording import counted, joined

_HOMES = {
    "buildings": "in the buildings",
    "streets": "along the streets",
    "area": "evenly over each zone's area",
}


def assumptions(study: Study, scenario: Scenario) -> dict[str, str]:
    """The choices behind a resolved scenario's plan, by heading."""
    by_heading = {"Method": _method_sentence(study, scenario), "People and sites": homes_sentence(study)}
    if scenario.method != "historical":
        groups, ages = risk_origins(study, scenario)
        drawn = (
            f"{scenario.samples:,} artificial arrests (seed {scenario.seed})"
            if scenario.samples
            else "no sampling"
        )
        spread = f"spread {SPREADS[scenario.spread].lower()}, " if homes_basis(study) == "buildings" else ""
        by_heading["Risk model"] = (
            f"Zones weighted by {ZONE_WEIGHTS[scenario.zone_weight].lower()}, {spread}{drawn}. "
            f"Group ratios: {groups}. Age rates: {ages}."
        )
        by_heading["People by day"] = daytime_sentence(study, scenario)
    if scenario.years_ahead:
        by_heading["Planning year"] = (
            f"Residents are aged by {scenario.years_ahead} years. Moves and new housing are not modelled."
        )
    by_heading["What if"] = "; ".join(
        f"{kind} {name}: risk × {factor:g}" for kind, name, factor in scenario.what_if
    )
    if scenario.looks_ahead and study.years:
        by_heading["Arrests ahead"] = (
            "In yearly figures, each zone's arrests are scaled by the change in its risk."
        )
        if counted_what_ifs(scenario) != scenario.what_if:
            by_heading["Arrests ahead"] += " A rise in an excluded zone is not counted as a gain."
    by_heading["Coverage"] = _coverage_sentence(study, scenario)
    if scenario.fade:
        steps = ", ".join(
            f"{chance:.0%} to {metres:g} m" for metres, chance in reach_for(study, scenario).rings
        )
        by_heading["Chance of retrieval"] = f"{steps}: {fade_origin(study, scenario)}."
    by_heading["Opening hours"] = (
        f"Counted. Where they are unknown: {UNKNOWN_HOURS[scenario.unknown_hours].lower()}."
        if scenario.hours
        else "Every AED is taken to be reachable all day."
    )
    if scenario.pinned or scenario.excluded or scenario.excluded_zones:
        by_heading["Sites"] = (
            f"{len(scenario.pinned):,} pinned; {counted(len(scenario.excluded), 'site')} and "
            f"{counted(len(scenario.excluded_zones), 'zone')} excluded."
        )
    if scenario.hosts:
        by_heading["Hosts"] = f"New AEDs go only to these kinds of site: {joined(scenario.hosts)}."
    if scenario.out_of_service:
        by_heading["Out of service"] = (
            f"{len(scenario.out_of_service):,} of today's AEDs, left out of every figure."
        )
    if scenario.question == "move" or (scenario.question == "spend" and scenario.move_cost):
        by_heading["Moves"] = (
            "AEDs are taken from where these data show the least need. Check each move: places with many "
            "visitors, or where an AED is required, may need theirs."
        )
        if scenario.locked:
            locked = len(locked_rows(study, scenario))
            by_heading["Moves"] += f" Locked in place: {locked:,} ({', '.join(scenario.locked)})."
    by_heading["Repeat places"] = _repeat_places_sentence(study, scenario)
    by_heading["Test"] = scoring_sentence(study, scenario)
    return {heading: text for heading, text in by_heading.items() if text}


def homes_sentence(study: Study) -> str:
    """Where people are taken to be, and where AEDs may go."""
    listed = "buildings" if study.sites is None else "listed sites"
    sites = f"Apart from any street corners, the possible sites are the {len(study.candidates):,} {listed}."
    if "risk" not in study.methods:
        return sites
    people = f"Residents are placed {_HOMES[homes_basis(study)]}"
    if study.residents_estimated:
        people += ", and their number is estimated from the buildings, not counted"
    if homes_basis(study) == "buildings" and (blank := blank_dwellings(study)):
        people += (
            f". Dwellings are blank for {counted(blank, 'building')}, and assumed from the kind of building"
        )
    if study.buildings_too_thin:
        return (
            f"The {len(study.buildings):,} buildings are far too few to house the zones' {study.residents.sum():,.0f} "
            f"residents, so they count only as a list of sites. {people}. {sites}"
        )
    return f"{people}. {sites}"


def counted_where(study: Study) -> str:
    """For tables of residents."""
    estimated = "are estimated from the buildings, and " if study.residents_estimated else ""
    return f"Residents {estimated}are taken to live {_HOMES[homes_basis(study)]}."


def daytime_sentence(study: Study, scenario: Scenario) -> str:
    """Empty for a study without people by day."""
    if study.daytime is None or "risk" not in study.methods:
        return ""
    share, origin = daytime_share(study, scenario)
    if origin == "off":
        return "People by day are left out: risk follows homes alone."
    origins = {
        "entered": ENTERED,
        "estimated": f"chosen within the training years' {arrests_word(study)}",
        "assumed": f"an assumption: the share of Singapore's arrests in public places ({CASE_MIX.source})",
    }
    if origin == "assumed" and share < PUBLISHED_DAYTIME_SHARE:
        origins[origin] = "an assumption: they are few, so each counts as one resident"
    return (
        f"{round(share * 100, 1):g}% of the risk follows people by day and not homes, {origins[origin]}. "
        "No real registry has yet tested this part of the model."
    )


def hosts_sentence(study: Study, scenario: Scenario) -> str:
    """What the choice of hosts costs; empty without one."""
    if (cost := hosts_cost(study, scenario)) is None:
        return ""
    lead = f"Allowing only these hosts ({', '.join(scenario.hosts)})"
    others = "any building" if study.sites is None else "any listed site"
    if scenario.question in ("target", "match"):
        return (
            f"{lead} gives {counted(cost.aeds, 'AED')} for {percent(cost.share)} of the modelled demand, against "
            f"{cost.unrestricted_aeds:,} for {percent(cost.unrestricted_share)} with {others} (quick plans)."
        )
    lost = round(cost.unrestricted_share, 3) - round(cost.share, 3)  # so that the three figures agree
    if lost == 0:
        return f"{lead} costs nothing: {percent(cost.share)} of the modelled demand, as with {others} (quick plans)."
    # Only street corners, which are not among the usual sites, can make a choice of hosts cover more.
    effect = "costs" if lost > 0 else "opens up street corners, and so gains"
    return (
        f"{lead} {effect} {abs(lost) * 100:.1f} points of the modelled demand: "
        f"{percent(cost.share)} against {percent(cost.unrestricted_share)} with {others} (quick plans)."
    )


def fade_origin(study: Study, scenario: Scenario) -> str:
    if scenario.fade_curve:
        return ENTERED
    if fitted_fade(study, scenario) is None:
        return "an assumption, since too few records say whether an AED was used"
    return f"fitted to AED use in the training years' {arrests_word(study)}"


def _coverage_sentence(study: Study, scenario: Scenario) -> str:
    way = ", along the mapped streets (short cuts that are not mapped do not count)" if scenario.walk else ""
    floors = (
        f". Each floor counts as {scenario.floor_metres:g} m, an assumption; people are spread evenly over a "
        "building's floors, and an AED is on the ground unless its level is known"
        if scenario.floors
        else " and ignoring floors"
    )
    time = there_and_back(reach_for(study, scenario).radius)
    return f"Covered means {reach_phrase(study, scenario)}{way}{floors}. {time}"


def _repeat_places_sentence(study: Study, scenario: Scenario) -> str:
    """Empty unless some are left out or marked."""
    sentences = []
    if scenario.skip_repeat_places:
        count = len(unsettled_places(study, scenario))
        sentences.append(
            f"Left out of training, scoring and yearly figures: {counted(count, 'place')} with far more "
            f"{arrests_word(study)} than residents explain."
        )
    if study.marks is not None:
        sizes = study.marks["mark"].value_counts()
        marks = [f"{sizes[mark]:,} as a {name.lower()}" for mark, name in MARK_NAMES.items() if mark in sizes]
        sentences.append(f"Marked in this study: {joined(marks)}.")
    return " ".join(sentences)


def _method_sentence(study: Study, scenario: Scenario) -> str:
    sentence = f"{METHODS[str(scenario.method)]}."
    if scenario.method == "hybrid":
        demand = demand_for(study, scenario)
        chosen = (
            "chosen within the training years"
            if demand.share_is_fitted
            else "an assumption for want of arrests"
        )
        chosen = chosen if scenario.history_share is None else "as entered"
        share = demand.history_share
        sentence = f"{share:.0%} past arrests and {1 - share:.0%} demographic risk, {chosen}."
    if scenario.years:
        care = "included" if scenario.healthcare else "left out where they are marked"
        less = f", less the latest {scenario.test_months} observed months" if scenario.test_months else ""
        sentence += (
            f" Trained on the {arrests_word(study)} of {year_span(scenario.years)}{less}; "
            f"those in healthcare facilities are {care}."
        )
    return sentence
