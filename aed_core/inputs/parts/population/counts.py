"""A population table, wide or long, as one list of counts: whose, of what age, sex and year."""

import numpy as np
import pandas as pd

from aed_core.inputs.options import ReadOptions
from aed_core.inputs.parts.population.age_bands import ALL_AGES, band_code
from aed_core.inputs.parts.population.headings import label_columns, without_lone_facets
from aed_core.inputs.parts.population.sums import subtotal_rows
from aed_core.inputs.parts.population.zone_rows import require_parts, splits_zones
from aed_core.inputs.reading.check import Check
from aed_core.inputs.values.categories import (
    AREA_LEVEL,
    TOTAL_WORDS,
    Label,
    Labels,
    is_usual_group,
    parse_label,
    tidy_group,
    usual_word,
)
from aed_core.inputs.values.numbers import parse_counts, parse_numbers
from aed_core.inputs.values.words import each_distinct, is_total, normalise, squash
from aed_core.support.wording import counted, listed

FACETS = ["group", "band", "sex", "other", "part"]
SUBTOTAL = "a total or subtotal"
_MOST_CATEGORIES = 150
_MANY_ROWS = 10
_KNOWN_GROUPS_WITH_A_TOTAL, _KNOWN_GROUPS_WITHOUT = 1 / 3, 0.8  # the least share of the names


def says_total(text: str) -> bool:
    return is_total(text) or squash(text) in TOTAL_WORDS


def list_counts(
    check: Check,
    options: ReadOptions,
    figures: pd.DataFrame,
    zones: pd.Series,
    placed: pd.Series | None = None,
) -> pd.DataFrame:
    """A row for each count, indexed by the table's row: `zone`, the FACETS, `year`, `share` and `value`.

    `zones` says which zone each row is about. `placed` marks the rows that match one of the study's. It is None
    for a file of outlines, whose rows all are, and which has no categories in its cells.
    """
    table = check.table
    categories = pd.DataFrame(index=table.cells.index)
    if placed is not None:
        categories = _read_categories(check, zones, set(figures))
    labels = label_columns(check, options, figures, set(categories), must_count=placed is not None)
    if not labels:
        return pd.DataFrame()
    values = _read_values(check, options, labels)
    if placed is not None:
        check.skip(values.isna().all(axis="columns"), "no readable count")
        _skip_repeats(check, zones)
        counts = values[[name for name in values if not labels[name].share]]
        _skip_subtotals(check, counts, zones, placed, is_long=not categories.columns.empty)
        require_parts(
            check,
            options,
            zones,
            categories,
            [name for name in table.names if name not in labels],
            set(figures),
        )
    _warn_unread(check, values)
    return _one_count_a_row(check, labels, values, categories.assign(zone=zones))


def _one_count_a_row(
    check: Check, labels: Labels, values: pd.DataFrame, by_row: pd.DataFrame
) -> pd.DataFrame:
    """Column after column, without empty cells. What a heading leaves open, the row's categories say."""
    numbers = values[list(labels)].to_numpy(float).T
    column, row = np.nonzero(~np.isnan(numbers) & check.kept)
    headings = pd.DataFrame(map(_facets_of_heading, labels.values()))
    of_column, of_row = headings.take(column).reset_index(drop=True), by_row.take(row).reset_index(drop=True)
    counts = {"zone": of_row["zone"], "value": numbers[column, row], **of_column}
    for facet in of_row.columns.drop("zone"):
        counts[facet] = of_row[facet].where(of_column[facet].isin(["", ALL_AGES, 0]), of_column[facet])
    is_percentage = np.array([check.table.cells[name].str.endswith("%") for name in labels])
    counts["share"] = of_column["share"] | is_percentage[column, row]
    return pd.DataFrame(counts).set_axis(values.index[row])


def _facets_of_heading(label: Label) -> dict[str, object]:
    band = band_code(*label.band) if label.band else ALL_AGES
    named = {"group": label.name, "band": band, "sex": label.sex, "other": "", "part": ""}
    return named | {"year": label.year, "share": label.share}


def _skip_repeats(check: Check, zones: pd.Series) -> None:
    rows = pd.concat([zones, check.table.cells], axis="columns", ignore_index=True)
    rows = rows[zones.duplicated(keep=False)]
    check.skip(zones.index.isin(rows.index[rows.duplicated()]), "a repeat of an earlier row")


def _skip_subtotals(
    check: Check, counts: pd.DataFrame, zones: pd.Series, placed: pd.Series, is_long: bool
) -> None:
    """Rows for a region or the whole country, which no word marks."""
    sure = placed if is_long else placed & ~zones.where(check.kept).duplicated(keep=False)
    if counts.columns.empty or not check.rows or sure[check.kept].all():
        return
    kept = zones[check.kept]
    place = ((kept != kept.shift()) | (not is_long)).cumsum().to_numpy() - 1  # a long table's run of rows
    found = np.zeros(len(counts), dtype=bool)
    found[check.kept] = subtotal_rows(counts[check.kept].iloc[:, :3].groupby(place).sum().to_numpy())[place]
    for name in check.table.names[:2]:
        if check.table.sample(name).str.match(AREA_LEVEL).any():
            levels = check.table.cells[name].str.extract(AREA_LEVEL)[0]
            finest = levels.value_counts().sort_index().iloc[::-1].idxmax()
            found = (levels.notna() & (levels != finest)).to_numpy()
    found = found & check.kept & ~sure.to_numpy()
    names = check.cells("zone")
    if found.any():
        check.skip(found, SUBTOTAL)
        check.warnings.append(
            f"Left out, because they count other rows' residents again: {listed(names[found].unique())}."
        )
    sizes = counts.iloc[:, 0][check.kept]
    if (
        not is_long
        and len(sizes) >= _MANY_ROWS
        and sizes.max() > sizes.sum() / 2
        and not sure[sizes.idxmax()]
    ):
        check.warnings.append(
            f"{listed([names[sizes.idxmax()]])} has more residents than all other rows together. If it is a "
            "total, it is left out once the table is joined to zones."
        )


