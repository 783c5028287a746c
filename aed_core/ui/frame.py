"""What surrounds every page, so that each one stands alone when it is opened by a link."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from urllib.parse import quote

import streamlit as st

from aed_core.errors import InputError
from aed_core.outputs.words import simulated_label, simulated_notice
from aed_core.storage.bin import in_bin
from aed_core.storage.stored_studies import DEMO, list_studies, load_study
from aed_core.study import Study
from aed_core.support.paths import public_server
from aed_core.support.wording import joined
from aed_core.ui import choices
from aed_core.ui.browser import frame_script, mount, source
from aed_core.ui.controls import LEAVING_FOR, bound, enter_view, is_leaving
from aed_core.ui.opened_point import restore_own_choices
from aed_core.ui.solving.turns import drawing_a_page
from aed_core.ui.solving.warming import warm_up
from aed_core.ui.streamlit_internals import reset_container_stack
from aed_core.ui.text import escape_markdown

PAGES = {
    "Overview": ("app.py", "home"),
    "Plan": ("pages/plan.py", "add_location_alt"),
    "Risk map": ("pages/risk.py", "map"),
    "Curves": ("pages/curves.py", "show_chart"),
    "Compare": ("pages/compare.py", "compare_arrows"),
    "Data": ("pages/data.py", "database"),
    "Method": ("pages/method.py", "menu_book"),
}
_PAGES_WITH_A_MAP = ("Overview", "Plan", "Risk map")
_PAGES_WITH_SETTINGS = ("Plan", "Risk map", "Curves", "Compare")
# Drawn here because a Material icon in the browser's tab would be fetched from an outside host.
_ICON = (
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 32 32"><rect width="32" height="32" rx="7" '
    'fill="#0b66b2"/><path d="M16 27 6.500 17A6.200 6.200 0 0 1 16 9a6.200 6.200 0 0 1 9.500 8z" fill="#fff"/>'
    '<path d="m17.500 10.500-5 7h3l-1 5.500 5-7.500h-3z" fill="#0b66b2"/></svg>'
)
_BRAND = f'<span class="aed-brand"><img alt="" src="data:image/svg+xml,{quote(_ICON)}">AED Planner</span>'


@contextmanager
def page(name: str) -> Iterator[Study]:
    """Draw the frame and yield the open study. An InputError in the page becomes its one message."""
    with drawing_a_page():
        yield from _framed(name)


def _framed(name: str) -> Iterator[Study]:
    reset_container_stack()
    st.set_page_config(f"{name} · AED Planner", _ICON, layout="wide", initial_sidebar_state=290)
    st.html(f"<style>{source('page.css')}{source('parts.css')}</style>")
    navigation = st.container(key="navigation", horizontal=True, gap="xxsmall")
    navigation.html(frame_script(has_map=name in _PAGES_WITH_A_MAP), unsafe_allow_javascript=True)
    navigation.html(_BRAND, width="content")
    choices.follow_address(shows_a_plan=name in _PAGES_WITH_SETTINGS)
    choices.follow_link(name)
    if name == "Curves":
        restore_own_choices()
    study = _open_study()
    choices.fit_to(study)
    enter_view((name, study.digest))
    _study_picker(study)
    _remind_of_unsaved(name)
    url = choices.as_url()
    # An address with no choice in it would make a reload a fresh visit.
    if url.keys() == {"study"} and name not in _PAGES_WITH_SETTINGS:
        url["buildable"] = "false"
    if st.query_params.to_dict() != url:
        st.query_params.from_dict(url)
    with navigation:
        for label in PAGES:
            link(label, label)
    # Always one element, so that a notice does not shift, and thereby reset, the map below it.
    with st.container() if st.session_state.get("notices") else st.empty(), st.container():
        for notice in st.session_state.pop("notices", []):
            st.warning(escape_markdown(notice), icon=":material/info:")
    if st.session_state.pop("may_leave", False) and is_leaving():
        _leave()
    try:
        yield study
    except InputError as error:
        show_problem(error)
        if not study.methods and not public_server():
            link("Data", "Add files on the Data page")
    except MemoryError:
        st.error(
            "The computer ran out of memory. Choose a smaller radius or sample, or close other programs."
        )
    except Exception:
        logging.getLogger(__name__).exception("The %s page failed", name)
        st.error(
            "AED Planner met a fault of its own on this page. Nothing saved is lost. Reload the page; "
            "if it happens again, pass on the details from the server's log."
        )
    if is_leaving():
        mount("echo", "echo", {}, lambda _: st.session_state.update(may_leave=True))
    if name != "Plan":
        warm_up(study)


def show_problem(error: InputError) -> None:
    st.error(escape_markdown(error), icon=":material/error:")


def link(page_name: str, label: str, **parameters: str) -> None:
    script, icon = PAGES[page_name]
    st.page_link(script, label=label, icon=f":material/{icon}:", query_params=choices.as_url() | parameters)


def go_to(page_name: str, prepare: Callable[[], None]) -> None:
    """Change page from the server's side. `prepare` is called just before, to set what that page should show.

    A progress poll that is still on its way would write into the page that has gone, which blanks the whole app.
    So this page is first drawn to its end with no poll, which makes Streamlit forget the earlier ones. It is left
    once the browser has answered, since every poll that the browser sent has arrived by then.
    """
    if not is_leaving():
        st.session_state[LEAVING_FOR] = (page_name, prepare)
        st.rerun()


def _leave() -> None:
    page_name, prepare = st.session_state.pop(LEAVING_FOR)
    prepare()
    st.switch_page(PAGES[page_name][0], query_params=choices.as_url())


def heading(study: Study, title: str) -> None:
    """The page's title, with the label that every figure from simulated data must carry."""
    with st.container(horizontal=True, vertical_alignment="center"):
        st.title(escape_markdown(title), anchor=False, width="content")
        simulated_badge(study)


def simulated_badge(study: Study) -> None:
    if study.simulated:
        st.badge(
            simulated_label(study),
            icon=":material/science:",
            color="orange",
            help=escape_markdown(simulated_notice(study)),
        )


def _open_study() -> Study:
    name = choices.chosen().get("study") or list_studies()[0]
    try:
        with st.sidebar, st.spinner("Opening the study…"):
            study = load_study(name)
    except InputError as error:
        is_binned = any(
            item.study == name and item.why == "deleted" and not item.plan_file for item in in_bin()
        )
        cause = (
            f"The study '{name}' was deleted. Bring it back under Data, Stored studies."
            if is_binned
            else str(error)
        )
        choices.notify(f"{cause[:400]} The demo is shown instead.")
        choices.switch_study(DEMO)
        study = load_study(DEMO)
    choices.choose(study=study.name)
    return study


def _remind_of_unsaved(page_name: str) -> None:
    if page_name != "Data" and (unsaved := st.session_state.get("unsaved")):
        st.sidebar.warning(
            f"Not saved yet: {escape_markdown(joined(sorted(unsaved)))}. Go back to **Data** to save, before you "
            "reload or close this tab."
        )


def _study_picker(study: Study) -> None:
    names = list(dict.fromkeys([*list_studies(), study.name]))
    with st.sidebar:
        st.selectbox(
            "Study",
            help="One place's buildings, residents, arrests and AEDs. Add your own on the Data page.",
            **bound("study", study.name, store=choices.switch_study, among=names),
        )
        if public_server() and study.arrests is None:
            st.caption(
                "This public server loads no real arrests, so plans rest on demographic risk and are untested."
            )
