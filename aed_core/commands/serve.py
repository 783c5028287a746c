"""`aed serve`: the dashboard."""

import argparse
import os
import socket
import threading
import webbrowser

from aed_core.commands import Commands
from aed_core.errors import InputError
from aed_core.support.paths import APP_ROOT, read_only

DEFAULT_PORT = 8501
_PORTS_TRIED = 20
_BROWSER_DELAY_SECONDS = 1.5
READ_ONLY_NOTICE = (
    "Read-only is not private. If a study here has real arrests, any visitor can list where they happened, most at "
    "the exact address, by planning on past arrests and downloading the sites. Let in only people who may see the "
    "registry, or use --public, which loads no real arrests."
)
PUBLIC_NOTICE = (
    "Public: real arrests, and plans made from them, are not loaded. Visitors see all else in every study, "
    "today's AEDs included, and plan on demographic risk."
)


def register(commands: Commands) -> None:
    parser = commands.add_parser("serve", help="open the dashboard (the default)")
    parser.add_argument("--port", type=int, help=f"default: {DEFAULT_PORT}, or the next free one")
    parser.add_argument(
        "--host", default="127.0.0.1", help="address to listen on (default: this computer only)"
    )
    parser.add_argument(
        "--public-name", metavar="NAME", help="the host name that visitors use, if not --host"
    )
    parser.add_argument(
        "--read-only",
        action="store_true",
        help="no uploads, saving or deleting; it does not hide the arrests",
    )
    parser.add_argument(
        "--public", action="store_true", help="read-only, and never loads real arrests: for anyone to see"
    )
    parser.add_argument(
        "--exact-arrests", action="store_true", help="for analysts: maps show where each real arrest happened"
    )
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser window")
    parser.set_defaults(run=_serve)


def _serve(options: argparse.Namespace) -> None:
    from aed_core.ui.server import run_server

    if options.exact_arrests and (options.public or options.read_only or read_only()):
        raise InputError("A read-only server draws no single arrest on its maps. Leave out --exact-arrests.")
    wanted = range(DEFAULT_PORT, DEFAULT_PORT + _PORTS_TRIED) if options.port is None else [options.port]
    port = next((port for port in wanted if _is_free(options.host, port)), None)
    if port is None:
        raise InputError(
            f"Cannot listen on port {wanted[0]} of {options.host}: it is in use or not allowed. "
            "Choose another with --port."
        )
    if options.read_only:
        os.environ["AED_READ_ONLY"] = "1"
    os.environ["AED_PUBLIC_SERVER"] = str(int(options.public))
    if read_only():
        print(PUBLIC_NOTICE if options.public else READ_ONLY_NOTICE, flush=True)
    os.environ["AED_EXACT_ARRESTS"] = str(int(options.exact_arrests))
    if not options.no_browser and os.isatty(0):
        opener = threading.Timer(_BROWSER_DELAY_SECONDS, _open_browser, [f"http://localhost:{port}"])
        opener.daemon = True
        opener.start()
    run_server(APP_ROOT / "app.py", options.host, port, options.public_name)


def _is_free(host: str, port: int) -> bool:
    try:
        socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET).close()
    except (OSError, OverflowError):
        return False
    return port > 0


def _open_browser(address: str) -> None:
    try:
        browser = webbrowser.get()
    except webbrowser.Error:
        return
    # A text browser would take over the terminal that the server runs in.
    if type(browser) is not webbrowser.GenericBrowser:
        browser.open(address)
