import numpy as np
import pandas as pd
import pytest

from aed_core import Scenario
from aed_core.demand.rates import estimate_rates, risk_ratios
from aed_core.planning.resolve import resolve
from aed_core.studies.published import ARRESTS_BY_GROUP
from tests.towns import at, strips, study_of


def rates(study, **choices):
    return estimate_rates(study, resolve(study, Scenario(method="risk", hold_out=False, **choices)))


def registry(counts):
    """{(group, age): cases}, all in 2020."""
    rows = [key for key, cases in counts.items() for _ in range(cases)]
    return at([(1, 1)] * len(rows), year=2020, group=[row[0] for row in rows], age=[row[1] for row in rows])


def young_and_old(arrests):
    """Group A is young and group B old: A has 90,000 and 10,000 residents by age, B 10,000 and 40,000."""
    census = [("A", 0, 90_000), ("A", 65, 10_000), ("B", 0, 10_000), ("B", 65, 40_000)]
    return study_of(
        buildings=at([1, 1]),
        zones=strips([150_000]),
        groups=pd.DataFrame({"A": [100_000], "B": [50_000]}),
        ages=pd.DataFrame({0: [100_000], 65: [50_000]}),
        census=pd.DataFrame(census, columns=["group", "age", "residents"]).assign(year=2020),
        arrests=arrests,
    )


# 100 and 1,000 arrests per 100,000 by age, and twice that in group B.
TRUE_COUNTS = {("A", 30): 90, ("A", 70): 100, ("B", 30): 20, ("B", 70): 800}


def test_equation_2_by_hand():
    residents = np.array([[1_000.0], [200], [50]])
    assert risk_ratios(np.array([100.0, 60, 20]), residents, np.ones(1)) == pytest.approx([1, 3, 4])


def test_small_counts_are_shrunk_and_none_is_like_one():
    def ratio(arrests, residents):
        return risk_ratios(np.array([5_000.0, arrests]), np.array([[1e6], [residents]]), np.ones(1))[1]

    assert ratio(0, 200_000) == ratio(1, 200_000) == 0.5
    # 2 arrests are expected at the reference rate, and the prior is 5 x (1 - arrests / 20).
    assert [ratio(arrests, 400) for arrests in (0, 2, 8)] == pytest.approx([5 / 7, 1, 11 / 5])
    assert np.all(np.diff([ratio(arrests, 2_000) for arrests in range(30)]) >= 0)


def test_equation_2_gives_the_published_ratios(singapore):
    groups = [group for group, cases in ARRESTS_BY_GROUP.counts.items() for _ in range(cases)]
    arrests = at([(1, 1)] * len(groups), group=groups, year=2010 + np.arange(len(groups)) % 6)
    tables = {name: getattr(singapore, name) for name in ("zones", "groups", "ages", "census")}
    ratios = rates(study_of(buildings=at([1, 1]), arrests=arrests, **tables)).ratios
    assert ratios[["Chinese", "Malay", "Indian"]].round(4).tolist() == [1, 1.2676, 1.2231]


def test_age_is_not_counted_twice():
    study = young_and_old(registry(TRUE_COUNTS))
    assert rates(study).ratios["B"] == pytest.approx((82 / 50_000) / (19 / 100_000))
    joint = rates(study, age=True)
    assert joint.ratios.tolist() == pytest.approx([1, 2])
    assert joint.age_rates.tolist() == pytest.approx([100, 1_000])


def test_ratios_are_adjusted_to_an_entered_age_curve():
    found = rates(young_and_old(registry(TRUE_COUNTS).drop(columns="age")), age_curve={0: 10, 65: 100})
    assert found.ratios.tolist() == pytest.approx([1, 2])
    assert found.age_origin == "entered"


def test_age_alone():
    found = rates(young_and_old(registry(TRUE_COUNTS)), age=True, ethnicity=False)
    assert found.ratios.tolist() == [1, 1]
    assert found.age_rates.tolist() == pytest.approx([110, 1_800])


def test_without_records_age_is_an_assumption_and_groups_are_equal():
    found = rates(young_and_old(None), age=True)
    assert (found.ratio_origin, found.age_origin) == ("assumed", "assumed")
    assert found.ratios.tolist() == [1, 1]
    assert found.age_rates[65] > 5 * found.age_rates[0] > 0
