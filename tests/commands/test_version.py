import tomllib
from importlib.metadata import PackageNotFoundError

import pytest

from aed_core.cli import main
from tests.driving import ROOT


def test_it_prints_the_projects_version(capsys):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    with pytest.raises(SystemExit, match="0"):
        main(["--version"])
    assert capsys.readouterr().out == f"aed {project['version']}\n"


def test_the_commands_run_in_a_checkout_that_was_never_installed(home, monkeypatch):
    def not_installed(name):
        raise PackageNotFoundError(name)

    monkeypatch.setattr("aed_core.cli.version", not_installed)
    assert main(["studies"]) == 0
