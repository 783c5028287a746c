"""The data check of one uploaded file."""

from collections.abc import Callable
from functools import partial

import numpy as np
import streamlit as st

from aed_core.inputs.assembly.describe import describe_facts
from aed_core.inputs.assembly.saving import skipped_rows_csv
from aed_core.inputs.assembly.workspace import Draft
from aed_core.inputs.options import Ambiguity
from aed_core.inputs.parts.population.estimated import MAX_RESIDENTS
from aed_core.inputs.reading.check import Check
from aed_core.inputs.values.vocabulary import ROLES
from aed_core.study import OSM_CREDIT, OSM_LICENCE_URL
from aed_core.study_parts import PARTS, Part
from aed_core.support.wording import counted
from aed_core.ui.controls import bound
from aed_core.ui.data.openstreetmap import boundary_picker
from aed_core.ui.data.overrides import (
    answer_controls,
    column_choices,
    kind_choices,
    place_choices,
    reading_choices,
    suggested_columns,
)
from aed_core.ui.data.row_picker import row_choices
from aed_core.ui.data.street_fixes import street_fixes
from aed_core.ui.data.uploads import PendingExtract, PendingFile, Uploads
from aed_core.ui.text import escape_markdown

_PREVIEW_ROWS = 2
_PREVIEW_LETTERS = 40


def review(part: Part, file: PendingFile, check: Check | None) -> None:
    problem = check.problem if check else file.problem
    asked = problem.option if isinstance(problem, Ambiguity) else ""
    file.asked.add(asked)
    with st.container(border=True, key=f"review_{part}", gap="xsmall"):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f"**{PARTS[part].title}** · {escape_markdown(file.upload.name)}", width="content")
            if check and not problem:
                st.badge(f"{counted(check.rows, 'row')} usable", icon=":material/check:", color="green")
                if skipped := len(check.skipped):
                    st.badge(f"{skipped:,} skipped", color="orange")
        # Each part has a slot of its own: a fold that shifts when a message comes or goes would shut.
        findings, streets, columns, rows, places = (st.container(gap="xsmall") for _ in range(5))
        with findings:
            if isinstance(problem, Ambiguity):
                st.warning(escape_markdown(problem), icon=":material/help:")
                answer_controls(file, problem)
            elif problem:
                st.error(escape_markdown(problem), icon=":material/error:")
            if check:
                _findings(part, file, check)
                _preview(part, check)
        if check:
            with streets:
                street_fixes(file, check)
            with columns.expander("Change the columns", expanded=bool(file.asked & {"columns", "year"})):
                column_choices(part, file, check)
            with rows.expander("Choose the rows to keep", expanded="where" in file.asked):
                row_choices(file, check)
            with places:
                place_choices(file, check)
                kind_choices(file, check)
        with st.expander("Change how the file is read", expanded="encoding" in file.asked):
            st.caption("Needed only if letters, numbers, dates or the map look wrong.")
            reading_choices(part, file)


def review_extract(uploads: Uploads, osm: PendingExtract, draft: Draft) -> None:
    with st.container(border=True, key="review_osm", gap="xsmall"):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f"**OpenStreetMap** · {escape_markdown(osm.upload.name)}", width="stretch")
            if osm.fetched:
                st.button("Remove", type="tertiary", on_click=setattr, args=(uploads, "osm", None))
        boundary_picker(osm)
        if osm.problem:
            st.error(escape_markdown(osm.problem), icon=":material/error:")
        with st.container(gap="xsmall"):
            for part in draft.from_extract:
                check = draft.checks[part]
                if check.problem:
                    st.error(
                        f"{PARTS[part].title}: {escape_markdown(check.problem)}", icon=":material/error:"
                    )
                    continue
                st.markdown(f"{PARTS[part].title} :green-badge[{check.rows:,} usable]")
                skips = [f"Skipped: {reason}" for reason in check.reasons_in_words]
                doubts = [doubt.text for doubt in check.doubts]
                notes = [warning for warning in check.warnings if warning not in doubts]
                st.caption("  \n".join(map(escape_markdown, [*describe_facts(check), *skips, *notes])))
                show_warnings(doubts)
                _private_choice(osm.id, check, osm.drop_private, partial(setattr, osm, "drop_private"))
        if uploads.residents or (draft.study and draft.study.residents_estimated):
            st.number_input(
                "Residents in all, if you know",
                min_value=1,
                max_value=MAX_RESIDENTS,
                step=1000,
                placeholder="Estimate from the homes",
                help="They are shared among the estimated homes of the whole area on the map.",
                width=260,
                **bound(
                    f"{osm.id}_residents", uploads.residents, store=partial(setattr, uploads, "residents")
                ),
            )
        st.caption(f"[{OSM_CREDIT}]({OSM_LICENCE_URL})")


def show_warnings(warnings: list[str]) -> None:
    if warnings:
        st.warning("\n\n".join(map(escape_markdown, warnings)), icon=":material/info:")


def _findings(part: Part, file: PendingFile, check: Check) -> None:
    facts = [] if check.problem else describe_facts(check)
    st.caption("  \n".join(map(escape_markdown, [f"Read as {'; '.join(check.table.details)}", *facts])))
    if not check.problem:
        show_warnings(check.warnings)
        if check.suggestions:
            suggested_columns(file, check)
    if check.reasons:
        with st.container(horizontal=True, vertical_alignment="center"):
            causes = "; ".join(check.reasons_in_words)
            st.markdown(escape_markdown(f"Skipped: {causes}."), width="stretch")
            st.download_button(
                "Skipped rows",
                lambda: skipped_rows_csv({part: check}),
                f"skipped-{part}.csv",
                "text/csv",
                help="Each skipped row's number and the reason, with none of its contents.",
                icon=":material/download:",
                on_click="ignore",
                key=f"skipped_{part}",
            )
    _private_choice(file.id, check, file.options.drop_private, lambda on: file.choose(drop_private=on))
    if check.facts.get("repeats") or file.options.drop_repeats:
        st.checkbox(
            "Drop the repeated records",
            help="Keeps the first of the rows that agree in place, date and every other detail used.",
            **bound(
                f"{file.id}_repeats", file.options.drop_repeats, store=lambda on: file.choose(drop_repeats=on)
            ),
        )


def _private_choice(file_id: str, check: Check, drop: bool, store: Callable[[bool], None]) -> None:
    if check.facts.get("private") or (drop and "access" in check.columns):
        st.checkbox(
            "Drop the private AEDs",
            help="A passer-by cannot count on them, so plans would treat their surroundings as uncovered.",
            **bound(f"{file_id}_private", drop, store=store),
        )


def _preview(part: Part, check: Check) -> None:
    """What each column is used as, with its first values. Unused columns, such as names, stay hidden."""
    uses = {name: ROLES[role].title for role, name in check.columns.items()}
    uses |= dict.fromkeys(check.group_columns, "A group's residents")
    if uses:
        rows = check.table.cells.iloc[
            np.flatnonzero(check.kept)[:_PREVIEW_ROWS] if check.rows else slice(_PREVIEW_ROWS)
        ]
        hidden = [check.columns.get(role) for role in ("address", "house_number") if part == "arrests"]
        values = [
            "Not shown, and never stored"
            if name in hidden
            else " · ".join(rows[name].str.slice(0, _PREVIEW_LETTERS))
            for name in uses
        ]
        table = {"Used as": list(uses.values()), "Your column": list(uses), "First values": values}
        st.dataframe(table, hide_index=True, row_height=28, height="content")
