import html
import io
import json
import re
from dataclasses import replace

import pandas as pd
import pytest

from aed_core import Scenario, make_plan, site_table
from aed_core.outputs.cautions import caution_lines, cautions, ranked_cautions
from aed_core.outputs.plan_json import plan_json
from aed_core.outputs.tables import export_plan
from aed_core.study import Doubt, Source, with_marks, with_tables
from tests.for_others import briefing, shared_file
from tests.repeat_town import BLOCKS, PILE, arrests_at, repeat_town
from tests.towns import at, study_of, within

FLATS = at(BLOCKS, dwellings=100, kind="block of flats")  # so that no site may be a private home
PILED = repeat_town(arrests_at(PILE, 20, seed=1), buildings=FLATS)


def planned(study, **choices):
    return make_plan(study, Scenario(**{"method": "historical", "aeds": 4, "effort": "quick", **choices}))


@pytest.mark.parametrize("rules", [{}, {"method": "hybrid"}, {"buildable": True}])
def test_every_output_says_how_much_lies_at_repeat_places(rules):
    """Four AEDs cover the pile's 21 held-out arrests, and 3 of the other 199."""
    plan = planned(PILED, **rules)
    assert plan_json(PILED, plan)["repeat_places"] == {
        "count": 1,
        "share_of_covered": pytest.approx(21 / 24),
        "test_coverage_elsewhere": pytest.approx(3 / 199),
    }
    (caution,) = cautions(PILED, plan)
    assert caution.startswith("88% of what this plan covers lies at 1 repeat place")
    assert "Elsewhere it covers 1.5% in straight lines. They drew 1 of the 4 sites." in caution
    assert site_table(PILED, plan)["repeat_place"].tolist() == ["yes", "no", "no", "no"]
    assert pd.read_csv(io.BytesIO(export_plan(PILED, plan, "csv")))["repeat_place"][0] == "yes"
    assert json.loads(export_plan(PILED, plan, "geojson"))["about"]["Cautions"] == caution
    # For others, a share would tie the held-out arrests to the one site.
    assert "Much of what this plan covers lies at 1 repeat place. Such places" in briefing(PILED, plan)
    assert "--skip-repeat-places" in caution_lines(PILED, plan)[0]


def test_beside_todays_aeds_it_is_the_share_of_what_the_plan_adds():
    today = at([block for block in BLOCKS[:150] if block != PILE])
    study = repeat_town(arrests_at(PILE, 20, seed=1), buildings=FLATS, existing=today)
    plan = planned(study, keep_existing=True)
    assert plan_json(study, plan)["repeat_places"]["share_of_covered"] == pytest.approx(21 / (149 + 24))
    assert cautions(study, plan)[0].startswith("88% of what this plan adds")


def test_an_untested_plan_gets_the_modelled_share():
    plan = planned(PILED, hold_out=False)
    assert cautions(PILED, plan)[0].startswith("88% of the modelled demand")
    assert plan_json(PILED, plan)["repeat_places"]["share_of_covered"] is None


@pytest.mark.parametrize(
    ("study", "choices"),
    [
        (repeat_town(buildings=FLATS), {}),
        (PILED, {"skip_repeat_places": True}),
        (PILED, {"aeds": 200}),
        (with_marks(PILED, at(PILE, mark="hot-spot")), {}),
    ],
)
def test_there_is_no_caution_where_they_do_not_matter(study, choices):
    assert cautions(study, planned(study, **choices)) == []


def test_a_figure_without_repeat_places_says_so():
    text = briefing(PILED, planned(PILED, aeds=5, skip_repeat_places=True))
    assert (
        "<b>2.5%</b> covered" in text
        and "of the arrests of 2020 away from repeat places" in text
        and "yearly figures: 1 place" in text
    )


@pytest.mark.parametrize("aeds", [20, 100])
def test_the_demo_gets_no_caution_about_repeat_places(demo, aeds):
    assert not any("repeat place" in caution for caution in cautions(demo, planned(demo, aeds=aeds)))


def test_doubts_come_worst_first_and_only_where_they_could_move_a_figure():
    doubts = (
        Doubt("arrests", "A tenth of the arrests.", 0.1),
        Doubt("arrests", "Too few arrests to matter.", 0.01),
        Doubt("existing", "Their hours.", 0.5, "hours"),
        Doubt("zones", "Nested zones.", 0.4),
        Doubt("arrests", "Most arrests.", 0.9),
    )
    study = replace(repeat_town(buildings=FLATS), doubts=doubts)
    assert cautions(study, planned(study)) == ["Most arrests.", "A tenth of the arrests."]
    plan = planned(study, method="hybrid", hours=True)
    assert caution_lines(study, plan) == [
        "Caution: Most arrests.",
        "Caution: Existing AEDs: Their hours.",
        "Caution: Nested zones.",
        "--json and the briefing give 1 lesser caution.",
    ]
    assert "A tenth of the arrests." in briefing(study, plan).partition("Lesser cautions")[2]


def test_arrests_placed_by_a_wide_postcode_are_not_scored():
    study = study_of(buildings=FLATS.assign(postcode="A"), arrests=arrests_at(PILE, 60, precision="area"))
    plan = planned(study)
    assert "180 of 180 arrests" in cautions(study, plan)[0] and "scored at 100 m" in cautions(study, plan)[0]
    assert "None of the arrests of 2020 can be scored" in briefing(study, plan)


def test_a_thin_part_year_is_named_and_the_last_whole_year_offered():
    quarter = arrests_at(BLOCKS, years=[2021]).query("date < '2021-04-15'")
    study = repeat_town(quarter, buildings=FLATS)
    (caution,) = ranked_cautions(study, planned(study))
    assert f"only {len(quarter)} held-out arrests" in caution.text
    assert "Test on 2020, the last whole year, which has 200." in caution.text
    assert cautions(study, planned(study, **caution.offer.choices)) == []


def test_a_thin_whole_year_has_no_other_to_offer():
    study = study_of(buildings=FLATS, arrests=arrests_at(BLOCKS[:60]))
    (caution,) = ranked_cautions(study, planned(study))
    assert "only 60 held-out arrests" in caution.text and caution.offer is None


def test_repeat_places_with_no_held_out_arrest_get_no_caution_about_0_percent():
    study = repeat_town(arrests_at(PILE, 20, years=[2018, 2019], seed=1), buildings=FLATS)
    study = with_tables(
        study, arrests=study.arrests[~(within(at(PILE), study.arrests)[0] & (study.arrests["year"] == 2020))]
    )
    (caution,) = cautions(study, planned(study))
    assert re.match(r"[1-9]\d% of the modelled demand that these sites cover lies at 1 repeat place", caution)


@pytest.mark.parametrize("write", [briefing, shared_file])
def test_files_for_others_give_each_finding_and_no_instruction(write):
    quarter = arrests_at(BLOCKS, years=[2021]).query("date < '2021-05-15'")
    study = replace(
        repeat_town(pd.concat([arrests_at(PILE, 20, seed=1), quarter])),
        doubts=(
            Doubt("arrests", "Only 'St. Mary' was read of the arrests. Choose the sheet you mean.", 0.3),
        ),
    )
    study = replace(
        study, sources={**study.sources, "arrests": Source("Invented", simulated=True)}
    )  # none is masked
    plan = planned(study)
    found, text = ranked_cautions(study, plan), html.unescape(write(study, plan))
    assert {caution.remedy.split()[0] for caution in found} >= {"Mark", "Test", "Choose"}
    assert "Only 'St. Mary' was read of the arrests." in text
    assert all(caution.for_others in text and caution.remedy not in text for caution in found)
