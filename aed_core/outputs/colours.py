"""Colours that stay apart under colour blindness (after Okabe and Ito) and show on light and dark."""

NEW = "#1479d6"
EXISTING = "#6f7883"
COVERED = "#00a67a"
MISSED = "#e8590c"
MOVED = "#c45fa5"
AMBER = "#e69f00"
SKY = "#56b4e9"
# Opaque, so that a map stays legible even while it is drawn for the other theme.
LAND_LIGHT = ("#fbf9f3", "#f5f2e9", "#efebe0", "#f8f5ee", "#f2eee4")
LAND_DARK = ("#343d47", "#39434e", "#3e4954", "#36404a", "#3c4651")
SERIES = (NEW, AMBER, COVERED, MOVED, SKY, MISSED)
WARM = ("#fff3c9", "#fdd27f", "#f9a04c", "#e8652a", "#b03a1e")
COOL = ("#f4f9cf", "#b4e0b9", "#5cbfc2", "#2a86b9", "#27449b")


def rgba(colour: str, opacity: float = 1.0) -> list[int]:
    return [*bytes.fromhex(colour[1:]), round(255 * opacity)]
