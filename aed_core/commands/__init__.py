"""The subcommands of `aed`. Each module has `register(commands)`, and imports the core only when run."""

import argparse
import json
import sys
from typing import Any, TypeAlias

Commands: TypeAlias = "argparse._SubParsersAction[Any]"
_BAR_WIDTH = 20
_last_step: list[object] = []


def add_json_flag(parser: argparse._ActionsContainer) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def print_json(result: dict[str, Any]) -> None:
    print(json.dumps(result, allow_nan=False))


def print_progress_bar(share: float, doing: str) -> None:
    """Redrawn in place on a terminal. In a log, a line for each tenth."""
    filled = round(share * _BAR_WIDTH)
    line = f"[{'#' * filled:<{_BAR_WIDTH}}] {share:4.0%} {doing}"
    if sys.stderr.isatty():
        print(f"\r{line}\033[K", end="\n" if share >= 1 else "", file=sys.stderr, flush=True)
    elif _last_step != [int(share * 10), doing]:
        _last_step[:] = int(share * 10), doing
        print_progress(line)


def print_step(share: float, doing: str) -> None:
    print_progress(f"{share:4.0%} {doing}")


def print_progress(message: str) -> None:
    print(message, file=sys.stderr, flush=True)
