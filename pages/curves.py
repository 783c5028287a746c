from dataclasses import replace
from functools import partial

import streamlit as st

from aed_core.analysis.backtest import testable_years
from aed_core.analysis.curves import method_family, plain_placing, years_and_samples_family
from aed_core.outputs.findings import FLATTERED
from aed_core.ui.choices import questions_for
from aed_core.ui.controls import remembered_tabs
from aed_core.ui.curves.backtest import backtest_view
from aed_core.ui.curves.families import curve_family, paper_tables
from aed_core.ui.frame import heading, page
from aed_core.ui.settings.sidebar import settings

with page("Curves") as study:
    heading(study, "What each further AED buys")
    scenario = plain_placing(settings(study, method=False).tested)
    views = {}
    if family := years_and_samples_family(study, scenario):
        views["Years and sample sizes"] = partial(
            curve_family, study, scenario, family, "sizes", by_method=True
        )
    if "add" in questions_for(study):
        adding = replace(scenario, keep_existing=True)
        family = method_family(study, adding, paper=False)
        views["Added to today's"] = partial(curve_family, study, adding, family, "added")
    if family := method_family(study, scenario):
        views["Methods compared"] = partial(curve_family, study, scenario, family, "methods")
    if testable_years(study):
        views["Which method to trust"] = partial(backtest_view, study, scenario)
    if study.years:
        views["Arrest records"] = partial(paper_tables, study, scenario)
    remembered_tabs("chart", views)
    if "arrests" in study.simulated_parts:
        st.caption(FLATTERED)
