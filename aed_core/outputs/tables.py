"""A plan as a table of sites and as plain figures."""

from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from aed_core.addresses.describe import site_words, zone_places, zone_titles
from aed_core.addresses.place_names import GEONAMES, towns
from aed_core.analysis.contributions import added_per_year, sites_per_year
from aed_core.analysis.move_reasons import move_reasons
from aed_core.analysis.repeat_coverage import chosen_for_repeat_places, repeat_coverage
from aed_core.analysis.restrictions import hosts_cost
from aed_core.analysis.vehicles import vehicles_beside
from aed_core.demand.arrests import held_out_arrests
from aed_core.demand.model import demand_for
from aed_core.demand.periods import held_out_period
from aed_core.demand.risk import daytime_share
from aed_core.outputs.assumptions import assumptions, hosts_sentence
from aed_core.outputs.buildable import buildable_sentence
from aed_core.outputs.cautions import cautions
from aed_core.outputs.privacy import list_warning, sites_for_others
from aed_core.outputs.sentences import (
    UNTESTED,
    action,
    proof_sentence,
    recommendation,
    simulated_notice,
    sites_total_sentence,
    source_lines,
    walk_sentence,
    yearly_basis,
)
from aed_core.planning.candidates import candidates_in_play
from aed_core.planning.evaluation import Estimate, Evaluation, evaluate
from aed_core.planning.plan import Plan
from aed_core.planning.site_visits import AGREED, REFUSED, REFUSED_SHEET
from aed_core.scenario import EFFORTS
from aed_core.study import OSM_CREDIT, Study, xy


def site_table(study: Study, plan: Plan) -> pd.DataFrame:
    """List a plan's sites.

    Parameters
    ----------
    study
        The study that the plan was made for.
    plan
        From `make_plan`.

    Returns
    -------
    pandas.DataFrame
        A row for each newly placed AED, in roll-out order. docs/reference.md lists the columns.
    """
    sites = plan.sites
    longitude, latitude = study.lonlat(xy(sites)).round(7).T
    moved = sites["from_x"].notna().to_numpy()
    table = pd.DataFrame(
        {
            "rank": np.arange(1, len(sites) + 1),
            "latitude": latitude,
            "longitude": longitude,
            "address": site_words(study, sites),
            "postcode": sites["postcode"],
            "zone": study.zone_names(sites["zone"].to_numpy()),
            "action": np.where(moved, "move", "new"),
            "pinned": np.where(sites["site"].isin(plan.scenario.pinned), "yes", "no"),
            "demand_share": (sites["gain"] if plan.recount is None else plan.recount[len(plan.kept) :]).round(
                8
            ),
            "arrests_per_year": sites_per_year(study, plan).round(4),
        }
    )
    if moved.any():
        origins = np.full((len(sites), 2), np.nan)
        origins[moved] = study.lonlat(sites.loc[moved, ["from_x", "from_y"]].to_numpy()).round(7)
        left = sites.loc[moved, ["from_x", "from_y", "from_label"]].set_axis(
            ["x", "y", "label"], axis="columns"
        )
        table["from_address"] = site_words(study, left).reindex(sites.index, fill_value="")
        table["from_latitude"], table["from_longitude"] = origins[:, 1], origins[:, 0]
    # Later columns come last, so that a program that reads by position goes on working.
    basis = "held-out total, shared out" if len(held_out_arrests(study, plan.tested.scenario)) else UNTESTED
    table = table.assign(data="simulated" if study.simulated else "real", kind=sites["kind"], basis=basis)
    if moved.any():
        table["from_reason"] = move_reasons(study, plan)
    if study.uses_openstreetmap:
        table["credit"] = OSM_CREDIT
    if (for_repeats := chosen_for_repeat_places(study, plan)).any():
        table["repeat_place"] = np.where(for_repeats, "yes", "no")
    if places := zone_places(study):
        table["zone_place"] = [places.get(zone, "") for zone in table["zone"]]
    return table


def site_table_for_others(study: Study, plan: Plan) -> pd.DataFrame:
    """What a briefing or a shared file says of each site. A masked one has no figure, which would help to find it."""
    exact, shown = site_table(study, plan), sites_for_others(study, plan)
    titles = zone_titles(study)
    table = pd.DataFrame(
        {
            "rank": exact["rank"],
            "address": shown["label"],
            "kind": shown["kind"],
            "zone": [titles.get(zone, "") for zone in study.zone_names(shown["zone"].to_numpy())],
            "masked": shown["masked"],
        }
    )
    figures = exact.filter(["demand_share", "arrests_per_year", "repeat_place"]).mask(
        shown["masked"], axis="index"
    )
    return pd.concat([table, exact.filter(["from_address", "from_reason"]), figures], axis="columns")


