"""A loopback server that stands in for Nominatim and Overpass."""

import json
import re
import threading
from http.server import ThreadingHTTPServer
from urllib.parse import parse_qs, urlsplit
from xml.etree import ElementTree

import pytest
import shapely

from aed_core.studies import openstreetmap
from tests.miniature_singapore import Clock, Publisher

AREA = b"""<?xml version="1.0" encoding="UTF-8"?>
<osm version="0.6" generator="Overpass API">
<note>The data is made available under ODbL.</note>
<meta osm_base="2026-01-01T00:00:00Z"/>
  <node id="1" lat="50.001" lon="4.001"/>
  <node id="2" lat="50.001" lon="4.011"/>
  <node id="3" lat="50.002" lon="4.005"><tag k="emergency" v="defibrillator"/></node>
  <way id="1"><nd ref="1"/><nd ref="2"/><tag k="highway" v="residential"/></way>
</osm>
"""


def overpass(query, whole_map):
    """What Overpass would answer from `whole_map`, for a union of statements such as way[a=b](box)."""
    root = ElementTree.fromstring(whole_map)
    by_id = {(item.tag, item.get("id")): item for item in root}

    def with_members(item):
        members = [by_id["node", node.get("ref")] for node in item.iter("nd")]
        members += [by_id[member.get("type"), member.get("ref")] for member in item.iter("member")]
        return [item, *(deeper for member in members for deeper in with_members(member))]

    found = set()
    for kind, filters, box in re.findall(r"(node|way|relation)((?:\[[^]]+\])+)\(([-\d.,]+)\);", query):
        south, west, north, east = map(float, box.split(","))
        wanted = re.findall(r'\["?([^]="]+)"?(?:=([^]]+))?\]', filters)
        for item in root.iter(kind):
            tags = {tag.get("k"): tag.get("v") for tag in item.iter("tag")}
            if all(key in tags and value in ("", tags[key]) for key, value in wanted):
                nodes = [
                    (float(n.get("lon")), float(n.get("lat"))) for n in with_members(item) if n.tag == "node"
                ]
                if shapely.box(west, south, east, north).intersects(shapely.LineString([*nodes, nodes[-1]])):
                    found.update(with_members(item))
    return (
        b'<osm version="0.6">'
        + b"".join(ElementTree.tostring(item) for item in root if item in found)
        + b"</osm>"
    )


class Services(Publisher):
    def do_GET(self):
        self.answer(urlsplit(self.path).query, json.dumps(self.server.towns).encode())

    def do_POST(self):
        fields = self.rfile.read(int(self.headers["Content-Length"])).decode()
        server = self.server
        self.answer(fields, overpass(parse_qs(fields)["data"][0], server.map) if server.map else server.area)

    def answer(self, fields, body):
        self.server.requests.append({name: value for name, (value,) in parse_qs(fields).items()})
        if "AED-Planner" not in self.headers["User-Agent"]:
            return self.reply(406, b"")
        return self.reply(*(self.server.faults.pop(0) if self.server.faults else (200, body)))


@pytest.fixture
def osm_services(monkeypatch):
    """It answers with `faults` first, then with `towns` or `area`, or with what the query selects from `map`.

    Pauses are noted in `waits`, not made.
    """
    with ThreadingHTTPServer(("127.0.0.1", 0), Services) as server:
        server.requests, server.faults, server.waits, server.area = [], [], [], AREA
        server.map = None
        server.towns = [{"display_name": "Aldham, Northshire", "boundingbox": ["50", "50.01", "4", "4.02"]}]
        monkeypatch.setenv("AED_NOMINATIM_URL", f"http://127.0.0.1:{server.server_port}/search")
        monkeypatch.setenv("AED_OVERPASS_URL", f"http://127.0.0.1:{server.server_port}/api/interpreter")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setattr(openstreetmap, "time", Clock(server.waits))
        for turns in (openstreetmap._nominatim, openstreetmap._overpass):
            monkeypatch.setattr(turns, "_free_at", 0)
        openstreetmap._search.cache_clear()
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()
