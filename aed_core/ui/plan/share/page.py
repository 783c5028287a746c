"""The shared file, built from a plan's disclosed copy alone. browser/standalone.js stands in for the server."""

import base64
import gzip
from functools import cache
from pathlib import Path
from typing import Any

from aed_core.outputs import colours
from aed_core.outputs.disclosed import Disclosed
from aed_core.outputs.ground import plan_bounds
from aed_core.outputs.templates import render
from aed_core.ui.browser import embedded_modules, renderer_file, source
from aed_core.ui.map.deck import map_data, on_basemap, study_settings
from aed_core.ui.map.gaps import packed
from aed_core.ui.map.plan_layers import MAP_DESCRIPTION, plan_drawings
from aed_core.ui.plan.frames import aeds_label, count_scale, frame_of, headline_help, small_curve
from aed_core.ui.plan.share.search_index import search_index

_TEMPLATE = Path(__file__).with_name("page.html")
_FOUND_MARK = {
    "@@type": "ScatterplotLayer",
    "id": "found",
    "line": colours.INK,
    "lineWidth": 2.5,
    "minPixels": 10,
}


def shared_file(plan: Disclosed) -> str:
    """The whole file, which needs no server and asks for nothing outside itself."""
    tables: dict[bytes, str] = {}  # each with the name by which the script asks for it

    def embed(table: bytes) -> str:
        return tables.setdefault(table, f"embedded:{len(tables)}")

    study, chosen = plan.study, plan.placement
    headline, slider = _headline_and_slider(plan)
    shown = packed(study, chosen)
    moving = packed(study, plan.quick.placement) if plan.quick and plan.quick.placement else shown
    drawing, credits = on_basemap(study, plan_drawings(study, plan.changes, shown, moving))
    whole = plan_bounds(study, chosen.extent)
    data = {
        "slider": slider,
        "headline": headline,
        "map": map_data(drawing, whole, MAP_DESCRIPTION, "100%", embed)
        | {
            "credits": credits,
            "aeds": plan.bought + plan.moved,
            "foundMark": _FOUND_MARK,
            **study_settings(study),
        },
        "searchIndex": embed(search_index(study)),
        "renderer": "embedded:renderer",
    }
    return render(
        _TEMPLATE,
        study=study,
        plan=plan,
        sites=plan.sites.to_dict("records"),
        data=data,
        files={name: _as_text(gzip.decompress(table)) for table, name in tables.items()}
        | {data["renderer"]: _renderer_as_text()},
        modules=embedded_modules("standalone.js"),
        parts_css=source("parts.css"),
    )


def _headline_and_slider(plan: Disclosed) -> tuple[dict[str, Any], dict[str, Any] | None]:
    """The slider runs over numbers of AEDs, with the chosen plan at its own stop."""
    figures, keeps_today = plan.figures, plan.changes.keeps_today
    if figures is None:
        frame = {"aeds": plan.bought, "share": 0, "lead": plan.lead._asdict() | {"tone": ""}, "tiles": []}
        return {"explain": plan.withheld, "frame": frame, "curve": None}, None
    frame = frame_of(figures, plan.question, keeps_today)
    headline = {"explain": headline_help(figures, plan.scoring), "frame": frame, "curve": None}
    if plan.quick is None or plan.quick.placement is None:
        return headline, None
    by_stop = dict(
        sorted(({each.bought: each for each in plan.quick.figures} | {plan.bought: figures}).items())
    )
    explain = "The map and the figures follow as you drag. Away from the chosen plan, they show quick plans."
    slider = count_scale(aeds_label(keeps_today), explain, plan.bought, list(by_stop))
    slider |= {
        "frames": [frame_of(each, plan.question, keeps_today) for each in by_stop.values()],
        "subject": "",
    }
    return headline | {"curve": small_curve(figures, list(by_stop.values()))}, slider


def _as_text(content: bytes) -> str:
    """Compressed harder than a server has time for."""
    return base64.b64encode(gzip.compress(content, compresslevel=7, mtime=0)).decode()


@cache
def _renderer_as_text() -> str:
    return _as_text(renderer_file().read_bytes())
