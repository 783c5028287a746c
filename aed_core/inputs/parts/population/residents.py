"""From a list of counts to each zone's residents, by group and by age."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from aed_core.errors import InputError
from aed_core.inputs.options import Ambiguity, ReadOptions
from aed_core.inputs.parts.population.age_bands import ALL_AGES, age_gaps, age_partition
from aed_core.inputs.parts.population.counts import FACETS
from aed_core.inputs.parts.population.headings import pick_year
from aed_core.inputs.reading.check import Check
from aed_core.inputs.values.categories import OTHER, is_usual_group
from aed_core.studies.towns import KM_IN_A_DEGREE
from aed_core.support.wording import counted, listed

# Census offices round small cells, so parts seldom add up to their total exactly.
_ROUNDING = 0.01
_ROUNDING_PEOPLE = 30
_AGES_MAY_MISS = 0.05  # of the total
_FEW_ARE_OLDER = 80
# Residents a square kilometre. The densest cities have under 50,000, and their densest quarters about 300,000.
_DENSE_CITY, _DENSE_QUARTER, _EMPTY = 50_000, 300_000, 0.01
_FEWEST_TO_CROWD = 1_000  # residents; a zone of one tower can be denser than any quarter
_POINTS_OF_ROUNDING, _POINTS_OF_A_MISSING_GROUP = 3, 25  # by which percentages may miss 100
_NEARLY_ALL_ZONES = 0.9
_ALL = {"group": "", "band": ALL_AGES, "sex": "", "other": "", "part": ""}


@dataclass(frozen=True)
class Residents:
    """Indexed alike, by zone."""

    total: pd.Series
    groups: pd.DataFrame | None = None
    ages: pd.DataFrame | None = None
    year: int | None = None

    def of_zones(self, zones: pd.Index) -> "Residents":
        groups, ages = (
            None if table is None else table.reindex(zones).fillna(0) for table in (self.groups, self.ages)
        )
        return Residents(self.total.reindex(zones), groups, ages, self.year)

    def added_up(self, new_zone: pd.Series) -> "Residents":
        """By other zones. `new_zone` gives the one that each of the present zones lies in, or has become."""
        groups, ages = (
            None if table is None else table.groupby(new_zone).sum() for table in (self.groups, self.ages)
        )
        return Residents(self.total.groupby(new_zone).sum(min_count=1), groups, ages, self.year)


def tally(
    check: Check, counts: pd.DataFrame, options: ReadOptions, known_totals: pd.Series | None
) -> Residents:
    """`known_totals` serve a table that gives shares only."""
    year = pick_year(check, counts["year"].unique().tolist(), options.year)
    counts = counts[counts["year"].isin([0, year])]
    keys = ["zone", *FACETS, "share"]
    if doubled := counts.loc[counts.duplicated(keys), "zone"].nunique():
        check.warnings.append(
            f"Several rows count the same people of {counted(doubled, 'zone')}. They were added up."
        )
    counts = counts.groupby(keys, as_index=False, sort=False)["value"].sum()
    starts = age_partition(counts["band"].unique().tolist())
    counts = counts[counts["band"].isin([ALL_AGES, *starts])]
    groups, group_scale = _breakdown(counts, "group")
    ages, age_scale = _breakdown(counts, "band")
    total = _total(counts, {"group": group_scale, "band": age_scale}, all_ages=not age_gaps(starts))
    if total is None:
        total = known_totals
    if total is None or total.isna().all():
        check.warnings.append("It gives shares only, so the zones must carry their totals.")
        return Residents(pd.Series(np.nan, counts["zone"].unique()))
    if not total.sum() > 0:
        raise InputError("All its counts are zero. Check that the right column is chosen for the residents.")
    if groups is not None:
        groups = _whole_groups(check, _as_counts(groups, group_scale, total), total)
    if ages is not None:
        ages = _whole_ages(
            check, _as_counts(ages, age_scale, total), starts, total, "residents" in options.columns
        )
    check.facts["residents"] = round(total.sum())
    for fact, table in (("groups", groups), ("ages", ages)):
        if table is not None:
            check.facts[fact] = {str(name): round(count) for name, count in table.sum().sort_index().items()}
    if year:
        check.facts["year"] = year
    return Residents(total, groups, ages, year)


def check_density(check: Check, total: pd.Series, zones: gpd.GeoDataFrame, options: ReadOptions) -> None:
    """Figures that are not people seldom fit the land that they are said to live on."""
    total = total[total > 0]
    if total.empty:
        return
    outlines = zones.geometry[total.index].to_numpy()
    areas = shapely.area(outlines) / 1e6
    if zones.crs.is_geographic:
        areas *= 1e6 * KM_IN_A_DEGREE**2 * np.cos(np.radians(shapely.bounds(outlines)[:, 1]))
    density = total.sum() / areas.sum()
    how_dense = f"{total.sum():,.0f} residents on {areas.sum():,.1f} km² would be {density:,.0f} a km²"
    if density > _DENSE_QUARTER and "residents" not in options.columns:
        raise _is_it_everyone(check, f"{how_dense}, more than live anywhere.")
    crowded = zones["name"][total.index][(total > _FEWEST_TO_CROWD) & (total > _DENSE_QUARTER * areas)]
    if density > _DENSE_CITY:
        check.warnings.append(
            f"{how_dense}, more than in the densest cities. Check that the counts are of people."
        )
    elif len(crowded):
        check.warnings.append(
            f"More residents than can live on the land: {listed(crowded)}. Check their rows."
        )
    elif density < _EMPTY:
        check.warnings.append(
            f"Only {total.sum():,.0f} residents live on {areas.sum():,.0f} km². Check that the counts are not "
            "in thousands, or shares."
        )


def _is_it_everyone(check: Check, doubt: str) -> Ambiguity:
    column = check.columns.get("residents")
    return Ambiguity(
        f"{doubt} Choose the column that counts all residents, or use a table that has one.",
        "columns",
        {f"residents={column}": f"'{column}' does count all residents"} if column else {},
    )


def collapse(counts: pd.DataFrame, facets: list[str]) -> pd.DataFrame:
    """Remove facets: take the table's own total over each where it has one, else add up the parts."""
    for facet in facets:
        if counts[facet].nunique() == 1:  # as most are, and then there is nothing to add up
            counts = counts.drop(columns=facet)
            continue
        rest = [name for name in counts.columns if name not in (facet, "value")]
        is_total = counts[facet] == _ALL[facet]
        has_total = is_total.groupby([counts[name] for name in rest]).transform("any")
        counts = counts[is_total | ~has_total].groupby(rest, as_index=False, sort=False)["value"].sum()
    return counts


