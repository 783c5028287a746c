"""Where people are is not where AEDs may go."""

import numpy as np
import pandas as pd
import pytest

from aed_core import Scenario, evaluate, make_plan
from aed_core.analysis.equity import plan_equity
from aed_core.demand.model import demand_for
from aed_core.demand.risk import daytime_share
from aed_core.outputs.assumptions import assumptions
from aed_core.outputs.cautions import cautions
from aed_core.planning.resolve import resolve
from aed_core.scenario import PAPER
from tests.towns import at, grid_streets, strips, study_of

HALLS = at([(300, 300), (700, 700)])
ZONE = strips([20_000])


@pytest.mark.parametrize("part", ["sites", "buildings"])
@pytest.mark.parametrize("options", [{}, {"spread": "even"}])
def test_residents_are_not_moved_onto_a_list_of_places(part, options):
    study = study_of(zones=ZONE, **{part: HALLS})
    plan = make_plan(study, Scenario(aeds=2, **options))
    two_circles = 2 * np.pi * 100**2 / 1_000**2
    assert evaluate(study, plan).train == pytest.approx(two_circles, rel=0.1)
    assert plan_equity(study, plan).zones["planned"].tolist() == pytest.approx([two_circles], rel=0.1)
    said = assumptions(study, plan.scenario)["People and sites"]
    assert "over each zone's area" in said and ("far too few" in said) == (part == "buildings")


def test_with_streets_they_live_along_them():
    study = study_of(zones=ZONE, sites=at([(500, 480)]), streets=grid_streets(2, 2, step=480))
    plan = make_plan(study, Scenario(aeds=1, radius=240))
    assert evaluate(study, plan).train == pytest.approx(4 * 240 / (6 * 960), rel=0.05)
    assert "along the streets" in assumptions(study, plan.scenario)["People and sites"]


def test_with_both_people_are_in_the_buildings_and_aeds_at_the_sites():
    study = study_of(
        zones=strips([10]), buildings=at([(310, 300), (900, 100)], dwellings=[3, 1]), sites=HALLS
    )
    plan = make_plan(study, Scenario(aeds=2))
    assert plan.sites["site"].tolist() == [0] and evaluate(study, plan).train == pytest.approx(0.75)


def test_towers_whose_dwellings_house_everyone_are_buildings():
    assert not study_of(zones=ZONE, buildings=HALLS.assign(dwellings=3_000)).buildings_too_thin


def commuter_town(at_station, at_home):
    arrests = at([(900, 900)] * at_station + [(100, 100)] * at_home, year=2019)
    decoy = at([(900, 900)] * 300, year=2020)
    return study_of(
        zones=strips([500]),
        buildings=at([100, 100]),
        daytime=at([900, 900], people=400),
        arrests=pd.concat([arrests, decoy]),
    )


@pytest.mark.parametrize(
    ("arrests", "choices", "share", "origin"),
    [
        ((30, 70), {}, 0.3, "estimated"),
        ((3, 7), {}, 0.17, "assumed"),
        ((30, 70), {"daytime_share": 0.5}, 0.5, "entered"),
        ((30, 70), {**PAPER, "samples": 0}, 0, "off"),
    ],
)
def test_people_by_day_take_a_share_chosen_in_the_training_years(arrests, choices, share, origin):
    study = commuter_town(*arrests)
    scenario = resolve(study, Scenario(method="risk", **choices))
    assert daytime_share(study, scenario) == (pytest.approx(share), origin)
    points = demand_for(study, scenario).points
    assert points["weight"][points["x"] > points["x"].min()].sum() == pytest.approx(share * 100_000)


def test_buildings_that_may_be_only_a_list_get_a_caution():
    study = study_of(
        zones=ZONE, buildings=at(np.random.default_rng(0).uniform(0, 1_000, (120, 2)), kind="transport")
    )
    (caution,) = cautions(study, make_plan(study, Scenario(aeds=2, effort="quick")))
    assert not study.buildings_too_thin and "import them as sites" in caution