def about_plan(study: Study, plan: Plan) -> dict[str, str]:
    """What must travel with a list of sites."""
    scores, total = evaluate(study, plan), added_per_year(study, plan)
    by_heading = {
        "Study": study.title,
        "Privacy": list_warning(study, plan),
        "Data": simulated_notice(study)
        or ("Real, with estimated residents" if study.residents_estimated else "Real"),
        "Plan": action(plan),
        "Rules": buildable_sentence(study, plan),
        "Result": f"{recommendation(study, plan, scores)} {walk_sentence(study, plan, scores)}".strip(),
        "Solver": f"{EFFORTS[plan.scenario.effort]} effort. {proof_sentence(study, plan)}",
        "Cautions": " ".join(cautions(study, plan)),
        "Arrests a year": ""
        if total is None
        else f"{sites_total_sentence(study, plan, scores, total)} {yearly_basis(study, plan, scores)}",
        **assumptions(study, plan.scenario),
        "Cost of the hosts": hosts_sentence(study, plan.scenario),
        **{f"Source: {part.lower()}": line for part, line in source_lines(study).items()},
        "Source: town names": GEONAMES[0] if _names_towns(study) else "",
    }
    return {heading: text for heading, text in by_heading.items() if text}


def _names_towns(study: Study) -> bool:
    return bool(zone_places(study) or (study.candidates["label"] == "").any()) and len(towns(study)) > 0


def export_plan(study: Study, plan: Plan, suffix: str) -> bytes:
    from aed_core.outputs.exports import export_sites

    refused = {REFUSED_SHEET: _refused_table(study, plan)} if plan.scenario.excluded else {}
    table = site_table(study, plan)
    if suffix == "csv" and (warning := list_warning(study, plan)):  # it has no room for `about_plan`
        table["privacy"] = warning
    return export_sites(table, suffix, about_plan(study, plan), {"decision": (AGREED, REFUSED)}, refused)


def _refused_table(study: Study, plan: Plan) -> pd.DataFrame:
    """Travels with the list, so that the next round of visits does not bring these sites back."""
    sites = candidates_in_play(study, plan.scenario).iloc[list(plan.scenario.excluded)]
    longitude, latitude = study.lonlat(xy(sites)).round(7).T
    places = {
        "latitude": latitude,
        "longitude": longitude,
        "address": site_words(study, sites),
        "postcode": sites["postcode"],
    }
    return pd.DataFrame({**places, "decision": REFUSED})


def plan_figures(study: Study, plan: Plan, scores: Evaluation) -> dict[str, Any]:
    """What `aed plan --json` prints."""

    def value(estimate: Estimate | None) -> float | None:
        return None if estimate is None else estimate.value

    def interval(estimate: Estimate | None) -> list[float] | None:
        return None if estimate is None else [estimate.low, estimate.high]

    proof, hosts = asdict(plan.proof), hosts_cost(study, plan.scenario)
    vehicles = vehicles_beside(study, plan, plan.scenario)
    walked = scores.street if scores.street.on_foot else None
    repeats = repeat_coverage(study, plan.tested.scenario, plan.tested.network)
    return {
        "study": study.name,
        "method": plan.scenario.method,
        "simulated": study.simulated,
        "aeds": len(plan.sites),
        "bought": plan.bought,
        "moved": plan.moved,
        "kept": len(plan.kept),
        **{name: proof[name] for name in ("objective", "bound", "status")},
        "gap": plan.proof.gap,
        "ceiling": min(plan.proof.ceiling / plan.proof.total, 1.0),
        "target_reached": plan.proof.reached,
        "aeds_at_least": plan.proof.at_least,
        "train_coverage": scores.train,
        "test_coverage": value(scores.test),
        "test_interval": interval(scores.test),
        "test_arrests": scores.test_arrests,
        "today_train_coverage": scores.today_train,
        "today_test_coverage": value(scores.today_test),
        "gain_interval": interval(scores.gain),
        "extra_arrests_per_year": scores.extra_per_year,
        "tested": scores.test is not None,
        "walk_test_coverage": value(scores.walk_test),
        "walk_train_coverage": scores.walk_train,
        "walk_extra_arrests_per_year": walked and walked.extra_per_year,
        "walk_cost_per_extra_arrest": walked and walked.cost_per_extra_arrest(plan.cost),
        "test_period": held_out_period(study, plan.scenario) or None,
        "outdoor_cabinets": plan.cabinets,
        "arrests_per_year": scores.arrests_per_year,
        "arrests_per_year_period": scores.base.period if scores.base else None,
        "sites_arrests_per_year": added_per_year(study, plan),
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
        "cost_per_extra_arrest": scores.cost_per_extra_arrest(plan.cost),
        "history_share": demand_for(study, plan.scenario).history_share,
        "daytime_share": None
        if plan.scenario.method == "historical"
        else daytime_share(study, plan.scenario)[0],
        "seconds": round(plan.seconds, 3),
        "scenario": plan.scenario.to_dict(),
    }