def _breakdown(counts: pd.DataFrame, facet: str) -> tuple[pd.DataFrame | None, float | None]:
    """Zones by the values of one facet, and what a whole zone adds up to if these are shares."""
    parts = counts[counts[facet] != _ALL[facet]]
    if parts.empty:
        return None, None
    marked = bool(parts["share"].all())
    parts = collapse(parts[parts["share"] == marked], [other for other in FACETS if other != facet])
    table = parts.pivot(index="zone", columns=facet, values="value")[parts[facet].unique()]
    sums = table.sum(axis="columns")
    sums = sums[sums > 0]
    largest, has_decimals = table.max(axis=None), (table % 1 > 0).any(axis=None)
    if largest <= 1 and (marked or has_decimals):
        return table, 1.0
    # Unmarked percentages. With decimals they need not be complete: a small group may be missing.
    near = _POINTS_OF_A_MISSING_GROUP if largest <= 100 and has_decimals else _POINTS_OF_ROUNDING
    adds_up_to_100 = (
        table.shape[1] > 1 and len(sums) > 1 and ((sums - 100).abs() <= near).mean() > _NEARLY_ALL_ZONES
    )
    return table, 100.0 if marked or adds_up_to_100 else None


def _total(counts: pd.DataFrame, scales: dict[str, float | None], all_ages: bool) -> pd.Series | None:
    counts = counts[~counts["share"]]
    for facet, scale in scales.items():
        if scale:
            counts = counts[counts[facet] == _ALL[facet]]
    if counts.empty:
        return None
    # A table of ages, groups and sexes side by side must not add one to another. What goes first is trusted most.
    order = ["band", "group", "sex"] if all_ages else ["sex", "group", "band"]
    total = collapse(counts, ["other", "part", *order]).set_index("zone")["value"]
    return None if any(scale and np.allclose(total[total > 0], scale) for scale in scales.values()) else total


