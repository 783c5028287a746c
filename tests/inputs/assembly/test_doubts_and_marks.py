import pytest

from aed_core.inputs.assembly.saving import save_import
from aed_core.storage.stored_studies import load_study
from aed_core.study import with_marks

ARRESTS = "date,lat,lon\n2020-01-13,1.305,103.805\n2020-02-13,1.306,103.806\n2021-03-13,1.307,103.807\n"


def shares(study):
    return [(doubt.part, doubt.share) for doubt in study.doubts]


def test_a_doubt_is_stored_until_its_part_is_replaced(draft, town, templates):
    doubted = draft({"arrests": ARRESTS + "2021-03-13,1.307,103.807\n2021-04-13,,\n"}, town).study
    assert shares(doubted) == [("arrests", 1 / 4), ("arrests", 1 / 5)]
    assert "1 of the 4 rows of arrests" in doubted.doubts[0].text and "1 of 5" in doubted.doubts[1].text
    assert shares(draft({"existing": templates["existing"]}, doubted).study) == shares(doubted)
    assert shares(draft({"arrests": ARRESTS}, doubted).study) == []


def test_rows_left_out_on_purpose_are_no_doubt(draft, town):
    repeated = ARRESTS + "2021-03-13,1.307,103.807\n"
    assert shares(draft({"arrests": repeated}, town, drop_repeats=True).study) == []
    typed = "date,lat,lon,location code\n2020-01-13,1.305,103.805,A\n2020-02-13,1.306,103.806,B\n"
    assert shares(draft({"arrests": typed}, town, where={"location code": ("A",)}).study) == []


def test_marks_survive_a_newer_registry_and_a_whole_new_import(draft, town, templates, home):
    marked = with_marks(town, town.arrests.head(1).assign(mark="care"))
    assert draft({"arrests": ARRESTS}, marked).study.marks.equals(marked.marks)
    save_import(marked, "town")
    save_import(draft(templates).study, "town", discard_old=True)
    kept = load_study("town").marks
    assert kept["mark"].tolist() == ["care"] and kept["x"][0] == pytest.approx(marked.marks["x"][0], abs=0.01)
    save_import(draft({"buildings": "lat,lon\n50,10\n50.001,10\n"}).study, "town")
    assert load_study("town").marks is None


@pytest.mark.parametrize(
    ("name", "kind", "facility"),
    [
        ("St Anne", "Hospital", "hospital"),
        ("St Anne", "nursing_home", "nursing home"),
        ("St Anne", "Skilled Nursing Facility", "nursing home"),
        ("St Anne", "Polyclinic", "clinic"),
        ("St Anne Nursing Home", "", "nursing home"),
        ("County Hospital", "public building", "hospital"),
        ("County Hospital", "bus stop", ""),
        ("12 Hospital Road", "", ""),
        ("Paws", "animal hospital", ""),
        ("The Ritz", "hospitality", ""),
    ],
)
def test_a_list_says_which_places_are_care_facilities(draft, name, kind, facility):
    buildings = f"name,type,lat,lon\n{name},{kind},1.305,103.805\nHome,house,1.306,103.806\n"
    assert draft({"buildings": buildings}).study.buildings["facility"].tolist() == [facility, ""]


def test_the_check_counts_the_arrests_at_care_facilities(draft):
    buildings = "type,lat,lon\nnursing home,1.305,103.805\nhouse,1.306,103.806\nhospital,1.307,103.807\n"
    made = draft({"buildings": buildings, "arrests": ARRESTS})
    assert made.checks["arrests"].summary()["at_care_facilities"] == 2
    assert any("2 arrests. They count as healthcare" in note for note in made.study.notes)
