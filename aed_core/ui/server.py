"""Start Streamlit on the dashboard, whatever the current folder."""

import gc
import threading
from contextlib import suppress
from pathlib import Path

from streamlit.web import cli

from aed_core.errors import InputError
from aed_core.storage.stored_studies import list_studies, load_study


def run_server(app: Path, host: str, port: int, public_name: str | None) -> None:
    """Streamlit reads the .streamlit/config.toml beside `app`, so the theme comes along."""
    arguments = ["run", str(app), f"--server.address={host}", f"--server.port={port}"]
    answers_to_any_name = host in ("0.0.0.0", "::") and not public_name
    names = ["*"] if answers_to_any_name else ["localhost", "127.0.0.1", "::1", host]
    arguments += [f"--server.allowedHosts={name}" for name in (*names, public_name) if name]
    gc.disable()  # until the first map is ready: loading makes many objects and next to no garbage
    threading.Thread(target=_prepare_first_map, daemon=True).start()
    cli.main(arguments, prog_name="streamlit", standalone_mode=False)


def _prepare_first_map() -> None:
    """Work that would otherwise start only once the browser has loaded the page's program."""
    try:
        from aed_core.outputs.ground import people_bounds  # here, so that the server need not wait for them
        from aed_core.ui.map import basemap

        with suppress(InputError):  # the page will say so
            basemap.detail(study := load_study(list_studies()[0]), over_shading=True)
            people_bounds(study)
    finally:
        gc.freeze()  # otherwise each full collection walks all that is loaded, which takes 0.08 s
        gc.enable()
