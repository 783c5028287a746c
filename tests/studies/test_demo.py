import hashlib

import numpy as np
import pytest
import shapely
from scipy.spatial import KDTree

from aed_core import kinds
from aed_core.access.hours import count_hours
from aed_core.studies import demo as generator
from aed_core.study import xy
from aed_core.study_parts import PARTS


def test_it_has_the_papers_scale(demo):
    assert (len(demo.zones), len(demo.buildings), len(demo.existing)) == (323, 141_821, 9203)
    assert demo.residents.sum() == pytest.approx(3.9e6, rel=1e-4)
    shares = (demo.groups.sum() / demo.residents.sum()).to_dict()
    assert shares == pytest.approx(
        {"Chinese": 0.743, "Malay": 0.134, "Indian": 0.09, "Others": 0.032}, abs=0.001
    )


def test_every_part_is_labelled_as_generated(demo):
    assert set(demo.simulated_parts) == set(demo.sources) <= set(PARTS)
    assert "generated" in demo.title


def test_old_links_name_the_same_buildings(demo):
    """Links name pins by row. The checksum is of the rows of version 1.0, and must never change."""
    rows = demo.buildings["label"].str.cat().encode() + xy(demo.buildings).astype("<f8").tobytes()
    assert hashlib.sha256(rows).hexdigest()[:16] == "7c5270e8053ecec5"


def test_the_fingerprint_follows_the_parameters(tmp_path, monkeypatch):
    before = generator.demo_fingerprint()
    changed = tmp_path / "demo.toml"
    changed.write_bytes(generator.PARAMETERS_FILE.read_bytes().replace(b"seed = ", b"seed = 1"))
    monkeypatch.setattr(generator, "PARAMETERS_FILE", changed)
    assert generator.demo_fingerprint() != before


def test_zones_tile_the_land_and_hold_every_building(demo):
    assert demo.zones.is_valid.all()
    assert shapely.coverage_is_valid(demo.zones.geometry.to_numpy())
    assert demo.zones["name"].is_unique
    assert (demo.buildings["zone"] >= 0).all()


def test_it_lies_in_the_open_indian_ocean(demo):
    assert np.abs(demo.lonlat(xy(demo.existing)) - [81, -8]).max() < 0.3


def test_addresses_are_unique_and_aeds_are_at_them(demo):
    assert demo.buildings["postcode"].is_unique
    assert demo.buildings["label"].is_unique
    assert len(demo.existing.merge(demo.buildings)) == len(demo.existing)


def test_buildings_are_about_as_dense_as_singapores(demo, singapore):
    ours, real = (KDTree(xy(study.buildings)) for study in (demo, singapore))
    assert 0.5 < ours.count_neighbors(ours, 100) / real.count_neighbors(real, 100) < 2


def test_residents_live_in_dwellings_and_all_tables_agree(demo):
    dwellings = np.bincount(demo.buildings["zone"], demo.buildings["dwellings"], len(demo.zones))
    assert ((dwellings > 0) == (demo.residents > 0)).all()
    assert 2.5 < demo.residents.sum() / dwellings.sum() < 3.7
    assert demo.groups.sum(axis=1).tolist() == demo.ages.sum(axis=1).tolist() == demo.residents.tolist()
    census = demo.census.query("year == 2015").groupby("age")["residents"].sum()
    np.testing.assert_allclose(demo.ages.sum(), census, rtol=0.002)


def test_there_are_old_and_young_estates(demo):
    elderly = (demo.ages.loc[:, 65:].sum(axis=1) / demo.residents)[demo.residents > 5000]
    young, old = elderly.quantile([0.1, 0.9])
    assert old > 1.5 * young  # so that weighing by age changes a plan
    assert 0.04 < young < old < 0.3


def test_census_cohorts_are_consistent(demo):
    table = demo.census.pivot_table("residents", index="age", columns="year", aggfunc="sum")
    early, late = (table[year + 5].to_numpy()[1:-1] / table[year].to_numpy()[:-2] for year in (2000, 2010))
    np.testing.assert_allclose(early, late, rtol=0.01)
    assert 0.7 < late.min() < late.max() < 1.1
    assert table.columns.max() == demo.population_year


def test_hours_are_plausible(demo):
    assert set(demo.buildings.loc[demo.buildings["dwellings"] > 0, "hours"]) == {"24/7"}
    hours = demo.existing["hours"]
    assert 0.3 < (hours == "24/7").mean() < 0.7
    assert 0 < (hours == "").mean() < 0.05
    assert hours.str.endswith("-02:00").any()
    assert count_hours(hours).examples == ()  # of unreadable hours


def test_kinds_and_floors_suit_the_dwellings(demo):
    buildings = demo.buildings
    assert set(buildings["kind"]) == set(kinds.KINDS) - {kinds.CORNER, kinds.NOT_KNOWN}
    assert (buildings["kind"].isin([kinds.FLATS, kinds.HOUSE]) == (buildings["dwellings"] > 0)).all()
    assert buildings["floors"].between(1, 40).all()
    assert buildings.loc[buildings["kind"] == kinds.HOUSE, "floors"].max() == 3
    flats = buildings[buildings["kind"] == kinds.FLATS]
    assert flats["floors"].corr(flats["dwellings"]) > 0.7


def test_some_aeds_have_a_level_within_their_building(demo):
    aeds = demo.existing.merge(demo.buildings)
    known = aeds.dropna(subset="level")
    assert 0.4 < len(known) / len(aeds) < 0.8
    assert known["level"].between(0, known["floors"] - 1).all()
    assert 0.05 < (known["level"] > 0).mean() < 0.4


def test_people_by_day_are_at_stations_and_workplaces(demo):
    people = demo.daytime.merge(demo.buildings).groupby("kind")["people"].sum()
    assert people.sum() == demo.daytime["people"].sum()
    assert set(people.index) == {kinds.TRANSPORT, kinds.WORKPLACE, kinds.PUBLIC}
    assert (people / people.sum()).min() > 0.05


def test_public_arrests_follow_the_people_by_day_but_not_wholly(demo):
    away = KDTree(xy(demo.daytime)).query(xy(demo.arrests))[0]
    at_a_point = (demo.arrests.assign(at=away == 0)).groupby("place")["at"].mean()
    assert at_a_point["home"] == 0
    assert 0.5 < at_a_point["public"] < 0.9
    struck = demo.daytime.merge(demo.arrests.query("place == 'public'"), on=["x", "y"])
    assert struck["people"].median() > 1.5 * demo.daytime["people"].median()
