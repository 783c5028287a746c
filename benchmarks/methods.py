"""Held-out coverage of each method: on real arrests, and beside the paper's figures on simulated ones."""

from dataclasses import replace

from aed_core import Scenario, load_study, make_plan
from aed_core.analysis import curves
from aed_core.analysis.backtest import backtest, testable_years
from aed_core.analysis.repeat_coverage import repeat_coverage
from aed_core.figures import Estimate
from aed_core.planning.intervals import paired_estimate
from aed_core.planning.resolve import resolve
from aed_core.scenario import MAX_AEDS, METHODS
from aed_core.studies.published import PAPER
from aed_core.study import Study
from benchmarks.cities import real_city
from benchmarks.harness import heading, national_study, row

_CITIES = ("virginia-beach", "marin", "seattle")
_BUDGETS = (20, 100, 200, 1_000, 4_000)


def held_out(study: Study, scenario: Scenario, budgets: list[int]) -> list[float]:
    return [float(point["test_coverage"] or 0) for point in curves.curve(study, scenario, budgets)]


def real_arrests(cities: list[Study], skip_repeat_places: bool) -> None:
    which = "without" if skip_repeat_places else "with"
    title = f"% of pooled held-out arrests covered, {which} repeat places"
    heading(title, "city", "method", *(f"{aeds:,}" for aeds in _BUDGETS))
    for study in cities:
        result = backtest(study, Scenario(effort="quick", skip_repeat_places=skip_repeat_places), _BUDGETS)
        city = (
            f"{study.name}, {result.test_years[0]}-{result.test_years[-1]}, {result.test_arrests:,} arrests"
        )
        for method in METHODS:
            row(city, method, *(f"{100 * score.value:.1f}" for score in result.coverage(method)))
        for rival in ("historical", "risk"):
            leads = map(paired_estimate, result.chances["hybrid"], result.chances[rival])
            row(city, f"hybrid less {rival}, 95% interval", *map(_in_points, filter(None, leads)))


def _in_points(lead: Estimate) -> str:
    return f"{100 * lead.value:+.1f} ({100 * lead.low:.1f} to {100 * lead.high:.1f})"


def at_repeat_places(studies: list[Study]) -> None:
    """The hybrid's plans, pooled over the same years as the backtest."""
    budgets = (20, 100, 1_000)
    columns = (f"of what {aeds:,} AEDs cover" for aeds in budgets)
    heading("% at repeat places", "study", "places, latest year", "of held-out arrests", *columns)
    for study in studies:
        years = [Scenario(effort="quick", test_year=year) for year in testable_years(study)]
        shares = []
        for aeds in budgets:
            plans = (make_plan(study, replace(scenario, aeds=aeds)) for scenario in years)
            found = [repeat_coverage(study, plan.scenario, plan.network) for plan in plans]
            there = sum(year.covered_there for year in found)
            shares.append(there / (there + sum(year.covered_elsewhere for year in found)))
        arrests = sum(year.arrests_there for year in found)
        of_arrests = arrests / (arrests + sum(year.arrests_elsewhere for year in found))
        row(study.name, found[-1].places, *(f"{100 * share:.1f}" for share in (of_arrests, *shares)))


def beside_the_paper(names: list[str]) -> None:
    heading("Simulated arrests beside the paper", "", "same address", "1 year", "6 years", "crossover, AEDs")
    shares = (PAPER.postcode_similarity, PAPER.plateau_one_year, PAPER.plateau_six_years)
    row("the paper", *(f"{share:.0%}" for share in shares), f"{PAPER.crossover_aeds:,}")
    for name in names:
        study = load_study(name)
        usual = resolve(study, Scenario(effort="quick"))
        one_year, *_, six_years = curves.window_family(study, usual).values()
        plateaus = [held_out(study, window, [MAX_AEDS])[0] for window in (one_year, six_years)]
        budgets, paper_risk = (
            curves.usual_budgets(study),
            curves.method_family(study, usual)[curves.PAPER_RISK],
        )
        rivals = (held_out(study, scenario, budgets) for scenario in (six_years, paper_risk))
        crossover = curves.crossover(budgets, *rivals)
        shown = (f"{share:.0%}" for share in (curves.similarity(study, six_years), *plateaus))
        row(name, *shown, "none" if crossover is None else f"{round(crossover, -2):,.0f}")


def main() -> None:
    cities = [study for study in map(real_city, _CITIES) if study]
    at_repeat_places(cities)
    for skip_repeat_places in (False, True):
        real_arrests(cities, skip_repeat_places)
    beside_the_paper(list(dict.fromkeys(["demo", national_study()])))
