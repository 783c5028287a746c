"""Ten houses, too far apart to share an AED, so that a site chosen for an arrest is the patient's home."""

import pandas as pd

from tests.towns import at, strips, study_of


def elm_street(trained, held_out=(), name="elm", simulated=(), kind="house", dwellings=1, days_apart=1):
    """`trained` and `held_out` are the house numbers of the arrests of 2022 and of 2023."""
    numbers = range(1, 11)
    houses = at(
        [(300 * number, 500) for number in numbers],
        label=[f"{number} Elm Street" for number in numbers],
        kind=kind,
        dwellings=dwellings,
    )
    years = [2022] * len(trained) + [2023] * len(held_out)
    arrests = houses.iloc[[number - 1 for number in (*trained, *held_out)]][["x", "y"]]
    dates = [pd.Timestamp(year, 6, 1) + pd.Timedelta(days=row * days_apart) for row, year in enumerate(years)]
    arrests = arrests.assign(year=years, date=pd.to_datetime(dates))
    return study_of(name, simulated, buildings=houses, arrests=arrests, zones=strips([30], 3_300, ["Elm"]))
