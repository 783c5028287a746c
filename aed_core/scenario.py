"""A scenario: every choice that decides a plan. Each is declared here, and only here."""

from __future__ import annotations

import copy
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from functools import wraps
from typing import Any, Literal, TypeVar

from aed_core.access.reach import MAX_RADIUS, UNKNOWN_HOURS, Reach, Rings
from aed_core.errors import InputError
from aed_core.kinds import KINDS, require_kind
from aed_core.options import STAGES, Stage, option, options_of
from aed_core.support.cache import cached

Result = TypeVar("Result")

METHODS = {"historical": "Past arrests", "risk": "Demographic risk", "hybrid": "Both together"}
ZONE_WEIGHTS = {"expected": "Expected arrests", "per-resident": "Risk per resident"}
SPREADS = {"dwellings": "By dwellings", "even": "Evenly over buildings"}
EFFORTS = {"quick": "Quick", "standard": "Standard", "exact": "Exact"}
WHAT_IF_KINDS = ("group", "age", "zone")
YEARS_AHEAD = (0, 5, 10, 15)
MAX_AEDS = 20_000
MAX_FACTOR = 100
BUILDABLE_RULES = ("walk", "hours", "hosts")  # the options that `buildable` sets from the study's data
BUILDABLE_TEST_MONTHS = 12
# The risk method exactly as the paper has it.
PAPER: dict[str, Any] = {
    "zone_weight": "per-resident",
    "spread": "even",
    "samples": 100_000,
    "ethnicity": True,
    "ratios": (),
    "age": False,
    "years_ahead": 0,
    "what_if": (),
    "daytime_share": 0.0,
}


def _check_years(years: tuple[int, int]) -> tuple[int, int]:
    if years[0] > years[1]:
        raise InputError("The training years run backwards. Give the earlier year first.")
    return years


def _check_samples(samples: int) -> int:
    if not 1_000 <= samples <= 1_000_000:
        raise InputError("The sample size must be from 1,000 to 1,000,000, or 0 for no sampling.")
    return samples


def _check_factors(rows: tuple[Any, ...]) -> tuple[Any, ...]:
    if any(not 0 <= row[-1] <= MAX_FACTOR for row in rows):
        raise InputError(f"Risk ratios and what-if factors must be from 0 to {MAX_FACTOR}.")
    return rows


def _check_what_ifs(rows: tuple[Any, ...]) -> tuple[Any, ...]:
    if any(kind not in WHAT_IF_KINDS for kind, _, _ in rows):
        raise InputError(f"A what-if must scale one of these: {', '.join(WHAT_IF_KINDS)}.")
    return _check_factors(rows)


def _check_age_curve(rows: tuple[Any, ...]) -> tuple[Any, ...]:
    if any(not (0 <= age <= 120 and 0 <= rate <= 100_000) for age, rate in rows):
        raise InputError("The age curve needs ages from 0 to 120 and rates from 0 to 100,000.")
    return rows


def _check_fade_curve(rings: Rings) -> Rings:
    return Reach(rings).rings


def _check_as_given(names: tuple[str, ...]) -> tuple[str, ...]:
    if not set(names) <= set(BUILDABLE_RULES):
        raise InputError(f"Choose among these for 'as_given': {', '.join(BUILDABLE_RULES)}.")
    return tuple(name for name in BUILDABLE_RULES if name in names)


