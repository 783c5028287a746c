"""Lives, backtests and site visits, in words. All plain text."""

import math

from aed_core.analysis.backtest import Backtest
from aed_core.analysis.lives import Lives
from aed_core.figures import Figures
from aed_core.outputs.quotes import untested
from aed_core.outputs.words import arrests_word, year_span
from aed_core.planning.plan import Plan
from aed_core.planning.site_visits import Decisions
from aed_core.scenario import METHODS
from aed_core.study import Study
from aed_core.support.wording import counted, joined

FLATTERED = (
    "Simulated arrests come from a model much like the risk model, which flatters it. "
    "Only real arrests can say which method wins."
)


def lives_sentence(on_foot: Figures, lives: Lives | None) -> str:
    way = on_foot.basis.measure
    if on_foot.arrests_per_year is None:
        return "Survivors cannot be estimated without arrest records."
    if lives is None:
        return f"This plan covers no more arrests {way} than are covered today, so no further survivors can be claimed."
    low, high = (_roughly(end) for end in lives.survivors)
    basis = "On these assumptions and simulated data" if on_foot.basis.simulated else "On these assumptions"
    basis += f", measuring {way}"
    text = f"{basis}, the plan might mean {low} to {high} further survivors a year{untested(on_foot.basis)}."
    if lives.cost_each:
        least, most = lives.cost_each
        cost = (
            f"{_roughly(least)} to {_roughly(most)}" if math.isfinite(most) else f"{_roughly(least)} or more"
        )
        text += f" Over a device's life, with upkeep, each would cost {cost}."
    return f"{text} This is a rough range, not a measurement: it sets all low ends against all high ends."


def _roughly(number: float) -> str:
    """Two significant figures."""
    return f"{float(f'{number:.2g}'):,.10g}"


def backtest_basis(study: Study, result: Backtest) -> str:
    years = year_span((result.test_years[0], result.test_years[-1]))
    return (
        f"Each year is planned from those before it and scored on its own arrests: {result.test_arrests:,} "
        f"{arrests_word(study)} of {years} in all. Intervals are 95%, and take arrests to be independent."
    )


def backtest_verdict(result: Backtest, at: int) -> str:
    best, *close = (METHODS[method] for method in result.leaders(at))
    return f"{best}, within noise of {joined(close).lower()}" if close else best


def decisions_account(decisions: Decisions, plan: Plan) -> str:
    """What planning again changed, against the list that was loaded."""
    placed = set(plan.sites["site"].tolist())
    staying = len(placed & set(decisions.undecided))
    new = len(placed - {*decisions.agreed, *decisions.undecided})
    return (
        f"Site visits: {len(decisions.agreed):,} agreed and pinned, {len(decisions.refused):,} refused and excluded. "
        f"Undecided sites: {staying:,} kept and {len(decisions.undecided) - staying:,} dropped. "
        f"New to the list: {counted(new, 'site')}."
    )
