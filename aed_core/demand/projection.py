"""Each zone's residents some years on, by cohort change ratios. Moves and new housing are not modelled."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from aed_core.errors import InputError
from aed_core.scenario import YEARS_AHEAD
from aed_core.study import Study

Floats = NDArray[np.float64]

_STEP = 5  # years
_AGES = np.arange(120)
_PARENT_AGES = slice(20, 45)
# Assumed where there is no census: the yearly risk of death doubles with every seven years of age.
_SURVIVAL = np.exp(-1.6e-4 * np.expm1(0.1 * _AGES))


def project_ages(study: Study, years_ahead: int) -> pd.DataFrame:
    """`study.ages` as it would be `years_ahead` years after the study's population year."""
    if years_ahead not in YEARS_AHEAD:
        raise InputError(f"Residents can be aged by 0, 5, 10 or 15 years, not {years_ahead}.")
    if study.ages is None:
        raise InputError("Planning ahead needs residents by age. Add a population table with age bands.")
    if years_ahead == 0:
        return study.ages.copy()
    censuses = _last_two_censuses(study)
    if censuses is None:
        profile, ratios = _SURVIVAL, _shifted_ratio(_SURVIVAL, _SURVIVAL)
    else:
        profile, ratios = _cohort_ratios(*censuses)
    bands = study.ages.columns.to_numpy()
    people = study.ages.to_numpy() @ _split_into_years(bands, profile)
    # Each zone keeps its number of young children for each adult of a parent's age.
    children = _ratio(people[:, :_STEP], people[:, _PARENT_AGES].sum(axis=1, keepdims=True))
    for _ in range(years_ahead // _STEP):
        survivors = people * ratios
        people = np.roll(survivors, _STEP, axis=1)
        people[:, -1] += survivors[:, -_STEP:].sum(axis=1)
        people[:, :_STEP] = children * people[:, _PARENT_AGES].sum(axis=1, keepdims=True)
    return pd.DataFrame(people @ _membership(bands).T, index=study.ages.index, columns=study.ages.columns)


def projection_basis(study: Study) -> str:
    """What `project_ages` rests on for this study, in words for the user."""
    censuses = _last_two_censuses(study)
    basis = (
        f"Residents age under an assumed life expectancy of {np.trapezoid(_SURVIVAL):.0f} years, as the study "
        "has no census series."
        if censuses is None
        else f"Each age group changes as it did overall between {censuses[0].name} and {censuses[1].name}."
    )
    return f"{basis} Moves between zones and new housing are not modelled."


def _last_two_censuses(study: Study) -> tuple[pd.Series, pd.Series] | None:
    """Residents by age band in the latest two years five apart, neither after the population year."""
    if study.census is None or study.population_year is None:
        return None
    known = study.census[study.census["year"] <= study.population_year]
    table = known.pivot_table("residents", index="age", columns="year", aggfunc="sum", fill_value=0)
    latest = max((year for year in table.columns if year - _STEP in table.columns), default=None)
    return None if latest is None else (table[latest - _STEP], table[latest])


def _cohort_ratios(earlier: pd.Series, later: pd.Series) -> tuple[Floats, Floats]:
    """The later census by single years, and the factor by which each age's number changes in five years."""
    bands = later.index.to_numpy()
    oldest = bands[-1]
    split = _split_into_years(bands, np.where(oldest > _AGES, 1.0, _SURVIVAL))
    before, after = earlier.to_numpy() @ split, later.to_numpy() @ split
    ratios = _shifted_ratio(after, before)
    # The open band holds its own survivors and those who grew into it, so they share one ratio.
    ratios[oldest - _STEP :] = _ratio(after[oldest:].sum(), before[oldest - _STEP :].sum())
    return after, ratios


def _shifted_ratio(after: Floats, before: Floats) -> Floats:
    return _ratio(np.append(after[_STEP:], np.zeros(_STEP)), before)


def _membership(bands: NDArray[np.int64]) -> NDArray[np.bool_]:
    """Bands by single years: whether the year lies in the band."""
    return np.searchsorted(bands, _AGES, side="right") - 1 == np.arange(len(bands))[:, None]


def _split_into_years(bands: NDArray[np.int64], profile: Floats) -> Floats:
    """Bands by single years: the year's share of the band."""
    weights = _membership(bands) * (profile + 1e-12)
    return _ratio(weights, weights.sum(axis=1, keepdims=True))


def _ratio(top: Floats, bottom: Floats) -> Floats:
    return top / np.where(bottom > 0, bottom, np.inf)
