from pathlib import Path

import pytest

from aed_core import Scenario, make_plan
from aed_core.errors import InputError
from aed_core.inputs.options import Ambiguity

CASES = Path(__file__).parents[3] / "cases"
MIXED = (CASES / "dispatch_mixed.csv").read_bytes()


def log(when="date", **columns):
    rows = zip(*columns.values(), strict=True)
    day = "2021-03-14" if when == "date" else "2021"
    return f"{when},lat,lon,{','.join(columns)}\n" + "".join(
        f"{day},{40 + number / 1000},-75.3,{','.join(map(str, row))}\n" for number, row in enumerate(rows)
    )


def asked(facts, text):
    with pytest.raises(Ambiguity) as question:
        facts("arrests", text)
    return list(question.value.choices)


def test_only_the_arrests_of_a_log_are_kept_and_the_rest_are_shown(facts):
    found = facts("arrests", MIXED)
    assert (found["rows"], found["calls_kept"]) == (4, {"EMS: CARDIAC ARREST": 4})
    assert found["calls_left_out"]["EMS: CARDIAC EMERGENCY"] == 4
    assert facts("arrests", (CASES / "cincinnati_form.csv").read_bytes())["rows"] == 2


def test_the_choice_can_be_changed(facts):
    assert facts("arrests", MIXED, where={"title": ("*cardiac*",)})["rows"] == 8
    assert facts("arrests", MIXED, where={"TITLE": ("ems: fall  victim",)})["calls_kept"] == {
        "EMS: FALL VICTIM": 4
    }
    assert facts("arrests", MIXED, where={"timeStamp": ("2021*",)})["rows"] == 2
    assert facts("arrests", MIXED, columns={"call_type": ""})["rows"] == 20
    with pytest.raises(InputError, match=r"No row has 'cpr' in 'title'. Its commonest are 'EMS"):
        facts("arrests", MIXED, where={"title": ("cpr",)})


@pytest.mark.parametrize(
    ("heading", "calls"),
    [
        ("c4", ["Cardiac Arrest", "Chest Pain", "Falls"]),
        ("Problem", ["CPR IN PROGRESS", "Cardiac (not arrest)", "Respiratory arrest"]),
        ("Primary Impression", ["Cardiac arrest (I46.9)", "Non-cardiac arrest", "Weakness"]),
        ("MPDS code", ["09E01", "09B01", "10D04"]),
        ("Einsatzstichwort", ["Reanimation", "Sturz", "Atemnot"]),
        ("cardiac_arrest", ["Yes", "No", "No"]),
    ],
)
def test_other_forms_of_log(facts, heading, calls):
    assert facts("arrests", log(**{heading: calls * 2}))["calls_kept"] == {calls[0]: 2}


def test_the_final_type_wins_and_the_other_is_named(facts):
    text = log(
        initial_call_type=["Cardiac arrest", "Cardiac arrest", "Fall"],
        final_call_type=["Stroke", "Fall", "CPR"],
    )
    found = facts("arrests", text)
    assert found["calls_kept"] == {"CPR": 1} and "has 2 of those left out" in found["warnings"][1]


def test_mixed_calls_with_no_clear_arrest_are_asked_about(facts):
    text = log(CALL_TYPE=["SICK", "SICK", "INJURY", "ARREST"])
    choices = asked(facts, text)
    assert (choices[0], choices[-1]) == ("CALL_TYPE=ARREST", "CALL_TYPE=*")
    assert [facts("arrests", text, where={"CALL_TYPE": (value,)})["rows"] for value in ("ARREST", "*")] == [
        1,
        4,
    ]
    assert (
        asked(facts, log(Type=["Aid Response", "Auto Fire Alarm", "Medic Response"]))[0]
        == "Type=Medic Response"
    )
    assert asked(facts, log(tipo=["alfa", "beta", "gamma", "delta", "omega"] * 2))[-1] == "tipo=*"


def test_a_registry_loses_no_arrest_to_its_own_categories(facts):
    columns = {
        "Presumed cause": ["Cardiac arrest", "Overdose", "Fall"],
        "Who initiated CPR": ["Fire", "Bystander CPR", "No CPR"],
        "twp": ["Niagara Falls", "Fire Island", "Fernby"],
        "Treatment": ["CPR", "AED", "None"],
        "Notes": ["Found after a fall at home by a neighbour who called", "cardiac arrest", "fire crew"],
    }
    assert facts("arrests", log(**columns))["rows"] == 3
    dispatched = log(call_type=["Cardiac arrest", "Falls"], rosc="YN", witnessed="NY")
    assert asked(facts, dispatched) == ["call_type=Cardiac arrest", "call_type=*"]


