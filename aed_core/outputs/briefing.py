"""The briefing: one HTML file that needs nothing else. It is built from a plan's disclosed copy alone."""

from pathlib import Path

from aed_core.addresses.place_names import GEONAMES, towns
from aed_core.outputs import colours
from aed_core.outputs.disclosed import Disclosed
from aed_core.outputs.pictures import curve_picture, map_picture
from aed_core.outputs.templates import render
from aed_core.study import OSM_CREDIT

_TEMPLATE = Path(__file__).with_name("briefing.html")
_WORST_ZONES, _TOP_ROWS, _FIRST_CAUTIONS = 8, 10, 3
_NOBODY = 1e-6  # left out, after rounding


def briefing(plan: Disclosed) -> str:
    study, sites, zones = plan.study, plan.sites, plan.zones
    worst = zones[zones["left_out"] > _NOBODY].head(_WORST_ZONES) if len(zones) else zones
    return render(
        _TEMPLATE,
        study=study,
        plan=plan,
        colours=colours,
        most_cautions=_FIRST_CAUTIONS,
        map=map_picture(plan, worst.index.tolist()),
        curve=curve_picture(plan),
        worst=worst.to_dict("records"),
        sites=sites.groupby("masked").head(_TOP_ROWS // max(sites["masked"].nunique(), 1)).to_dict("records"),
        kinds=sites.groupby("kind")["count"].sum().sort_values(ascending=False, kind="stable").to_dict(),
        reasons=sites["from_reason"].value_counts().drop("", errors="ignore").to_dict()
        if "from_reason" in sites
        else {},
        osm_credit=OSM_CREDIT,
        names_credit=GEONAMES[0] if len(towns(study)) else "",
    )
