"""A miniature Singapore in the publishers' layouts, and a loopback server that stands in for them."""

import hashlib
import json
import threading
import time
import zipfile
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from shapely import box

from aed_core.storage.study_file import read_archive, write_archive
from aed_core.studies.catalogue import load_catalogue
from aed_core.studies.singapore import build_singapore
from aed_core.support.paths import replacing

ZONES = ["Old Town", "King's Park", "Docks"]
GROUPS = ["Chinese", "Malays", "Indians", "Others"]
RESIDENTS = [[3000, 600, 300, 100], [700, 100, 100, 100], [0, 0, 0, 0]]
TOTALS = [4000, 1000, 20]


class Clock:
    """Stands in for the `time` module. It moves only when it is slept on, and notes each pause in `waits`."""

    def __init__(self, waits):
        self.sleep, self.monotonic = waits.append, lambda: sum(waits)


class Publisher(BaseHTTPRequestHandler):
    """Pinned copies under /pinned, and a portal with polling and a rate limit under /api."""

    def do_GET(self):
        mirror = self.server
        mirror.requests.append(self.path)
        _, area, name = self.path.split("/", 2)
        if self.headers["User-Agent"].lower().startswith("python"):
            return self.reply(403, b"")
        if mirror.faults.get(area):
            return self.reply(*mirror.faults[area].pop(0))
        if area != "api":
            return self.reply(200, mirror.files[name])
        mirror.calls.append(mirror.clock.monotonic())
        if len(mirror.calls) > 2 and mirror.calls[-1] - mirror.calls[-3] < mirror.window:
            mirror.refused += 1
            return self.reply(429, b"")
        portal_id, action = name.split("/")
        ready = action == "poll-download" and mirror.requests.count(self.path) > mirror.polls_until_ready
        data = {"url": f"{mirror.address}/portal/{mirror.portal_files[portal_id]}"} if ready else {}
        return self.reply(201, json.dumps({"code": 0, "data": data}).encode())

    def reply(self, status, body, headers=None):
        self.send_response(status)
        for name, value in {"Content-Length": len(body), **(headers or {})}.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


class Mirror(ThreadingHTTPServer):
    """`faults` holds, for "api", "portal" or "pinned", replies to give before behaving again."""

    window, clock = 0.05, time

    def __init__(self, catalogue_file):
        super().__init__(("127.0.0.1", 0), Publisher)
        self.address = f"http://127.0.0.1:{self.server_port}"
        self.catalogue_file = catalogue_file
        self.datasets = load_catalogue().datasets
        self.portal_files = {data.portal_id: data.files[0].name for data in self.datasets.values()}
        self.files, self.faults, self.requests, self.calls = {}, {}, [], []
        self.refused = self.polls_until_ready = 0

    def publish(self, folder):
        """Serve a folder's files, and write a catalogue that points at them."""
        lines = ["[portal]", 'name = "the portal"', f'address = "{self.address}/api"']
        lines += ["calls = 2", f"seconds = {self.window}"]
        for key, dataset in self.datasets.items():
            lines.append(f"[datasets.{key}]")
            fields = ("title", "publisher", "licence", "portal_id", "dated")
            lines += [f'{field} = "{getattr(dataset, field)}"' for field in fields]
            for file in dataset.files:
                self.files[file.name] = (folder / file.name).read_bytes()
                lines += [f"[[datasets.{key}.files]]", f'name = "{file.name}"']
                lines.append(f'url = "{self.address}/pinned/{file.name}"')
                lines.append(f'sha256 = "{hashlib.sha256(self.files[file.name]).hexdigest()}"')
        self.catalogue_file.write_text("\n".join(lines), encoding="utf-8")


@pytest.fixture
def mirror(miniature, home, tmp_path, monkeypatch):
    monkeypatch.delenv("AED_CATALOGUE", raising=False)
    with Mirror(tmp_path / "catalogue.toml") as server:
        server.publish(miniature)
        monkeypatch.setenv("AED_CATALOGUE", str(server.catalogue_file))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture(scope="session")
def miniature(tmp_path_factory):
    folder = tmp_path_factory.mktemp("miniature")
    write_maps(folder)
    write_residents(folder)
    write_addresses(folder)
    return folder


@pytest.fixture(scope="session")
def small_study(miniature):
    return build_singapore("singapore-2015", miniature)


@pytest.fixture(scope="session")
def singapore(shared_data, run_folder):
    """Built by the first worker that needs it, and read by the others."""
    name, stored = "singapore-2015", run_folder / "singapore.aedstudy"
    if not stored.exists():
        with replacing(stored) as draft:
            write_archive(build_singapore(name, shared_data / "singapore"), draft)
    return read_archive(stored, name)


