"""A simulated arrest registry, calibrated to Singapore's published figures. No row is a real person."""

from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.spatial import KDTree

from aed_core.studies.portable import exp, fitted_growth, length
from aed_core.studies.published import (
    ARRESTS_BY_GROUP,
    CASE_MIX,
    GROWTH,
    PAPER,
    TIME_OF_DAY,
    assumed_age_rate,
)
from aed_core.study import COLUMNS, NO_ZONE, Source, Study, xy

Floats = NDArray[np.float64]
Rows = NDArray[np.int64]

SOURCE = Source(
    "Simulated arrest registry",
    simulated=True,
    note="Generated to match figures published for Singapore, whose real registry is not public.",
)
_PUBLIC_SHARE = CASE_MIX.public / CASE_MIX.arrests
_HEALTHCARE_SHARE = CASE_MIX.healthcare / CASE_MIX.arrests
_HOME_SHARE = 1 - _PUBLIC_SHARE - _HEALTHCARE_SHARE
_CARE_FACILITIES = 120
_COUNTED_SHARE = 0.5  # of the people out and about, those at the study's daytime points, if it has any
# Spread of the logarithm of a building's lasting risk: in public places, relative to that in homes.
_PUBLIC_UNEVENNESS = 3.0
# Risk rises less steeply with age among people who are out and about, and more among patients.
_AGE_TILT = {"home": 0.012, "public": -0.016, "healthcare": 0.03}


def with_simulated_registry(study: Study, *, seed: int, record_aed_use: bool = False) -> Study:
    """The study with the paper's number of arrests, ending in the year after its population year.

    The study needs zones with `groups` and `ages`, a `census`, and buildings with dwellings.
    """
    assert study.ages is not None and study.groups is not None and study.population_year is not None
    rng = np.random.default_rng(seed)
    dates = _dates(study.population_year + 1, rng)
    shares = {"home": _HOME_SHARE, "public": _PUBLIC_SHARE, "healthcare": _HEALTHCARE_SHARE}
    place = rng.choice(list(shares), len(dates), p=list(shares.values()))
    risk = _risk_by_zone_group_and_age(study)
    building = np.zeros(len(dates), dtype=np.int64)
    for name, chance in _building_chances(study, risk.sum(axis=(1, 2)), rng).items():
        building[place == name] = rng.choice(len(chance), (place == name).sum(), p=chance)

    arrests = study.buildings[["x", "y", "zone"]].iloc[building].reset_index(drop=True)
    group, age = _patients(risk, study.ages.columns.to_numpy(), arrests["zone"].to_numpy(), place, rng)
    arrests = arrests.assign(
        year=dates.year,
        date=dates,
        minute=_minutes(place, rng),
        age=age,
        group=study.groups.columns[group],
        place=place,
        month=np.nan,
        precision="",
        aed_used=_aed_used(xy(arrests), xy(study.existing), rng) if record_aed_use else np.nan,
    )
    kinds = {column: kind for column, (kind, _) in COLUMNS["arrests"].items()}
    arrests = arrests[[*kinds, "zone"]].astype(kinds)
    return replace(study, arrests=arrests, sources={**study.sources, "arrests": SOURCE})


def _dates(test_year: int, rng: np.random.Generator) -> pd.DatetimeIndex:
    """The paper's period and counts, moved to end in `test_year`, growing at the published pace."""
    shift = pd.DateOffset(years=test_year - PAPER.last_day.year)
    days = pd.date_range(PAPER.first_day + shift, PAPER.last_day + shift)
    chance = fitted_growth(GROWTH.years, GROWTH.arrests, GROWTH.years[0] + np.arange(len(days)) / 365.25)
    held_out = days.year == test_year
    drawn = [
        rng.choice(len(days), count, p=_shares(chance * period))
        for period, count in ((~held_out, PAPER.arrests - PAPER.test_arrests), (held_out, PAPER.test_arrests))
    ]
    return days[np.sort(np.concatenate(drawn))]


def _risk_by_zone_group_and_age(study: Study) -> Floats:
    """Shares of all arrests, scaled so that the groups' totals are the published ones."""
    assert study.ages is not None and study.groups is not None and study.census is not None
    bands = study.ages.columns.to_numpy()
    census = study.census[study.census["year"] == study.population_year]
    band = bands[np.searchsorted(bands, census["age"], side="right") - 1]
    national = pd.crosstab(census["group"], band, census["residents"], aggfunc="sum").loc[
        study.groups.columns
    ]
    # Groups differ in age, so each zone's two tables are joined through the whole place's.
    joint = (national / national.sum()).div(national.sum(axis="columns"), axis="index").to_numpy()
    groups = study.groups.to_numpy() + 1e-6 * study.groups.sum().to_numpy()  # small zones have no split
    mix = groups[:, :, None] * joint
    risk = (
        mix
        / mix.sum(axis=1, keepdims=True)
        * (study.ages.to_numpy() * assumed_age_rate(bands + 2.5))[:, None]
    )

    others = CASE_MIX.other_groups / CASE_MIX.arrests
    named = pd.Series(ARRESTS_BY_GROUP.counts)
    wanted = ((1 - others) * named / named.sum()).reindex(study.groups.columns, fill_value=others).to_numpy()
    return risk * (wanted / risk.sum(axis=(0, 2)))[:, None]


