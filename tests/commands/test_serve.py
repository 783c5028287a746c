import http.client
import socket
import sys

import psutil

from aed_core.cli import main
from tests.driving import serving

# The program, with a temporary folder to clear and one of Arrow's threads inside a read that never ends.
STUCK_IN_A_READ = """
import io, os, sys, tempfile, threading
import pyarrow.csv
from aed_core.cli import main

class Endless(io.RawIOBase):
    def readable(self):
        return True

    def read(self, size):
        reading.set()
        threading.Event().wait()

reading = threading.Event()
folder = tempfile.TemporaryDirectory(dir=os.environ["SCRATCH"])
threading.Thread(target=pyarrow.csv.read_csv, args=[Endless()], daemon=True).start()
reading.wait()
sys.exit(main())
"""


def joins(server, name):
    """Whether a browser that reached the server under this name is given a session."""
    connection = http.client.HTTPConnection(server.url.removeprefix("http://"), timeout=30)
    upgrade = {"Connection": "Upgrade", "Upgrade": "websocket", "Sec-WebSocket-Version": "13"}
    browser = {"Host": name, "Origin": f"http://{name}", "Sec-WebSocket-Key": "YWVkLXBsYW5uZXItdGVzdA=="}
    connection.request("GET", "/_stcore/stream", headers=upgrade | browser)
    status = connection.getresponse().status
    connection.close()
    return status == 101


def test_it_listens_on_loopback_and_answers_only_to_its_own_names(session_home):
    with serving(session_home, "--public-name", "aed.example") as server:
        sockets = psutil.Process(server.process.pid).net_connections()
        assert {link.laddr.ip for link in sockets if link.status == psutil.CONN_LISTEN} == {"127.0.0.1"}
        names = ("localhost", "aed.example", "other.example")
        assert [joins(server, name) for name in names] == [True, True, False]
    assert server.process.returncode == 0  # it was asked to terminate, as a service manager would


def test_it_stops_cleanly_when_told_to_in_the_middle_of_reading_a_study(session_home, tmp_path):
    with serving(
        session_home, command=(sys.executable, "-c", STUCK_IN_A_READ), SCRATCH=str(tmp_path)
    ) as server:
        assert len(list(tmp_path.iterdir())) == 1
    assert server.process.returncode == 0
    assert list(tmp_path.iterdir()) == []


def test_a_read_only_server_refuses_to_show_exact_arrests(capsys):
    assert main(["serve", "--read-only", "--exact-arrests"]) == 2
    assert "Leave out --exact-arrests" in capsys.readouterr().err


def test_a_port_in_use_gets_one_message(capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert main(["--port", str(taken.getsockname()[1])]) == 2
    assert "Choose another with --port" in capsys.readouterr().err
