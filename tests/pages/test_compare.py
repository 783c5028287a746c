from dataclasses import replace

import pytest

from aed_core import Scenario, evaluate, make_plan
from aed_core.scenario import METHODS
from aed_core.storage.stored_studies import save_study
from aed_core.study import OSM_CREDIT, Source
from tests.towns import town


def test_with_nothing_saved_it_shows_the_present_plan_and_each_method_on_request(visit):
    study = town()
    save_study(study)

    def covered(method):
        plan = make_plan(study, Scenario(method=method, aeds=9, keep_existing=True, effort="quick"))
        return 100 * evaluate(study, plan).test.value

    app = visit("pages/compare.py", aeds=9, effort="quick")
    table = app.main.dataframe[0].value
    assert table["name"].tolist() == ["Today's network", "The present plan"]
    assert table["test"].iat[1] == pytest.approx(covered("hybrid"))
    table = app.toggle(key="each_method").set_value(True).run().main.dataframe[0].value
    assert table["name"].tolist()[1:] == list(METHODS.values()) and set(table["aeds"][1:]) == {12 + 9}
    assert table["test"].tolist()[1:] == pytest.approx([covered(method) for method in METHODS])


@pytest.mark.parametrize("credit", [OSM_CREDIT, "The city's registry"])
@pytest.mark.parametrize("page", ["pages/compare.py", "pages/curves.py"])
def test_it_says_when_todays_aeds_are_only_the_mapped_ones(visit, credit, page):
    study = town()
    save_study(replace(study, sources={**study.sources, "existing": Source("AEDs", credit=credit)}))
    captions = " ".join(caption.value for caption in visit(page, effort="quick").caption)
    assert ("somebody has mapped" in captions) == (credit == OSM_CREDIT)
