"""Tables whose cells are plain text, with shares and counts formatted one way."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd
import streamlit as st

from aed_core.outputs.links import split_links
from aed_core.ui.text import escape_markdown


def show_table(
    table: pd.DataFrame,
    titles: Mapping[str, str],
    *,
    shares: Sequence[str] = (),
    counts: Sequence[str] = (),
    formats: Mapping[str, str] | None = None,
    **options: Any,
) -> Any:
    """The columns named in `titles`, under those titles. Shares get a bar; counts, thousands separators.

    `formats` gives other numbers a printf format.
    """
    columns: dict[str, Any] = dict(titles)
    for name in shares:
        columns[name] = st.column_config.ProgressColumn(
            titles[name], format="%.1f%%", min_value=0, max_value=100
        )
    for name in counts:
        columns[name] = st.column_config.NumberColumn(titles[name], format="%,d")
    for name, form in (formats or {}).items():
        if name in titles:
            columns[name] = st.column_config.NumberColumn(titles[name], format=form)
    scaled = {name: table[name] * 100 for name in shares} | {name: table[name].round() for name in counts}
    shown = table[list(titles)].assign(**scaled)
    return st.dataframe(shown, column_config=columns, hide_index=True, placeholder="–", **options)


def show_facts(facts: Mapping[str, str]) -> None:
    st.markdown(
        "\n".join(f"- **{escape_markdown(heading)}:** {_linked(text)}" for heading, text in facts.items())
    )


def _linked(text: str) -> str:
    return " ".join(
        f"<{piece}>" if is_link else escape_markdown(piece) for piece, is_link in split_links(text)
    )
