"""Today's code and the last release, so that one run can time both."""

import io
import os
import subprocess
import tarfile
from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from benchmarks.harness import ROOT, in_new_process
from tests.driving import Server, serving

RELEASE = "39e930b"
_PRODUCT = (".", ":!benchmarks", ":!tests")  # as git names paths


@dataclass(frozen=True)
class Version:
    """The product comes from `folder`. The benchmarks that drive it are always today's."""

    name: str
    folder: Path

    def call(self, function: Callable[..., Any], *arguments: Any) -> Any:
        return in_new_process(function, *arguments, product=self.folder)

    def serving(self, port: int = 0) -> AbstractContextManager[Server]:
        settings = {
            "PYTHONPATH": str(self.folder),
            "PYTHONDONTWRITEBYTECODE": "",
        }  # users keep their bytecode
        return serving(os.environ["AED_HOME"], port=port, cwd=self.folder, **settings)


def release_and_today() -> tuple[Version, Version]:
    """The release is unpacked from git once, and kept so that it need not be compiled again."""
    folder = ROOT / "build" / f"release-{RELEASE}"
    if not folder.is_dir():
        archive = subprocess.run(
            ["git", "archive", RELEASE, *_PRODUCT], cwd=ROOT, check=True, stdout=subprocess.PIPE
        )
        folder.parent.mkdir(exist_ok=True)
        with (
            TemporaryDirectory(dir=folder.parent) as draft,
            tarfile.open(fileobj=io.BytesIO(archive.stdout)) as tar,
        ):
            tar.extractall(Path(draft, "product"), filter="data")
            Path(draft, "product").rename(folder)
    return Version("release", folder), Version("today", ROOT)
