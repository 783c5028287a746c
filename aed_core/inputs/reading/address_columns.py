"""Finding the columns that hold a file's addresses, and joining them into one line a row."""

from collections.abc import Mapping

import pandas as pd

from aed_core.addresses.reading import has_house_number, looks_like_address, number_goes_last
from aed_core.inputs.formats.table import Table
from aed_core.inputs.reading.check import Check
from aed_core.inputs.values.vocabulary import ROLES, is_elsewhere
from aed_core.inputs.values.words import each_distinct, is_unknown, mostly, squash, word_file, word_set

_WORDS = {name: word_set(words) for name, words in word_file("columns")["address_parts"].items()}
_LONGEST_ADDRESS = 300
_MOST, _SOME = 0.8, 0.25  # of a column's cells


def find_address_columns(check: Check, chosen: Mapping[str, str], by_contents: bool) -> None:
    """The address may share its column with the name, or with a postcode that ends it."""
    table = check.table
    taken = [name for role, name in check.columns.items() if role not in ("label", "postcode")]
    free = [name for name in table.names if name not in taken and not table.sample(name).empty]
    if "address" not in chosen and (address := _address_column(table, free, by_contents)):
        check.columns["address"] = address
    if "address" not in check.columns:
        return
    free = [name for name in free if name not in check.columns.values()]
    if "house_number" not in chosen and (number := _number_column(table, free, check.columns["address"])):
        check.columns["house_number"] = number
    if "town" not in chosen and (towns := _headed("town", free)):
        check.columns["town"] = towns[0]


def street_addresses(check: Check) -> pd.Series:
    """Each row's street and house number."""
    streets = whole_street_names(check, "address")
    if "house_number" not in check.columns:
        return streets
    numbers = _known(check.cells("house_number")).str.replace(r"^(\d+)[.,]0$", r"\1", regex=True)
    for extra in _cells_headed(check.table, "after_number"):
        numbers = numbers + extra.where(~extra.str.match(r"\d"), "-" + extra).where(numbers != "", "")
    return with_numbers(streets, numbers)


def stored_addresses(check: Check, labels: pd.Series) -> pd.Series:
    """With the town; blank where the label says the same."""
    addresses = with_towns(street_addresses(check), _known(check.cells("town")))
    return addresses.where(addresses != labels, "")


def with_numbers(streets: pd.Series, numbers: pd.Series) -> pd.Series:
    """In the order of each street's language."""
    numbers = numbers.str.replace(r" ?[;,] ?", "-", regex=True)  # OpenStreetMap writes "12;14"
    # The comma keeps the two numbers apart in "Calle 12, 5".
    after = streets.where(~streets.str.contains(r"\d$"), streets + ",") + " " + numbers
    joined = after.where(each_distinct(streets, number_goes_last, bool), numbers + " " + streets)
    return joined.where((numbers != "") & (streets != ""), streets)


def with_towns(addresses: pd.Series, towns: pd.Series) -> pd.Series:
    return addresses.where((towns == "") | (addresses == ""), addresses + ", " + towns)


def whole_street_names(check: Check, role: str) -> pd.Series:
    """Registers of addresses keep "N", "Main" and "St" in columns of their own."""
    names = _known(check.cells(role))
    if squash(check.columns.get(role, "")) not in _WORDS["street_name"]:
        return names
    before, after = (_cells_headed(check.table, side) for side in ("before_street", "after_street"))
    whole = names
    for piece in reversed(before):
        whole = whole if _is_within(piece, names) else piece + " " + whole
    for piece in after:
        whole = whole if _is_within(piece, names) else whole + " " + piece
    return whole.str.replace(" +", " ", regex=True).str.strip().where(names != "", "")


def _known(cells: pd.Series) -> pd.Series:
    text = cells.str.slice(0, _LONGEST_ADDRESS).str.replace(r"\s*[\r\n]+\s*", ", ", regex=True)
    text = text.str.replace(r"[\x00-\x20\xa0]+", " ", regex=True)
    short = text[text.str.len().between(1, len("not applicable"))].unique()
    # Single letters are directions and house letters, though some also mean "not known".
    return text.mask(text.isin([word for word in short if is_unknown(word) and not _is_letter(word)]), "")


def _is_letter(text: str) -> bool:
    return len(text) == 1 and text.isalpha()


def _cells_headed(table: Table, meaning: str) -> list[pd.Series]:
    return [_known(table.cells[name]) for name in table.names if squash(name) in _WORDS[meaning]]


def _headed(role: str, names: list[str]) -> list[str]:
    """Best first. A patient's home or a hospital is not where the arrest was."""
    ranks = {name: ROLES[role].rank(name) for name in names if not is_elsewhere(name)}
    return sorted((name for name in ranks if ranks[name] is not None), key=lambda name: ranks[name] or 0)


def _address_column(table: Table, names: list[str], by_contents: bool) -> str:
    worded = [name for name in names if mostly(table.sample(name).str.contains(r"[^\d\s.,()+-]"))]
    headed = _headed("address", worded)
    if not by_contents and len(headed) < 2:
        return headed[0] if headed else ""
    others = [name for name in worded if not (ROLES["address"].rules_out(name) or is_elsewhere(name))]
    for name in dict.fromkeys([*headed, *(others if by_contents and not headed else ())]):
        has_number = name in headed and _number_column(table, names, name)
        if has_number or mostly(table.sample(name).map(looks_like_address)):
            return name
    return headed[0] if headed else ""


def _number_column(table: Table, names: list[str], address: str) -> str:
    for name in _headed("house_number", names):
        cells = table.sample(name)
        if name == address or cells.str.match(r"\d{1,5}(?:\D|$)").mean() <= 0.5:
            continue
        # "No" may number the rows, and "Block" the census's blocks.
        if squash(name) in _WORDS["any_number"] and (
            _numbers_the_rows(table.cells[name], table.cells[address])
            or table.sample(address).map(has_house_number).mean() > _SOME
        ):
            continue
        if not _is_within(table.cells[name], table.cells[address]):
            return name
    return ""


def _numbers_the_rows(numbers: pd.Series, streets: pd.Series) -> bool:
    """Houses count up too, but start again on each street."""
    steps = pd.to_numeric(numbers.head(200), errors="coerce").diff().dropna()
    return bool(numbers.is_unique and streets.nunique() > 1 and len(steps) and (steps == 1).mean() > _MOST)


def _is_within(pieces: pd.Series, wholes: pd.Series) -> bool:
    """Whether one column only repeats a word of the other."""
    filled = pieces[pieces != ""]
    filled = filled.iloc[:: len(filled) // 200 + 1]
    pairs = zip(filled.str.casefold(), wholes[filled.index].str.casefold().str.replace(",", " "), strict=True)
    repeats = [f" {piece} " in f" {whole} " for piece, whole in pairs]
    return sum(repeats) > _MOST * len(repeats)
