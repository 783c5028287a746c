"""An upload box whose file outlasts the box, which Streamlit empties when the visitor leaves the page."""

from collections.abc import Callable

import streamlit as st
from streamlit.typing import UploadedFile

from aed_core.ui.text import escape_markdown


def upload_box(
    label: str, key: str, held: str, keep: Callable[[UploadedFile | None], None], explain: str | None = None
) -> None:
    """`held` names the file that the draft has. `keep` gets None only when the visitor takes the file out."""
    file = st.file_uploader(label, help=explain, key=key, on_change=lambda: keep(st.session_state.get(key)))
    if file is not None:
        keep(file)  # A newer request may have interrupted the callback.
    elif held:
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            st.caption(f":material/draft: {escape_markdown(held)}")
            st.button("Remove", key=f"remove_{key}", type="tertiary", on_click=keep, args=(None,))
