"""The maximal covering location problem and its variants; docs/solver.md gives the method."""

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
