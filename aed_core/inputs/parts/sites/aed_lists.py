"""Leaving out AEDs that are gone or private, and places that have closed."""

import pandas as pd

from aed_core.inputs.options import Ambiguity, ReadOptions
from aed_core.inputs.reading.check import Check
from aed_core.inputs.reading.row_filter import category_sizes, filtered_columns, keeping, keeping_each
from aed_core.inputs.values.vocabulary import ROLES
from aed_core.inputs.values.words import (
    each_distinct,
    heading_words,
    is_unknown,
    normalise,
    pattern,
    word_file,
    yes_or_no,
)
from aed_core.support.wording import counted, listed

_WORDS = {name: pattern(text) for name, text in word_file("aeds").items()}
_MOST_WORDS = 5  # a longer cell is a remark, which may be about anything


def keep_usable_aeds(check: Check, options: ReadOptions) -> None:
    """Skip the AEDs that are gone, and count or skip the private ones. A filtered column is the user's to judge."""
    statuses, accesses = _columns_for("status", check, options), _columns_for("access", check, options)
    for name in statuses:
        gone = _are_gone(check, name, user_chose="status" in options.columns)
        _skip_by_status(
            check, name, gone, f"an AED that '{normalise(name)}' marks as absent, removed or out of service"
        )
    for name in accesses:
        if "access" in options.columns or ROLES["access"].matches(name):
            private = _are_private(check.table.cells[name], name) & check.kept
            if private.any():
                _count_private(check, name, private, options.drop_private)
                break
    check.require_rows()


def keep_open_places(check: Check, options: ReadOptions) -> None:
    """Skip the buildings or sites whose status is closed. One that is planned, or has no AED yet, may get one."""
    for name in _columns_for("status", check, options):
        if "status" not in options.columns and not ROLES["status"].matches(name):
            continue
        cells = check.table.cells[name]
        closed = each_distinct(cells, lambda text: bool(_WORDS["closed"].fullmatch(normalise(text))), bool)
        if "status" in options.columns:
            closed |= each_distinct(cells, yes_or_no, float) == 0
            sizes = cells[check.kept & ~closed].value_counts()
            _ask_if_unclear(name, sizes, {value: normalise(value) for value in sizes.index}, "place")
        _skip_by_status(check, name, closed, f"a place that '{normalise(name)}' marks as closed")
    check.require_rows()


def _columns_for(role: str, check: Check, options: ReadOptions) -> list[str]:
    """The user's choice, or else every column that has no role and is not filtered."""
    if role in options.columns:
        return [check.columns[role]] if role in check.columns else []
    filtered = filtered_columns(check, options.where)
    return [name for name in check.free_columns if name not in filtered]


def _skip_by_status(check: Check, name: str, rows: pd.Series, reason: str) -> None:
    if count := int((rows & check.kept).sum()):
        check.columns.setdefault("status", name)
        check.facts["not_in_service"] = check.facts.get("not_in_service", 0) + count
        check.skip(rows, reason)


def _are_gone(check: Check, name: str, user_chose: bool) -> pd.Series:
    cells, heading = check.table.cells[name], heading_words(name)
    if _WORDS["gone_heading"].fullmatch(heading):
        # Such a column holds a yes, or the day on which it happened.
        return (each_distinct(cells, yes_or_no, float) == 1) | cells.str.match(r"\d+[-/.]\d+[-/.]\d+")
    sizes = category_sizes(cells)
    values = [] if sizes is None or ROLES["status"].rules_out(name) else list(sizes.index)
    words = {value: normalise(value) for value in values if value.count(" ") < _MOST_WORDS}
    is_status = user_chose or ROLES["status"].matches(name)
    says_gone = _WORDS["gone"].match if is_status else _WORDS["gone"].fullmatch  # Broken Hill is a town
    gone = [value for value, text in words.items() if says_gone(text)]
    if user_chose or _WORDS["there_heading"].fullmatch(heading):
        gone += [value for value in words if yes_or_no(value) == 0]
    if is_status:
        gone += [value for value, text in words.items() if _WORDS["gone_as_status"].fullmatch(text)]
        _ask_if_unclear(name, cells[check.kept & ~cells.isin(gone)].value_counts(), words, "AED")
    return cells.isin(gone)


def _ask_if_unclear(name: str, sizes: pd.Series, words: dict[str, str], noun: str) -> None:
    """Where statuses differ, one that is not understood may mean removed."""
    statuses = {
        value: text
        for value, text in words.items()
        if value in sizes and not (is_unknown(value) or _WORDS["not_sure"].fullmatch(text))
    }
    unread = [
        value
        for value, text in statuses.items()
        if not (_WORDS["working"].match(text) or (value.isalpha() and yes_or_no(value) == 1))
    ]
    if not unread or len(set(statuses.values())) < 2:
        return
    rest = [value for value in sizes.index if value not in unread]
    choices = (
        {keeping(name, *rest): f"Leave out {counted(sizes[unread].sum(), noun)}"}
        if len(unread) < len(statuses)
        else keeping_each(name, sizes[unread])
    )
    raise Ambiguity(
        f"Does {listed(unread)} in '{name}' mean that the {noun} is in service? Say which to keep.",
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
        check.doubt(
            f"{private.sum():,} of {check.rows:,} AEDs are private or closed to the public, yet count as cover. "
            "They are kept unless you ask to drop them.",
            private.sum() / check.rows,
        )
