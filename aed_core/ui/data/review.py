"""The data check of one uploaded file."""

import streamlit as st

from aed_core.inputs.check import Check
from aed_core.inputs.describe import describe_facts
from aed_core.inputs.options import Question
from aed_core.inputs.saving import skipped_rows_csv
from aed_core.inputs.vocabulary import ROLES
from aed_core.inputs.words import counted
from aed_core.outputs.sentences import PART_NAMES
from aed_core.study import Part
from aed_core.ui.data.overrides import answer, column_choices, place_choices, reading_choices
from aed_core.ui.data.uploads import Pending
from aed_core.ui.text import plain

_PREVIEW_ROWS = 3
_PREVIEW_COLUMNS = 12


def review(part: Part, file: Pending, check: Check | None) -> None:
    problem = check.problem if check else file.problem
    asked = problem.option if isinstance(problem, Question) else ""
    with st.container(border=True, key=f"review_{part}", gap="xsmall"):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f"**{PART_NAMES[part]}** · {plain(file.upload.name)}", width="content")
            if check and not problem:
                st.badge(f"{counted(check.rows, 'row')} usable", icon=":material/check:", color="green")
                if skipped := len(check.skipped):
                    st.badge(f"{skipped:,} skipped", color="orange")
        if asked:
            st.warning(plain(problem), icon=":material/help:")
            answer(file, asked)
        elif problem:
            st.error(plain(problem), icon=":material/error:")
        if check:
            _findings(part, file, check)
            _preview(part, check)
            with st.expander("Change the columns", expanded=asked in ("columns", "year")):
                column_choices(part, file, check)
            place_choices(file, check)
        with st.expander("Change how the file is read", expanded=asked in ("encoding", "year")):
            if check:
                st.caption(plain(f"Read as {'; '.join(check.table.details)}."))
            reading_choices(part, file)


def show_warnings(warnings: list[str]) -> None:
    if warnings:
        st.warning("\n\n".join(map(plain, warnings)), icon=":material/info:")


def _findings(part: Part, file: Pending, check: Check) -> None:
    if not check.problem:
        if facts := describe_facts(check):
            st.caption(" · ".join(map(plain, facts)))
        show_warnings(check.warnings)
    if check.reasons:
        with st.container(horizontal=True, vertical_alignment="center"):
            causes = "; ".join(f"{size:,} with {reason}" for reason, size in check.reasons.items())
            st.markdown(plain(f"Skipped: {causes}."), width="stretch")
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
    if check.facts.get("repeats") or file.options.drop_repeats:
        key = f"{file.id}_repeats"
        st.checkbox(
            "Drop the repeated records",
            key=key,
            on_change=lambda: file.choose(drop_repeats=st.session_state[key]),
        )


def _preview(part: Part, check: Check) -> None:
    """The first rows under the roles that their columns were given. Unused columns, such as names, stay hidden."""
    titles = {name: f"{ROLES[role].title} ← {name}" for role, name in check.columns.items()}
    if part == "population":
        titles |= {name: name for name in check.table.names[:_PREVIEW_COLUMNS] if name not in titles}
    if titles:
        rows = check.table.cells[check.kept] if check.rows else check.table.cells
        st.dataframe(
            rows.head(_PREVIEW_ROWS)[list(titles)].rename(columns=titles), hide_index=True, row_height=28
        )
