"""`aed bin`: list what was replaced or deleted, bring it back, or delete it for good."""

from argparse import Namespace
from typing import TYPE_CHECKING

from aed_core.commands import Commands, add_json_flag, print_json
from aed_core.errors import InputError

if TYPE_CHECKING:
    from aed_core.storage.bin import Binned


def register(commands: Commands) -> None:
    parser = commands.add_parser("bin", help="list replaced and deleted studies and plans, or bring one back")
    action = parser.add_mutually_exclusive_group()
    action.add_argument("--bring-back", metavar="ID", help="whatever has its name now goes to the bin")
    action.add_argument("--erase", metavar="ID", help="delete it for good")
    add_json_flag(action)
    parser.set_defaults(run=_run)


def print_way_back(item: "Binned | None") -> None:
    from aed_core.storage.bin import KEPT_DAYS

    if item is not None:
        print(
            f"The {item.why} {item.what} stays in the bin for {KEPT_DAYS} days. To undo this: "
            f"aed bin --bring-back {item.id}"
        )


def _run(options: Namespace) -> None:
    from aed_core.storage.bin import bring_back, erase
    from aed_core.support.paths import read_only

    if read_only():
        raise InputError("The bin is closed while AED_READ_ONLY is set. Unset it and try again.")
    if options.bring_back is not None:
        item, displaced = bring_back(options.bring_back)
        print(f"Brought back {'a plan of' if item.plan_file else 'the study'} '{item.study}'.")
        print_way_back(displaced)
    elif options.erase is not None:
        erase(options.erase)
        print("Deleted for good.")
    else:
        _list(options.json)


def _list(as_json: bool) -> None:
    from aed_core.storage.bin import in_bin

    items = in_bin()
    if as_json:
        entries = [
            {name: getattr(item, name) for name in ("id", "study", "plan", "why")}
            | {"when": item.when.isoformat(), "until": item.until.isoformat()}
            for item in items
        ]
        print_json({"bin": entries})
        return
    for item in items:
        print(f"{item.id}  {item.what}, {item.history}")
    print("Add --bring-back ID, or --erase ID to delete one for good." if items else "The bin is empty.")
