"""Project Singapore's 2020 subzones to 2025 and compare residents aged 65 and over with the real count.

python benchmarks/backtest.py FOLDER   (Singapore's files, as for `aed build --from`, with the 2025 file)
"""

import argparse
from pathlib import Path

import pandas as pd

from aed_core.demand.projection import project_ages
from aed_core.errors import InputError
from aed_core.studies.singapore import build_singapore

ACTUAL_FILE = "residents_subzone_single_age_sex_2025.csv"
ELDERLY = 65


def elderly_by_subzone(folder: Path) -> pd.DataFrame:
    """A row for each subzone: the real count of 2025 and three forecasts of it made from 2020."""
    study = build_singapore("singapore-2020", folder)
    assert study.zones is not None and study.ages is not None
    rows = pd.read_csv(folder / ACTUAL_FILE, dtype={"Age": str}, encoding="utf-8")
    elderly = rows[rows["Age"].str.extract(r"(\d+)")[0].astype(int) >= ELDERLY]
    actual = elderly.groupby(elderly["SZ"].str.upper())["Pop"].sum()
    today = study.ages.loc[:, ELDERLY:].sum(axis="columns")
    projected = project_ages(study, 5).loc[:, ELDERLY:].sum(axis="columns")
    return pd.DataFrame(
        {
            "actual": actual.loc[study.zones["name"].str.upper()].to_numpy(),
            "cohort ratios": projected,
            "no change": today,
            "same growth everywhere": today * projected.sum() / today.sum(),
        }
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    if not (folder / ACTUAL_FILE).is_file():
        parser.error(f"{folder} lacks {ACTUAL_FILE}")
    try:
        forecasts = elderly_by_subzone(folder)
    except InputError as error:
        parser.error(str(error))
    actual = forecasts.pop("actual")
    errors = forecasts.sub(actual, axis="index").abs()
    shares = forecasts / forecasts.sum()
    table = {
        "total": forecasts.sum().round(),
        "mean error a subzone": errors.mean().round(),
        "errors, % of actual": (100 * errors.sum() / actual.sum()).round(1),
        "% in the wrong subzone": (50 * shares.sub(actual / actual.sum(), axis="index").abs().sum()).round(1),
    }
    print(f"Residents aged {ELDERLY}+ in 2025, {len(actual)} subzones: {actual.sum():,}")
    print(pd.DataFrame(table).to_string())


if __name__ == "__main__":
    main()
