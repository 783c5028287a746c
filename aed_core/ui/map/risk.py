"""The zones' risk, as a faint layer under a plan. The Risk map page shows the same figures in full colour."""

from dataclasses import replace

import pandas as pd

from aed_core.demand.risk import zone_risk
from aed_core.outputs import colours
from aed_core.scenario import Scenario, cached_through
from aed_core.study import Study
from aed_core.ui.map.layers import STREET_ZOOM, Drawing, LegendEntry, shaded_zones


def expected_unit(study: Study, scenario: Scenario) -> str:
    return (
        "Expected arrests a year"
        if zone_risk(study, scenario).per_year
        else "Of every 100,000 expected arrests"
    )


@cached_through("demand")
def risk_shading(study: Study, scenario: Scenario) -> Drawing:
    if "risk" not in study.methods:
        return Drawing()
    expected, unit = pd.Series(zone_risk(study, scenario).expected), expected_unit(study, scenario)
    shading = shaded_zones(study, expected.where(study.residents > 0), unit, "{:,.1f}".format, colours.FAINT)
    (zones,) = shading.layers
    zones.id = zones.group = "risk"
    zones.max_zoom = STREET_ZOOM  # among single buildings, one zone's shade would only tint the whole view
    classes = "; ".join(entry.label for entry in shading.legend if entry.colour not in ("", colours.NO_VALUE))
    explain = f"{unit}, from the faintest shade to the strongest: {classes}."
    key = LegendEntry("Zone risk", "ramp", colours.shade(colours.FAINT[-1]), "risk", explain=explain)
    return replace(shading, legend=[key])
