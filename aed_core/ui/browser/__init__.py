"""The parts of a page that run in the browser: plain JavaScript modules, served from this folder as they are."""

import hashlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import pydeck
import streamlit as st
from streamlit.components import v1, v2

Message = dict[str, Any]
_FOLDER = Path(__file__).parent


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


def scrolled_to(key: str, text: str, height: int) -> bool:
    """Whether the visitor has ever had this place in sight. Until then, `text` keeps it."""
    if key not in (seen := st.session_state.setdefault("seen", set())):
        mount("sight", key, {"text": text, "height": f"{height}px"}, lambda _: seen.add(key))
    return key in seen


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
