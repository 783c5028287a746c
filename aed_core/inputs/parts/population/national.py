"""A national table: the whole place's residents by group and age, with a column for each year."""

import re

import numpy as np
import pandas as pd

from aed_core.inputs.formats.table import Table
from aed_core.inputs.options import ReadOptions
from aed_core.inputs.parts.population.age_bands import ALL_AGES, age_partition, band_code
from aed_core.inputs.parts.population.residents import collapse
from aed_core.inputs.reading.check import Check
from aed_core.inputs.values.categories import Label, parse_label
from aed_core.inputs.values.numbers import parse_counts

_YEAR = re.compile(r"(19|20)\d\d")
_MOST_ROWS = 0.6


def is_census(table: Table) -> bool:
    """One column of age bands under headings such as "Total Malays", and otherwise years."""
    others = [name for name in table.names if not _YEAR.fullmatch(name)]
    if len(others) != 1 or len(table.names) < 2:
        return False
    return bool(
        table.sample(others[0]).map(lambda text: parse_label(text).band is not None).mean() > _MOST_ROWS
    )


def read_census(check: Check, options: ReadOptions) -> pd.DataFrame:
    """The columns of `study.COLUMNS["census"]`."""
    cells = check.table.cells
    years = [name for name in cells if _YEAR.fullmatch(name)]
    check.columns = {"age": next(name for name in cells if name not in years)}
    heading, rows = Label(), []
    for label in map(parse_label, check.cells("age")):
        heading = heading if label.band else label
        rows.append(
            (
                label.name or heading.name,
                label.sex or heading.sex,
                band_code(*label.band) if label.band else ALL_AGES,
            )
        )
    described = pd.DataFrame(rows, cells.index, columns=["group", "sex", "band"])
    counts = described.join(cells[years])[check.kept].melt(list(described), var_name="year")
    counts = counts.assign(
        year=counts["year"].astype(int), value=parse_counts(counts["value"], options.decimal, check.warnings)
    )
    counts = collapse(counts[counts["band"] != ALL_AGES].dropna(), ["sex"])
    if (counts["group"] != "").any():
        counts = counts[counts["group"] != ""]
    # Earlier years stop at a younger open band, so each year has bands of its own.
    age = counts.groupby(["year", "group"])["band"].transform(lambda bands: bands.map(age_partition(bands)))
    census = counts.assign(age=age, residents=counts["value"]).dropna()
    check.skip(np.full(len(cells), census.empty), "no readable count")
    check.require_rows()
    latest = census[census["year"] == census["year"].max()]
    check.facts |= {
        "census_years": [int(census["year"].min()), int(census["year"].max())],
        "residents": round(latest["residents"].sum()),
        "groups": {
            name: round(count) for name, count in latest.groupby("group")["residents"].sum().items() if name
        },
    }
    check.warnings.append(
        "It counts the whole place, not zones. It serves for rates by group and age, and puts nobody on "
        "the map."
    )
    return census[["year", "group", "age", "residents"]]
