"""The stored studies: list, open, export, delete, and add one from an exported file."""

import io
from dataclasses import dataclass
from functools import lru_cache
from pathlib import PurePath

import streamlit as st

from aed_core.errors import InputError
from aed_core.outputs.words import simulated_label, year_span
from aed_core.storage.bin import KEPT_DAYS
from aed_core.storage.stored_studies import (
    DEMO,
    delete_study,
    erase_study,
    list_studies,
    listed_copies,
    load_study,
    save_study,
    study_path,
)
from aed_core.storage.study_file import SUFFIX, read_archive
from aed_core.study import Study
from aed_core.support.paths import read_only
from aed_core.support.wording import counted
from aed_core.ui.bin import bin_panel
from aed_core.ui.choices import switch_study
from aed_core.ui.frame import link
from aed_core.ui.text import escape_markdown


def open_saved(name: str, remark: str = "") -> None:
    switch_study(name)
    st.session_state["just_saved"] = f"Saved {name} and opened it. {remark}"
    st.rerun()


def announce_saved(study: Study) -> None:
    message = st.session_state.pop("just_saved", None)
    # Always one element, so that the uploaders below keep their place.
    with st.container(horizontal=True, vertical_alignment="center") if message else st.empty():
        if message:
            st.success(escape_markdown(message), icon=":material/check_circle:")
            st.toast("The study is saved.", icon=":material/check_circle:")  # the page may be scrolled down
            if study.methods:
                link("Plan", "Make a plan with it", buildable="true")


@dataclass(frozen=True)
class _Summary:
    contents: str
    opens: bool = True
    label: str = ""  # says what is simulated
    real_arrests: bool = False


def stored_studies(current: Study) -> None:
    with st.spinner("Looking through the studies…"):
        summaries = {name: _summary(name) for name in list_studies()}
    for number, (name, summary) in enumerate(summaries.items()):
        with st.container(border=True, horizontal=True, vertical_alignment="center", key=f"stored_{number}"):
            with st.container(gap=None):
                open_now = " :blue-badge[Open now]" if name == current.name else ""
                simulated = f" :orange-badge[{summary.label}]" if summary.label else ""
                st.markdown(f"**{escape_markdown(name)}**{open_now}{simulated}")
                st.caption(escape_markdown(summary.contents))
            if summary.opens and name != current.name:
                st.button("Open", key=f"open_{name}", on_click=switch_study, args=(name,))
            if name != DEMO and not read_only():
                if summary.opens:
                    _export(name, summary.real_arrests)
                _delete(name, is_open=name == current.name)
    if not read_only():
        _restore()
        bin_panel()


def _summary(name: str) -> _Summary:
    try:
        file = None if name == DEMO else study_path(name).stat()
        return _summarise(name, file and (file.st_ino, file.st_size, file.st_mtime_ns))
    except InputError as error:
        return _Summary(str(error), opens=False)
    except OSError:
        return _Summary("It has just been deleted, or cannot be read.", opens=False)


# Only a few whole studies are kept in memory, so a long list would read them all on every click.
@lru_cache(maxsize=256)
def _summarise(name: str, file_identity: tuple[int, int, int] | None) -> _Summary:
    study = load_study(name)
    tables = {
        "building": study.buildings,
        "site": study.sites,
        "street line": study.streets,
        "zone": study.zones,
        "AED": study.existing,
        "arrest": study.arrests,
    }
    counts = ", ".join(
        counted(len(table), noun) for noun, table in tables.items() if table is not None and len(table)
    )
    return _Summary(
        counts + (f" ({year_span((study.years[0], study.years[-1]))})" if study.years else ""),
        label=simulated_label(study) if study.simulated else "",
        real_arrests=study.has_real_arrests,
    )


def _export(name: str, real_arrests: bool) -> None:
    with st.popover("Export", icon=":material/download:", key=f"export_{name}"):
        if real_arrests:
            st.warning(
                "This file holds the arrest records: each one's exact location and date, and age and "
                "group where known. It is not encrypted. Guard it as you do the registry itself.",
                icon=":material/lock:",
            )
        else:
            st.caption("The whole study as one file. It holds no real arrest records.")
        st.download_button(
            "Download the study file",
            study_path(name).read_bytes,
            f"{name}{SUFFIX}",
            "application/zip",
            on_click="ignore",
            key=f"download_{name}",
        )


def _delete(name: str, is_open: bool) -> None:
    with st.popover("Delete", icon=":material/delete:", key=f"delete_{name}"):
        st.markdown(
            f"Delete **{escape_markdown(name)}** for everyone who uses this server? It can be brought back from the "
            f"**Bin**, below, for {KEPT_DAYS} days."
        )
        for_good = st.checkbox(
            "Delete for good, with its saved plans and its versions in the bin. This cannot be undone.",
            key=f"for_good_{name}",
        )
        if copies := listed_copies(name):
            st.caption(
                escape_markdown(f"Earlier copies stay until you delete them too: {', '.join(copies)}.")
            )
        if st.button("Yes, delete it", type="primary", key=f"confirm_delete_{name}"):
            (erase_study if for_good else delete_study)(name)
            if is_open:
                switch_study(list_studies()[0])
            st.rerun()


def _restore() -> None:
    saved = st.session_state.setdefault("restored", 0)
    file = st.file_uploader("Add a study from an exported file", type=SUFFIX, key=f"study_file_{saved}")
    if file is None:
        return
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.text_input("Name for it", PurePath(file.name).stem, max_chars=60, width=300).strip()
        add = st.button("Add study", type="primary")
    if add:
        try:
            with st.spinner("Adding the study…"):
                save_study(read_archive(io.BytesIO(file.getvalue()), name), if_taken="Choose another name.")
        except InputError as error:
            st.error(escape_markdown(error), icon=":material/error:")
        else:
            st.session_state["restored"] += 1
            open_saved(name)
