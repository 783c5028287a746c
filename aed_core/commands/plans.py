"""`aed plan`, `aed curve`, `aed backtest`, `aed report` and `aed share`."""

from __future__ import annotations

import argparse
import re
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from aed_core.commands import Commands, add_json_flag, print_json, print_progress, print_step
from aed_core.commands.scenario_flags import add_scenario_flags, scenario_from, year_range
from aed_core.errors import InputError
from aed_core.support.paths import replacing

if TYPE_CHECKING:
    from aed_core.planning.plan import Plan
    from aed_core.planning.site_visits import Decisions
    from aed_core.study import Study


def register(commands: Commands) -> None:
    plan = commands.add_parser("plan", help="choose sites and score them")
    add_scenario_flags(plan)
    plan.add_argument(
        "--out", type=Path, metavar="FILE", help="write the sites as .csv, .xlsx, .geojson or .kml"
    )
    plan.add_argument("--save", metavar="NAME", help="keep the plan for the Compare page")
    add_json_flag(plan)
    plan.set_defaults(run=_plan)

    curve = commands.add_parser("curve", help="coverage for several numbers of AEDs")
    add_scenario_flags(curve, one_plan=False)
    curve.add_argument("--aeds", dest="budgets", type=_budgets, metavar="500,1000,2000")
    add_json_flag(curve)
    curve.set_defaults(run=_curve)

    backtest = commands.add_parser(
        "backtest", help="plan each year from those before it, and compare the methods"
    )
    add_scenario_flags(backtest, one_plan=False)
    backtest.add_argument("--aeds", dest="budgets", type=_budgets, metavar="200,1000")
    backtest.add_argument(
        "--test-years", type=year_range, metavar="2017-2020", help="default: all that can be tested"
    )
    add_json_flag(backtest)
    backtest.set_defaults(run=_backtest)

    report = commands.add_parser("report", help="write a briefing to take to a meeting")
    add_scenario_flags(report)
    report.add_argument("--out", type=Path, metavar="FILE", default=Path("briefing.html"))
    report.add_argument(
        "--lives",
        type=_lives_range,
        action="append",
        nargs="?",
        metavar="NAME=LOW-HIGH",
        help="add the estimate of survivors. A range sets an assumption: use, shockable, survival or upkeep in "
        "percent, or life in years",
    )
    report.set_defaults(run=_report)

    share = commands.add_parser("share", help="write one file with the map and its slider, for stakeholders")
    add_scenario_flags(share)
    share.add_argument("--out", type=Path, metavar="FILE", default=Path("plan.html"))
    share.set_defaults(run=_share)


def _plan(options: argparse.Namespace) -> None:
    from aed_core.outputs import quotes, sentences
    from aed_core.outputs.assumptions import hosts_sentence
    from aed_core.outputs.buildable import buildable_sentence
    from aed_core.outputs.cautions import caution_lines
    from aed_core.outputs.exports import FORMATS
    from aed_core.outputs.findings import decisions_account
    from aed_core.outputs.plan_json import plan_json
    from aed_core.outputs.privacy import list_warning
    from aed_core.outputs.tables import export_plan
    from aed_core.outputs.vehicles import vehicles_sentence
    from aed_core.planning.scoring import plan_figures
    from aed_core.storage.saved_plans import save_plan

    _check_ending(options.out, list(FORMATS))
    study, plan, visits = _solve(options)
    if options.out:
        _write(options.out, export_plan(study, plan, options.out.suffix.lower()[1:]))
        if warning := list_warning(study, plan):
            print_progress(warning)
    if options.save is not None:
        save_plan(study, options.save, plan)
    if options.json:
        print_json(plan_json(study, plan) | _visit_figures(visits, plan))
        return
    figures = plan_figures(study, plan)
    lines = [
        f"{sentences.action(plan)}: {quotes.headline(figures)}",
        quotes.coverage_sentence(figures),
        quotes.how_sure(figures),
        sentences.modelled_sentence(plan) if figures.basis.tested else "",
        buildable_sentence(study, plan),
        sentences.proof_sentence(study, plan),
        hosts_sentence(study, plan.scenario),
        quotes.cost_sentence(figures, plan.scenario.money),
        quotes.yearly_basis(figures.basis) if figures.basis.yearly else "",
        vehicles_sentence(study, plan, plan.scenario),
        *(decisions_account(decisions, plan) for decisions in visits[-1:]),
        *caution_lines(study, plan),
    ]
    print(*filter(None, lines), sep="\n")
    _print_labels(study)


def _print_labels(study: Study) -> None:
    from aed_core.outputs.words import simulated_notice
    from aed_core.study import OSM_CREDIT

    if study.simulated:
        print(simulated_notice(study))
    if study.uses_openstreetmap:
        print(f"Map data {OSM_CREDIT}.")


def _visit_figures(visits: list[Decisions], plan: Plan) -> dict[str, Any]:
    from aed_core.outputs.findings import decisions_account

    if not visits:
        return {"decisions": None}
    last = visits[-1]
    account = {
        "account": decisions_account(last, plan),
        "problems": [row for visit in visits for row in visit.problems],
    }
    return {"decisions": {"agreed": len(last.agreed), "refused": len(last.refused), **account}}


