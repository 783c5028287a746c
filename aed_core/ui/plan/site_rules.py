"""Where AEDs may go, and which of today's are locked or gone."""

from collections.abc import Callable
from functools import partial

import numpy as np
import streamlit as st
from numpy.typing import NDArray

from aed_core.addresses.describe import zone_titles
from aed_core.analysis.alternatives import find_site
from aed_core.errors import InputError
from aed_core.kinds import CORNER, KINDS
from aed_core.outputs.assumptions import hosts_sentence
from aed_core.planning.candidates import host_kinds, lock_matches, locked_rows
from aed_core.scenario import Scenario
from aed_core.study import Study
from aed_core.ui.choices import choose
from aed_core.ui.controls import bound
from aed_core.ui.plan.site_panel import aed_name, select_site, site_name
from aed_core.ui.text import escape_markdown

_CORNER_LABEL = "Street corner (outdoor cabinet, always open)"
_MOST_LISTED = 100
_MOST_FOUND = 8


def new_site_rules(study: Study, scenario: Scenario, listed: NDArray[np.int64] | None) -> None:
    """`listed` are the plan's sites, or None if the choices allow no plan."""
    kinds = host_kinds(study)
    if len(kinds) > 1 or scenario.hosts:
        _choose_many(
            "Where may AEDs go?",
            "hosts",
            scenario,
            [kind for kind in KINDS if kind in (*kinds, *scenario.hosts)],
            placeholder="Any building" if study.sites is None else "Any listed site",
            format_func=lambda kind: _CORNER_LABEL if kind == CORNER else kind.capitalize(),
            help="New AEDs go only to these kinds of site. Pinned sites stay, whatever their kind.",
        )
        if scenario.hosts and listed is not None:
            st.caption(escape_markdown(hosts_sentence(study, scenario)))
    if study.zones is not None:
        explain = "No new AED goes there. Their arrests and residents still count."
        titles = zone_titles(study)
        _choose_many(
            "Excluded zones",
            "excluded_zones",
            scenario,
            sorted(titles),
            format_func=titles.get,
            placeholder="None",
            help=explain,
        )
    if listed is not None:
        st.text_input(
            "Find a building to pin or exclude",
            key="site_search",
            placeholder="Address, postcode, or latitude,longitude",
            help="It opens just above, like a site that is ticked in the list.",
            on_change=_search,
            args=(study, listed),
        )
    if problem := st.session_state.pop("site_search_problem", None):
        st.warning(escape_markdown(problem))
    _marked("Pinned sites", "pinned", scenario, partial(site_name, study))
    _marked("Excluded sites", "excluded", scenario, partial(site_name, study))


def todays_aed_rules(study: Study, scenario: Scenario) -> None:
    assert study.existing is not None
    if scenario.question in ("move", "spend") or scenario.locked:
        places = {*study.existing["kind"], *study.zone_names(study.existing["zone"].to_numpy())} - {""}
        _choose_many(
            "Lock against moves",
            "locked",
            scenario,
            [*(kind for kind in KINDS if kind in places), *sorted({*places, *scenario.locked} - set(KINDS))],
            placeholder="A kind, a zone, or type a word such as school",
            accept_new_options=True,
            help="AEDs of this kind, in this zone, or with this word in their name stay where they are.",
        )
        if scenario.locked:
            st.caption(f"{len(locked_rows(study, scenario)):,} of today's AEDs are locked.")
    text = st.text_input(
        "Mark one of today's AEDs as gone or out of service",
        placeholder="Part of its name, its postcode or its zone",
        help="It is left out of today's figures and of the plan. The study itself is not changed.",
    ).strip()
    if text:
        is_found = lock_matches(study, text) | (study.existing["postcode"] == text).to_numpy()
        rows = [row for row in study.existing.index[is_found] if row not in scenario.out_of_service]
        for row in rows[:_MOST_FOUND]:
            with st.container(horizontal=True, vertical_alignment="center"):
                gone = {"out_of_service": (*scenario.out_of_service, row)}
                st.button("Mark as gone", key=f"gone_{row}", on_click=choose, kwargs=gone)
                st.markdown(escape_markdown(aed_name(study, row)), width="stretch")
        if not 0 < len(rows) <= _MOST_FOUND:
            st.caption(
                f"{len(rows):,} match. Type more of the name." if rows else "No AED in service matches that."
            )
    _marked("Out of service", "out_of_service", scenario, partial(aed_name, study))


def _choose_many(label: str, name: str, scenario: Scenario, options: list, **appearance: object) -> None:
    tied = bound(
        name, list(getattr(scenario, name)), store=lambda left: choose(**{name: tuple(left)}), among=options
    )
    st.multiselect(label, **appearance, **tied)  # type: ignore[call-overload]


def _marked(label: str, name: str, scenario: Scenario, called: Callable[[int], str]) -> None:
    rows = list(getattr(scenario, name))
    if len(rows) > _MOST_LISTED:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f"{label}: {len(rows):,}", width="content")
            st.button("Clear them", key=f"clear_{name}", on_click=choose, kwargs={name: None})
    elif rows:
        explain = "Remove one to take the mark off."
        _choose_many(
            label,
            name,
            scenario,
            rows,
            format_func=lambda row: f"{called(row)} (no. {row + 1})",
            help=explain,
        )


def _search(study: Study, listed: NDArray[np.int64]) -> None:
    if text := st.session_state["site_search"]:
        try:
            select_site(study, find_site(study, text, listed), in_list=True)
        except InputError as error:
            st.session_state["site_search_problem"] = str(error)
