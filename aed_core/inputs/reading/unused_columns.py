"""Nothing is passed over in silence: where a file lacks what its part usually has, name the columns that could be it.

No list of headings covers every publisher and language. So this rule goes by what the cells look like, and it only
ever tells or asks. It quotes headings, never cells.
"""

from collections.abc import Callable, Iterable

import pandas as pd

from aed_core.inputs.options import Ambiguity, ReadOptions
from aed_core.inputs.reading.check import Check
from aed_core.inputs.reading.row_filter import filtered_columns
from aed_core.inputs.values.categories import parse_label
from aed_core.inputs.values.numbers import parse_counts
from aed_core.inputs.values.vocabulary import ROLES, ROW_IDS, is_known_heading
from aed_core.inputs.values.words import is_unknown, normalise, pattern, squash, word_file
from aed_core.support.wording import listed

_MOST_SUGGESTED = 4
_NEARLY_ALL, _MANY = 0.8, 0.3  # shares of a column's filled cells
_MOST_CLASSES, _MOST_STATUSES = 30, 6
# In a typical zone. Smaller numbers are ranks or classes, and larger ones codes, time stamps or money.
_FEWEST_RESIDENTS, _MOST_RESIDENTS = 20, 5_000_000
_WORDS = r"[^\x00-\x40]{3}|[^\x00-\x7f]"
_KEY_OR_LINK = r"[!-~]*[\d@/][!-~]*"
_TIME = r"(?:[0-2]?\d(?:[:.h][0-5]\d)?|[0-2]\d[0-5]\d) ?(?:[ap]m|h|時|시)?"
_TIME_SPAN = rf"(?i)(?:^|[^\d/.:-]){_TIME} ?(?:[-–~〜]|to) ?{_TIME}(?:$|[^\d/.:-])|24 ?(?:/ ?7|h)"
_IN_SERVICE, _HEADS_PRESENCE = (pattern(word_file("aeds")[name]) for name in ("working", "there_heading"))


def note_unused_columns(check: Check, roles: Iterable[str], options: ReadOptions) -> None:
    """`roles` are those that the part usually has. What the user has chosen or filtered is theirs to judge."""
    used = {*check.columns.values(), *check.group_columns, *filtered_columns(check, options.where)}
    code = check.columns.get("code")
    if code and "code" not in options.columns and not ROLES["code"].matches(code):
        used.remove(code)  # it was taken for the code by its cells alone, and a count can look like one
    unused = [name for name in check.table.names if name not in used and squash(name) not in ROW_IDS]
    for role in roles:
        if (
            role in check.columns
            or role in options.columns
            or check.facts.get(f"with_{role}")
            or role in check.facts
        ):
            continue
        what, could_be = _ROLES[role]
        fitting = [
            name
            for name in unused
            if not ROLES[role].rules_out(name)
            and len(cells := check.table.sample(name))
            and could_be(name, cells)
        ]
        if fitting:
            check.suggestions[role] = fitting[:_MOST_SUGGESTED]
            headings = listed(map(normalise, fitting), _MOST_SUGGESTED)
            check.warnings.append(
                f"No column was read as {what}, but {headings} could be. If so, choose it for "
                f"'{ROLES[role].title}' ({role})."
            )


def ask_about_residents(check: Check) -> None:
    """A heading that says it counts people is too likely to be the residents for a note to do."""
    if headed := [name for name in check.suggestions.get("residents", ()) if parse_label(name).of_people]:
        check.problem = Ambiguity(
            f"No column plainly counts all residents. {listed(headed)} may count them all, or only some. Say which.",
            "columns",
            {f"residents={name}": f"'{name}' counts all residents" for name in headed}
            | {"residents=": "Use the outlines only"},
        )


def _could_be_residents(heading: str, cells: pd.Series) -> bool:
    label, counts = parse_label(heading), parse_counts(cells, "", [])
    if label.not_people or not label.is_whole or cells.str.match(r"0\d").any():
        return False
    is_whole_number = counts % 1 == 0
    varies = counts.nunique() > 1 or len(counts) == 1
    return bool(
        varies
        and _FEWEST_RESIDENTS <= counts.median() <= _MOST_RESIDENTS
        and (label.of_people or is_whole_number.mean() > _NEARLY_ALL)
    )


def _could_be_names(heading: str, cells: pd.Series) -> bool:
    if is_known_heading(heading):  # such as "City"
        return False
    are_words = (
        cells.str.contains(_WORDS) & ~cells.str.fullmatch(_KEY_OR_LINK) & ~cells.str.contains(_TIME_SPAN)
    )
    return bool(
        are_words.mean() > _NEARLY_ALL and cells.nunique() > min(_MOST_CLASSES, _NEARLY_ALL * len(cells))
    )


def _could_be_hours(heading: str, cells: pd.Series) -> bool:
    return bool(cells.str.contains(_TIME_SPAN).mean() > _MANY)


def _could_be_status(heading: str, cells: pd.Series) -> bool:
    """A few values, of which not all mean "in service", under a likely heading or beside one that does."""
    values = {normalise(text) for text in cells.unique() if not is_unknown(text)}
    in_service = set(filter(_IN_SERVICE.fullmatch, values))
    is_headed = ROLES["status"].matches(heading) or _HEADS_PRESENCE.fullmatch(normalise(heading))
    return 1 < len(values) <= _MOST_STATUSES and in_service != values and bool(in_service or is_headed)


def _could_be_road_class(heading: str, cells: pd.Series) -> bool:
    """The reader of streets has already tried, and spoken of, a column that is headed as a class."""
    has_few_values = 1 < cells.nunique() <= min(_MOST_CLASSES, len(cells) / 2)
    return has_few_values and not ROLES["road_class"].matches(heading)


_ROLES: dict[str, tuple[str, Callable[[str, pd.Series], bool]]] = {
    "residents": ("the residents", _could_be_residents),
    "label": ("the names", _could_be_names),
    "hours": ("the opening hours", _could_be_hours),
    "status": ("the status (open, closed or gone)", _could_be_status),
    "road_class": ("the class of road", _could_be_road_class),
}
