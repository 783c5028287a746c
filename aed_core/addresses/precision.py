"""How closely a row was placed."""

from aed_core.study import AREA

COORDINATES, ADDRESS, POSTCODE = "coordinates", "address", "postcode"
INTERPOLATED, JUNCTION, BLOCK, STREET = "interpolated", "junction", "block", "street"
# The finest first, each with words that follow "placed".
PRECISIONS = {
    COORDINATES: "by coordinates",
    ADDRESS: "at their address",
    POSTCODE: "at their postcode",
    JUNCTION: "at a junction",
    INTERPOLATED: "between house numbers",
    BLOCK: "mid-block",
    STREET: "on a short street",
    AREA: "in a wide postcode",
}
