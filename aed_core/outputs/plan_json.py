"""What `aed plan --json` prints. Its keys are public: see docs/reference.md."""

from dataclasses import asdict
from typing import Any

from aed_core.analysis.repeat_coverage import repeat_coverage
from aed_core.analysis.restrictions import hosts_cost
from aed_core.analysis.vehicles import vehicles_beside
from aed_core.demand.model import demand_for
from aed_core.demand.periods import held_out_period
from aed_core.demand.risk import daytime_share
from aed_core.figures import Estimate, Figures
from aed_core.outputs.cautions import cautions
from aed_core.planning.plan import Plan
from aed_core.planning.scoring import figures_on_foot, plan_figures
from aed_core.planning.shares import todays_share
from aed_core.study import Study


def plan_json(study: Study, plan: Plan) -> dict[str, Any]:
    def value(estimate: Estimate | None) -> float | None:
        return None if estimate is None else estimate.value

    def interval(estimate: Estimate | None) -> list[float] | None:
        return None if estimate is None else [estimate.low, estimate.high]

    proof, hosts = asdict(plan.proof), hosts_cost(study, plan.scenario)
    vehicles = vehicles_beside(study, plan, plan.scenario, on_foot=True)
    figures = plan_figures(study, plan)
    walked = None if study.streets is None else figures_on_foot(study, plan)
    basis, yearly = figures.basis, figures.basis.yearly
    repeats = repeat_coverage(study, plan.tested.scenario, plan.tested.network)
    return {
        "study": study.name,
        "method": plan.scenario.method,
        "simulated": study.simulated,
        "quoted": {
            "measure": basis.measure,
            "today": figures.today,
            "planned": figures.planned,
            "arrests_per_year": figures.arrests_per_year,
        },
        "aeds": len(plan.sites),
        "bought": plan.bought,
        "moved": plan.moved,
        "kept": len(plan.kept),
        **{name: proof[name] for name in ("objective", "bound", "status")},
        "gap": plan.proof.gap,
        "ceiling": min(plan.proof.ceiling / plan.proof.total, 1.0),
        "target_reached": plan.proof.reached,
        "aeds_at_least": plan.proof.at_least,
        "train_coverage": plan.modelled_share,
        "test_coverage": value(figures.planned_interval),
        "test_interval": interval(figures.planned_interval),
        "test_arrests": basis.held_out,
        "today_train_coverage": todays_share(study, plan.scenario),
        "today_test_coverage": value(figures.today_interval),
        "gain_interval": interval(figures.gain_interval),
        "extra_arrests_per_year": figures.arrests_per_year,
        "tested": basis.tested,
        "walk_test_coverage": walked and value(walked.planned_interval),
        "walk_train_coverage": _modelled_on_foot(plan, walked),
        "walk_extra_arrests_per_year": walked and walked.arrests_per_year,
        "walk_cost_per_extra_arrest": walked and walked.cost_per_arrest,
        "test_period": held_out_period(study, plan.scenario) or None,
        "outdoor_cabinets": plan.cabinets,
        "arrests_per_year": yearly and yearly.per_year,
        "arrests_per_year_period": yearly and yearly.period,
        "sites_arrests_per_year": figures.sites_per_year,
        "hosts_cost": hosts.lost if hosts else None,
        "repeat_places": {
            "count": repeats.places,
            "share_of_covered": repeats.share_of_covered,
            "test_coverage_elsewhere": repeats.coverage_elsewhere,
        },
        "vehicles": vehicles and asdict(vehicles),
        "cautions": cautions(study, plan),
        "money_left": plan.money_left,
        "cost": plan.cost,
        "cost_per_extra_arrest": figures.cost_per_arrest,
        "history_share": demand_for(study, plan.scenario).history_share,
        "daytime_share": None
        if plan.scenario.method == "historical"
        else daytime_share(study, plan.scenario)[0],
        "seconds": round(plan.seconds, 3),
        "scenario": plan.scenario.to_dict(),
    }


def _modelled_on_foot(plan: Plan, walked: Figures | None) -> float | None:
    """Only where it is known already: for a plan made on foot, or one with no held-out arrests."""
    if plan.scenario.walk:
        return plan.modelled_share
    return walked.planned if walked and not walked.basis.tested else None
