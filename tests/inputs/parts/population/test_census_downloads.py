import io
import zipfile
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from aed_core.inputs.options import Ambiguity
from aed_core.inputs.parts.population.age_bands import age_partition, band_code, band_ends
from aed_core.inputs.parts.population.sums import subtotal_rows
from tests.inputs.parts.population import census_forms as forms
from tests.inputs.parts.population.census_forms import TOTALS, TRACTS, ZONES

CASES = Path(__file__).parents[3] / "cases"
OUTLINES = {
    "features": [
        {
            "properties": {"name": zone, "geoid": tract},
            "geometry": shapely.geometry.mapping(shapely.box(number / 100, 50, (number + 1) / 100, 50.01)),
        }
        for number, (zone, tract) in enumerate(zip(ZONES, TRACTS, strict=True))
    ]
}
BY_ORIGIN = {"White": forms.WHITE, "Black": forms.BLACK, "Mixed": forms.MIXED, "Hispanic": forms.HISPANIC}
BY_RACE = {"White": forms.ANY_ORIGIN[0], "Other": forms.ANY_ORIGIN[5], "Mixed": forms.ANY_ORIGIN[6]}
# Each form's content, how many age bands it has, and some of its groups.
FORMS = {
    "B01001": (forms.acs_download("B01001", forms.b01001(), nation=True), 23, {}),
    "B02001": (forms.acs_download("B02001", forms.b02001()), 0, BY_RACE),
    "B03002": (forms.acs_download("B03002", forms.b03002()), 0, BY_ORIGIN),
    "S0101": (forms.acs_download("S0101_C01", forms.s0101()), 18, {}),
    "DP05": (forms.acs_download("DP05", forms.dp05()), 13, BY_ORIGIN),
    "FactFinder B01001": (forms.acs_factfinder(forms.b01001()), 23, {}),
    "FactFinder B03002": (forms.acs_factfinder(forms.b03002()), 0, BY_ORIGIN),
    "API B01001": (forms.acs_api("B01001", forms.b01001()), 23, {}),
    "API B03002": (forms.acs_api("B03002", forms.b03002()), 0, BY_ORIGIN),
    "API S0101": (forms.acs_api("S0101_C01", forms.s0101()), 18, {}),
    "API DP05": (forms.acs_api("DP05", forms.dp05()), 13, {}),
    "table view B01001": (forms.acs_table_view(forms.b01001()), 23, {}),
    "table view DP05": (forms.acs_table_view(forms.dp05()), 13, BY_ORIGIN),
    "long B01001": (forms.acs_long("B01001", forms.b01001()), 23, {}),
    "long B03002": (forms.acs_long("B03002", forms.b03002()), 0, BY_ORIGIN),
    "ABS G04": (forms.abs_g04(), 85, {}),
    "ABS G04B": (forms.abs_g04(first=55), 31, {}),
    "INSEE": (forms.insee_iris(), 10, {}),
    "INSEE with labels": (forms.insee_iris(labelled=True), 10, {}),
    "KOSIS": (forms.kosis(), 0, {}),
    "Korea's register": (forms.korean_register(), 11, {}),
    "a city's profile": (forms.city_profile(), 3, {}),
    "a long profile": (forms.long_profile(), 3, {}),
    "transposed B01001": (forms.acs_transposed(forms.b01001()), 23, {}),
    "transposed DP05": (forms.acs_transposed(forms.dp05()), 13, BY_ORIGIN),
    "transposed S0101": (forms.acs_transposed(forms.s0101()[:19], ("Total", "Male")), 18, {}),
    "Statistics Canada": (forms.statcan_profile(), 3, {}),
    "SDMX": (forms.sdmx(), 3, {}),
    "e-Stat": (forms.e_stat(), 3, {}),
    "Statistics Netherlands": (forms.netherlands(), 3, {}),
    "ONS estimates": (forms.ons_estimates(), 91, {}),
}


@pytest.fixture
def joined(draft):
    files = {"buildings": "lat,lon\n50.005,0.005\n", "zones": OUTLINES}
    return lambda population, **options: draft(files | {"population": population}, **options)


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_county_s_residents(facts, joined, form):
    content, bands, groups = FORMS[form]
    alone = facts("population", content)
    assert (alone["zones"], alone["residents"]) == (len(ZONES), pytest.approx(TOTALS.sum(), abs=1))
    study = joined(content).study
    assert study.residents == pytest.approx(TOTALS, abs=0.2)
    starts = [] if study.ages is None else list(study.ages)
    assert len(starts) == bands
    for first, last in forms.bands(*starts) if starts else ():
        assert study.ages[first].tolist() == forms.aged(first, last).tolist()
    assert (study.groups is None) == (not groups)
    for group, counts in groups.items():
        assert study.groups[group].tolist() == counts.tolist()
        assert study.groups.sum(axis="columns").tolist() == TOTALS.tolist()


