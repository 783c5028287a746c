"""Colours that stay apart under colour blindness (after Okabe and Ito) and show on light and dark."""

NEW = "#1479d6"
EXISTING = "#6f7883"
COVERED = "#00a67a"
MISSED = "#e8590c"
MOVED = "#c45fa5"
AMBER = "#e69f00"
SKY = "#56b4e9"
SERIES = (NEW, AMBER, COVERED, MOVED, SKY, MISSED)
BLUES = ("#b3d7f2", "#8cc0ea", "#62a5df", "#3b89d2", "#1c6cbd", "#1450a3")
ORANGES = ("#f7c877", "#f2a33c", "#e67414", "#c2490a")
WARM = ("#fff3c9", "#fdd27f", "#f9a04c", "#e8652a", "#b03a1e")
COOL = ("#f4f9cf", "#b4e0b9", "#5cbfc2", "#2a86b9", "#27449b")
FAINT = ("#f8f6f8", "#efeaf3", "#e3dbec", "#d5c9e3", "#c4b4d8")  # for a ground that other layers lie on

# Maps. A pair is for the light theme and the dark.
Colour = str | tuple[str, str]
WATER = ("#e1e8ee", "#0d141c")
LAND = ("#fbfaf7", "#222c37")
BORDER = ("#e4e1da", "#35414e")
STREET = ("#dbd8d1", "#394552")
BUILDING = ("#b9bec5", "#566373")
NO_VALUE = ("#f4f3f0", "#232b34")
INK = ("#33404d", "#d5dde6")
QUIET_INK = ("#66717d", "#98a5b3")
HALO = ("#ffffff", "#10161d")
NEW_AED = ("#0a55a3", "#8ccbff")
TODAYS_AED = ("#66717d", "#a3afbc")
GAP = ("#f26a1b", "#ff8a3d")
CLOSED = ("#7cc0f5", "#2c78bf")
ARREST = ("#6b2d90", "#d9a8f5")
# On a dark ground it is the brighter shade that reads as more.
_ON_DARK = {
    **dict(zip(WARM, ("#3b352f", "#66472b", "#9c5c28", "#d6782c", "#fbab55"), strict=True)),
    **dict(zip(COOL, ("#293743", "#255166", "#267588", "#3a9fa9", "#86d2c8"), strict=True)),
    **dict(zip(FAINT, ("#242c39", "#2c3044", "#363552", "#423c62", "#514575"), strict=True)),
}


def shade(colour: str) -> Colour:
    """A step of WARM, COOL or FAINT, for both themes."""
    return colour, _ON_DARK[colour]


def faded(colour: Colour, opacity: float) -> Colour:
    alpha = f"{round(255 * opacity):02x}"
    return colour + alpha if isinstance(colour, str) else (colour[0] + alpha, colour[1] + alpha)
