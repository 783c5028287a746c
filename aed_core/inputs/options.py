"""What the user can tell the readers, and how the readers ask."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from aed_core.errors import InputError

DATE_ORDERS = {
    "dmy": "Day first (31/01/2024)",
    "mdy": "Month first (01/31/2024)",
    "ymd": "Year first (24/01/31)",
}
DECIMAL_MARKS = {"point": "Point (1,234.5)", "comma": "Comma (1.234,5)"}
GROUND_FLOORS = {"0": "0, with 1 above it", "1": "1"}
EVERY_VALUE = "*"
LOCATION_FORMS = {
    "geometry": "The file's shapes",
    "degrees": "Latitude and longitude",
    "cell": "Both coordinates in one column",
    "xy": "Projected x and y",
    "address": "Street address",
    "postcode": "Postcode",
}
CHOICES = {
    "locate_by": LOCATION_FORMS,
    "date_order": DATE_ORDERS,
    "decimal": DECIMAL_MARKS,
    "ground_floor": GROUND_FLOORS,
}


@dataclass(frozen=True)
class FileOptions:
    """How to get a table out of a file. What is left empty is worked out."""

    encoding: str = ""
    sheet: str = ""  # or a layer, or a file inside a zip
    header_row: int | None = None
    part: str = ""  # what the file is read as, so that the layer whose shapes fit can be taken


@dataclass(frozen=True)
class ReadOptions:
    """How to understand a table. What is left empty is worked out."""

    columns: Mapping[str, str] = field(default_factory=dict)  # role -> column; "" for none
    locate_by: str = ""
    crs: str = ""
    date_order: str = ""
    decimal: str = ""
    year: int | None = None
    group_columns: tuple[str, ...] | None = None
    places: Mapping[str, str] = field(default_factory=dict)  # the file's word -> one of study.PLACES
    drop_repeats: bool = False
    where: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # column -> the values to keep
    kinds: Mapping[str, str] = field(default_factory=dict)  # the file's word -> one of kinds.KINDS
    ground_floor: str = ""
    drop_private: bool = False
    streets: Mapping[str, str] = field(default_factory=dict)  # as the file writes it -> as the study does

    def __post_init__(self) -> None:
        for option, allowed in CHOICES.items():
            if (value := getattr(self, option)) and value not in allowed:
                raise InputError(f"{option} takes {' or '.join(map(repr, allowed))}, not {value!r}.")


class Ambiguity(InputError):
    """The file can be read in more than one way; the option `option` settles which.

    `choices` are the likely answers, best first, spelled as after the option's flag: ROLE=COLUMN for
    "columns", A,B for "group_columns", and for "where" a line for each value. A mapping gives each a description.
    """

    def __init__(self, message: str, option: str, choices: Mapping[str, str] | Iterable[str] = ()) -> None:
        super().__init__(message)
        self.option = option
        self.choices = dict(choices) if isinstance(choices, Mapping) else dict.fromkeys(choices, "")

    def value_of(self, choice: str) -> Any:
        """One of the choices as a value of the option."""
        name, _, value = choice.partition("=")
        if self.option == "columns":
            return {name: value}
        if self.option == "where":
            return {name: tuple(line.partition("=")[2] for line in choice.split("\n"))}
        if self.option == "group_columns":
            return tuple(filter(None, choice.split(",")))
        return int(choice) if self.option in ("year", "header_row") else choice
