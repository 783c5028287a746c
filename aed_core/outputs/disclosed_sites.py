"""A plan's sites as others may see them: in a list, and on a map."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from aed_core.addresses.describe import site_words, zone_titles
from aed_core.analysis.gaps import NEVER
from aed_core.analysis.rollout import RollOut
from aed_core.outputs.map_content import Placement
from aed_core.outputs.placement import gap_steps
from aed_core.outputs.privacy import (
    areas_for,
    chosen_for_many_days,
    hides_moves,
    masked_in_plan,
    masked_sites,
)
from aed_core.outputs.tables import site_table
from aed_core.planning.plan import Plan
from aed_core.scenario import Scenario
from aed_core.study import Study

MASKED_KIND = "not given"
_GAIN_DECIMALS = 12


def site_list(study: Study, plan: Plan, with_figures: bool) -> pd.DataFrame:
    """See `Disclosed.sites`.

    A masked site's place in the order would say how much it covers, and so would its neighbours' figures and the
    trips of the other moves. So once a site is masked, the named ones are only numbered, and the areas follow them.
    """
    scenario, is_masked = plan.scenario, masked_in_plan(study, plan)
    named, titles = plan.sites[~is_masked], zone_titles(study)
    table = pd.DataFrame(
        {
            "rank": np.arange(1, len(named) + 1),
            "address": _words(study, named).to_numpy(),
            "kind": named["kind"].to_numpy(),
            "zone": [titles.get(zone, "") for zone in study.zone_names(named["zone"].to_numpy())],
            "count": 1,
            "masked": False,
        }
    )
    if is_masked.any():
        areas = areas_for(study, scenario)
        rows = areas.table.loc[areas.area_of_site[plan.sites["site"][is_masked]], ["label", "zone"]]
        counted = (
            rows.groupby(["label", "zone"])
            .size()
            .reset_index(name="count")
            .rename(columns={"label": "address"})
        )
        return pd.concat([table, counted.assign(rank=0, kind=MASKED_KIND, masked=True)], ignore_index=True)
    exact = site_table(study, plan)
    if with_figures:
        table = table.join(exact[["demand_share", "arrests_per_year"]])
    if "repeat_place" in exact:
        is_told = chosen_for_many_days(study, scenario, plan.kept, plan.sites) | (not study.has_real_arrests)
        table["repeat_place"] = (exact["repeat_place"] == "yes") & is_told
    if plan.moved and not hides_moves(study, plan):
        left = plan.sites[["from_x", "from_y", "from_label"]].set_axis(["x", "y", "label"], axis="columns")
        table["from_address"] = _words(study, left.dropna(subset="x")).reindex(table.index, fill_value="")
        if not study.has_real_arrests:  # a reason may say whether an arrest happened by that AED
            table["from_reason"] = exact["from_reason"]
    return table


def plan_placement(study: Study, plan: Plan, kept: pd.DataFrame) -> Placement:
    """The chosen plan's. `kept` are the AEDs that others are told will stay."""
    is_masked = masked_in_plan(study, plan)
    steps = np.ones(len(is_masked), int) if is_masked.any() else np.arange(1, len(is_masked) + 1)
    return _placement(study, plan.scenario, kept, plan.sites, is_masked, steps)


def quick_placement(study: Study, scenario: Scenario, quick: RollOut, stops: Sequence[int]) -> Placement:
    """The slider's. A site appears at the first stop that holds it, so the order between two stops is not told."""
    gains, most = np.diff(quick.modelled).round(_GAIN_DECIMALS), max(stops)
    tied_with_the_last = int((gains[most:] == gains[most - 1]).sum()) if most else 0
    sites = quick.sites.iloc[: most + tied_with_the_last].reset_index(drop=True)
    is_masked = masked_sites(study, scenario, quick.kept, sites)
    if is_masked.any():
        # Among sites that add the same, the solver's order follows the rows of the study, and so hints at them.
        area = areas_for(study, scenario).area_of_site[sites["site"][is_masked]].to_numpy()
        positions = np.arange(len(sites))
        positions[is_masked] = positions[is_masked][np.lexsort((area, -gains[: len(sites)][is_masked]))]
        sites = sites.iloc[positions]
    sites, is_masked = sites.iloc[:most], is_masked[:most]
    steps = np.asarray(stops)[np.searchsorted(stops, np.arange(1, len(sites) + 1))]
    return _placement(study, scenario, quick.kept, sites, is_masked, steps)


def _placement(
    study: Study,
    scenario: Scenario,
    kept: pd.DataFrame,
    sites: pd.DataFrame,
    is_masked: NDArray[np.bool_],
    steps: NDArray[np.int64],
) -> Placement:
    """Only named sites close gaps on the map: the homes that a masked site reaches would give its place away."""
    named = sites[~is_masked]
    titles = "New AED" if is_masked.any() else [f"Rank {rank:,}" for rank in range(1, len(named) + 1)]
    shown = named[["x", "y", "site", "kind"]].assign(
        step=steps[~is_masked], title=titles, label=_words(study, named)
    )
    gaps = gap_steps(study, scenario, kept, named)
    is_closed = (gaps > 0) & (gaps != NEVER)
    gaps[is_closed] = shown["step"].to_numpy()[gaps[is_closed] - 1]
    placement = Placement(shown.reset_index(drop=True), gaps)
    if not is_masked.any():
        return placement
    areas = areas_for(study, scenario)
    first_steps = (
        pd.Series(steps[is_masked]).groupby(areas.area_of_site[sites["site"][is_masked]].to_numpy()).min()
    )
    return replace(
        placement, areas=areas.table.loc[first_steps.index].assign(step=first_steps).reset_index(drop=True)
    )


def _words(study: Study, sites: pd.DataFrame) -> pd.Series:
    return site_words(study, sites, for_others=study.has_real_arrests)
