"""A plan as a table of sites, and the files that are made of that table."""

import numpy as np
import pandas as pd

from aed_core.addresses.describe import site_words, zone_places
from aed_core.addresses.place_names import GEONAMES, towns
from aed_core.analysis.contributions import each_site_per_year
from aed_core.analysis.move_reasons import move_reasons
from aed_core.analysis.repeat_coverage import chosen_for_repeat_places
from aed_core.options import link_text
from aed_core.outputs.assumptions import assumptions, hosts_sentence
from aed_core.outputs.buildable import buildable_sentence
from aed_core.outputs.cautions import cautions
from aed_core.outputs.privacy import list_warning
from aed_core.outputs.quotes import (
    cost_sentence,
    coverage_sentence,
    headline,
    how_sure,
    sites_total_sentence,
    yearly_basis,
)
from aed_core.outputs.sentences import action, proof_sentence
from aed_core.outputs.words import UNTESTED, simulated_notice, source_lines
from aed_core.planning.candidates import candidates_in_play
from aed_core.planning.plan import Plan
from aed_core.planning.resolve import fewest_choices
from aed_core.planning.scoring import basis_of, plan_figures
from aed_core.planning.site_visits import (
    AGREED,
    QUESTION_SHEET,
    QUESTION_VERSION,
    REFUSED,
    REFUSED_SHEET,
    question_of,
)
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
            "arrests_per_year": each_site_per_year(study, plan).round(4),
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
    basis = basis_of(study, plan.scenario)
    rests_on = "held-out total, shared out" if basis.tested else UNTESTED
    table = table.assign(data="simulated" if study.simulated else "real", kind=sites["kind"], basis=rests_on)
    if moved.any():
        table["from_reason"] = move_reasons(study, plan)
    if study.uses_openstreetmap:
        table["credit"] = OSM_CREDIT
    if (for_repeats := chosen_for_repeat_places(study, plan)).any():
        table["repeat_place"] = np.where(for_repeats, "yes", "no")
    if places := zone_places(study):
        table["zone_place"] = [places.get(zone, "") for zone in table["zone"]]
    return table.assign(measure=basis.measure)


def about_plan(study: Study, plan: Plan) -> dict[str, str]:
    """What must travel with a list of sites."""
    figures = plan_figures(study, plan)
    by_heading = {
        "Study": study.title,
        "Privacy": list_warning(study, plan),
        "Data": simulated_notice(study)
        or ("Real, with estimated residents" if study.residents_estimated else "Real"),
        "Plan": action(plan),
        "Rules": buildable_sentence(study, plan),
        "Result": f"{headline(figures)} {coverage_sentence(figures)} {how_sure(figures)}".strip(),
        "Cost": cost_sentence(figures, plan.scenario.money),
        "Solver": f"{EFFORTS[plan.scenario.effort]} effort. {proof_sentence(study, plan)}",
        "Cautions": " ".join(cautions(study, plan)),
        "Arrests a year": f"{sites_total_sentence(figures)} {yearly_basis(figures.basis)}"
        if figures.basis.yearly
        else "",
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

    sheets = {REFUSED_SHEET: _refused_table(study, plan)} if plan.scenario.excluded else {}
    sheets[QUESTION_SHEET] = _question_table(study, plan)
    table = site_table(study, plan)
    if suffix == "csv" and (warning := list_warning(study, plan)):  # it has no room for `about_plan`
        table["privacy"] = warning
    return export_sites(table, suffix, about_plan(study, plan), {"decision": (AGREED, REFUSED)}, sheets)


def _question_table(study: Study, plan: Plan) -> pd.DataFrame:
    """Travels with the list, so that it is planned again under the same question whenever it comes back."""
    choices = fewest_choices(study, question_of(plan.scenario))
    rows = {"version": QUESTION_VERSION, "study": study.name, "digest": study.digest, **choices}
    return pd.DataFrame({"setting": list(rows), "value": [link_text(value) for value in rows.values()]})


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
    return pd.DataFrame({**places, "decision": REFUSED, "kind": sites["kind"]})