def _check_hosts(names: tuple[str, ...]) -> tuple[str, ...]:
    """Full names in a fixed order, so that the same hosts make the same scenario."""
    hosts = {require_kind(name) for name in names}
    return tuple(kind for kind in KINDS if kind in hosts)


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """Every choice that decides a plan. It is frozen, and checked when it is made.

    Parameters
    ----------
    **fields
        Any of the options below, which docs/reference.md also lists. None leaves a choice to the study.

    Raises
    ------
    InputError
        If a value is of the wrong form or out of range, or two choices contradict each other.
    """

    # fmt: off
    buildable: bool = option(
        False, "arrests",
        "Ready to build: on foot, at hosts that the public can reach, with known opening hours, from every year")
    as_given: tuple[str, ...] = option(
        (), "arrests", f"with --buildable, leave these as they are given: {', '.join(BUILDABLE_RULES)}",
        check=_check_as_given, metavar="RULE,...")
    years: tuple[int, int] | None = option(
        None, "arrests", "training years (default: all before the test year)",
        check=_check_years, per_study=True, metavar="2010-2015")
    test_year: int | None = option(
        None, "arrests", "the year to hold out (default: the latest)", per_study=True, metavar="Y")
    test_months: int = option(
        0, "arrests", "hold out this many of the latest observed months, in place of a year",
        label="The number of months to hold out", limits=(0, 120))
    hold_out: bool = option(True, "arrests", "hold no year out", flag="--all-years")
    healthcare: bool = option(False, "arrests", "include arrests in healthcare facilities")
    skip_repeat_places: bool = option(
        False, "arrests", "leave places with far more arrests than residents explain out of training and scoring")

    method: str | None = option(None, "demand", "default: hybrid, if the study allows", choices=METHODS)
    samples: int = option(0, "demand", "artificial arrests (default: 0, no sampling)", check=_check_samples)
    seed: int = option(0, "demand", "for the samples and the solver", label="The seed", limits=(0, 2**31 - 1))
    zone_weight: str = option("expected", "demand", "what makes a zone count for more", choices=ZONE_WEIGHTS)
    spread: str = option("dwellings", "demand", "how a zone's risk is shared out", choices=SPREADS)
    ethnicity: bool = option(True, "demand", "give all groups the same risk", flag="--no-ethnicity")
    ratios: tuple[tuple[str, float], ...] = option(
        (), "demand", "in place of estimated ratios",
        check=_check_factors, per_study=True, metavar="GROUP=RATIO,...")
    age: bool = option(False, "demand", "use age as a risk factor")
    age_curve: tuple[tuple[int, float], ...] = option(
        (), "demand", "arrests per 100,000 a year",
        check=_check_age_curve, per_study=True, metavar="AGE=RATE,...")
    years_ahead: int = option(0, "demand", "age the residents first", choices=YEARS_AHEAD)
    what_if: tuple[tuple[str, str, float], ...] = option(
        (), "demand", "scale the risk of a group, age or zone",
        check=_check_what_ifs, per_study=True, metavar="KIND:NAME=FACTOR")
    history_share: float | None = option(
        None, "demand", "the hybrid's mix (default: validated)",
        label="The share of past arrests", limits=(0, 1))
    daytime_share: float | None = option(
        None, "demand", "risk that follows people by day (default: validated)",
        label="The share of people by day", limits=(0, 1))
    # The hybrid's mix is fitted at this distance, so it belongs to the demand.
    radius: float = option(
        100.0, "demand", "how far an AED reaches",
        label="The radius in metres", limits=(25, MAX_RADIUS), metavar="METRES")

    walk: bool = option(False, "reach", "measure distance on foot, along the study's streets")
    floors: bool = option(False, "reach", "spread demand over each building's floors")
    floor_metres: float = option(
        10.0, "reach", "what one floor counts as",
        label="The distance that a floor counts as, in metres,", limits=(1, 100), metavar="METRES")
    fade: bool = option(False, "reach", "the chance of retrieval falls with distance")
    fade_curve: tuple[tuple[float, float], ...] = option(
        (), "reach", "your own steps", check=_check_fade_curve, metavar="METRES=CHANCE,...")
    hours: bool = option(False, "reach", "an AED counts only while it is accessible")
    unknown_hours: str = option("always", "reach", "when an AED with no hours is open", choices=UNKNOWN_HOURS)
    out_of_service: tuple[int, ...] = option(
        (), "reach", "one of today's AEDs that is gone", per_study=True, metavar="SITE")

    keep_existing: bool = option(False, "sites", "add to today's AEDs")
    pinned: tuple[int, ...] = option(
        (), "sites", "must get one of the new AEDs",
        max_entries=MAX_AEDS, per_study=True, flag="--pin", metavar="SITE")
    agreed_moves: tuple[tuple[int, int], ...] = option(
        (), "sites", "which AED fills which pinned site, by their rows; --decisions fills this in",
        max_entries=MAX_AEDS, per_study=True, metavar="AED=SITE,...")
    excluded: tuple[int, ...] = option(
        (), "sites", "must not get one",
        max_entries=MAX_AEDS, per_study=True, flag="--exclude", metavar="SITE")
    excluded_zones: tuple[str, ...] = option(
        (), "sites", "no new AED there", per_study=True, flag="--exclude-zone", metavar="NAME")
    hosts: tuple[str, ...] = option(
        (), "sites", f"only these: {', '.join(KINDS)}", check=_check_hosts, per_study=True, metavar="KIND,...")
    locked: tuple[str, ...] = option(
        (), "sites", "AEDs that may not move, by name, kind or zone",
        per_study=True, flag="--lock", metavar="TEXT")

    aeds: int = option(0, "question", "new AEDs to place", label="The number of AEDs", limits=(0, MAX_AEDS))
    move: int = option(
        0, "question", "the most of today's AEDs to move",
        label="The number of AEDs to move", limits=(0, MAX_AEDS))
    target: float | None = option(
        None, "question", "the fewest AEDs that cover this much",
        label="The target in percent", limits=(0, 100), metavar="PERCENT")
    match_today: bool = option(False, "question", "the fewest that match today's")
    money: float | None = option(
        None, "question", "the best split between new AEDs and moves",
        label="The money to spend", limits=(0, 1e12), metavar="AMOUNT")
    aed_cost: float | None = option(
        None, "question", "the cost of a new AED",
        label="The cost of a new AED", limits=(0.01, 1e9), metavar="AMOUNT")
    move_cost: float | None = option(
        None, "question", "the cost of moving one",
        label="The cost of a move", limits=(0.01, 1e9), metavar="AMOUNT")

    effort: str = option("standard", "solver", "curves and backtests use quick", choices=EFFORTS)
    time_limit: float | None = option(
        None, "solver", "return the best plan so far by then",
        label="The time limit in seconds", limits=(0.1, 86_400), metavar="SECONDS")

    vehicles: int = option(
        0, "report", "what if this many vehicles with an AED were free on the road at one time",
        label="The number of vehicles", limits=(0, 100_000))
    vehicle_range: float = option(
        1_500.0, "report", "how near a vehicle must be to be alerted",
        label="The vehicles' range in metres", limits=(200, 10_000), metavar="METRES")
    vehicle_arrival: float = option(
        0.031, "report", "the chance that an alert leads to an arrival",
        label="The chance of arrival", limits=(0, 1))
    # fmt: on

    def __post_init__(self) -> None:
        for name, declared in OPTIONS.items():
            if (value := getattr(self, name)) is not declared.default:
                object.__setattr__(self, name, declared.checked(value))
        self._check_together()

    @classmethod
    def from_dict(cls, choices: Mapping[str, Any]) -> Scenario:
        """The scenario that `to_dict` described. An option that is left out has its default."""
        if unknown := sorted(choices.keys() - OPTIONS.keys()):
            raise InputError(f"A scenario has no choice called '{unknown[0]}'. Check its spelling.")
        return cls(**choices)

    def to_dict(self) -> dict[str, Any]:
        """Every option by name, ready for JSON."""
        return {name: getattr(self, name) for name in OPTIONS}

    def through(self, stage: Stage) -> Scenario:
        """Only the choices that matter up to a stage, so that one cached result serves all later ones."""
        return self.only(STAGES[: STAGES.index(stage) + 1])

    def only(self, stages: Collection[Stage]) -> Scenario:
        """The same choices in these stages, and the defaults in all others."""
        part = copy.copy(self)  # part of a valid scenario is valid, and long lists are slow to check again
        for name, declared in OPTIONS.items():
            if declared.stage not in stages:
                object.__setattr__(part, name, declared.default)
        return part

    @property
    def question(self) -> Literal["place", "move", "spend", "target", "match"]:
        if self.match_today:
            return "match"
        if self.target is not None:
            return "target"
        if self.money is not None:
            return "spend"
        return "move" if self.move else "place"

    @property
    def tested(self) -> Scenario:
        """The scenario whose plan is scored on held-out arrests. Usually that is this scenario itself.

        A plan that is ready to build learns from every year, which leaves nothing to score it on. Its twin is
        scored instead: a plan under the same rules that does not see the latest months.
        """
        if not (self.buildable and self.hold_out) or self.test_year or self.test_months:
            return self
        return replace(self, test_months=BUILDABLE_TEST_MONTHS)

    @property
    def measure(self) -> str:
        """How a resolved scenario measures distance, in the words that stand beside its figures."""
        return "on foot" if self.walk else "in straight lines"

    @property
    def looks_ahead(self) -> bool:
        return bool(self.years_ahead or self.what_if)

    def as_today(self) -> Scenario:
        """The same choices for today's residents and risks."""
        return replace(self, years_ahead=0, what_if=())

    def _check_together(self) -> None:
        if set(self.pinned) & set(self.excluded):
            raise InputError("A site is both pinned and excluded. Take it off one of the two lists.")
        if self.test_months and (self.test_year or not self.hold_out):
            raise InputError("Hold out a year, the latest months or nothing, but only one of the three.")
        asks_how_many = self.target is not None or self.match_today
        if asks_how_many and (self.move or self.money is not None):
            raise InputError("A target cannot be combined with moves or a money budget. Ask one at a time.")
        if self.match_today and (self.keep_existing or self.target is not None):
            raise InputError("Matching today's network starts from nothing. Drop the target or kept AEDs.")
        if self.money is not None and self.aed_cost is None:
            raise InputError("A money budget needs the cost of a new AED, and of a move to allow moves.")


OPTIONS = options_of(Scenario)


def limits_of(name: str) -> tuple[float, float]:
    """The lowest and highest value of a numeric option."""
    limits = OPTIONS[name].limits
    assert limits is not None
    return limits


def cached_through(
    stage: Stage,
) -> Callable[[Callable[[Any, Scenario], Result]], Callable[[Any, Scenario], Result]]:
    """Cache a function of a study and a scenario. It sees, and is keyed by, only the choices up to a stage."""

    def decorate(compute: Callable[[Any, Scenario], Result]) -> Callable[[Any, Scenario], Result]:
        from_cache = cached(compute)
        return wraps(compute)(lambda study, scenario: from_cache(study, scenario.through(stage)))

    return decorate
