"""What a plan says in words, checked on seeded towns by trying every network."""

import re
from itertools import combinations

import numpy as np
import pytest

from aed_core import Scenario, make_plan
from aed_core.analysis import move_reasons as reasons
from aed_core.analysis.restrictions import hosts_cost
from aed_core.outputs.sentences import proof_sentence
from aed_core.planning.resolve import resolve
from tests.towns import at, strips, study_of, within

SITES, AEDS = 7, 4
KINDS = ["house", "public building", "transport"]
# Each arrest is at noon or at midnight, so whether a door is open is a plain yes or no.
IS_OPEN = {"24/7": {0, 720}, "08:00-20:00": {720}, "": set()}


def hamlet(seed, arrests=16):
    random = np.random.default_rng(seed)

    def spots(count):
        return random.uniform(0, (700, 250), (count, 2))

    def hours(count):
        return random.choice(list(IS_OPEN), count, p=[0.6, 0.25, 0.15])

    kinds = [KINDS[row % 3] for row in range(SITES)]
    return study_of(
        buildings=at(spots(SITES), kind=kinds, hours=hours(SITES)),
        existing=at(spots(AEDS), label=[f"AED {row}" for row in range(AEDS)], hours=hours(AEDS)),
        zones=strips([50, 50], 350, ["West", "East"]),
        arrests=at(spots(arrests), year=2020, minute=random.choice([0, 720], arrests)),
    )


def serves(places, study, hours=False):
    """For each place, the set of arrests that an AED there covers."""
    return [
        {
            arrest
            for arrest in np.flatnonzero(near)
            if not hours or study.arrests["minute"][arrest] in IS_OPEN[text]
        }
        for near, text in zip(within(places, study.arrests), places["hours"], strict=True)
    ]


def covered(sets):
    return len(set().union(*sets))


def subsets(rows):
    return [set(chosen) for size in range(len(rows) + 1) for chosen in combinations(rows, size)]


def past_arrests(study, **choices):
    return resolve(study, Scenario(method="historical", unknown_hours="closed", **choices))


def test_every_reason_for_a_move_is_true():
    seen = set()
    for seed in range(24):
        study, hours = hamlet(seed, arrests=10), seed % 2 == 1
        pinned = [0, 1, 2, 3] if seed % 3 == 0 else []
        plan = make_plan(
            study, past_arrests(study, move=3, aeds=1, hours=hours, pinned=pinned, effort="quick")
        )
        kept, new = serves(plan.kept, study, hours), serves(plan.sites, study, hours)
        for row, reason in reasons.move_reasons(study, plan).items():
            origin = study.existing[study.existing["label"] == plan.sites["from_label"][row]]
            if origin.empty:
                assert reason == ""
                continue
            (in_reach,), (served,) = serves(origin, study), serves(origin, study, hours)
            has_residents = within(origin, study.buildings).any()
            put_back = covered([*kept, *new[:row], served, *new[row + 1 :]])
            is_true = {
                reasons.NOBODY: not in_reach and not has_residents,
                reasons.NO_PAST_ARREST: not in_reach and has_residents,
                reasons.NEVER_OPEN: hours and origin["hours"].item() == "",
                reasons.SHUT_WHEN_NEEDED: in_reach and not served,
                reasons.NEIGHBOUR: served and served <= set().union(*kept),
                reasons.FOR_A_PIN: plan.sites["site"][row] in pinned and put_back >= covered(kept + new),
                reasons.COVERS_MORE: put_back < covered(kept + new),
            }
            assert is_true[reason], (seed, reason)
            seen.add(reason)
    assert seen == set(is_true)


@pytest.mark.parametrize("seed", range(12))
def test_the_cost_of_hosts_compares_two_networks_that_exist(seed):
    study, aeds = hamlet(seed, arrests=40), 2 + seed % 2
    sets = serves(study.buildings, study)
    cost = hosts_cost(study, past_arrests(study, aeds=aeds, hosts=["public", "transport"]))
    hosts = [row for row in range(SITES) if row % 3]
    for share, rows in ((cost.share, hosts), (cost.unrestricted_share, range(SITES))):
        possible = {covered(sets[row] for row in chosen) for chosen in combinations(rows, aeds)}
        assert round(share * 40) in possible and share * 40 >= (1 - 1 / np.e) * max(possible)
    assert cost.lost >= 0


RULES = [
    {},
    {"keep_existing": True},
    {"move_cost": 30},
    {"move_cost": 30, "move": 1, "pinned": [1]},
    {"move_cost": 30, "locked": ["AED 0"], "excluded": [2]},
    {"move_cost": 30, "pinned": [4], "agreed_moves": [(1, 4)]},
    {"hosts": ["public"], "keep_existing": True},
    {"excluded_zones": ["West"]},
]


@pytest.mark.parametrize("rules", RULES, ids=[" ".join(rules) for rules in RULES])
@pytest.mark.parametrize("seed", range(3))
def test_a_proof_names_every_condition_that_it_rests_on(seed, rules):
    """The rivals are every use of the money, less only what the sentence itself rules out."""
    study = hamlet(seed)
    plan = make_plan(study, past_arrests(study, money=170, aed_cost=100, **rules))
    said = proof_sentence(study, plan)
    assert re.match("Proven optimal.*: no other use of this money covers more", said)
    new_sets, old_sets = serves(study.buildings, study), serves(study.existing, study)
    in_west = set(np.flatnonzero(study.buildings["zone"] == 0))

    def is_ruled_out(new, moved):
        broken = {
            "pinned site": not new >= set(rules.get("pinned", ())),
            "agreed move": 1 not in moved,
            "excluded site": 2 in new,
            "excluded zone": new & in_west,
            "chosen hosts": not new <= {1, 4},
            "locked AEDs": 0 in moved,
            "no moves": moved,
            "at most 1 move": len(moved) > 1,
        }
        return any(is_broken for condition, is_broken in broken.items() if condition in said)

    today = set() if "today's AEDs are ignored" in said else set(range(AEDS))
    best = max(
        covered([*(new_sets[row] for row in new), *(old_sets[row] for row in today - moved)])
        for new in subsets(range(SITES))
        for moved in subsets(today)
        if len(moved) <= len(new) and 100 * len(new) - 70 * len(moved) <= 170 and not is_ruled_out(new, moved)
    )
    assert plan.proof.objective == best == covered(serves(plan.network, study)) and plan.cost <= 170
