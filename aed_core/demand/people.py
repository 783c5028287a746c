"""Residents by group and age together, which censuses give for a whole place but not for its zones."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from aed_core.demand.projection import project_ages
from aed_core.study import Study

Array = NDArray[np.float64]
_RAKING_ROUNDS = 30


def group_names(study: Study) -> list[str]:
    return ["All residents"] if study.groups is None else list(study.groups.columns)


def age_bands(study: Study) -> list[int]:
    return [0] if study.ages is None else list(study.ages.columns)


def band_labels(bands: list[int]) -> list[str]:
    ends = [f"–{following - 1}" for following in bands[1:]]
    return [f"{first}{end}" for first, end in zip(bands, [*ends, "+"], strict=True)]


def band_of(ages: Array, bands: list[int]) -> NDArray[np.int64]:
    return np.maximum(np.searchsorted(bands, ages, side="right") - 1, 0)


def divide(top: ArrayLike, bottom: ArrayLike, otherwise: float = 0.0) -> Array:
    top, bottom = np.broadcast_arrays(top, bottom)
    return np.divide(top, bottom, out=np.full(top.shape, otherwise, dtype=float), where=bottom > 0)


def zone_shares(counts: pd.DataFrame | None, zone_count: int) -> Array:
    """Each zone's shares. A zone with no breakdown is given the whole place's."""
    if counts is None:
        return np.ones((zone_count, 1))
    table = counts.to_numpy(float, copy=True)
    table[table.sum(axis=1) == 0] = table.sum(axis=0) if table.any() else 1.0
    return table / table.sum(axis=1, keepdims=True)


def zone_people(study: Study, years_ahead: int = 0) -> Array:
    """Residents by zone, group and age band: the whole place's pattern, raked to each zone's totals."""
    residents, ages = study.residents, study.ages
    if years_ahead and ages is not None:
        later = project_ages(study, years_ahead)
        residents = residents * divide(later.sum(axis=1).to_numpy(), ages.sum(axis=1).to_numpy(), 1.0)
        ages = later
    by_group = zone_shares(study.groups, len(residents)) * residents[:, None]
    by_age = zone_shares(ages, len(residents)) * residents[:, None]
    pattern = _census_table(study, study.population_year or 0)
    seed = np.ones((by_group.shape[1], by_age.shape[1])) if pattern is None else pattern + 1.0
    people = np.repeat(seed[None], len(residents), axis=0)
    for _ in range(_RAKING_ROUNDS):
        people *= divide(by_age, people.sum(axis=1))[:, None, :]
        people *= divide(by_group, people.sum(axis=2))[:, :, None]
    return people


def person_years(study: Study, years: list[int]) -> Array:
    """Residents by group and age band, summed over years: the denominators of Eq. 2."""
    from_zones = zone_people(study).sum(axis=0)
    total = np.zeros_like(from_zones)
    for year in years:
        counted = _census_table(study, year)
        total += from_zones if counted is None else counted
    return total


def _census_table(study: Study, year: int) -> Array | None:
    """The latest census up to `year` (or the first), in the study's groups and bands, if it has them."""
    if study.census is None or study.census.empty:
        return None
    counted = study.census["year"]
    census = study.census[
        counted == (counted[counted <= year].max() if counted.min() <= year else counted.min())
    ]
    groups, bands = group_names(study), age_bands(study)
    if study.groups is None:
        census = census.assign(group=groups[0])
    if not set(groups) <= set(census["group"]):
        return None
    census = census.assign(band=band_of(census["age"].to_numpy(), bands))
    table = census.pivot_table("residents", "group", "band", aggfunc="sum")
    counts = table.reindex(index=groups, columns=range(len(bands))).fillna(0).to_numpy(float, copy=True)
    if study.ages is not None:
        # A census band that spans several of the study's is shared out as the zones have it.
        starts = np.flatnonzero(counts.any(axis=0))
        zones = study.ages.sum().to_numpy()
        for first, end in zip(starts, [*starts[1:], len(bands)], strict=True):
            if zones[first:end].any():
                counts[:, first:end] = counts[:, [first]] * zones[first:end] / zones[first:end].sum()
    return counts
