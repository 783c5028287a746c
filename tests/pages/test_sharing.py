from itertools import pairwise

from aed_core.storage.stored_studies import save_study
from tests.elm_street import elm_street
from tests.pages.reading import figures, parts
from tests.towns import town


def test_the_sites_tab_warns_only_of_a_list_that_may_hold_patients_homes(visit):
    save_study(elm_street([3, 7], [5, 9]))
    for method, warns in (("historical", True), ("risk", False)):
        app = visit("pages/plan.py", aeds=5, method=method, effort="quick")
        assert any("as sensitive as" in warning.value for warning in app.warning) == warns


def test_the_shared_files_button_stands_beside_the_briefings(visit):
    save_study(elm_street([3, 7], [5, 9]))
    app = visit("pages/plan.py", aeds=5, effort="quick")
    app.session_state["detail"] = "Save and share"
    labels = [button.label for button in app.run().get("download_button")]
    assert labels == ["Download the briefing", "Download the interactive map"]


def test_with_real_arrests_a_targets_slider_and_curve_step_by_five_aeds_and_its_box_takes_any(visit):
    save_study(town())
    app = visit("pages/plan.py", question="target", target=40, effort="quick")
    on_the_curve = {aeds for aeds, _ in parts(app, "headline")[0]["curve"]["points"]}
    counts = sorted({frame["aeds"] for frame in parts(app, "slider")[0]["frames"]} | on_the_curve)
    assert len(counts) > 5 and min(after - before for before, after in pairwise(counts)) >= 5
    before = int(figures(app)["New AEDs"])
    box = next(box for box in app.number_input if box.label == "Target for the AEDs, as a number")
    assert before < int(figures(box.set_value(43.5).run())["New AEDs"]) < before + 5
