"""Which method to trust: each year is planned from those before it, and the held-out arrests are pooled."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from aed_core.analysis.curves import usual_budgets
from aed_core.demand.arrests import substantial_years
from aed_core.errors import InputError
from aed_core.figures import Estimate
from aed_core.planning.intervals import paired_estimate, share_estimate
from aed_core.planning.planner import make_plan
from aed_core.planning.shares import held_out_chances
from aed_core.scenario import Scenario
from aed_core.study import Study
from aed_core.support.workers import Progress

_USUAL_BUDGETS = 5


@dataclass(frozen=True)
class Backtest:
    test_years: list[int]
    budgets: list[int]
    chances: dict[str, NDArray[np.float64]]  # by method: budgets x pooled arrests

    @property
    def test_arrests(self) -> int:
        return next(iter(self.chances.values())).shape[1]

    def coverage(self, method: str) -> list[Estimate]:
        return [estimate for row in self.chances[method] if (estimate := share_estimate(row))]

    def leaders(self, at: int) -> list[str]:
        """The best method at the budget in this position, then those that are within noise of it."""
        rows = {method: chances[at] for method, chances in self.chances.items()}
        ranked = sorted(rows, key=lambda method: -rows[method].mean())
        gaps = {method: paired_estimate(rows[ranked[0]], rows[method]) for method in ranked}
        return [method for method, gap in gaps.items() if gap and gap.within_noise]


def testable_years(study: Study) -> list[int]:
    return substantial_years(study)[1:]


def usual_backtest_budgets(study: Study) -> list[int]:
    return usual_budgets(study)[1::2][:_USUAL_BUDGETS]


def backtest(
    study: Study,
    scenario: Scenario,
    budgets: Sequence[int],
    test_years: Sequence[int] | None = None,
    progress: Progress | None = None,
) -> Backtest:
    """The scenario's method, or all if it names none. Of its years, only the first counts."""
    first = scenario.years[0] if scenario.years else min(study.years, default=0)
    usable = [year for year in substantial_years(study) if year >= first][1:]
    years = [year for year in usable if test_years is None or year in test_years]
    if not years:
        remedy = (
            f"Choose from {usable[0]} to {usable[-1]}." if usable else "Add more years of arrest records."
        )
        raise InputError(
            f"A backtest needs a year with enough arrests that follows another such year. {remedy}"
        )
    methods = [scenario.method] if scenario.method else list(study.methods)
    pooled: dict[str, list[NDArray[np.float64]]] = {method: [] for method in methods}
    for done, (year, method) in enumerate((year, method) for year in years for method in methods):
        if progress:
            progress(done / len(years) / len(methods), f"Planning {year} from the years before it")
        asked = replace(
            scenario, method=method, years=(first, year - 1), test_year=year, test_months=0, hold_out=True
        )
        plans = (make_plan(study, replace(asked, aeds=aeds)) for aeds in budgets)
        pooled[method].append(
            np.array([held_out_chances(study, plan.scenario, plan.network) for plan in plans])
        )
    result = Backtest(years, list(budgets), {method: np.hstack(rows) for method, rows in pooled.items()})
    if not result.test_arrests:
        raise InputError(
            "No arrest of those years can be scored. Each is left out, as those in healthcare facilities are, or is "
            "known only to an area. Include those that are left out, or import exact locations."
        )
    return result
