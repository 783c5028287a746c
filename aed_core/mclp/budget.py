"""The budget: how many sites a plan may have. Every question is one case of the same two constraints."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from aed_core.errors import InputError
from aed_core.mclp.instance import Flags, Floats, Ints

# Keeps a sum of money such as 3 x 0.1 from exceeding 0.3.
_ROUNDING = 1e-9
_TOO_MANY_PLACED = "The money does not pay for the pinned sites. Raise it or remove some pins."


@dataclass(frozen=True)
class Tariff:
    """What a new site costs: bought, or filled by moving an existing one."""

    addition: float
    move: float
    max_moves: int
    placed: int = 0  # fixed sites that must be paid for too

    def cost(self, new: int, closed: int) -> float:
        return (new + self.placed - closed) * self.addition + closed * self.move


@dataclass(frozen=True)
class Budget:
    """`new + keep_cost * kept <= capacity` and `new <= max_new`, for counts of new and existing sites.

    Costs are in units of one new site. Keeping an existing site costs what moving it would have saved.
    """

    max_new: int
    n_existing: int
    keep_cost: float
    capacity: float

    @classmethod
    def of_moves(cls, existing: Flags, additions: int, moves: int = 0) -> Budget:
        """Additions below 0 are closures that are owed already."""
        n_existing = int(existing.sum())
        n_new = len(existing) - n_existing
        additions = min(additions, n_new)
        max_new = min(additions + min(moves, n_existing), n_new)
        if max_new < 0:
            raise InputError(_TOO_MANY_PLACED)
        return cls(max_new, n_existing, 1.0, float(n_existing + additions))

    @classmethod
    def of_money(cls, existing: Flags, money: float, tariff: Tariff) -> Budget:
        n_existing = int(existing.sum())
        n_new = len(existing) - n_existing
        if money >= tariff.addition * (n_new + tariff.placed):
            return cls.of_moves(existing, n_new)
        funds, move_share = money / tariff.addition, tariff.move / tariff.addition
        if move_share >= 1:
            return cls.of_moves(existing, int(funds + _ROUNDING) - tariff.placed)
        new = np.arange(n_new + 1)
        moves = np.minimum(new + tariff.placed, min(tariff.max_moves, n_existing))
        affordable = new[new + tariff.placed - moves + move_share * moves <= funds + _ROUNDING]
        if not len(affordable):
            raise InputError(_TOO_MANY_PLACED)
        max_new = int(affordable.max())
        loose = cls(
            max_new, n_existing, 1 - move_share, funds - tariff.placed + (1 - move_share) * n_existing
        )
        # Small change that no split can spend would only weaken the bound.
        return replace(loose, capacity=float((new[: max_new + 1] + loose.keep_cost * loose.max_kept).max()))

    @cached_property
    def max_kept(self) -> Ints:
        """For each count of new sites up to `max_new`, how many existing ones can stay."""
        room = (self.capacity + _ROUNDING - np.arange(self.max_new + 1)) / self.keep_cost
        return np.floor(np.minimum(room, self.n_existing)).astype(np.int64)

    def permits(self, existing: Flags) -> bool:
        """Whether a plan is allowed, given which of its sites are existing ones."""
        kept = int(existing.sum())
        new = len(existing) - kept
        return new <= self.max_new and kept <= self.max_kept[new]

    def after(self, existing: Flags) -> Budget:
        """What is left once some sites are open, given which of them are existing ones."""
        kept = int(existing.sum())
        return self.changed(kept - len(existing), -kept)

    def changed(self, new: int, kept: int) -> Budget:
        """With room for this many more (or fewer) sites of each kind."""
        capacity = max(self.capacity + new + self.keep_cost * kept, 0.0)
        return replace(self, max_new=min(self.max_new + new, int(capacity + _ROUNDING)), capacity=capacity)

    def rounded(self, share: Floats, existing: Flags) -> Ints:
        """The allowed plan that follows a relaxed one's split between new and existing sites."""
        order = np.argsort(-share, kind="stable")
        n_new = min(round(share[~existing].sum()), self.max_new)
        return np.concatenate(
            [order[~existing[order]][:n_new], order[existing[order]][: self.max_kept[n_new]]]
        )

    def best_total(self, new: Floats, kept: Floats) -> float:
        """The highest sum of site values that an allowed plan has, given the `top_sums` of each kind of site."""
        counts = np.arange(min(self.max_new + 1, len(new)))
        return float((new[counts] + kept[np.minimum(self.max_kept[counts], len(kept) - 1)]).max())


def top_sums(values: Floats) -> Floats:
    """The sum of the highest 0, 1, 2, ... values."""
    return np.concatenate([[0.0], np.cumsum(np.sort(values)[::-1])])
