"""The sidebar: the method, and what counts as covered, with the expert settings folded away."""

from typing import Any

import pandas as pd
import streamlit as st

from aed_core.access.reach import UNKNOWN_HOURS, Reach
from aed_core.analysis.curves import SAMPLE_PRESETS
from aed_core.demand.arrests import unsettled_places
from aed_core.demand.model import demand_for
from aed_core.demand.periods import observed_months
from aed_core.outputs.assumptions import fade_origin
from aed_core.outputs.sentences import there_and_back
from aed_core.outputs.vehicles import VEHICLE_ORIGINS
from aed_core.planning.formulation import reach_for
from aed_core.scenario import BUILDABLE_TEST_MONTHS, EFFORTS, METHODS, Scenario, limits_of
from aed_core.study import Study
from aed_core.ui.choices import MAX_SECONDS, choose, choose_rules, current_scenario
from aed_core.ui.controls import bound, pick, switch, table_editor
from aed_core.ui.settings.risk_model import future_settings, risk_model_settings

_RULES = {True: "Ready to build", False: "The paper's rules"}
_SAMPLE_SIZES = (0, 1_000, *SAMPLE_PRESETS, 1_000_000)
_TIME_LIMITS = (5, 15, 30, 60, 120, 300, MAX_SECONDS)


def settings(study: Study, *, method: bool = True) -> Scenario:
    """Draw the sidebar and return the scenario that it shows. Pages that show all methods hide that choice."""
    scenario = current_scenario(study)
    with st.sidebar:
        _rules(scenario)
        if method:
            st.radio(
                "Method",
                format_func=METHODS.__getitem__,
                help="How future cardiac arrests are predicted: from where they have happened, from where people at "
                "risk live, or from a blend of the two. The Method page explains each.",
                **bound("method", scenario.method, among=study.methods),
            )
        if scenario.method == "risk":
            _sample_size(scenario)
        else:
            _training_years(study, scenario)
        st.slider(
            "Coverage radius",
            25,
            500,
            step=5,
            format="%d m",
            disabled=scenario.fade,
            help="An arrest is covered if an AED is this close. The usual rule is 100 m. "
            f"{there_and_back(reach_for(study, scenario).radius)} With fading coverage, the curve takes its place.",
            **bound("radius", round(scenario.radius)),
        )
        folds = {"Distance and opening hours": _reach_settings, "Expert settings": _expert_settings}
        if "risk" in study.methods:
            folds = {"Risk model": risk_model_settings, "Age and the future": future_settings, **folds}
        for title, draw in folds.items():
            # Only once opened, since their tables would hold up the map.
            if (fold := st.expander(title, key=title, on_change="rerun")).open:
                with fold:
                    draw(study, scenario)
    return scenario


def _rules(scenario: Scenario) -> None:
    st.radio(
        "Rules",
        format_func=_RULES.__getitem__,
        help="Ready to build uses what the study has: walks along its streets, sites that the public can reach, "
        "street corners and opening hours. It learns from every year. The paper's rules use straight lines and any "
        "building. Each part can be changed in its fold.",
        **bound("buildable", scenario.buildable, store=choose_rules, among=_RULES),
    )


def _way_of_measuring(study: Study, scenario: Scenario) -> None:
    if study.streets is not None:
        st.radio(
            "Distance is measured",
            format_func={False: "Straight", True: "On foot"}.__getitem__,
            horizontal=True,
            help="In a straight line, as the paper does, or on foot along the study's streets.",
            **bound("walk", scenario.walk, among=(False, True)),
        )


def _sample_size(scenario: Scenario) -> None:
    sizes = {
        size: f"{size:,}" if size else "No sampling" for size in sorted({*_SAMPLE_SIZES, scenario.samples})
    }
    explain = (
        "The paper draws artificial arrests from the risk map. No sampling is the limit of endless draws."
    )
    pick("Sample size", "samples", scenario.samples, sizes, explain)


def _training_years(study: Study, scenario: Scenario) -> None:
    if scenario.years is None:
        return
    test_year = scenario.test_year
    is_later = test_year is not None and scenario.years[0] > test_year
    usable = [
        year
        for year in study.years
        if test_year is None or (year > test_year if is_later else year < test_year)
    ]
    if len(usable) > 1:
        trained = [year for year in usable if scenario.years[0] <= year <= scenario.years[1]]
        st.select_slider(
            "Learn from the years",
            usable,
            help="The arrests that the plan may learn from."
            + (f" Those of {test_year} are held out, to score it fairly." if test_year else ""),
            **bound("years", (trained[0], trained[-1])),
        )


def _held_out(study: Study, scenario: Scenario) -> None:
    testable = study.years if scenario.method == "risk" else study.years[1:]
    years = {*testable, scenario.test_year} - {None}
    # Each entry is the scenario's test year and test months.
    tests: dict[Any, str] = {(year, 0): str(year) for year in sorted(filter(None, years), reverse=True)}
    current = (scenario.test_year, scenario.tested.test_months)
    for months in {BUILDABLE_TEST_MONTHS, current[1]} - {0}:
        if months == current[1] or observed_months(study) > months:
            tests = {(None, months): f"The latest {months} months", **tests}
    tests[None, 0] = "None: learn from all years"

    def store(test: tuple[int | None, int]) -> None:
        year, months = test
        by_twin = scenario.buildable and months == BUILDABLE_TEST_MONTHS
        choose(
            years=None, test_year=year, test_months=0 if by_twin else months, hold_out=bool(year or months)
        )

    explain = (
        "The plan is scored on these arrests, and never sees them. Ready to build learns from the latest 12 months "
        "too, and takes its score from the same rules planned without them."
    )
    pick("Held out for scoring", "test_year", current, tests, explain, store=store)


