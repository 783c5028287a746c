"""Makes the disclosed copy of a plan. This is the one door from an exact plan to a file for others.

docs/privacy.md says what is kept back, and what remains.
"""

from dataclasses import replace

import pandas as pd

from aed_core.analysis.accessibility import coverage_by_floor
from aed_core.analysis.equity import equity
from aed_core.analysis.gaps import peopled_homes
from aed_core.analysis.lives import FACTORS, LivesAssumptions, lives
from aed_core.analysis.rollout import roll_out
from aed_core.figures import Figures
from aed_core.outputs import quotes
from aed_core.outputs.assumptions import assumptions, counted_where, hosts_sentence
from aed_core.outputs.buildable import buildable_sentence, scoring_sentence
from aed_core.outputs.caution import Shown
from aed_core.outputs.cautions import ranked_cautions
from aed_core.outputs.disclosed import Disclosed, Lead, LivesEstimate, QuickPlans
from aed_core.outputs.disclosed_sites import plan_placement, quick_placement, site_list
from aed_core.outputs.findings import decisions_account, lives_sentence
from aed_core.outputs.placement import changes_of
from aed_core.outputs.privacy import (
    MANY_HOMES,
    SMALLEST_GROUP,
    a_group_apart,
    by_past_arrests_alone,
    hides_moves,
    homes_are_allowed,
    learns_from_real_arrests,
    masked_in_plan,
)
from aed_core.outputs.scale import WORTH_SHOWING, stops
from aed_core.outputs.sentences import action, proof_sentence, short_proof
from aed_core.outputs.vehicles import vehicles_sentence
from aed_core.outputs.words import money, percent, residents_word, yearly
from aed_core.planning.candidates import todays_network
from aed_core.planning.formulation import reach_for
from aed_core.planning.plan import Plan
from aed_core.planning.scoring import figures_on_foot, plan_figures
from aed_core.planning.site_visits import Decisions
from aed_core.study import Study

_NO_ROWS = pd.DataFrame()


def disclose(
    study: Study, plan: Plan, assumed: LivesAssumptions | None = None, visits: Decisions | None = None
) -> Disclosed:
    """The copy estimates lives only if it is given the assumptions for that, which may be the defaults."""
    scenario, exact, is_masked = plan.scenario, plan_figures(study, plan), masked_in_plan(study, plan)
    figures, on_foot = (
        _disclosed_figures(study, plan, each) for each in (exact, figures_on_foot(study, plan))
    )

    tells_moves = not hides_moves(study, plan)
    kept, changes = plan.kept if tells_moves else todays_network(study, scenario), changes_of(study, plan)
    tells_all = tells_moves and not is_masked.any()
    if not tells_all:
        changes = replace(changes, moved=changes.moved if tells_moves else (), trips=changes.trips[:0])
    named = plan.sites[~is_masked]
    zones, groups, floors = _residents_covered(study, plan, pd.concat([kept, named], ignore_index=True))

    shown = Shown(
        sites=named,
        masked=int(is_masked.sum()),
        figures=figures,
        on_foot=on_foot,
        masked_may_be_homes=bool(is_masked.any()) and homes_are_allowed(study, scenario),
        tells_moves=tells_moves,
        fewest_sites=SMALLEST_GROUP if study.has_real_arrests else 0,
    )
    is_whole = figures == exact and not is_masked.any()
    tells_today = figures is not None and figures.basis == exact.basis
    return Disclosed(
        study=_without_arrests(study),
        question=scenario.question,
        effort=scenario.effort,
        bought=plan.bought,
        moved=plan.moved,
        in_all=len(plan.network),
        measure=scenario.measure,
        lead=_lead(study, plan, figures, groups if tells_all else _NO_ROWS),
        figures=figures,
        quick=_quick_plans(study, plan) if figures else None,
        placement=plan_placement(study, plan, kept),
        changes=changes,
        # A site's figure, in a plan that learns from arrests, says how many there were in its reach.
        sites=site_list(study, plan, with_figures=is_whole and not learns_from_real_arrests(study, scenario)),
        zones=zones,
        groups=groups,
        floors=floors,
        lives=_lives(study, plan, on_foot, assumed) if assumed and on_foot else None,
        action=action(plan),
        rules=buildable_sentence(study, plan, named),
        scoring=scoring_sentence(study, scenario) if figures else "",
        proof=proof_sentence(study, plan),
        short_proof=short_proof(plan),
        hosts=hosts_sentence(study, scenario) if is_whole else "",
        cost=quotes.cost_sentence(figures, scenario.money) if figures else _cost_alone(plan),
        vehicles=vehicles_sentence(study, plan, scenario) if tells_today else "",
        visits=decisions_account(visits, plan) if visits else "",
        residents_basis=counted_where(study) if len(zones) else "",
        masking=_masking_notice(study, plan),
        withheld="" if tells_today else _withheld_notice(figures),
        cautions=[caution.for_others for caution in ranked_cautions(study, plan, shown)],
        assumptions=assumptions(study, scenario),
    )


