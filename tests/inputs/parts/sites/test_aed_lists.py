from pathlib import Path

import pytest

from aed_core.access.hours import read_hours
from aed_core.inputs.options import Ambiguity

CASES = Path(__file__).parents[3] / "cases"


def case(name):
    return (CASES / name).read_bytes()


def listing(columns):
    rows = enumerate(zip(*columns.values(), strict=True))
    return f"lat;lon;{';'.join(columns)}\n" + "".join(
        f"{46 + n / 1000};14.5;{';'.join(row)}\n" for n, row in rows
    )


def test_absent_aeds_are_left_out_and_counted(facts, draft):
    assert [facts("existing", case("aed_absent.csv"))[key] for key in ("rows", "not_in_service")] == [4, 2]
    assert facts("existing", case("aed_absent.csv"), columns={"status": ""})["rows"] == 6
    assert facts("existing", case("aed_absent.csv"), where={"presente": ("*",)})["rows"] == 6
    aeds = draft({"existing": case("geodae_form.csv")}).points["existing"]
    assert aeds[["label", "hours"]].to_numpy().tolist() == [
        [f"Salle Fictive {n}", "24/7"] for n in (1, 2, 3, 4)
    ]


@pytest.mark.parametrize(
    ("heading", "cells", "rows"),
    [
        ("anything", ["In service", "Out of Service"], 1),
        ("Device status", ["Active", "Missing"], 1),
        ("IsActive", ["1", "0"], 1),
        ("removed", ["", "2021-03-04"], 1),
        ("Serial", ["A1", "Missing"], 2),
        ("Pads status", ["OK", "Removed"], 2),
        ("indoor", ["yes", "no"], 2),
        ("name", ["Hall", "Broken Hill Library"], 2),
        ("Town", ["Perth", "Broken Hill"], 2),
        ("Venue", ["Hall", "Retired Teachers Club"], 2),
    ],
)
def test_only_what_is_said_of_the_device_counts(facts, heading, cells, rows):
    assert facts("existing", listing({heading: cells}))["rows"] == rows


@pytest.mark.parametrize(
    ("cells", "kept"),
    [(["Active", "Active", "", "Code 4", "Removed"], [3, 4]), (["A", "A", "R"], [2, 1, 3])],
)
def test_a_status_that_is_not_understood_is_asked_about(facts, cells, kept):
    text = listing({"status": cells})
    with pytest.raises(Ambiguity) as asked:
        facts("existing", text)
    answers = [
        tuple(line.removeprefix("status=") for line in choice.split("\n")) for choice in asked.value.choices
    ]
    assert [facts("existing", text, where={"status": values})["rows"] for values in answers] == kept


@pytest.mark.parametrize(
    ("heading", "cells"),
    [("status", ["A", "A"]), ("c_etat", ["Actif", "Inconnu"]), ("c_etat_valid", ["validées", "en attente"])],
)
def test_a_status_that_cannot_mean_removed_is_not_asked_about(facts, heading, cells):
    assert facts("existing", listing({heading: cells}))["rows"] == 2


def test_private_aeds_are_counted_and_dropped_on_request(facts):
    found = facts("existing", case("aed_private_osm.csv"))
    assert found["rows"] == 6 and "3 of 6 AEDs are private or closed to the public" in found["warnings"][0]
    assert facts("existing", case("aed_private_osm.csv"), drop_private=True)["rows"] == 3


@pytest.mark.parametrize(
    ("heading", "cells", "private"),
    [
        ("defibrillators_access_type", ["Public", "Restricted", "Public"], 1),
        ("Publicly accessible", ["Y", "N", "Y"], 1),
        ("Private", ["no", "yes", "no"], 1),
        ("外部利用不可", ["", "外部利用不可", "0"], 1),
        ("Ownership", ["Private", "Public", "Private"], None),
        ("Wheelchair access", ["no", "yes", "no"], None),
        ("access", ["No restrictions", "Unrestricted", "yes"], None),
    ],
)
def test_forms_of_access(facts, heading, cells, private):
    assert facts("existing", listing({heading: cells})).get("private") == private


def test_hours_are_found_by_their_contents_and_unreadable_ones_are_named(facts):
    assert facts("existing", case("hours_heading_slovene.csv"))["with_hours"] == 4
    assert (
        "5 of 5 opening hours are unreadable"
        in facts("existing", case("hours_unreadable.geojson"))["warnings"][0]
    )
    both = listing({"availability": ["indoors", "outdoors"], "c9": ["24/7", "Mo-Fr 08:00-16:00"]})
    assert facts("existing", both)["columns"]["hours"] == "c9"


@pytest.mark.parametrize(
    ("columns", "meant"),
    [
        ({"c_disp_j": ["{lundi,mardi}"], "c_disp_h": ["{24h/24}"]}, "Mo-Tu 00:00-24:00"),
        ({"defibrillators_availability": ["24/7 Access"]}, "24/7"),
        ({"days": ["Mon-Fri"], "hours": ["09:00-17:00"]}, "Mo-Fr 09:00-17:00"),
        (
            {f"{day} hours": ["09:00-17:00"] for day in ("Monday", "Tuesday", "Wednesday", "Thursday")}
            | {"Friday hours": ["Closed"], "Saturday hours": ["10:00-12:00"]},
            "Mo-Th 09:00-17:00; Sa 10:00-12:00",
        ),
    ],
)
def test_hours_in_several_columns_are_joined(draft, columns, meant):
    [hours] = draft({"existing": listing(columns)}).points["existing"]["hours"]
    assert read_hours(hours) == read_hours(meant) is not None
