import numpy as np
import pandas as pd
import pytest

from aed_core import Scenario, evaluate, make_plan
from aed_core.demand.arrests import (
    held_out_arrests,
    repeat_places,
    training_arrests,
    unsettled_places,
    yearly_base,
)
from aed_core.demand.historical import history_points
from aed_core.demand.known_places import at_facility
from aed_core.planning.scoring import plan_figures
from aed_core.study import with_marks
from tests.repeat_town import BLOCKS, PILE, arrests_at, repeat_town
from tests.towns import EAST, NORTH, at, strips, study_of

USUAL = Scenario(years=(2018, 2019), test_year=2020)
SKIPPING = Scenario(years=(2018, 2019), test_year=2020, skip_repeat_places=True)


def found(study):
    places = repeat_places(study, USUAL)
    return [(place.x - EAST, place.y - NORTH, place.arrests) for place in places.itertuples()]


def test_piles_are_listed_busiest_first_with_their_training_arrests():
    study = repeat_town(arrests_at(PILE, 10, seed=1), arrests_at(BLOCKS[3], 20, seed=2))
    assert found(study) == [(*BLOCKS[3], 42), (*PILE, 22)]
    assert repeat_places(study, USUAL)["expected"].tolist() == pytest.approx([460 / 200] * 2)


def test_near_identical_points_are_one_place():
    scattered = np.array(PILE) + np.random.default_rng(0).uniform(-10, 10, (15, 2))
    ((x, y, arrests),) = found(repeat_town(arrests_at(scattered, seed=1)))
    assert np.hypot(x - PILE[0], y - PILE[1]) < 15 and arrests == 32


def test_a_pile_in_the_test_year_alone_is_not_found():
    assert found(repeat_town(arrests_at(PILE, 60, years=[2020]))) == []


def test_one_arrest_logged_many_times_is_no_repeat_place():
    assert found(repeat_town(*[arrests_at(PILE, years=[2018])] * 30)) == []


@pytest.mark.parametrize("census", [True, False])
def test_a_block_of_flats_is_one_only_beyond_its_share(census):
    def count(dwellings):
        buildings = at(BLOCKS, dwellings=[dwellings if block == PILE else 1 for block in BLOCKS])
        arrests = pd.concat([arrests_at(BLOCKS), arrests_at(PILE, 40, seed=1)])
        zones = {"zones": strips([2_000], 3_000)} if census else {}
        return len(found(study_of(buildings=buildings, arrests=arrests, **zones)))

    assert (count(40), count(4)) == (0, 1)


def town_whose_arrests_follow_its_residents(seed):
    random = np.random.default_rng(seed)
    dwellings = random.choice([1, 10, 150], len(BLOCKS), p=[0.7, 0.2, 0.1])
    struck = random.choice(BLOCKS, 3 * random.integers(20, 600), p=dwellings / dwellings.sum())
    arrests = at(struck, year=np.resize([2018, 2019, 2020], len(struck)))
    return study_of(buildings=at(BLOCKS, dwellings=dwellings), zones=strips([9_000], 3_000), arrests=arrests)


def test_luck_alone_seldom_makes_one():
    # Each of 200 buildings has at most 1 chance in 10,000, so at most 2% of such towns should have one.
    assert sum(len(found(town_whose_arrests_follow_its_residents(seed))) for seed in range(25)) <= 2


def test_skipping_leaves_them_out_of_training_scoring_and_the_yearly_base():
    study = repeat_town(arrests_at(PILE, 20, seed=1))
    sizes = [
        (
            len(training_arrests(study, asked)),
            len(held_out_arrests(study, asked)),
            yearly_base(study, asked).per_year,
        )
        for asked in (USUAL, SKIPPING)
    ]
    assert sizes == [(440, 220, pytest.approx(220, abs=3)), (398, 199, pytest.approx(199, abs=3))]
    plan = make_plan(study, Scenario(method="historical", aeds=1, skip_repeat_places=True, effort="quick"))
    assert evaluate(study, plan).test.value == pytest.approx(1 / 199)


