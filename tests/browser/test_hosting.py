"""The wheel behind nginx, with a password and under a sub-path, as docs/hosting.md sets it up."""

import base64
import hashlib
import os
import re
import shutil
import socket
import subprocess
from contextlib import contextmanager
from urllib.parse import urlsplit

import psutil
import pytest
from playwright.sync_api import expect

from aed_core.storage.stored_studies import save_study
from tests.driving import (
    ROOT,
    drawn_map,
    map_picture,
    metric,
    open_still_tab,
    serving,
    settle,
    still_running,
    unpacked_wheel,
    wait_until,
)
from tests.towns import town

NGINX = shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")
VISITOR = {"username": "official", "password": "only for this test"}


@contextmanager
def behind_nginx(server, folder):
    """The manual's `location` block, with only the password file and the dashboard's port changed."""
    (block,) = re.findall(r"```nginx\n(.*?)```", (ROOT / "docs" / "hosting.md").read_text(), re.DOTALL)
    block = block.replace("/etc/nginx/aed.passwords", str(folder / "passwords"))
    block = block.replace("http://127.0.0.1:8501", server.url)
    digest = base64.b64encode(hashlib.sha1(VISITOR["password"].encode()).digest()).decode()
    (folder / "passwords").write_text(f"{VISITOR['username']}:{{SHA}}{digest}\n")
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    scratch = "".join(
        f"{kind}_temp_path {folder};" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    )
    (folder / "nginx.conf").write_text(
        f"daemon off; master_process off; pid {folder}/nginx.pid; events {{}}"
        f"http {{ access_log off; {scratch} server {{ listen 127.0.0.1:{port};\n{block} }} }}"
    )

    def listens():
        assert nginx.poll() is None, (folder / "errors").read_text()
        with socket.socket() as caller:
            return caller.connect_ex(("127.0.0.1", port)) == 0

    nginx = subprocess.Popen([NGINX, "-c", folder / "nginx.conf", "-e", folder / "errors"])
    try:
        wait_until(listens, "nginx to start")
        yield f"http://127.0.0.1:{port}/aed"
    finally:
        nginx.terminate()
        nginx.wait()


def test_the_wheel_works_behind_a_password_under_a_sub_path_and_killed_leaves_no_process(
    browser, home, tmp_path
):
    if NGINX is None and not os.environ.get("CI"):
        pytest.skip("nginx is not installed")
    save_study(town(simulated=["arrests"], buildings=600))
    installed = {"cwd": tmp_path, "PYTHONPATH": str(unpacked_wheel(tmp_path))}
    with serving(home, **installed) as server, behind_nginx(server, tmp_path) as url:
        tab, fetched, kept = open_still_tab(browser, http_credentials=VISITOR), set(), set()
        tab.on(
            "response",
            lambda reply: "private" in reply.headers.get("cache-control", "") and kept.add(reply.url),
        )
        tab.on(
            "response", lambda reply: reply.url.startswith("http") and fetched.add((reply.url, reply.status))
        )
        tab.goto(f"{url}/plan?study=town&question=fresh&aeds=20")
        before = map_picture(tab)
        tab.get_by_role("slider", name="AEDs").press("PageUp")
        expect(tab).to_have_url(re.compile(r"/aed/plan\?.*aeds=30"))
        expect(tab.get_by_text("Solved.")).to_be_visible()
        expect(metric(tab, "AEDs placed")).to_have_text("30")
        map_picture(tab, unlike=before)

        tab.get_by_role("link", name="Overview").click()
        expect(tab.get_by_role("group", name="Map: AEDs per resident")).to_be_visible()
        tab.get_by_text("Today's gaps").click()
        expect(tab.get_by_role("group", name="Map: Today's gaps")).to_be_visible()
        drawn_map(tab)
        tab.get_by_role("link", name="Data", exact=False).first.click()
        settle(tab)
        upload = {
            "name": "arrests.csv",
            "mimeType": "text/csv",
            "buffer": b"postcode,date\n000001,2020-01-15\n",
        }
        tab.locator(".st-key-upload_arrests input[type=file]").set_input_files(upload)
        expect(tab.get_by_role("group", name="Map of the uploaded files")).to_have_attribute(
            "aria-busy", "false"
        )
        tab.context.close()
        assert tab.outside == [] and tab.faults == []

        paths = {urlsplit(address).path for address, _ in fetched}
        ours = {address for address, _ in fetched if re.search("/media/|/component/", address)}
        assert all(path.startswith("/aed/") for path in paths) and any("/media/" in path for path in paths)
        assert {status for address, status in fetched if address in ours} == {200}
        assert kept and kept == {address for address in ours if "/component/" in address}  # and no map's data
        stranger = browser.new_context()
        assert {
            stranger.request.get(address).status for address in (*ours, f"{url}/", f"{url}/_stcore/stream")
        } == {401}
        stranger.close()

        workers = psutil.Process(server.process.pid).children(recursive=True)
        server.process.kill()
        assert workers and wait_until(lambda: not still_running(workers), "the workers to end", 30)
