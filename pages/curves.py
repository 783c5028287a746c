from dataclasses import replace
from functools import partial

import streamlit as st

from aed_core.analysis.backtest import testable_years
from aed_core.analysis.curves import method_family, plain_placing, sample_family, window_family
from aed_core.outputs.data_cautions import cautions_for_all_plans
from aed_core.outputs.findings import FLATTERED
from aed_core.ui.cautions import show_cautions
from aed_core.ui.choices import questions_for
from aed_core.ui.curves.backtest import backtest_view
from aed_core.ui.curves.families import curve_family, paper_tables
from aed_core.ui.frame import heading, page
from aed_core.ui.settings.sidebar import settings

with page("Curves") as study:
    heading(study, "What each further AED buys")
    scenario = plain_placing(settings(study, method=False).tested)
    adding = replace(scenario, keep_existing=True)
    families = {
        "Added to today's": (
            adding,
            method_family(study, adding, paper=False) if "add" in questions_for(study) else {},
        ),
        "Methods compared": (scenario, method_family(study, scenario)),
        "More years of arrests": (scenario, window_family(study, scenario)),
        "More artificial arrests": (scenario, sample_family(study, scenario)),
    }
    views = {
        name: partial(curve_family, study, *family, name) for name, family in families.items() if family[1]
    }
    if testable_years(study):
        views["Which method to trust"] = partial(backtest_view, study, scenario)
    if study.years:
        views["Arrest records"] = partial(paper_tables, study, scenario)
    show_cautions(cautions_for_all_plans(study, scenario))
    for tab, draw in zip(st.tabs(list(views), key="figure", on_change="rerun"), views.values(), strict=True):
        if tab.open:
            with tab:
                draw()
    if "arrests" in study.simulated_parts:
        st.caption(FLATTERED)
