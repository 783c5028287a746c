"""The repeat places, for an official to say what each one is. A read-only server never draws this."""

from typing import Any

import pandas as pd
import streamlit as st

from aed_core.addresses.place_names import GEONAMES, nearest_towns, towns
from aed_core.analysis.repeat_list import MARK_NAMES, marked, nearby, repeat_list
from aed_core.outputs import colours
from aed_core.outputs.place_sketch import place_sketch
from aed_core.outputs.words import arrests_word, year_span
from aed_core.planning.resolve import resolve
from aed_core.storage.stored_studies import DEMO, save_study
from aed_core.study import OSM_CREDIT, Study
from aed_core.ui.choices import current_scenario
from aed_core.ui.frame import link
from aed_core.ui.map.layers import dots, points
from aed_core.ui.map.view import show_map
from aed_core.ui.text import escape_markdown

REPEAT_PLACES_TAB = "Repeat places"
_AT_A_TIME = 12
_WHAT_MARKS_DO = (
    "**Care facility**: a hospital or nursing home, whose arrests plans leave out. **Stand-in location**: where "
    "dispatchers put an unknown address; its arrests count in yearly totals only. **Real hot spot**: its arrests "
    "always count. Marks are kept with the study, for everyone; plans saved before them count as made for other data."
)


def repeat_places_tab(study: Study) -> None:
    if not study.years:
        st.info("Repeat places are found in arrest records, and this study has none.")
        return
    scenario = resolve(study, current_scenario(study))
    places = repeat_list(study, scenario)
    if places.empty:
        st.success("No place has far more arrests in the training years than its residents explain.")
        return
    years = f" of {year_span(scenario.years)}" if scenario.years else ""
    st.markdown(
        f"These places have far more of the {arrests_word(study)}{years} than their residents explain, so a "
        "small plan goes to them first. Say what each one is, starting with the busiest."
    )
    st.caption(_WHAT_MARKS_DO)
    shown = _some(places)
    with st.expander("Find them on the map", key="repeat_map_fold", on_change="rerun") as fold:
        if fold.open:
            _overview_map(study, shown)
    with st.form("repeat_places", border=False):
        marks = [_place_row(study, place) for place in shown.itertuples()]
        is_demo = study.name == DEMO
        wanted = st.form_submit_button("Save the marks", type="primary", disabled=is_demo)
        if is_demo:
            st.caption("The demo is built in, so its marks cannot be saved.")
    if wanted:
        changed = shown.assign(mark=marks)[shown["mark"] != marks]
        if len(changed):
            save_study(marked(study, changed))
        st.session_state["marks_saved"] = True
        st.rerun()
    if st.session_state.pop("marks_saved", False):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.success("The marks are saved.", icon=":material/check_circle:")
            link("Plan", "See the plan")
    credits = [GEONAMES[0]] if len(towns(study)) else []
    if study.uses_openstreetmap:
        credits.append(f"Maps: {OSM_CREDIT}")
    st.caption(". ".join(credits))


def _overview_map(study: Study, places: pd.DataFrame) -> None:
    tips = [f"Place {number}" for number in places.index]
    drawing = dots("repeat places", points(study, places, tips), "Repeat place", colours.GAP, min_pixels=6)
    show_map(study, [drawing], "repeat_places_map", "Map of the repeat places", reserved_rem=20)


def _some(places: pd.DataFrame) -> pd.DataFrame:
    first = 0
    if len(places) > _AT_A_TIME:
        first = st.selectbox(
            "Places shown",
            range(0, len(places), _AT_A_TIME),
            format_func=lambda row: f"{row + 1} to {min(row + _AT_A_TIME, len(places))} of {len(places)}",
            help="Save your marks before you go on to the next ones.",
            width=220,
        )
    return places.iloc[first : first + _AT_A_TIME]


def _place_row(study: Study, place: Any) -> str:
    with st.container(border=True, horizontal=True, vertical_alignment="center"):
        st.image(place_sketch(study, place.x, place.y), width=220)
        with st.container(gap="xsmall"):
            if place.arrests > 0:
                count = f"{place.arrests:,.0f} {arrests_word(study)}"
                st.markdown(
                    f"**Place {place.Index}: {count}**, where its residents explain {place.expected:.1f}"
                )
            else:
                st.markdown(
                    f"**Place {place.Index}** was marked earlier, and is no repeat place in these years"
                )
            st.caption(escape_markdown(_surroundings(study, place)))
            mark = st.segmented_control(
                f"What place {place.Index} is",
                MARK_NAMES,
                default=place.mark or None,
                format_func=MARK_NAMES.__getitem__,
                key=f"mark_{place.Index}_{study.digest}_{hash((place.x, place.y))}",
                label_visibility="collapsed",
            )
    return mark or ""


def _surroundings(study: Study, place: Any) -> str:
    names = nearby(study, place.x, place.y)
    (town,) = nearest_towns(study, pd.DataFrame({"x": [place.x], "y": [place.y]}))
    sentences = [
        f"Near {', '.join(names)}." if names else "",
        f"Nearest town: {town}." if town else "",
        f"Zone: {place.zone}." if place.zone and not town else "",
        f"At {place.latitude:.5f}, {place.longitude:.5f}.",
        "The registry calls it a public place, so it counts as a real hot spot unless you mark it."
        if place.is_public
        else "",
    ]
    return " ".join(filter(None, sentences))
