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
from aed_core.figures import Figures
from aed_core.inputs.assembly.fit import too_many_arrests
from aed_core.outputs.caution import Caution, Offer, Shown
from aed_core.outputs.quotes import scored_on
from aed_core.outputs.words import arrests_word, interval, percent
from aed_core.planning.formulation import reach_for
from aed_core.planning.plan import Plan
from aed_core.planning.planner import make_plan
from aed_core.planning.scoring import plan_figures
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


def data_cautions(study: Study, plan: Plan, shown: Shown) -> Iterator[Caution]:
    yield from _doubts(study, plan.scenario)
    yield from _repeat_places(study, plan, shown)
    yield from _rough_locations(study, plan.tested.scenario)
    yield from _thin_test(study, plan, shown.figures)
    yield from _flattering_pins(study, plan, shown)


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
            finding, remedy = doubt.finding_and_remedy
            yield Caution(_with_its_part(doubt, finding), doubt.share, remedy)


def _arrests_at_repeat_places(study: Study, scenario: Scenario) -> Iterator[Caution]:
    places = unsettled_places(study, scenario)
    if places.empty or scenario.skip_repeat_places:
        return
    share = float(np.mean(place_at(places, training_arrests(study, scenario)) >= 0))
    if share >= _SMALL_DOUBT:
        where = counted(len(places), "repeat place")
        text = f"{share:.0%} of past {arrests_word(study)} lie at {where}, which can flatter small plans."
        yield _about_repeat_places(study, text, share)


def _repeat_places(study: Study, plan: Plan, shown: Shown) -> Iterator[Caution]:
    """They matter if they drew the plan's sites, or if they hold much of the tested coverage that it adds."""
    # A twin with only a few months to learn from may find none of the places that drew the plan's sites.
    tested = plan.tested if len(unsettled_places(study, plan.tested.scenario)) else plan
    places = len(unsettled_places(study, tested.scenario))
    if not places or plan.sites.empty or plan.scenario.skip_repeat_places:
        return
    whole, kept = (repeat_coverage(study, tested.scenario, aeds) for aeds in (tested.network, tested.kept))
    added_there = whole.covered_there - kept.covered_there
    added = added_there + whole.covered_elsewhere - kept.covered_elsewhere
    can_tell = shown.figures is not None and added_there >= _FEWEST_TO_TELL and added > 0
    tested_share = added_there / added if can_tell else 0.0
    modelled_share = gains_at_repeat_places(study, plan).sum() / (plan.sites["gain"].sum() or 1)
    where, background = counted(places, "repeat place"), ""
    if tested_share >= _MUCH_AT_REPEAT_PLACES:
        covers = "adds" if len(plan.kept) else "covers"
        finding = f"{min(tested_share, 1):.0%} of what this plan {covers} lies at {where}."
        if whole.coverage_elsewhere is not None:
            background = f"Elsewhere it covers {percent(whole.coverage_elsewhere)} {plan.scenario.measure}. "
    elif modelled_share >= _MUCH_AT_REPEAT_PLACES:
        finding = f"{modelled_share:.0%} of the modelled demand that these sites cover lies at {where}."
    else:
        return
    chosen = int(chosen_for_repeat_places(study, plan).sum())
    if min(chosen, places) < shown.fewest_sites or shown.figures is None or shown.figures.basis.gain_only:
        # A share would tie held-out arrests to a few sites, or give away a figure that is kept back.
        finding, background = f"Much of what this plan covers lies at {where}.", ""
    elif chosen:
        background += f"They drew {chosen:,} of the {counted(len(plan.sites), 'site')}. "
    yield _about_repeat_places(study, finding, max(modelled_share, tested_share), background)


def _about_repeat_places(study: Study, finding: str, weight: float, background: str = "") -> Caution:
    background += (
        f"Such places have far more {arrests_word(study)} than their residents explain, and may be care homes or "
        "stand-ins for unknown addresses."
    )
    return Caution(
        finding, weight, "Mark them, or leave them out.", background, _SKIP, is_about_repeat_places=True
    )


