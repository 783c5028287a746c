"""What the rest of a study knows that helps to place a file's rows."""

from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from aed_core.addresses.book import AddressBook
from aed_core.inputs.values.crs import Area
from aed_core.support.workers import Progress


@dataclass(frozen=True)
class Surroundings:
    area: Area | None = None
    buildings: pd.DataFrame | None = None  # with `postcode`, and `x` and `y` in `crs`
    crs: str = ""
    address_book: Callable[[], AddressBook] = AddressBook  # made only for a file that needs it
    progress: Progress | None = None

    @property
    def has_postcodes(self) -> bool:
        return self.buildings is not None and bool(self.buildings["postcode"].ne("").any())