def _without_arrests(study: Study) -> Study:
    return replace(study, arrests=None, marks=None, notes=(), doubts=())


def _is_few(aeds: int) -> bool:
    return 0 < aeds < SMALLEST_GROUP


def _counts_real_arrests(study: Study, plan: Plan, figures: Figures) -> bool:
    """Whether the figures say where real arrests fell: held-out ones, or those in the modelled demand."""
    return study.has_real_arrests and (figures.basis.tested or learns_from_real_arrests(study, plan.scenario))


def _disclosed_figures(study: Study, plan: Plan, figures: Figures) -> Figures | None:
    """The figures, less any that would say how many arrests lie by fewer than five AEDs."""
    if not _counts_real_arrests(study, plan, figures):
        return figures
    if _is_few(len(plan.sites)) or _is_few(len(plan.tested.sites)):
        return None
    return _without_small_groups(figures, len(todays_network(study, plan.scenario)), plan)


def _without_small_groups(figures: Figures, aeds_today: int, plan: Plan) -> Figures:
    # What the moves lose is a figure about the AEDs that move, and about those that stay.
    if _is_few(plan.tested.moved) or _is_few(len(plan.tested.kept)):
        figures = replace(figures, kept_per_year=None)
    if not _is_few(aeds_today):
        return figures
    if not plan.scenario.keep_existing:  # the gain of a plan of no AEDs would be today's own figure
        return replace(
            figures,
            basis=replace(figures.basis, knows_todays_aeds=False),
            today=0.0,
            today_per_year=None if figures.today_per_year is None else 0.0,
            today_interval=None,
            gain_interval=figures.planned_interval,
        )
    return replace(
        figures,
        basis=replace(figures.basis, gain_only=True),
        today=0.0,
        planned=figures.gain,
        today_per_year=None if figures.today_per_year is None else 0.0,
        kept_per_year=None,
        planned_per_year=figures.arrests_per_year,
        today_interval=None,
        planned_interval=None,
    )


def _quick_plans(study: Study, plan: Plan) -> QuickPlans:
    scenario = replace(plan.scenario, agreed_moves=())
    quick, own, private = roll_out(study, scenario), len(plan.sites), study.has_real_arrests
    most = max(quick.enough_for(WORTH_SHOWING), own)
    counts = sorted(
        {min(aeds, len(quick.sites)) for aeds in stops(quick.pins, most, SMALLEST_GROUP if private else 1)}
    )
    if private:
        # A twin may run out of sites before the plan does, and it is the twin's sites that a figure is about.
        scored = {min(aeds, quick.scored_sites): aeds for aeds in reversed(counts)}
        apart = a_group_apart(scored, fixed=[0, own, len(plan.tested.sites)]) - {own, len(plan.tested.sites)}
        counts = [
            aeds
            for sites, aeds in sorted(scored.items())
            if sites in apart and abs(aeds - own) >= SMALLEST_GROUP
        ]
    figures = [quick.at(aeds, scenario.aed_cost) for aeds in counts]
    if figures and _counts_real_arrests(study, plan, figures[0]):
        aeds_today = len(todays_network(study, scenario))
        figures = [
            _without_small_groups(each, aeds_today, plan) for each in figures if not _is_few(each.bought)
        ]
        counts = [each.bought for each in figures]
    has_slider = scenario.question in ("place", "target") and set(counts) - {own}
    return QuickPlans(figures, quick_placement(study, scenario, quick, counts) if has_slider else None)


