"""The subcommands of `aed`. Each module has `register(commands)`, and imports the core only when run."""

import argparse
import json
import sys
from typing import Any, TypeAlias

Commands: TypeAlias = "argparse._SubParsersAction[Any]"


def add_json_flag(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def print_json(result: dict[str, Any]) -> None:
    print(json.dumps(result, allow_nan=False))


def print_progress(message: str) -> None:
    print(message, file=sys.stderr, flush=True)
