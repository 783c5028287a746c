import json

import pytest
import shapely

from aed_core.errors import InputError
from aed_core.inputs.options import Ambiguity
from aed_core.inputs.values.categories import OLDEST, parse_label

GROUPS = {"Chinese": [1500, 300], "Malay": [500, 700]}
AGES = {0: [1600, 900], 65: [400, 100]}
LAYOUTS = {
    "wide": 'zone,Total,CHINESE,Malays,0-64,65+\nExample West,"2,000","1,500",500,"1,600",400\n'
    'EXAMPLE EAST,"1,000",300,700,900,100\nTotal,"3,000","1,800","1,200","2,500",500\n',
    "no total, by code": "code,chinese,malay,under 65,65 and over\nE1,300,700,900,100\nW1,1500,500,1600,400\n",
    "fractions": "zone,pop,share_chinese,share_malay,share_65_plus\nW1,2000,.75,.25,.2\nE1,1000,0.3,0.7,0.1\n",
    "percentages": "zone;pop;Chinese;Malay;% 65+\nW1;2000;75;25;20,0\nE1;1000;30;70;10,0\n",
    "counts beside shares": "zone,total,Chinese,Chinese %,Malay,Malay %,age_65_plus,households\n"
    "W1,2000,1500,75,500,25,400,600\nE1,1000,300,30,700,70,100,400\n",
    "long, crossed": "region,zone,race,age,n\nR,W1,Chinese,0-64,1200\nR,W1,Chinese,65+,300\nR,W1,Malay,0-64,400\n"
    "R,W1,Malay,65+,100\nR,E1,Chinese,0-64,300\nR,E1,Chinese,65+,-\nR,E1,Malay,0-64,600\nR,E1,Malay,65+,100\n",
    "long, one column of categories": "zone,item,value\nW1,Total,2000\nW1,Chinese,1500\nW1,Malay,500\nW1,0-64,1600\n"
    "W1,65+,400\nE1,Total,1000\nE1,Chinese,300\nE1,Malay,700\nE1,0-64,900\nE1,65+,100\n",
    "long and wide, zones named once": "zone,ethnic group,0-64,65+\nW1,Chinese,1200,300\n,Malay,400,100\n"
    ",Total,1600,400\nE1,Chinese,300,0\n,Malay,600,100\n,Total,900,100\n",
    "two header rows": "Zone,Chinese,,Malay,\n,0-64,65+,0-64,65+\nW1,1200,300,400,100\nE1,300,-,600,100\n",
    "sexes beside totals": "zone,total,males,females,chinese,malay,0-64,65+\nW1,2000,900,1100,1500,500,1600,400\n"
    "E1,1000,500,500,300,700,900,100\n",
    "two years": "zone,year,chinese,malay,0-64,65+\nW1,2010,1,1,1,1\nW1,2020,1500,500,1600,400\n"
    "E1,2020,300,700,900,100\n",
}


@pytest.fixture
def joined(draft, templates):
    bare = json.loads(templates["zones"])
    for feature in bare["features"]:
        del feature["properties"]["residents"]

    def join(population, zones=bare, **options):
        return draft(
            {"buildings": templates["buildings"], "zones": zones, "population": population}, **options
        )

    return join


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_residents(joined, layout):
    study = joined(LAYOUTS[layout]).study
    assert study.residents.tolist() == [2000, 1000]
    assert study.groups.round(6).to_dict("list") == GROUPS
    assert study.ages.round(6).to_dict("list") == AGES


@pytest.mark.parametrize(
    ("heading", "band"),
    [
        *[
            (text, (0, 4))
            for text in ("BET0TO4", "Total_0_4", "0 - 4 Years", "under 5", "<5", "0～4歳", "4 and under")
        ],
        *[
            (text, (85, OLDEST))
            for text in ("OVER85", "85andOver", "85 Years & Over", "pop_85_plus", "85歳以上", "≥85")
        ],
        ("age 7", (7, 7)),
        ("15 years - 19 years", (15, 19)),
        ("Estimate; Male: - 18 and 19 years", (18, 19)),
        ("P20_F2024", (20, 24)),
        ("F_2020", None),
        ("ALAND10", None),
        ("pop_2020", None),
    ],
)
def test_age_bands_in_headings(heading, band):
    assert parse_label(heading).band == band


def test_overlapping_age_bands_count_nobody_twice(facts):
    assert facts("population", "zone,0-64,65-79,65+,80+\nA,70,20,30,10\n")["ages"] == {
        "0": 70,
        "65": 20,
        "80": 10,
    }


def test_groups_of_any_name_are_found_when_they_add_up(facts):
    found = facts("population", "zone,total,Luo,Kikuyu\nA,500,200,300\nB,90,50,40\n")
    assert found["groups"] == {"Kikuyu": 340, "Luo": 250}
    short = "zone,total,Luo,cars\nA,500,200,10\n"
    assert "groups" not in facts("population", short)
    assert facts("population", short, group_columns=("luo",))["groups"] == {"Luo": 200, "Other": 300}


def long_table(heading, *values):
    rows = (
        f"{zone},{value},{size + more}\n"
        for zone, more in (("A", 0), ("B", 1))
        for size, value in enumerate(values, 1)
    )
    return f"zone,{heading},pop\n" + "".join(rows)


