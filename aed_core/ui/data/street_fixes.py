"""Saying, once for all its rows, which of the study's streets a file means."""

import streamlit as st
from rapidfuzz import fuzz, process

from aed_core.addresses.text import fold
from aed_core.inputs.reading.check import Check
from aed_core.support.wording import counted
from aed_core.ui.controls import bound
from aed_core.ui.data.uploads import PendingFile

_MOST_IN_DOUBT = 200
_SUGGESTED = 5
_NONE = ""


def street_fixes(file: PendingFile, check: Check) -> None:
    """It shows streets without their house numbers, and to the uploader alone."""
    if check.problem and file.options.streets:  # They may name a street that the study no longer has.
        st.button(
            "Forget my street fixes", key=f"{file.id}_forget", on_click=file.choose, kwargs={"streets": {}}
        )
    if check.streets_in_doubt is None or check.streets_in_doubt.empty:
        return
    streets, fixes = check.streets_in_doubt.head(_MOST_IN_DOUBT), file.options.streets
    meanings = streets["corrected_to"].to_dict() | dict(fixes)
    written = file.street_to_fix if file.street_to_fix in streets.index else streets.index[0]

    def with_rows(street: str) -> str:
        return f"{street.title()} ({counted(streets.at[street, 'rows'], 'row')})"

    with st.expander("Fix street names"):
        unknown = sum(not meanings[street] for street in streets.index)
        st.caption(
            f"The study spells {counted(len(streets), 'street')} of this file otherwise, or lacks them; {unknown:,} "
            "still to match. A choice holds for all rows on that street."
        )
        with st.container(horizontal=True, gap="xsmall"):
            st.selectbox(
                "In your file",
                format_func=with_rows,
                **bound(
                    f"{file.id}_street",
                    written,
                    store=lambda street: setattr(file, "street_to_fix", street),
                    among=streets.index.tolist(),
                ),
            )
            st.selectbox(
                "In the study",
                format_func=lambda street: street or "None of its streets",
                help="The closest come first. Type to search the rest.",
                **bound(
                    f"{file.id}_street_{streets.at[written, 'first_row']}",
                    meanings[written],
                    store=lambda meant: file.choose(streets={**file.options.streets, written: meant}),
                    among=[_NONE, *_closest_first(written, check.known_streets)],
                ),
            )


def _closest_first(written: str, known: list[str]) -> list[str]:
    closest = process.extract(written, known, scorer=fuzz.ratio, processor=fold, limit=_SUGGESTED)
    return list(dict.fromkeys([*(street for street, _, _ in closest), *sorted(known)]))
