"""A plan's figures, as plain values. planning/scoring.py works them out, and outputs/quotes.py words them."""

from dataclasses import dataclass

_DECIMALS = 9  # the same sum in another order must not show as a loss of -0.0


@dataclass(frozen=True)
class Estimate:
    """A share, or a difference of two, with its 95% interval."""

    value: float
    low: float
    high: float

    @property
    def within_noise(self) -> bool:
        return self.low <= 0 <= self.high


@dataclass(frozen=True)
class Base:
    """The yearly number of arrests behind every figure "a year". It scales figures, and never a plan."""

    per_year: float
    period: str


@dataclass(frozen=True)
class Basis:
    """How a set of figures was measured, and on which arrests."""

    measure: str  # "on foot" or "in straight lines"
    metres: float  # the furthest that an AED reaches
    fades: bool
    counts_hours: bool
    counts_floors: bool
    period: str  # of the held-out arrests; empty if the figures are only modelled
    held_out: int  # how many arrests those are
    by_twin: bool
    skips_repeat_places: bool
    yearly: Base | None  # None if the study has no arrests
    knows_todays_aeds: bool
    simulated: bool
    simulated_arrests: bool
    gain_only: bool = False  # in a file for others: today's cover is kept back, and stands as nothing

    @property
    def tested(self) -> bool:
        return self.held_out > 0


@dataclass(frozen=True)
class Figures:
    """What a plan does, beside today's AEDs, by one measure."""

    basis: Basis
    # Shares of the held-out arrests, or of the modelled demand if none is held out.
    today: float
    planned: float
    # Arrests covered in a year: by today's AEDs, by those of them that stay, and with the plan.
    today_per_year: float | None
    kept_per_year: float | None
    planned_per_year: float | None
    # None for figures that are not tested, and for the slider's previews.
    today_interval: Estimate | None = None
    planned_interval: Estimate | None = None
    gain_interval: Estimate | None = None
    kept: int = 0
    bought: int = 0
    moved: int = 0
    cost: float | None = None

    @property
    def gain(self) -> float:
        return round(self.planned - self.today, _DECIMALS) + 0.0

    @property
    def arrests_per_year(self) -> float | None:
        """The headline: arrests covered in a year, beyond those that today's AEDs cover."""
        if self.planned_per_year is None or self.today_per_year is None:
            return None
        return round(self.planned_per_year - self.today_per_year, _DECIMALS) + 0.0

    @property
    def sites_per_year(self) -> float | None:
        """What the list of sites adds up to: the headline, and what the plan gives up of today's cover."""
        if self.planned_per_year is None or self.kept_per_year is None:
            return None
        return max(round(self.planned_per_year - self.kept_per_year, _DECIMALS), 0.0)

    @property
    def cost_per_arrest(self) -> float | None:
        """The outlay for each additional arrest that is covered every year; None if none is."""
        extra = self.arrests_per_year
        return self.cost / extra if self.cost is not None and extra is not None and extra > 0 else None
