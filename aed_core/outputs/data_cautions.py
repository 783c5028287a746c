"""Cautions about the data behind a plan's figures: repeat places, rough locations, a thin test, an import's doubts."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from aed_core.analysis.repeat_coverage import (
    chosen_for_repeat_places,
    gains_at_repeat_places,
    repeat_coverage,
)
from aed_core.demand.arrests import (
    held_out_arrests,
    held_out_records,
    substantial_years,
    training_arrests,
    training_records,
    unsettled_places,
)
from aed_core.demand.known_places import place_at
from aed_core.demand.observed import observed
from aed_core.demand.periods import held_out_period
from aed_core.inputs.assembly.fit import too_many_arrests
from aed_core.outputs.caution import Caution, Offer
from aed_core.outputs.sentences import arrests_word, interval, percent
from aed_core.planning.evaluation import evaluate, street_rule
from aed_core.planning.formulation import reach_for
from aed_core.planning.plan import Plan
from aed_core.planning.planner import plan_without_twin
from aed_core.scenario import Scenario
from aed_core.study import AREA, Doubt, Study
from aed_core.study_parts import PARTS
from aed_core.support.cache import cached
from aed_core.support.wording import counted

_SMALL_DOUBT = 0.05  # of a part; less is kept in the study's notes, and not shown beside a figure
_MUCH_AT_REPEAT_PLACES = 0.2  # of what a plan covers
_FEWEST_TO_TELL = 5  # covered held-out arrests at repeat places
_THIN_TEST = 100  # arrests; with fewer, a 95% interval can be more than 20 points wide
_VERY_THIN_TEST, _WIDE_INTERVAL = 50, 0.1
_FEW_PINS = 0.1  # of a plan's sites: too few to be worth planning again without them
_FALSE_FIGURE = 0.9  # the weight of a caution that replaces the figure to quote
_PARTS_OF_RISK = ("zones", "population", "daytime")
_SKIP = Offer("Leave them out", {"skip_repeat_places": True}, "--skip-repeat-places")


def data_cautions(study: Study, plan: Plan) -> Iterator[Caution]:
    yield from _doubts(study, plan.scenario)
    yield from _repeat_places(study, plan)
    yield from _rough_locations(study, plan.tested.scenario)
    yield from _thin_test(study, plan)
    yield from _flattering_pins(study, plan)


def cautions_for_all_plans(study: Study, scenario: Scenario) -> list[Caution]:
    """Worst first, for a page that shows many plans or methods at once."""
    found = [
        *_doubts(study, replace(scenario, method=None)),
        *_arrests_at_repeat_places(study, scenario),
        *_rough_locations(study, scenario.tested),
    ]
    return sorted(found, key=lambda caution: -caution.weight)


def _doubts(study: Study, scenario: Scenario) -> Iterator[Caution]:
    for doubt in (*study.doubts, *too_many_arrests(study)):
        if doubt.share >= _SMALL_DOUBT and _bears_on(doubt, scenario):
            yield Caution(_with_its_part(doubt), doubt.share)


def _arrests_at_repeat_places(study: Study, scenario: Scenario) -> Iterator[Caution]:
    places = unsettled_places(study, scenario)
    if places.empty or scenario.skip_repeat_places:
        return
    share = float(np.mean(place_at(places, training_arrests(study, scenario)) >= 0))
    if share >= _SMALL_DOUBT:
        where = counted(len(places), "repeat place")
        text = f"{share:.0%} of past {arrests_word(study)} lie at {where}, which can flatter small plans."
        yield _with_repeat_remedy(study, text, share)


def _repeat_places(study: Study, plan: Plan) -> Iterator[Caution]:
    """They matter if they drew the plan's sites, or if they hold much of the tested coverage that it adds."""
    # A twin with only a few months to learn from may find none of the places that drew the plan's sites.
    tested = plan.tested if len(unsettled_places(study, plan.tested.scenario)) else plan
    places = len(unsettled_places(study, tested.scenario))
    if not places or plan.sites.empty or plan.scenario.skip_repeat_places:
        return
    whole, kept = (repeat_coverage(study, tested.scenario, aeds) for aeds in (tested.network, tested.kept))
    added_there = whole.covered_there - kept.covered_there
    added = added_there + whole.covered_elsewhere - kept.covered_elsewhere
    modelled_share = gains_at_repeat_places(study, plan).sum() / (plan.sites["gain"].sum() or 1)
    weight = max(modelled_share, added_there / added if added_there >= _FEWEST_TO_TELL else 0)
    if weight < _MUCH_AT_REPEAT_PLACES:
        return
    where = counted(places, "repeat place")
    if added > 0:
        covers = "adds" if len(plan.kept) else "covers"
        text = f"{added_there / added:.0%} of what this plan {covers} lies at {where}{_elsewhere(study, tested)}."
    else:
        text = f"{modelled_share:.0%} of the modelled demand that these sites cover lies at {where}."
    if chosen := int(chosen_for_repeat_places(study, plan).sum()):
        text += f" They drew {chosen:,} of the {counted(len(plan.sites), 'site')}."
    yield _with_repeat_remedy(study, text, weight)


