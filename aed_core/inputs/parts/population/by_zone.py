"""A population table, joined to the zones by name or code."""

from dataclasses import replace

import pandas as pd

from aed_core.errors import InputError
from aed_core.inputs.options import ReadOptions
from aed_core.inputs.parts.population.counts import SUBTOTAL, list_counts, says_total
from aed_core.inputs.parts.population.headings import sample_figures
from aed_core.inputs.parts.population.joining import (
    SHARED,
    UNMATCHED,
    find_enclosing_zones,
    find_join,
    zone_key,
)
from aed_core.inputs.parts.population.residents import Residents, check_density, tally
from aed_core.inputs.reading.check import Check
from aed_core.inputs.reading.columns import choose_columns
from aed_core.inputs.values.categories import parse_label
from aed_core.inputs.values.vocabulary import is_known_heading
from aed_core.inputs.values.words import each_distinct
from aed_core.study_parts import COORDINATE_ROLES
from aed_core.support.wording import counted, listed

_NEIGHBOURING_ROWS = 5
_NEARLY_ALL_ROWS = 0.9


def read_population(check: Check, options: ReadOptions, zones: pd.DataFrame | None) -> Residents:
    """Residents by row of `zones`; with no zones to join, by the table's own names."""
    check.require_rows()
    figures = sample_figures(check, options.decimal)
    choose_roles(check, options, set(figures))
    columns = [check.columns["zone"]] if "zone" in check.columns else check.table.names
    names, found = find_join(check, set(figures), zones)
    enclosing = None
    if zones is not None and (found == UNMATCHED).all():
        enclosing = find_enclosing_zones(check, columns, zones)
    if enclosing is not None:  # each smaller area is counted as a zone of its own, and then they are added up
        names = check.cells("zone")
        found = pd.Series(pd.factorize(names)[0], names.index).where(enclosing >= 0, UNMATCHED)
    check.skip(each_distinct(names, says_total, bool) & (found == UNMATCHED), SUBTOTAL)
    check.skip(names == "", "no zone")
    if zones is not None and (found == UNMATCHED).all():
        raise InputError(
            f"None of its zones ({listed(names.unique(), 3)}) is a name or code of the study's zones "
            f"({listed(zones['name'], 3)}). Choose the column that the two files share."
        )
    check.require_rows()
    counts = list_counts(check, options, figures, each_distinct(names, zone_key), found >= 0)
    if zones is not None:
        _skip_namesakes(check, names, found)
        _skip_unmatched(check, names, found)
        counts = counts[counts.index.isin(names.index[check.kept])]
        counts = counts.assign(zone=found[counts.index].to_numpy())
    check.require_rows()
    known = zones["residents"].dropna() if zones is not None and "residents" in zones else None
    if enclosing is None:
        residents = tally(check, counts, options, known)
    else:
        residents = tally(check, counts, options, None).added_up(enclosing.groupby(found).first())
        counts = counts.assign(zone=enclosing[counts.index].to_numpy())
    check.facts["zones"] = int(counts["zone"].nunique())
    if zones is None:
        return residents
    if residents.total.isna().all():
        raise InputError(
            "It gives shares only, and the zones have no totals. Add a column with each zone's residents."
        )
    check_density(check, residents.total, zones, options)
    if absent := zones.loc[~zones.index.isin(counts["zone"]), "name"].tolist():
        check.facts["zones_without_rows"] = len(absent)
        check.warnings.append(f"No residents are given for {counted(len(absent), 'zone')}: {listed(absent)}.")
    return residents.of_zones(zones.index)


def choose_roles(check: Check, options: ReadOptions, numeric: set[str]) -> None:
    """Roles are guessed among the other columns: "AGE: Total population" holds counts, not ages."""
    table = check.table
    chosen = {"zone": ""} | {role: name and table.find(name) for role, name in options.columns.items()}
    chosen |= dict.fromkeys(COORDINATE_ROLES, "")
    counts = [
        name
        for name in set(table.names) - set(chosen.values())
        if "!!" in name or (name in numeric and parse_label(name).is_figure and not is_known_heading(name))
    ]
    rest = Check(replace(table, cells=table.cells.drop(columns=counts), warnings=[]))
    choose_columns(rest, "population", chosen)
    check.columns = rest.columns
    check.warnings += rest.warnings


def _skip_namesakes(check: Check, names: pd.Series, found: pd.Series) -> None:
    """A nation's table has several places of one name. The study's own stands among its other zones."""
    found = found[check.kept]
    shared = (found >= 0) & found.duplicated(keep=False)
    alone = (found >= 0) & ~shared
    if not 0 < found[shared].nunique() < alone.sum() or (found >= 0).mean() > _NEARLY_ALL_ROWS:
        return
    neighbours = alone.rolling(_NEIGHBOURING_ROWS, center=True, min_periods=1).sum()[shared]
    likeliest = (neighbours == neighbours.groupby(found).transform("max")) & (neighbours > 0)
    settled = likeliest & (likeliest.groupby(found).transform("sum") == 1)
    check.skip(
        names.index.isin(settled.index[~settled]), "the name of a zone, but another place's or in doubt"
    )
    check.warnings.append(
        f"Several rows are named {listed(names[settled.index].unique())}. A row was used only where it stands "
        "among the study's other zones. To be sure, join by code or filter the rows."
    )


def _skip_unmatched(check: Check, names: pd.Series, found: pd.Series) -> None:
    if unmatched := names[(found == UNMATCHED) & check.kept].unique().tolist():
        check.facts["unmatched_zones"] = unmatched[:100]
        check.warnings.append(
            f"Not among the study's zones, so their residents are left out: {listed(unmatched)}."
        )
    check.skip(found == UNMATCHED, "a zone that the study does not have")
    check.skip(found == SHARED, "a name that several zones share (join by code instead)")
