"""The button that fetches Singapore's open data and builds a study from it."""

import streamlit as st

from aed_core.errors import InputError
from aed_core.storage.stored_studies import DEMO, list_studies, save_study
from aed_core.study import Study
from aed_core.support.paths import read_only
from aed_core.ui.choices import switch_study
from aed_core.ui.controls import progress_in
from aed_core.ui.text import escape_markdown


def download_panel(study: Study) -> None:
    """Offers each Singapore study that is not built yet, so that none with a real registry is replaced.

    It is for those who are looking at the demo or at Singapore. Officials of another place have no use for it.
    """
    from aed_core.studies.singapore import RECIPES, build_singapore

    missing = [name for name in RECIPES if name not in list_studies()]
    if read_only() or not missing or study.name not in (DEMO, *RECIPES):
        return
    st.caption(
        "Singapore's real subzones, residents, buildings and AEDs can be downloaded from data.gov.sg and "
        "GitHub. Its arrest registry is not public, so the arrests are simulated."
    )
    with st.container(horizontal=True):
        wanted = [name for name in missing if st.button(f"Get {RECIPES[name]}", icon=":material/download:")]
    if not wanted:
        return
    bar = st.progress(0.0, "Starting…")
    try:
        built = build_singapore(wanted[0], progress=progress_in(bar))
        save_study(built, if_taken="Someone added it meanwhile. Choose it under Study, in the sidebar.")
    except InputError as error:
        bar.error(escape_markdown(error))
    else:
        switch_study(wanted[0])
        st.rerun()
