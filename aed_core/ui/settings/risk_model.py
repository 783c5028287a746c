"""Sidebar settings of the risk model: groups, age, the planning year and what-ifs."""

from dataclasses import replace
from typing import Any

import pandas as pd
import streamlit as st

from aed_core.demand.people import age_bands, band_labels
from aed_core.demand.projection import projection_basis
from aed_core.demand.risk import daytime_share, zone_risk
from aed_core.outputs.assumptions import daytime_sentence
from aed_core.outputs.sentences import risk_origins
from aed_core.planning.resolve import what_if_names
from aed_core.scenario import PAPER, SPREADS, YEARS_AHEAD, ZONE_WEIGHTS, Scenario
from aed_core.study import Study
from aed_core.ui.choices import choose
from aed_core.ui.controls import bound, pick, switch, table_editor
from aed_core.ui.text import escape_markdown


def risk_model_settings(study: Study, scenario: Scenario) -> None:
    paper = {
        name: value for name, value in PAPER.items() if name != "daytime_share" or study.daytime is not None
    }
    switch(
        "Exactly as in the paper",
        "paper",
        scenario.method == "risk" and all(getattr(scenario, name) == value for name, value in paper.items()),
        "Risk per resident, spread evenly over buildings, with 100,000 artificial arrests, ethnicity and no age.",
        store=lambda on: choose(method="risk", age_curve=None, **(paper if on else dict.fromkeys(PAPER))),
    )
    pick(
        "Weigh zones by",
        "zone_weight",
        scenario.zone_weight,
        ZONE_WEIGHTS,
        "Expected arrests are risk times residents. Risk per resident (the paper's Eq. 3) gives a "
        "near-empty zone as much weight as a full one.",
    )
    explain = (
        "By dwellings, a tower block counts for more than a house. Without dwelling counts both are the same."
    )
    pick("Spread within a zone", "spread", scenario.spread, SPREADS, explain)
    if study.daytime is not None:
        _daytime(study, scenario)
    if study.groups is None:
        return
    switch("Use ethnicity", "ethnicity", scenario.ethnicity, "Off, every group is given the same risk.")
    if scenario.ethnicity:
        ratios = zone_risk(study, scenario.as_today()).rates.ratios.round(4)
        table = pd.DataFrame({"Group": ratios.index, "Risk ratio": ratios.to_numpy()})
        _rows_editor(study, scenario, "ratios", table, disabled=["Group"])
        adjusted = " With age on, these compare people of the same age." if scenario.age else ""
        st.caption(
            escape_markdown(f"The ratios are {risk_origins(study, scenario.as_today())[0]}.{adjusted}")
        )


def _daytime(study: Study, scenario: Scenario) -> None:
    share = round(daytime_share(study, scenario)[0] * 100)
    st.slider(
        "Risk that follows people by day",
        0,
        100,
        format="%d%%",
        help="Workers, visitors and passengers, as against residents at home.",
        **bound("daytime_share", share, store=lambda percent: choose(daytime_share=percent / 100)),
    )
    st.caption(daytime_sentence(study, scenario))
    if scenario.daytime_share is not None:
        st.button(
            "Leave the share to the data", type="tertiary", on_click=choose, kwargs={"daytime_share": None}
        )


def future_settings(study: Study, scenario: Scenario) -> None:
    if study.ages is None:
        st.caption("Age and future years need residents by age band. Add them on the Data page.")
    else:
        switch(
            "Use age as a risk factor",
            "age",
            scenario.age,
            "Older residents count for more. Past arrests reflect age already, so this changes only the risk model.",
            store=lambda on: choose(age=on, age_curve=None, years_ahead=None),
        )
        base = study.population_year
        years = {ahead: f"{ahead} years on" + (f" ({base + ahead})" if base else "") for ahead in YEARS_AHEAD}
        pick(
            "Plan for the residents of",
            "years_ahead",
            scenario.years_ahead,
            {**years, 0: f"Today ({base} count)" if base else "Today"},
            "Ages each zone's residents where they are, and switches age on. Moves and new housing are not modelled.",
        )
        if scenario.years_ahead:
            st.caption(projection_basis(study))
        if scenario.age:
            rates = zone_risk(study, scenario.as_today()).rates.age_rates.round(1)
            table = pd.DataFrame({"From age": rates.index, "Per 100,000": rates.to_numpy()})
            _rows_editor(study, scenario, "age_curve", table, disabled=["From age"], height=180)
            st.caption(f"These yearly arrest rates are {risk_origins(study, scenario.as_today())[1]}.")
    _what_ifs(study, scenario)


def _what_ifs(study: Study, scenario: Scenario) -> None:
    names = what_if_names(study)
    ages = dict(zip(names["age"], band_labels(age_bands(study)), strict=False))
    who = {
        f"{kind.capitalize()} {ages[name] if kind == 'age' else name}": (kind, name)
        for kind in names
        for name in names[kind]
    }
    label_of = {target: label for label, target in who.items()}
    rows = [(label_of[kind, name], factor) for kind, name, factor in scenario.what_if]
    table = pd.DataFrame(rows, columns=["Who", "Risk ×"]).astype({"Who": "str", "Risk ×": float})

    def apply(edited: pd.DataFrame | None) -> None:
        rows = [] if edited is None else [(*who[label], factor) for label, factor in edited.to_numpy()]
        _try(study, scenario, "what_if", rows)

    st.caption("**What if** risk changed, say through diet or exercise? Add a row: 0.8 is a fifth lower.")
    columns = {"Who": st.column_config.SelectboxColumn(options=list(who), width=95)}
    table_editor("what_if", table, apply, num_rows="dynamic", column_config=columns)


def _rows_editor(study: Study, scenario: Scenario, name: str, table: pd.DataFrame, **options: Any) -> None:
    def apply(edited: pd.DataFrame | None) -> None:
        _try(study, scenario, name, [] if edited is None else list(edited.itertuples(index=False)))

    table_editor(name, table, apply, **options)


def _try(study: Study, scenario: Scenario, name: str, rows: Any) -> None:
    """Keep a table only if the model can work with it."""
    changed = replace(scenario, **{name: rows})
    zone_risk(study, changed)
    choose(**{name: getattr(changed, name)})
