"""The `aed` command."""

import argparse
import io
import sys
from collections.abc import Sequence
from importlib.metadata import PackageNotFoundError, version
from typing import NoReturn

from aed_core.commands import bin, files, plans, repeat_places, serve, studies
from aed_core.errors import InputError


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See '{self.prog} --help'.")


def _version() -> str:
    try:
        return version("aed-planner")
    except PackageNotFoundError:  # `python -m aed_core` also runs in a checkout that was never installed
        return "(not installed)"


def _purge_bin() -> None:
    from aed_core.storage.bin import purge  # only now, so that `aed --help` stays quick

    purge()


def main(arguments: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if arguments is None else arguments)
    if not words or (words[0].startswith("-") and words[0] not in ("-h", "--help", "--version")):
        words.insert(0, "serve")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # Windows consoles lack most place names' letters
    parser = _Parser(prog="aed", description="Decide where public defibrillators (AEDs) go.")
    parser.add_argument("--version", action="version", version=f"aed {_version()}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for module in (serve, studies, bin, files, repeat_places, plans):
        module.register(commands)
    try:
        options = parser.parse_args(words)
        _purge_bin()
        options.run(options)
    except InputError as error:
        print(f"aed: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("aed: stopped.", file=sys.stderr)
        return 130
    return 0