@pytest.mark.parametrize(
    ("name", "zones", "residents", "bands"),
    [
        ("acs_b01001.csv", 4, 10_000, 6),
        ("abs_g01.csv", 4, 10_000, 11),
        ("abs_g04b_header.csv", 12, 60_000, 12),
        ("insee_communes.csv", 4, 10_000, 0),
        ("transposed_profile.csv", 3, 10_000, 0),
        ("kosis_subtotal.csv", 4, 10_000, 0),
        ("korea_households_as_groups.csv", 4, 10_000, 0),
    ],
)
def test_the_cases(facts, name, zones, residents, bands):
    found = facts("population", (CASES / name).read_bytes())
    assert (found["zones"], found["residents"], len(found.get("ages", ()))) == (zones, residents, bands)
    assert "groups" not in found


def test_the_cases_with_subtotals_among_their_columns(facts):
    found = facts("population", (CASES / "acs_b03002.csv").read_bytes())
    assert found["groups"] == {"Asian": 1000, "Black": 2000, "Hispanic": 2000, "White": 5000}
    ages = facts("population", (CASES / "abs_g04b_ages.csv").read_bytes())["ages"]
    assert sum(count for age, count in ages.items() if int(age) >= 55) == 25_456


@pytest.mark.parametrize("form", ["INSEE", "ABS G04B", "API B03002"])
def test_codes_are_read_in_lower_case_too(facts, form):
    found, as_published = (facts("population", text) for text in (FORMS[form][0].lower(), FORMS[form][0]))
    assert found == as_published


def test_a_profile_in_unknown_words_is_asked_about(facts):
    with pytest.raises(Ambiguity):
        facts("population", "Tieto,Kaupunki,Itä,Länsi\nVäkiluku,9100,2100,7000\nAsunnot,4200,900,3300\n")


def test_the_table_is_found_in_the_bureau_s_zip(facts):
    with zipfile.ZipFile(bundle := io.BytesIO(), "w") as archive:
        archive.writestr("ACSDT5Y2022.B02001-Column-Metadata.csv", "Column Name,Label\nGEO_ID,Geography\n")
        archive.writestr("ACSDT5Y2022.B02001-Data.csv", FORMS["B02001"][0])
        archive.writestr("ACSDT5Y2022.B02001-Table-Notes.txt", "Notes")
    found = facts("population", bundle.getvalue())
    assert (found["residents"], found["warnings"]) == (TOTALS.sum(), [])


@pytest.mark.parametrize("table", ["B25001", "B01001A", "B19001"])
def test_a_table_of_something_else_is_asked_about(facts, table):
    content = forms.acs_download(table, forms.b01001())
    with pytest.raises(Ambiguity) as asked:
        facts("population", content)
    assert next(iter(asked.value.choices)) == f"residents={table}_001E Estimate!!Total:"
    assert facts("population", content, columns={"residents": f"{table}_001E"})["residents"] == TOTALS.sum()


def test_columns_that_are_not_understood_are_never_added_up(facts):
    text = "alue,tunnus,asukkaat,autot\nA,017,5012,2100\nB,018,7340,3050\n"
    with pytest.raises(Ambiguity) as asked:
        facts("population", text)
    assert list(asked.value.choices) == ["residents=asukkaat", "residents=autot"]
    assert facts("population", text, columns={"residents": "asukkaat"})["residents"] == 12_352
    with pytest.raises(Ambiguity) as asked:
        facts("population", text := "zone,Chinese,Malay,cars\nA,70,30,9\n")
    assert list(asked.value.choices) == ["Chinese,Malay", "Chinese,Malay,cars"]
    assert facts("population", text, group_columns=("Chinese", "Malay"))["residents"] == 100


def test_ages_that_leave_people_out_are_no_total(facts):
    with pytest.raises(Ambiguity, match="from age 55"):
        facts("population", forms.abs_g04(last=55, total=False))
    adults = "zone,total,15-64,65+\nA,500,400,100\n"
    with pytest.raises(Ambiguity, match="from age 0"):
        facts("population", adults)
    assert facts("population", adults, columns={"residents": "total"})["residents"] == 500
    assert facts("population", "zone,male,female,65+\nA,500,400,100\n")["ages"] == {"0": 800, "65": 100}


