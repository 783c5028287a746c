"""How well and how fast `aed check --locate-by address` places rows, as whole commands."""

import os
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
from pyproj import Geod

from aed_core import load_study
from aed_core.study import xy
from benchmarks.harness import SHARED_DATA, heading, measuring, national_study, row, run_aed, verdict

_STREETS, _HOUSES = 10_000, 50  # 500,000 addresses
_ROWS = (25_000, 100_000, 200_000)
_TYPES = {"Street": "St", "Road": "Rd", "Avenue": "Ave", "Lane": "Ln"}


def main() -> None:
    folder = Path(os.environ["AED_HOME"])
    if SHARED_DATA.is_dir():
        heading(
            "Addresses placed", "addresses", "rows", "placed", "right, of all", "wrong, of placed", "target"
        )
        san_francisco(folder)
        singapore(folder)
    large_city(folder)


def san_francisco(folder: Path) -> None:
    """Blocks and junctions, in ranges of house numbers. The study's sites are unnamed points, so they give no help."""
    source = SHARED_DATA / "san-francisco"
    corners = gpd.read_parquet(source / "streets.parquet").get_coordinates().iloc[::50]
    corners.set_axis(["longitude", "latitude"], axis="columns").to_csv(folder / "sites.csv", index=False)
    run_aed(
        "import",
        "sf",
        "--replace",
        f"--sites={folder / 'sites.csv'}",
        f"--streets={source / 'streets.parquet'}",
    )
    truth = pd.read_csv(source / "addresses.csv")
    metres = _metres_off(_locate(truth[["address"]], "sf", folder), truth[["lon", "lat"]].to_numpy())
    placed = np.isfinite(metres)
    right, wrong = (metres <= 100).mean(), (metres[placed] > 250).mean()
    row(
        "San Francisco's dispatches",
        f"{len(truth):,}",
        f"{placed.mean():.1%}",
        f"{right:.1%} within 100 m",
        f"{wrong:.2%} over 250 m off",
        f"93%, 0.5%: {verdict(right >= 0.93, wrong <= 0.005)}",
    )


def singapore(folder: Path) -> None:
    """A block whose postcode the study lacks counts as missed."""
    study = load_study(national_study())
    blocks = pd.read_csv(SHARED_DATA / "singapore" / "hdb_property_information_with_postcodes.csv", dtype=str)
    located = _locate(blocks[["blk_no", "street"]], study.name, folder)
    own = study.buildings.set_index("postcode").reindex(blocks["PostalCode"].str.zfill(6))
    metres = _metres_off(located, study.lonlat(xy(own)))
    placed, right = located["latitude"].notna(), (metres < 1).mean()
    row(
        "Singapore's HDB blocks",
        f"{len(blocks):,}",
        f"{placed.mean():.1%}",
        f"{right:.1%} at their postcode",
        f"{(metres[placed] >= 1).mean():.2%} at another",
        f"99%: {verdict(right >= 0.99)}",
    )


def large_city(folder: Path) -> None:
    """An invented city. Rows abbreviate the street; a fifth name a flat, and a tenth swap two letters."""
    heading(
        "Rows against 500,000 addresses", "rows", "right", "wrong", "seconds", "of CPU", "peak MB", "target"
    )
    random = np.random.default_rng(0)
    houses = _invented_houses(random)
    houses[["address", "latitude", "longitude"]].to_csv(folder / "houses.csv", index=False)
    run_aed("import", "large", "--replace", f"--buildings={folder / 'houses.csv'}")
    for size in _ROWS:
        sought = houses.sample(size, random_state=random).reset_index(drop=True)
        name = sought["name"]
        swapped = name.str[:3] + name.str[4] + name.str[3] + name.str[5:]
        name = name.mask(random.random(size) < 0.1, swapped)
        flat = np.where(random.random(size) < 0.2, ", Apt 4", "")
        written = (sought["number"] + " " + name + " " + sought["type"].map(_TYPES) + flat).str.upper()
        started = _cpu_seconds()
        with measuring() as usage:
            located = _locate(written.to_frame("address"), "large", folder)
        metres = _metres_off(located, sought[["longitude", "latitude"]].to_numpy())
        megabytes = usage.peak - usage.megabytes[0]  # without this process, which holds the answers
        target = f"60 s, 2 GB: {verdict(usage.seconds <= 60, megabytes <= 2000)}" if size == 100_000 else ""
        shares = f"{(metres < 1).mean():.1%}", f"{(metres >= 1).mean():.2%}"
        row(
            f"{size:,}",
            *shares,
            f"{usage.seconds:.0f}",
            f"{_cpu_seconds() - started:.0f}",
            f"{megabytes:,.0f}",
            target,
        )


def _invented_houses(random: np.random.Generator) -> pd.DataFrame:
    syllables = [consonant + vowel for consonant in "bcdfghklmnprstvw" for vowel in "aeiou"]
    names = pd.Series(
        ["".join(four).title() for four in random.choice(syllables, (2 * _STREETS, 4))]
    ).unique()
    street, house = np.divmod(np.arange(_STREETS * _HOUSES), _HOUSES)
    houses = pd.DataFrame(
        {
            "number": (house + 1).astype(str),
            "name": names[street],
            "type": random.choice(list(_TYPES), _STREETS)[street],
            "latitude": (50 + street // 50 * 0.001).round(6),
            "longitude": (10 + (street % 50 * _HOUSES + house) * 0.00015).round(6),
        }
    )
    return houses.assign(address=houses["number"] + " " + houses["name"] + " " + houses["type"])


def _locate(rows: pd.DataFrame, study: str, folder: Path) -> pd.DataFrame:
    file, located = folder / "rows.csv", folder / "located.csv"
    rows.to_csv(file, index=False)
    run_aed(
        "check", str(file), "--as=existing", f"--study={study}", "--locate-by=address", f"--located={located}"
    )
    return pd.read_csv(located)


def _metres_off(located: pd.DataFrame, lonlat: np.ndarray) -> np.ndarray:
    """NaN for a row that was not placed."""
    return np.asarray(Geod(ellps="WGS84").inv(*located[["longitude", "latitude"]].to_numpy().T, *lonlat.T)[2])


def _cpu_seconds() -> float:
    times = os.times()
    return times.children_user + times.children_system
