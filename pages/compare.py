import streamlit as st

from aed_core.analysis.comparison import compare
from aed_core.storage.saved_plans import saved_plans
from aed_core.ui.compare import figures, head_to_head, manage, pick_plans
from aed_core.ui.frame import heading, link, page
from aed_core.ui.settings.sidebar import settings
from aed_core.ui.text import escape_markdown

with page("Compare") as study:
    heading(study, "Plans side by side")
    saved, problems = saved_plans(study)
    for problem in problems:
        st.warning(escape_markdown(problem))
    if saved:
        yardstick = settings(study)
        entries = compare(study, yardstick, {plan.name: plan.plan for plan in pick_plans(study, saved)})
        if entries:
            figures(study, yardstick, entries)
        if len(entries) > 1:
            head_to_head(study, entries)
        manage(study, saved)
    else:
        st.info("No plan is saved for this study yet. Make one, then keep it under Save and share.")
        link("Plan", "Make a plan")
