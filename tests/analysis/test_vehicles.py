import json
from dataclasses import replace

import numpy as np
import pytest
import shapely

from aed_core import Scenario, evaluate, make_plan
from aed_core.analysis.vehicles import chance_in_range, vehicles_beside
from aed_core.cli import main
from aed_core.outputs.plan_json import plan_json
from aed_core.outputs.vehicles import vehicles_sentence
from aed_core.planning.scoring import plan_figures
from aed_core.storage.stored_studies import save_study
from aed_core.study import xy
from tests.for_others import briefing
from tests.towns import street_town, town

ASKED = Scenario(
    aeds=5, keep_existing=True, effort="quick", vehicles=3, vehicle_range=500, vehicle_arrival=0.2
)


@pytest.mark.parametrize("fleet", [1, 8])
def test_the_chance_is_that_of_vehicles_dropped_on_the_streets_at_random(fleet):
    study, random = street_town(buildings=60, arrests=200), np.random.default_rng(0)
    lines, places = study.streets.geometry.to_numpy(), xy(study.arrests)
    picked = random.choice(lines, 2_000 * fleet, p=shapely.length(lines) / shapely.length(lines).sum())
    dropped = shapely.line_interpolate_point(picked, random.random(len(picked)), normalized=True)
    vehicles = shapely.get_coordinates(dropped).reshape(-1, fleet, 1, 2)
    simulated = (np.linalg.norm(vehicles - places, axis=-1) <= 500).any(axis=1).mean()
    assert chance_in_range(study, places, fleet, 500).mean() == pytest.approx(simulated, abs=0.01)


@pytest.mark.parametrize("rules", [{}, {"buildable": True}, {"hold_out": False}])
def test_that_many_fixed_aeds_add_as_much_and_one_fewer_does_not(rules):
    study, asked = street_town(buildings=120), replace(ASKED, **rules)
    found = vehicles_beside(study, make_plan(study, asked), asked)
    assert found.reached == pytest.approx(0.2 * found.in_range) and 0 < found.added < found.reached
    before, fewer, enough = (
        plan_figures(study, make_plan(study, replace(asked, aeds=5 + more))).planned
        for more in (0, found.fixed_aeds - 1, found.fixed_aeds)
    )
    assert fewer - before < found.added <= enough - before


def test_vehicles_are_reported_and_do_not_steer_the_plan(home, capsys):
    study = town()  # it has no streets
    save_study(study)

    def printed(*flags):
        main(["plan", "town", "--aeds", "5", "--effort", "quick", "--json", *flags])
        return json.loads(capsys.readouterr().out)

    without, with_taxis = printed(), printed("--vehicles", "2")
    assert without["vehicles"] is None and with_taxis["objective"] == without["objective"]
    assert with_taxis["vehicles"]["reached"] == pytest.approx(0.031 * with_taxis["vehicles"]["in_range"])
    page = briefing(study, make_plan(study, Scenario(aeds=5, effort="quick", vehicles=2)))
    assert f"{with_taxis['vehicles']['in_range']:.1%}" in page and "White et al." in page


def test_the_json_keeps_its_figures_on_foot_while_the_sentence_has_the_plans_measure():
    study = street_town(buildings=120)
    plan = make_plan(study, ASKED)
    printed, own = plan_json(study, plan)["vehicles"], vehicles_beside(study, plan, ASKED)
    before, fewer, enough = (
        evaluate(study, make_plan(study, replace(ASKED, aeds=5 + more))).walk_test.value
        for more in (0, printed["fixed_aeds"] - 1, printed["fixed_aeds"])
    )
    assert fewer - before < printed["added"] <= enough - before and own.added < printed["added"]
    assert f"adds {100 * own.added:.1f} points to this plan in straight lines" in vehicles_sentence(
        study, plan, ASKED
    )
