"""A plan's figures in words. These sentences read `Figures` and work nothing out, so no two outputs can disagree."""

from aed_core.figures import Basis, Figures
from aed_core.outputs.words import UNTESTED, interval, money, percent, percentage_points, yearly


def headline(figures: Figures) -> str:
    """Such as "36 more cardiac arrests a year within 100 m of an AED, on foot.", with the labels that it needs."""
    basis = figures.basis
    labels = ["simulated"] if basis.simulated else []
    if not basis.tested:
        labels.append(UNTESTED)
    return " ".join(headline_parts(figures)) + (f" ({'; '.join(labels)})." if labels else ".")


def headline_parts(figures: Figures) -> tuple[str, str]:
    """The headline's number and its words, for a layout that sets the number apart."""
    basis, arrests = figures.basis, figures.arrests_per_year
    if arrests is None:
        return percent(figures.planned), f"of the risk of cardiac arrest {in_reach(basis)}"
    return yearly(abs(arrests)), f"{more_or_fewer(arrests, basis)}cardiac arrests a year {in_reach(basis)}"


def more_or_fewer(change: float, basis: Basis) -> str:
    """With its space. It is empty where nothing is known of today's AEDs, so that there is nothing to add to."""
    return ("fewer " if change < 0 else "more ") if basis.knows_todays_aeds else ""


def in_reach(basis: Basis) -> str:
    """Such as "within 100 m of an AED, on foot"."""
    aed = "an open AED" if basis.counts_hours else "an AED"
    near = (
        f"reached by {aed} from up to {basis.metres:,g} m"
        if basis.fades
        else f"within {basis.metres:,g} m of {aed}"
    )
    return f"{near}, {basis.measure}{', floors included' if basis.counts_floors else ''}"


def shares(figures: Figures) -> str:
    """The shares behind the headline, such as "From 29.2% to 37.9% of the arrests of 2016"."""
    return f"{_from_to(figures).capitalize()} of the {scored_on(figures.basis)}{untested(figures.basis)}"


def _from_to(figures: Figures) -> str:
    if figures.basis.gain_only:
        return percentage_points(figures.gain)
    before = f"from {percent(figures.today)} to " if figures.basis.knows_todays_aeds else ""
    return before + percent(figures.planned)


def coverage_sentence(figures: Figures) -> str:
    """The same shares as a sentence that can stand alone."""
    basis = figures.basis
    if basis.gain_only:
        return f"Against today's AEDs, that is {shares(figures)}, {basis.measure}."
    subject = "These rules would have covered" if basis.by_twin else "It would have covered"
    share = f"{percent(figures.planned)} of the {scored_on(basis)} {basis.measure}{untested(basis)}"
    against = f", against {percent(figures.today)} with today's AEDs" if basis.knows_todays_aeds else ""
    return f"{subject if basis.tested else 'It covers'} {share}{against}."


def how_sure(figures: Figures) -> str:
    """The test behind the headline, with its interval. Empty if there was none."""
    basis, share, gain = figures.basis, figures.planned_interval, figures.gain_interval
    if gain is None:
        return ""
    tested = f"Tested on {basis.held_out:,} {scored_on(basis)}"
    if basis.by_twin:
        tested += ", by the same rules planned without them"
    if share and not basis.knows_todays_aeds:
        return f"{tested}: {interval(share)} {basis.measure} (95% interval)."
    noise = ", which is within noise" if gain.within_noise and figures.bought + figures.moved else ""
    return f"{tested}: {gain.low * 100:+.1f} to {percentage_points(gain.high)} {basis.measure} (95% interval){noise}."


def sites_total_sentence(figures: Figures) -> str:
    """How the list of sites adds up to the headline. Empty in a study without arrests."""
    basis, total, net = figures.basis, figures.sites_per_year, figures.arrests_per_year
    if total is None or net is None:
        return ""
    text = f"All the sites add up to {yearly(total)} {arrests_called(basis)} a year {basis.measure}{untested(basis)}."
    # From the rounded figures, so that the reader's own subtraction comes out.
    if given_up := round(_as_shown(total) - _as_shown(net), 1):
        lost = f"{given_up:,.1f}".removesuffix(".0")
        if figures.moved:
            text += f" The moves lose {lost} where those AEDs stand now"
        else:
            text += f" Doing without today's AEDs loses {lost}"
        text += f", which leaves {yearly(abs(net))} {'fewer' if net < 0 else 'more'} than today."
    return f"{text} The total is shared out as the model expects, so no one site's figure is tested."


