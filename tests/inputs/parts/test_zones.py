from pathlib import Path

import pytest
import shapely

CASES = Path(__file__).parents[2] / "cases"
SITES = (CASES / "sites.csv").read_bytes()


def strips(*records, widths=None):
    """Zones side by side; `widths` gives each its own western edge and width."""
    boxes = [
        (-0.2 + start / 100, 50.8, -0.2 + (start + width) / 100, 50.81)
        for start, width in widths or [(n, 1) for n in range(len(records))]
    ]
    shapes = (shapely.geometry.mapping(shapely.box(*box)) for box in boxes)
    return {
        "features": [
            {"properties": record, "geometry": shape} for record, shape in zip(records, shapes, strict=True)
        ]
    }


def test_a_measurement_is_not_a_name(draft):
    zones = draft({"zones": (CASES / "zones_area_as_name.geojson").read_bytes()}).zones
    assert zones["name"].tolist() == ["Ashgrove", "Birchmoor", "Cedar Flats"]
    assert draft({"zones": strips({"AREA": 7.5}, {"AREA": 8.25})}).zones["name"].tolist() == [
        "Zone 1",
        "Zone 2",
    ]


def test_names_that_are_numbers_stay(draft):
    zones = draft(
        {"zones": strips({"NAME": "404.03", "ALAND": 7812}, {"NAME": "404.04", "ALAND": 9904})}
    ).zones
    assert zones[["name", "code"]].to_numpy().tolist() == [["404.03", ""], ["404.04", ""]]


@pytest.mark.parametrize(
    ("records", "names"),
    [
        ([{"name": "N1", "councillor": "Ada Fern"}, {"name": "N2", "councillor": "Bo Moss"}], ["N1", "N2"]),
        ([{"ward": 1, "ward_name": "Ashgrove"}, {"ward": 2, "ward_name": "Foxley"}], ["Ashgrove", "Foxley"]),
        ([{"region": "North", "nimi": "Koivula"}, {"region": "North", "nimi": "Aho"}], ["Koivula", "Aho"]),
    ],
)
def test_a_heading_stands_unless_its_cells_belie_it(draft, records, names):
    assert draft({"zones": strips(*records)}).zones["name"].tolist() == names


def test_names_and_codes_are_found_by_their_contents(draft):
    files = {
        "zones": "zones_ons_codes.geojson",
        "population": "zones_ons_population.csv",
        "buildings": "sites.csv",
    }
    study = draft({part: (CASES / name).read_bytes() for part, name in files.items()}).study
    assert study.zones[["name", "code"]].iloc[0].tolist() == ["Fernby 000A", "E01990000"]
    assert study.residents.tolist() == [1500] * 3


@pytest.mark.parametrize(
    "population",
    [
        "nimi,pop\nKoivula,20\nSaarnila,10\n",
        "id,tunnus,pop\n1,K-2,20\n2,S-1,10\n",
        "zone,pop\nBirchmoor (Fernby),20\nAshgrove (Fernby),10\n",
        "dep,com,pop\n09,002,20\n09,001,10\n",
    ],
)
def test_the_join_is_on_the_columns_whose_values_match(draft, population):
    zones = strips(
        {"id": 1, "name": "Ashgrove", "code": "09001", "finnish": "Saarnila", "old": "S-1"},
        {"id": 2, "name": "Birchmoor", "code": "09002", "finnish": "Koivula", "old": "K-2"},
    )
    study = draft({"buildings": SITES, "zones": zones, "population": population}).study
    assert study.residents.tolist() == [10, 20]


def test_outlines_repeated_for_each_year_count_once(draft):
    assert draft({"zones": (CASES / "zones_each_year.geojson").read_bytes()}).zones["name"].tolist() == [
        "Aubrelle",
        "Bornac",
    ]
    records = [
        {"name": name, "vuosi": year, "pop": pop}
        for name, year, pop in (("A", 2011, 5), ("A", 2021, 7), ("B", 2021, 1))
    ]
    redrawn = {"buildings": SITES, "zones": strips(*records, widths=[(0, 2), (0, 1.5), (1.5, 0.5)])}
    assert draft(redrawn).study.residents.tolist() == [7, 1]
    assert draft(redrawn, year=2011).study.residents.tolist() == [5]


def test_zones_founded_in_different_years_all_stay(draft):
    assert len(draft({"zones": strips({"name": "A", "year": 1998}, {"name": "B", "year": 2010})}).zones) == 2


def test_copies_and_regions_are_named(facts):
    records = [{"name": name} for name in ("Fernby", "A", "B", "B again")]
    found = facts("zones", strips(*records, widths=[(0, 3), (0, 1), (1, 2), (1, 2)]))
    assert found["skipped_reasons"] == {"the same outline as an earlier row": 1}
    assert "others inside them: 'Fernby', so residents" in found["warnings"][-1]
