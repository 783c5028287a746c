"""Addresses as people write them, against invented towns in which every house has a place of its own."""

import geopandas as gpd
import pandas as pd
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from aed_core.addresses import lookup
from aed_core.addresses.book import AddressBook
from aed_core.addresses.lookup import AddressFinder
from aed_core.errors import InputError

# An address as the study holds it, and other ways of writing it.
SPELLINGS = {
    "12 Alder Street": [
        *(
            "12 ALDER ST.",
            "Alder Street 12",
            "Alder St, 12",
            "12, Alder Street",
            "No. 12 Alder St",
            "#12 Alder St",
        ),
        *(
            "12 Alder",
            "12-14 Alder St",
            "12 - 14 Alder St",
            "12–14 Alder St",
            "012 Alder St",
            "１２ Alder St",
        ),
        *(
            "12 Alder St Apt 4B",
            "12 Alder St #4",
            "Apt. 4, 12 Alder St",
            "Flat 2 12 Alder St",
            "3/12 Alder St",
        ),
        *("12 Alder St, 2nd floor", "12 Alder St Suite 200", "12 Alder St (rear)", "Unit B - 12 Alder St"),
        *(
            "12 Alder St, Springfield, IL 62701",
            "12 Alder St Springfield IL 62701-1234",
            "12 Alder St, Leeds LS1 4AP",
        ),
        *("Town Hall, 12 Alder St", "Rose Court, 12 Alder Street", "Rose Court 12 Alder Street"),
        *(
            "12 Aldr Street",
            "12 Adler Street",
            "12 Aldder St",
            "12 Alder Stret",
            "12 Alder Sreet",
            "12 Alder St at Oak Ave",
            "12 Alder St rear gate",
        ),
    ],
    "12a Alder Street": ["12A Alder St", "12 A Alder St", "12-A Alder St", "Alder St 12 a"],
    "100 North Main Street": ["100 N Main St", "100 N. Main", "100 Main St North", "100 N Mian St"],
    "100 South Main Street": ["100 S MAIN ST"],
    "5 3rd Avenue": ["5 Third Ave", "5 03RD AV", "5 3 Ave"],
    "7 St John's Road": ["7 Saint Johns Rd", "7 St. John’s Rd"],
    "9 A Street": ["9 A St"],
    "40 Broadway": ["40 Broadway Apt 3", "40 Broadway, New York 10001"],
    "20-24 Mill Lane": ["22 Mill Ln", "20-24 Mill Lane"],
    "Block 123 Ang Mo Kio Avenue 3, 560123": [
        *(
            "Blk 123 Ang Mo Kio Ave 3",
            "123 ANG MO KIO AVE 3 #05-67 Singapore 560123",
            "Ang Mo Kio Ave 3 Blk 123",
        ),
        *("Blk123 Ang Mo Kio Ave 3 S(560123)", "Ang Mo Kio Ave 3, 123"),
    ],
    "Block 8 Jalan Bukit Merah": ["8 JLN BT MERAH"],
    "Hauptstraße 12": [
        *(
            "Hauptstr. 12",
            "Hauptstrasse 12",
            "HAUPTSTR.12",
            "Haupt-Str. 12",
            "12 Hauptstraße",
            "Hauptstrase 12",
        ),
        *("Hauptstraße 12, 10115 Berlin", "Hauptstr. 12 10115 Berlin", "10115 Berlin, Hauptstr. 12"),
        *(
            "Hauptstr. 12, 2. OG",
            "Hauptstraße 12/3",
            "Rathaus, Hauptstraße Nr. 12",
            "Hauptstr. 12 Hinterhaus",
        ),
    ],
    "Müllerweg 3b": ["Muellerweg 3 b", "Mullerweg 3B"],
    "Karl-Marx-Allee 90": ["Karl Marx Allee 90"],
    "Straße des 17. Juni 135": ["Str. des 17. Juni 135", "Strasse des 17 Juni 135, Berlin"],
    "Am Markt 3": ["am markt 3, 24103 Kiel"],
    "Friedrich-Ebert-Platz 1": ["Friedrich-Ebert-Pl. 1", "Freidrich-Ebert-Platz 1"],
    "12 rue de la Paix": [
        "12, Rue de la Paix",
        "12 r. de la Paix 75002 Paris",
        "12 RUE PAIX",
        "Rue de la Paix 12",
    ],
    "12 bis rue de la Paix": ["12bis rue de la Paix", "12 B rue de la Paix"],
    "4 boulevard Saint-Michel": ["4 bd St Michel", "Bât. C, 4 Bd Saint Michel, 75005 Paris Cedex 05"],
    "6 rue de l'Église": ["6 RUE DE L EGLISE", "6 rue de l’eglise, 3ème étage"],
    "2 avenue du 8 Mai 1945": ["2 av du 8 mai 1945", "2 Av. du 8 Mai 1945 31000 Toulouse"],
    "Calle de Alcalá 45": [
        "C/ Alcalá, 45",
        "C/Alcala 45, 3º B",
        "Calle Alcalá nº 45, 28014 Madrid",
        "Alcalá 45",
    ],
    "Avenida de la Constitución 7": ["Avda. Constitución 7 piso 2", "Farmacia Avenida Constitucion 7"],
    "Calle 2 de Mayo 5": ["C. 2 de Mayo, 5"],
    "Plaza Mayor 1": ["Pza. Mayor, 1", "Pl. Mayor 1 bajo"],
    "Kerkstraat 21": [
        "Kerkstr. 21",
        "Kerkstraat 21-II",
        "Kerkstraat 21-3, 1017 GA Amsterdam",
        "Kerkstraat 21 bus 2",
    ],
    "Tweede Jan Steenstraat 5": ["2e Jan Steenstraat 5", "2e Jan Steenstr 5"],
    "Burgemeester de Withlaan 8": ["Burg. de Withln 8"],
    "Storgatan 14": ["Storg. 14", "Storgatan 14, 3 tr", "Storgatan 14 lgh 1102, 114 55 Stockholm"],
    "Nørrebrogade 30": ["Norrebrogade 30, 2. tv, 2200 København N"],
    "Åkerveien 2": ["Aakerveien 2", "Åkervn. 2"],
    "S:t Eriksgatan 9": ["Sankt Eriksgatan 9"],
    "Mannerheimintie 10": ["Mannerheimintie 10 A 5, 00100 Helsinki"],
    "Torget 1": ["torget 1"],
}
OTHERS = [
    "5 Baker Street",
    "5 Elm Street",
    "5 Eastfield Road",
    "Oststraße 5",
    "5 rue Victor",
    "5 avenue Henri IV",
]
HELD = [*SPELLINGS, *OTHERS]


