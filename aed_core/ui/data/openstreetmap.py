"""Getting OpenStreetMap's data for a draft: a town fetched by its name, or one picked from an extract."""

from datetime import date
from uuid import uuid4

import streamlit as st

from aed_core.errors import InputError
from aed_core.inputs.formats.upload import Upload
from aed_core.inputs.osm.study_area import bounds_to_fetch
from aed_core.studies.openstreetmap import (
    LARGEST_SQUARE_KM,
    bounds_around,
    fetch_area,
    find_town,
    must_be_cut,
)
from aed_core.studies.towns import Town
from aed_core.study import OSM_CREDIT, Study
from aed_core.ui.controls import bound, progress_in
from aed_core.ui.data.upload_box import upload_box
from aed_core.ui.data.uploads import PendingExtract, Uploads
from aed_core.ui.text import escape_markdown

_CENTRE_KM = 3


def openstreetmap_panel(study: Study, uploads: Uploads) -> None:
    """It is one column, so that it fits beside the upload boxes."""
    by_name, status = st.container(gap="xsmall"), st.empty()
    with st.expander("Or use an extract, or the open study's area"):
        held = uploads.osm.upload.name if uploads.osm and not uploads.osm.fetched else ""
        upload_box(
            "An extract (.osm.pbf, .osm or .osm.bz2)", f"osm_{uploads.round}", held, uploads.keep_extract
        )
        has_extract = uploads.osm is not None and not uploads.osm.fetched
        for_study = study.is_real_place and st.button(
            f"Fetch the area of {escape_markdown(study.name)}",
            icon=":material/download:",
            disabled=has_extract,
        )
    if uploads.osm is not None and uploads.osm.fetched:
        status.success(
            f"{escape_markdown(uploads.osm.upload.name)}. Its check is below.", icon=":material/check_circle:"
        )
    try:
        with by_name:
            town = _town_to_fetch(disabled=has_extract)
        if town is None and not for_study:
            return
        status.progress(0.0, "Asking OpenStreetMap…")
        data = fetch_area(bounds_around(town) if town else bounds_to_fetch(study), progress_in(status))
    except InputError as error:
        status.error(escape_markdown(error), icon=":material/error:")
        return
    name = f"{town.name if town else study.name}, fetched on {date.today():%d %B %Y}"
    uploads.osm = PendingExtract(uuid4().hex, Upload(name, data), fetched=True, town=town)
    uploads.copies[study.name] = town is None
    st.session_state["towns"] = []
    st.rerun()


def boundary_picker(osm: PendingExtract) -> None:
    """An extract is cut by a rectangle, and so usually holds more than one town."""
    towns = osm.whole.towns if osm.whole and not osm.fetched else ()
    if not towns:
        return
    choices: list[Town | None] = [None, *towns]
    labels = ["All of the extract", *(f"{town.label} ({town.summary})" for town in towns)]
    st.selectbox(
        "Town to plan for",
        format_func=labels.__getitem__,
        **bound(
            f"{osm.id}_town",
            choices.index(osm.town),
            store=lambda number: osm.clip_to(choices[number]),
            among=range(len(choices)),
        ),
    )


def _town_to_fetch(disabled: bool) -> Town | None:
    """The service allows no search as one types, so the name goes only with the button."""
    with st.form("town", border=False), st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.text_input("Town", placeholder="Such as Ely, England", max_chars=120).strip()
        find = st.form_submit_button("Find", icon=":material/search:", disabled=disabled)
    if find and name:
        st.session_state["towns"] = []
        with st.spinner("Looking it up…"):
            st.session_state["towns"] = find_town(name)
    if not (towns := st.session_state.get("towns")):
        st.caption(
            "Its buildings, streets and AEDs come from OpenStreetMap, the free map of the world, and its residents "
            "are estimated. Only the town's name and its area's corners are sent."
        )
        return None
    number = st.radio(
        "Which one?",
        range(len(towns)),
        format_func=lambda number: escape_markdown(towns[number].label),
        captions=[escape_markdown(town.summary) for town in towns],
        key=f"which_of_{hash(tuple(towns))}",
    )
    town = _chosen_area(towns[number])
    fetch = st.button(
        f"Fetch {escape_markdown(town.name)}", icon=":material/download:", type="primary", disabled=disabled
    )
    st.caption(OSM_CREDIT)
    return town if fetch else None


def _chosen_area(town: Town) -> Town:
    """All of the town, or a square around its centre. A square is also the remedy when a fetch times out."""
    if town.boundary is not None and must_be_cut(town):
        st.caption("Its boundary spans more than can be fetched, often because it takes in the sea.")
    if not must_be_cut(town) and not st.toggle("Only its centre", key=f"centre_of_{hash(town)}"):
        return town
    side = st.slider(
        "Side of the square around its centre",
        1,
        LARGEST_SQUARE_KM,
        int(town.square_km or (LARGEST_SQUARE_KM if must_be_cut(town) else _CENTRE_KM)),
        format="%d km",
        key=f"square_of_{hash(town)}",
    )
    town = town.cut_to(side)
    st.caption(escape_markdown(town.note))
    return town
