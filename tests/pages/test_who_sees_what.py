"""Every cell of the table in docs/hosting.md, tried on the pages."""

import re

import pytest

from aed_core import Scenario, make_plan
from aed_core.storage.saved_plans import save_plan
from aed_core.storage.stored_studies import save_study
from tests.driving import ROOT
from tests.pages.reading import map_layers, parts
from tests.repeat_town import PILE, arrests_at, repeat_town
from tests.towns import at

SERVERS = {
    "normal": {},
    "--read-only": {"AED_READ_ONLY": "1"},
    "--public": {"AED_PUBLIC_SERVER": "1"},
}


def documented():
    """By the first words of each row: its cell for each kind of server."""
    table = re.search(
        r"\| a visitor can .*?\n\n", (ROOT / "docs" / "hosting.md").read_text("utf-8"), re.DOTALL
    )[0]
    rows = [[cell.strip(" *") for cell in line.split("|")[1:-1]] for line in table.strip().splitlines()[2:]]
    return {what: dict(zip(SERVERS, cells, strict=True)) for what, *cells in rows}


def labels(app):
    return [
        element.proto.label
        for kind in ("button", "download_button", "file_uploader")
        for element in app.get(kind)
    ]


def with_tab(app, key, name):
    app.session_state[key] = name
    return app.run()


@pytest.mark.parametrize("server", SERVERS)
def test_the_table_of_who_can_see_what_is_true(visit, monkeypatch, server):
    study = repeat_town(arrests_at(PILE, 20, seed=1), existing=at([(2_900, 900)]))
    save_study(study)
    save_plan(study, "From arrests", make_plan(study, Scenario(aeds=3, effort="quick")))
    for name, value in SERVERS[server].items():
        monkeypatch.setenv(name, value)
    asked = {"study": "town", "effort": "quick", "question": "fresh", "aeds": 3}

    def arrests_layer():
        return map_layers(visit("pages/plan.py", **asked)).get("arrests", {}).get("@@type")

    plan = visit("pages/plan.py", **asked, method="historical", radius=25)
    learnt_from_arrests, listed = (
        plan.session_state["choices"].get("method") == "historical",
        plan.main.dataframe[0].value,
    )
    squares, dots = arrests_layer() == "PolygonLayer", arrests_layer() == "ScatterplotLayer"
    monkeypatch.setenv("AED_EXACT_ARRESTS", "1")
    dots_if_asked = arrests_layer() == "ScatterplotLayer"
    repeats = with_tab(visit("pages/data.py", study="town"), "data_tab", "Repeat places")
    stored = with_tab(visit("pages/data.py", study="town"), "data_tab", "Stored studies")
    risk = visit("pages/plan.py", **asked, method="risk")
    changes = [*labels(visit("pages/data.py")), *labels(visit("app.py", study="demo")), *labels(stored)]
    changes += labels(with_tab(visit("pages/plan.py", **asked), "detail", "Save and share"))
    may_change = {
        any(word in label for label in changes)
        for word in ("Add a study", "delete it", "Save plan", "Get Singapore")
    }
    (may_change,) = may_change  # all of them or none
    found = {
        "list where real arrests": learnt_from_arrests and "CSV" in labels(plan),
        "see which of a plan's sites": "repeat_place" in listed,
        "see squares": squares,
        "see each held-out arrest": dots or (dots_if_asked and "with `--exact-arrests`"),
        "open the list of repeat places": "Save the marks" in labels(repeats),
        "export a study": any(fold.proto.popover.label == "Export" for fold in stored.get("popover")),
        "see plans that were saved": "From arrests"
        in visit("pages/compare.py", **asked).main.dataframe[0].value["name"].tolist(),
        "see buildings": {"buildings", "today", "risk"} <= set(map_layers(risk))
        and bool(parts(risk, "headline")),
        "upload, delete": may_change,
        "see another visitor's": "radius" in visit("pages/plan.py", **asked).session_state["choices"],
    }
    cells = {what: row[server] for what, row in documented().items()}
    assert len(cells) == len(found)
    for (what, cell), (start, seen) in zip(cells.items(), found.items(), strict=True):
        assert what.startswith(start) and cell == {True: "yes", False: "no"}.get(seen, seen), what
