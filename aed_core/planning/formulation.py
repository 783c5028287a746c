"""A resolved scenario as a covering problem: which sites there are, and what each one reaches."""

import threading
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray
from scipy.sparse import csr_array

from aed_core.access.coverage_columns import build_instance
from aed_core.access.fade import FadeFit, fit_fade
from aed_core.access.floors import heights
from aed_core.access.reach import DEFAULT_FADE, Reach
from aed_core.access.streets import StreetGraph, street_graph
from aed_core.demand.arrests import training_arrests
from aed_core.demand.model import demand_for
from aed_core.kinds import CORNER
from aed_core.planning.candidates import allowed_sites, candidates_in_play, locked_rows, todays_network
from aed_core.scenario import Scenario, cached_through
from aed_core.study import SITE_COLUMNS, Study
from aed_core.support.cache import cached

# Building one problem can take a gigabyte, so a crowd of visitors may not all do so at once.
_BUILDERS = threading.BoundedSemaphore(3)


@dataclass(frozen=True)
class Sites:
    """The problem's rows: the candidates that are allowed, then the existing AEDs if they are kept."""

    table: pd.DataFrame  # SITE_COLUMNS and `site`, which is -1 for an existing AED
    existing: NDArray[np.int64]
    pinned: NDArray[np.int64]
    locked: NDArray[np.int64]  # among the existing

    @property
    def fixed(self) -> NDArray[np.int64]:
        return np.concatenate([self.existing, self.pinned])


def sites_for(study: Study, scenario: Scenario) -> Sites:
    # The sites do not depend on the demand, so every method shares them.
    return _sites(study, replace(scenario.only(["sites"]), out_of_service=scenario.out_of_service))


@cached
def _sites(study: Study, scenario: Scenario) -> Sites:
    candidates, today = candidates_in_play(study, scenario), todays_network(study, scenario)
    # The solver gives a tie to the earlier row, and files often run from one end of the city to the other.
    rows = _shuffled(len(candidates) if CORNER in scenario.hosts else len(study.candidates))
    rows = np.concatenate([rows, np.arange(len(rows), len(candidates))])
    rows = rows[allowed_sites(study, scenario)[rows]]
    today = today.drop([aed for aed, _ in scenario.agreed_moves])  # they are at their pinned sites already
    kept = today.iloc[_shuffled(len(today) if scenario.keep_existing else 0)]
    table = pd.concat([candidates[SITE_COLUMNS].iloc[rows].assign(site=rows), kept.assign(site=-1)])
    # A column of text that is in two pieces would be joined again each time a plan takes its rows.
    table = pa.Table.from_pandas(table, preserve_index=False).combine_chunks().to_pandas()
    existing = np.arange(len(rows), len(table))
    locked = existing[kept.index.isin(locked_rows(study, scenario))]
    return Sites(table, existing, pd.Index(rows).get_indexer(scenario.pinned), locked)


def _shuffled(count: int) -> NDArray[np.int64]:
    # The one generator that NumPy promises never to change.
    return np.random.RandomState(0).permutation(count)


def fitted_fade(study: Study, scenario: Scenario) -> FadeFit | None:
    """The curve of AED use against distance in the training years, where the registry records use."""
    return _fitted_fade(study, replace(scenario.through("arrests"), walk=scenario.walk))


@cached
def _fitted_fade(study: Study, scenario: Scenario) -> FadeFit | None:
    return fit_fade(training_arrests(study, scenario), todays_network(study), _streets(study, scenario))


def reach_for(study: Study, scenario: Scenario) -> Reach:
    rings = scenario.fade_curve or ((scenario.radius, 1.0),)
    if scenario.fade and not scenario.fade_curve:
        fit = fitted_fade(study, scenario)
        rings = DEFAULT_FADE if fit is None else fit.rings
    floors = heights(study) if scenario.floors else None
    return Reach(
        rings,
        scenario.hours,
        scenario.unknown_hours,
        _streets(study, scenario),
        floors,
        scenario.floor_metres,
    )


def _streets(study: Study, scenario: Scenario) -> StreetGraph | None:
    return street_graph(study) if scenario.walk else None


@cached_through("sites")
def instance_for(study: Study, scenario: Scenario) -> tuple[csr_array, NDArray[np.float64]]:
    """The coverage matrix and its weights."""
    demand = demand_for(study, scenario)
    sites, reach = sites_for(study, scenario), reach_for(study, scenario)
    with _BUILDERS:
        return build_instance(sites.table, demand.points, reach)
