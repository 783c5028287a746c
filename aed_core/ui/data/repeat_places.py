"""The repeat places, for an official to say what each one is. A read-only server never draws this."""

from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from aed_core.addresses.place_names import GEONAMES, nearest_towns, towns
from aed_core.analysis.repeat_list import MARK_NAMES, nearby, repeat_list
from aed_core.errors import InputError
from aed_core.outputs import colours
from aed_core.outputs.place_sketch import place_sketch
from aed_core.outputs.words import arrests_word, year_span
from aed_core.planning.resolve import resolve
from aed_core.storage.clashes import Clash
from aed_core.storage.stored_studies import DEMO
from aed_core.study import OSM_CREDIT, Study
from aed_core.support.cache import cached
from aed_core.support.wording import counted
from aed_core.ui.choices import current_scenario
from aed_core.ui.controls import bound, note_unsaved, rows_shown
from aed_core.ui.data.overruling import has_overruled, offer_to_overrule
from aed_core.ui.data.unsaved_marks import UnsavedMarks, unsaved_marks
from aed_core.ui.frame import link, show_problem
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
    scenario = resolve(study, current_scenario(study)) if study.years else None
    places = pd.DataFrame() if scenario is None else repeat_list(study, scenario)
    unsaved = unsaved_marks(study, places)
    if unsaved.lost:
        dropped = f"This study's data has changed. Of your unsaved marks, {unsaved.lost:,} had to be dropped"
        st.warning(f"{dropped}, since their places are no longer listed.")
    note_unsaved(f"your marks in {study.name}", bool(unsaved.marks) and study.name != DEMO)
    if scenario is None:
        st.info("Repeat places are found in arrest records, and this study has none.")
        return
    if places.empty:
        st.success("No place has far more arrests in the training years than its residents explain.")
        return
    years = f" of {year_span(scenario.years)}" if scenario.years else ""
    st.markdown(
        f"These places have far more of the {arrests_word(study)}{years} than their residents explain, so a "
        "small plan goes to them first. Say what each one is, starting with the busiest."
    )
    st.caption(_WHAT_MARKS_DO)
    shown = places.iloc[rows_shown("Places shown", len(places), _AT_A_TIME)]
    with st.expander("Find them on the map", key="repeat_map_fold", on_change="rerun") as fold:
        if fold.open:
            _overview_map(study, shown)
    for place in shown.itertuples():
        _place_row(study, place, unsaved)
    _save(study, unsaved)
    if st.session_state.pop("marks_saved", False):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.success("The marks are saved.", icon=":material/check_circle:")
            link("Plan", "See the plan")
    credits = [GEONAMES[0]] if len(towns(study)) else []
    if study.uses_openstreetmap:
        credits.append(f"Maps: {OSM_CREDIT}")
    st.caption(". ".join(credits))


def _save(study: Study, unsaved: UnsavedMarks) -> None:
    is_demo = study.name == DEMO
    with st.container(horizontal=True, vertical_alignment="center"):
        wanted = st.button("Save the marks", type="primary", disabled=is_demo)
        if is_demo:
            st.caption("The demo is built in, so its marks cannot be saved.")
        elif unsaved.marks:
            st.button("Discard my changes", type="tertiary", on_click=unsaved.marks.clear)
            st.badge(f"{counted(len(unsaved.marks), 'change')} not saved yet")
    if not (wanted or has_overruled("marks")):
        return
    if not unsaved.marks:
        st.toast(
            "Nothing was saved: see the top of the list." if unsaved.lost else "There is no change to save."
        )
        return
    try:
        unsaved.save(study)
    except Clash as clash:
        advice = "Your choices are still here. You can change yours at that place instead."
        offer_to_overrule("marks", clash, advice, partial(unsaved.overrule, study))
    except InputError as error:
        show_problem(error)
    else:
        note_unsaved(f"your marks in {study.name}", False)
        st.session_state["marks_saved"] = True
        st.rerun()


def _overview_map(study: Study, places: pd.DataFrame) -> None:
    tips = [f"Place {number}" for number in places.index]
    drawing = dots("repeat places", points(study, places, tips), "Repeat place", colours.GAP, min_pixels=6)
    show_map(study, [drawing], "repeat_places_map", "Map of the repeat places", reserved_rem=20)


@cached  # Every mark that is chosen draws the page again.
def _sketch(study: Study, x: float, y: float) -> str:
    return place_sketch(study, x, y)


def _place_row(study: Study, place: Any, unsaved: UnsavedMarks) -> None:
    with st.container(border=True, horizontal=True, vertical_alignment="center"):
        st.image(_sketch(study, place.x, place.y), width=220)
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
            point = (place.x, place.y)
            mark = unsaved.marks.get(point, place.mark)
            tied = bound(
                f"mark_{hash(point)}", mark or None, store=partial(unsaved.choose, point, place.mark)
            )
            st.segmented_control(
                f"What place {place.Index} is",
                MARK_NAMES,
                default=tied.pop("value"),
                format_func=MARK_NAMES.__getitem__,
                label_visibility="collapsed",
                **tied,
            )
            if mark != place.mark and place.mark:
                st.caption(f"Saved as: {MARK_NAMES[place.mark]}")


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
