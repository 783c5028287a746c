"""The whole round in a browser: plan, export, refuse three sites, load, plan again."""

import openpyxl
import pandas as pd
from playwright.sync_api import expect

from aed_core.storage.stored_studies import save_study
from tests.driving import settle
from tests.towns import street_town


def exported(tab, path):
    with tab.expect_download() as download:
        tab.get_by_role("button", name="Excel", exact=False).first.click()
    download.value.save_as(path)
    return pd.read_excel(path, engine="openpyxl")


def test_refused_sites_are_replaced_and_agreed_ones_stay(server, tab, tmp_path):
    save_study(street_town())
    tab.goto(f"{server.url}/plan?study=town&aeds=12&effort=quick")
    expect(tab.get_by_text("After the site visits")).to_be_attached()
    settle(tab)
    before = exported(tab, tmp_path / "sites.xlsx")
    book = openpyxl.load_workbook(tmp_path / "sites.xlsx")
    for row, decision in ((2, "refused"), (3, "refused"), (4, "refused"), (13, "agreed")):
        book["Sites"].cell(row, [cell.value for cell in book["Sites"][1]].index("decision") + 1, decision)
    book.save(tmp_path / "visited.xlsx")

    # A later visit, which asks something else.
    tab.goto(f"{server.url}/plan?study=town&aeds=40&question=fresh&radius=200&effort=quick")
    settle(tab)
    tab.locator("input[type=file]").set_input_files(tmp_path / "visited.xlsx")
    expect(tab.get_by_text("1 agreed and pinned, 3 refused and excluded")).to_contain_text(
        "own question: Add 12 AEDs"
    )
    settle(tab)
    after = exported(tab, tmp_path / "again.xlsx")
    assert len(after) == 12 and not set(before["address"][:3]) & set(after["address"])
    assert after["address"][after["pinned"] == "yes"].tolist() == [before["address"][11]]
    assert "excluded=" in tab.url and "radius" not in tab.url
