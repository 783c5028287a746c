"""A plan: the chosen sites in roll-out order, and what is proven about them."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from aed_core.kinds import CORNER
from aed_core.mclp.solution import relative_gap
from aed_core.scenario import Scenario
from aed_core.study import SITE_COLUMNS


@dataclass(frozen=True)
class Proof:
    """In units of demand weight. No answer to the same question covers more than `bound`."""

    objective: float
    bound: float
    ceiling: float  # all that any site can reach
    total: float
    status: str
    at_least: int | None = None  # for a target: no fewer AEDs reach it
    reached: bool | None = None

    @property
    def gap(self) -> float | None:
        """None if the plan covers nothing and another might cover something."""
        gap = relative_gap(self.objective, self.bound)
        return gap if math.isfinite(gap) else None


@dataclass(frozen=True, eq=False)
class Plan:
    """`sites` are the newly placed AEDs and `kept` the existing ones that stay; both have SITE_COLUMNS.

    `sites` also has `site` (its row among the candidates), `gain` (the share of demand it adds to those before
    it), and, for an AED that is moved, `from_x`, `from_y`, `from_level`, `from_hours` and `from_label`.
    """

    scenario: Scenario
    study_digest: str
    sites: pd.DataFrame
    kept: pd.DataFrame
    proof: Proof
    seconds: float
    # Only for a saved plan whose demand is now modelled otherwise: the share that each AED of the network adds.
    recount: NDArray[np.float64] | None = None
    # Only for a plan that is ready to build: the plan of `scenario.tested`, which never saw the latest months.
    twin: "Plan | None" = None

    @property
    def tested(self) -> "Plan":
        """The plan whose score on held-out arrests is quoted for this one."""
        return self.twin or self

    @property
    def modelled_share(self) -> float:
        return min(
            self.proof.objective / self.proof.total if self.recount is None else float(self.recount.sum()),
            1.0,
        )

    @cached_property
    def network(self) -> pd.DataFrame:
        """Every AED there would be."""
        return pd.concat([self.kept, self.sites[SITE_COLUMNS]], ignore_index=True)

    @cached_property
    def moved(self) -> int:
        return int(self.sites["from_x"].notna().sum())

    @property
    def bought(self) -> int:
        return len(self.sites) - self.moved

    @property
    def cabinets(self) -> int:
        """The sites at street corners, each of which needs an outdoor cabinet."""
        return int((self.sites["kind"] == CORNER).sum())

    @property
    def cost(self) -> float | None:
        """None unless the scenario prices all that the plan does."""
        aed_cost, move_cost = self.scenario.aed_cost, self.scenario.move_cost
        if (aed_cost is None and (self.bought or move_cost is None)) or (self.moved and move_cost is None):
            return None
        return self.bought * (aed_cost or 0) + self.moved * (move_cost or 0)

    @property
    def money_left(self) -> float | None:
        """Of a money budget."""
        money, cost = self.scenario.money, self.cost
        return None if money is None or cost is None else max(money - cost, 0.0)
