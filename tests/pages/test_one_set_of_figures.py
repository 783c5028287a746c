"""Every question, under both sets of rules, gives the same figures in every output."""

import html
import io
import json
import re

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from aed_core import Scenario, make_plan
from aed_core.access.chance import cover_chance
from aed_core.cli import main
from aed_core.demand.arrests import held_out_arrests
from aed_core.planning.formulation import reach_for
from aed_core.storage.stored_studies import save_study
from aed_core.ui.plan.share import page
from tests.pages.reading import figures
from tests.towns import street_town
from tests.ui.plan.test_share import embedded

# Each question in the page's address, and as flags.
QUESTIONS = {
    "add": ({"aeds": 40}, "--aeds 40 --keep-existing"),
    "fresh": ({"aeds": 40}, "--aeds 40"),
    "move": ({"aeds": 3, "move": 20}, "--aeds 3 --move 20"),
    "spend": ({"money": 9_500}, "--money 9500 --aed-cost 2000 --move-cost 300"),
    "target": ({"target": 60}, "--target 60 --keep-existing"),
    "match": ({}, "--match-today"),
}
CHARTS = {"add": "Added to today's", "fresh": "Methods compared"}


def plain(text):
    return " ".join(
        html.unescape(re.sub(r"<[^>]+>", " ", text)).replace("\\", "").replace("\u2060", "").split()
    )


@pytest.mark.parametrize("buildable", [False, True], ids=["the paper's rules", "ready to build"])
@pytest.mark.parametrize("question", QUESTIONS)
def test_every_output_gives_the_same_figures_and_the_list_adds_up(
    visit, tmp_path, capsys, monkeypatch, question, buildable
):
    monkeypatch.setattr(page, "_renderer_as_text", lambda: "")
    study = street_town(existing=60, simulated=["arrests"])
    save_study(study)
    link, flags = QUESTIONS[question]
    link = {
        "study": "town",
        "question": question,
        "effort": "quick",
        "buildable": json.dumps(buildable),
        **link,
    }

    def run(command, *more):
        words = [
            command,
            "town",
            "--effort",
            "quick",
            *flags.split(),
            *["--buildable"] * buildable,
            *map(str, more),
        ]
        assert main(words) == 0
        return capsys.readouterr().out

    def written(command, name):
        run(command, "--out", tmp_path / name)
        return (tmp_path / name).read_bytes()

    # The figures, counted afresh: the test is the latest twelve months, so its arrests are one year's.
    printed = json.loads(run("plan", "--json"))
    tested = make_plan(study, Scenario.from_dict(printed["scenario"])).tested
    arrests, reach = held_out_arrests(study, tested.scenario), reach_for(study, tested.scenario)
    today, kept, planned = (
        cover_chance(aeds, arrests, reach).sum() for aeds in (study.existing, tested.kept, tested.network)
    )
    measure, net = "on foot" if buildable else "in straight lines", planned - today
    assert printed["quoted"] == {
        "measure": measure,
        "today": pytest.approx(today / len(arrests)),
        "planned": pytest.approx(planned / len(arrests)),
        "arrests_per_year": pytest.approx(net),
    }
    number = f"{abs(net):.{0 if abs(net) >= 10 else 1}f}"
    change, aed = "fewer" if net < -1e-9 else "more", "an open AED" if buildable else "an AED"
    headline = f"{number} {change} cardiac arrests a year within 100 m of {aed}, {measure}"
    shares = [f"{covered / len(arrests):.1%}" for covered in (today, planned)]

    app, shared = visit("pages/plan.py", **link), written("share", "plan.html").decode()
    book = pd.read_excel(io.BytesIO(written("plan", "sites.xlsx")), None, engine="calamine")
    about, briefing = " ".join(book["About"].iloc[:, 1]), plain(written("report", "briefing.html").decode())
    texts = {
        "page": f"{figures(app)['Headline']} {figures(app)['Shares']}",
        "terminal": run("plan"),
        "workbook": about,
        "briefing": briefing,
        "shared file": plain(shared.partition("<script")[0]),
        "shared file's headline": "{number} {words} {remark}".format(
            **embedded(shared)["headline"]["frame"]["lead"]
        ),
    }
    for name, text in texts.items():
        assert all(words in text for words in (headline, *shares)), name

    for listed in (app.main.dataframe[0].value, book["Sites"]):
        assert listed["arrests_per_year"].sum() == pytest.approx(planned - kept, abs=0.01)
    assert set(book["Sites"]["measure"]) == {measure}
    for text in (plain(" ".join(caption.value for caption in app.caption)), about, briefing):
        total = float(re.search(rf"sites add up to (\S+) simulated arrests a year {measure}", text)[1])
        lost = re.search(r"loses? (\d[\d.]*).*?, which leaves", text)
        assert total == pytest.approx(planned - kept, abs=0.5)
        assert total - float(lost[1] if lost else 0) == pytest.approx(np.copysign(float(number), net))

    compared = visit("pages/compare.py", **link)
    rows = compared.main.dataframe[0].value
    assert [f"{share:.1f}%" for share in rows["test"]] == shares and rows["per_year"].iat[1].lstrip(
        "-"
    ) == number
    assert f"points {measure}" in plain(" ".join(text.value for text in compared.markdown))

    if question in CHARTS:  # curves answer only these two
        curves = visit("pages/curves.py", **link, chart=CHARTS[question])
        (chart,) = curves.get("vega_lite_chart")
        tables = [pa.ipc.open_stream(each.data.data).read_pandas() for each in chart.proto.datasets]
        points = next(table for table in tables if "series" in table).set_index(["series", "aeds"])
        assert points["coverage"]["Both together", 40] == pytest.approx(planned / len(arrests))
        assert f"covered {measure}" in plain(" ".join(text.value for text in curves.markdown))
