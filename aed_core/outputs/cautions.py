"""What a reader must know before acting on a plan. All plain text."""

import shlex
from collections.abc import Iterator

import pandas as pd

from aed_core.access.hours import count_hours
from aed_core.access.reach import UNKNOWN_HOURS
from aed_core.analysis.move_reasons import NOBODY, move_reasons, uncounted_residents
from aed_core.outputs.assumptions import homes_sentence
from aed_core.outputs.caution import Caution, Offer, Shown, straight_lines_caution
from aed_core.outputs.data_cautions import data_cautions
from aed_core.outputs.quotes import on_foot_sentence
from aed_core.outputs.sentences import ignores_todays_aeds
from aed_core.outputs.words import residents_word
from aed_core.planning.candidates import host_kinds
from aed_core.planning.plan import Plan
from aed_core.planning.scoring import figures_on_foot, plan_figures
from aed_core.private_homes import may_be_homes
from aed_core.study import Study
from aed_core.support.wording import counted

MOST_SHOWN = 3  # a wall of cautions is not read
_MANY_HOMES = 0.2  # of the plan's sites
# Weights for the cautions that have no share of their own to be ordered by.
_CHANGES_THE_DECISION, _MAY_MOVE_FIGURES, _GOOD_TO_KNOW = 1.0, 0.2, 0.1
_KEEP = Offer("Keep today's AEDs", {"keep_existing": True}, "--keep-existing")


def cautions(study: Study, plan: Plan) -> list[str]:
    """All of them, worst first."""
    return [caution.text for caution in ranked_cautions(study, plan)]


def ranked_cautions(study: Study, plan: Plan, shown: Shown | None = None) -> list[Caution]:
    """Worst first. Without `shown` they are for the planners, who see the whole plan."""
    shown = shown or Shown(plan.sites, 0, plan_figures(study, plan), figures_on_foot(study, plan))
    found = [
        *_straight_lines(study, plan, shown),
        *data_cautions(study, plan, shown),
        *_private_homes(study, shown),
        *(_blind_spots(study, plan) if shown.tells_moves else ()),
        *(_residents_left_without(study, plan) if shown.tells_moves else ()),
        *_money_from_scratch(study, plan),
        *_thin_buildings(study),
        *_estimated_residents(study, plan),
        *_unreadable_hours(study, plan, shown.sites),
        *_absent_hosts(study, plan),
    ]
    return sorted(found, key=lambda caution: -caution.weight)


def caution_lines(study: Study, plan: Plan) -> list[str]:
    """The worst few for a terminal, with the flags that remedy them."""
    found = ranked_cautions(study, plan)
    list_places = f"aed repeat-places {shlex.quote(study.name)}"
    if not (plan.scenario.test_year or plan.scenario.test_months):  # the plan learnt from every year
        list_places += " --all-years"
    lines = []
    for caution in found[:MOST_SHOWN]:
        remedies = [list_places] if caution.is_about_repeat_places else []
        if caution.offer:
            remedies.append(caution.offer.flags)
        lines.append(f"Caution: {caution.text}" + (f" ({'; '.join(remedies)})" if remedies else ""))
    if len(found) > MOST_SHOWN:
        lines.append(f"--json and the briefing give {counted(len(found) - MOST_SHOWN, 'lesser caution')}.")
    return lines


def _straight_lines(study: Study, plan: Plan, shown: Shown) -> Iterator[Caution]:
    if study.streets is not None and not plan.scenario.walk and not plan.sites.empty:
        walked = on_foot_sentence(shown.on_foot) if shown.on_foot else "On foot, an AED reaches fewer people."
        yield straight_lines_caution(plan.scenario, walked)


def _thin_buildings(study: Study) -> Iterator[Caution]:
    if study.buildings_too_thin:
        yield Caution(homes_sentence(study), _GOOD_TO_KNOW)
    elif study.buildings_thin:
        yield Caution(
            f"The {len(study.buildings):,} buildings are few for {study.residents.sum():,.0f} residents. If they are "
            "only a list of places, every modelled figure and count of residents covered is too high.",
            _MAY_MOVE_FIGURES,
            "If so, import them as sites.",
        )


def _estimated_residents(study: Study, plan: Plan) -> Iterator[Caution]:
    if study.residents_estimated and plan.scenario.method != "historical":
        finding = "The plan rests on homes estimated from the buildings, not on a census."
        yield Caution(finding, _MAY_MOVE_FIGURES, "Add one if you can.")


def _private_homes(study: Study, shown: Shown) -> Iterator[Caution]:
    count, sites = int(may_be_homes(study, shown.sites).sum()), len(shown.sites) + shown.masked
    background = (
        "The data does not state that they are anything else, or that they have five or more dwellings."
    )
    remedy = "Check each, choose where AEDs may go, or plan for outdoor cabinets."
    # The number of masked sites is in the list, but how many of them may be homes is not told.
    if shown.masked_may_be_homes:
        count += shown.masked
        finding = f"Up to {count:,} of the {counted(sites, 'site')} may be private homes"
    else:
        finding = f"{count:,} of the {counted(sites, 'site')} may be private homes"
    if count > _MANY_HOMES * sites:
        yield Caution(
            f"{finding}, which the public cannot enter.",
            _MAY_MOVE_FIGURES,
            remedy,
            "" if shown.masked_may_be_homes else background,
        )


def _absent_hosts(study: Study, plan: Plan) -> Iterator[Caution]:
    if absent := [kind for kind in plan.scenario.hosts if kind not in host_kinds(study)]:
        finding = f"The study lists no site of these kinds, so none was used: {', '.join(absent)}."
        yield Caution(finding, _GOOD_TO_KNOW)


def _blind_spots(study: Study, plan: Plan) -> Iterator[Caution]:
    if count := int((move_reasons(study, plan) == NOBODY).sum()):
        yield Caution(
            f"{count:,} of the {counted(plan.moved, 'move')} take an AED from where the data shows nobody.",
            _MAY_MOVE_FIGURES,
            "Check each, and lock those that must stay.",
            "That may be the data's blind spot, as at a school, station or airport.",
        )


def _residents_left_without(study: Study, plan: Plan) -> Iterator[Caution]:
    if plan.moved and (residents := round(uncounted_residents(study, plan))):
        yield Caution(
            f"{residents:,} {residents_word(study)} lose their only AED, because this method sees no demand where "
            "they live.",
            _MAY_MOVE_FIGURES,
            "Use a method that counts residents, or lock the AEDs that must stay.",
        )


def _money_from_scratch(study: Study, plan: Plan) -> Iterator[Caution]:
    if plan.scenario.question == "spend" and ignores_todays_aeds(study, plan.scenario):
        finding = "Today's AEDs are ignored, so this money may buy AEDs where there is one already."
        yield Caution(finding, _CHANGES_THE_DECISION, "Keep them to add to them.", offer=_KEEP)


def _unreadable_hours(study: Study, plan: Plan, sites: pd.DataFrame) -> Iterator[Caution]:
    """Only where hours are counted: otherwise every AED is taken to be open, and the assumptions say so."""
    if not plan.scenario.hours:
        return
    assumed = UNKNOWN_HOURS[plan.scenario.unknown_hours].lower()
    for whose, table in (("today's AEDs", study.existing), ("the plan's sites", sites)):
        if table is not None and (hours := count_hours(table["hours"].tolist())).unreadable:
            yield Caution(
                f"The opening hours of {hours.unreadable:,} of {len(table):,} of {whose} are unreadable, and are "
                f"taken as: {assumed}.",
                _GOOD_TO_KNOW,
                "Write them like 'Mo-Fr 09:00-17:00' and import them again.",
            )
