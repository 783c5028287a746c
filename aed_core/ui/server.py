"""Start Streamlit on the dashboard, whatever the current folder."""

import atexit
import gc
import os
import signal
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from http import HTTPStatus
from pathlib import Path

import streamlit as st
from starlette.datastructures import MutableHeaders
from starlette.middleware import Middleware
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from aed_core.errors import InputError
from aed_core.storage.bin import purge
from aed_core.storage.stored_studies import list_studies, load_study
from aed_core.support.memory import share_pools
from aed_core.ui.streamlit_internals import skip_check_for_a_prompt


def run_server(app: Path, host: str, port: int, public_name: str | None) -> None:
    """Serve until Ctrl+C or a request to terminate."""
    answers_to_any_name = host in ("0.0.0.0", "::") and not public_name
    names = ["*"] if answers_to_any_name else ["localhost", "127.0.0.1", "::1", host]
    allowed = [name for name in (*names, public_name) if name]
    share_pools()
    gc.disable()  # until the first map is ready: loading makes many objects and next to no garbage
    _in_background(_prepare_first_map)
    _in_background(_purge_bin_hourly)
    # Streamlit reads the .streamlit/config.toml beside this file, so the theme comes along.
    sys.argv = [str(app)]
    skip_check_for_a_prompt()
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt):  # raised once the server has shut down
        st.App(app, middleware=[Middleware(_let_browsers_keep_scripts)]).run(
            config={"server.address": host, "server.port": port, "server.allowedHosts": allowed}
        )
    atexit.register(_exit_without_teardown)


def _purge_bin_hourly() -> None:
    """A server may run for months with nobody saving, and old arrest records must still go on time."""
    while True:
        time.sleep(3600)
        purge()


def _exit_without_teardown() -> None:
    """Clean up as usual, then end the process before Python takes itself apart.

    That would kill background threads wherever they are. If one is reading a study, Arrow crashes or waits for
    it for ever.
    """
    atexit.unregister(_exit_without_teardown)
    atexit._run_exitfuncs()  # ends the solver's workers and removes temporary folders
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError):
            stream.flush()
    os._exit(0)


def _let_browsers_keep_scripts(app: ASGIApp) -> ASGIApp:
    """Otherwise each visit fetches and compiles the map's 5 MB again. A script's address changes with its version."""

    async def serve(scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_lifetime(message: Message) -> None:
            if message["type"] == "http.response.start" and message["status"] == HTTPStatus.OK:
                MutableHeaders(scope=message)["Cache-Control"] = "private, max-age=31536000, immutable"
            await send(message)

        is_script = scope["type"] == "http" and "/component/" in scope["path"]
        await app(scope, receive, send_with_lifetime if is_script else send)

    return serve


def _in_background(work: Callable[[], object]) -> threading.Thread:
    """Not in a pool, whose threads a server that is told to stop would have to wait for."""

    def run() -> None:
        with suppress(InputError):  # the page will say so
            work()

    thread = threading.Thread(target=run, daemon=True)
    thread.start()
    return thread


def _prepare_first_map() -> None:
    """Work that would otherwise start only once the browser has loaded the page's program.

    Opening a study mostly happens outside the interpreter, so the second core imports the pages meanwhile.
    """
    try:
        name = list_studies()[0]
        _in_background(lambda: load_study(name))
        from aed_core.outputs.ground import people_bounds
        from aed_core.ui import frame, overview  # noqa: F401
        from aed_core.ui.map import basemap, layers

        study = load_study(name)  # from the cache, once the other thread has it
        packing = _in_background(lambda: basemap.detail(study, over_shading=True))
        people_bounds(study)
        layers.zone_rings(study)
        packing.join()
    finally:
        gc.freeze()  # otherwise each full collection walks all that is loaded, which takes 0.08 s
        # A full collection stops every page, and at the usual 700 it comes every few seconds.
        gc.set_threshold(10_000)
        gc.enable()
