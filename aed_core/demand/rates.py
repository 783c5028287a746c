"""How risk differs by group (Eq. 2) and by age, estimated together so that age is not counted twice."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from aed_core.demand.arrests import training_records
from aed_core.demand.observed import observed
from aed_core.demand.people import Array, age_bands, band_of, divide, group_names, person_years
from aed_core.scenario import Scenario
from aed_core.studies.published import assumed_age_rate
from aed_core.study import Study

Origin = Literal["off", "estimated", "entered", "assumed"]
MIN_RECORDS = 30
FEW_ARRESTS = 20  # in one group
_PRIOR_ARRESTS = 5
_FITTING_ROUNDS = 100
# The oldest band has no end, and is taken to run to this age, or for this many years if that is later.
_OPEN_BAND_END, _OPEN_BAND_YEARS = 90, 10


@dataclass(frozen=True)
class Rates:
    """A resident's risk is the ratio of their group times the rate of their age band."""

    ratios: pd.Series  # by group; the reference group has 1
    age_rates: pd.Series  # by first age of band; per 100,000 a year, or all 1 with age off
    ratio_origin: Origin
    age_origin: Origin
    shrunk: tuple[str, ...] = ()  # the groups with few arrests


def estimate_rates(study: Study, scenario: Scenario) -> Rates:
    """Fit a Poisson model with one factor for each group and band to the training years.

    With age off this is Eq. 2. Whatever is entered or assumed is held fixed and the rest fitted around it.
    """
    groups, bands = group_names(study), age_bands(study)
    arrests = training_records(study, scenario)
    by_group = arrests["group"].value_counts().reindex(groups, fill_value=0).to_numpy(float)
    by_age = np.bincount(band_of(arrests["age"].dropna().to_numpy(), bands), minlength=len(bands)).astype(
        float
    )
    ratio_origin = _origin(scenario.ethnicity and len(groups) > 1, bool(scenario.ratios), by_group)
    age_origin = _origin(scenario.age, bool(scenario.age_curve), by_age)

    entered = dict(scenario.ratios) if ratio_origin == "entered" else {}
    ratios = np.array([entered.get(group, 1.0) for group in groups])
    age_rates = _given_age_rates(bands, scenario) if scenario.age else np.ones(len(bands))
    years = sorted(arrests["year"].unique())
    exposure = person_years(study, years)
    # Records without an age, and months without records, must not lower the rates.
    scale = 100_000 * len(years) * observed(arrests).per_year(arrests) / by_age.sum() if by_age.any() else 0.0
    for _ in range(_FITTING_ROUNDS):
        if ratio_origin == "estimated":
            ratios = risk_ratios(by_group, exposure, age_rates)
        if age_origin == "estimated":
            age_rates = divide(by_age, ratios @ exposure) * scale
    few = tuple(group for group, count in zip(groups, by_group, strict=True) if count < FEW_ARRESTS)
    shrunk = few if ratio_origin == "estimated" else ()
    return Rates(pd.Series(ratios, groups), pd.Series(age_rates, bands), ratio_origin, age_origin, shrunk)


def risk_ratios(arrests: Array, person_years: Array, age_rates: Array) -> Array:
    """Eq. 2: each group's arrest rate over that of the largest group, with small counts shrunk towards 1.

    The shrinking is a gamma prior that fades out at FEW_ARRESTS. A handful of arrests where hundreds were
    expected more likely shows how groups are recorded, so they can at most halve or double a ratio.
    """
    exposure, residents = person_years @ age_rates, person_years.sum(axis=1)
    rates = divide(arrests, exposure)
    trusted = (rates > 0) & (arrests >= min(FEW_ARRESTS, arrests.max()))
    reference = rates[np.argmax(np.where(trusted, residents, 0))]
    prior = _PRIOR_ARRESTS * (1 - arrests / FEW_ARRESTS)
    max_ratio = np.maximum(arrests / 2, 2)
    shrunk = divide(arrests + prior, exposure * reference + prior, 1.0).clip(1 / max_ratio, max_ratio)
    ratios = np.where(exposure * reference > 0, np.where(prior > 0, shrunk, divide(rates, reference)), 1.0)
    return ratios / ratios[np.argmax(residents)]


def _origin(wanted: bool, entered: bool, counts: Array) -> Origin:
    if not wanted:
        return "off"
    if entered:
        return "entered"
    return "estimated" if counts.sum() >= MIN_RECORDS else "assumed"


def _given_age_rates(bands: list[int], scenario: Scenario) -> Array:
    if scenario.age_curve:
        ages, rates = zip(*sorted(scenario.age_curve), strict=True)
        return np.interp(bands, ages, rates)
    ends = [*bands[1:], max(_OPEN_BAND_END, bands[-1] + _OPEN_BAND_YEARS)]
    spans = zip(bands, ends, strict=True)
    return np.array([assumed_age_rate(np.arange(first, end) + 0.5).mean() for first, end in spans])