def _as_counts(table: pd.DataFrame, scale: float | None, total: pd.Series) -> pd.DataFrame:
    table = table.reindex(total.index).fillna(0.0)
    return table.mul(total.fillna(0) / scale, axis="index") if scale else table


def _exceeds(parts: pd.Series, total: pd.Series) -> pd.Series:
    return parts > total * (1 + _ROUNDING) + _ROUNDING_PEOPLE


def _whole_groups(check: Check, groups: pd.DataFrame, total: pd.Series) -> pd.DataFrame:
    """Groups that split each zone's residents: nobody in two of them, nobody in none."""
    over = _exceeds(groups.sum(axis="columns"), total)
    if over.any() and "Hispanic" in groups and groups.shape[1] > 2:
        groups = groups.drop(columns="Hispanic")
        check.warnings.append(
            f"The groups add up to more than the residents in {counted(over.sum(), 'zone')}, because "
            "Hispanic residents are also counted under a race. The races were kept and 'Hispanic' was "
            "left out."
        )
        over = _exceeds(groups.sum(axis="columns"), total)
    if over.any():
        groups = groups.mul((total / groups.sum(axis="columns")).where(over, 1), axis="index")
        check.warnings.append(
            f"The groups add up to more than the residents in {counted(over.sum(), 'zone')} and were "
            "scaled down there. If they overlap, choose only those that do not."
        )
    # An empty column with an unknown name, such as "Does not apply", is no group.
    groups = groups.loc[:, groups.any() | groups.columns.map(is_usual_group).to_numpy(bool)]
    added = groups.sum(axis="columns")
    rest = (total - added).clip(lower=0).fillna(0)
    if OTHER in groups:
        # A zone whose groups are withheld is not a zone of Others, and neither is rounding.
        rest = rest.where(_exceeds(total, added) & (added > 0), 0)
    if rest.sum() >= 1:
        groups = groups.assign(**{OTHER: groups.get(OTHER, 0) + rest})
        check.warnings.append(
            f"{rest.sum():,.0f} residents are in none of the groups and were counted as '{OTHER}'."
        )
    return groups


def _whole_ages(
    check: Check, ages: pd.DataFrame, starts: dict[int, int], total: pd.Series, total_is_chosen: bool
) -> pd.DataFrame | None:
    """Bands that run from birth to the oldest and add up to the total. One missing band is the rest of it."""
    starts = {code: start for code, start in starts.items() if code in ages}
    gaps = age_gaps(starts)
    ages = ages[list(starts)].rename(columns=starts)
    added = ages.sum(axis="columns")
    rest = (total - added).clip(lower=0).fillna(0)
    expected = total[added > 0].sum()
    surplus, allowed = added.sum() - expected, _AGES_MAY_MISS * expected + _ROUNDING_PEOPLE
    if surplus > allowed or (not gaps and -surplus > allowed):
        check.warnings.append(
            f"Its age bands add up to {added.sum():,.0f}, not to the {expected:,.0f} residents, so ages were "
            "left out."
        )
        return None
    if len(gaps) == 1 and gaps[0] > max(_FEW_ARE_OLDER, *ages.columns) and not rest.sum():
        gaps = []  # nobody is left over, so the last band holds the oldest too
    if gaps:
        doubt = f"Its age bands leave gaps (from age {' and '.join(map(str, gaps))})"
        if rest.sum() <= _ROUNDING * expected and gaps[0] < _FEW_ARE_OLDER and not total_is_chosen:
            raise _is_it_everyone(check, f"{doubt}, and no count includes the people of those ages.")
        if len(gaps) > 1 or not rest.sum() > 0:
            check.warnings.append(
                f"{doubt}, so ages were left out. Check that the residents are those of all ages."
            )
            return None
        ages[gaps[0]] = rest
    return ages.sort_index(axis="columns")
