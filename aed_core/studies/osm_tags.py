"""What a study takes from OpenStreetMap.

Both the query for a fetch and the reader of an extract are made from these lists, so that the two give the same
study. An object is wanted if it has one of the tags: "key" for any value, or "key=value".
"""

_AED = "emergency=defibrillator"
# Keys that tell what a building is used for.
_USES = (
    *("amenity", "healthcare", "office", "shop", "craft", "tourism", "leisure"),
    *("railway", "public_transport", "aeroway"),
)
_WAYS = ("highway", "man_made=pier", "railway=platform")

# Keys that can mark a hospital, a nursing home or a clinic.
FACILITY_KEYS = ["amenity", "healthcare", "social_facility", "building"]

WANTED_POINTS = (_AED, "building", "barrier", "place", "addr:housenumber", *_USES)
WANTED_LINES = (_AED, *_WAYS)
# A closed way with one of these is an outline. One with only `highway` is a loop, unless it says `area=yes`.
AREA_TAGS = (
    *(_AED, "building", "building:part", "addr:housenumber"),
    *("landuse", "amenity", "healthcare", "power=substation", "power=plant"),
)
WANTED_OUTLINES = (*AREA_TAGS, *_WAYS)

# The keys whose values are read from the wanted objects.
KEYS = (
    *("name", "place", "landuse", "opening_hours", *_USES, "social_facility"),
    *("addr:housenumber", "addr:street", "addr:place", "addr:postcode", "addr:city"),
    *("building", "building:part", "building:levels", "building:flats", "height"),
    *("man_made", "power", "historic", "ruins", "abandoned"),
    *("emergency", "defibrillator:location", "operator", "access", "level", "disused"),
    *("highway", "foot", "motorroad", "impassable", "tunnel", "bridge", "location", "barrier", "locked"),
)