def test_ages_that_miss_the_total_are_left_out(facts):
    found = facts("population", "zone,total,0-64,65+\nA,5000,2000,500\n")
    assert (found["residents"], "ages" in found) == (5000, False)
    assert "add up to 2,500" in found["warnings"][0]


def test_columns_that_halve_every_zone_are_no_groups(facts):
    found = facts("population", "alue,yht,miehet,naiset\nA,1001,490,511\nB,2204,1130,1074\nC,730,351,379\n")
    assert (found["residents"], "groups" in found) == (3935, False)


def test_residents_must_fit_the_land(joined, facts):
    crowd = "zone,pop\nAshgrove,{}\n"
    study = joined(crowd.format(900)).study
    assert "densest" in facts("population", crowd.format(90_000), base=study)["warnings"][0]
    with pytest.raises(Ambiguity, match=r"on 0\.8 km²"):
        joined(crowd.format(900_000))
    confirmed = facts("population", crowd.format(900_000), base=study, columns={"residents": "pop"})
    assert confirmed["residents"] == 900_000


def test_a_region_named_like_one_of_its_zones_is_not_added_to_it(joined):
    text = (
        "name,pop\nAshgrove,9310\nAshgrove,6120\nBirchmoor,3190\nEastshire,4471\nDunlow,1460\nFoxley,3011\n"
    )
    assert joined(text).study.residents.tolist() == [6120, 3190, 0, 1460, 0, 3011]


def test_a_namesake_elsewhere_is_not_added_to_a_zone(joined):
    far = [f"Far {letter},{size}" for size, letter in enumerate("ABCDEF", start=711)]
    ours = ["Ashgrove,5021", "Dunlow,1377", "Foxley,860", "Elmstead,99"]
    text = "\n".join(["name,pop", *far[:3], "Dunlow,90417", *far[3:], *ours])
    assert joined(text).study.residents.tolist() == [5021, 0, 0, 1377, 99, 860]


def test_regions_are_found_in_a_long_table(facts):
    sizes = {"Northshire": 9310, "A": 6120, "B": 3190, "Southshire": 4471, "C": 1460, "D": 3011}
    rows = (f"{zone},0-64,{size - size // 10}\n{zone},65+,{size // 10}\n" for zone, size in sizes.items())
    assert facts("population", "zone,age,pop\n" + "".join(rows))["residents"] == 13_781


def test_a_total_below_its_men_and_women_is_asked_about(facts):
    text = "zone,total,males,females\nA,410,500,530\n"
    with pytest.raises(Ambiguity) as asked:
        facts("population", text)
    assert list(asked.value.choices) == ["residents=", "residents=total"]
    assert facts("population", text, columns={"residents": ""})["residents"] == 1030


def test_unmarked_percentages_are_not_people(facts):
    found = facts("population", "zone,TotalPop,White,Black\nA,2000,70.5,20.5\nB,1000,40.1,55.2\n")
    assert found["groups"] == {"Black": 962, "Other": 227, "White": 1811}


def test_a_zone_that_happens_to_equal_two_others_stays(facts):
    assert facts("population", "zone,pop\nA,3000\nB,2000\nC,1000\nD,4000\n")["residents"] == 10_000
    counts = np.random.default_rng(0).lognormal(6, 1.3, (20_000, 1)).round()
    assert not subtotal_rows(counts).any()


@given(st.lists(st.integers(2, 9), min_size=2, max_size=8), st.booleans(), st.integers(0, 99))
def test_subtotals_are_found_above_or_below_their_rows(sizes, below, seed):
    random = np.random.default_rng(seed)
    regions = [random.integers(500, 90_000, (size, 2)) for size in sizes]
    rows = [(np.vstack(regions).sum(axis=0), True)]
    for zones in regions:
        rows += [(zones.sum(axis=0), True), *((zone, False) for zone in zones)]
    counts, expected = zip(*rows[:: -1 if below else 1], strict=True)
    assert subtotal_rows(np.array(counts, dtype=float)).tolist() == list(expected)


@given(st.lists(st.tuples(st.integers(0, 12), st.integers(0, 5)), min_size=1, max_size=7))
def test_no_other_choice_of_bands_covers_more_ages(spans):
    bands = [set(range(first, first + length + 1)) for first, length in spans]
    choices = ([band for bit, band in enumerate(bands) if mask >> bit & 1] for mask in range(2 ** len(bands)))
    most = max(size for choice in choices if (size := sum(map(len, choice))) == len(set().union(*choice)))
    kept = [band_ends(code) for code in age_partition(band_code(min(band), max(band)) for band in bands)]
    assert all(earlier[1] <= later[0] for earlier, later in pairwise(kept))
    assert len({age for first, last in kept for age in range(first, last + 1)}) >= most
