"""The shared file. The Plan page's own functions fill it, and browser/standalone.js stands in for the server."""

import base64
import gzip
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd

from aed_core.analysis.rollout import roll_out
from aed_core.outputs import colours, quotes
from aed_core.outputs.assumptions import assumptions
from aed_core.outputs.buildable import buildable_sentence
from aed_core.outputs.cautions import cautions_for_others
from aed_core.outputs.ground import plan_bounds
from aed_core.outputs.privacy import MASKING_NOTICE, SMALLEST_GROUP, needs_masking, sites_for_others
from aed_core.outputs.tables import site_table_for_others
from aed_core.outputs.templates import render
from aed_core.outputs.vehicles import vehicles_sentence
from aed_core.planning.figures import plan_figures
from aed_core.planning.plan import Plan
from aed_core.study import Study
from aed_core.ui.browser import embedded_modules, renderer_file, source
from aed_core.ui.map.deck import map_data, on_basemap, study_settings
from aed_core.ui.map.gaps import masked_steps, steps_of
from aed_core.ui.map.layers import Drawing
from aed_core.ui.plan.headline import headline_data
from aed_core.ui.plan.plan_map import MAP_DESCRIPTION, plan_drawings
from aed_core.ui.plan.share.search_index import search_index
from aed_core.ui.plan.slider import follows_slider, slider_data

_TEMPLATE = Path(__file__).with_name("page.html")
_FOUND_MARK = {
    "@@type": "ScatterplotLayer",
    "id": "found",
    "line": colours.INK,
    "lineWidth": 2.5,
    "minPixels": 10,
}


def shared_file(study: Study, plan: Plan) -> str:
    """The whole file, which needs no server and asks for nothing outside itself."""
    tables: dict[bytes, str] = {}  # each with the name by which the script asks for it

    def embed(table: bytes) -> str:
        return tables.setdefault(table, f"embedded:{len(tables)}")

    headline = headline_data(study, plan)
    slider = _slider(study, plan, headline["frame"]) if follows_slider(plan.scenario) else None
    frames = slider["frames"] if slider else []
    if headline["curve"] and study.has_real_arrests:
        headline["curve"] = _curve_through(headline["curve"], frames) if frames else None
    drawings, has_masked_sites = _map(study, plan, max((frame["aeds"] for frame in frames), default=0))
    drawing, credits = on_basemap(study, drawings)
    data = {
        "slider": slider,
        "headline": headline,
        "map": map_data(
            drawing, plan_bounds(study, sites_for_others(study, plan)), MAP_DESCRIPTION, "100%", embed
        )
        | {"credits": credits, "aeds": len(plan.sites), "foundMark": _FOUND_MARK, **study_settings(study)},
        "searchIndex": embed(search_index(study)),
        "renderer": "embedded:renderer",
    }
    return render(
        _TEMPLATE,
        study=study,
        plan=plan,
        figures=plan_figures(study, plan),
        quotes=quotes,
        rules=buildable_sentence(study, plan),
        vehicles=vehicles_sentence(study, plan, plan.scenario),
        cautions=cautions_for_others(study, plan),
        masking_notice=MASKING_NOTICE if has_masked_sites else "",
        sites=_site_rows(site_table_for_others(study, plan)),
        assumptions=assumptions(study, plan.scenario),
        data=data,
        files={name: _as_text(gzip.decompress(table)) for table, name in tables.items()}
        | {data["renderer"]: _renderer_as_text()},
        modules=embedded_modules("standalone.js"),
        parts_css=source("parts.css"),
    )


def _as_text(content: bytes) -> str:
    """Compressed harder than a server has time for."""
    return base64.b64encode(gzip.compress(content, compresslevel=7, mtime=0)).decode()


@cache
def _renderer_as_text() -> str:
    return _as_text(renderer_file().read_bytes())


def _slider(study: Study, plan: Plan, own_frame: dict[str, Any]) -> dict[str, Any] | None:
    """The Plan page's, with this plan at its own stop. None if no other stop is left."""
    private = study.has_real_arrests
    slider = slider_data(study, plan.scenario, private)
    frames = {stop: frame for stop, frame in zip(slider["stops"], slider["frames"], strict=True) if frame}
    if private:  # the solver's plan may differ from a quick one of about its size by a single site
        frames = {
            stop: frame
            for stop, frame in frames.items()
            if frame["aeds"] == 0 or abs(frame["aeds"] - own_frame["aeds"]) >= SMALLEST_GROUP
        }
    frames[slider["value"]] = own_frame
    stops = sorted(frames)
    if len(stops) == 1:
        return None
    return slider | {
        "explain": "The map and the figures follow as you drag. Away from the chosen plan, they show quick plans.",
        "stops": stops,
        "frames": [frames[stop] for stop in stops],
        "ticks": [tick for tick in slider["ticks"] if stops[0] <= tick <= stops[-1]],
        "subject": "",
    }


def _curve_through(curve: dict[str, Any], frames: list[dict[str, Any]]) -> dict[str, Any]:
    """The curve through the slider's stops alone, so that it tells no more than they do."""
    return curve | {"points": sorted({(frame["aeds"], frame["share"]) for frame in frames})}


def _map(study: Study, plan: Plan, most_aeds: int) -> tuple[list[Drawing], bool]:
    """The drawings, for a slider that goes up to `most_aeds`, and whether any site in them is masked."""
    scenario = plan.scenario
    steps = masked_steps if needs_masking(study, plan) else steps_of
    shown = moving = steps(study, scenario, plan.kept, plan.sites)
    if most_aeds:
        whole = roll_out(study, scenario)
        moving = steps(study, scenario, whole.kept, whole.sites.iloc[:most_aeds])
    drawings = plan_drawings(study, replace(plan, sites=sites_for_others(study, plan)), shown, moving)
    return drawings, bool(shown.masked_sites or moving.masked_sites)


def _site_rows(table: pd.DataFrame) -> list[dict[str, Any]]:
    return table.filter(["rank", "address", "kind", "zone", "from_address"]).to_dict("records")
