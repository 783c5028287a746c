import streamlit as st

from aed_core.outputs.cautions import ranked_cautions
from aed_core.planning.evaluation import evaluate
from aed_core.ui.cautions import show_cautions
from aed_core.ui.frame import page
from aed_core.ui.plan.details import detail_tabs
from aed_core.ui.plan.headline import headline, show_rules, show_vehicles, status
from aed_core.ui.plan.plan_map import plan_map
from aed_core.ui.plan.question import ask_question
from aed_core.ui.settings.sidebar import settings
from aed_core.ui.solving.answers import answer

with page("Plan") as study:
    scenario = settings(study)
    with st.container(key="stage"), st.spinner("Working out the plan…"):
        ask_question(study, scenario)
        found = answer(study, scenario.through("solver"))
        scores = evaluate(study, found.plan)
        headline(study, found.plan, scores)
        status(study, found, scores)
        show_rules(study, found.plan)
        show_cautions(ranked_cautions(study, found.plan))
        plan_map(study, found.plan)
    show_vehicles(study, found.plan, scenario)
    detail_tabs(study, scenario, found)
