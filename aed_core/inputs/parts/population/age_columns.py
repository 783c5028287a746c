"""Which of a population table's columns count the residents by age and sex."""

from dataclasses import replace

import pandas as pd

from aed_core.inputs.parts.population.age_bands import age_gaps, age_partition, band_code
from aed_core.inputs.parts.population.sums import agree, row_sums
from aed_core.inputs.values.categories import (
    Band,
    Labels,
)


def by_sex(labels: Labels, band: Band | None, sexes_only: bool) -> Labels:
    """The column for everyone of an age, or else the two for its men and women."""
    first = {
        label.sex: name
        for name, label in reversed(labels.items())
        if label.band == band and (band or not (label.name or label.share))
    }
    if "" in first and not sexes_only:
        return {first[""]: labels[first[""]]}
    both = {"male", "female"} <= set(first)
    return {first[sex]: labels[first[sex]] for sex in ("male", "female")} if both else {}


def age_columns(labels: Labels, figures: pd.DataFrame, total: pd.Series | None) -> Labels:
    """Ages under other words, such as pupils by age, are the residents' only if they add up to the total."""
    # A family is the bands under one name that are all counts, or all shares.
    families: dict[tuple[str, bool], Labels] = {("", False): {}, ("", True): {}}
    for name, label in labels.items():
        if label.band:
            families.setdefault((label.name, label.share), {})[name] = label
    counts = [family for (_, share), family in families.items() if not share]
    pooled = {name: label for name, label in labels.items() if label.band and not label.share}
    for family in [*counts, pooled] if total is not None else []:
        both_sexes = {name: label for name, label in family.items() if not label.sex}
        runs = (_age_run(family), _age_run(both_sexes), _age_run(family, sexes_only=True))
        if whole := [run for run in runs if _is_lifelong(run) and agree(row_sums(figures, run), total)]:
            finest = max(whole, key=lambda run: len({label.band for label in run.values()}))
            return {name: replace(label, name="") for name, label in finest.items()}
    return _age_run(families["", False]) or _age_run(families["", True])


def _age_run(family: Labels, sexes_only: bool = False) -> Labels:
    """Columns whose age bands follow one another without overlapping."""
    bands = {label.band for label in family.values() if label.band}
    columns = {band_code(*band): by_sex(family, band, sexes_only) for band in bands}
    kept = age_partition(code for code in columns if columns[code])
    return {name: label for code in kept for name, label in columns[code].items()}


def _is_lifelong(run: Labels) -> bool:
    return not age_gaps(age_partition(band_code(*label.band) for label in run.values() if label.band))
