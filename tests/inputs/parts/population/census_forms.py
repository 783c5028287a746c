"""One invented county, written in the forms in which census offices publish their tables."""

import csv
import io
import json

import numpy as np

ZONES = ["Ashgrove", "Birchmoor", "Cedar Flats", "Dunlow", "Elmstead", "Foxley"]
TRACTS = [f"99001{number:04}00" for number in range(1, 7)]
_RANDOM = np.random.default_rng(1)
PEOPLE = _RANDOM.integers(3, 60, (len(ZONES), 2, 101))  # by zone, sex and age
TOTALS = PEOPLE.sum(axis=(1, 2))
_SHARES = [0.42, 0.17, 0.02, 0.09, 0.003, 0.007, 0.04, 0.25]
_RACES = np.array([_RANDOM.multinomial(total, _SHARES) for total in TOTALS]).T
WHITE, BLACK, NATIVE, ASIAN, PACIFIC, OTHER, MIXED, HISPANIC = _RACES
RACE_LABELS = [
    "White",
    "Black or African American",
    "American Indian and Alaska Native",
    "Asian",
    "Native Hawaiian and Other Pacific Islander",
    "Some other race",
]
MEN, WOMEN, BOTH = [0], [1], [0, 1]


def aged(first=0, last=100, sexes=BOTH):
    return PEOPLE[:, sexes, first : last + 1].sum(axis=(1, 2))


def bands(*starts):
    return list(zip(starts, [*(start - 1 for start in starts[1:]), 100], strict=True))


FIVES = bands(*range(0, 90, 5))


def as_csv(rows, separator=","):
    csv.writer(text := io.StringIO(), delimiter=separator).writerows(rows)
    return text.getvalue()


def wide(columns, separator=","):
    return as_csv([list(columns), *zip(*columns.values(), strict=True)], separator)


def _us_band(first, last):
    if first == 0:
        return f"Under {last + 1} years"
    if last == 100:
        return f"{first} years and over"
    return (
        f"{first} years" if first == last else f"{first} {'and' if last == first + 1 else 'to'} {last} years"
    )


def b01001():
    lines = [("Total:", TOTALS)]
    for sex, sexes in (("Male", MEN), ("Female", WOMEN)):
        starts = (0, 5, 10, 15, 18, 20, 21, 22, *range(25, 65, 5), 62, 65, 67, 70, 75, 80, 85)
        lines.append((f"Total:!!{sex}:", aged(sexes=sexes)))
        lines += [(f"Total:!!{sex}:!!{_us_band(*band)}", aged(*band, sexes)) for band in bands(*starts)]
    return lines