def _book(rows=(), **tables):
    """Rows of address, x and y, and perhaps a postcode."""
    places = pd.DataFrame([(*row, "")[:4] for row in rows], columns=["address", "x", "y", "postcode"])
    return AddressBook({"buildings": places, **tables})


def _lines(*rows, columns=("name",)):
    table = pd.DataFrame([row[:-1] for row in rows], columns=list(columns))
    return gpd.GeoDataFrame(table, geometry=[shapely.LineString(row[-1]) for row in rows])


@pytest.fixture(scope="module")
def finder():
    return AddressFinder(_book((address, 10.0 * row, 0.0) for row, address in enumerate(HELD)))


@pytest.mark.parametrize("held", SPELLINGS)
def test_an_address_is_found_however_it_is_written(finder, held):
    found = {written: finder.find(written) for written in (held, *SPELLINGS[held])}
    wrong = {written: match for written, match in found.items() if match.x != 10 * HELD.index(held)}
    assert wrong == {}


def test_numbers_directions_and_other_streets_are_never_taken_for_slips(finder):
    different = [
        *(
            "13 Alder Street",
            "120 Alder Street",
            "12 Alder Avenue",
            "12 Alder Street North",
            "12 Old Alder Street",
        ),
        *(
            "12 Alder Hill Road",
            "100 Main Street",
            "100 E Main St",
            "100 NW Main St",
            "5 4th Avenue",
            "5 33rd Avenue",
        ),
        *(
            "9 B Street",
            "Blk 123 Ang Mo Kio Ave 4",
            "Blk 123 Ang Mo Kio Ave",
            "5 Barker Street",
            "5 Elk Street",
        ),
        *("5 Westfield Road", "Poststraße 5", "Alte Hauptstraße 12", "Hauptweg 12", "5 rue Victor Hugo"),
        *(
            "5 avenue Henri II",
            "2 avenue du 8 mai 1944",
            "Calle Mayor 1",
            "1e Jan Steenstraat 5",
            "7 Johns Road",
        ),
        *(
            "Alder Street",
            "Calle Alcalá s/n",
            "",
            "unknown",
            "12",
            "Norra Storgatan 14",
            "Haupt 12",
            "22 The Mill",
        ),
    ]
    assert [written for written in different if finder.find(written).precision] == []