def _rough_locations(study: Study, scenario: Scenario) -> Iterator[Caution]:
    records = (training_records(study, scenario), held_out_records(study, scenario))
    is_rough = np.concatenate([table["precision"] == AREA for table in records])
    if not is_rough.any() or is_rough.mean() < _SMALL_DOUBT:
        return
    yield Caution(
        f"{is_rough.sum():,} of {len(is_rough):,} arrests are known only by a postcode or street that spans many "
        f"buildings. They cannot be scored at {reach_for(study, scenario).radius:g} m, and inform only the wider "
        "pattern.",
        float(is_rough.mean()),
        "Import them with addresses or coordinates.",
    )


def _thin_test(study: Study, plan: Plan, figures: Figures | None) -> Iterator[Caution]:
    if figures is None or not 0 < (count := figures.basis.held_out) < _THIN_TEST:
        return
    if (score := figures.planned_interval) is None:  # a file for others that gives only the gain
        yield Caution(f"The score rests on only {counted(count, 'held-out arrest')}.", _SMALL_DOUBT)
        return
    weight = (score.high - score.low) / score.high / 2  # half the interval, beside the figure's size
    if count >= _VERY_THIN_TEST and weight < _WIDE_INTERVAL:
        return
    finding = (
        f"The score rests on only {counted(count, 'held-out arrest')}, so it may be anywhere from "
        f"{interval(score)} {figures.basis.measure}."
    )
    if year := _last_whole_year(study, plan.scenario):
        arrests = len(held_out_arrests(study, replace(plan.scenario, test_year=year)))
        offer = Offer(f"Test on {year}", {"test_year": year, "years": None}, f"--test-year {year}")
        yield Caution(
            finding, weight, f"Test on {year}, the last whole year, which has {arrests:,}.", offer=offer
        )
    else:
        yield Caution(finding, weight, "Quote that interval with it.")


def _flattering_pins(study: Study, plan: Plan, shown: Shown) -> Iterator[Caution]:
    """A plan with no twin is scored itself, pins and all, though they may come from a list that saw its test."""
    figures = plan_figures(study, plan)
    if plan.twin or not figures.basis.tested or len(plan.scenario.pinned) <= _FEW_PINS * len(plan.sites):
        return
    if shown.figures is None or len(plan.scenario.pinned) < shown.fewest_sites:
        return  # it would say that held-out arrests lie by these few sites
    free = replace(plan.scenario, pinned=(), agreed_moves=(), effort="quick", time_limit=None)
    without_pins = _share_covered(study, free)
    if figures.planned - without_pins > _SMALL_DOUBT * figures.planned:
        yield Caution(
            f"The pinned sites raise this figure. If they were chosen with the {scored_on(figures.basis)} at hand, "
            "it is too high.",
            _FALSE_FIGURE,
            f"Then quote {percent(without_pins)} {plan.scenario.measure}, which the same rules cover without pins.",
        )


@cached
def _share_covered(study: Study, scenario: Scenario) -> float:
    return plan_figures(study, make_plan(study, scenario)).planned


def _last_whole_year(study: Study, scenario: Scenario) -> int | None:
    """Only in place of a part-year, and only if it leaves a year to learn from."""
    if study.arrests is None or scenario.test_year is None:
        return None
    seen = observed(study.arrests)
    has_every_month = seen.exposure.reshape(-1, 12).min(axis=1) > 0
    usable = substantial_years(study)[1:]
    whole = [year for year in usable if has_every_month[year - seen.first_year] and year != seen.unfinished]
    return None if scenario.test_year in whole else max(whole, default=None)


def _with_its_part(doubt: Doubt, finding: str) -> str:
    """Far from its file, a doubt must say which part of the study it is about."""
    part = next((info for name, info in PARTS.items() if name == doubt.part), None)
    return finding if part is None or part.noun in finding else f"{part.title}: {finding}"


def _bears_on(doubt: Doubt, scenario: Scenario) -> bool:
    if doubt.only_with and not getattr(scenario, doubt.only_with, True):
        return False
    return scenario.method != "historical" or doubt.part not in _PARTS_OF_RISK
