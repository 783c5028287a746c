import streamlit as st

from aed_core.support.paths import read_only
from aed_core.ui.data.importing import import_files
from aed_core.ui.data.library import announce_saved, stored_studies
from aed_core.ui.data.repeat_places import REPEAT_PLACES_TAB, repeat_places_tab
from aed_core.ui.data.singapore import download_panel
from aed_core.ui.frame import heading, page

with page("Data") as study:
    heading(study, "Data")
    announce_saved(study)
    if read_only():
        st.info("This server is a showcase: studies can be opened, but not added, exported or deleted.")
        stored_studies(study)
    else:
        labels = ["Add data", "Stored studies", REPEAT_PLACES_TAB]
        files, studies, repeats = st.tabs(labels, key="data_tab", on_change="rerun")
        # Drawn even while hidden, since an uploader that is not drawn forgets its file.
        with files:
            import_files(study)
        with studies:
            if studies.open:
                stored_studies(study)
                download_panel(study)
        with repeats:
            if repeats.open:
                repeat_places_tab(study)