def test_blank_types_are_asked_about_unless_they_are_a_total_row(facts):
    assert facts("arrests", log(call_type=["CPR", "CPR"]) + "Total,,,\n")["skipped_reasons"] == {
        "a total, not a record": 1
    }
    assert asked(facts, log(call_type=["CPR", "", ""])) == ["call_type=CPR", "call_type=*"]


def test_a_duration_is_never_the_time_of_day(draft, facts):
    arrests = draft({"arrests": (CASES / "duration_as_time.csv").read_bytes()}).points["arrests"]
    assert arrests["minute"].tolist() == [60 * hour + 20 for hour in range(12, 20)]
    for durations in (
        ["0:20", "0:24", "0:31"],
        ["5:10", "31:05", "44:00"],
        [f"{4 + n % 6}:{n + 10}" for n in range(40)],
    ):
        found = facts("arrests", log(crew_time=durations))
        assert found["with_time"] == 0 and "was not used" in found["warnings"][0]
    text = log(crew_time=["0:20", "0:24", "0:31"], alarm_time=["03:10", "14:00", "21:45"])
    assert facts("arrests", text)["columns"]["time"] == "alarm time"


def test_a_count_is_that_many_arrests(draft, facts):
    files = {"sites": "weights_sites.csv", "arrests": "weights_arrests.csv"}
    arrests = draft({part: (CASES / name).read_bytes() for part, name in files.items()}).study.arrests
    assert sorted(arrests.groupby("y").size()) == [1, 1, 1, 40]
    found = facts("arrests", log("year", cases=[3, 0, "<5", 1], age=[70, 70, 70, "x"]))
    assert (found["arrests"], found["skipped"]) == (4, 2)
    with pytest.raises(InputError, match="adds up to more"):
        facts("arrests", log("year", count=[10**9, 2]))


def test_the_one_aed_goes_where_the_counted_arrests_are(draft):
    files = {"sites": "weights_sites.csv", "arrests": "weights_arrests.csv"}
    study = draft({part: (CASES / name).read_bytes() for part, name in files.items()}).study
    plan = make_plan(study, Scenario(aeds=1))
    assert (plan.sites["label"].tolist(), plan.proof.status) == (["Hall A"], "optimal")


def test_a_bare_arrest_is_cardiac_only_among_medical_calls(facts):
    calls = ["SICK", "UNC", "INJURY", "ARREST", "ARREFC", "CPR CLASS"]
    assert facts("arrests", log(CALL_TYPE=calls))["calls_kept"] == {"ARREFC": 1, "ARREST": 1}
    assert asked(facts, log(CALL_TYPE=[*calls, "THEFT"]))[0] == "CALL_TYPE=ARREST"


def test_the_question_is_about_the_final_type_even_in_codes(facts):
    assert asked(facts, log(initial_call_type=["SICK", "FALL", "X"], final_call_type=["SICK", "Y", "X"]))[
        0
    ].startswith("final")
    assert asked(facts, log(incident_type=[321, 321, 111, 611] * 2))[0] == "incident_type=321"


def test_a_call_counts_once_however_many_vehicles_went(facts):
    rows = [
        ("7", "M1", "Transport"),
        ("7", "E4", "Assist"),
        ("8", "M1", "DUP: DUPLICATE"),
        ("", "M2", ""),
        ("", "M3", ""),
    ]
    text = "date,lat,lon,Incident Number,Unit,Disposition\n" + "".join(
        f"2021-03-14 10:0{minute},40,-75.3,{','.join(row)}\n" for minute, row in enumerate(rows)
    )
    found = facts("arrests", text)
    assert (found["rows"], found["skipped_reasons"]) == (4, {"a further vehicle sent to the same call": 1})
    assert "marks 1 of the arrests as duplicate" in found["warnings"][0]


def test_numbers_that_may_be_counts_are_asked_about(facts):
    assert asked(facts, log("year", nb=[1, 1, 4, 1])) == ["count=nb", "count="]
    assert facts("arrests", log("year", nb=[1, 1, 4, 1]), columns={"count": "nb"})["years"] == {"2021": 7}
    assert facts("arrests", log(n=[1, 2, 3, 4, 5], shock_count=[1, 1, 4, 1, 0]))["years"] == {"2021": 5}


def test_a_log_with_no_types_is_given_away_by_its_size(draft, town):
    calls = "year,lat,lon\n" + "".join(f"2021,{1.301 + row / 1e5},103.801\n" for row in range(230))
    assert "20,000 arrests for every 100,000" in draft({"arrests": calls}, base=town).warnings[0]
