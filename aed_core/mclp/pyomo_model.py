"""The paper's Eq. 1 as a Pyomo model, solved by HiGHS. Runs in a worker process.

Nothing here may import SciPy. Pyomo loads nearly all of it once it finds any part loaded, which would make a
worker far slower to start.
"""

from __future__ import annotations

import math
import time
from dataclasses import dataclass
from typing import Any

import numpy as np

from aed_core.mclp.budget import Budget
from aed_core.mclp.instance import Instance, Ints


@dataclass(frozen=True, eq=False)
class Task:
    instance: Instance
    budget: Budget
    start: Ints  # an allowed plan
    step: float  # see Tally
    max_nodes: int | None
    seconds: float = math.inf  # building the model included


@dataclass(frozen=True, eq=False)
class TaskResult:
    sites: Ints
    bound: float  # on this task alone; infinite if HiGHS found none
    proven: bool


def load_pyomo() -> None:
    """Pay for the imports while the caller is busy with something else."""
    _highs().available()


def solve_task(task: Task) -> TaskResult:
    from pyomo.contrib.solver.common.results import SolutionStatus

    deadline = time.monotonic() + task.seconds
    weights = task.instance.weights
    # HiGHS's tolerances are absolute, so weights reach it at a size that suits them.
    unit = task.step or float(weights.mean()) / 100
    model = build_model(task.instance._replace(weights=weights / unit), task.budget, task.start)
    solver = _highs()
    solver.set_instance(model)
    options: dict[str, Any] = {} if task.max_nodes is None else {"mip_max_nodes": task.max_nodes}
    results = solver.solve(
        model,
        threads=1,
        time_limit=None if math.isinf(deadline) else max(deadline - time.monotonic(), 0.01),
        rel_gap=0.0,
        abs_gap=0.99 if task.step else 1e-6,
        warmstart_discrete_vars=True,
        load_solutions=False,
        raise_exception_on_nonoptimal_result=False,
        solver_options=options,
    )
    bound = math.inf if results.objective_bound is None else results.objective_bound * unit
    if results.solution_status not in (SolutionStatus.optimal, SolutionStatus.feasible):
        return TaskResult(task.start, math.inf, proven=False)
    values = results.solution_loader.get_vars(list(model.open.values()))
    sites = np.flatnonzero([values[variable] > 0.5 for variable in model.open.values()])
    return TaskResult(sites, bound, proven=results.solution_status == SolutionStatus.optimal)


def build_model(instance: Instance, budget: Budget, start: Ints) -> Any:
    """Maximise covered weight, where a point is covered only if an open site reaches it."""
    import pyomo.environ as pyo

    sites_by_point: list[list[int]] = [[] for _ in instance.weights]
    entry_sites = np.repeat(np.arange(instance.n_sites), instance.sizes)
    for site, point in zip(entry_sites.tolist(), instance.points.tolist(), strict=True):
        sites_by_point[point].append(site)
    model = pyo.ConcreteModel()
    model.open = pyo.Var(range(instance.n_sites), domain=pyo.Binary, initialize=0)
    # Whole numbers of sites make `covered` whole too, so it need not be declared binary.
    model.covered = pyo.Var(range(len(sites_by_point)), bounds=(0, 1))
    is_open = list(model.open.values())
    for site in start:
        is_open[site].value = 1

    def reach(model: Any, point: int) -> Any:
        return model.covered[point] <= pyo.quicksum(is_open[site] for site in sites_by_point[point])

    model.reach = pyo.Constraint(range(len(sites_by_point)), rule=reach)
    new = pyo.quicksum(is_open[site] for site in np.flatnonzero(~instance.existing))
    kept = pyo.quicksum(is_open[site] for site in np.flatnonzero(instance.existing))
    model.budget = pyo.ConstraintList()
    if not instance.existing.all():
        model.budget.add(new <= budget.max_new)
    if instance.existing.any():
        model.budget.add(new + budget.keep_cost * kept <= budget.capacity)
    covered = zip(instance.weights.tolist(), model.covered.values(), strict=True)
    model.weight = pyo.Objective(expr=pyo.quicksum(w * share for w, share in covered), sense=pyo.maximize)
    return model


def _highs() -> Any:
    import pyomo.environ  # noqa: F401  (registers the parts that a solver needs)
    from pyomo.contrib.solver.solvers.highs import Highs

    return Highs()