def _with_repeat_remedy(study: Study, text: str, weight: float) -> Caution:
    remedy = (
        f"Such places have far more {arrests_word(study)} than their residents explain, and may be care homes or "
        "stand-ins for unknown addresses: mark them, or leave them out."
    )
    return Caution(f"{text} {remedy}", weight, _SKIP, is_about_repeat_places=True)


def _elsewhere(study: Study, tested: Plan) -> str:
    rules = (tested.scenario, street_rule(study, tested.scenario))
    own, on_street = (repeat_coverage(study, rule, tested.network).coverage_elsewhere for rule in rules)
    if own is None or on_street is None:
        return ""
    on_foot = "" if on_street == own else f" ({percent(on_street)} on foot)"
    return f"; elsewhere it covers {percent(own)}{on_foot}"


def _rough_locations(study: Study, scenario: Scenario) -> Iterator[Caution]:
    records = (training_records(study, scenario), held_out_records(study, scenario))
    is_rough = np.concatenate([table["precision"] == AREA for table in records])
    if not is_rough.any() or is_rough.mean() < _SMALL_DOUBT:
        return
    yield Caution(
        f"{is_rough.sum():,} of {len(is_rough):,} arrests are known only by a postcode or street that spans many "
        f"buildings. They cannot be scored at {reach_for(study, scenario).radius:g} m, and inform only the wider "
        "pattern. Import them with addresses or coordinates.",
        float(is_rough.mean()),
    )


def _thin_test(study: Study, plan: Plan) -> Iterator[Caution]:
    count = len(held_out_arrests(study, plan.tested.scenario))
    if not 0 < count < _THIN_TEST or (score := evaluate(study, plan).street.test) is None:
        return
    weight = (score.high - score.low) / score.high / 2  # half the interval, beside the figure's size
    if count >= _VERY_THIN_TEST and weight < _WIDE_INTERVAL:
        return
    on_foot = "" if study.streets is None else " on foot"
    text = (
        f"The score rests on only {counted(count, 'held-out arrest')}, so it may be anywhere from "
        f"{interval(score)}{on_foot}."
    )
    if year := _last_whole_year(study, plan.scenario):
        arrests = len(held_out_arrests(study, replace(plan.scenario, test_year=year)))
        offer = Offer(f"Test on {year}", {"test_year": year, "years": None}, f"--test-year {year}")
        yield Caution(f"{text} Test on {year}, the last whole year, which has {arrests:,}.", weight, offer)
    else:
        yield Caution(f"{text} Quote that interval with it.", weight)


def _flattering_pins(study: Study, plan: Plan) -> Iterator[Caution]:
    """Sites that were agreed from an earlier list were chosen with the held-out arrests, and the twin gets them too."""
    if plan.twin is None or plan.scenario.method == "risk":
        return
    if len(plan.scenario.pinned) <= _FEW_PINS * len(plan.sites):
        return
    pinned, unpinned = evaluate(study, plan).street.share, _score_without_pins(study, plan.twin.scenario)
    if pinned - unpinned > _SMALL_DOUBT * pinned:
        on_foot = "" if study.streets is None else " on foot"
        yield Caution(
            f"If the pinned sites came from an earlier list, they were chosen with the {arrests_word(study)} of "
            f"{held_out_period(study, plan.scenario)} that score them here. Then quote {percent(unpinned)}{on_foot}, "
            f"which the same rules cover without pins, and not {percent(pinned)}.",
            _FALSE_FIGURE,
        )


@cached
def _score_without_pins(study: Study, scenario: Scenario) -> float:
    free = replace(scenario, pinned=(), agreed_moves=(), effort="quick", time_limit=None)
    return evaluate(study, plan_without_twin(study, free)).street.share


def _last_whole_year(study: Study, scenario: Scenario) -> int | None:
    """Only in place of a part-year, and only if it leaves a year to learn from."""
    if study.arrests is None or scenario.test_year is None:
        return None
    seen = observed(study.arrests)
    has_every_month = seen.exposure.reshape(-1, 12).min(axis=1) > 0
    usable = substantial_years(study)[1:]
    whole = [year for year in usable if has_every_month[year - seen.first_year] and year != seen.unfinished]
    return None if scenario.test_year in whole else max(whole, default=None)


def _with_its_part(doubt: Doubt) -> str:
    """Far from its file, a doubt must say which part of the study it is about."""
    part = next((info for name, info in PARTS.items() if name == doubt.part), None)
    return doubt.text if part is None or part.noun in doubt.text else f"{part.title}: {doubt.text}"


def _bears_on(doubt: Doubt, scenario: Scenario) -> bool:
    if doubt.only_with and not getattr(scenario, doubt.only_with, True):
        return False
    return scenario.method != "historical" or doubt.part not in _PARTS_OF_RISK
