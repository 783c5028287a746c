"""`aed import` and `aed check`."""

from __future__ import annotations

import argparse
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from aed_core.commands import (
    Commands,
    add_json_flag,
    print_json,
    print_progress,
    print_progress_bar,
    print_step,
)
from aed_core.commands.bin import print_way_back
from aed_core.commands.reading_flags import (
    add_reading_flags,
    assign_filters,
    options_for,
    pairs,
    with_flags_to_answer,
)
from aed_core.errors import InputError
from aed_core.study_parts import PARTS, Part

if TYPE_CHECKING:
    from aed_core.inputs.assembly.workspace import Draft
    from aed_core.inputs.reading.check import Check
    from aed_core.study import Study

_SLOW_EXTRACT_BYTES = 5_000_000  # a smaller one is read in a few seconds


def register(commands: Commands) -> None:
    importer = commands.add_parser("import", help="make a study from your own files")
    importer.add_argument("name", metavar="NAME")
    for part, info in PARTS.items():
        importer.add_argument(f"--{part}", type=Path, metavar="FILE", help=info.purpose)
    importer.add_argument(
        "--osm",
        type=Path,
        metavar="FILE",
        help="an OpenStreetMap extract, for every part not given otherwise",
    )
    importer.add_argument("--town", default="", metavar="NAME", help="take only this town from the extract")
    importer.add_argument("--residents", type=int, metavar="N", help="the total, where there is no census")
    importer.add_argument("--base", metavar="STUDY", help="copy this study and replace only the parts given")
    importer.add_argument("--title", default="", help="the name shown in pages and briefings")
    importer.add_argument(
        "--replace", action="store_true", help="put a study of this name only in the bin, with no NAME-old-1"
    )
    importer.set_defaults(run=_import, located=None)
    checker = commands.add_parser("check", help="see how a file would be read, without saving anything")
    checker.add_argument("file", type=Path, metavar="FILE")
    checker.add_argument("--as", dest="part", required=True, choices=list(PARTS))
    checker.add_argument(
        "--study", dest="base", metavar="STUDY", help="look up addresses, postcodes and zones in this study"
    )
    checker.add_argument(
        "--located", type=Path, metavar="FILE", help="write each row's number, position and precision as CSV"
    )
    checker.set_defaults(run=_check, osm=None, town="", residents=None)
    for parser in (importer, checker):
        parser.add_argument(
            "--group",
            action="append",
            default=[],
            metavar="NAME=GROUP",
            help="map an arrest group to the residents'",
        )
        parser.add_argument(
            "--drop-repeats", action="store_true", help="skip rows that repeat an earlier record"
        )
        parser.add_argument("--drop-private", action="store_true", help="skip AEDs closed to the public")
        parser.add_argument(
            "--skipped", type=Path, metavar="FILE", help="write the skipped rows' numbers and reasons as CSV"
        )
        add_json_flag(parser)
        add_reading_flags(parser)


def _import(options: argparse.Namespace) -> None:
    from aed_core.inputs.assembly.saving import Start, save_import, stored_now
    from aed_core.storage.clashes import Clash
    from aed_core.storage.stored_studies import study_path

    study_path(options.name)  # refuses a bad name before any reading
    paths = {part: getattr(options, part) for part in PARTS if getattr(options, part)}
    if not ({"buildings", "sites"} & set(paths) or options.osm or options.base):
        raise InputError(
            "A study needs buildings or sites. Give --buildings FILE, --sites FILE or --osm FILE, or --base STUDY "
            "to copy another's."
        )
    base = _base(options)
    seen = stored_now(options.name, base)
    draft, draft_over = _draft(paths, options, base)
    if draft.study is None:
        given = [part for part in ("buildings", "sites") if part in paths]
        raise InputError(
            f"The {given[0]} have addresses or postcodes only. Give them coordinates, or something to look them up in: "
            "--base STUDY, --osm FILE, or --streets FILE with ranges of house numbers."
            if given
            else f"{options.osm.name} has no buildings. Add --buildings FILE, --sites FILE or --base STUDY."
        )
    try:
        saved = save_import(
            draft.study, options.name, options.title, options.replace, Start(seen, base, draft_over)
        )
    except Clash as clash:
        raise Clash(f"{clash} Give another name, or run this again to replace their change.") from None
    study = saved.study
    if options.json:
        print_json(
            {
                "study": options.name,
                "crs": study.crs,
                "methods": study.methods,
                "simulated": study.simulated,
                "residents_estimated": study.residents_estimated,
                "parts": {part: check.summary() for part, check in draft.checks.items()},
                "warnings": draft.warnings,
                "previous_kept_as": saved.copy,
            }
        )
        return
    _print_draft(draft)
    print(
        f"Saved '{options.name}'. Methods: "
        f"{', '.join(study.methods) or 'none yet; add arrests, or zones with residents'}."
    )
    if study.simulated:
        print(f"Still simulated: {', '.join(study.simulated_parts)}.")
    if saved.copy:
        print(f"The study that had this name is kept as '{saved.copy}' (--replace puts it only in the bin).")
    else:
        print_way_back(saved.binned)


