import re

from tests.driving import ROOT

NEVER_FETCHED = {"localhost", "www.w3.org", "www.opengis.net"}  # this computer, and names of XML dialects


def test_the_hosting_guide_lists_every_host_that_the_product_names():
    files = [path for kind in ("py", "js", "html", "css") for path in ROOT.glob(f"aed_core/**/*.{kind}")]
    text = "".join(path.read_text("utf-8") for path in (*files, ROOT / "data" / "sources.toml"))
    hosts = set(re.findall(r"https?://([a-z0-9.-]+[a-z])", text)) - NEVER_FETCHED
    listed = (ROOT / "docs" / "hosting.md").read_text("utf-8").partition("## Outside hosts")[2]
    assert "overpass-api.de" in hosts and {host for host in hosts if f"`{host}`" not in listed} == set()