def _reach_settings(study: Study, scenario: Scenario) -> None:
    _way_of_measuring(study, scenario)
    switch(
        "Coverage fades with distance",
        "fade",
        scenario.fade,
        "In place of a fixed radius: the nearer the AED, the likelier it is fetched in time.",
        store=lambda on: choose(fade=on, fade_curve=None),
    )
    if scenario.fade:

        def apply(table: pd.DataFrame | None) -> None:
            steps = (
                None
                if table is None
                else sorted((metres, chance / 100) for metres, chance in table.to_numpy(float))
            )
            choose(fade=True, fade_curve=None if steps is None else Reach(tuple(steps)).rings)

        rings = [(metres, round(chance * 100, 2)) for metres, chance in reach_for(study, scenario).rings]
        table = pd.DataFrame(rings, columns=["Metres", "Chance %"])
        columns = {
            "Metres": st.column_config.NumberColumn(width=72, help="Up to this distance"),
            "Chance %": st.column_config.NumberColumn(width=90, help="That the AED is fetched in time"),
        }
        st.caption(f"This curve is {fade_origin(study, scenario)}. The Plan page draws it under Distance.")
        table_editor("fade_curve", table, apply, num_rows="dynamic", column_config=columns)
    if study.has_floors:
        switch(
            "Count floors",
            "floors",
            scenario.floors,
            "People upstairs are further from an AED on the ground.",
        )
    if scenario.floors:
        st.number_input(
            "Metres for each floor (an assumption)",
            float(limits_of("floor_metres")[0]),
            float(limits_of("floor_metres")[1]),
            step=1.0,
            format="%g",
            help="One floor by lift or stairs takes as long as this distance on the level.",
            **bound("floor_metres", scenario.floor_metres),
        )
    switch(
        "Count opening hours", "hours", scenario.hours, "An AED covers an arrest only while it is accessible."
    )
    pick(
        "Where hours are unknown",
        "unknown_hours",
        scenario.unknown_hours,
        UNKNOWN_HOURS,
        "What to assume for AEDs and sites whose hours are missing or unreadable.",
    )
    _vehicles(scenario)


def _vehicles(scenario: Scenario) -> None:
    st.number_input(
        "AEDs in taxis or police cars",
        0,
        int(limits_of("vehicles")[1]),
        step=10,
        help="How many are free on the road at one time. The Plan page says what they would add to the plan.",
        **bound("vehicles", scenario.vehicles),
    )
    if not scenario.vehicles:
        return
    nearest, furthest = limits_of("vehicle_range")
    st.number_input(
        "Their range (m)",
        float(nearest),
        float(furthest),
        step=100.0,
        format="%g",
        help=f"It starts at {VEHICLE_ORIGINS['vehicle_range']}.",
        **bound("vehicle_range", scenario.vehicle_range),
    )
    st.number_input(
        "Chance that one in range arrives (%)",
        0.0,
        100.0,
        step=1.0,
        format="%g",
        help=f"It starts {VEHICLE_ORIGINS['vehicle_arrival']}.",
        **bound(
            "vehicle_arrival",
            round(scenario.vehicle_arrival * 100, 6),
            store=lambda chance: choose(vehicle_arrival=round(chance / 100, 8)),
        ),
    )


def _expert_settings(study: Study, scenario: Scenario) -> None:
    if study.years:
        if scenario.method == "risk":  # otherwise they stand under the method
            _training_years(study, scenario)
        _held_out(study, scenario)
        explain = (
            "Hospitals and nursing homes have their own equipment, so their arrests are left out by default."
        )
        switch("Include healthcare facilities", "healthcare", scenario.healthcare, explain)
        if scenario.skip_repeat_places or len(unsettled_places(study, scenario)):
            explain = (
                "Places with far more arrests than their residents explain, such as care homes, leave both "
                "training and scoring. Say what each one is on the Data page."
            )
            switch("Leave out repeat places", "skip_repeat_places", scenario.skip_repeat_places, explain)
    if scenario.method == "hybrid":
        _sample_size(scenario)
        share = demand_for(study, scenario).history_share
        switch(
            "Set the blend myself",
            "own_blend",
            scenario.history_share is not None,
            "Otherwise the blend is the one that best predicts each training year from the others.",
            store=lambda on: choose(history_share=share if on else None),
        )
        st.slider(
            "Weight of past arrests",
            0,
            100,
            format="%d%%",
            disabled=scenario.history_share is None,
            help="The rest of the weight goes to demographic risk.",
            **bound(
                "history_share", round(share * 100), store=lambda value: choose(history_share=value / 100)
            ),
        )
    pick(
        "Solver effort",
        "effort",
        scenario.effort,
        EFFORTS,
        "Quick is the instant preview. Standard improves it with Pyomo and HiGHS and proves how close to the "
        "best it is. Exact goes on until it is proven optimal or the time is up.",
    )
    limits = {
        seconds: f"{seconds:g} seconds"
        for seconds in sorted({*_TIME_LIMITS, scenario.time_limit or MAX_SECONDS})
    }
    pick(
        "Time limit",
        "time_limit",
        scenario.time_limit or 0,
        limits if scenario.effort == "exact" else {0: "None", **limits},
        "The best plan so far is returned by then. Without a limit, the same seed gives the same plan. "
        "Exact effort always has one, since everybody shares the solver.",
        store=lambda seconds: choose(time_limit=seconds or None),
    )
    explain = "Fixes the random draws of artificial arrests and of the search."
    st.number_input("Seed", 0, 2**31 - 1, help=explain, **bound("seed", scenario.seed))
