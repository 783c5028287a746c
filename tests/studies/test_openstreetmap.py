import pyogrio
import pytest
import shapely

from aed_core.errors import InputError
from aed_core.studies import openstreetmap
from aed_core.studies.openstreetmap import area_km2, bounds_around, fetch_area, find_town, must_be_cut
from tests.studies.loopback_openstreetmap import AREA, osm_services  # noqa: F401

BOUNDS = (4.0, 50.0, 4.02, 50.01)
TIMED_OUT = b'<remark> runtime error: Query timed out in "print" at line 1 after 181 seconds. </remark></osm>'


@pytest.fixture(autouse=True)
def services(osm_services):  # noqa: F811
    return osm_services


def test_a_town_is_found_by_its_name_alone(services):
    (town,) = find_town("  Ald & ham\n")
    assert (town.label, town.outline.bounds) == ("Aldham, Northshire", BOUNDS)
    assert bounds_around(town) == pytest.approx((3.9958, 49.9973, 4.0242, 50.0127), abs=1e-4)
    assert services.requests == [
        {
            "q": "Ald & ham",
            "format": "jsonv2",
            "featureType": "settlement",
            "limit": "8",
            "polygon_geojson": "1",
        }
    ]


def test_searches_are_a_second_apart_and_never_repeated(services):
    for name in ("Aldham", "Bexham", "Aldham"):
        find_town(name)
    assert (len(services.requests), services.waits) == (2, [0, 1])


@pytest.mark.parametrize(
    ("reply", "message"),
    [
        ((200, b"[]"), "knows no town called 'Aldham'"),
        ((200, b"<html>Sign in</html>"), "could not be understood"),
        ((200, b"{}"), "could not be understood"),
        ((200, b'[{"display_name": "Aldham"}]'), "could not be understood"),
        ((403, b""), "HTTP 403.*extract"),
        ((429, b""), "too many requests"),
    ],
)
def test_a_failed_search_is_explained(services, reply, message):
    services.faults.append(reply)
    with pytest.raises(InputError, match=message):
        find_town("Aldham")


def test_an_area_is_fetched_by_its_bounds_alone_and_gdal_reads_it(services, tmp_path):
    shares = []
    (tmp_path / "area.osm").write_bytes(fetch_area(BOUNDS, lambda share, step: shares.append(share)))
    assert pyogrio.read_dataframe(tmp_path / "area.osm", layer="lines")["highway"].tolist() == ["residential"]
    ((field, query),) = services.requests[0].items()
    assert field == "data" and "way[highway](50.000000,4.000000,50.010000,4.020000);" in query
    assert query.endswith("(._;>;);out body;")
    assert shares == sorted(shares) and shares[-1] == 1


@pytest.mark.parametrize(
    ("reply", "message"),
    [
        ((200, AREA.replace(b"</osm>", TIMED_OUT)), r"stopped before the end \(runtime error.*smaller area"),
        ((200, AREA.replace(b"</osm>", b"")), "cut off"),
        ((200, AREA, {"Content-Length": 9999}), "cut off"),
        ((200, b"<html>Sign in</html>"), "not a map"),
        ((200, b""), "not a map"),
        ((200, b'<osm version="0.6"></osm>'), "no buildings, streets or AEDs"),
        ((500, b""), "HTTP 500.*try again"),
    ],
)
def test_a_partial_answer_is_a_failure_whatever_its_status(services, reply, message):
    services.faults.append(reply)
    with pytest.raises(InputError, match=message):
        fetch_area(BOUNDS)
    assert len(services.requests) == 1


@pytest.mark.parametrize("status", [429, 504])
def test_a_busy_service_is_asked_once_more_after_half_a_minute(services, status):
    services.faults += [(status, b"")] * 3
    with pytest.raises(InputError, match="too many requests"):
        fetch_area(BOUNDS)
    assert fetch_area(BOUNDS) == AREA
    assert services.waits == [0, 30, 30, 30]


def test_a_long_pause_that_the_service_asks_for_is_kept_without_waiting(services):
    services.faults.append((429, b"", {"Retry-After": 3600}))
    for _ in range(2):
        with pytest.raises(InputError, match="too many requests"):
            fetch_area(BOUNDS)
    assert (len(services.requests), services.waits) == (1, [0])


def test_an_oversized_answer_is_refused(monkeypatch):
    monkeypatch.setattr(openstreetmap, "MAX_AREA_BYTES", 100)
    with pytest.raises(InputError, match=r"more than the limit.*smaller area"):
        fetch_area(BOUNDS)


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda: fetch_area((0, -0.5, 1, 0.5)), "12,366 km², and at most 400"),
        (lambda: fetch_area((-180, 0, 180, 0.1)), "at most 400"),
        (lambda: fetch_area((4, 51, 5, 50)), "not an area"),
        (lambda: fetch_area((float("nan"), 50, 4, 50.01)), "not an area"),
        (lambda: find_town(" "), "Give the town's name"),
        (lambda: find_town("a" * 201), "at most 200"),
    ],
)
def test_what_is_past_a_limit_is_refused_before_anything_is_sent(services, ask, message):
    with pytest.raises(InputError, match=message):
        ask()
    assert services.requests == []


def test_an_area_across_180_degrees_is_as_small_as_it_looks():
    assert area_km2((179.95, 59.95, -179.95, 60.05)) == pytest.approx(11.12 * 5.56)


def place(name, shape, kind, centre):
    west, south, east, north = shape.bounds
    return {
        "display_name": name,
        "addresstype": kind,
        "boundingbox": [south, north, west, east],
        "lon": centre[0],
        "lat": centre[1],
        "geojson": shape.__geo_interface__,
    }


def test_a_city_with_a_far_island_is_fetched_as_a_square_within_its_boundary(services):
    mainland, island = shapely.box(0, 0, 0.1, 0.1), shapely.box(-0.6, 0, -0.5, 0.1)
    services.towns = [place("Port, Coast", mainland | island, "city", (0.06, 0.05))]
    (city,) = find_town("Port")
    assert must_be_cut(city)
    square = city.cut_to(openstreetmap.LARGEST_SQUARE_KM)
    assert square.outline.equals(mainland) and "124 km² of 247 km²" in square.note
    assert fetch_area(bounds_around(square)) == AREA


@pytest.mark.parametrize("latitude", [0, 70, -54])
def test_a_town_mapped_as_a_node_gets_a_square_and_the_largest_can_be_fetched(services, latitude):
    node = place("Dot, Inland", shapely.Point(4, latitude), "town", (4, latitude))
    services.towns = [node | {"boundingbox": [latitude - 0.16, latitude + 0.16, 3.84, 4.16]}]
    (town,) = find_town("Dot")
    assert must_be_cut(town) and area_km2(town.outline.bounds) == pytest.approx(36)
    assert area_km2(bounds_around(town.cut_to(openstreetmap.LARGEST_SQUARE_KM))) <= 400


def test_towns_of_one_name_are_told_apart(services):
    services.towns = [
        place("Aldham, Northshire", shapely.box(0, 0, side, side), kind, (0.01, 0.01))
        for side, kind in ((0.02, "town"), (0.1, "county"))
    ]
    towns = find_town("Aldham")
    assert [town.summary for town in towns] == ["town, 4.9 km²", "county, 124 km²"]
    assert not any(map(must_be_cut, towns))
