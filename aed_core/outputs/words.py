"""Numbers and a study's labels in officials' words. Nothing here knows of a plan or an arrest. All plain text."""

from aed_core.figures import Estimate
from aed_core.study import Study
from aed_core.study_parts import PARTS
from aed_core.support.wording import joined

UNTESTED = "modelled, not tested"


def percent(share: float) -> str:
    """One decimal, and never "100.0%" for less than everything."""
    return f"{min(share, 0.999) if share < 1 - 1e-9 else share:.1%}"


def percentage_points(difference: float) -> str:
    return f"{difference * 100:+.1f} points".replace("-0.0", "+0.0")


def interval(estimate: Estimate) -> str:
    return f"{percent(estimate.low)} to {percent(estimate.high)}"


def year_span(years: tuple[int, int]) -> str:
    return str(years[0]) if years[0] == years[1] else f"{years[0]}–{years[1]}"


def arrests_word(study: Study) -> str:
    return "simulated arrests" if "arrests" in study.simulated_parts else "arrests"


def simulated_notice(study: Study) -> str:
    """Empty for a study whose every part is real."""
    if not study.simulated:
        return ""
    if not study.is_real_place:
        return "Simulated: this place and all its data are generated. No figure describes a real city."
    parts = joined([PARTS[part].title.lower() for part in study.simulated_parts])
    return f"Simulated {parts}: figures that rest on them show how the method works, not what happened."


def simulated_label(study: Study) -> str:
    return "Simulated arrests" if study.simulated_parts == ("arrests",) else "Simulated data"


def residents_word(study: Study) -> str:
    if study.residents_estimated:
        return "estimated residents"
    return "simulated residents" if "population" in study.simulated_parts else "residents"


def money(amount: float) -> str:
    return f"{amount:,.2f}".removesuffix(".00") if amount < 100 else f"{amount:,.0f}"


def yearly(arrests: float) -> str:
    return f"{arrests:,.{0 if abs(arrests) >= 10 else 1}f}"


def source_lines(study: Study) -> dict[str, str]:
    return {
        PARTS[part].title: " ".join(
            f"{text.rstrip('.')}."
            for text in (
                "Simulated" if source.simulated else "Estimated" if source.estimated else "Real",
                source.title,
                source.credit,
                source.note,
            )
            if text
        )
        for part in PARTS
        if (source := study.sources.get(part))
    }
