"""What a plan might mean in lives, folded away, with its assumptions open to change."""

from dataclasses import replace
from typing import Any

import pandas as pd
import streamlit as st

from aed_core.analysis.lives import FACTORS, LivesAssumptions, lives
from aed_core.outputs.findings import lives_sentence
from aed_core.outputs.quotes import yearly_basis
from aed_core.planning.plan import Plan
from aed_core.planning.scoring import figures_on_foot
from aed_core.scenario import OPTIONS, limits_of
from aed_core.study import Study
from aed_core.ui.choices import chosen
from aed_core.ui.controls import bound, table_editor
from aed_core.ui.tables import show_facts
from aed_core.ui.text import escape_markdown

_PRICES = {"aed_cost": "Cost of a new AED", "move_cost": "Cost of a move"}


def entered_assumptions() -> LivesAssumptions:
    return st.session_state.get("lives", LivesAssumptions())


def priced(plan: Plan) -> Plan:
    """With the prices entered here and the vehicles in the sidebar, which the solver is never told of."""
    prices: dict[str, Any] = {
        name: getattr(plan.scenario, name) or st.session_state.get(f"price_{name}") for name in _PRICES
    }
    what_ifs = {
        name: value for name, value in chosen().items() if name in OPTIONS and OPTIONS[name].stage == "report"
    }
    entered = what_ifs if plan.scenario.money is not None else what_ifs | prices
    return replace(plan, scenario=replace(plan.scenario, **entered))


def lives_panel(study: Study, plan: Plan) -> None:
    if (
        not study.years
        or not (fold := st.expander("What might it mean in lives?", key="lives_fold", on_change="rerun")).open
    ):
        return
    on_foot, entered = figures_on_foot(study, plan), entered_assumptions()
    with fold:
        found = lives(study, priced(plan), on_foot, entered)
        st.markdown(escape_markdown(lives_sentence(on_foot, found)))
        if found is None:
            return
        if not found.cost_each:
            st.caption("Give the cost of an AED, and of any move, to see the cost of each.")
        with st.container(horizontal=True):
            for name in list(_PRICES)[: 1 + bool(plan.moved)]:
                if getattr(plan.scenario, name) is None:
                    _ask_price(name)
        shown = {name: ends for name, (ends, _) in found.assumed.items()}

        def apply(table: pd.DataFrame | None) -> None:
            if table is None:
                st.session_state["lives"] = LivesAssumptions()
                return
            edited = dict(zip(shown, table[["Low", "High"]].itertuples(index=False, name=None), strict=True))
            st.session_state["lives"] = replace(
                entered, **{name: ends for name, ends in edited.items() if ends != shown[name]}
            )

        rows = [(FACTORS[name].label, *map(float, ends)) for name, ends in shown.items()]
        table_editor(
            "lives",
            pd.DataFrame(rows, columns=["Assumption", "Low", "High"]),
            apply,
            disabled=["Assumption"],
            width=620,
        )
        show_facts({FACTORS[name].label: f"{origin}." for name, (_, origin) in found.assumed.items()})
        st.caption(escape_markdown(yearly_basis(on_foot.basis)))


def _ask_price(name: str) -> None:
    key, (low, high) = f"price_{name}", limits_of(name)
    tied = bound(
        name, st.session_state.get(key), f"{key}_box", lambda price: st.session_state.update({key: price})
    )
    st.number_input(
        _PRICES[name],
        float(low),
        high,
        step=100.0,
        format="%.12g",
        placeholder="In any currency",
        width=220,
        **tied,
    )
