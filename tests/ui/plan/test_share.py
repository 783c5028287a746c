"""The shared file, read as data. tests/browser/test_shared_file.py drives it."""

import base64
import json
import re

import numpy as np
import pytest

from aed_core import Scenario, evaluate, make_plan
from aed_core.cli import main
from aed_core.outputs.ground import lonlat
from aed_core.outputs.words import percent
from aed_core.storage.stored_studies import save_study
from aed_core.study import xy
from aed_core.ui.map.packing import world
from aed_core.ui.plan.share import page
from tests.elm_street import elm_street
from tests.for_others import shared_file
from tests.pages.reading import unpacked
from tests.towns import HOSTILE, town


@pytest.fixture(autouse=True)
def small_renderer(monkeypatch):
    monkeypatch.setattr(page, "_renderer_as_text", lambda: "")


def shared(study, **choices):
    return shared_file(study, make_plan(study, Scenario(effort="quick", **choices)))


def embedded(html, name="plan-data"):
    return json.loads(re.search(rf'id="{name}">(.*?)</script>', html, re.DOTALL)[1])


def layer_table(html, name, moving=False):
    layer = next(layer for layer in embedded(html)["map"]["deck"]["layers"] if layer["id"] == name)
    address = (layer["rollOut"] if moving else layer)["data"][-1]
    return unpacked(base64.b64decode(embedded(html, "embedded-files")[address]))


def test_each_stop_has_the_figures_of_its_own_plan():
    study = town(simulated=["arrests"])
    data = embedded(shared(study, aeds=12, keep_existing=True))
    for aeds in (0, 7, 12, 40):
        scores = evaluate(study, make_plan(study, Scenario(aeds=aeds, keep_existing=True, effort="quick")))
        frame = data["slider"]["frames"][data["slider"]["stops"].index(aeds)]
        assert (
            f"From {percent(scores.today_test.value)} to {percent(scores.test.value)}"
            in frame["lead"]["remark"]
        )


@pytest.mark.parametrize("method", ["historical", "hybrid"])
def test_the_file_is_the_same_whichever_houses_had_the_arrests(method):
    """In a hybrid plan the slider goes on to the other houses, and they must not give the first five away."""
    first, second = (
        shared(elm_street(trained, held_out=[9, 10]), aeds=5, method=method)
        for trained in ([1, 2, 3, 5, 7], [2, 3, 4, 6, 8])
    )
    assert first == second and "Elm Street" not in first
    assert (
        len(layer_table(first, "areas")["x"]) == 1 and len(layer_table(first, "new", moving=True)["x"]) == 0
    )


def test_a_site_that_is_shown_closes_only_its_own_gap():
    study = elm_street([3] * 5 + [7])
    html = shared(study, aeds=2, method="historical")
    house = world(lonlat(study, xy(study.buildings[2:3])))
    assert layer_table(html, "new")["x"].tolist() == house["x"].tolist()
    for layer in ("gaps", "gained"):  # from afar and close up
        assert np.flatnonzero(layer_table(html, layer)["step"] <= 2).tolist() == [2]


def test_it_has_no_layer_of_arrests_and_no_tiles():
    layers = embedded(shared(town(simulated=["arrests"]), aeds=5))["map"]["deck"]["layers"]
    assert not {"arrests", "tiles"} & {layer["id"] for layer in layers}


@pytest.mark.parametrize(
    "question", [{"move": 2}, {"money": 5_000, "aed_cost": 1_000}, {"match_today": True}]
)
def test_a_question_with_no_slider_shows_the_one_plan(question):
    html = shared(town(text=HOSTILE), **question)
    assert embedded(html)["slider"] is None and "<td>1<td>" in html and "<img" not in html


def test_the_command_writes_it(home, tmp_path, capsys):
    save_study(elm_street([3, 7], [5, 9]))
    flags = ["share", "elm", "--aeds", "5", "--method", "historical", "--effort", "quick", "--out"]
    assert main([*flags, str(tmp_path / "plan.html")]) == 0
    assert "given only by its area" in (tmp_path / "plan.html").read_text("utf-8")
    assert main([*flags, str(tmp_path / "plan.pdf")]) == 2 and ".html" in capsys.readouterr().err
