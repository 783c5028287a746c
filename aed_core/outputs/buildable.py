"""What "Ready to build" chose for a plan, and how that plan was tested. All plain text."""

import pandas as pd

from aed_core.demand.arrests import held_out_arrests
from aed_core.demand.periods import held_out_period
from aed_core.kinds import CORNER, HOUSE, NOT_KNOWN
from aed_core.outputs.words import arrests_word
from aed_core.planning.buildable import OPEN_TO_THE_PUBLIC, buildable_rules, has_own_sites
from aed_core.planning.plan import Plan
from aed_core.scenario import Scenario
from aed_core.study import Study
from aed_core.support.wording import counted, joined


def buildable_sentence(study: Study, plan: Plan, named: pd.DataFrame | None = None) -> str:
    """The rules in force, what the data did not allow, and the cabinets. Empty under the paper's rules.

    In a file for others, only the `named` sites are counted, since a masked site's kind would help to find it.
    """
    scenario = plan.scenario
    if not scenario.buildable:
        return ""
    chosen = [scenario.measure, _where(study, scenario)]
    if scenario.hours:
        chosen.append("counting known opening hours")
    text = f"Ready to build: {', '.join(chosen)}."
    if missing := _missing_data(study):
        text += f" For lack of data it could not {joined(missing, 'or')}."
    if CORNER not in scenario.hosts and not plan.cabinets:
        return text
    if named is not None and len(named) < len(plan.sites):
        cabinets = int((named["kind"] == CORNER).sum())
        return (
            f"{text} Outdoor cabinets needed at the {counted(len(named), 'named site')}: {cabinets:,}."
            if len(named)
            else text
        )
    cabinets = plan.cabinets
    if cabinets == len(plan.sites) > 1:
        return f"{text} All {cabinets:,} sites need an outdoor cabinet."
    need = "needs" if cabinets == 1 else "need"
    return f"{text} {cabinets:,} of the {counted(len(plan.sites), 'site')} {need} an outdoor cabinet."


def scoring_sentence(study: Study, scenario: Scenario) -> str:
    """How the held-out figure of a resolved scenario's plan comes about."""
    period, arrests = held_out_period(study, scenario), arrests_word(study)
    if not period:
        return "No arrests are held out, so the plan has no independent score."
    if held_out_arrests(study, scenario.tested).empty:
        return f"None of the {arrests} of {period} can be scored, so the plan has no independent score."
    if scenario.tested is scenario:
        return f"Scored on the {arrests} of {period}, which the planning never saw."
    assert scenario.years is not None
    is_all = scenario.years == (study.years[0], study.years[-1])
    text = (
        f"The plan learns from {'every year' if is_all else 'the chosen years'}. Its figure is that of the same "
        f"rules, planned without the {arrests} of {period} and scored on them."
    )
    if scenario.pinned:
        text += " Pinned sites may have been chosen with those arrests, so they can lower the figure but not raise it."
    return text


def _where(study: Study, scenario: Scenario) -> str:
    indoors = [kind for kind in scenario.hosts if kind != CORNER]
    if scenario.hosts and not indoors:
        return "at street corners"
    if indoors and set(indoors) <= set(OPEN_TO_THE_PUBLIC) and not has_own_sites(study):
        places = "sites that the public can reach"
    elif scenario.hosts not in ((), buildable_rules(study)["hosts"]):
        places = "the chosen kinds of site"
    elif has_own_sites(study):
        places = "the study's own sites"
    else:
        places = "any building but known houses" if scenario.hosts else "any building"
    return f"at {places} and street corners" if CORNER in scenario.hosts else f"at {places}"


def _missing_data(study: Study) -> list[str]:
    rules, missing = buildable_rules(study), []
    if not rules["walk"]:
        missing.append("follow streets and use their corners")
    if not rules["hours"]:
        missing.append("count opening hours")
    if not study.years:
        missing.append("test the plan on arrests")
    if not has_own_sites(study) and study.candidates["kind"].isin([HOUSE, NOT_KNOWN]).all():
        missing.append("tell which buildings the public can enter")
    return missing
