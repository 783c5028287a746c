import shutil

import numpy as np
import pytest

from aed_core.errors import InputError
from aed_core.studies.singapore import build_singapore, readers
from aed_core.study import xy


def test_zones_and_residents(small_study):
    assert small_study.zones["name"].tolist() == ["Docks", "King's Park", "Old Town"]
    assert small_study.residents.tolist() == [20, 1000, 4000]
    assert small_study.groups.loc[2].to_dict() == {
        "Chinese": 3000,
        "Malay": 600,
        "Indian": 300,
        "Others": 100,
    }
    assert small_study.ages.sum(axis=1).tolist() == pytest.approx([0, 1000, 4000], abs=1)


def test_dwellings_divide_a_mixed_zone_as_its_residents_do(small_study):
    buildings = small_study.buildings.set_index("postcode")
    # Two blocks, a car park, and a block that was not yet built.
    assert buildings["dwellings"].head(4).tolist() == [600, 400, 0, 0]
    old_town = buildings.loc[buildings["zone"] == 2, "dwellings"]
    assert old_town.head(4).sum() / old_town.sum() == pytest.approx(3000 / 4000, abs=1e-4)
    assert buildings.loc["010150", "dwellings"] == pytest.approx(990 / 3 / 100)
    assert buildings.loc["010250", "dwellings"] == 0


def test_labels(small_study):
    labels = small_study.buildings["label"]
    assert (labels[1], labels[9]) == ("Block 2A Queen's Road, 010001", "Queen's Road, 010009")
    assert small_study.existing["label"].tolist() == [
        "Block 1 Queen's Road, 010000: Lift lobby",
        "Dock Office",
    ]


def test_aeds_are_placed_by_postcode_and_never_by_their_false_coordinates(small_study):
    np.testing.assert_allclose(xy(small_study.existing), [[20050, 30050], [22050, 30550]], atol=0.2)


def test_what_was_not_located_is_noted_under_its_part(small_study):
    starts = [
        "buildings: 1 of 3 residential HDB blocks",
        "buildings: 1 of 301 postcodes",
        "population: 1 subzones, with 20 residents",
        "population: 1 subzones, with 20 residents",
        "existing: 1 of 3 AEDs",
    ]
    assert all(note.startswith(start) for note, start in zip(small_study.notes, starts, strict=True))


def test_sources_are_credited_and_only_arrests_are_simulated(small_study):
    assert small_study.simulated_parts == ("arrests",)
    assert "GeoNames (CC BY 4.0)" in small_study.sources["buildings"].credit
    assert "Civil Defence Force (Singapore Open Data Licence" in small_study.sources["existing"].credit
    assert "2024" in small_study.sources["existing"].title


def test_the_census_has_no_overlapping_band_or_later_year(small_study):
    totals = small_study.census.groupby("year")["residents"].sum()
    assert totals.to_dict() == dict.fromkeys(range(2000, 2016), 4 * 19 * 100)


def test_2020_skips_subtotals_and_holds_out_2021(miniature):
    steps = []
    study = build_singapore("singapore-2020", miniature, lambda share, step: steps.append(share))
    assert study.residents.tolist() == [20, 1000, 4000]
    assert not any("unknown subzones" in note for note in study.notes)
    assert study.buildings["dwellings"][3] == 500
    assert study.years == tuple(range(2015, 2022))
    assert study.census["year"].max() == study.population_year == 2020
    assert steps == sorted(steps)
    assert (steps[0], steps[-1]) == (0, 1)


def test_unknown_name_and_missing_files(miniature, tmp_path):
    with pytest.raises(InputError, match="singapore-2015 or singapore-2020"):
        build_singapore("singapore", miniature)
    with pytest.raises(InputError, match="no folder"):
        build_singapore("singapore-2015", tmp_path / "absent")
    with pytest.raises(InputError, match=r"lacks .*postcodes_geonames\.zip"):
        build_singapore("singapore-2015", tmp_path)


@pytest.mark.parametrize("content", [b"", b"a,b\n1,2\n", b"PK\x03\x04\xff\xfe"])
@pytest.mark.parametrize("dataset", readers.BY_DATASET)
def test_a_damaged_file_is_named(dataset, content, miniature, mirror, tmp_path):
    folder = shutil.copytree(miniature, tmp_path / "files")
    name = mirror.datasets[dataset].files[-1].name
    (folder / name).write_bytes(content)
    with pytest.raises(InputError, match=f"{name} is damaged"):
        build_singapore("singapore-2020" if dataset[-2:] in ("19", "20") else "singapore-2015", folder)


def test_real_2015_has_the_published_counts(singapore):
    assert (len(singapore.zones), len(singapore.buildings), len(singapore.existing)) == (323, 121_135, 11_300)
    assert singapore.residents.sum() == 3_902_840
    assert singapore.zones.is_valid.all()
    assert (singapore.buildings["zone"] >= 0).sum() == 121_132
    assert any(note.startswith("existing: 337 of 11,637 AEDs") for note in singapore.notes)


def test_real_census_gives_the_published_risk_ratios(singapore):
    people = singapore.census.query("year >= 2010").groupby("group")["residents"].sum()
    chinese = 6453 / people["Chinese"]
    assert 1472 / people["Malay"] / chinese == pytest.approx(1.2676, abs=1e-4)
    assert 975 / people["Indian"] / chinese == pytest.approx(1.2231, abs=1e-4)


def test_both_forms_of_the_2019_subzones_read_alike(shared_data):
    plain, described = (
        readers.subzones_2019((shared_data / f"singapore/subzones_2019_{form}.geojson").read_bytes())
        for form in ("plain_attributes", "html_description")
    )
    assert plain["code"].to_dict() == described["code"].to_dict()
    np.testing.assert_allclose(plain.area, described.area, rtol=1e-3)


def test_real_2020_by_download(shared_data, mirror):
    mirror.publish(shared_data / "singapore")
    study = build_singapore("singapore-2020")
    assert (len(study.zones), study.residents.sum()) == (332, 4_044_340)
