"""The controls that overrule a guess about a file, or answer a question about it."""

from collections.abc import Callable, Mapping
from datetime import date
from typing import Any

import pandas as pd
import streamlit as st

from aed_core.inputs.formats.encoding import ENCODINGS
from aed_core.inputs.formats.header import MAX_HEADER_ROW
from aed_core.inputs.options import DATE_ORDERS, DECIMAL_MARKS, GROUND_FLOORS, LOCATION_FORMS, Ambiguity
from aed_core.inputs.reading.check import Check
from aed_core.inputs.reading.location_columns import FORM_ROLES
from aed_core.inputs.values.categories import MOST_GROUPS, place_of
from aed_core.inputs.values.dates import FIRST_YEAR
from aed_core.inputs.values.site_kinds import kind_of
from aed_core.inputs.values.vocabulary import ROLES
from aed_core.kinds import KINDS
from aed_core.study import PLACES
from aed_core.study_parts import COORDINATE_ROLES, PARTS, Part
from aed_core.ui.controls import bound
from aed_core.ui.data.uploads import PendingFile
from aed_core.ui.text import escape_markdown

_WIDTH, _LETTERS = 175, 20  # three fit a row, each with room for this much text
_AUTOMATIC = {"": "Work it out"}
# Parts of a date or of opening hours; offered only to files that lack the whole.
_PIECES = {
    "date": ("year", "month", "day"),
    "age": ("age_unit",),
    "hours": ("days", "opens", "closes", "always_open"),
}


def select(
    label: str, key: str, value: Any, options: Mapping[Any, str], store: Callable[[Any], None]
) -> None:
    width = _WIDTH * (1 if len(options[value]) <= _LETTERS else 2)
    st.selectbox(
        label, format_func=options.__getitem__, width=width, **bound(key, value, store=store, among=options)
    )


def answer_controls(file: PendingFile, question: Ambiguity) -> None:
    """The likely answers to a reader's question, or the one control that settles it."""
    option = question.option
    if question.choices:
        with st.container(horizontal=True, gap="xsmall"):
            for choice, meaning in question.choices.items():
                shown = meaning or (choice.partition("=")[2] if option == "columns" else choice) or "None"
                key = f"{file.id}_answer_{option}_{choice}"
                st.button(escape_markdown(shown), key=key, on_click=file.answer, args=(question, choice))
    if option == "date_order":
        st.radio(
            "Which comes first?",
            format_func=DATE_ORDERS.__getitem__,
            horizontal=True,
            **bound(
                f"{file.id}_asked_order",
                None,
                store=lambda order: file.choose(date_order=order),
                among=DATE_ORDERS,
            ),
        )
    elif option == "crs":
        _crs(file, "asked")
    elif option == "year":
        _year("Year of all rows", file, "asked")


def suggested_columns(file: PendingFile, check: Check) -> None:
    """A button for each unused column that the check says could be what the file lacks."""
    with st.container(horizontal=True, gap="xsmall"):
        for role, names in check.suggestions.items():
            for name in names:
                st.button(
                    escape_markdown(f"Use '{name}' for {ROLES[role].title.lower()}"),
                    key=f"{file.id}_suggested_{role}_{name}",
                    on_click=file.choose,
                    kwargs={"columns": {**file.options.columns, role: name}},
                )


def column_choices(part: Part, file: PendingFile, check: Check) -> None:
    names = {"": "None", **{name: name for name in check.table.names}}
    roles = list(PARTS[part].roles)
    with st.container(horizontal=True, gap="xsmall"):
        if "postcode" in roles:
            form = file.options.locate_by or check.located_by or "degrees"
            forms = {
                key: text
                for key, text in LOCATION_FORMS.items()
                if key != "geometry" or check.table.shapes is not None
            }
            select("Location from", f"{file.id}_form", form, forms, lambda form: file.choose(locate_by=form))
            unused = {
                role for other in ("degrees", "cell", "xy") if other != form for role in FORM_ROLES[other]
            }
            roles = [role for role in roles if role not in unused]
        elif part in ("zones", "streets") and check.table.shapes is not None:
            roles.remove("point")
        elif part == "population" and "zone" in check.columns and not check.problem:
            roles = [role for role in roles if role not in COORDINATE_ROLES]
        if "address" not in check.columns:
            roles = [role for role in roles if role not in ("house_number", "town")]
        for whole, pieces in _PIECES.items():
            if whole in check.columns:
                roles = [role for role in roles if role not in pieces or role in check.columns]
        for role in roles:

            def store(name: str, role: str = role) -> None:
                file.choose(columns={**file.options.columns, role: name})

            select(ROLES[role].title, f"{file.id}_{role}", check.columns.get(role, ""), names, store)
    if part in ("zones", "population") and "group" not in check.columns:
        st.multiselect(
            "Columns that count residents by group",
            placeholder="None",
            help="Counts or shares, such as Chinese, Malay and Indian. Age bands are found by their headings.",
            **bound(
                f"{file.id}_groups",
                check.group_columns,
                store=lambda chosen: file.choose(group_columns=tuple(chosen)),
                among=check.table.names,
            ),
        )


