"""The parts of a page that run in the browser: plain JavaScript modules, served from this folder as they are."""

import base64
import hashlib
import inspect
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import pydeck
import streamlit as st
from streamlit.components import v1, v2

Message = dict[str, Any]
_FOLDER = Path(__file__).parent
_IMPORT = re.compile(r'from "\./(\w+\.js)"')


@cache
def source(name: str) -> str:
    return (_FOLDER / name).read_text("utf-8")


def mount(
    part: str, key: str, data: dict[str, Any], on_message: Callable[[Message], None] | None = None
) -> None:
    """Show the module `part`. `on_message` gets each of its messages once, before the page is drawn again.

    Each message has a rising stamp, and every part is told the last stamp that the server has handled. Until its
    own is acknowledged in that way, a part keeps showing its preview.
    """
    handled: dict[str, float] = st.session_state.setdefault("stamps", {})

    def pending_message() -> Message | None:
        message = st.session_state.get(key, {}).get("message")
        return message if message and message["stamp"] > handled.get(key, 0) else None

    def handle_message() -> None:
        if message := pending_message():
            handled[key] = message["stamp"]
            if on_message:
                on_message(message)

    if pending_message():  # a newer request interrupted the run that should have handled it
        handle_message()
        st.rerun()
    given = {**data, "script": _script_address(part), "acknowledged": max(handled.values(), default=0)}
    component = v2.component("aed_part", js=source("loader.js"), isolate_styles=False)
    component(key=key, data=given, on_message_change=handle_message)


def defer_until_visible(key: str, text: str, height: int) -> bool:
    """Whether to skip something slow for now. If so, a placeholder shows `text`, and scrolling to it brings a run.

    Only the first run after a change of page skips it. A page that is opened by its address is drawn whole, ready
    to be searched or printed.
    """
    seen = st.session_state.setdefault("deferred", set())
    is_deferred = key not in seen and st.session_state["view"] != st.session_state["first_view"]
    seen.add(key)
    if is_deferred:
        mount("placeholder", key, {"text": text, "height": f"{height}px"})
    return is_deferred


def frame_script(has_map: bool) -> str:
    """What runs on every page. One with a map loads its renderer while the server is still working."""
    script = source("sidebar.js")
    if has_map:  # if that fails, the map says why
        stage = f'import(new URL("{_script_address("stage")}", document.baseURI))'
        script += f'{stage}.then((stage) => stage.loadRenderer("{renderer()}")).catch(() => {{}});'
    return f"<script>{script}</script>"


def _script_address(part: str) -> str:
    return f"{_served(_FOLDER, _version())}/{part}.js"


def renderer_file() -> Path:
    """The deck.gl bundle that pydeck ships."""
    return Path(pydeck.__file__).parent / "nbextension" / "static" / "index.js"


def renderer() -> str:
    """The address of `renderer_file`."""
    file = renderer_file()
    return f"{_served(file.parent, f'pydeck-{pydeck.__version__}')}/{file.name}"


def embedded_modules(first: str) -> dict[str, str]:
    """An import map for a page with no server: the module `first` and all that it needs, each as "aed/NAME"."""
    modules, wanted = {}, [first]
    while wanted:
        name = wanted.pop()
        if f"aed/{name}" not in modules:
            wanted += _IMPORT.findall(source(name))
            # A data address has no folder to be relative to.
            script = _IMPORT.sub(r'from "aed/\1"', source(name))
            modules[f"aed/{name}"] = (
                f"data:text/javascript;base64,{base64.b64encode(script.encode()).decode()}"
            )
    return modules


def _served(folder: Path, name: str) -> str:
    """Relative, so that it holds under any sub-path. Only the older kind of component can serve a plain folder."""
    # Streamlit asks which module is calling. Untold, Python would look up the real path of every one that is loaded.
    vars(inspect).get("modulesbyfile", {})[inspect.getabsfile(_served)] = __name__
    return f"component/{v1.declare_component(name, path=folder).name}"


@cache
def _version() -> str:
    """In the address, so that no browser mixes the modules of two releases."""
    scripts = "".join(source(path.name) for path in sorted(_FOLDER.glob("*.js")))
    return hashlib.sha256(scripts.encode()).hexdigest()[:12]