@pytest.mark.parametrize(
    ("mark", "scored", "a_year"), [("care", 199, 199), ("stand-in", 199, 220), ("hot-spot", 220, 220)]
)
def test_a_mark_settles_a_place_whether_or_not_they_are_skipped(mark, scored, a_year):
    study = with_marks(repeat_town(arrests_at(PILE, 20, seed=1)), at(PILE, mark=mark))
    assert repeat_places(study, USUAL)["mark"].tolist() == [mark]
    for asked in (USUAL, SKIPPING):
        assert unsettled_places(study, asked).empty
        assert (len(history_points(study, asked)), len(held_out_arrests(study, asked))) == (
            2 * scored,
            scored,
        )
        assert yearly_base(study, asked).per_year == pytest.approx(a_year, abs=3)


def test_a_registry_that_calls_the_place_public_has_settled_it():
    public, home = (repeat_town(arrests_at(PILE, 20, seed=1, place=place)) for place in ("public", "home"))
    assert len(repeat_places(public, USUAL)) == 1
    assert (len(unsettled_places(public, USUAL)), len(unsettled_places(home, USUAL))) == (0, 1)


@pytest.mark.parametrize("listed_as", ["buildings", "sites"])
def test_arrests_at_a_facility_are_healthcare_cases_unless_the_registry_says_otherwise(listed_as):
    places = [(0, 0), (40, 0), (500, 0)]
    facilities = ["clinic", "", "hospital"]
    tables = {"buildings": at(places, facility=facilities)}
    if listed_as == "sites":
        tables = {"buildings": at(places), "sites": at([(5, 5), (505, 0)], facility=["clinic", "hospital"])}
    arrests = at(
        [(0, 0), (0, 0), (35, 0), (-70, 0), (580, 0), (700, 0), (500, 0)],
        year=2020,
        place=["", "public", "", "", "", "", ""],
        precision=[""] * 6 + ["area"],
    )
    study = study_of(arrests=arrests, **tables)
    assert np.flatnonzero(at_facility(study)).tolist() == [0, 4]
    assert len(held_out_arrests(study, Scenario(test_year=2020))) == 4
    assert len(held_out_arrests(study, Scenario(test_year=2020, healthcare=True))) == 6


def test_an_arrest_known_only_by_its_postcode_is_shared_among_its_homes_and_not_scored():
    buildings = at([(0, 0), (400, 0), (800, 0), (2_000, 0)], postcode=list("AAAB"), dwellings=[1, 1, 2, 9])
    arrests = pd.concat([arrests_at((400, 0), 20, precision="area"), arrests_at((2_000, 0))])
    study = study_of(buildings=buildings, arrests=arrests)
    weights = history_points(study, USUAL).groupby("x")["weight"].sum()
    assert weights.to_dict() == {EAST: 10, EAST + 400: 10, EAST + 800: 20, EAST + 2_000: 2}
    assert len(held_out_arrests(study, USUAL)) == 1 and repeat_places(study, USUAL).empty
    assert yearly_base(study, USUAL).per_year == pytest.approx(21, abs=2)


@pytest.mark.parametrize("method", ["historical", "hybrid"])
def test_a_registry_of_wide_postcodes_alone_gives_an_untested_plan(method):
    study = study_of(
        buildings=at(BLOCKS, postcode="A"),
        zones=strips([2_000], 3_000),
        arrests=arrests_at(PILE, 60, precision="area"),
    )
    plan = make_plan(study, Scenario(method=method, aeds=2, hours=True, effort="quick"))
    scores = evaluate(study, plan)
    assert scores.test is None and scores.train == pytest.approx(2 / 200)
    figures = plan_figures(study, plan)
    assert figures.arrests_per_year == pytest.approx(figures.basis.yearly.per_year * 2 / 200)
