"""The site or AED that was last clicked: pin it, exclude it, see its alternatives, or mark it as gone."""

import pandas as pd
import streamlit as st

from aed_core.addresses.describe import site_words
from aed_core.analysis.alternatives import NEARBY_METRES, alternatives
from aed_core.kinds import NOT_KNOWN
from aed_core.planning.candidates import candidates_for, todays_network
from aed_core.planning.plan import Plan
from aed_core.study import Study
from aed_core.ui.choices import choose, current_scenario
from aed_core.ui.text import escape_markdown

_REPLANS = "The rest is planned again, so other sites may change too."


def select_site(study: Study, site: int | None, in_list: bool = False) -> None:
    st.session_state["selected_site"] = (study.digest, site)
    st.session_state["selected_in_list"] = in_list
    st.session_state.pop("selected_aed", None)


def select_aed(study: Study, row: int | None) -> None:
    st.session_state["selected_aed"] = (study.digest, row)
    st.session_state["selected_in_list"] = False
    st.session_state.pop("selected_site", None)


def selected_point(study: Study) -> tuple[float, float] | None:
    if (site := _selected(study, "selected_site")) is not None:
        place = _site(study, site)
    elif (aed := _selected(study, "selected_aed")) is not None:
        place = todays_network(study).loc[aed]
    else:
        return None
    return float(place["x"]), float(place["y"])


def site_name(study: Study, site: int) -> str:
    return str(site_words(study, _sites_with(study, site).iloc[[site]]).iat[0])


def aed_name(study: Study, row: int) -> str:
    assert study.existing is not None
    return str(site_words(study, study.existing.iloc[[row]]).iat[0])


def site_panel(study: Study, plan: Plan, in_list: bool = False) -> None:
    """It opens where the site was chosen: on the map, or under the list of sites."""
    if st.session_state.get("selected_in_list") != in_list:
        return
    if (site := _selected(study, "selected_site")) is not None:
        _candidate_panel(study, plan, site)
    elif (row := _selected(study, "selected_aed")) is not None:
        _aed_panel(study, plan, row)


def _candidate_panel(study: Study, plan: Plan, site: int) -> None:
    scenario, in_plan = plan.scenario, site in plan.sites["site"].to_numpy()
    state = "pinned" if site in scenario.pinned else "excluded" if site in scenario.excluded else ""
    with st.container(border=True, key="site_panel"):
        with st.container(horizontal=True, vertical_alignment="center"):
            standing = state or ("in this plan" if in_plan else "not in this plan")
            st.markdown(
                f"**{escape_markdown(site_name(study, site))}**{_kind(_site(study, site))} is {standing}.",
                width="stretch",
            )
            if state:
                st.button("Leave it to the solver", on_click=_mark, args=(study, {site: None}))
            if state != "pinned":
                st.button(
                    "Definitely here",
                    icon=":material/push_pin:",
                    help=_REPLANS,
                    on_click=_mark,
                    args=(study, {site: "pinned"}),
                )
            if state != "excluded":
                st.button(
                    "Not there",
                    icon=":material/block:",
                    help=_REPLANS,
                    on_click=_mark,
                    args=(study, {site: "excluded"}),
                )
            st.button("Close", type="tertiary", on_click=select_site, args=(study, None))
        if in_plan:
            _alternatives(study, plan, site)


def _aed_panel(study: Study, plan: Plan, row: int) -> None:
    gone = plan.scenario.out_of_service
    with st.container(border=True, key="site_panel", horizontal=True, vertical_alignment="center"):
        standing = "marked as out of service" if row in gone else "one of today's AEDs"
        kind = _kind(todays_network(study).loc[row])
        st.markdown(f"**{escape_markdown(aed_name(study, row))}**{kind} is {standing}.", width="stretch")
        changed = tuple(other for other in gone if other != row) if row in gone else (*gone, row)
        label = "Back in service" if row in gone else "Gone or out of service"
        st.button(label, on_click=choose, kwargs={"out_of_service": changed})
        st.button("Close", type="tertiary", on_click=select_aed, args=(study, None))


def _alternatives(study: Study, plan: Plan, site: int) -> None:
    options = alternatives(study, plan, site)
    if options.empty:
        st.caption(f"No other site within {NEARBY_METRES} m would add coverage.")
        return
    st.caption("If its owner refuses, the best alternatives nearby:")
    for option, metres, keeps in options[["site", "metres", "keeps"]].itertuples(index=False):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.button("Use instead", key=f"instead_{option}", on_click=_swap, args=(study, site, int(option)))
            worth = f", adds {keeps:.0%} as much modelled coverage" if keeps > 0 else ""
            st.markdown(
                f"{escape_markdown(site_name(study, option))}{_kind(_site(study, option))}: {metres:,.0f} m away{worth}"
            )


def _swap(study: Study, site: int, stand_in: int) -> None:
    _mark(study, {site: "excluded", stand_in: "pinned"})
    select_site(study, stand_in, st.session_state["selected_in_list"])


def _mark(study: Study, marks: dict[int, str | None]) -> None:
    scenario = current_scenario(study)
    lists = {
        name: (
            *(row for row in getattr(scenario, name) if row not in marks),
            *(row for row, mark in marks.items() if mark == name),
        )
        for name in ("pinned", "excluded")
    }
    choose(**lists)


def _selected(study: Study, key: str) -> int | None:
    digest, row = st.session_state.get(key, (None, None))
    return row if digest == study.digest else None


def _site(study: Study, site: int) -> pd.Series:
    return _sites_with(study, site).iloc[site]


def _sites_with(study: Study, site: int) -> pd.DataFrame:
    return study.candidates if site < len(study.candidates) else candidates_for(study)


def _kind(place: pd.Series) -> str:
    return "" if place["kind"] == NOT_KNOWN else f" ({escape_markdown(place['kind'])})"
