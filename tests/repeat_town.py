"""A town of equal blocks with evenly scattered arrests, to which a test adds piles of its own."""

import numpy as np
import pandas as pd

from tests.towns import at, strips, study_of

# 200 blocks, 150 m apart so that an AED covers one.
BLOCKS = [(75 + 150 * column, 75 + 150 * row) for column in range(20) for row in range(10)]
PILE = BLOCKS[57]


def arrests_at(points, per_year=1, years=(2018, 2019, 2020), seed=0, **columns):
    """So many arrests at each point in each year, on different days."""
    points = np.repeat(np.reshape(points, (-1, 2)), per_year, axis=0)
    random = np.random.default_rng(seed)
    days = [
        pd.Timestamp(year, 1, 1) + pd.Timedelta(days=day)
        for year in years
        for day in random.choice(365, len(points), replace=len(points) > 365)
    ]
    dates = pd.DatetimeIndex(days)
    minutes = random.integers(0, 1440, len(dates))
    return at(np.tile(points, (len(years), 1)), year=dates.year, date=dates, minute=minutes, **columns)


def repeat_town(*piles, name="town", buildings=None, **tables):
    """One arrest a year at every block, for 2018 to 2020, and the piles."""
    if buildings is None:
        buildings = at(BLOCKS, label=[f"{row} Elm Road" for row in range(len(BLOCKS))], dwellings=100)
    return study_of(
        name,
        buildings=buildings,
        zones=strips([60_000], width=3_000),
        arrests=pd.concat([arrests_at(BLOCKS), *piles]),
        **tables,
    )
