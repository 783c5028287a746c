"""Which method to trust in this place."""

from dataclasses import replace

import pandas as pd
import streamlit as st

from aed_core.analysis.backtest import Backtest, backtest, usual_backtest_budgets
from aed_core.outputs.data_cautions import cautions_for_all_plans
from aed_core.outputs.findings import backtest_basis, backtest_verdict
from aed_core.outputs.words import arrests_word, interval, percent
from aed_core.scenario import METHODS, Scenario
from aed_core.study import Study
from aed_core.support.cache import cached
from aed_core.ui import charts
from aed_core.ui.cautions import show_cautions
from aed_core.ui.tables import show_table


def backtest_view(study: Study, scenario: Scenario) -> None:
    with st.spinner("Planning each year from those before it…"):
        result = _backtest(study, replace(scenario, method=None, years=None, test_year=None, hold_out=True))
    scores = {METHODS[method]: result.coverage(method) for method in result.chances}
    points = [
        (name, aeds, score.value, score.low, score.high)
        for name, row in scores.items()
        for aeds, score in zip(result.budgets, row, strict=True)
    ]
    chart = charts.intervals(
        pd.DataFrame(points, columns=["series", "aeds", "coverage", "low", "high"]),
        f"Held-out {arrests_word(study)} covered {scenario.measure}",
    )
    charts.show(chart, "Each method's coverage of held-out arrests, with intervals", height=320)
    table = pd.DataFrame(
        {
            "AEDs": result.budgets,
            **{
                name: [f"{percent(score.value)} ({interval(score)})" for score in row]
                for name, row in scores.items()
            },
            "Best": [backtest_verdict(result, at) for at in range(len(result.budgets))],
        }
    )
    show_table(table, {name: name for name in table}, counts=("AEDs",), alt="The methods side by side")
    placed = "added to today's" if scenario.keep_existing else "from scratch"
    st.caption(f"{backtest_basis(study, result)} Quick plans, {placed}, {scenario.measure}.")
    show_cautions(cautions_for_all_plans(study, scenario))


@cached
def _backtest(study: Study, scenario: Scenario) -> Backtest:
    return backtest(study, scenario, usual_backtest_budgets(study))
