import streamlit as st

from aed_core.errors import InputError
from aed_core.outputs.cautions import ranked_cautions
from aed_core.ui.cautions import ABOVE_THE_MAP, show_cautions
from aed_core.ui.frame import page, show_problem
from aed_core.ui.opened_point import point_notice
from aed_core.ui.plan.details import detail_tabs
from aed_core.ui.plan.headline import headline, small_print, status
from aed_core.ui.plan.plan_map import plan_map
from aed_core.ui.plan.question import ask_question
from aed_core.ui.plan.sites import site_controls
from aed_core.ui.settings.sidebar import settings
from aed_core.ui.solving.answers import answer

with page("Plan") as study:
    scenario = settings(study)
    with st.container(key="stage"), st.spinner("Working out the plan…"):
        ask_question(study, scenario)
        found = None
        try:
            found = answer(study, scenario.through("solver"))
        except InputError as error:
            show_problem(error)
        else:
            headline(study, found.plan)
            status(study, found)
            point_notice()
            cautions = ranked_cautions(study, found.plan)
            show_cautions(cautions)
            plan_map(study, found.plan, len(cautions[:ABOVE_THE_MAP]))
    if found is None:  # a pin or an exclusion may be the cause, so their controls must stay
        site_controls(study, scenario, plan=None)
    else:
        small_print(study, found.plan, scenario)
        detail_tabs(study, scenario, found)