def _read_categories(check: Check, zones: pd.Series, numeric: set[str]) -> pd.DataFrame:
    """What the category columns of a long table say about each row."""
    table, found = check.table, {}
    role_of = {name: role for role, name in check.columns.items()}
    is_long = zones[check.kept].duplicated().any()
    for name in table.names:
        role = role_of.get(name, "")
        if role in ("", "residents") and name in numeric and parse_label(name).is_figure:
            continue
        cells = table.cells[name]
        if role == "year" or (not role and name in numeric and _holds_years(name, cells[check.kept])):
            found["year"] = each_distinct(cells, lambda text: parse_label(text).year, int)
            check.columns.setdefault("year", name)
            continue
        if role not in ("age", "group") and (
            role or name in numeric or not is_long or not splits_zones(check, name, zones)
        ):
            continue
        labels = _category_labels(check, name, role, zones)
        named = [label.name for label in labels.values() if label.name]
        bands = {text: band_code(*label.band) for text, label in labels.items() if label.band}
        sexes = {text: label.sex for text, label in labels.items() if label.sex}
        years = {text: label.year for text, label in labels.items() if label.year}
        for facet, values, blank in (("band", bands, ALL_AGES), ("sex", sexes, ""), ("year", years, 0)):
            if values:
                found[facet] = cells.map(values).fillna(blank).astype(type(blank))
        names = cells.map({text: label.name for text, label in labels.items()}).fillna("").astype("str")
        if bands:
            check.columns.setdefault("age", name)
        has_total = names[check.kept].eq("").any()
        if role == "group" or (_are_groups(named, has_total) and not sexes and "group" not in check.columns):
            found["group"], check.columns["group"] = names, name
            found["part"] = found.get("part", "") + cells.where(cells.str.contains(": ") & (names != ""), "")
        elif bands or sexes:
            check.skip(names != "", "no readable age or sex")
        elif named:
            facet = "other" if has_total else "part"
            found[facet] = found.get(facet, "") + names
    return pd.DataFrame(found, index=table.cells.index)


def _are_groups(names: list[str], has_total: bool) -> bool:
    """With no total to hold them to, nearly all must be known. "Others" ends lists of every kind."""
    words = [word for word in map(usual_word, names) if word != "other"]
    least_known = _KNOWN_GROUPS_WITH_A_TOTAL if has_total else _KNOWN_GROUPS_WITHOUT
    return bool(words) and sum(map(bool, words)) >= least_known * len(words)


def _holds_years(name: str, cells: pd.Series) -> bool:
    return not parse_label(name).year and bool(cells.str.fullmatch(r"(19[5-9]|20\d)\d(\.0)?").all())


def _category_labels(check: Check, name: str, role: str, zones: pd.Series) -> Labels:
    """Each category's meaning. The rows of those that are not people are skipped."""
    cells = check.table.cells[name]
    texts = cells[check.kept].unique()
    if not role and len(texts) > max(_MOST_CATEGORIES, check.rows / 2):  # smaller areas within the zones
        return {text: Label("" if says_total(text) else "part") for text in texts}
    labels = {text: parse_label(text, bare_age=role == "age") for text in texts}
    if role == "group":
        return without_lone_facets(_under_broad_groups(labels))
    if not role:  # "Tract 1.02" is no age band
        labels = {
            text: Label(text, not_people=label.not_people)
            if label.band and label.name and not is_usual_group(label.name)
            else label
            for text, label in labels.items()
        }
    others = [text for text, label in labels.items() if label.not_people]
    if 0 < len(others) < len(labels) and any(not label.name for label in labels.values()):
        check.skip(cells.isin(others), "a figure that is not a count of people")
    return labels


def _under_broad_groups(labels: Labels) -> Labels:
    """Arrests are recorded as "White" rather than "White: Irish". A broad group's own row would count it twice."""
    broad = {text: text.partition(": ")[0] for text in labels if ": " in text}
    if len(set(broad.values())) < 2 or any(
        name in labels or not is_usual_group(name) for name in broad.values()
    ):
        return labels
    return labels | {text: Label(tidy_group(usual_word(name))) for text, name in broad.items()}


def _read_values(check: Check, options: ReadOptions, labels: Labels) -> pd.DataFrame:
    """Counts are read together, so that any of them can show which mark is the decimal one."""
    cells = check.table.cells
    shares = [name for name in labels if labels[name].share or cells[name].str.endswith("%").any()]
    counts = [name for name in labels if name not in shares]
    values = {name: parse_numbers(cells[name].replace("-", "0"), options.decimal) for name in shares}
    if counts:
        stacked = pd.concat([cells[name].where(check.kept, "") for name in counts], ignore_index=True)
        numbers = parse_counts(stacked, options.decimal, check.warnings).to_numpy().reshape(len(counts), -1)
        values |= dict(zip(counts, numbers, strict=True))
    frame = pd.DataFrame(values, index=cells.index)
    return frame.where(frame >= 0)


def _warn_unread(check: Check, values: pd.DataFrame) -> None:
    is_filled = check.table.cells[values.columns] != ""
    unread = (values.isna() & is_filled).to_numpy() & check.kept[:, np.newaxis]
    if unread.any():
        row, column = np.argwhere(unread)[0]
        check.warnings.append(
            f"Not a count of people, and left out: {counted(unread.sum(), 'cell')}, the first in row "
            f"{values.index[row]} under '{normalise(values.columns[column])}'."
        )
