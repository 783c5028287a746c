"""The parts that a study is made from. Each is one file of the user's, and is declared here once.

Its flag of `aed import`, its keyword of `import_study`, its upload box, its template and its choice of columns
all follow from the declaration. This module imports no library, so that `aed --help` stays quick.
"""

from dataclasses import dataclass
from typing import Literal

Part = Literal["buildings", "zones", "population", "arrests", "existing", "sites", "streets", "daytime"]


@dataclass(frozen=True)
class PartInfo:
    title: str
    noun: str  # for one of its rows
    purpose: str
    contents: str  # what its file should hold
    roles: tuple[str, ...]  # what its file's columns can be used for; see data/words/columns.toml
    template: str  # in data/templates
    usual: tuple[str, ...] = ()  # roles that a file seldom lacks, so that a lack is looked into
    folded: bool = False  # few people have it, so its upload box is in a fold


# The parts that are one point a row, and what their rows are called in messages.
POINT_PARTS: dict[Part, str] = {
    "buildings": "buildings",
    "sites": "sites",
    "arrests": "arrests",
    "existing": "AEDs",
}
COORDINATE_ROLES = ("latitude", "longitude", "point", "x", "y")
_LOCATION = (*COORDINATE_ROLES, "address", "house_number", "town", "postcode")
_SITE = (*_LOCATION, "kind", "label", "hours", "days", "opens", "closes", "always_open")
_WHEN = ("date", "year", "month", "day", "time")

# The order is part of a study's digest: add new parts at the end.
PARTS: dict[Part, PartInfo] = {
    "buildings": PartInfo(
        title="Buildings",
        noun="building",
        purpose="Where people are and, without a list of sites, where AEDs may go.",
        contents="Coordinates or footprints; if you have them, a name, address, postcode, kind, dwellings, "
        "floors and hours.",
        roles=(*_SITE, "dwellings", "floors", "status"),
        template="buildings.csv",
        usual=("label", "status"),
    ),
    "zones": PartInfo(
        title="Zones",
        noun="zone",
        purpose="With their residents, they unlock planning by demographic risk.",
        contents="Outlines with a name or code. They may carry their residents, by group and age too.",
        roles=("point", "code", "name", "residents"),
        template="zones.geojson",
        usual=("residents",),
    ),
    "population": PartInfo(
        title="Residents",
        noun="resident",
        purpose="By zone, or on a grid. Groups and ages sharpen the risk.",
        contents="A row or several for each zone, by name or code, with counts or shares. Or the points of a grid, "
        "with their counts.",
        roles=("zone", "residents", "age", "group", "year", *COORDINATE_ROLES),
        template="population.csv",
    ),
    "arrests": PartInfo(
        title="Arrests",
        noun="arrest",
        purpose="Unlocks planning from past arrests, and testing of plans.",
        contents="A date, and coordinates, an address or a postcode; if you have them, time, age, group, kind of "
        "place and AED use. Names, addresses and ID numbers are never stored.",
        roles=(*_LOCATION, *_WHEN, "age", "age_unit", "group", "place", "aed_used", "call_type", "count"),
        template="arrests.csv",
    ),
    "existing": PartInfo(
        title="Existing AEDs",
        noun="existing AED",
        purpose="Unlocks today's gaps, and adding to or moving AEDs.",
        contents="Coordinates, an address or a postcode; if you have them, a name and opening hours.",
        roles=(*_SITE, "level", "status", "access"),
        template="existing.csv",
        usual=("label", "hours", "status"),
    ),
    "sites": PartInfo(
        title="Sites",
        noun="site",
        purpose="Where an AED may go, if not at every building.",
        contents="Coordinates, an address or a postcode; if you have them, a name, kind, floor and opening hours.",
        roles=(*_SITE, "level", "status"),
        template="sites.csv",
        usual=("label", "hours", "status"),
        folded=True,
    ),
    "streets": PartInfo(
        title="Streets",
        noun="street line",
        purpose="Unlocks distances on foot.",
        contents="Centre lines of streets and paths that share a vertex wherever they meet. Motorways are left out.",
        roles=("point", "road_class", "label", "from_left", "to_left", "from_right", "to_right"),
        template="streets.geojson",
        usual=("label", "road_class"),
        folded=True,
    ),
    "daytime": PartInfo(
        title="People by day",
        noun="place",
        purpose="Adds the places where people work, visit or travel.",
        contents="Points or zones, each with a count of workers, visitors or boardings.",
        roles=(*_LOCATION, "people", "zone"),
        template="daytime.csv",
        folded=True,
    ),
}
