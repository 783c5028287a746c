"""The flags that `plan`, `curve`, `report` and `backtest` share, made from the options in scenario.py."""

from __future__ import annotations

import argparse
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, get_args

from aed_core.commands import print_progress
from aed_core.errors import InputError
from aed_core.options import Option, link_text
from aed_core.scenario import OPTIONS, PAPER, Scenario

if TYPE_CHECKING:
    from aed_core.planning.site_visits import Decisions
    from aed_core.study import Study

_HEADINGS = {
    "arrests": "arrests",
    "demand": "demand",
    "reach": "coverage",
    "sites": "sites (a SITE is a postcode, an address or latitude,longitude)",
    "question": "question",
    "solver": "solver",
    "report": "what-ifs that leave the plan as it is",
}
SIZES = ("aeds", "target", "match_today", "money")  # one of these, or moves, says how large a plan is


def add_scenario_flags(parser: argparse.ArgumentParser, one_plan: bool = True) -> None:
    """Without `one_plan`, the command sets the number of AEDs itself, so only moves are left of the question."""
    parser.add_argument("study", help="'demo', or a name from 'aed studies'")
    # A flag that is not given stays out of the result, so that Scenario's own default applies.
    groups = {
        stage: parser.add_argument_group(heading, argument_default=argparse.SUPPRESS)
        for stage, heading in _HEADINGS.items()
    }
    sizes = groups["question"].add_mutually_exclusive_group() if one_plan else None
    for name, option in OPTIONS.items():
        if one_plan or option.stage not in ("question", "report") or name == "move":
            group = sizes if sizes and name in SIZES else groups[option.stage]
            group.add_argument(flag_of(option), dest=name, help=_help(option), **_how_to_read(option))
    groups["demand"].add_argument(
        "--paper", action="store_true", help="the risk model exactly as the paper has it"
    )
    groups["sites"].add_argument(
        "--decisions", type=Path, action="append", metavar="FILE", help="an exported list with its decisions"
    )


def flag_of(option: Option) -> str:
    return option.flag or "--" + option.name.replace("_", "-")


def _help(option: Option) -> str:
    if option.default and option.type is not bool:
        return f"{option.help} (default: {link_text(option.default)})"
    return option.help


def _how_to_read(option: Option) -> dict[str, Any]:
    """The arguments of `add_argument` that the option's type calls for."""
    if option.type is bool:
        return {"action": "store_false" if option.default else "store_true"}
    if option.choices:
        return {"type": option.type, "choices": tuple(option.choices)}
    metavar = option.metavar or ("0..1" if option.limits == (0, 1) else "N")
    if not option.is_list:
        return {"type": option.type, "metavar": metavar}
    if option.type == tuple[int, int]:
        return {"type": year_range, "metavar": metavar}
    cells = get_args(get_args(option.type)[0])
    if len(cells) == 2:
        return {"type": _pairs(cells[0]), "metavar": metavar}
    if len(cells) == 3:
        return {"type": _what_if, "action": "append", "metavar": metavar}
    if metavar.endswith(",..."):
        return {"type": _words, "action": "extend", "metavar": metavar}
    return {"action": "append", "metavar": metavar}


def scenario_from(
    options: argparse.Namespace, study: Study, needs_size: bool = False, **defaults: Any
) -> tuple[Scenario, list[Decisions]]:
    """The scenario, and the site visits that went into it.

    With `needs_size` and no flag that gives one, the question is that of the last workbook of decisions.
    """
    from aed_core.analysis.alternatives import find_aeds, find_buildings
    from aed_core.planning.resolve import fewest_choices, resolve
    from aed_core.planning.site_visits import question_of

    flags = vars(options)
    visits = [_read_decisions(study, path) for path in flags.get("decisions", ())]
    recorded = next((visit.question for visit in reversed(visits) if visit.question), None)
    has_size = any(name in flags for name in (*SIZES, "move"))
    if needs_size and not has_size:
        if recorded is None:
            raise InputError(
                "Say how large the plan is, with --aeds, --move, --target, --match-today or --money."
            )
        defaults |= fewest_choices(study, recorded)
    given = {name: flags[name] for name in OPTIONS if name in flags}
    # These flags name places, where the scenario holds rows.
    pins = given.pop("pinned", ())
    for name, find in (("excluded", find_buildings), ("out_of_service", find_aeds)):
        if name in given:
            given[name] = [row for place in given[name] for row in find(study, place)]
    paper = {"method": "risk", **PAPER} if "paper" in flags else {}
    scenario = _with_pins(study, Scenario(**{**defaults, **paper, **given}), pins)
    if has_size and recorded and question_of(resolve(study, scenario)) != recorded:
        print_progress(
            "The workbook answered another question than these flags ask. The flags are followed; leave out the "
            "plan's size to follow the workbook."
        )
    for decisions in visits:
        scenario = decisions.applied_to(scenario)
    return scenario, visits


def _with_pins(study: Study, scenario: Scenario, places: Sequence[str]) -> Scenario:
    """Where a place is both a building and a street corner, the pin goes to the one that may host an AED."""
    from aed_core.analysis.alternatives import find_site
    from aed_core.planning.candidates import allowed_sites
    from aed_core.planning.resolve import resolve

    if not places:
        return scenario
    allowed = allowed_sites(study, resolve(study, scenario)).nonzero()[0]
    return replace(scenario, pinned=tuple(find_site(study, place, allowed) for place in places))


def _read_decisions(study: Study, path: Path) -> Decisions:
    from aed_core.inputs.decisions import read_decisions

    try:
        decisions = read_decisions(study, path)
    except InputError as error:
        raise InputError(f"{path.name}: {error}") from error
    for problem in decisions.problems:
        print_progress(f"{path.name}: {problem}")
    return decisions


def _words(text: str) -> list[str]:
    if not (words := [word.strip() for word in text.split(",") if word.strip()]):
        raise argparse.ArgumentTypeError("give one or more kinds, with commas between them")
    return words


def year_range(text: str) -> tuple[int, int]:
    if not (span := re.fullmatch(r"(\d{4})(?:\s*[-–]\s*(\d{4}))?", text.strip())):
        raise argparse.ArgumentTypeError("give one year or a range, such as 2010-2015")
    return int(span[1]), int(span[2] or span[1])


def _pairs(key: Callable[[str], Any]) -> Callable[[str], list[tuple[Any, float]]]:
    def parse(text: str) -> list[tuple[Any, float]]:
        try:
            split = (pair.rsplit("=", 1) for pair in text.split(","))
            return [(key(name.strip()), float(value)) for name, value in split]
        except ValueError:
            raise argparse.ArgumentTypeError("give pairs joined by '=', with commas between them") from None

    return parse


def _what_if(text: str) -> tuple[str, str, float]:
    if not (row := re.fullmatch(r"(\w+):(.+)=(\d*\.?\d+)", text)):
        raise argparse.ArgumentTypeError("give KIND:NAME=FACTOR, such as age:65=0.8")
    return row[1], row[2], float(row[3])