@pytest.mark.parametrize(
    "values",
    [("Luo", "Kikuyu"), ("1", "2"), ("white", "black", "income", "poverty"), ("Homes", "Other households")],
)
def test_unknown_categories_are_added_up_only_when_the_user_says_so(facts, values):
    text = long_table("kind", *values)
    with pytest.raises(Ambiguity) as asked:
        facts("population", text)
    assert list(asked.value.choices) == [f"kind={value}" for value in (*values, "*")]
    assert facts("population", text, where={"kind": values[:1]})["residents"] == 3
    assert facts("population", text, where={"kind": ("*",)})["residents"] == {2: 8, 4: 24}[len(values)]


def test_unknown_categories_can_be_called_groups(facts):
    found = facts("population", long_table("kind", "Luo", "Kikuyu"), columns={"group": "kind"})
    assert found["groups"] == {"Kikuyu": 5, "Luo": 3}


def test_plain_parts_are_added_up(facts):
    found = facts("population", long_table("TOD", "Flats", "Landed", "Others"))
    assert (found["residents"], "groups" in found) == (15, False)
    assert "added up over 'tod'" in found["warnings"][0]
    streets = "zone,lane,pop\nA,Elm,10\nA,Oak,21\nB,Ash,32\nB,Fir,44\n"
    assert facts("population", streets, columns={"zone": "zone"})["residents"] == 107


def test_a_total_is_not_added_to_its_parts_beside_another_category(facts):
    rows = (
        f"{zone},{tenure},{home},{size}\n"
        for zone in "AB"
        for tenure, size in (("Total", 30), ("Owned", 20), ("Rented", 10))
        for home in ("Flats", "Others")
    )
    assert facts("population", "zone,tenure,home,pop\n" + "".join(rows))["residents"] == 120


def test_detailed_groups_count_under_their_broad_ones(facts):
    text = long_table("ethnic group", "White: Irish", "White: Roma", "Asian: Indian") + "A,Does not apply,0\n"
    found = facts("population", text)
    assert (found["groups"], found["warnings"]) == ({"Asian": 7, "White": 8}, [])


def test_a_row_for_each_day_is_no_age_band(facts):
    found = facts("population", long_table("date", "2022-06-30", "2023-06-30"))
    assert (found["residents"], found["year"]) == (5, 2023)


def test_a_ward_s_number_is_not_its_residents(facts):
    assert "residents" not in facts("zones", outlines(({"Number": 7}, shapely.box(103.8, 1.3, 103.9, 1.4))))


def test_hispanic_origin_is_not_added_to_races_that_it_overlaps(facts):
    heading = "zone,total,white,black,hispanic\n"
    assert facts("population", heading + "A,1000,700,250,200\n")["groups"] == {
        "Black": 250,
        "Other": 50,
        "White": 700,
    }
    assert facts("population", heading + "A,1000,550,250,200\n")["groups"]["Hispanic"] == 200


def test_shares_alone_take_the_zones_totals(joined, templates):
    shares = "zone,chinese %,malay %\nW1,50,50\nE1,100,0\n"
    assert joined(shares, templates["zones"]).study.groups["Chinese"].tolist() == [350, 450]
    with pytest.raises(InputError, match="shares only"):
        joined(shares)


def test_a_column_for_each_year(facts):
    text = "district,2010,2020\nA,5,7\nB,1,2\n"
    assert (facts("population", text)["residents"], facts("population", text, year=2010)["residents"]) == (
        9,
        6,
    )


def test_unmatched_zones_are_named_both_ways(joined):
    check = joined("zone,pop\nExample West,10\nAtlantis,5\n").checks["population"]
    assert check.facts["unmatched_zones"] == ["Atlantis"]
    assert "Example East" in check.warnings[-1]
    with pytest.raises(InputError, match="None of its zones"):
        joined("zone,pop\nAtlantis,5\n")


def outlines(*features):
    return {
        "features": [
            {"properties": properties, "geometry": shapely.geometry.mapping(shape)}
            for properties, shape in features
        ]
    }


def test_codes_join_without_their_leading_zeros(joined):
    zones = outlines(({"geoid": "0101"}, shapely.box(103.8, 1.3, 103.82, 1.31)))
    assert joined("geoid,state,pop\n101,Alabama,12\n", zones).study.residents.tolist() == [12]


def test_outlines_are_repaired_joined_or_skipped(draft, templates):
    bow_tie = shapely.Polygon([(103.8, 1.3), (103.81, 1.31), (103.81, 1.3), (103.8, 1.31)])
    zones = outlines(
        ({"name": "Tie", "pop": 5}, bow_tie),
        ({"name": "Isles", "pop": 7}, shapely.box(103.81, 1.3, 103.812, 1.31)),
        ({"name": "Isles", "pop": 7}, shapely.box(103.814, 1.3, 103.82, 1.31)),
        ({"name": "Pin", "pop": 9}, shapely.Point(103.8, 1.3)),
    )
    made = draft({"buildings": templates["buildings"], "zones": zones})
    assert made.study.zones.is_valid.all()
    assert made.study.residents.tolist() == [5, 7]
    assert made.study.zones.area.tolist() == pytest.approx([0.615e6, 0.984e6], rel=0.01)
    assert made.checks["zones"].facts["repaired"] == 1