@pytest.mark.parametrize(
    ("written", "street"),
    [
        ("Rue Inconnue, 98000 Monaco", "rue inconnue"),
        ("Rue Inconnue / Rue Verte, 98000 Monaco", "rue inconnue"),
        ("12345 Broadway, Linden Square", "broadway"),
    ],
)
def test_the_street_to_fix_is_not_the_town_after_it(written, street):
    assert AddressFinder(_book([("1 Rue Verte", 0, 0)])).find(written).street == street


def test_a_slip_that_fits_two_streets_is_left():
    finder = AddressFinder(_book([("1 Harrison Street", 0, 0), ("1 Harriton Street", 500, 0)]))
    assert finder.find("1 Harrimon Street").problem == lookup.UNKNOWN_STREET
    assert finder.find("1 Harriton Street").x == 500


@pytest.fixture(scope="module")
def two_towns():
    rows = [
        (f"{number} {street}, {town}", x + 10 * number, y, postcode)
        for town, x, postcode in (("Ashby", 0, "11111"), ("Brill", 9000, "22222"))
        for street, y in (("Church Street", 0), (f"{town} Road", 200))
        for number in (2, 4, 6, 8)
    ]
    return AddressFinder(_book(row for row in rows if row[0] != "6 Church Street, Brill"))


def test_a_name_that_occurs_twice_is_settled_by_postcode_or_town_or_left(two_towns):
    assert two_towns.find("4 Church St").problem == lookup.SEVERAL_PLACES
    assert two_towns.find("4 Church St", postcode="22222").x == 9040
    assert two_towns.find("4 Church St", town="ASHBY").x == 40
    for written in ("4 Church St, Brill", "4 Church St Brill", "4 Church St 22222", "4 Church St, Bril"):
        assert two_towns.find(written).x == 9040


def test_a_number_that_only_one_twin_is_known_to_have_is_still_in_doubt(two_towns):
    assert two_towns.find("6 Church St").problem == lookup.SEVERAL_PLACES
    assert two_towns.find("6 Church St, Brill")[:3] == (9060, 0, "interpolated")


def test_the_only_street_of_a_name_is_not_the_one_in_another_town(two_towns):
    for written in ("4 Ashby Road, Brill", "4 Ashby Road, Cole", "4 Ashby Road 22222", "4 Ashby Road 33333"):
        assert two_towns.find(written).problem == lookup.OTHER_TOWN
    assert two_towns.find("4 Ashby Road, rear entrance").x == 40


def test_zones_serve_as_towns():
    zones = gpd.GeoDataFrame(
        {"name": ["Ashby", "Brill"]}, geometry=[shapely.box(x, -9, x + 99, 9) for x in (0, 9000)]
    )
    finder = AddressFinder(_book([("4 Church St", 40, 0), ("4 Church St", 9040, 0)], zones=zones))
    assert finder.find("4 Church St, Brill").x == 9040


