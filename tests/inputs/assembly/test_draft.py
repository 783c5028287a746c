import json
from dataclasses import replace

import pandas as pd
import pytest

from aed_core.errors import InputError
from aed_core.inputs.assembly.saving import save_import
from aed_core.storage.stored_studies import list_studies, load_study
from aed_core.study import Source
from aed_core.support.paths import DATA_DIR

REGISTRY = "name,nric,date,postcode,race\nTan Ah Kow,S1234567D,2021-05-20,010003,Melayu\n"


@pytest.fixture
def base(town):
    """Real but for its arrests, as Singapore is."""
    return replace(
        town,
        sources={**town.sources, "arrests": Source("Generated", simulated=True)},
        census=pd.DataFrame({"year": [2020], "group": ["Malay"], "age": [0], "residents": [190.0]}),
        notes=("arrests: generated", "existing: 3 were left out"),
    )


@pytest.mark.parametrize(
    ("parts", "methods"),
    [
        ([], ()),
        (["arrests"], ("historical",)),
        (["zones"], ("risk",)),
        (["arrests", "zones"], ("historical", "risk", "hybrid")),
    ],
)
def test_each_file_unlocks_its_methods(draft, templates, parts, methods):
    assert draft({part: templates[part] for part in ["buildings", *parts]}).study.methods == methods


def test_a_real_registry_replaces_the_simulated_one_and_nothing_else(draft, base):
    study = draft({"arrests": REGISTRY}, base).study
    assert not study.simulated
    assert study.years == (2021,)
    assert "existing: 3 were left out" in study.notes
    assert "arrests: generated" not in study.notes
    for name in ("buildings", "zones", "groups", "ages", "census", "existing"):
        pd.testing.assert_frame_equal(study.tables()[name], base.tables()[name])


def test_names_and_id_numbers_are_not_stored(draft, base):
    study = draft({"arrests": REGISTRY}, base).study
    stored = "".join(table.to_csv() for table in study.tables().values()) + repr((study.notes, study.sources))
    assert "2021-05-20" in stored
    assert "Tan" not in stored
    assert "S1234567D" not in stored


def test_groups_are_mapped_by_the_user(draft, base):
    unmapped = draft({"arrests": REGISTRY}, base)
    assert unmapped.study.arrests["group"].tolist() == [""]
    assert "'Melayu'" in unmapped.warnings[0]
    assert draft({"arrests": REGISTRY}, base, {"melayu": "MALAYS"}).study.arrests["group"].tolist() == [
        "Malay"
    ]
    with pytest.raises(InputError, match="no group 'Martian'"):
        draft({"arrests": REGISTRY}, base, {"Melayu": "Martian"})


def test_a_simulated_registry_stays_labelled_when_its_ground_changes(draft, base):
    study = draft({"buildings": "lat,lon\n1.305,103.805\n"}, base).study
    assert study.simulated_parts == ("arrests",)
    assert any("since been replaced" in note for note in study.notes)


def test_residents_follow_their_zones_or_are_dropped(draft, base, templates):
    zones = json.loads(templates["zones"])
    zones["features"].reverse()
    for feature in zones["features"]:
        del feature["properties"]["residents"]
    reordered = draft({"zones": zones}, base).study
    assert reordered.groups["Malay"].tolist() == [90, 100]
    assert reordered.buildings["zone"].tolist() == (1 - base.buildings["zone"]).tolist()
    assert reordered.census is not None
    zones["features"][0]["properties"] = {"name": "Renamed", "code": "X"}
    redrawn = draft({"zones": zones}, base).study
    assert (redrawn.groups, redrawn.census, redrawn.methods) == (None, None, ("historical",))
    assert "population" not in redrawn.sources


def test_a_table_of_ages_keeps_the_real_mix_of_groups_but_not_a_simulated_one(draft, base):
    ages = {"population": "zone,0-49,50+\nW1,1000,400\nE1,400,50\n"}
    study = draft(ages, base).study
    assert study.groups["Malay"].tolist() == [200, 90]
    assert (list(study.ages), study.census) == ([0, 50], None)
    invented = replace(base, sources={**base.sources, "population": Source("Generated", simulated=True)})
    assert draft(ages, invented).study.groups is None


def test_parts_of_different_places_are_refused(draft, base, templates):
    london = "lat,lon\n51.5,-0.1\n"
    with pytest.raises(InputError, match="far from the study"):
        draft({"buildings": london}, base)
    with pytest.raises(InputError, match="No building lies in any zone"):
        draft({"buildings": london, "zones": templates["zones"]})
    with pytest.raises(InputError, match="needs zones"):
        draft({"buildings": london, "population": templates["population"]})


def test_saving_over_a_name_keeps_the_old_study(home, town, draft):
    smaller = draft({"buildings": "lat,lon\n1.3,103.8\n"}).study
    assert save_import(town, "city").copy is None
    assert save_import(smaller, "city").copy == "city-old-1"
    assert (load_study("city-old-1").digest, load_study("city").digest) == (town.digest, smaller.digest)
    assert save_import(town, "city", discard_old=True).copy is None
    assert sorted(list_studies()) == ["city", "city-old-1", "demo"]


def test_an_interrupted_save_leaves_the_old_study_whole(home, town, monkeypatch):
    save_import(town, "city")

    def cut_off(study, target):
        target.write_bytes(b"PK")
        raise KeyboardInterrupt

    monkeypatch.setattr("aed_core.storage.stored_studies.write_archive", cut_off)
    with pytest.raises(KeyboardInterrupt):
        save_import(town, "city")
    assert load_study("city").digest == town.digest
    assert [path.name for path in (home / "studies").iterdir()] == ["city.aedstudy"]


def test_sites_serve_without_buildings_and_place_postcodes(draft, templates):
    made = draft(
        {"sites": templates["existing"], "zones": templates["zones"], "arrests": "year,zip\n2020,010004\n"}
    )
    assert (len(made.study.buildings), len(made.study.candidates)) == (0, 2)
    assert made.study.arrests["x"].tolist() == [made.study.sites["x"][1]]
    assert made.warnings == ["There are no buildings, so residents are spread over each zone's area."]
    assert draft({"existing": "zip\n010001\n"}, base=made.study).study.existing["zone"].tolist() == [0]


def test_buildings_are_placed_by_the_sites_postcodes(draft, templates):
    study = draft({"buildings": "zip,dwellings\n010004,9\n", "sites": templates["existing"]}).study
    assert study.buildings["x"].tolist() == [study.sites["x"][1]]


def test_buildings_too_few_for_the_residents_are_called_a_list(draft, templates):
    made = draft({"buildings": templates["existing"], "zones": templates["zones"].replace(b"700", b"70000")})
    assert "They count as a list of sites" in made.warnings[0]


def test_a_copy_keeps_every_part_and_column(draft, templates):
    folder = DATA_DIR / "templates"
    more = {path.stem: path.read_bytes() for path in folder.iterdir() if path.stem not in templates}
    study = draft(templates | more | {"arrests": "date,zip\n2020-03,010004\n"}).study
    assert sorted(more) == ["daytime", "sites", "streets"] and study.arrests["month"].tolist() == [3]
    assert draft({"existing": templates["existing"]}, base=study).study.digest == study.digest
