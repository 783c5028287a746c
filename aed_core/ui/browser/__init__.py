"""The parts of a page that run in the browser: plain JavaScript modules, served from this folder as they are."""

import hashlib
import json
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import pydeck
import streamlit as st
from streamlit.components import v1, v2

Message = dict[str, Any]
_FOLDER = Path(__file__).parent
# Streamlit fetches each kind of element's program only when a page first shows one.
_ELEMENTS = (
    *("Radio", "Slider", "NumberInput", "Progress", "DownloadButton"),
    *("Multiselect", "TextInput", "FileUploader", "Checkbox", "DataFrame"),
)


@cache
def source(name: str) -> str:
    return (_FOLDER / name).read_text("utf-8")


def mount(part: str, key: str, data: dict[str, Any], hear: Callable[[Message], None] | None = None) -> None:
    """Show the module `part`. `hear` gets each of its messages once, before the page is drawn again.

    Messages are stamped, and every part is told the last stamp heard: until then it keeps its own preview.
    """
    stamps: dict[str, float] = st.session_state.setdefault("stamps", {})

    def unheard() -> Message | None:
        message = st.session_state.get(key, {}).get("message")
        return message if message and message["stamp"] > stamps.get(key, 0) else None

    def listen() -> None:
        if message := unheard():
            stamps[key] = message["stamp"]
            if hear:
                hear(message)

    if unheard():  # a newer request cut its callback short
        listen()
        st.rerun()
    script = f"{_served(_FOLDER, _version())}/{part}.js"
    given = {**data, "script": script, "heard": max(stamps.values(), default=0)}
    component = v2.component("aed_part", js=source("loader.js"), isolate_styles=False)
    component(key=key, data=given, on_message_change=listen)


def put_off(key: str, text: str, height: int) -> bool:
    """True in the first run after a change of page, when `text` keeps the place. Scrolling to it brings the next run.

    A page that is opened by its address is drawn whole, ready to be searched or printed.
    """
    met = st.session_state.setdefault("put_off", set())
    waits = key not in met and st.session_state["view"] != st.session_state["first_view"]
    met.add(key)
    if waits:
        mount("sight", key, {"text": text, "height": f"{height}px"})
    return waits


def frame_script() -> str:
    """What runs on every page."""
    ours = [f"{_served(_FOLDER, _version())}/{part}.js" for part in ("slider", "headline", "sight")]
    programs = json.dumps([*ours, *element_programs()])
    return f"<script>window.programsAhead = {programs};\n{source('fold.js')}{source('ahead.js')}</script>"


@cache
def element_programs() -> list[str]:
    static = Path(st.__file__).parent / "static"
    found = (path for name in _ELEMENTS for path in static.glob(f"static/js/{name}.*.js"))
    return [path.relative_to(static).as_posix() for path in found]


def renderer() -> str:
    """The address of the deck.gl bundle that pydeck ships."""
    folder = Path(pydeck.__file__).parent / "nbextension" / "static"
    return f"{_served(folder, f'pydeck-{pydeck.__version__}')}/index.js"


def _served(folder: Path, name: str) -> str:
    """Relative, so that it holds under any sub-path. Only the older kind of component can serve a plain folder."""
    return f"component/{v1.declare_component(name, path=folder).name}"


@cache
def _version() -> str:
    """In the address, so that no browser mixes the modules of two releases."""
    scripts = "".join(source(path.name) for path in sorted(_FOLDER.glob("*.js")))
    return hashlib.sha256(scripts.encode()).hexdigest()[:12]
