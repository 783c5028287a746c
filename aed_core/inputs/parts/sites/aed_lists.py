"""AEDs that a list names but that a passer-by cannot count on: those that are gone, and private ones."""

import pandas as pd

from aed_core.inputs.options import Ambiguity, ReadOptions
from aed_core.inputs.reading.check import Check
from aed_core.inputs.reading.row_filter import category_sizes, filtered_columns, keeping, keeping_each
from aed_core.inputs.values.vocabulary import ROLES
from aed_core.inputs.values.words import (
    counted,
    each_distinct,
    is_unknown,
    listed,
    normalise,
    pattern,
    split_camel_case,
    word_file,
    yes_or_no,
)

_WORDS = {name: pattern(text) for name, text in word_file("aeds").items()}
_MOST_WORDS = 5  # a longer cell is a remark, which may be about anything


def keep_usable_aeds(check: Check, options: ReadOptions) -> None:
    """Skip the AEDs that are gone, and count or skip the private ones. A filtered column is the user's to judge."""
    taken = {*check.columns.values(), *filtered_columns(check, options.where)}
    free = [name for name in check.table.names if name not in taken]

    def columns_for(role: str) -> list[str]:
        if role not in options.columns:
            return free
        return [check.columns[role]] if role in check.columns else []

    for name in columns_for("status"):
        gone = _are_gone(check, name, told="status" in options.columns) & check.kept
        if gone.any():
            check.columns.setdefault("status", name)
            check.facts["not_in_service"] = check.facts.get("not_in_service", 0) + int(gone.sum())
            check.skip(gone, f"an AED that '{normalise(name)}' marks as absent, removed or out of service")
    for name in columns_for("access"):
        if "access" in options.columns or ROLES["access"].rank(name) is not None:
            private = _are_private(check.table.cells[name], name) & check.kept
            if private.any():
                _count_private(check, name, private, options.drop_private)
                break
    check.require_rows()


def _are_gone(check: Check, name: str, told: bool) -> pd.Series:
    cells, heading = check.table.cells[name], normalise(split_camel_case(name))
    if _WORDS["gone_heading"].fullmatch(heading):
        # Such a column holds a yes, or the day on which it happened.
        return (each_distinct(cells, yes_or_no, float) == 1) | cells.str.match(r"\d+[-/.]\d+[-/.]\d+")
    sizes = category_sizes(cells)
    values = [] if sizes is None or ROLES["status"].rules_out(name) else list(sizes.index)
    words = {value: normalise(value) for value in values if value.count(" ") < _MOST_WORDS}
    is_status = told or ROLES["status"].rank(name) is not None
    says_gone = _WORDS["gone"].match if is_status else _WORDS["gone"].fullmatch  # Broken Hill is a town
    gone = [value for value, text in words.items() if says_gone(text)]
    if told or _WORDS["there_heading"].fullmatch(heading):
        gone += [value for value in words if yes_or_no(value) == 0]
    if is_status:
        gone += [value for value, text in words.items() if _WORDS["gone_as_status"].fullmatch(text)]
        _ask_if_unclear(name, cells[check.kept & ~cells.isin(gone)].value_counts(), words)
    return cells.isin(gone)


def _ask_if_unclear(name: str, sizes: pd.Series, words: dict[str, str]) -> None:
    """Where statuses differ, one that is not understood may mean removed."""
    said = {
        value: text
        for value, text in words.items()
        if value in sizes and not (is_unknown(value) or _WORDS["not_sure"].fullmatch(text))
    }
    unread = [
        value
        for value, text in said.items()
        if not (_WORDS["working"].match(text) or (value.isalpha() and yes_or_no(value) == 1))
    ]
    if not unread or len(set(said.values())) < 2:
        return
    rest = [value for value in sizes.index if value not in unread]
    choices = (
        {keeping(name, *rest): f"Leave out {counted(sizes[unread].sum(), 'AED')}"}
        if len(unread) < len(said)
        else keeping_each(name, sizes[unread])
    )
    raise Ambiguity(
        f"Does {listed(unread)} in '{name}' mean that an AED is in service? Say which to keep.",
        "where",
        choices | {keeping(name, *sizes.index): "Keep them all"},
    )


def _are_private(cells: pd.Series, name: str) -> pd.Series:
    closed = 1 if _WORDS["private_heading"].search(normalise(name)) else 0
    return each_distinct(
        cells,
        lambda text: (
            text.count(" ") < _MOST_WORDS
            and (
                bool(_WORDS["private"].search(normalise(text)))
                or (" " not in text and yes_or_no(text) == closed)
            )
        ),
        bool,
    )


def _count_private(check: Check, name: str, private: pd.Series, drop: bool) -> None:
    check.columns["access"] = name
    check.facts["private"] = int(private.sum())
    if drop:
        check.skip(private, "an AED that is private or closed to the public")
    else:
        check.warnings.append(
            f"{private.sum():,} of {check.rows:,} AEDs are private or closed to the public. They are kept "
            "unless you ask to drop them."
        )
