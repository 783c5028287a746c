"""Getting OpenStreetMap's data for a draft: fetched when the visitor asks, or from an extract."""

from datetime import date
from uuid import uuid4

import streamlit as st

from aed_core.errors import InputError
from aed_core.inputs.formats.upload import Upload
from aed_core.inputs.osm.study_area import bounds_to_fetch
from aed_core.inputs.reading.osm_exports import OSM_CREDIT
from aed_core.studies.openstreetmap import MAX_AREA_KM2, Town, bounds_around, fetch_area, find_town
from aed_core.study import Study
from aed_core.ui.data.uploads import PendingExtract, Uploads
from aed_core.ui.text import escape_markdown


def openstreetmap_panel(study: Study, uploads: Uploads) -> None:
    st.caption(
        "OpenStreetMap is the free map of the world. It fills in what your files do not give; with no census, "
        "residents are estimated from its buildings. Fetching sends its servers only the town's name or the "
        f"area's corners, for up to {MAX_AREA_KM2:,.0f} km²."
    )
    by_name, others = st.columns([3, 2])
    status = st.empty()
    if uploads.osm is not None and uploads.osm.fetched:
        status.success(
            f"{escape_markdown(uploads.osm.upload.name)}. Its check is below.", icon=":material/check_circle:"
        )
    with others:
        has_extract = uploads.osm is not None and not uploads.osm.fetched
        # The demo's island is invented, so the map has nothing there.
        is_real = "buildings" not in study.simulated_parts
        for_study = is_real and st.button(
            f"Fetch the area of {escape_markdown(study.name)}",
            icon=":material/download:",
            disabled=has_extract,
        )
        uploads.keep_extract(st.file_uploader("Or an extract (.osm.pbf or .osm)", key=f"osm_{uploads.round}"))

    def report(share: float, doing: str) -> None:
        status.progress(share, escape_markdown(doing))

    try:
        with by_name:
            town = _chosen_town(disabled=has_extract)
        if town is None and not for_study:
            return
        label, bounds = (town.label, bounds_around(town)) if town else (study.name, bounds_to_fetch(study))
        status.progress(0.0, "Asking OpenStreetMap…")
        data = fetch_area(bounds, report)
    except InputError as error:
        status.error(escape_markdown(error), icon=":material/error:")
        return
    name = f"{label.partition(',')[0]}, fetched on {date.today():%d %B %Y}"
    uploads.osm = PendingExtract(uuid4().hex, Upload(name, data), fetched=True)
    uploads.copies[study.name] = town is None
    st.session_state["towns"] = []
    st.rerun()


def _chosen_town(disabled: bool) -> Town | None:
    """The service allows no search as one types, so the name goes only with the button."""
    with st.form("town", border=False), st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.text_input("Town", placeholder="Such as Ely, England", max_chars=120).strip()
        find = st.form_submit_button("Find", icon=":material/search:", disabled=disabled)
    if find and name:
        st.session_state["towns"] = []
        with st.spinner("Looking it up…"):
            st.session_state["towns"] = find_town(name)
    chosen = None
    for number, town in enumerate(st.session_state.get("towns", [])):
        if st.button(
            f"Fetch {escape_markdown(town.label)}",
            icon=":material/download:",
            key=f"town_{number}",
            disabled=disabled,
        ):
            chosen = town
    if st.session_state.get("towns"):
        st.caption(OSM_CREDIT)
    return chosen