def _curve(options: argparse.Namespace) -> None:
    from aed_core.analysis.curves import curve, usual_budgets
    from aed_core.outputs.buildable import scoring_sentence
    from aed_core.planning.resolve import resolve
    from aed_core.storage.stored_studies import load_study

    study = load_study(options.study)
    scenario = resolve(study, scenario_from(options, study, effort="quick")[0])
    points = curve(study, scenario, options.budgets or usual_budgets(study), _print_each_step_once())
    if options.json:
        facts = {"method": scenario.method, "effort": scenario.effort, "test_year": scenario.test_year}
        print_json({"study": study.name, "simulated": study.simulated, **facts, "points": points})
        return
    print(
        f"{'AEDs':>7} {'placed':>7} {'modelled':>9} {'held out':>9} {'gap':>7}   ({scenario.effort} effort, "
        f"{scenario.measure})"
    )
    for point in points:
        gap = "-" if point["gap"] is None else f"{point['gap']:.2%}"
        test = "-" if point["test_coverage"] is None else f"{point['test_coverage']:.1%}"
        print(f"{point['aeds']:>7,} {point['placed']:>7,} {point['train_coverage']:>9.1%} {test:>9} {gap:>7}")
    if points[0]["test_coverage"] is None:
        print("No year is held out, so these figures are modelled, not tested.")
    elif scenario.tested is not scenario:
        print(scoring_sentence(study, scenario))
    _print_labels(study)


def _backtest(options: argparse.Namespace) -> None:
    from aed_core.analysis.backtest import backtest, usual_backtest_budgets
    from aed_core.outputs.findings import FLATTERED, backtest_basis, backtest_verdict
    from aed_core.outputs.words import interval, percent
    from aed_core.planning.resolve import resolve
    from aed_core.storage.stored_studies import load_study

    study = load_study(options.study)
    scenario, _ = scenario_from(options, study, effort="quick")
    if not scenario.hold_out or scenario.test_months:
        flag = "--test-months" if scenario.test_months else "--all-years"
        raise InputError(f"A backtest holds out each year in turn. Leave {flag} out.")
    own_span = (scenario.test_year, scenario.test_year) if scenario.test_year else scenario.years
    span = options.test_years or own_span
    years = span and range(span[0], span[1] + 1)
    result = backtest(
        study, scenario, options.budgets or usual_backtest_budgets(study), years, _print_each_step_once()
    )
    scores = {method: result.coverage(method) for method in result.chances}
    if options.json:
        methods = {
            method: [
                {"aeds": aeds, "test_coverage": score.value, "test_low": score.low, "test_high": score.high}
                for aeds, score in zip(result.budgets, row, strict=True)
            ]
            for method, row in scores.items()
        }
        facts = {"study": study.name, "simulated": study.simulated, "effort": scenario.effort}
        print_json(
            {
                **facts,
                "test_years": result.test_years,
                "test_arrests": result.test_arrests,
                "methods": methods,
            }
        )
        return
    rules = f"{scenario.effort} effort, {resolve(study, scenario).measure}"
    print(f"{'AEDs':>7}  {''.join(f'{method:<25}' for method in scores)}best ({rules})")
    for at, aeds in enumerate(result.budgets):
        cells = (f"{percent(row[at].value)} ({interval(row[at])})" for row in scores.values())
        print(f"{aeds:>7,}  {''.join(f'{cell:<25}' for cell in cells)}{backtest_verdict(result, at)}")
    print(backtest_basis(study, result))
    if "arrests" in study.simulated_parts:
        print(FLATTERED)
    _print_labels(study)


def _report(options: argparse.Namespace) -> None:
    from aed_core.analysis.lives import LivesAssumptions
    from aed_core.outputs.briefing import briefing
    from aed_core.outputs.disclosure import disclose

    _check_ending(options.out, ["html", "htm"])
    assumed = options.lives and LivesAssumptions(**dict(filter(None, options.lives)))
    study, plan, visits = _solve(options)
    _write(
        options.out,
        briefing(disclose(study, plan, assumed, visits[-1] if visits else None)).encode(),
        for_others=True,
    )


def _share(options: argparse.Namespace) -> None:
    from aed_core.outputs.disclosure import disclose
    from aed_core.ui.plan.share.page import shared_file

    _check_ending(options.out, ["html", "htm"])
    study, plan, _ = _solve(options)
    _write(options.out, shared_file(disclose(study, plan)).encode(), for_others=True)


def _solve(options: argparse.Namespace) -> tuple[Study, Plan, list[Decisions]]:
    from aed_core.planning.planner import make_plan
    from aed_core.storage.stored_studies import load_study

    study = load_study(options.study)
    scenario, visits = scenario_from(options, study, needs_size=True)
    return study, make_plan(study, scenario, _print_each_step_once()), visits


def _print_each_step_once() -> Callable[[float, str], None]:
    printed: set[str] = set()

    def report(share: float, doing: str) -> None:
        if doing not in printed:
            printed.add(doing)
            print_step(share, doing)

    return report


def _budgets(text: str) -> list[int]:
    try:
        return [int(number) for number in text.split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError("give whole numbers with commas between them") from None


def _lives_range(text: str) -> tuple[str, tuple[float, float]]:
    if not (
        found := re.fullmatch(r"(use|shockable|survival|life|upkeep)=(\d*\.?\d+)(?:-(\d*\.?\d+))?", text)
    ):
        raise argparse.ArgumentTypeError(
            "give use, shockable, survival, life or upkeep with a range, such as use=5-20"
        )
    return found[1], (float(found[2]), float(found[3] or found[2]))


def _check_ending(path: Path | None, endings: list[str]) -> None:
    if path is not None and path.suffix.lower()[1:] not in endings:
        raise InputError(f"Cannot write '{path.name}'. End its name in one of: .{', .'.join(endings)}.")


def _write(path: Path, content: bytes, for_others: bool = False) -> None:
    """Only its owner can read the file, unless it is `for_others`: a web server must be able to read those."""
    with replacing(path) as draft:
        draft.write_bytes(content)
        if for_others:
            draft.chmod(0o644)
    print_progress(f"Wrote {path}")
