import streamlit as st

from aed_core.ui.data.singapore import download_panel
from aed_core.ui.frame import heading, link, page
from aed_core.ui.overview import glance, introduction, sources, today_map

with page("Overview") as study:
    with st.container(horizontal=True, vertical_alignment="center"):
        heading(study, study.title)
        with st.container(key="call_to_plan", width="content"):
            link("Plan", "**Plan where the next AEDs go**", buildable="true")
    with st.container(key="introduction", gap=None):
        introduction(study)
    glance(study)
    today_map(study)
    sources(study)
    with st.sidebar, st.container(border=True):
        st.markdown("**Another city**")
        link("Data", "Bring your own files")
        download_panel(study)
