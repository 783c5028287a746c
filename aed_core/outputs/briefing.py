"""The briefing: one HTML file that needs nothing else, and points at no patient's home (see privacy.py)."""

from pathlib import Path
from typing import Any

import pandas as pd

from aed_core.addresses.place_names import GEONAMES, towns
from aed_core.analysis.accessibility import coverage_by_floor
from aed_core.analysis.equity import Equity, plan_equity
from aed_core.analysis.lives import FACTORS, LivesAssumptions, lives
from aed_core.analysis.move_reasons import move_reasons
from aed_core.demand.arrests import training_arrests
from aed_core.demand.model import demand_for
from aed_core.outputs import assumptions, colours, findings, quotes
from aed_core.outputs.buildable import buildable_sentence
from aed_core.outputs.cautions import MOST_SHOWN, cautions_for_others
from aed_core.outputs.pictures import curve_picture, map_picture
from aed_core.outputs.privacy import MASKING_NOTICE, SMALLEST_GROUP
from aed_core.outputs.tables import site_table_for_others
from aed_core.outputs.templates import render
from aed_core.outputs.vehicles import vehicles_sentence
from aed_core.planning.figures import figures_on_foot, plan_figures
from aed_core.planning.formulation import reach_for
from aed_core.planning.plan import Plan
from aed_core.planning.site_visits import Decisions
from aed_core.study import OSM_CREDIT, Study

_TEMPLATE = Path(__file__).with_name("briefing.html")
_WORST_ZONES, _TOP_SITES = 8, 10
_NOBODY = 1e-6  # left out, after rounding


def briefing(
    study: Study, plan: Plan, assumed: LivesAssumptions | None = None, visits: Decisions | None = None
) -> str:
    """It estimates lives only if it is given the assumptions for that, which may be the defaults."""
    figures, equity = plan_figures(study, plan), plan_equity(study, plan)
    worst, sites = _worst_zones(study, plan, equity), site_table_for_others(study, plan)
    on_foot = assumed and figures_on_foot(study, plan)
    return render(
        _TEMPLATE,
        study=study,
        plan=plan,
        figures=figures,
        quotes=quotes,
        osm_credit=OSM_CREDIT,
        assumptions=assumptions,
        findings=findings,
        cautions=cautions_for_others(study, plan),
        rules=buildable_sentence(study, plan),
        most_cautions=MOST_SHOWN,
        vehicles=vehicles_sentence(study, plan, plan.scenario),
        visits=visits,
        on_foot=on_foot,
        lives=on_foot and lives(study, plan, on_foot, assumed),
        factors=FACTORS,
        floors=_floors(study, plan),
        kinds=sites["kind"].value_counts().to_dict(),
        reasons=move_reasons(study, plan).value_counts().drop("", errors="ignore").to_dict(),
        colours=colours,
        map=map_picture(study, plan, worst.index.tolist()),
        curve=curve_picture(study, plan, figures),
        equity=equity,
        worst=worst.to_dict("records"),
        sites=sites.head(_TOP_SITES).to_dict("records"),
        masking_notice=MASKING_NOTICE if sites["masked"].any() else "",
        names_credit=GEONAMES[0] if len(towns(study)) else "",
    )


def _worst_zones(study: Study, plan: Plan, equity: Equity | None) -> pd.DataFrame:
    """Those with most left out."""
    if equity is None or study.zones is None:
        return pd.DataFrame()
    zones = equity.zones[equity.zones["left_out"] > _NOBODY]
    if study.has_real_arrests and not equity.counts_residents:  # then a zone's figures are of its arrests
        arrests = training_arrests(study, plan.scenario)["zone"].value_counts()
        zones = zones[zones.index.isin(arrests.index[arrests >= SMALLEST_GROUP])]
    return zones.head(_WORST_ZONES)


def _floors(study: Study, plan: Plan) -> list[dict[str, Any]]:
    if not plan.scenario.floors:
        return []
    points = demand_for(study, plan.scenario).points
    return coverage_by_floor(plan.network, points, reach_for(study, plan.scenario)).to_dict("records")
