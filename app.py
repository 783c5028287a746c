import streamlit as st

from aed_core.ui.data.singapore import download_panel
from aed_core.ui.frame import heading, link, page
from aed_core.ui.overview import glance, sources, today_map

with page("Overview") as study:
    with st.container(horizontal=True, vertical_alignment="center"):
        heading(study, study.title)
        link("Plan", "**Plan where the next AEDs go**", buildable="true")
    glance(study)
    today_map(study)
    sources(study)
    with st.sidebar, st.container(border=True):
        st.markdown("**Another city**")
        link("Data", "Bring your own files")
        download_panel()
