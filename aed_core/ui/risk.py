"""The risk map, a zone's demography, and the ratios behind them."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import streamlit as st

from aed_core.addresses.describe import zone_titles
from aed_core.analysis.equity import aeds_by_zone, aeds_per_thousand
from aed_core.demand.people import Array, age_bands, band_labels, group_names, zone_people
from aed_core.demand.risk import risk_points, zone_risk
from aed_core.outputs.assumptions import daytime_sentence
from aed_core.outputs.colours import ARREST, COOL, NEW_AED, WARM, faded
from aed_core.outputs.sentences import risk_origins
from aed_core.outputs.words import residents_word
from aed_core.scenario import Scenario
from aed_core.study import Study
from aed_core.support.cache import cached
from aed_core.ui.controls import bound
from aed_core.ui.map import layers
from aed_core.ui.map.risk import expected_unit
from aed_core.ui.map.view import show_map
from aed_core.ui.tables import show_table
from aed_core.ui.text import escape_markdown

_SHOWN_DRAWS = 10_000
_ROWS_WITHOUT_SCROLLING = 6
_BY_DAY = "People by day"


@dataclass(frozen=True)
class Measure:
    values: Array
    unit: str
    number_format: str
    explain: str
    ramp: tuple[str, ...] = WARM


def measures(study: Study, scenario: Scenario) -> dict[str, Measure]:
    risk = zone_risk(study, scenario)
    baseline = "today's average resident" if scenario.age else "a resident of the largest group"
    residents = residents_word(study)
    expected_means = "Risk per resident times residents: where most arrests are expected."
    if study.daytime is not None:
        expected_means += " It counts residents alone, not people by day."
    found = {
        "Expected arrests": Measure(
            risk.expected,
            expected_unit(study, scenario),
            "{:,.1f}",
            expected_means,
        ),
        "Risk per resident": Measure(
            risk.per_resident,
            "Risk per resident",
            "{:.2f}×",
            f"The paper's Eq. 3. 1× is the risk of {baseline}.",
        ),
        "Residents": Measure(
            risk.residents, residents.capitalize(), "{:,.0f}", "How many people live in each zone.", COOL
        ),
    }
    if study.existing is not None:
        explain = "Today's AEDs against today's residents."
        found["AEDs per resident"] = Measure(
            aeds_per_thousand(study), f"AEDs per 1,000 {residents}", "{:,.1f}", explain, COOL
        )
    if scenario.looks_ahead:
        explain = "Expected arrests against today's. Moves and new housing are not modelled."
        found = {
            "Change": Measure(risk.change - 1, "Change in expected arrests", "{:+.0%}", explain),
            **found,
        }
    return found


def risk_map(study: Study, scenario: Scenario) -> None:
    found = measures(study, scenario)
    with st.container(horizontal=True, vertical_alignment="center"):
        name = st.segmented_control(
            "Show",
            list(found) if study.daytime is None else [*found, _BY_DAY],
            default=next(iter(found)),
            required=True,
            label_visibility="collapsed",
        )
        draws = st.toggle(
            "Artificial arrests", help="Points drawn from the risk model. None is a real arrest."
        )
    if name == _BY_DAY:
        drawings, explain = _people_by_day(study), "Workers, visitors or boardings."
    else:
        measure = found[name]
        values = pd.Series(measure.values).where(study.residents > 0)
        format_value = measure.number_format.format
        drawings = [
            layers.shaded_zones(study, values, measure.unit, format_value, measure.ramp, pickable=True)
        ]
        explain = f"{measure.explain} Click a zone for its demography, below."
    if draws:
        drawn = _draws(study, replace(scenario.through("demand"), samples=scenario.samples or _SHOWN_DRAWS))
        style = {"metres": 7, "min_pixels": 0.9, "line": None}
        drawings.append(layers.dots("draws", drawn, "Buildings with an artificial arrest", ARREST, **style))
        if not scenario.samples:
            explain += f" The plan uses no sampling; {_SHOWN_DRAWS:,} draws illustrate it."

    def select(layer: str | None, row: int) -> None:
        if layer == "zones":
            st.session_state["zone_shown"] = (study.digest, row)

    show_map(study, drawings, "risk_map", f"Map: {name}", reserved_rem=13, on_click=select)
    st.caption(explain)
    if study.daytime is not None:
        st.caption(escape_markdown(daytime_sentence(study, scenario)))


@cached
def _draws(study: Study, scenario: Scenario) -> layers.Points:
    return layers.points(study, risk_points(study, scenario))


def _people_by_day(study: Study) -> list[layers.Drawing]:
    """From afar a glow, close up each place."""
    places, colour = _daytime_points(study), faded(NEW_AED, 0.9)
    style = {"unreached": colour, "gained": colour, "metres": 45, "max_zoom": layers.STREET_ZOOM}
    glow = layers.layer("HeatmapLayer", "by day", places.table, **style)
    close_up = layers.dots("daytime", places, _BY_DAY, NEW_AED, min_zoom=layers.STREET_ZOOM).layers
    return [
        layers.Drawing(
            [glow, *close_up], [layers.LegendEntry(f"{_BY_DAY}: the stronger, the more", "glow", NEW_AED)]
        )
    ]


@cached
def _daytime_points(study: Study) -> layers.Points:
    assert study.daytime is not None
    people = study.daytime["people"].to_numpy(float)
    tips = [f"{_BY_DAY}: {count:,.0f}" for count in people]
    return layers.points(study, study.daytime, tips, weight=people, step=np.ones(len(people), np.uint8))


def zone_demography(study: Study, scenario: Scenario) -> None:
    """The paper's Table 3."""
    assert study.zones is not None
    risk, names = zone_risk(study, scenario), study.zones["name"].map(zone_titles(study))
    digest, zone = st.session_state.get("zone_shown", (None, 0))
    zone = zone if digest == study.digest else int(np.argmax(risk.expected))

    def store(row: int) -> None:
        st.session_state["zone_shown"] = (study.digest, row)

    st.selectbox(
        "Demography of",
        format_func=lambda row: str(names[row]),
        help="Choose a zone here or click it on the map.",
        **bound("demography", zone, store=store, among=names.sort_values().index.tolist()),
    )
    people = zone_people(study, scenario.years_ahead)[zone]
    if not people.any():
        st.caption("Nobody is counted as living here.")
        return
    facts = [
        f"**{people.sum():,.0f}** {residents_word(study)}",
        f"risk per resident **{risk.per_resident[zone]:.2f}×**",
    ]
    if risk.per_year:
        facts.append(f"**{risk.expected[zone]:,.1f}** arrests a year expected among them")
    if study.existing is not None:
        facts.append(f"**{aeds_by_zone(study)[zone]:,.0f}** AEDs today")
    st.markdown(" · ".join(facts))
    parts = [
        ("Group", study.groups, group_names(study), people.sum(axis=1)),
        ("Age", study.ages, band_labels(age_bands(study)), people.sum(axis=0)),
    ]
    for title, counted, labels, counts in parts:
        if counted is not None:
            if counted.iloc[zone].any() and not scenario.years_ahead:
                counts = counted.iloc[zone].to_numpy()  # as published, rounding and all
            table = pd.DataFrame({"name": labels, "people": counts, "share": counts / counts.sum()})
            titles = {"name": title, "people": "Residents", "share": "Share"}
            show_table(
                table,
                titles,
                shares=("share",),
                counts=("people",),
                height="content" if len(table) <= _ROWS_WITHOUT_SCROLLING else 232,
            )
            if not counted.iloc[zone].any():
                st.caption("This zone has no such breakdown, so the whole place's shares stand in.")


def risk_ratios(study: Study, scenario: Scenario) -> None:
    """The paper's Table 4, and the age rates."""
    rates = zone_risk(study, scenario).rates
    groups, ages = risk_origins(study, scenario)
    st.markdown("**Risk of each group**")
    if study.groups is None:
        st.caption("This study's residents have no groups, so everyone is given the same ratio.")
    else:
        table = rates.ratios.round(4).rename_axis("group").reset_index(name="ratio")
        show_table(table, {"group": "Group", "ratio": "Risk ratio"}, alt="Risk ratios")
        adjusted = "of the same age in" if scenario.age else "in"
        st.caption(
            escape_markdown(
                f"Arrests per resident, against residents {adjusted} the largest group. The ratios are {groups}."
            )
        )
    if scenario.age:
        st.markdown("**Risk at each age**")
        table = pd.DataFrame(
            {"age": band_labels(age_bands(study)), "rate": rates.age_rates.round(1).to_numpy()}
        )
        show_table(table, {"age": "Age", "rate": "Arrests per 100,000 a year"}, height=215, alt="Age rates")
        st.caption(f"The rates are {ages}.")
