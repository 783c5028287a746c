import pytest

from aed_core import Scenario, evaluate, make_plan
from aed_core.analysis import curves
from aed_core.planning.resolve import resolve
from tests.towns import at, study_of, town


def held_out(study, scenario, budgets):
    return [point["test_coverage"] for point in curves.curve(study, scenario, budgets)]


def test_a_point_is_the_plan_of_that_size():
    study, choices = town(), {"method": "risk", "effort": "quick"}
    plans = [make_plan(study, Scenario(aeds=aeds, **choices)) for aeds in (0, 7, 30)]
    assert held_out(study, Scenario(**choices), [0, 7, 30]) == [
        evaluate(study, plan).test.value for plan in plans
    ]


@pytest.mark.parametrize(("chaser", "at_aeds"), [([0, 3, 9], 15), ([0, 6, 9], None), ([0, 3, 6], None)])
def test_crossover_by_hand(chaser, at_aeds):
    assert curves.crossover([0, 10, 20], [0, 5, 7], chaser) == at_aeds


def test_similarity_by_hand():
    arrests = at([(0, 0), (9, 9), (0, 0), (0, 0), (0, 0), (50, 50)], year=[2019] * 2 + [2020] * 4)
    assert curves.similarity(study_of(buildings=at([0, 0]), arrests=arrests), Scenario()) == 0.75


@pytest.mark.slow
@pytest.mark.parametrize("name", ["demo", "singapore"])
def test_the_papers_pattern(request, name):
    study = request.getfixturevalue(name)
    scenario = resolve(study, Scenario(effort="quick"))
    plateaus = [
        held_out(study, window, [12_000])[0] for window in curves.window_family(study, scenario).values()
    ]
    assert len(plateaus) == 6 and plateaus == sorted(plateaus) and plateaus[-1] > plateaus[0] + 0.2
    family = curves.method_family(study, scenario)
    history, risk = (
        held_out(study, family[name], [1_000, 12_000]) for name in ("Past arrests", curves.PAPER_RISK)
    )
    assert history[0] > risk[0] and history[1] < risk[1]


def test_the_blend_on_real_arrests(shared_data, home):
    from aed_core import load_study
    from aed_core.cli import main

    folder = shared_data / "virginia-beach"
    files = {
        "buildings": "candidates_street_junctions.csv",
        "arrests": "arrests.csv",
        "zones": "tracts.geojson",
    }
    assert main(["import", "vb", *(f"--{part}={folder / name}" for part, name in files.items())]) == 0
    budgets = [200, 500, 1_000, 2_000, 4_000]
    history, risk, hybrid = (
        held_out(load_study("vb"), Scenario(method=method, effort="quick"), budgets)
        for method in ("historical", "risk", "hybrid")
    )
    leads = [blend - max(pair) for blend, *pair in zip(hybrid, history, risk, strict=True)]
    assert min(leads) >= -0.015 and leads[3] >= 0.04


def test_a_family_is_not_drawn_far_beyond_where_it_goes_flat():
    study = town(buildings=4_000)
    assert curves.usual_budgets(study)[-1] == 2_400
    assert 100 < curves.family_budgets(study, [Scenario(method="risk")])[-1] < 500
