"""The maximal covering location problem and its variants; docs/solver.md gives the method."""

from typing import TYPE_CHECKING

from aed_core.support.lazy_names import loaded_on_first_use

if TYPE_CHECKING:
    from aed_core.mclp.coverage import MAX_PAIRS, check_pairs, coverage_matrix
    from aed_core.mclp.questions import solve_mclp, solve_relocation, solve_spending
    from aed_core.mclp.ranking import Ranking, greedy_ranking
    from aed_core.mclp.solution import EFFORTS, Solution, Status
    from aed_core.mclp.target import TargetResult, solve_target

__all__ = [
    "EFFORTS",
    "MAX_PAIRS",
    "Ranking",
    "Solution",
    "Status",
    "TargetResult",
    "check_pairs",
    "coverage_matrix",
    "greedy_ranking",
    "solve_mclp",
    "solve_relocation",
    "solve_spending",
    "solve_target",
]

# Loaded on first use, so that Pyomo's workers start without SciPy: see pyomo_model.py.
_MODULES = {
    "EFFORTS": "solution",
    "MAX_PAIRS": "coverage",
    "Ranking": "ranking",
    "Solution": "solution",
    "Status": "solution",
    "TargetResult": "target",
    "check_pairs": "coverage",
    "coverage_matrix": "coverage",
    "greedy_ranking": "ranking",
    "solve_mclp": "questions",
    "solve_relocation": "questions",
    "solve_spending": "questions",
    "solve_target": "target",
}
__getattr__ = loaded_on_first_use(__name__, _MODULES)
