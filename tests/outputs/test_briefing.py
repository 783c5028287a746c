import re
from dataclasses import replace
from html.parser import HTMLParser

import pandas as pd
import pytest

from aed_core import Scenario, evaluate, make_plan
from aed_core.outputs.disclosure import disclose
from aed_core.outputs.pictures import map_picture
from aed_core.outputs.sentences import proof_sentence
from aed_core.outputs.words import percent
from aed_core.planning.plan import Proof
from aed_core.study import Source, make_study
from tests.for_others import briefing
from tests.towns import HOSTILE, study_of, town, town_tables


class Parsed(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.addresses, self.text = set(), [], ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.addresses += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


def written(study, **choices):
    return briefing(study, make_plan(study, Scenario(effort="quick", **{"aeds": 10, **choices})))


def test_it_stands_alone_and_says_what_the_plan_does():
    study = town(simulated=["arrests"])
    plan = make_plan(study, Scenario(aeds=10, move=2, aed_cost=1_000, move_cost=100, effort="quick"))
    page = Parsed(briefing(study, plan))
    score = percent(evaluate(study, plan).test.value)
    assert "Add 10 AEDs and move 2 of today's 12." in page.text
    assert re.search(rf"{score} covered in straight lines\s+of the simulated arrests of 2020", page.text)
    assert "It costs 10,200" in page.text and plan.sites["label"][0] in page.text
    assert all(address.startswith("data:") for address in page.addresses) and "script" not in page.tags


def test_real_data_is_not_called_simulated():
    assert "imulated" not in written(town())


def test_hostile_text_stays_text():
    page = Parsed(written(town(text=HOSTILE), move=2))
    assert page.tags == Parsed(written(town(), move=2)).tags
    assert f"{HOSTILE}West" in page.text


def test_it_holds_no_individual_arrest():
    """Change all about the held-out arrests except how far each is from any AED: nothing may differ."""
    tables = town_tables()
    arrests, is_held_out = tables["arrests"], tables["arrests"]["year"] == 2020
    versions = [
        arrests[is_held_out].assign(x=arrests["x"] + shift, age=age, minute=age, group=group)
        for shift, age, group in ((50_000, 41, "Alpha"), (70_000, 87, "Beta"))
    ]
    first, second = (
        written(study_of(**{**tables, "arrests": pd.concat([arrests[~is_held_out], rows])}))
        for rows in versions
    )
    assert first == second


@pytest.mark.parametrize(
    ("without", "choices", "says"),
    [
        (("zones", "groups", "ages", "existing"), {}, "Place 10 AEDs from scratch"),
        (("arrests",), {"keep_existing": True}, "no independent score"),
        ((), {"aeds": 0}, "Place 0 AEDs"),
        ((), {"target": 50}, "50.0% of the modelled demand"),
        ((), {"pinned": [1, 2], "excluded_zones": ["East"]}, "2 pinned"),
        (
            (),
            {"fade": True, "hours": True, "years_ahead": 10, "what_if": [("age", "65", 0.8)]},
            "not modelled",
        ),
    ],
)
def test_every_kind_of_plan_has_one(without, choices, says):
    assert says in Parsed(written(town(without=without), **choices)).text


@pytest.mark.parametrize(
    ("bound", "status", "says"),
    [
        (
            1_001.01,
            "feasible",
            "Proven: no plan with 10 AEDs covers more than 0.2% more of the modelled demand.",
        ),
        (1_000.001, "feasible", "more than 0.01% more"),
        (
            1_301,
            "feasible",
            "covers at least 50.0% of the modelled demand, and no plan with 10 AEDs can cover more than 65.1%.",
        ),
        (1_100, "time_limit", "The time limit ended the search."),
        (1_000, "optimal", "Proven optimal"),
    ],
)
def test_the_gap_is_rounded_up_and_optimal_means_proven(bound, status, says):
    study = town(without=["existing"])
    plan = make_plan(study, Scenario(aeds=10, effort="quick"))
    sentence = proof_sentence(study, replace(plan, proof=Proof(1_000, bound, 2_000, 2_000, status)))
    assert says in sentence and ("optimal" in sentence) == (status == "optimal")


def test_a_plan_that_covers_nothing_has_no_gap_in_percent_more():
    study = town(without=["existing"])
    plan = make_plan(study, Scenario(aeds=10, effort="quick"))
    empty = replace(plan, proof=Proof(0, 501, 2_000, 2_000, "time_limit"))
    assert empty.proof.gap is None
    assert proof_sentence(study, empty).endswith("no plan with 10 AEDs can cover more than 25.1%.")


def test_almost_everything_is_not_rounded_to_everything():
    assert (percent(0.9999), percent(1.0)) == ("99.9%", "100.0%")


def test_a_town_across_180_degrees_has_its_sites_on_the_map():
    places = pd.DataFrame({"x": [-900.0, 900.0], "y": [-400.0, 400.0], "kind": "public building"})
    crs = "+proj=aeqd +lat_0=-16.8 +lon_0=180 +datum=WGS84 +units=m"
    study = make_study(
        "date-line",
        crs=crs,
        buildings=places,
        arrests=places.assign(year=2020),
        sources={"arrests": Source("Invented", simulated=True)},
    )
    dots = map_picture(disclose(study, make_plan(study, Scenario(aeds=2, effort="quick"))), [])["sites"]
    west, east = sorted(float(x) for x in re.findall(r"M(\S+) ", dots))
    assert 0 < west < 300 and 700 < east < 1_000
