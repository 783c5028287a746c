"""Numbers as people and spreadsheets write them."""

from contextlib import suppress

import numpy as np
import pandas as pd
import pyarrow as pa

from aed_core.inputs.values.patterns import extract, matches, substitute, unify_width

_NIL = ["-", "–", "—", "−", "－", "nil", "Nil", "NIL"]
_PLAIN = r"-?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?"
# With the decimal mark a point, then a comma. Groups of two digits are the Indian lakh and crore.
_POINT_STYLE = r"-?([1-9]\d{0,2}(,\d{2,3})*,\d{3}|\d*)(\.\d*)?([eE][-+]?\d+)?"
_COMMA_STYLE = r"-?([1-9]\d{0,2}(\.\d{3})+|\d*)(,\d*)?([eE][-+]?\d+)?"
_DEGREES_MINUTES = (
    r"^(?P<before>[NSEWnsew-]?)\s*(?P<degrees>\d+(?:[.,]\d+)?)\s*[°º˚度:]?\s*"
    r"(?:(?P<minutes>\d+(?:[.,]\d+)?)\s*(?:['′’分: ]|\b)\s*)?"
    r"(?:(?P<seconds>\d+(?:[.,]\d+)?)\s*(?:[\"″”秒]|''|′′)?\s*)?(?P<after>[NSEWnsew]?)$"
)


def parse_numbers(cells: pd.Series, decimal: str = "") -> pd.Series:
    """Measurements; NaN where unreadable. 1,234 and 1.234 have decimals unless the column shows otherwise."""
    if decimal != "comma":
        with suppress(pa.ArrowInvalid):
            return _cast(cells.where(cells != ""))
    return _parse(cells, decimal, whole=False)[0]


def parse_counts(cells: pd.Series, decimal: str, warnings: list[str]) -> pd.Series:
    """Counts, in which "-" is nil. 1,234 and 1.234 are thousands unless the column shows otherwise."""
    codes, distinct = pd.factorize(cells)
    numbers, guessed = _parse(pd.Series(distinct).replace(_NIL, "0"), decimal, whole=True)
    if guessed:
        warnings.append(
            f"Counts such as {guessed} were read as thousands. If the point is a decimal mark, say so."
        )
    return numbers.take(codes).set_axis(cells.index)


def parse_degrees(cells: pd.Series) -> pd.Series:
    """Decimal degrees, also with a compass letter or as degrees, minutes and seconds."""
    degrees = parse_numbers(substitute(cells, r"^(-?\d{1,3}),(\d+)$", r"\1.\2"))  # never thousands
    rest = cells[degrees.isna() & cells.str.contains("[NSEWnsew°º˚度]")]
    if len(rest):
        parts = extract(rest, _DEGREES_MINUTES)
        minutes, seconds = (parse_numbers(parts[unit]).fillna(0) for unit in ("minutes", "seconds"))
        size = parse_numbers(parts["degrees"]) + minutes / 60 + seconds / 3600
        negative = (parts["before"] + parts["after"]).str.contains("[SWsw-]")
        degrees = degrees.fillna(size.where(~negative, -size).where((minutes < 60) & (seconds < 60)))
    return degrees


def _parse(cells: pd.Series, decimal: str, whole: bool) -> tuple[pd.Series, str]:
    """The numbers, and an example if points were taken for thousands marks on no evidence."""
    if matches(cells, r"\d+").all():  # the usual column of counts, with no marks to interpret
        return _cast(cells), ""
    text = _tidy(cells)
    as_point, as_comma = matches(text, _POINT_STYLE), matches(text, _COMMA_STYLE)
    points, commas = (as_point & ~as_comma).sum(), (as_comma & ~as_point).sum()
    has_point = text.str.contains(".", regex=False)
    guessed = ""
    if decimal or points != commas:
        either_is_comma = pd.Series(decimal == "comma" if decimal else commas > points, text.index)
    else:
        either_is_comma = has_point == whole
        doubtful = text[as_point & as_comma & has_point]
        guessed = doubtful.iloc[0] if whole and len(doubtful) else ""
    comma = as_comma & (~as_point | either_is_comma)
    swapped = text.str.replace(".", "", regex=False).str.replace(",", ".", regex=False)
    text = text.str.replace(",", "", regex=False).where(~comma, swapped)
    return _cast(text.where((as_point | as_comma) & matches(text, _PLAIN))), guessed


def _tidy(cells: pd.Series) -> pd.Series:
    unusual = ~matches(cells, r"-?[\d.,]*")
    if not unusual.any():
        return cells
    text = unify_width(cells[unusual])
    for noise, kept in (
        ("[−–]", "-"),
        (r"^[+']|\s*%$", ""),
        (r"[ '’](\d{3})", r"\1"),
        (r"^\((.+)\)$", r"-\1"),  # as accountants write negatives
        (r"^(.+)-$", r"-\1"),
    ):
        text = substitute(text, noise, kept)
    return cells.where(~unusual, text)


def _cast(text: pd.Series) -> pd.Series:
    """Plainly written numbers, with NaN for those that are infinite."""
    floats = pa.array(text, pa.large_string()).cast(pa.float64())
    numbers = pd.Series(floats.to_numpy(zero_copy_only=False), text.index, dtype=float)
    return numbers.where(np.isfinite(numbers))
