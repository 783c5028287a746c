import numpy as np
import pytest

from aed_core import InputError, Scenario, evaluate, make_plan
from aed_core.planning.intervals import paired_estimate, share_estimate
from aed_core.planning.scoring import plan_figures
from tests.towns import town, within


def test_coverage_equals_a_recount():
    study = town()
    plan = make_plan(study, Scenario(aeds=20, radius=120, aed_cost=50, keep_existing=True, effort="quick"))
    arrests = study.arrests[(study.arrests["year"] == 2020) & (study.arrests["place"] != "healthcare")]
    today = within(study.existing, arrests, 120).any(axis=0)
    planned = today | within(plan.sites, arrests, 120).any(axis=0)
    scores = evaluate(study, plan)
    assert scores.test_arrests == len(arrests)
    assert (scores.test.value, scores.today_test.value) == pytest.approx((planned.mean(), today.mean()))
    per_year = len(arrests)  # the latest twelve months
    assert plan_figures(study, plan).cost_per_arrest == pytest.approx(
        1_000 / per_year / (planned.mean() - today.mean())
    )


def test_a_plan_on_all_years_has_no_score():
    study = town()
    scores = evaluate(study, make_plan(study, Scenario(aeds=5, hold_out=False, effort="quick")))
    assert (scores.test, scores.gain, scores.test_arrests) == (None, None, 0)


def test_a_plan_for_other_data_is_refused():
    with pytest.raises(InputError, match="other data"):
        evaluate(town(seed=1), make_plan(town(), Scenario(aeds=5, effort="quick")))


@pytest.mark.parametrize(("covered", "count"), [(81, 263), (0, 20), (29, 29)])
def test_the_interval_is_wilsons(covered, count):
    from scipy.stats import binomtest

    estimate = share_estimate(np.arange(count) < covered)
    assert (estimate.low, estimate.high) == pytest.approx(
        binomtest(covered, count).proportion_ci(method="wilson")
    )


def test_the_paired_interval_by_hand():
    # 12 wins and 2 losses in 98: (13 - 3) / 100 +- 1.96 x sqrt((0.16 - 0.01) / 100).
    estimate = paired_estimate(np.repeat([1.0, 0, 1], [12, 2, 84]), np.repeat([0.0, 1, 1], [12, 2, 84]))
    assert (estimate.value, estimate.low, estimate.high) == pytest.approx((10 / 98, 0.0241, 0.1759), abs=1e-4)
    assert not estimate.within_noise
    assert paired_estimate(np.repeat([1.0, 0], [2, 98]), np.zeros(100)).within_noise


def test_the_paired_interval_holds_the_truth_about_95_times_in_100():
    random = np.random.default_rng(0)
    trials = random.choice([1.0, -1, 0], (1_000, 200), p=[0.06, 0.02, 0.92])
    estimates = [paired_estimate(trial.clip(0), (-trial).clip(0)) for trial in trials]
    assert 0.93 <= np.mean([estimate.low <= 0.04 <= estimate.high for estimate in estimates]) <= 0.985