def _check(options: argparse.Namespace) -> None:
    draft, _ = _draft({options.part: options.file}, options, _base(options))
    if options.json:
        check = draft.checks[options.part]
        skips = [f"{size:,} skipped with {reason}" for reason, size in check.reasons.items()]
        print_progress(f"Read as {'; '.join([*check.table.details, *skips])}")
        summary = check.summary()
        print_json(summary | {"warnings": summary["warnings"] + draft.warnings})
    else:
        _print_draft(draft)


def _base(options: argparse.Namespace) -> Study | None:
    from aed_core.storage.stored_studies import load_study

    return load_study(options.base) if options.base else None


def _draft(
    paths: dict[Part, Path], options: argparse.Namespace, base: Study | None
) -> tuple[Draft, Callable[[Study], Draft]]:
    """The draft, and the way to make it again over another base."""
    from aed_core.inputs.assembly.draft import draft_study
    from aed_core.inputs.assembly.importing import (
        FileProblem,
        elsewhere_note,
        open_extract,
        open_files,
        raise_first_problem,
    )
    from aed_core.inputs.assembly.saving import located_rows_csv, skipped_rows_csv
    from aed_core.inputs.osm.extract import OSM_PARTS
    from aed_core.support.paths import replacing

    files = [*paths.values(), *filter(None, [options.osm])]
    for flag, written in (("--skipped", options.skipped), ("--located", options.located)):
        if written and written.resolve() in [path.resolve() for path in files]:
            raise InputError(f"{flag} would overwrite a file that is being read. Give it another name.")
    if options.located and "address" not in PARTS[options.part].roles:
        raise InputError("--located is for files of points: buildings, sites, arrests, existing or daytime.")
    opening, reading = {}, {}
    for part in (*paths, *(OSM_PARTS if options.osm else ())):
        opening[part], reading[part] = options_for(part, options, paths)

    def announce(file_name: str) -> None:
        if len(files) > 1:
            print_progress(f"Reading {file_name}")

    def report(share: float, doing: str) -> None:
        if options.osm.is_file() and options.osm.stat().st_size >= _SLOW_EXTRACT_BYTES:
            print_step(share, doing)

    try:
        tables = open_files(paths, opening, announce)
        for_zones = reading
        with suppress(InputError):  # a filter may be meant for the extract, which is not open yet
            for_zones = assign_filters(reading, tables, options.where)
        extract = open_extract(options.osm, options.town, tables, for_zones, base, report)
        reading = assign_filters(reading, (extract.tables if extract else {}) | tables, options.where)
        draft_over = partial(
            draft_study,
            tables,
            reading,
            groups=pairs(options.group, "group"),
            extract=extract,
            residents=options.residents,
            progress=print_progress_bar,
        )
        draft = draft_over(base)
        if options.skipped and draft.checks:
            with replacing(options.skipped) as target:
                target.write_bytes(skipped_rows_csv(draft.checks))
        if options.located and draft.checks[options.part].located is not None:
            with replacing(options.located) as target:
                target.write_bytes(located_rows_csv(draft.checks[options.part]))
        raise_first_problem(draft)
        draft.warnings += elsewhere_note(draft, base)
    except FileProblem as problem:
        raise with_flags_to_answer(problem, several_files=len(files) > 1) from problem
    return draft, draft_over


def _print_draft(draft: Draft) -> None:
    for part, check in draft.checks.items():
        _print_check(part, check)
    for warning in draft.warnings:
        print(f"Note: {warning}")


def _print_check(part: str, check: Check) -> None:
    from aed_core.inputs.assembly.describe import describe_columns, describe_facts

    print(f"{check.table.file_name} as {part} ({'; '.join(check.table.details)})")
    print(f"  Rows: {check.rows:,} usable, {len(check.table.cells) - check.rows:,} skipped")
    lines = [f"Skipped: {reason}" for reason in check.reasons_in_words]
    lines += [f"Columns: {'; '.join(describe_columns(check))}", *describe_facts(check)]
    if "bounds" in check.facts:
        lines.append(
            "Longitude {0:.4f} to {2:.4f}, latitude {1:.4f} to {3:.4f}".format(*check.facts["bounds"])
        )
    for line in (*lines, *(f"Note: {warning}" for warning in check.warnings)):
        print(f"  {line}")
