"""The briefing: one HTML file that needs nothing else, and holds no individual arrest."""

from datetime import date
from pathlib import Path
from typing import Any

from jinja2 import Environment, StrictUndefined

from aed_core.analysis.accessibility import coverage_by_floor
from aed_core.analysis.contributions import added_per_year, move_reasons
from aed_core.analysis.equity import plan_equity
from aed_core.analysis.lives import FACTORS, LivesAssumptions, lives
from aed_core.demand.model import demand_for
from aed_core.inputs.reading.osm_exports import OSM_CREDIT
from aed_core.outputs import assumptions, colours, findings, sentences
from aed_core.outputs.buildable import buildable_sentence, scoring_sentence
from aed_core.outputs.cautions import MOST_SHOWN, cautions
from aed_core.outputs.figures import curve_figure, map_figure
from aed_core.outputs.links import split_links
from aed_core.outputs.tables import site_table
from aed_core.outputs.vehicles import vehicles_sentence
from aed_core.planning.evaluation import evaluate
from aed_core.planning.formulation import reach_for
from aed_core.planning.plan import Plan
from aed_core.planning.site_visits import Decisions
from aed_core.study import Study

_TEMPLATE = Path(__file__).with_name("briefing.html")
_WORST_ZONES, _TOP_SITES = 8, 10


def briefing(
    study: Study, plan: Plan, assumed: LivesAssumptions | None = None, visits: Decisions | None = None
) -> str:
    scores, equity = evaluate(study, plan), plan_equity(study, plan)
    worst = None if equity is None else equity.zones[equity.zones["left_out"] > 1e-6].head(_WORST_ZONES)
    share = scores.train if scores.test is None else scores.test.value
    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["percent"] = sentences.percent
    environment.filters["whole"] = "{:,.0f}".format
    return environment.from_string(_TEMPLATE.read_text(encoding="utf-8")).render(
        study=study,
        plan=plan,
        scores=scores,
        say=sentences,
        osm_credit=OSM_CREDIT,
        assumes=assumptions,
        finds=findings,
        split_links=split_links,
        cautions=cautions(study, plan),
        rules=buildable_sentence(study, plan),
        scoring=scoring_sentence(study, plan.scenario),
        most_cautions=MOST_SHOWN,
        vehicles=vehicles_sentence(study, plan, plan.scenario),
        visits=visits,
        lives=lives(study, plan, scores, assumed),
        factors=FACTORS,
        floors=_floors(study, plan),
        sites_total=added_per_year(study, plan),
        kinds=plan.sites["kind"].value_counts().to_dict(),
        reasons=move_reasons(study, plan).value_counts().drop("", errors="ignore").to_dict(),
        colours=colours,
        today=f"{date.today().day} {date.today():%B %Y}",
        map=map_figure(study, plan, [] if worst is None else worst.index.tolist()),
        curve=curve_figure(study, plan, share, tested=scores.test is not None),
        equity=equity,
        worst=[] if worst is None else worst.to_dict("records"),
        sites=site_table(study, plan).head(_TOP_SITES).to_dict("records"),
    )


def _floors(study: Study, plan: Plan) -> list[dict[str, Any]]:
    if not plan.scenario.floors:
        return []
    points = demand_for(study, plan.scenario).points
    return coverage_by_floor(plan.network, points, reach_for(study, plan.scenario)).to_dict("records")
