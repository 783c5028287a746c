"""Small studies, and coverage worked out with nothing but arithmetic."""

from functools import wraps

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from aed_core.study import Source, make_study

CRS = "EPSG:32648"
EAST, NORTH = 370_000.0, 150_000.0
HOSTILE = "=1+1 <img src=x onerror=alert(1)> **b** [l](http://a.invalid) :smile: $x$ `c`"


def at(points, **columns):
    """A table of points given in metres from the town's corner."""
    points = np.asarray(points, dtype=float).reshape(-1, 2)
    return pd.DataFrame({"x": EAST + points[:, 0], "y": NORTH + points[:, 1], **columns})


def strips(residents, width=1_000, names=None):
    """Square zones side by side."""
    shapes = [
        shapely.box(EAST + i * width, NORTH, EAST + (i + 1) * width, NORTH + width)
        for i in range(len(residents))
    ]
    names = names or [f"Zone {i + 1}" for i in range(len(residents))]
    return gpd.GeoDataFrame({"name": names, "residents": residents}, geometry=shapes)


def study_of(name="town", simulated=(), **tables):
    parts = {"population" if part in ("groups", "ages") else part for part in tables} - {"title", "census"}
    sources = {part: Source(f"Test {part}", simulated=part in simulated) for part in parts}
    return make_study(name, crs=CRS, sources=sources, population_year=2020, **tables)


def town_tables(seed=0, buildings=400, arrests=600, existing=12, width=1_000, text=""):
    """Three zones with every optional part."""
    random = np.random.default_rng(seed)
    sites = random.uniform(0, (3 * width, width), (buildings, 2))
    hours = ["24/7", "Mo-Fr 09:00-17:00", "Mo-Su 18:00-02:00", ""]
    dates = pd.Timestamp("2018-01-01") + pd.to_timedelta(random.integers(0, 3 * 365, arrests), "D")
    hot = random.choice(buildings, arrests, p=random.dirichlet(np.full(buildings, 0.4)))
    return {
        "title": f"Test town{text}",
        "buildings": at(
            sites,
            label=[f"{text}{row} High Street" for row in range(buildings)],
            postcode=[f"{row:06}" for row in range(1, buildings + 1)],
            dwellings=random.integers(0, 40, buildings),
            hours=random.choice(hours, buildings),
        ),
        "zones": strips(
            [3_000, 2_000, 1_000], width, [f"{text}{name}" for name in ("West", "Centre", "East")]
        ),
        "groups": pd.DataFrame({f"{text}Alpha": [2_400, 1_000, 900], "Beta": [600, 1_000, 100]}),
        "ages": pd.DataFrame({0: [900, 400, 100], 20: [1_800, 1_300, 500], 65: [300, 300, 400]}),
        "existing": at(
            random.uniform(0, (3 * width, width), (existing, 2)),
            label=[f"{text}AED {row}" for row in range(existing)],
            hours=random.choice(hours, existing),
        ),
        "arrests": at(
            sites[hot] + random.normal(0, 10, (arrests, 2)),
            year=dates.year,
            date=dates,
            minute=random.integers(0, 1440, arrests),
            age=random.integers(30, 95, arrests),
            group=random.choice([f"{text}Alpha", "Beta"], arrests),
            place=random.choice(["home", "public", "healthcare"], arrests, p=[0.7, 0.2, 0.1]),
            aed_used=random.random(arrests) < 0.3,
        ),
    }


def grid_streets(columns=30, rows=10, step=100, river=None):
    """Streets through every point of a grid. Only the southernmost crosses the gap east of the column `river`."""
    lines = {
        (f"Avenue {column}", column): [(column, row) for row in range(rows + 1)]
        for column in range(columns + 1)
    }
    for row in range(rows + 1):
        banks = [(0, columns)] if river is None or row == 0 else [(0, river), (river + 1, columns)]
        lines |= {
            (f"Street {row}", first): [(at, row) for at in range(first, last + 1)] for first, last in banks
        }
    shapes = [shapely.LineString(np.array(points) * step + (EAST, NORTH)) for points in lines.values()]
    return gpd.GeoDataFrame({"name": [name for name, _ in lines]}, geometry=shapes)


def made_once(make):
    """Studies never change, so tests that ask for the same one share it, and its digest."""
    made = {}

    @wraps(make)
    def shared(*arguments, **options):
        if (key := repr((arguments, options))) not in made:
            made[key] = make(*arguments, **options)
        return made[key]

    return shared


@made_once
def street_town(name="town", simulated=(), seed=0, **size):
    """The town with streets, a river, floors, kinds of building and people by day."""
    tables, random = town_tables(seed, **size), np.random.default_rng(seed)
    for part in ("buildings", "existing"):
        tables[part]["kind"] = random.choice(
            ["house", "block of flats", "public building"], len(tables[part])
        )
    tables["buildings"]["floors"] = np.where(tables["buildings"]["kind"] == "house", 2, 12)
    daytime = at(random.uniform(0, (3_000, 1_000), (15, 2)), people=random.integers(100, 900, 15))
    return study_of(name, simulated, streets=grid_streets(river=14), daytime=daytime, **tables)


@made_once
def town(name="town", simulated=(), without=(), **size):
    tables = {part: table for part, table in town_tables(**size).items() if part not in without}
    return study_of(name, simulated, **tables)


def hard_town():
    """A town, and a question about it that is far too hard to prove: its solve runs until it is stopped."""
    study = town("hard", without=("arrests", "groups", "ages", "existing"), buildings=3_000, width=1_500)
    return study, {"method": "risk", "aeds": 180, "effort": "exact", "time_limit": 600}


def within(sites, points, radius=100):
    """sites x points, True where the point is in reach."""
    across = sites["x"].to_numpy()[:, None] - points["x"].to_numpy()
    up = sites["y"].to_numpy()[:, None] - points["y"].to_numpy()
    return np.hypot(across, up) <= radius
