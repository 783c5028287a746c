"""Hosts, locks, pins, lost AEDs and money, against brute force."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest

from aed_core import InputError, Scenario, evaluate, make_plan, site_table
from aed_core.analysis.move_reasons import COVERS_MORE, FOR_A_PIN, NEIGHBOUR, NOBODY
from aed_core.outputs.assumptions import hosts_sentence
from aed_core.outputs.cautions import cautions
from aed_core.planning.candidates import candidates_for
from tests.towns import at, grid_streets, strips, study_of, within

KINDS = ["house", "public building", "transport"]


def hamlet(seed, arrests=30):
    random = np.random.default_rng(seed)

    def spots(count):
        return random.uniform(0, (600, 300), (count, 2))

    return study_of(
        buildings=at(spots(7), kind=[KINDS[row % 3] for row in range(7)]),
        existing=at(
            spots(4), label=["North School", "Hall", "Depot", "Pool"], kind=[*["house"] * 3, "transport"]
        ),
        zones=strips([0, 0], 300, ["West", "East"]),
        arrests=at(spots(arrests), year=2020),
    )


def subsets(rows):
    return [list(chosen) for size in range(len(rows) + 1) for chosen in combinations(rows, size)]


def outcomes(study, allowed=range(7), movable=range(4), pinned=(), gone=()):
    """Arrests covered, new sites and closures of every network."""
    sites, existing = within(study.buildings, study.arrests), within(study.existing, study.arrests)
    for new in subsets(sorted({*allowed, *pinned})):
        for closed in subsets([row for row in movable if row not in gone]):
            kept = [row for row in range(4) if row not in (*closed, *gone)]
            if set(pinned) <= set(new) and len(closed) <= len(new):
                yield (sites[new].any(axis=0) | existing[kept].any(axis=0)).sum(), len(new), len(closed)


@pytest.mark.parametrize("seed", range(6))
def test_hosts_locks_and_a_lost_aed(seed):
    study = hamlet(seed)
    rules = {"hosts": ["public", "Transport"], "locked": ["school", "transport"], "out_of_service": [1]}
    plan = make_plan(study, Scenario(aeds=1, move=2, effort="exact", **rules))
    possible = outcomes(study, allowed=[1, 2, 4, 5], movable=[2], gone=[1])
    assert plan.proof.objective == max(covered for covered, new, closed in possible if new - closed <= 1)
    assert {"North School", "Pool"} <= set(plan.kept["label"]) <= {"North School", "Pool", "Depot"}
    assert set(site_table(study, plan)["kind"]) <= {"public building", "transport"}
    today = within(study.existing.drop(1), study.arrests).any(axis=0).mean()
    assert evaluate(study, plan).today_train == pytest.approx(today)


@pytest.mark.parametrize("seed", range(6))
def test_a_zone_is_locked_and_a_pin_can_be_filled_by_a_move(seed):
    study = hamlet(seed)
    movable = np.flatnonzero(study.existing["zone"] != 0).tolist()
    if len(movable) in (0, 4):
        movable, locked = range(4), []
    else:
        locked = ["west"]
    plan = make_plan(study, Scenario(move=2, pinned=[3], locked=locked, effort="exact"))
    possible = outcomes(study, movable=movable, pinned=[3])
    assert plan.proof.objective == max(covered for covered, new, closed in possible if new == closed <= 2)
    assert plan.bought == 0 and 3 in plan.sites["site"].tolist()


@pytest.mark.parametrize("pinned", [(), (2,)])
@pytest.mark.parametrize("money", [30, 100, 260, 5_000])
@pytest.mark.parametrize("seed", range(4))
def test_of_the_plans_that_cover_most_the_cheapest_is_taken(seed, money, pinned):
    study = hamlet(seed, arrests=12)
    plan = make_plan(study, Scenario(money=money, aed_cost=100, move_cost=30, pinned=pinned, effort="exact"))
    priced = [
        (covered, (new - closed) * 100 + closed * 30)
        for covered, new, closed in outcomes(study, pinned=pinned)
    ]
    covered, saving = max((covered, -cost) for covered, cost in priced if cost <= money)
    assert (plan.proof.objective, plan.cost, plan.money_left) == (covered, -saving, money + saving)


@pytest.mark.parametrize(
    ("choices", "message"),
    [
        ({"hosts": ["castle"]}, "no kind of site called 'castle'"),
        ({"hosts": ["street corner"]}, "Street corners need streets"),
        ({"locked": ["airport"]}, "nothing to lock"),
        ({"out_of_service": [4]}, "not in this study"),
        ({"money": 10, "aed_cost": 100, "move_cost": 30, "pinned": [1]}, "does not pay for the pinned"),
    ],
)
def test_what_cannot_be_done_is_named(choices, message):
    with pytest.raises(InputError, match=message):
        make_plan(hamlet(0), Scenario(aeds=1, **choices))


def test_a_move_says_why_and_warns_of_blind_spots():
    wanted = [(2_000 + 500 * step, 0) for step in range(3)]
    study = study_of(
        buildings=at(wanted, kind="house"),
        existing=at([(0, 0), (0, 10), (500, 0), (1_000, 0)], label=["Twin", "Twin", "Airport", "Quiet"]),
        arrests=at([*[(0, 0)] * 9, (1_000, 0), *wanted * 3], year=2020),
    )
    plan = make_plan(study, Scenario(move=3))
    table = site_table(study, plan)
    reasons = dict(zip(table["from_address"], table["from_reason"], strict=True))
    assert reasons == {"Twin": NEIGHBOUR, "Airport": NOBODY, "Quiet": COVERS_MORE}
    homes, blind = cautions(study, plan)
    assert "3 of the 3 sites may be private homes" in homes and "1 of the 3 moves" in blind


def test_street_corners_are_offered_only_when_chosen():
    streets = grid_streets(2, 2, step=300)
    arrests = at([(300, 310)] * 3 + [(20, 20)], year=2020)
    study = study_of(buildings=at([(20, 20)], label="1 Low Road"), streets=streets, arrests=arrests)
    assert len(candidates_for(study)) == 1 + 5  # the grid's four outer corners are only bends
    assert make_plan(study, Scenario(aeds=1)).sites["label"].tolist() == ["1 Low Road"]
    plan = make_plan(study, Scenario(aeds=1, hosts=["corner"], hours=True, unknown_hours="closed"))
    assert plan.sites[["label", "kind"]].to_numpy().tolist() == [
        ["Corner of Avenue 1 and Street 1", "street corner"]
    ]
    assert evaluate(study, plan).train == pytest.approx(0.75)
    assert "gains 75.0 points" in hosts_sentence(study, plan.scenario)
    pinned = make_plan(study, Scenario(aeds=2, pinned=plan.sites["site"].tolist()))
    assert pinned.proof.objective == 4

    unnamed = study_of(buildings=at([(290, 300)], label="2 Mid Road"), streets=streets.assign(name=""))
    assert pd.Series(["Corner near 2 Mid Road"]).isin(candidates_for(unnamed)["label"]).all()


def test_a_neighbour_behind_closed_doors_or_a_pin_is_not_passed_off_as_a_reason():
    study = study_of(
        buildings=at([(2_000, 0), (4_000, 0)]),
        existing=at([(0, 0), (0, 10)], label=["Cabinet", "Office"], hours=["24/7", "Mo-Fr 09:00-17:00"]),
        arrests=at([(0, 0), (2_000, 0), (2_000, 0)], year=2020),
    )
    asked = {"move": 1, "hours": True, "locked": ["Office"], "move_cost": 300}
    for pinned, reason in (((), COVERS_MORE), ((1,), FOR_A_PIN)):
        plan = make_plan(study, Scenario(pinned=pinned, **asked))
        assert (site_table(study, plan)["from_reason"].tolist(), plan.cost) == ([reason], 300)


def test_a_move_that_loses_on_foot_is_warned_of():
    """Two AEDs face each other over a river, so in a straight line one of them looks spare."""
    banks = [(100, 500), (200, 500)]
    study = study_of(
        buildings=at([(300, 0)], kind="transport"),
        existing=at(banks),
        streets=grid_streets(3, 5, river=1),
        arrests=at([*banks * 2, (300, 0)], year=2020),
    )
    straight, walked = (make_plan(study, Scenario(move=1, walk=walk)) for walk in (False, True))
    assert (
        "On foot it is 1.0 fewer a year (from 80.0% to 60.0%)" in cautions(study, straight)[0]
        and not walked.moved
    )
