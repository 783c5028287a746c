"""`aed serve --public` answers as if no study had real arrests."""

import json
import zipfile
from dataclasses import replace

import pytest

from aed_core import Scenario, load_study, make_plan
from aed_core.cli import main
from aed_core.storage.saved_plans import save_plan, saved_plans
from aed_core.storage.stored_studies import save_study
from aed_core.study import Doubt, Source, with_marks
from aed_core.support.paths import read_only
from aed_core.ui.frame import PAGES
from tests.for_others import briefing
from tests.towns import at, study_of, town, town_tables


def store_town(seed, arrests):
    """The same town each time, but for its arrests and all that an import or an official derives from them."""
    study = study_of(**town_tables() | {"arrests": town_tables(seed, arrests=arrests)["arrests"]})
    study = replace(
        with_marks(study, at([(100 * seed, 100)], mark=["care"])),
        sources={**study.sources, "arrests": Source(f"Imported from registry-{seed}.csv")},
        notes=("zones: A note.", f"arrests: {arrests} rows are piled up."),
        doubts=(Doubt("arrests", f"{arrests} arrests repeat.", 0.5),),
    )
    save_study(study)
    save_plan(study, f"Plan {seed}", make_plan(study, Scenario(aeds=3, method="historical", effort="quick")))


def everything_on(app):
    """What the server sends for each element, less the random names that Streamlit gives to downloads."""
    elements = [node for node in app._tree if hasattr(node, "proto") and node.type != "download_button"]
    return [str(element.proto) for element in elements]


def test_two_studies_that_differ_only_in_their_arrests_answer_alike(visit, monkeypatch):
    answers = []
    for seed, arrests in ((1, 600), (2, 90)):
        monkeypatch.setenv("AED_PUBLIC_SERVER", "0")
        store_town(seed, arrests)
        monkeypatch.setenv("AED_PUBLIC_SERVER", "1")
        pages = [everything_on(visit(script, study="town", effort="quick")) for script, _ in PAGES.values()]
        asked = visit("pages/plan.py", study="town", effort="quick", method="historical", test_year=2020)
        study = load_study("town")
        plan = make_plan(study, Scenario(aeds=5, effort="quick"))
        answers.append((pages, everything_on(asked), briefing(study, plan)))
        assert plan.scenario.method == "risk" and study.notes == ("zones: A note.",) and read_only()
    assert answers[0] == answers[1]
    assert "loads no real arrests" in json.dumps(answers[0][0][1])


def test_real_arrests_and_their_plans_are_never_read_but_simulated_ones_are(home, monkeypatch):
    store_town(1, 100)
    save_study(town("invented", simulated=["arrests"]))
    opened, real_open = [], zipfile.ZipFile.open
    monkeypatch.setattr(
        zipfile.ZipFile,
        "open",
        lambda *args: opened.append(getattr(args[1], "filename", args[1])) or real_open(*args),
    )
    monkeypatch.setenv("AED_PUBLIC_SERVER", "1")
    assert saved_plans(load_study("town")) == ([], [])
    assert "buildings.parquet" in opened and not {"arrests.parquet", "marks.parquet"} & set(opened)
    assert load_study("invented").years == (2018, 2019, 2020)


@pytest.mark.parametrize(
    ("flags", "says", "arrests"),
    [([], "", True), (["--read-only"], "exact address", True), (["--public"], "are not loaded", False)],
)
def test_the_server_says_at_start_up_what_it_exposes(home, monkeypatch, capsys, flags, says, arrests):
    save_study(town())
    for name in ("AED_PUBLIC_SERVER", "AED_READ_ONLY", "AED_EXACT_ARRESTS"):
        monkeypatch.setenv(name, "0")  # so that they are put back afterwards
    monkeypatch.setattr("aed_core.ui.server.run_server", lambda *arguments: None)
    assert main(["serve", "--no-browser", *flags]) == 0
    printed = capsys.readouterr().out
    assert says in printed and bool(printed) == bool(says)
    assert (load_study("town").arrests is not None, read_only()) == (arrests, bool(flags))
