import json

import numpy as np
import pytest

from aed_core import InputError, Scenario, make_plan
from aed_core.analysis.backtest import Backtest, backtest
from aed_core.cli import main
from aed_core.storage.stored_studies import save_study
from aed_core.study import with_tables
from tests.towns import at, study_of, town, within


def test_the_command_pools_each_year_planned_from_those_before(home, capsys):
    study = town()
    save_study(study)
    assert main(["backtest", "town", "--aeds", "5,30", "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    arrests = study.arrests[study.arrests["place"] != "healthcare"]
    assert (result["test_years"], result["test_arrests"]) == ([2019, 2020], (arrests["year"] > 2018).sum())
    assert list(result["methods"]) == ["historical", "risk", "hybrid"]
    for method, (_, point) in result["methods"].items():
        covered = 0
        for year in (2019, 2020):
            plan = make_plan(study, Scenario(method=method, aeds=30, test_year=year, effort="quick"))
            covered += within(plan.sites, arrests[arrests["year"] == year]).any(axis=0).sum()
        assert point["test_coverage"] == pytest.approx(covered / result["test_arrests"])
        assert point["aeds"] == 30 and point["test_low"] < point["test_coverage"] < point["test_high"]
    assert main(["backtest", "town", "--aeds", "5", "--test-years", "2020"]) == 0
    assert "arrests of 2020 in all" in capsys.readouterr().out


def test_one_year_is_not_enough():
    with pytest.raises(InputError, match="Add more years"):
        backtest(study_of(buildings=at([0, 0]), arrests=at([0, 0], year=2020)), Scenario(), [1])


def test_a_lead_within_noise_is_not_called_a_win():
    chances = {
        name: (np.arange(200) < hits)[None] * 1.0
        for name, hits in (("risk", 99), ("hybrid", 100), ("historical", 60))
    }
    assert Backtest([2020], [1], chances).leaders(0) == ["hybrid", "risk"]


def test_arrests_that_are_known_only_to_an_area_are_named_as_the_cause():
    study = town(buildings=60, arrests=150)
    study = with_tables(study, arrests=study.arrests.assign(precision="area", place="home"))
    with pytest.raises(InputError, match="known only to an area"):
        backtest(study, Scenario(method="risk", effort="quick"), [3])