def _building_chances(study: Study, zone_risk: Floats, rng: np.random.Generator) -> dict[str, Floats]:
    """For each kind of place, the chance that one of its arrests strikes each building."""
    zone, points = study.buildings["zone"].to_numpy(), xy(study.buildings)
    dwellings = study.buildings["dwellings"].fillna(0).to_numpy() * (zone != NO_ZONE)
    zone_dwellings = pd.Series(dwellings).groupby(zone).transform("sum").to_numpy()
    homes = dwellings * zone_risk[zone] / np.where(zone_dwellings > 0, zone_dwellings, 1)

    # A building with room round it is a large one, and draws more people where more live near it.
    room = np.minimum(_distance_to_nearest(points, points, 5), 90.0) ** 2
    square = _squares(points, 1500)
    nearby = np.bincount(square, homes)[square]
    visitors = room * (nearby + 0.25 * nearby.mean()) * np.where(dwellings > 0, 1, 3)
    care = np.zeros(len(points))
    facilities = rng.choice(
        len(points), _CARE_FACILITIES, replace=False, p=_shares(visitors / (1 + dwellings**2))
    )
    care[facilities] = rng.gamma(2, size=_CARE_FACILITIES)
    if study.daytime is not None:
        counted = np.bincount(_nearest(xy(study.daytime), points), study.daytime["people"], len(points))
        visitors = _COUNTED_SHARE * _shares(counted.astype(float)) + (1 - _COUNTED_SHARE) * _shares(visitors)

    # Hot spots: a lasting risk that no census shows, partly a building's own and partly its neighbourhood's.
    # Its spread is set so that the expected share of held-out arrests at an earlier one's postcode is the
    # paper's.
    own, shared = rng.standard_normal((2, 2, len(points)))
    luck = np.minimum(0.6 * own + 0.8 * shared[:, _squares(points, 250)], 3.0)

    def chances(spread: float) -> dict[str, Floats]:
        return {
            "home": _shares(homes * exp(spread * luck[0])),
            "public": _shares(visitors * (care == 0) * exp(_PUBLIC_UNEVENNESS * spread * luck[1])),
            "healthcare": _shares(care),
        }

    def excess_similarity(spread: float) -> float:
        chance = chances(spread)
        scored = _HOME_SHARE * chance["home"] + _PUBLIC_SHARE * chance["public"]
        struck_before = 1 - exp(-scored * (PAPER.arrests - PAPER.test_arrests))
        return float((_shares(scored) * struck_before).sum()) - PAPER.postcode_similarity

    spread = 0.0
    for halvings in range(12):  # by bisection, whose steps are exact
        step = 2 / (1 << halvings)
        spread += step * (excess_similarity(spread + step) <= 0)
    return chances(spread)


def _patients(
    risk: Floats, bands: Rows, zone: Rows, place: NDArray[np.str_], rng: np.random.Generator
) -> tuple[Rows, Rows]:
    """Each patient's group and age: a resident of the zone at home, and anyone at all elsewhere."""
    chance = np.where((place == "home")[:, None, None], risk[zone], risk.sum(axis=0))
    tilt = exp(np.outer(pd.Series(place).map(_AGE_TILT), bands))
    tilted = chance * tilt[:, None, :]
    tilted *= chance.sum(axis=2, keepdims=True) / tilted.sum(axis=2, keepdims=True)
    running = np.cumsum(tilted.reshape(len(zone), -1), axis=1)
    luck = (rng.permutation(len(zone)) + 0.5) / len(zone)  # evenly spread, to keep the groups' totals close
    cell = (running < luck[:, None] * running[:, -1:]).sum(axis=1)
    group, band = np.divmod(cell, len(bands))
    in_open_band = np.minimum(rng.exponential(5, len(zone)), 104 - bands[-1]).astype(int)
    return group, bands[band] + np.where(band == len(bands) - 1, in_open_band, rng.integers(0, 5, len(zone)))


def _minutes(place: NDArray[np.str_], rng: np.random.Generator) -> Rows:
    """Minutes of the day, with the published morning and evening peaks and few in public at night."""
    hour = np.arange(1440) / 60

    def peak(at: float, width: float) -> Floats:
        return exp(-0.5 * (((hour - at + 12) % 24 - 12) / width) ** 2)

    awake = peak(14, 5.5)
    anywhere = 0.5 + 0.5 * awake + sum(0.55 * peak(at, 1.5) for at in TIME_OF_DAY.peak_hours)
    indoors, in_public = (
        rng.choice(1440, len(place), p=_shares(p)) for p in (anywhere, anywhere * (awake + 0.1))
    )
    return np.where(place == "public", in_public, indoors)


def _aed_used(arrests: Floats, aeds: Floats, rng: np.random.Generator) -> NDArray[np.bool_]:
    """An invented link between distance and use, there for a fitted curve to find."""
    distance = _distance_to_nearest(arrests, aeds)
    return rng.random(len(arrests)) < 0.45 * exp(-distance / 110)


def _nearest(points: Floats, others: Floats, rank: int = 1) -> Rows:
    """The search is in whole decimetres, whose squares add up exactly however it is compiled."""
    return KDTree(np.rint(10 * others)).query(np.rint(10 * points), k=[rank])[1][:, 0]


def _distance_to_nearest(points: Floats, others: Floats, rank: int = 1) -> Floats:
    """In whole decimetres too, so that it does not matter which of two equally near points was found."""
    return length(np.rint(10 * points) - np.rint(10 * others[_nearest(points, others, rank)])) / 10


def _squares(points: Floats, side: float) -> Rows:
    """The number of the grid square that holds each point."""
    return pd.DataFrame(points // side).groupby([0, 1]).ngroup().to_numpy()


def _shares(weights: Floats) -> Floats:
    return weights / weights.sum()
