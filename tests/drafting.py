"""Fixtures that read contents as uploaded files and draft studies from them."""

import json
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from aed_core.inputs.assembly.draft import draft_study
from aed_core.inputs.formats import read_table
from aed_core.inputs.formats.upload import Upload
from aed_core.inputs.options import FileOptions, ReadOptions
from aed_core.support.paths import DATA_DIR


def _table(content, **options):
    if isinstance(content, dict):
        content = json.dumps(content)
    data = content.encode() if isinstance(content, str) else content
    return read_table(Upload("file", data), FileOptions(**options))


@pytest.fixture
def table():
    """Read text, bytes or a JSON object as an uploaded file."""
    return _table


@pytest.fixture(scope="session")
def draft():
    """Draft a study from contents by part, and raise its first problem. Other keywords are ReadOptions."""

    def make(files, base=None, groups=None, **options):
        tables = {part: _table(content, part=part) for part, content in files.items()}
        made = draft_study(tables, dict.fromkeys(tables, ReadOptions(**options)), base, groups)
        for problem in (*(check.problem for check in made.checks.values()), made.problem):
            if problem:
                raise problem
        return made

    return make


@pytest.fixture
def facts(draft):
    """The summary of one file's check."""
    return lambda part, content, **options: draft({part: content}, **options).checks[part].summary()


def _templates():
    parts = ("buildings", "zones", "population", "arrests", "existing")
    return {path.stem: path.read_bytes() for path in (DATA_DIR / "templates").iterdir() if path.stem in parts}


@pytest.fixture
def templates():
    """Two square zones side by side at 103.80 to 103.82 E, 1.30 to 1.31 N, with six buildings."""
    return _templates()


@pytest.fixture(scope="session")
def town(draft):
    """The study of the templates. Studies never change, so the tests share it."""
    return draft(_templates()).study


@pytest.fixture
def listener():
    """A server on loopback that notes every request."""
    requests = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            requests.append(self.path)
            self.send_error(404)

        do_HEAD = do_GET

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}", requests
        server.shutdown()
