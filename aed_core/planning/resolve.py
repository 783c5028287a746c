"""Fit a scenario to a study: fill in what it left open and refuse what the data cannot answer."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from aed_core.demand.arrests import held_out_arrests, substantial_years, training_arrests
from aed_core.demand.periods import observed_months
from aed_core.errors import InputError
from aed_core.planning.buildable import buildable_rules
from aed_core.planning.candidates import candidates_in_play, host_kinds, lock_matches, locked_rows
from aed_core.scenario import BUILDABLE_RULES, METHODS, OPTIONS, Scenario
from aed_core.study import Study
from aed_core.support.cache import cached
from aed_core.support.paths import public_server

_NEEDS = {
    "historical": "arrest records",
    "risk": "zones with residents",
    "hybrid": "both arrest records and zones with residents",
}


def resolve(study: Study, scenario: Scenario) -> Scenario:
    """The scenario with its method, years and rules spelt out. Resolving twice changes nothing."""
    scenario = _with_buildable_rules(study, scenario)
    method = _method(study, scenario)
    moves = bool(scenario.move) or (scenario.money is not None and scenario.move_cost is not None)
    resolved = replace(
        scenario,
        method=method,
        **_years(study, scenario, needs_history=method != "risk"),
        age=scenario.age or bool(scenario.years_ahead or scenario.age_curve),
        fade=scenario.fade or bool(scenario.fade_curve),
        keep_existing=scenario.keep_existing or moves,
        pinned=tuple(dict.fromkeys(scenario.pinned)),
        out_of_service=tuple(dict.fromkeys(scenario.out_of_service)),
    )
    _check_distance(study, resolved)
    _check_sites(study, resolved)
    _check_people(study, resolved)
    return replace(resolved, agreed_moves=_possible_moves(study, resolved))


def fewest_choices(study: Study, resolved: Scenario) -> dict[str, Any]:
    """The options that `resolve` needs to arrive at this scenario, without those that it would fill in itself."""
    choices = {name: value for name, value in resolved.to_dict().items() if value != OPTIONS[name].default}
    if resolved.buildable:
        usual = [name for name, value in buildable_rules(study).items() if value == getattr(resolved, name)]
        choices["as_given"] = tuple(name for name in BUILDABLE_RULES if name not in usual)
        choices = {name: value for name, value in choices.items() if name not in usual and value != ()}
    for name in ("years", "test_year", "hold_out"):
        fewer = {other: value for other, value in choices.items() if other != name}
        with suppress(InputError):
            if resolve(study, Scenario(**fewer)) == resolved:
                choices = fewer
    return choices


def what_if_names(study: Study) -> dict[str, list[str]]:
    """What a what-if can scale in this study, by kind. An age band is named by its first age."""
    if "risk" not in study.methods or study.zones is None:
        return {"group": [], "age": [], "zone": []}
    return {
        "group": [] if study.groups is None else list(study.groups.columns),
        "age": [] if study.ages is None else [str(age) for age in study.ages.columns],
        "zone": sorted(_zone_names(study)),
    }


@cached
def _zone_names(study: Study) -> frozenset[str]:
    return frozenset(() if study.zones is None else study.zones["name"].tolist())


def _possible_moves(study: Study, scenario: Scenario) -> tuple[tuple[int, int], ...]:
    """The agreed moves that the other choices still allow. The site of one that lapses stays pinned."""
    may_move = scenario.move if scenario.money is None else scenario.move_cost
    if not (scenario.agreed_moves and may_move) or study.existing is None:
        return ()
    movable = set(range(len(study.existing))) - {*scenario.out_of_service, *locked_rows(study, scenario)}
    unfilled, moves = set(scenario.pinned), []
    for aed, site in scenario.agreed_moves:
        if aed in movable and site in unfilled:
            moves.append((aed, site))
            movable.remove(aed)
            unfilled.remove(site)
    return tuple(moves[: scenario.move or None])


def _with_buildable_rules(study: Study, scenario: Scenario) -> Scenario:
    """A rule that the scenario sets itself, or lists in `as_given`, is left alone."""
    if not scenario.buildable:
        return replace(scenario, as_given=())
    open_rules = [
        name for name in BUILDABLE_RULES if name not in scenario.as_given and not getattr(scenario, name)
    ]
    return replace(
        scenario, as_given=BUILDABLE_RULES, **{name: buildable_rules(study)[name] for name in open_rules}
    )


def _method(study: Study, scenario: Scenario) -> str:
    if not study.methods and public_server():
        raise InputError(
            f"This public server plans on residents alone, and the study '{study.name}' has none. "
            "Choose another study, or ask its owner to add them."
        )
    if not study.methods:
        raise InputError(
            f"The study '{study.name}' has neither arrests nor residents, so there is no demand to cover. "
            "Add arrest records, or zones with residents."
        )
    method = scenario.method or study.methods[-1]
    if method not in study.methods:
        raise InputError(
            f"The {method} method ({METHODS[method].lower()}) needs {_NEEDS[method]}, which '{study.name}' "
            f"lacks. Add them to the study, or choose the {study.methods[-1]} method."
        )
    return method


def _years(study: Study, scenario: Scenario, needs_history: bool) -> dict[str, Any]:
    years, test_year, known = scenario.years, scenario.test_year, study.years
    on_record = (
        f"Arrests are on record for {known[0]} to {known[-1]}." if known else "The study has no arrests."
    )
    if years and not any(years[0] <= year <= years[1] for year in known):
        raise InputError(f"There are no arrests in {years[0]} to {years[1]}. {on_record} Change the years.")
    if scenario.test_months or (scenario.buildable and test_year is None):
        return _years_with_test_months(study, scenario, needs_history)
    if test_year is not None:
        if test_year not in known:
            raise InputError(f"There are no arrests in {test_year} to test on. {on_record} Change the year.")
        if not scenario.hold_out or (years and years[0] <= test_year <= years[1]):
            raise InputError(
                f"{test_year} cannot be both trained and tested on. Leave it out of the training years, "
                "or name no test year."
            )
    elif known and scenario.hold_out:
        usable = substantial_years(study)
        trains_on_latest = years[1] >= usable[-1] if years else needs_history and len(usable) == 1
        test_year = None if trains_on_latest else usable[-1]
    if years is None:
        earlier = [year for year in known if test_year is None or year < test_year]
        years = (earlier[0], earlier[-1]) if earlier else None
    if years is None and needs_history:
        raise InputError(
            f"There are no arrests before {test_year} to learn from. Test on a later year, "
            "or name the training years."
        )
    return {"years": years, "test_year": test_year, "hold_out": test_year is not None}


def _years_with_test_months(study: Study, scenario: Scenario, needs_history: bool) -> dict[str, Any]:
    """Every year, unless some are named. The latest months are held out of this plan, or of its twin."""
    years = scenario.years or ((study.years[0], study.years[-1]) if study.years else None)
    tested = replace(scenario, years=years).tested
    can_test = bool(tested.test_months and study.years)
    if can_test and needs_history:
        can_test = observed_months(study) > tested.test_months and not training_arrests(study, tested).empty
    if scenario.test_months and not can_test:
        raise InputError(
            f"The study has no arrests to learn from before its latest {scenario.test_months} observed months. "
            "Hold out fewer months, or add earlier records."
        )
    if can_test and not scenario.test_months:  # a twin is made only to be scored
        can_test = not held_out_arrests(study, tested).empty
    return {"years": years, "hold_out": can_test}


def _check_distance(study: Study, scenario: Scenario) -> None:
    if scenario.walk and study.streets is None:
        raise InputError(
            f"Distances on foot need streets, which '{study.name}' lacks. Add them (--streets, --osm, or on the "
            "Data page), or measure in a straight line."
        )
    if scenario.floors and not study.has_floors:
        raise InputError(
            f"No building or AED in '{study.name}' is known to have an upper floor. Add a column of floors to "
            "its buildings, or leave floors out."
        )


def _check_sites(study: Study, scenario: Scenario) -> None:
    has_network = study.existing is not None and len(study.existing) > 0
    if (scenario.keep_existing or scenario.match_today) and not has_network:
        raise InputError(
            f"The study '{study.name}' lists no existing AEDs to keep, move or match. "
            "Add its AED list, or plan from nothing."
        )
    if any(
        not 0 <= row < (0 if study.existing is None else len(study.existing))
        for row in scenario.out_of_service
    ):
        raise InputError("An AED marked out of service is not in this study. Clear that list.")
    if unmatched := [text for text in scenario.locked if not lock_matches(study, text).any()]:
        raise InputError(
            f"None of today's AEDs has '{unmatched[0][:60]}' in its name, or as its kind or zone, so there is "
            "nothing to lock. Check its spelling."
        )
    if scenario.hosts and not set(scenario.hosts) & set(host_kinds(study)):
        raise InputError(
            f"This study has no site of the kind '{scenario.hosts[0]}'. Choose from: {', '.join(host_kinds(study))}. "
            "Street corners need streets; other kinds come from a column of the buildings or sites."
        )
    count = len(candidates_in_play(study, scenario))
    if any(not 0 <= site < count for site in (*scenario.pinned, *scenario.excluded)):
        raise InputError("A pinned or excluded site is not in this study. Clear the pins and exclusions.")
    if unknown := [zone for zone in scenario.excluded_zones if zone not in _zone_names(study)]:
        raise InputError(f"There is no zone called '{unknown[0]}' to exclude. Check its spelling.")


def _check_people(study: Study, scenario: Scenario) -> None:
    names = what_if_names(study)
    if scenario.age and not names["age"]:
        raise InputError(
            "Age and future years need residents by age band, which this study lacks. "
            "Add a population table with ages, or switch age off."
        )
    if scenario.daytime_share and study.daytime is None:
        raise InputError(
            "This study has no people by day to give a share to. Add them, or leave the share out."
        )
    asked = [("group", group) for group, _ in scenario.ratios] + [row[:2] for row in scenario.what_if]
    for kind, name in asked:
        if name not in names[kind]:
            some = ", ".join(names[kind][:20]) or "none"
            raise InputError(f"This study has no {kind} '{name}'. Choose from those it has: {some}.")