def reading_choices(part: Part, file: PendingFile) -> None:
    opened, options = file.file_options, file.options
    with st.container(horizontal=True, gap="xsmall"):
        if len(file.sheets) > 1:
            sheets = _AUTOMATIC | {name: name for name in file.sheets}
            select(
                "Sheet or layer",
                f"{file.id}_sheet",
                opened.sheet,
                sheets,
                lambda name: file.reopen(sheet=name),
            )
        select(
            "Text encoding",
            f"{file.id}_encoding",
            opened.encoding,
            _AUTOMATIC | ENCODINGS,
            lambda name: file.reopen(encoding=name),
        )
        _number(
            "Row of column names",
            f"{file.id}_header",
            opened.header_row,
            {0: "None", **{row: str(row) for row in range(1, MAX_HEADER_ROW + 1)}},
            lambda row: file.reopen(header_row=row),
        )
        select(
            "Decimal mark",
            f"{file.id}_decimal",
            options.decimal,
            _AUTOMATIC | DECIMAL_MARKS,
            lambda mark: file.choose(decimal=mark),
        )
        _crs(file, "any")
        if part == "arrests":
            select(
                "Order of dates",
                f"{file.id}_order",
                options.date_order,
                _AUTOMATIC | DATE_ORDERS,
                lambda order: file.choose(date_order=order),
            )
        if "level" in PARTS[part].roles:
            select(
                "The ground floor is",
                f"{file.id}_ground",
                options.ground_floor,
                _AUTOMATIC | GROUND_FLOORS,
                lambda number: file.choose(ground_floor=number),
            )
        if part in ("arrests", "zones", "population"):
            label = "Year, if rows have none" if part == "arrests" else "Year of the count"
            _year(label, file, "given")


def place_choices(file: PendingFile, check: Check) -> None:
    meanings = {"": "Not known", **{place: place.title() for place in PLACES}}
    remark = "Arrests in healthcare are left out of plans by default."
    _meanings(file, check.cells("place"), "places", "Kinds of place", remark, meanings, place_of)


def kind_choices(file: PendingFile, check: Check) -> None:
    meanings = {kind: kind.capitalize() for kind in KINDS}
    remark = "A plan can be limited to some kinds."
    _meanings(file, check.cells("kind"), "kinds", "Kinds of site", remark, meanings, kind_of)


def _meanings(
    file: PendingFile,
    cells: pd.Series,
    option: str,
    title: str,
    remark: str,
    meanings: Mapping[str, str],
    guess: Callable[[str], str],
) -> None:
    words = [word for word in cells.value_counts().index if word]
    if not 0 < len(words) <= MOST_GROUPS:
        return
    with st.expander(title):
        st.caption(f"What your file's words mean. {remark}")
        with st.container(horizontal=True, gap="xsmall", vertical_alignment="bottom"):
            for number, word in enumerate(words):

                def store(meaning: str, word: str = word) -> None:
                    file.choose(**{option: {**getattr(file.options, option), word: meaning}})

                meant = getattr(file.options, option).get(word, guess(word))
                select(escape_markdown(word[:60]), f"{file.id}_{option}_{number}", meant, meanings, store)


def _crs(file: PendingFile, where: str) -> None:
    st.text_input(
        "Coordinate system",
        placeholder="Such as EPSG:3414",
        help="For x and y in metres or feet, and for shapefiles with no .prj. The file's publisher can tell you.",
        width=_WIDTH,
        **bound(f"{file.id}_{where}_crs", file.options.crs, store=lambda crs: file.choose(crs=crs.strip())),
    )


def _year(label: str, file: PendingFile, where: str) -> None:
    years = {year: str(year) for year in range(date.today().year + 1, FIRST_YEAR - 1, -1)}
    _number(label, f"{file.id}_{where}_year", file.options.year, years, lambda year: file.choose(year=year))


def _number(
    label: str, key: str, value: int | None, numbers: dict[Any, str], store: Callable[[Any], None]
) -> None:
    shown = "" if value is None else value
    select(label, key, shown, _AUTOMATIC | numbers, lambda number: store(None if number == "" else number))
