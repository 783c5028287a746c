"""`aed build`, `studies`, `delete`, `export` and `restore`."""

from argparse import Namespace
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from aed_core.commands import Commands, add_json_flag, print_json, print_step
from aed_core.commands.bin import print_way_back
from aed_core.errors import InputError
from aed_core.study_parts import PARTS

if TYPE_CHECKING:
    from aed_core.study import Study


def register(commands: Commands) -> None:
    build = commands.add_parser("build", help="build a Singapore study from open data")
    build.add_argument("name", metavar="NAME", help="singapore-2015 or singapore-2020")
    build.add_argument(
        "--from", dest="folder", type=Path, metavar="DIR", help="read the files here instead of downloading"
    )
    build.add_argument("--force", action="store_true", help="replace the study even if it holds real arrests")
    add_json_flag(build)
    build.set_defaults(run=_build)

    listing = commands.add_parser("studies", help="list the studies")
    add_json_flag(listing)
    listing.set_defaults(run=_list)

    delete = commands.add_parser("delete", help="move a study to the bin")
    delete.add_argument("name", metavar="NAME")
    delete.add_argument(
        "--for-good", action="store_true", help="erase it, its saved plans and all that the bin holds of them"
    )
    delete.set_defaults(run=_delete)

    export = commands.add_parser("export", help="save a study as one file, arrest records included")
    export.add_argument("name", metavar="NAME")
    export.add_argument("--out", type=Path, required=True, metavar="FILE", help="such as city.aedstudy")
    export.set_defaults(run=_export)

    restore = commands.add_parser("restore", help="add a study from an exported file")
    restore.add_argument("file", type=Path, metavar="FILE")
    restore.add_argument("--name", help="the study's name (default: the file's)")
    restore.add_argument("--force", action="store_true", help="replace a study of the same name")
    restore.set_defaults(run=_restore)


def _build(options: Namespace) -> None:
    from aed_core.storage.stored_studies import change_study, load_study
    from aed_core.studies.singapore import RECIPES, build_singapore

    if options.name in RECIPES and not options.force:
        found = None
        with suppress(InputError):
            found = load_study(options.name)
        _protect_real_arrests(found)
    study = build_singapore(options.name, options.folder, print_step)

    def change(stored: "Study | None") -> "Study":
        if not options.force:  # A registry may have been imported during the download.
            _protect_real_arrests(stored)
        return study

    saved = change_study(study.name, change)
    if options.json:
        print_json({**_facts(study), "notes": study.notes})
        return
    print(f"Built {study.name}: {_describe(_facts(study))}.")
    for part, source in study.sources.items():
        print(f"  {part}: {source.title}. {source.credit or source.note}")
    print("Not located or not known:", *study.notes, sep="\n  ")
    print_way_back(saved.binned)


def _protect_real_arrests(stored: "Study | None") -> None:
    """A rebuilt study has a simulated registry, which must not quietly take the place of an imported one."""
    if stored is not None and stored.has_real_arrests:
        raise InputError(
            f"The study '{stored.name}' holds real arrests, which building it again would replace with simulated "
            "ones. Keep a copy with 'aed export', then add --force."
        )


def _list(options: Namespace) -> None:
    from aed_core.storage.stored_studies import list_studies, load_study

    entries = []
    for name in list_studies():
        try:
            entries.append(_facts(load_study(name)))
        except InputError as error:  # one damaged file must not hide the others
            entries.append({"name": name, "error": str(error)})
    if options.json:
        print_json({"studies": entries})
        return
    width = max(len(entry["name"]) for entry in entries)
    for entry in entries:
        print(f"{entry['name']:<{width}}  {entry.get('error') or _describe(entry)}")


def _delete(options: Namespace) -> None:
    from aed_core.storage.stored_studies import delete_study, erase_study, listed_copies

    if options.for_good:
        erase_study(options.name)
        print(f"Deleted {options.name} for good, with its saved plans and its versions in the bin.")
        if copies := listed_copies(options.name):
            print(
                f"Earlier copies are still stored, with their arrests: {', '.join(copies)}. Delete each in turn."
            )
        return
    binned = delete_study(options.name)
    print(f"Deleted {options.name}.")
    print_way_back(binned)


def _export(options: Namespace) -> None:
    from aed_core.storage.stored_studies import load_study
    from aed_core.storage.study_file import write_archive
    from aed_core.support.paths import replacing

    study = load_study(options.name)
    with replacing(options.out) as draft:
        write_archive(study, draft)
    print(f"Saved {study.name} as {options.out}.")
    if study.has_real_arrests:
        print("The file holds arrest records. Guard it as you do the registry itself.")


def _restore(options: Namespace) -> None:
    from aed_core.storage.stored_studies import save_study, study_path
    from aed_core.storage.study_file import read_archive

    if not options.file.is_file():
        raise InputError(f"There is no file {options.file}. Give the path of a file made by 'aed export'.")
    name = options.name or options.file.stem
    study_path(name)  # refuses a bad name before any reading
    study = read_archive(options.file, name)
    remedy = "Choose another name with --name, or replace it with --force."
    saved = save_study(study, if_taken="" if options.force else remedy)
    print(f"Restored {name}: {_describe(_facts(study))}.")
    print_way_back(saved.binned)


def _facts(study: "Study") -> dict[str, Any]:
    tables = {part: getattr(study, part) for part in PARTS if part != "population"}
    return {
        "name": study.name,
        "title": study.title,
        **{part: 0 if table is None else len(table) for part, table in tables.items()},
        "residents": round(float(study.residents.sum())),
        "residents_estimated": study.residents_estimated,
        "years": study.years,
        "methods": study.methods,
        "simulated": study.simulated,
        "simulated_parts": study.simulated_parts,
    }


def _describe(facts: dict[str, Any]) -> str:
    words = {
        "buildings": "buildings",
        "sites": "sites",
        "streets": "street lines",
        "zones": "zones",
        "residents": "estimated residents" if facts["residents_estimated"] else "residents",
        "existing": "AEDs",
    }
    counts = [f"{facts[key]:,} {word}" for key, word in words.items() if facts[key]]
    if facts["years"]:
        counts.append(f"{facts['arrests']:,} arrests from {facts['years'][0]} to {facts['years'][-1]}")
    simulated = f" (simulated: {', '.join(facts['simulated_parts'])})" if facts["simulated"] else ""
    return ", ".join(counts) + simulated
