"""Works out a plan's figures, once. Every page and file only words them or draws them."""

from dataclasses import replace

from aed_core.demand.arrests import held_out_arrests, yearly_base
from aed_core.demand.periods import held_out_period
from aed_core.errors import InputError
from aed_core.figures import Basis, Figures
from aed_core.planning.candidates import todays_network
from aed_core.planning.formulation import reach_for
from aed_core.planning.intervals import paired_estimate, share_estimate
from aed_core.planning.plan import Plan
from aed_core.planning.shares import (
    covered_per_year,
    demand_share,
    held_out_chances,
    todays_chances,
    todays_share,
)
from aed_core.scenario import Scenario, cached_through
from aed_core.study import Study
from aed_core.support.cache import cached


def plan_figures(study: Study, plan: Plan) -> Figures:
    """The figures to quote: by the plan's own measure, on arrests that it or its twin never saw."""
    if plan.study_digest != study.digest:
        raise InputError("This plan was made for other data. Plan again on the study as it is now.")
    return figures_under(study, plan, plan.scenario)


def figures_on_foot(study: Study, plan: Plan) -> Figures:
    """The same AEDs measured along the streets, for lives and for the caution on straight lines.

    In a study without streets these are the plan's own figures.
    """
    return figures_under(study, plan, walking_rules(study, plan.scenario))


def walking_rules(study: Study, scenario: Scenario) -> Scenario:
    """The same choices measured on foot, if the study has streets."""
    return scenario if scenario.walk or study.streets is None else replace(scenario, walk=True)


@cached  # several parts of one page ask
def figures_under(study: Study, plan: Plan, rules: Scenario) -> Figures:
    """A plan scored by any resolved scenario. The caller sees to it that the plan never saw its test."""
    today, test = todays_figures(study, rules), rules.tested
    scored = plan.tested if today.basis.tested else plan
    chances = held_out_chances(study, test, scored.network)
    if today.basis.tested:
        planned = float(chances.mean())
    else:
        planned = plan.modelled_share if rules == plan.scenario else demand_share(study, rules, plan.network)
    return replace(
        today,
        basis=replace(today.basis, by_twin=scored is not plan),
        planned=planned,
        kept_per_year=covered_per_year(study, test, scored.kept),
        planned_per_year=covered_per_year(study, test, scored.network, chances),
        planned_interval=share_estimate(chances),
        gain_interval=paired_estimate(chances, todays_chances(study, test)),
        kept=len(plan.kept),
        bought=plan.bought,
        moved=plan.moved,
        cost=plan.cost,
    )


@cached_through("sites")
def todays_figures(study: Study, rules: Scenario) -> Figures:
    """The figures of leaving today's AEDs as they are, under a resolved scenario."""
    test, network = rules.tested, todays_network(study, rules)
    chances = todays_chances(study, test)
    share = float(chances.mean()) if len(chances) else todays_share(study, rules)
    per_year, interval = covered_per_year(study, test, network, chances), share_estimate(chances)
    return Figures(
        basis_of(study, rules),
        share,
        share,
        per_year,
        per_year,
        per_year,
        interval,
        interval,
        kept=len(network),
    )


def basis_of(study: Study, rules: Scenario) -> Basis:
    held_out = len(held_out_arrests(study, rules.tested))
    return Basis(
        measure=rules.measure,
        metres=reach_for(study, rules.tested).radius,
        fades=rules.fade,
        counts_hours=rules.hours,
        counts_floors=rules.floors,
        period=held_out_period(study, rules) if held_out else "",
        held_out=held_out,
        by_twin=rules.tested is not rules,
        skips_repeat_places=rules.skip_repeat_places,
        yearly=yearly_base(study, rules.tested),
        knows_todays_aeds=study.existing is not None,
        simulated=study.simulated,
        simulated_arrests="arrests" in study.simulated_parts,
    )
