"""The study at a glance."""

import pandas as pd
import streamlit as st

from aed_core.analysis.equity import aeds_per_thousand, equity
from aed_core.outputs.assumptions import homes_sentence
from aed_core.outputs.colours import COOL, NEW_AED, WARM
from aed_core.outputs.quotes import in_reach, scored_on, untested
from aed_core.outputs.sentences import reach_phrase
from aed_core.outputs.words import interval, percent, residents_word, source_lines, year_span
from aed_core.planning.candidates import todays_network
from aed_core.planning.scoring import todays_figures
from aed_core.study import Study
from aed_core.ui.choices import current_scenario
from aed_core.ui.map import layers
from aed_core.ui.map.view import show_map
from aed_core.ui.tables import show_facts
from aed_core.ui.text import escape_markdown

_NO_DATA = "No data"


def introduction(study: Study) -> None:
    """What the product is for, and where the place stands today."""
    st.markdown("Find where public defibrillators (AEDs) would be near the most cardiac arrests.")
    if study.methods and study.existing is not None:
        today = todays_figures(study, current_scenario(study).as_today())
        basis = today.basis
        what = "cardiac arrests are" if basis.tested else "the risk of cardiac arrest is"
        test = f"Of the {scored_on(basis)}" + (
            f": {interval(sure)} (95% interval)." if (sure := today.today_interval) else "."
        )
        st.subheader(
            f"Today, {percent(today.today)} of {what} {in_reach(basis)}{untested(basis)}",
            anchor=False,
            help=test,
        )


def glance(study: Study) -> None:
    sites, people, aeds = st.columns(3, gap="xsmall", width=760)
    sites.metric("Candidate sites", f"{len(study.candidates):,}", help="The places where an AED could go.")
    counted = f" as counted in {study.population_year}" if study.population_year else ""
    residents = f"{study.residents.sum():,.0f}" if study.residents.any() else _NO_DATA
    people.metric(
        residents_word(study).capitalize(), residents, help=f"In all {len(study.residents):,} zones{counted}."
    )
    source = study.sources.get("existing")
    aeds.metric(
        "AEDs in OpenStreetMap" if study.aeds_only_mapped else "AEDs today",
        _NO_DATA if study.existing is None else f"{len(study.existing):,}",
        help=escape_markdown(f"{source.title}. {source.note}")
        if source
        else "Add the AED list on the Data page.",
    )


def today_map(study: Study) -> None:
    has_aeds, has_people = study.existing is not None, "risk" in study.methods
    views = {
        "AEDs per resident": (_aeds_per_resident, has_aeds and has_people),
        "Today's gaps": (_gaps, has_aeds and has_people),
        "Where the AEDs are": (_sites, has_aeds),
        "Residents": (_residents, has_people and not has_aeds),
        "Sites": (_sites, not has_aeds),
    }
    names = [name for name, (_, possible) in views.items() if possible]
    view = st.segmented_control(
        "Map view", names, default=names[0], required=True, label_visibility="collapsed"
    )
    show_map(study, views[view][0](study), "overview_map", f"Map: {view}", reserved_rem=20.5)


def _aeds_per_resident(study: Study) -> list[layers.Drawing]:
    rate = pd.Series(aeds_per_thousand(study))
    return [
        layers.shaded_zones(study, rate, f"AEDs per 1,000 {residents_word(study)}", "{:,.1f}".format, COOL)
    ]


def _gaps(study: Study) -> list[layers.Drawing]:
    scenario = current_scenario(study).as_today()
    found = equity(study, scenario, todays_network(study, scenario))
    assert found is not None
    unit = f"{residents_word(study).capitalize()} without {reach_phrase(study, scenario)}"
    return [layers.shaded_zones(study, found.zones["left_out"], unit, "{:,.0f}".format, WARM)]


def _residents(study: Study) -> list[layers.Drawing]:
    residents = pd.Series(study.residents).where(study.residents > 0)
    return [layers.shaded_zones(study, residents, residents_word(study).capitalize(), "{:,.0f}".format, COOL)]


def _sites(study: Study) -> list[layers.Drawing]:
    if study.existing is None:
        return [layers.dots("sites", layers.possible_sites(study, False), "Possible site", NEW_AED, metres=6)]
    return [layers.dots("today", layers.todays_aeds(study, ()), "Today's AED", NEW_AED)]


def sources(study: Study) -> None:
    st.subheader("What is real and what is simulated", anchor=False)
    lines = source_lines(study)
    if "Arrests" in lines and study.years and study.arrests is not None:
        lines["Arrests"] += (
            f" {len(study.arrests):,} records, {year_span((study.years[0], study.years[-1]))}."
        )
    show_facts(lines)
    st.caption(escape_markdown(homes_sentence(study)))
    if study.notes:
        with st.expander("What could not be located, and other notes"):
            st.markdown(
                "\n".join(f"- {escape_markdown(note[:1].upper() + note[1:])}" for note in study.notes)
            )
