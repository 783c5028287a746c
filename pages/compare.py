import streamlit as st

from aed_core.analysis.comparison import compare
from aed_core.outputs.data_cautions import cautions_for_all_plans
from aed_core.storage.saved_plans import saved_plans
from aed_core.ui.bin import bin_panel
from aed_core.ui.cautions import show_cautions
from aed_core.ui.compare import figures_table, head_to_head, manage, pick_plans, unsaved_plans
from aed_core.ui.frame import heading, page
from aed_core.ui.settings.sidebar import settings
from aed_core.ui.text import escape_markdown

with page("Compare") as study:
    heading(study, "Plans side by side")
    saved, problems = saved_plans(study)
    for problem in problems:
        st.warning(escape_markdown(problem))
    yardstick = settings(study)
    picked = {plan.name: plan.plan for plan in pick_plans(study, saved)} if saved else {}
    entries = compare(study, yardstick, picked | unsaved_plans(study, yardstick, taken=picked))
    figures_table(study, yardstick, entries)
    if len(entries) > 1:
        head_to_head(study, yardstick, entries)
    else:
        show_cautions(cautions_for_all_plans(study, yardstick))
    if saved:
        manage(study, saved)
    bin_panel(plans_of=study.name)
