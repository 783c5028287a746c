"""Other ways to solve Eq. 1. Each returns the weight covered, or None if it found no plan."""

import numpy as np
import pyomo.environ as pyo
from numpy.typing import NDArray
from pyomo.contrib.solver.solvers.highs import Highs
from scipy import sparse
from scipy.spatial.distance import cdist

from benchmarks.instances import RADIUS, Points


def whole_pyomo(
    coverage: sparse.csr_array, weights: NDArray[np.float64], budget: int, time_limit: float
) -> float | None:
    """Eq. 1 as the paper writes it, with no reduction and no start. The limit leaves out model building."""
    by_point = coverage.tocsc()
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(coverage.shape[0]), domain=pyo.Binary)
    model.y = pyo.Var(range(coverage.shape[1]), domain=pyo.Binary)
    model.rules = pyo.ConstraintList()
    for point, sites in enumerate(np.split(by_point.indices, by_point.indptr[1:-1])):
        model.rules.add(model.y[point] <= pyo.quicksum(model.x[site] for site in sites.tolist()))
    model.rules.add(pyo.quicksum(model.x.values()) == budget)
    covered = pyo.quicksum(weight * model.y[point] for point, weight in enumerate(weights.tolist()))
    model.covered = pyo.Objective(expr=covered, sense=pyo.maximize)
    lenient = {"load_solutions": False, "raise_exception_on_nonoptimal_result": False}
    return Highs().solve(model, time_limit=time_limit, rel_gap=0, **lenient).incumbent_objective


def with_spopt(points: Points, budget: int) -> float:
    import pulp
    from spopt.locate import MCLP

    model = MCLP.from_cost_matrix(cdist(points.demand, points.sites), points.weights, RADIUS, budget)
    return model.solve(pulp.HiGHS(msg=False), results=False).problem.objective.value()