def _races(parent, counts):
    *alone, mixed = counts
    return [
        *((f"{parent}!!{race} alone", count) for race, count in zip(RACE_LABELS, alone, strict=True)),
        (f"{parent}!!Two or more races:", mixed),
        (f"{parent}!!Two or more races:!!Two races including Some other race", mixed // 3),
        (
            f"{parent}!!Two or more races:!!Two races excluding Some other race, and three or more races",
            mixed - mixed // 3,
        ),
    ]


_HISPANIC_RACES = np.array([HISPANIC // 2, *[HISPANIC // 20] * 4, 0 * HISPANIC, HISPANIC // 10])
_HISPANIC_RACES[5] = HISPANIC - _HISPANIC_RACES.sum(axis=0)
ANY_ORIGIN = _RACES[:7] + _HISPANIC_RACES


def b02001():
    return [("Total:", TOTALS), *_races("Total:", ANY_ORIGIN)]


def b03002():
    return [
        ("Total:", TOTALS),
        ("Total:!!Not Hispanic or Latino:", TOTALS - HISPANIC),
        *_races("Total:!!Not Hispanic or Latino:", _RACES[:7]),
        ("Total:!!Hispanic or Latino:", HISPANIC),
        *_races("Total:!!Hispanic or Latino:", _HISPANIC_RACES),
    ]


def s0101():
    lines = []
    selected = [
        (5, 14),
        (15, 17),
        (0, 17),
        (18, 24),
        (15, 44),
        *((age, 100) for age in (16, 18, 21, 60, 62, 65, 75)),
    ]
    for title, share, sexes in (
        ("Total", "Percent", BOTH),
        ("Male", "Percent Male", MEN),
        ("Female", "Percent Female", WOMEN),
    ):
        counts = [("", aged(sexes=sexes))]
        counts += [(f"!!AGE!!{_us_band(*band)}", aged(*band, sexes)) for band in FIVES]
        counts += [(f"!!SELECTED AGE CATEGORIES!!{_us_band(*band)}", aged(*band, sexes)) for band in selected]
        lines += [(f"{title}!!Total population{label}", count) for label, count in counts]
        lines += [
            (f"{title}!!Total population!!SUMMARY INDICATORS!!Median age (years)", TOTALS % 70 / 10 + 40),
            (
                f"{title}!!Total population!!SUMMARY INDICATORS!!Sex ratio (males per 100 females)",
                TOTALS % 9 + 95.5,
            ),
            (f"{title}!!Total population!!PERCENT ALLOCATED!!Age", ["(X)"] * len(ZONES)),
        ]
        lines += [
            (f"{share}!!Total population{label}", (100 * count / counts[0][1]).round(1))
            for label, count in counts[1:]
        ]
    return lines


def dp05():
    age, race, origin = (
        f"{title}!!Total population" for title in ("SEX AND AGE", "RACE", "HISPANIC OR LATINO AND RACE")
    )
    one_race = TOTALS - ANY_ORIGIN[6]
    return [
        (age, TOTALS),
        (f"{age}!!Male", aged(sexes=MEN)),
        (f"{age}!!Female", aged(sexes=WOMEN)),
        (f"{age}!!Sex ratio (males per 100 females)", TOTALS % 9 + 95.5),
        *(
            (f"{age}!!{_us_band(*band)}", aged(*band))
            for band in bands(0, 5, 10, 15, 20, 25, 35, 45, 55, 60, 65, 75, 85)
        ),
        (f"{age}!!Median age (years)", TOTALS % 70 / 10 + 40),
        *((f"{age}!!{_us_band(*band)}", aged(*band)) for band in ((0, 17), (18, 100), (65, 100), (18, 100))),
        (f"{age}!!18 years and over!!Male", aged(18, 100, MEN)),
        (f"{age}!!18 years and over!!Female", aged(18, 100, WOMEN)),
        (race, TOTALS),
        (f"{race}!!One race", one_race),
        (f"{race}!!Two or more races", ANY_ORIGIN[6]),
        (f"{race}!!One race", one_race),
        *((f"{race}!!One race!!{name}", count) for name, count in zip(RACE_LABELS, ANY_ORIGIN, strict=False)),
        (f"{race}!!Two or more races!!White and Asian", MIXED // 4),
        ("Race alone or in combination with one or more other races!!Total population", TOTALS),
        (
            "Race alone or in combination with one or more other races!!Total population!!White",
            ANY_ORIGIN[0] + MIXED,
        ),
        (origin, TOTALS),
        (f"{origin}!!Hispanic or Latino (of any race)", HISPANIC),
        (f"{origin}!!Hispanic or Latino (of any race)!!Mexican", HISPANIC // 2),
        (f"{origin}!!Hispanic or Latino (of any race)!!Other Hispanic or Latino", HISPANIC - HISPANIC // 2),
        (f"{origin}!!Not Hispanic or Latino", TOTALS - HISPANIC),
        *_races(f"{origin}!!Not Hispanic or Latino", _RACES[:7]),
        ("Total housing units", TOTALS // 2),
        ("CITIZEN, VOTING AGE POPULATION!!Citizen, 18 and over population", aged(18) - 99),
    ]


def acs_download(table, lines, nation=False):
    """As data.census.gov's zip holds it: a row of codes, a row of labels, and a margin beside each figure."""
    columns = [
        ["GEO_ID", "Geography", *(f"1400000US{tract}" for tract in TRACTS), "0100000US"],
        [
            "NAME",
            "Geographic Area Name",
            *(f"{zone}; Fernby County; Nowhere" for zone in ZONES),
            "United States",
        ],
    ]
    for number, (label, counts) in enumerate(lines, start=1):
        columns.append([f"{table}_{number:03}E", f"Estimate!!{label}", *counts, counts[0] * 9999])
        columns.append([f"{table}_{number:03}M", f"Margin of Error!!{label}", *TOTALS // 9, "*****"])
        if table.startswith("DP"):
            columns.append(
                [f"{table}_{number:03}PE", f"Percent!!{label}", *(100 * counts / TOTALS).round(1), 1]
            )
    rows = list(zip(*columns, strict=True))
    return as_csv([*rows[:2], *rows[-1:] * nation, *rows[2:-1]])


def acs_factfinder(lines):
    """As the Bureau's earlier site saved it."""
    header = [["GEO.id", "Id"], ["GEO.id2", "Id2"], ["GEO.display-label", "Geography"]]
    columns = [
        [*names, *cells]
        for names, cells in zip(header, ([f"1400000US{t}" for t in TRACTS], TRACTS, ZONES), strict=True)
    ]
    for number, (label, counts) in enumerate(lines, start=1):
        label = label.removeprefix("Total:!!").replace("!!", " - ")
        columns.append([f"HD01_VD{number:02}", f"Estimate; {label}", *counts])
        columns.append([f"HD02_VD{number:02}", f"Margin of Error; {label}", *TOTALS // 9])
    return as_csv(zip(*columns, strict=True))


def acs_api(table, lines):
    """Codes with no labels, and the tract's code in three pieces."""
    columns = []
    for number, (_, counts) in enumerate(lines, start=1):
        columns.append([f"{table}_{number:03}E", *map(str, counts)])
        columns.append([f"{table}_{number:03}EA", *[None] * len(ZONES)])
        columns.append([f"{table}_{number:03}M", *["-555555555"] * len(ZONES)])
    for name, piece in (("state", slice(2)), ("county", slice(2, 5)), ("tract", slice(5, None))):
        columns.append([name, *(tract[piece] for tract in TRACTS)])
    return json.dumps(list(zip(*columns, strict=True)))


def acs_table_view(lines):
    """As the site's own table is exported: indented labels down the side."""
    header = ["Label (Grouping)"]
    for zone in ZONES:
        header += [f"{zone}; Fernby County; Nowhere!!{kind}" for kind in ("Estimate", "Margin of Error")]
    rows = [
        [
            "\xa0" * 4 * label.count("!!") + label.rpartition("!!")[2],
            *(cell for count in counts for cell in (f"{count:,}", "±120")),
        ]
        for label, counts in lines
    ]
    return as_csv([header, *rows])


def acs_long(table, lines):
    """As R's tidycensus returns it."""
    rows = [
        [tract, zone, f"{table}_{number:03}", counts[row], 120 + number]
        for row, (tract, zone) in enumerate(zip(TRACTS, ZONES, strict=True))
        for number, (_, counts) in enumerate(lines, start=1)
    ]
    return as_csv([["GEOID", "NAME", "variable", "estimate", "moe"], *rows])


def abs_g04(first=0, last=100, total=True):
    """Single years beside their five-year bands, each cell a little perturbed."""
    columns = {"SAL_CODE_2021": [f"SAL{tract}" for tract in TRACTS]}
    for start in range(first, last, 5):
        for band in (*((age, age) for age in range(start, start + 5) if age < 80), (start, start + 4)):
            for letter, sexes in zip("MFP", (MEN, WOMEN, BOTH), strict=True):
                columns[f"Age_yr_{'_'.join(map(str, dict.fromkeys(band)))}_{letter}"] = aged(*band, sexes)
    for letter, sexes in zip("MFP", (MEN, WOMEN, BOTH), strict=True):
        columns |= (
            {f"Age_yr_100_yr_over_{letter}": aged(100, 100, sexes), f"Tot_{letter}": aged(sexes=sexes)}
            if total
            else {}
        )
    return wide(columns)


def insee_iris(labelled=False):
    lines = [
        ("IRIS", "IRIS", TRACTS),
        ("REG", "Région", [84] * 6),
        ("COM", "Commune ou ARM", [99001] * 3 + [99002] * 3),
    ]
    lines += [
        ("LIBIRIS", "Libellé de l'IRIS", ZONES),
        ("P20_POP", "Population en 2020 (princ)", TOTALS + 0.123456),
    ]
    for code, starts, sexes in (
        ("POP", (0, 3, 6, 11, 18, 25, 40, 55, 65, 80), BOTH),
        ("POP", (0, 20, 65), BOTH),
        ("H", (0, 15, 30, 45, 60, 75), MEN),
    ):
        for first, last in bands(*starts):
            ages = f"{first}P" if last == 100 else f"{first:02}{last:02}"
            lines.append(
                (f"P20_{code}{ages}", f"Pop {first}-{last} ans en 2020 (princ)", aged(first, last, sexes))
            )
    lines += [
        ("P20_POPH", "Pop Hommes en 2020 (princ)", aged(sexes=MEN)),
        ("P20_POPF", "Pop Femmes en 2020 (princ)", aged(sexes=WOMEN)),
        ("C20_POP15P", "Pop 15 ans ou plus en 2020 (compl)", aged(15) + 7),
        ("P20_POP_FR", "Pop Français en 2020 (princ)", TOTALS - 99),
        ("P20_POP_ETR", "Pop Etrangers en 2020 (princ)", [99] * 6),
        ("P20_POP_IMM", "Pop Immigrés en 2020 (princ)", TOTALS // 9),
        ("P14_POP", "Population en 2014 (princ)", TOTALS - 200),
    ]
    rows = list(zip(*([label, code, *cells] for code, label, cells in lines), strict=True))
    return as_csv([["Chiffres détaillés"], ["Source : Insee"], [], *rows] if labelled else rows[1:], ";")


def _with_regions(counts):
    """The nation, then two regions, each above its zones."""
    return [counts.sum(), counts[:2].sum(), *counts[:2], counts[2:].sum(), *counts[2:]]


_NESTED = ["Fernland", "Northshire", *ZONES[:2], "Southshire", *ZONES[2:]]


def kosis():
    columns = [["행정구역(시군구)별"] * 2 + _NESTED]
    for month, fewer in (("2023.11", 50), ("2023.12", 0)):
        for item, sexes in (("총인구수 (명)", BOTH), ("남자인구수 (명)", MEN), ("여자인구수 (명)", WOMEN)):
            columns.append([month, item, *_with_regions(aged(sexes=sexes) - fewer * len(sexes))])
    return as_csv(zip(*columns, strict=True)).encode("cp949")


def korean_register():
    codes = ["9900000000", "9910000000", *TRACTS[:2], "9920000000", *TRACTS[2:]]
    columns = {"행정구역": [f"가람도 {number}동 ({code})" for number, code in enumerate(codes)]}
    for sex, sexes in (("계", BOTH), ("남", MEN), ("여", WOMEN)):
        items = {"총인구수": aged(sexes=sexes), "연령구간인구수": aged(sexes=sexes)}
        for first, last in bands(*range(0, 101, 10)):
            items["100세 이상" if first == 100 else f"{first}~{last}세"] = aged(first, last, sexes)
        for item, counts in items.items():
            columns[f"2024년06월_{sex}_{item}"] = [f"{count:,}" for count in _with_regions(counts)]
    return wide(columns).encode("cp949")


def city_profile():
    lines = [
        ("Neighbourhood Number", np.arange(1, 7)),
        ("Population, 2016", TOTALS),
        ("Population, 2011", TOTALS - 200),
        ("Population density per square kilometre", TOTALS * 3),
        *(
            (f"{title} ({first}-{last} years)", aged(first, last))
            for title, first, last in (("Children", 0, 14), ("Youth", 15, 64))
        ),
        ("Seniors (65+ years)", aged(65)),
        ("0 to 17 years", aged(0, 17) // 5),
        ("Median income ($)", TOTALS * 9),
        ("Chinese", ASIAN // 3),
        ("Arab", OTHER),
        ("Chinese", ASIAN // 2),
    ]
    rows = [
        [number, "Population", label, *(f"{count:,}" for count in (counts.sum(), *counts))]
        for number, (label, counts) in enumerate(lines)
    ]
    return as_csv([["_id", "Category", "Characteristic", "City of Fernby", *ZONES], *rows])


def long_profile():
    lines = [
        ("Population, 2021", TOTALS),
        ("Population, 2016", TOTALS - 200),
        ("Total private dwellings", TOTALS // 2),
    ]
    lines += [(f"{first} to {last} years", aged(first, last)) for first, last in bands(0, 15, 65)]
    lines += [("Median income ($)", TOTALS * 9), ("Married", TOTALS // 3)]
    rows = [[zone, label, counts[row]] for row, zone in enumerate(ZONES) for label, counts in lines]
    return as_csv([["GEO_NAME", "CHARACTERISTIC_NAME", "value"], *rows])


def acs_transposed(lines, sections=("",)):
    """As the site exports a transposed table. A subject table has sections under each zone."""
    rows, blank = [["Label (Grouping)", *(label for label, _ in lines)]], [""] * len(lines)
    for row, zone in enumerate(ZONES):
        rows.append([f"{zone}; Fernby County; Nowhere", *blank])
        for part, section in enumerate(sections, start=1):
            rows += [[section, *blank]] if section else []
            rows.append(["\xa0" * 4 + "Estimate", *(f"{counts[row] // part:,}" for _, counts in lines)])
            rows.append(["\xa0" * 4 + "Margin of Error", *["±120"] * len(lines)])
    return as_csv(rows)


def statcan_profile():
    """Ages come again as percentages, and again among those on a low income."""
    ages = [(f"  {first} to {last} years", aged(first, last)) for first, last in bands(0, 15, 65)]
    lines = [
        ("Population, 2021", TOTALS),
        ("Total private dwellings", TOTALS // 2),
        ("Total - Age groups of the population - 100% data", TOTALS),
        *ages,
        *((label, (100 * counts / TOTALS).round(1)) for label, counts in ages),
        *((label, counts // 9) for label, counts in ages),
    ]
    header = "CENSUS_YEAR ALT_GEO_CODE CHARACTERISTIC_NAME C1_COUNT_TOTAL C2_COUNT_MEN+ C10_RATE_TOTAL"
    rows = [
        [2021, tract, label, counts[row], counts[row] // 2, 12.5]
        for row, tract in enumerate(TRACTS)
        for label, counts in lines
    ]
    return as_csv([header.split(), *rows])


def _by_age(labels, starts, sexes=BOTH):
    return {label: aged(*band, sexes) for label, band in zip(labels, bands(*starts), strict=True)}


def sdmx():
    ages = {"_T": TOTALS, "Y_LT20": aged(0, 19)} | _by_age(("Y_LT15", "Y15T64", "Y_GE65"), (0, 15, 65))
    rows = [
        [age, tract, 2022, counts[row]] for row, tract in enumerate(TRACTS) for age, counts in ages.items()
    ]
    return as_csv([["AGE", "GEO", "TIME_PERIOD", "OBS_VALUE"], *rows], ";")


def e_stat():
    counts = {"総数、年齢「不詳」含む": TOTALS} | _by_age(
        ("総数15歳未満", "総数15~64歳", "総数65歳以上"), (0, 15, 65)
    )
    columns = [["KEY_CODE", "", *TRACTS], ["HYOSYO", "", *[3] * 6], ["HTKSYORI", "", *[0] * 6]]
    columns += [[f"T00108200{line}", label, *cells] for line, (label, cells) in enumerate(counts.items(), 1)]
    return as_csv(zip(*columns, strict=True))


def netherlands():
    ages = _by_age(("k_0Tot15Jaar_8", "k_15Tot65Jaar_9", "k_65JaarOfOuder_12"), (0, 15, 65))
    return wide({"Codering_3": TRACTS, "AantalInwoners_5": TOTALS} | ages, ";")


def ons_estimates():
    """The last age stands for all the oldest."""
    columns = {"LSOA 2021 Code": TRACTS, "Total": TOTALS}
    for letter, sexes in (("F", WOMEN), ("M", MEN)):
        columns |= _by_age([f"{letter}{age}" for age in range(91)], range(91), sexes)
    return wide(columns)
