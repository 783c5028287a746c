"""What a reader must know before acting on a plan. All plain text."""

import shlex

from aed_core.access.hours import count_hours
from aed_core.access.reach import UNKNOWN_HOURS
from aed_core.analysis.move_reasons import NOBODY, move_reasons, uncounted_residents
from aed_core.kinds import HOUSE, NOT_KNOWN
from aed_core.outputs.assumptions import homes_sentence
from aed_core.outputs.caution import Caution, Offer
from aed_core.outputs.data_cautions import data_cautions
from aed_core.outputs.sentences import ignores_todays_aeds, residents_word
from aed_core.planning.buildable import has_own_sites
from aed_core.planning.candidates import host_kinds
from aed_core.planning.evaluation import evaluate
from aed_core.planning.plan import Plan
from aed_core.study import Study
from aed_core.support.wording import counted

MOST_SHOWN = 3  # a wall of cautions is not read
_MANY_HOMES = 0.2  # of the plan's sites
_FEW_DWELLINGS = 3
# Weights for the cautions that have no share of their own to be ordered by.
_CHANGES_THE_DECISION, _MAY_MOVE_FIGURES, _GOOD_TO_KNOW = 1.0, 0.2, 0.1
_KEEP = Offer("Keep today's AEDs", {"keep_existing": True}, "--keep-existing")


def cautions(study: Study, plan: Plan) -> list[str]:
    """All of them, worst first."""
    return [caution.text for caution in ranked_cautions(study, plan)]


def ranked_cautions(study: Study, plan: Plan) -> list[Caution]:
    found = [
        Caution(_worse_on_foot(study, plan), _CHANGES_THE_DECISION),
        *data_cautions(study, plan),
        Caution(_private_homes(study, plan), _MAY_MOVE_FIGURES),
        Caution(_blind_spots(study, plan), _MAY_MOVE_FIGURES),
        Caution(_residents_left_without(study, plan), _MAY_MOVE_FIGURES),
        Caution(_money_from_scratch(study, plan), _CHANGES_THE_DECISION, _KEEP),
        Caution(_thin_buildings(study), _GOOD_TO_KNOW if study.buildings_too_thin else _MAY_MOVE_FIGURES),
        Caution(_estimated_residents(study, plan), _MAY_MOVE_FIGURES),
        *(Caution(text, _GOOD_TO_KNOW) for text in _unreadable_hours(study, plan)),
        Caution(_absent_hosts(study, plan), _GOOD_TO_KNOW),
    ]
    return sorted((caution for caution in found if caution.text), key=lambda caution: -caution.weight)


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


def _thin_buildings(study: Study) -> str:
    if study.buildings_too_thin:
        return homes_sentence(study)
    if not study.buildings_thin:
        return ""
    return (
        f"The {len(study.buildings):,} buildings are few for {study.residents.sum():,.0f} residents. If they are "
        "only a list of places, every modelled figure and count of residents covered is too high: "
        "import them as sites."
    )


def _estimated_residents(study: Study, plan: Plan) -> str:
    if not study.residents_estimated or plan.scenario.method == "historical":
        return ""
    return "The plan rests on homes estimated from the buildings, not on a census. Add one if you can."


def _private_homes(study: Study, plan: Plan) -> str:
    kind = plan.sites["kind"]
    houses, doubtful = int((kind == HOUSE).sum()), 0
    if not has_own_sites(study):
        dwellings = study.buildings["dwellings"].reindex(plan.sites["site"][kind == NOT_KNOWN])
        doubtful = int((dwellings.isna() | ((dwellings > 0) & (dwellings < _FEW_DWELLINGS))).sum())
    if houses + doubtful <= _MANY_HOMES * len(kind):
        return ""
    if doubtful == len(kind):
        return (
            "The data does not say what kind of place these sites are, so many may be private homes. "
            "Check each, or plan for outdoor cabinets."
        )
    if houses and doubtful:
        which = f"{counted(houses, 'house')}, {doubtful:,} of a kind not known"
    else:
        which = "they are houses" if houses else "their kind is not known"
    return (
        f"{houses + doubtful:,} of the {counted(len(kind), 'site')} may be private homes ({which}), "
        "which the public cannot enter. Choose where AEDs may go, or plan for outdoor cabinets."
    )


def _worse_on_foot(study: Study, plan: Plan) -> str:
    """An AED that looks spare in a straight line may be the only one on its side of a wall."""
    if study.streets is None or plan.scenario.walk or not plan.moved:
        return ""
    street = evaluate(study, plan).street
    if street.share >= street.today_share - 1e-9:
        return ""
    return "On foot, these moves cover less than today's AEDs do. Plan on foot before moving any."


def _absent_hosts(study: Study, plan: Plan) -> str:
    absent = [kind for kind in plan.scenario.hosts if kind not in host_kinds(study)]
    return f"The study lists no site of these kinds, so none was used: {', '.join(absent)}." if absent else ""


def _blind_spots(study: Study, plan: Plan) -> str:
    if not (count := int((move_reasons(study, plan) == NOBODY).sum())):
        return ""
    return (
        f"{count:,} of the {counted(plan.moved, 'move')} take an AED from where the data shows nobody. That may be "
        "the data's blind spot, as at a school, station or airport: check each, and lock those that must stay."
    )


def _residents_left_without(study: Study, plan: Plan) -> str:
    if not plan.moved or (residents := round(uncounted_residents(study, plan))) == 0:
        return ""
    return (
        f"{residents:,} {residents_word(study)} lose their only AED, because this method sees no demand where they "
        "live. Use a method that counts residents, or lock the AEDs that must stay."
    )


def _money_from_scratch(study: Study, plan: Plan) -> str:
    if plan.scenario.question != "spend" or not ignores_todays_aeds(study, plan.scenario):
        return ""
    return "Today's AEDs are ignored, so this money may buy AEDs where there is one already. Keep them to add to them."


def _unreadable_hours(study: Study, plan: Plan) -> list[str]:
    """Only where hours are counted: otherwise every AED is taken to be open, and the assumptions say so."""
    if not plan.scenario.hours:
        return []
    texts, assumed = [], UNKNOWN_HOURS[plan.scenario.unknown_hours].lower()
    for whose, table in (("today's AEDs", study.existing), ("the plan's sites", plan.sites)):
        if table is not None and (hours := count_hours(table["hours"].tolist())).unreadable:
            texts.append(
                f"The opening hours of {hours.unreadable:,} of {len(table):,} of {whose} are unreadable, and are "
                f"taken as: {assumed}. Write them like 'Mo-Fr 09:00-17:00' and import them again."
            )
    return texts
