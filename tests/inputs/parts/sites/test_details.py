import pytest

from aed_core.errors import InputError


def read(draft, part, heading, cells, **options):
    text = f"lat;lon;{heading}\n" + "".join(f"{46 + n / 1000};14.5;{cell}\n" for n, cell in enumerate(cells))
    made = draft({part: text}, **options)
    return getattr(made.study, part), made.checks[part].warnings


def test_kinds_come_from_categories_and_are_never_invented(draft):
    meant = {
        "Blocks of flats": "block of flats",
        "Primary School": "public building",
        "Fire Station": "public building",
        "train_station": "transport",
        "Public house": "shop or workplace",
        "Warehouse": "shop or workplace",
        "detached": "house",
        "residential": "not known",
        "yes": "not known",
        "Depot": "not known",
    }
    assert read(draft, "sites", "type", meant)[0]["kind"].tolist() == list(meant.values())
    assert (
        read(draft, "sites", "type", meant, kinds={"depot": "workplace"})[0]["kind"].iloc[-1]
        == "shop or workplace"
    )
    with pytest.raises(InputError, match="no kind of site called 'castle'"):
        read(draft, "sites", "type", meant, kinds={"depot": "castle"})


def test_a_column_called_building_holds_names_or_kinds(draft):
    named, _ = read(draft, "buildings", "building", ["Old School House", "Station View"])
    assert (named["label"][0], set(named["kind"])) == ("Old School House", {"not known"})
    tagged, _ = read(draft, "buildings", "osm_id;building;shop", ["1;yes;", "2;house;", "3;yes;florist"])
    assert (tagged["kind"].tolist(), set(tagged["label"])) == (
        ["not known", "house", "shop or workplace"],
        {""},
    )


def test_floors(draft):
    buildings, warnings = read(draft, "buildings", "building:levels", ["12", "1", "3", "999", ""])
    assert buildings["floors"].fillna(0).tolist() == [12, 1, 3, 0, 0] and "unreadable in 1 row" in warnings[0]


@pytest.mark.parametrize(
    ("cells", "ground_floor", "levels"),
    [
        (["0", "1", "-2"], "", [0, 1, -2]),
        (["Ground floor", "1st floor", "Basement"], "", [0, 1, -1]),
        (["1F", "3F", "B2F"], "", [0, 2, -2]),
        (["G/F", "1/F", "2F"], "", [0, 1, 2]),
        (["RDC", "2ème étage"], "", [0, 2]),
        (["Level 1", "Level 3", "B1"], "", [99, 99, -1]),
        (["Level 1", "Level 3", "B1"], "1", [0, 2, -1]),
        (["1", "2"], "0", [1, 2]),
    ],
)
def test_a_floor_is_known_only_where_the_file_shows_how_it_counts(draft, cells, ground_floor, levels):
    sites, warnings = read(draft, "sites", "floor", cells, ground_floor=ground_floor)
    assert sites["level"].fillna(99).tolist() == levels
    assert bool(warnings) == (99 in levels)
