"""Every question against brute force, from the study to the plan."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest

from aed_core import InputError, Scenario, evaluate, make_plan, site_table
from aed_core.planning.shares import demand_share
from tests.towns import at, study_of, town, town_tables, within

EFFORTS = ("quick", "standard", "exact")
SEEDS = range(4)


def hamlet(seed):
    return town(seed=seed, buildings=9, arrests=60, existing=4, width=200)


def training(study):
    return study.arrests[(study.arrests["year"] < 2020) & (study.arrests["place"] != "healthcare")]


def best(study, new, moves=0, keep=False, pinned=(), allowed=None):
    """The most training arrests that any such network covers."""
    arrests = training(study)
    sites, existing = within(study.buildings, arrests), within(study.existing, arrests)[: 4 * keep]
    free = [row for row in (range(len(sites)) if allowed is None else allowed) if row not in pinned]
    return max(
        np.vstack([existing[list(kept)], sites[[*pinned, *opened]]]).any(axis=0).sum()
        for moved in range(moves + 1)
        for kept in combinations(range(len(existing)), len(existing) - moved)
        for opened in combinations(free, min(new + moved - len(pinned), len(free)))
    )


def check(study, optimum, effort, **choices):
    plan = make_plan(study, Scenario(method="historical", effort=effort, **choices))
    covered = within(plan.network, training(study)).any(axis=0).sum()
    assert covered == pytest.approx(plan.proof.objective)
    assert covered <= optimum <= plan.proof.bound + 1e-6
    assert plan.proof.status != "optimal" or covered == optimum
    assert effort != "exact" or plan.proof.status == "optimal"
    return plan


@pytest.mark.parametrize("effort", EFFORTS)
@pytest.mark.parametrize("seed", SEEDS)
class TestAgainstBruteForce:
    def test_from_scratch(self, seed, effort):
        study = hamlet(seed)
        assert check(study, best(study, 2), effort, aeds=2).kept.empty

    def test_keeping(self, seed, effort):
        study = hamlet(seed)
        plan = check(study, best(study, 2, keep=True), effort, aeds=2, keep_existing=True)
        assert len(plan.kept) == 4 and plan.bought <= 2

    @pytest.mark.parametrize("new", [0, 1])
    def test_moving(self, seed, effort, new):
        study = hamlet(seed)
        plan = check(study, best(study, new, moves=2, keep=True), effort, aeds=new, move=2)
        assert plan.moved <= 2 and plan.bought <= new
        assert sorted([*plan.kept["label"], *plan.sites["from_label"].dropna()]) == sorted(
            study.existing["label"]
        )

    def test_pins_and_exclusions(self, seed, effort):
        study = hamlet(seed)
        allowed = [row for row in range(9) if row != 1 and study.buildings["zone"][row] != 2]
        optimum = best(study, 3, moves=1, keep=True, pinned=[0], allowed=allowed)
        plan = check(
            study, optimum, effort, aeds=3, move=1, pinned=[0], excluded=[1], excluded_zones=["East"]
        )
        assert plan.sites["site"][0] == 0 and set(plan.sites["site"][1:]) <= set(allowed)

    def test_spending(self, seed, effort):
        study = hamlet(seed)
        optimum = max(best(study, new, min((11 - 5 * new) // 3, 4), keep=True) for new in range(3))
        assert check(study, optimum, effort, money=11, aed_cost=5, move_cost=3).cost <= 11

    def test_a_target(self, seed, effort):
        study = hamlet(seed)
        fewest = next(
            new for new in range(1, 10) if best(study, new, pinned=[0]) >= 0.8 * len(training(study))
        )
        plan = make_plan(study, Scenario(method="historical", effort=effort, target=80, pinned=[0]))
        assert plan.proof.reached and evaluate(study, plan).train >= 0.8
        assert plan.proof.at_least <= fewest <= len(plan.sites)
        assert effort != "exact" or len(plan.sites) == fewest

    def test_matching_today(self, seed, effort):
        study = hamlet(seed)
        fewest = next(new for new in range(10) if best(study, new) >= best(study, 0, keep=True))
        plan = make_plan(study, Scenario(method="historical", effort=effort, match_today=True))
        assert plan.proof.at_least <= fewest <= len(plan.sites)
        assert effort != "exact" or len(plan.sites) == fewest


@pytest.mark.parametrize("method", ["historical", "risk", "hybrid"])
def test_fade_hours_and_ageing_together_against_brute_force(method):
    study = hamlet(0)
    options = {
        "fade": True,
        "hours": True,
        "unknown_hours": "office",
        "years_ahead": 10,
        "keep_existing": True,
    }
    plan = make_plan(study, Scenario(method=method, aeds=2, effort="exact", **options))
    optimum = max(
        demand_share(study, plan.scenario, pd.concat([study.existing, study.buildings.iloc[list(rows)]]))
        for rows in combinations(range(9), 2)
    )
    assert evaluate(study, plan).train == pytest.approx(optimum)


def test_no_filler_and_an_unreachable_target():
    arrests = at([(0, 0), (0, 100), (900, 900), (5_000, 0)], year=2020)
    study = study_of(buildings=at([(0, 0), (0, 1), (900, 900)]), arrests=arrests)
    plan = make_plan(study, Scenario(aeds=3))
    assert site_table(study, plan)["demand_share"].tolist() == [0.5, 0.25]
    assert site_table(study, plan)["arrests_per_year"].tolist() == [2, 1]
    proof = make_plan(study, Scenario(target=80)).proof
    assert (proof.reached, proof.ceiling / proof.total) == (False, 0.75)


def test_moves_take_the_shortest_trips():
    spots = [(0, 0), (5_000, 0)]
    existing = at([(5_000, 400), (0, 400)], label=["far end", "near end"])
    study = study_of(buildings=at(spots), existing=existing, arrests=at([*spots, spots[0]], year=2020))
    assert make_plan(study, Scenario(move=2)).sites["from_label"].tolist() == ["near end", "far end"]


def test_more_pins_than_aeds_is_refused():
    with pytest.raises(InputError, match="Raise the number of AEDs"):
        make_plan(town(), Scenario(aeds=1, pinned=[1, 2]))


@pytest.mark.parametrize("method", ["historical", "risk", "hybrid"])
@pytest.mark.parametrize("options", [{}, {"age": True, "fade": True, "hours": True, "years_ahead": 5}])
def test_nothing_from_the_test_year_reaches_the_plan(method, options):
    tables = town_tables(existing=40)
    arrests = tables["arrests"]
    fake = arrests[arrests["year"] == 2020].assign(group="Beta", age=20, aed_used=True, **at([5, 5]).iloc[0])
    altered = {**tables, "arrests": pd.concat([arrests[arrests["year"] < 2020], fake, fake])}
    scenario = Scenario(method=method, aeds=25, effort="quick", **options)
    studies = [study_of(**tables), study_of(**altered)]
    first, second = (make_plan(study, scenario) for study in studies)
    pd.testing.assert_frame_equal(first.sites, second.sites)
    assert first.proof == second.proof
    assert evaluate(studies[0], first).test != evaluate(studies[1], second).test


def test_ties_favour_neither_end_of_the_file():
    row = [(300 * step, 0) for step in range(200)]
    study = study_of(buildings=at(row), arrests=at(row, year=2020))
    plan = make_plan(study, Scenario(method="historical", aeds=100, effort="quick", hold_out=False))
    assert 35 <= (plan.sites["site"] < 100).sum() <= 65
