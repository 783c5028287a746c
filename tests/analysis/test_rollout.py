from dataclasses import replace

import pytest

from aed_core import Scenario, make_plan
from aed_core.analysis.rollout import roll_out
from aed_core.planning.resolve import resolve
from aed_core.planning.scoring import plan_figures
from aed_core.ui.plan.frames import frame_of
from tests.towns import street_town

OPTIONS = {
    "ready to build": {"buildable": True, "keep_existing": True, "aed_cost": 900},
    "ready to build, with pins": {"buildable": True, "pinned": (7, 3, 90)},
    "from scratch": {},
    "past arrests, soon used up": {"method": "historical", "keep_existing": True, "aed_cost": 1_500},
    "pins and kept AEDs": {"keep_existing": True, "pinned": (7, 3, 90), "out_of_service": (2,)},
    "fade and hours": {"keep_existing": True, "fade": True, "hours": True, "unknown_hours": "office"},
    "on foot, with floors": {"keep_existing": True, "walk": True, "floors": True, "radius": 200},
    "street corners": {"hosts": ("street corner",), "pinned": (5,), "excluded_zones": ("East",)},
    "not tested": {"hold_out": False, "keep_existing": True, "floors": True},
    "looking ahead": {"years_ahead": 10, "what_if": (("zone", "West", 2.0),), "keep_existing": True},
}


@pytest.fixture(scope="module")
def study():
    return street_town(buildings=120)


def assert_same(study, scenario, previewed):
    plan = make_plan(study, scenario)
    planned = plan_figures(study, plan)
    assert previewed.basis == planned.basis
    for name, value in vars(planned).items():
        if name != "basis" and not name.endswith("_interval"):
            assert getattr(previewed, name) == pytest.approx(value, abs=1e-9), name
    assert frame_of(previewed, "place", True) == frame_of(planned, "place", True)
    return plan


@pytest.mark.parametrize("options", OPTIONS.values(), ids=OPTIONS)
def test_each_number_is_the_quick_plan_for_it(study, options):
    scenario = resolve(study, Scenario(effort="quick", **options))
    whole = roll_out(study, scenario)
    last = len(whole.sites)
    assert last > 20
    for aeds in (*range(whole.pins, 12), *range(12, last, 9), last, last + 50):
        plan = assert_same(study, replace(scenario, aeds=aeds), whole.at(aeds, scenario.aed_cost))
        assert plan.sites["site"].tolist() == whole.sites["site"].tolist()[:aeds]


@pytest.mark.parametrize("options", OPTIONS.values(), ids=OPTIONS)
def test_each_target_is_the_quick_answer_to_it(study, options):
    scenario = resolve(study, Scenario(effort="quick", **options))
    whole = roll_out(study, scenario)
    for target in (0, 1, 20, 50, 75, 99, 100):
        previewed = whole.at(whole.aeds_for(target / 100), scenario.aed_cost)
        assert_same(study, replace(scenario, target=target), previewed)


def test_a_study_with_no_arrests_and_no_aeds_has_only_the_modelled_figures():
    study = replace(street_town(buildings=60), arrests=None, existing=None)
    scenario = resolve(study, Scenario(effort="quick", aeds=5))
    figures = roll_out(study, scenario).at(5)
    assert not figures.basis.tested and figures.arrests_per_year is None
    assert figures.planned == pytest.approx(assert_same(study, scenario, figures).modelled_share)
