"""An invented village as OpenStreetMap XML, laid out in metres from a corner on the equator."""

from xml.sax.saxutils import quoteattr

_DEGREE_M = 111_195


def degrees(x, y):
    return [round(9 + x / _DEGREE_M, 7), round(0.01 + y / _DEGREE_M, 7)]


def osm_xml(points=(), ways=(), ways_first=False, relations=()):
    """`points` are (x, y, tags), `ways` are (corners, tags), and `relations` are (positions in `ways`, tags).

    A point at a way's corner tags that corner.
    """
    corners = dict.fromkeys(corner for way, _ in ways for corner in way)
    ids = {corner: number for number, corner in enumerate(corners, start=1)}

    def tagged(tags):
        return "".join(f'<tag k="{key}" v={quoteattr(str(value))}/>' for key, value in tags.items())

    on_corners = {(x, y): tags for x, y, tags in points if (x, y) in corners}
    every = [(*corner, on_corners.get(corner, {})) for corner in corners]
    every += [point for point in points if point[:2] not in corners]
    nodes = [
        '<node id="{}" lon="{}" lat="{}">{}</node>'.format(number, *degrees(x, y), tagged(tags))
        for number, (x, y, tags) in enumerate(every, start=1)
    ]
    lines = [
        f'<way id="{number}">'
        + "".join(f'<nd ref="{ids[corner]}"/>' for corner in way)
        + f"{tagged(tags)}</way>"
        for number, (way, tags) in enumerate(ways, start=1)
    ]
    lines += [
        f'<relation id="{number}">'
        + "".join(
            f'<member type="way" ref="{way + 1}" role="{role}"/>'
            for way, role in zip(members, ("outer", "inner"), strict=False)
        )
        + f"{tagged(tags)}</relation>"
        for number, (members, tags) in enumerate(relations, start=9001)
    ]
    body = "\n".join([*lines, *nodes[::-1]] if ways_first else [*nodes, *lines])
    return f'<?xml version="1.0" encoding="UTF-8"?>\n<osm version="0.6">\n{body}\n</osm>\n'.encode()


def plot(x, y, width, depth, **tags):
    return [(x, y), (x + width, y), (x + width, y + depth), (x, y + depth), (x, y)], tags


def boundary(x, y, width, depth, name, level=8):
    return plot(x, y, width, depth, boundary="administrative", admin_level=level, name=name)


POINTS = [
    (105, 15, {"emergency": "defibrillator", "opening_hours": "24/7", "level": "1", "name": "Stairs"}),
    (705, 15, {"emergency": "defibrillator", "access": "private"}),
    (305, 15, {"shop": "bakery", "name": "Crumb"}),
    (200, 50, {"place": "village", "name": "Quillby"}),
]
# Dwellings: 1; 600 m² × 5 floors / 110 = 27; 12 as mapped; 400 m² × 2 / 110 = 7; then none in four.
BUILDINGS = [
    plot(0, 10, 10, 10, building="house", **{"addr:housenumber": "1", "addr:street": "High Street"}),
    plot(100, 10, 30, 20, building="apartments", **{"building:levels": "5"}),
    plot(200, 10, 30, 20, building="yes", height="9 m", **{"building:flats": "12"}),
    plot(300, 10, 20, 20, building="yes"),
    plot(400, 10, 4, 4, building="yes"),
    plot(600, 10, 30, 30, building="yes", amenity="school"),
    plot(700, 10, 30, 30, building="yes"),
    plot(800, 10, 30, 30, building="retail"),
]
WAYS = [
    *BUILDINGS,
    plot(690, 5, 60, 60, landuse="industrial"),
    ([(0, 0), (400, 0), (900, 0)], {"highway": "residential", "name": "High Street"}),
    ([(400, 0), (400, 100)], {"highway": "service", "access": "private", "foot": "yes"}),
    ([(900, 0), (900, 100)], {"highway": "service", "access": "private"}),
    ([(0, 0), (0, -900)], {"highway": "motorway"}),
    ([(900, 0), (900, -900)], {"waterway": "stream"}),
]
VILLAGE = osm_xml(POINTS, WAYS)