def _residents_covered(study: Study, plan: Plan, network: pd.DataFrame) -> tuple[pd.DataFrame, ...]:
    """By zone, by group and by floor. The demand is no stand-in for residents here, since it holds arrests."""
    if "risk" not in study.methods or (found := equity(study, plan.scenario, network)) is None:
        return _NO_ROWS, _NO_ROWS, _NO_ROWS
    floors = _NO_ROWS
    if plan.scenario.floors:
        floors = coverage_by_floor(network, peopled_homes(study), reach_for(study, plan.scenario))
    return found.zones, found.groups, floors


def _lead(study: Study, plan: Plan, figures: Figures | None, groups: pd.DataFrame) -> Lead:
    """The headline; or else the residents whom the plan reaches, if `groups` counts all its sites; or else its size."""
    if figures:
        return Lead(*quotes.headline_parts(figures), quotes.shares(figures))
    if groups.empty:
        return Lead(f"{len(plan.sites):,}", "AED to place" if len(plan.sites) == 1 else "AEDs to place", "")
    everyone, who, basis = groups.iloc[0], residents_word(study), plan_figures(study, plan).basis
    gained = everyone["people"] * (everyone["planned"] - everyone["today"])
    words = f"{quotes.more_or_fewer(gained, basis)}{who} {quotes.in_reach(basis)}"
    before = f"From {percent(everyone['today'])} to " if basis.knows_todays_aeds else ""
    return Lead(f"{abs(gained):,.0f}", words, f"{before}{percent(everyone['planned'])} of the {who}")


def _cost_alone(plan: Plan) -> str:
    return "" if plan.cost is None else f"It costs {money(plan.cost)} before upkeep."


def _lives(study: Study, plan: Plan, on_foot: Figures, assumed: LivesAssumptions) -> LivesEstimate:
    found, basis, rows = lives(study, plan, on_foot, assumed), on_foot.basis, []
    if found and on_foot.arrests_per_year is not None:
        spread = " The range above takes in its 95% interval." if basis.tested else ""
        covered = f"More {quotes.arrests_called(basis)} covered a year, {basis.measure}"
        rows.append((covered, yearly(on_foot.arrests_per_year), quotes.yearly_basis(basis) + spread))
        for name, ((low, high), origin) in found.assumed.items():
            if found.cost_each or name not in ("life", "upkeep"):
                rows.append((FACTORS[name].label, f"{low:g} to {high:g}", f"{origin}."))
    return LivesEstimate(lives_sentence(on_foot, found), rows)


def _masking_notice(study: Study, plan: Plan) -> str:
    sentences = []
    if masked_in_plan(study, plan).any():
        few_homes = (
            f", or has fewer than {MANY_HOMES} homes in its reach,"
            if by_past_arrests_alone(study, plan.scenario)
            else ""
        )
        sentences.append(
            f"So that no site points at a patient, one that may be a private home{few_homes} is given only by its "
            f"area, unless it was chosen for arrests on {SMALLEST_GROUP} different days. The gaps on the map and the "
            "counts of residents leave such sites out, and the named sites' numbers are not their ranks."
        )
    if hides_moves(study, plan):
        sentences.append(
            "Which of today's AEDs move is not shown, since that could say where arrests were. They are all drawn "
            "and counted where they stand now, though some people may lose their only AED."
        )
    return " ".join([*sentences, "The planners hold the exact list."]) if sentences else ""


def _withheld_notice(figures: Figures | None) -> str:
    if figures is None:
        return (
            f"A count of arrests would rest on fewer than {SMALLEST_GROUP} sites and could point at a patient, "
            "so none is given."
        )
    given = (
        "only what the plan adds is given"
        if figures.basis.gain_only
        else "the plan is not compared with them"
    )
    reason = "their own count of arrests could point at a patient"
    return f"Today's AEDs are fewer than {SMALLEST_GROUP}, so {given}: {reason}."