def cost_sentence(figures: Figures, budget: float | None = None) -> str:
    """What the plan costs, and what it leaves of a `budget`. Empty if it has no price."""
    basis, cost = figures.basis, figures.cost
    if cost is None:
        return ""
    text = f"It costs {money(cost)} before upkeep"
    if (each := figures.cost_per_arrest) is not None:
        is_noise = figures.gain_interval and figures.gain_interval.within_noise
        arrest = arrests_called(basis).removesuffix("s")
        text += f": {money(each)} for each additional {arrest} covered every year {basis.measure}"
        text += (", a gain that is within noise" if is_noise else "") + untested(basis)
    elif figures.arrests_per_year is not None and cost:
        text += f", and covers no more {arrests_called(basis)} than today {basis.measure}"
    if budget and budget > cost:
        text += f". That leaves {money(budget - cost)} of the {money(budget)} unspent"
    return f"{text}."


def on_foot_sentence(on_foot: Figures) -> str:
    """What a plan that was made in straight lines gains, and at what cost, once it has to be walked."""
    basis, arrests = on_foot.basis, on_foot.arrests_per_year
    share = _from_to(on_foot)
    if arrests is None:
        return f"On foot, coverage is {share}{untested(basis)}."
    each = "" if on_foot.cost_per_arrest is None else f", at {money(on_foot.cost_per_arrest)} each"
    change = more_or_fewer(arrests, basis)
    return f"On foot it is {yearly(abs(arrests))} {change}a year ({share}){each}{untested(basis)}."


def fall_from_preview(preview: Figures, solved: Figures) -> str:
    """Why the solved plan's headline is below that of the preview which it replaced. Empty if it is not."""
    before, after = (
        round(figures.planned, 3) if figures.arrests_per_year is None else _as_shown(figures.arrests_per_year)
        for figures in (preview, solved)
    )
    if after >= before:
        return ""
    shown = percent(preview.planned) if preview.arrests_per_year is None else yearly(before)
    if (fewer := preview.bought + preview.moved - solved.bought - solved.moved) > 0:
        return f"The preview showed {shown}, but placed {fewer:,} more."
    if solved.basis.tested:
        return f"The preview's {shown} was luck: plans are scored on arrests that they never saw."
    return f"The preview showed {shown}: the solver aims at the method's weights, not at this count."


def yearly_basis(basis: Basis) -> str:
    """What a figure "a year" rests on."""
    if basis.yearly is None:
        return "Yearly figures need arrest records."
    share = (
        f"the share of the held-out arrests of {basis.period} that is covered"
        if basis.tested
        else f"the share that is covered in the model ({UNTESTED}: it usually runs high, most of all on past arrests)"
    )
    return (
        f"Yearly figures take {yearly(basis.yearly.per_year)} {arrests_called(basis)} a year, the rate of "
        f"{basis.yearly.period}, times {share}."
    )


def scored_on(basis: Basis) -> str:
    """What the shares are shares of, such as "arrests of 2016"."""
    if not basis.tested:
        return "simulated demand" if basis.simulated else "demand"
    away = " away from repeat places" if basis.skips_repeat_places else ""
    return f"{arrests_called(basis)} of {basis.period}{away}"


def axis_title(basis: Basis) -> str:
    """For a chart of coverage."""
    what = scored_on(basis)
    covered = "covered beyond today's," if basis.gain_only else "covered"
    return f"{what[0].upper()}{what[1:]} {covered} {basis.measure}{untested(basis)}"


def arrests_called(basis: Basis) -> str:
    return "simulated arrests" if basis.simulated_arrests else "arrests"


def untested(basis: Basis) -> str:
    """What follows every figure that has no held-out arrests behind it."""
    return "" if basis.tested else f" ({UNTESTED})"


def _as_shown(arrests: float) -> float:
    return float(yearly(arrests).replace(",", ""))
