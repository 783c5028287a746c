import tomllib

import pytest

from aed_core.cli import main
from tests.driving import ROOT


def test_it_prints_the_projects_version(capsys):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    with pytest.raises(SystemExit, match="0"):
        main(["--version"])
    assert capsys.readouterr().out == f"aed {project['version']}\n"
