"""The headline figures in words, written one way for the plan and for every stop of the slider."""

from typing import Any

from aed_core.analysis.rollout import Standing
from aed_core.outputs.sentences import UNTESTED, money, percent, percentage_points, yearly
from aed_core.scenario import Scenario
from aed_core.study import Study

Reading = tuple[str, str, str]  # the figure, the remark under it, and that remark's tone
SHOWS_AS_NO_CHANGE = 0.0005


def slider_frame(study: Study, scenario: Scenario, standing: Standing) -> dict[str, Any]:
    """All that the headline and the map need in order to show one plan."""
    share = standing.planned.modelled if standing.planned.held_out is None else standing.planned.held_out
    shown = list(readings(study, scenario, standing).values())
    return {"aeds": standing.bought, "share": round(share, 3), "readings": shown}


def readings(study: Study, scenario: Scenario, standing: Standing) -> dict[str, Reading]:
    """By name. The first is the one to quote, and the others stand behind it."""
    planned, today = standing.planned, standing.today

    def beside_today(share: float, todays: float) -> Reading:
        return percent(share), "" if study.existing is None else f"today {percent(todays)}", ""

    found = {"adds": _gain(study, standing), "aeds": _size(study, scenario, standing)}
    if standing.extra_per_year is not None:
        found["yearly"] = _yearly(study, standing, standing.extra_per_year)
    is_also_walked = study.streets is not None and not scenario.walk
    if planned.held_out is None or today.held_out is None:
        found["covered"] = ("Not tested", "no arrests held out", "")
    elif study.existing is None and not is_also_walked:  # it is all that the plan adds, so it leads
        found = {"covered": found.pop("adds"), **found}
    else:
        found["covered"] = beside_today(planned.held_out, today.held_out)
    if is_also_walked:
        found["on-foot"] = (percent(planned.street), "", "")
    found["modelled"] = beside_today(planned.modelled, today.modelled)
    return found


def _gain(study: Study, standing: Standing) -> Reading:
    before, after = standing.today.street, standing.planned.street
    gain = round(after - before, 9)
    remarks = [] if study.existing is None else [f"from {percent(before)} to {percent(after)}"]
    tone = "down" if gain <= -SHOWS_AS_NO_CHANGE else ""
    if standing.planned.held_out is None:
        remarks, tone = [*remarks, UNTESTED], "untested"
    return percent(after) if study.existing is None else percentage_points(gain), "; ".join(remarks), tone


def _size(study: Study, scenario: Scenario, standing: Standing) -> Reading:
    in_all = f"{standing.in_all:,} in all"
    if scenario.question in ("move", "spend"):
        remark = in_all if standing.cost is None else f"costs {money(standing.cost)}"
        return f"{standing.bought:,} + {standing.moved:,}", remark, ""
    today = "" if study.existing is None else f"{len(study.existing) - len(scenario.out_of_service):,} today"
    return f"{standing.bought:,}", in_all if scenario.keep_existing else today, ""


def _yearly(study: Study, standing: Standing, extra: float) -> Reading:
    extra = round(extra, 9) + 0.0  # sums in another order must not show as -0.0
    sign = "+" if study.existing is not None and extra >= 0 else ""
    is_priced = standing.cost is not None and extra > 0
    remark = f"costs {money((standing.cost or 0) / extra)} each" if is_priced else ""
    if standing.planned.held_out is None:
        return sign + yearly(extra), f"{remark}; {UNTESTED}" if remark else UNTESTED, "untested"
    return sign + yearly(extra), remark, ""
