"""Hold the even spread of vehicles against real snapshots of Singapore's free taxis."""

import numpy as np
import pandas as pd
from pyproj import Transformer
from scipy.spatial import KDTree
from scipy.stats import hypergeom

from aed_core import Scenario, load_study
from aed_core.analysis.vehicles import chance_in_range
from aed_core.demand.arrests import held_out_arrests
from aed_core.planning.resolve import resolve
from aed_core.study import Study, xy
from benchmarks.harness import SHARED_DATA, heading, national_study, row

SNAPSHOTS = SHARED_DATA / "singapore" / "taxi_snapshots.parquet"
FLEETS = (10, 30, 100)


def compare_with_taxis(study: Study) -> None:
    scenario = resolve(study, Scenario())
    arrests, metres = xy(held_out_arrests(study, scenario)), scenario.vehicle_range
    to_metres = Transformer.from_crs("EPSG:4326", study.crs, always_xy=True).transform
    real = []
    for _, taxis in pd.read_parquet(SNAPSHOTS).groupby("time"):
        places = np.column_stack(to_metres(taxis["lon"], taxis["lat"]))
        near = KDTree(places).query_ball_point(arrests, metres, return_length=True)
        # The chance that a fleet drawn at random from this snapshot has a taxi among those near.
        real.append([hypergeom.sf(0, len(places), near, fleet).mean() for fleet in FLEETS])
    title = f"Simulated arrests with a vehicle within {metres:,.0f} m"
    heading(title, "vehicles free at one time", *map(str, FLEETS))
    row(f"as in {len(real)} snapshots of taxis", *(f"{share:.1%}" for share in np.mean(real, axis=0)))
    modelled = (chance_in_range(study, arrests, fleet, metres).mean() for fleet in FLEETS)
    row("spread evenly along the streets", *(f"{share:.1%}" for share in modelled))


def main() -> None:
    if SNAPSHOTS.is_file():
        compare_with_taxis(load_study(national_study()))
    else:
        print(f"The vehicles' check is skipped: it needs Singapore's files and {SNAPSHOTS.name}.")