def test_a_town_that_follows_many_streets_without_a_comma_is_learnt():
    streets = ["rue Hoche", "rue Kléber", "avenue Foch"]
    finder = AddressFinder(_book((f"1 {street}", 300 * row, 0) for row, street in enumerate(streets)))
    written = [f"1 {street} Lyon" for street in streets] + ["1 rue Hoche Prolongée"]
    found = finder.find_all(pd.DataFrame({"address": written, "postcode": "", "town": ""}))
    assert found["x"].fillna(-1).tolist() == [0, 300, 600, -1]


@pytest.fixture(scope="module")
def grid():
    """Oak Street runs east, 100 m to a block. Its 900 block is missing, and its even side is drawn backwards."""
    oak = [(f"{first}", first, [(first - 700, 0), (first - 600, 0)]) for first in (700, 800, 1000)]
    ranges = [("Oak St", first + 1, first + 99, "", line) for _, first, line in oak]
    ranges += [("Oak St", first + 98, first, "", line[::-1]) for _, first, line in oak]
    streets = _lines(
        ("5th Ave", [(100, -500), (100, 0), (100, 500)]),
        ("Far Ave", [(5000, -500), (5000, 500)]),
        ("Bow Lane", [(20, 0), (200, 90), (390, 0)]),
        ("Tiny Court", [(0, 300), (60, 300)]),
    )
    house_numbers = _lines(*ranges, columns=("name", "first", "last", "postcode"))
    return AddressFinder(_book(streets=streets, house_numbers=house_numbers))


@pytest.mark.parametrize(
    ("written", "x", "precision"),
    [
        ("725 Oak St", 25, "interpolated"),
        ("874 Oak St", 175, "interpolated"),
        ("951 Oak St", 251, "interpolated"),
        *(
            (block, 150, "block")
            for block in ("800 Block of Oak St", "800 BLK OAK ST", "8XX Oak St", "800-899 Oak St")
        ),
        ("900 block Oak St", 250, "block"),
        *(
            (both, 100, "junction")
            for both in ("Oak St / 5th Ave", "OAK ST/5TH AV", "Fifth & Oak", "Oak at 5th Ave")
        ),
        ("Corner of Oak Street and 5th Avenue, Ashby", 100, "junction"),
        ("3 Tiny Ct", 30, "street"),
    ],
)
def test_ranges_blocks_and_junctions(grid, written, x, precision):
    match = grid.find(written)
    assert (match.x, match.precision) == (pytest.approx(x, abs=2), precision)


@pytest.mark.parametrize(
    ("written", "problem"),
    [
        ("2500 Oak St", lookup.UNKNOWN_NUMBER),
        ("10 5th Ave", lookup.UNKNOWN_NUMBER),
        ("5th Ave", lookup.NO_NUMBER),
        ("Oak St / Far Ave", lookup.NO_JUNCTION),
        ("Oak St / Bow Lane", lookup.SEVERAL_PLACES),
        ("Tiny Court / Nowhere Rd", lookup.UNKNOWN_STREET),
    ],
)
def test_what_is_not_one_place_is_left(grid, written, problem):
    assert grid.find(written).problem == problem


def test_a_fix_holds_for_every_spelling_of_the_street_and_can_forbid_a_correction(finder):
    fixed = AddressFinder(finder.book, {"Old Mill Rd": "Mill Lane", "Aldr St": ""})
    assert fixed.find("22 OLD MILL ROAD").x == 10 * HELD.index("20-24 Mill Lane")
    assert not fixed.find("12 Aldr Street").precision
    with pytest.raises(InputError, match="no street called 'Nowhere Lane'"):
        AddressFinder(finder.book, {"Old Mill Rd": "Nowhere Lane"})


_PIECES = "12 12a 0 8xx 3-1 99999 alder oak st rue de blk of apt floor n & / # , - bis xx 5th ½ ² ٣ 番 ' no"


@settings(derandomize=True, max_examples=400, deadline=None)
@given(st.text(max_size=30) | st.lists(st.sampled_from(_PIECES.split()), max_size=7).map(" ".join))
def test_any_text_is_either_placed_or_given_a_reason(grid, text):
    match = grid.find(text)
    assert bool(match.precision) != bool(match.problem)