def write_maps(folder):
    """Three square kilometres in a row."""
    zones = gpd.GeoDataFrame(
        {"SUBZONE_N": [name.upper() for name in ZONES], "SUBZONE_C": ["A", "B", "C"]},
        geometry=[box(x, 30000, x + 1000, 31000) for x in (20000, 21000, 22000)],
        crs="EPSG:3414",
    )
    ages = {f"BET{age}TO{age + 4}": [250, 50, 0] for age in range(0, 85, 5)} | {"OVER85": [250, 50, 0]}
    homes = {"HDB": [3000, 0, 0], "CONDOS_OTH": [600, 0, 0], "LANDED_PRO": [400, 990, 0], "OTHERS": 0}
    layers = {
        "subzones_2014/MP14_SUBZONE_WEB_PL.shp": zones,
        "residents_subzone_age_2016/SUBZONE_AGE_GENDER_2016.shp": zones.assign(**ages),
        "homes/homes.shp": zones.assign(**homes),
        "subzones_2019_plain_attributes.geojson": zones.to_crs("EPSG:4326"),
    }
    for name, layer in layers.items():
        (folder / name).parent.mkdir(exist_ok=True)
        layer.to_file(folder / name)
    with zipfile.ZipFile(folder / "residents_subzone_dwelling_type_2016_shp.zip", "w") as archive:
        for part in (folder / "homes").iterdir():
            archive.write(part, part.name)


def write_residents(folder):
    groups = pd.DataFrame(RESIDENTS, ZONES, GROUPS).assign(Total=TOTALS)
    long = groups.stack().rename_axis(["level_4", "level_1"]).rename("value").reset_index().query("value > 0")
    long = pd.concat([long.assign(level_2="Total"), long.assign(level_2="Males", value=1)])
    long.to_csv(folder / "residents_subzone_ethnicity_sex_2015.csv", index=False)

    ages = pd.DataFrame({f"Total_{age}_{age + 4}": [200, 50, 0] for age in range(0, 90, 5)}, ZONES)
    for name, table in (("ethnicity", groups.add_suffix("_Total")), ("age", ages.assign(Total_90andOver=10))):
        subtotals = pd.DataFrame([table.sum()] * 3, ["Total", "West - Total", "East- Total"])
        table = pd.concat([subtotals, table]).astype(str).replace("0", "-")
        table.to_csv(folder / f"residents_subzone_{name}_sex_2020.csv", index_label="Number")

    bands = [f"    {age} - {age + 4} Years" for age in range(0, 90, 5)]
    bands += ["    65 Years & Over", "    90 Years & Over"]
    headings = ["Total Residents", "Total Malays", "Total Male Malays", "Total Chinese", "Total Indians"]
    rows = [row for heading in [*headings, "Other Ethnic Groups (Total)"] for row in (heading, *bands)]
    national = pd.DataFrame(100, rows, range(2025, 1999, -1)).assign(**{"1999": "na"})
    national.to_csv(folder / "residents_national_age_ethnicity_sex_wide.csv", index_label="DataSeries")


def write_addresses(folder):
    """Postcodes 010000 to 010299, a hundred to a zone, and 010300 out at sea."""
    number = np.arange(301)
    x, y = 20050 + 1000 * (number // 100) + 100 * (number % 10), 30050 + 100 * (number // 10 % 10)
    points = gpd.points_from_xy(x, y, crs="EPSG:3414").to_crs("EPSG:4326")
    postcodes = pd.DataFrame(
        {"zipcode": [f"01{n:04}" for n in number], "place": "Queen'S Road", "longitude": points.x}
    ).assign(latitude=points.y)
    with zipfile.ZipFile(folder / "postcodes_geonames.zip", "w") as archive:
        archive.writestr("zipcodes.sg.csv", pd.concat([postcodes, postcodes.head(1)]).to_csv(index=False))
    (folder / "hdb_property_information_with_postcodes.csv").write_text(
        "blk_no,year_completed,bldg_contract_town,total_dwelling_units,PostalCode,max_floor_lvl,commercial,"
        "market_hawker\n1,1980,OT,600,010000,25,Y,N\n2A,1990,OT,400,010001,12,N,N\n3,1990,OT,0,010002,5,N,N\n"
        "4,2018,OT,500,010003,30,N,N\n5,1990,OT,70,NIL,4,N,N\n6,1990,OT,0,010251,1,N,Y\n",
        encoding="utf-8",
    )
    (folder / "aeds_2024_postcodes.csv").write_text(
        "Postal_Code,Building_Name,Location_Description,latitude,longitude\n"
        "10000,,Lift lobby,1.45,103.99\n010250,Dock Office,,1.45,103.99\n999999,Nowhere,Gate,1.45,103.99\n",
        encoding="utf-8",
    )
