"""What the benchmarks share: timing, the memory of a process with its children, and a table of results."""

import os
import pickle
import platform
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import psutil

ROOT = Path(__file__).resolve().parents[1]
SHARED_DATA = ROOT.parent / "shared" / "data"


@dataclass
class Usage:
    seconds: float = 0.0
    megabytes: list[float] = field(default_factory=list)  # ten samples a second

    @property
    def peak(self) -> float:
        return max(self.megabytes)


def family_megabytes(process: psutil.Process) -> float:
    """Resident memory, summed; pages that the processes share are counted for each, so it errs high."""
    total = 0
    for member in [process, *process.children(recursive=True)]:
        with suppress(psutil.Error):
            total += member.memory_info().rss
    return total / 1e6


@contextmanager
def measuring(pid: int | None = None) -> Iterator[Usage]:
    process, finished = psutil.Process(pid), threading.Event()
    usage = Usage(megabytes=[family_megabytes(process)])

    def watch() -> None:
        while not finished.wait(0.1):
            usage.megabytes.append(family_megabytes(process))

    watcher = threading.Thread(target=watch)
    watcher.start()
    started = time.perf_counter()
    try:
        yield usage
    finally:
        usage.seconds = time.perf_counter() - started
        finished.set()
        watcher.join()


def in_new_process(function: Callable[..., Any], *arguments: Any, product: Path = ROOT) -> Any:
    """Run a benchmark's function alone, so that no case inherits another's memory or caches.

    `product` is the folder from which it imports `aed_core`.
    """
    spec = sys.modules[function.__module__].__spec__
    assert spec is not None, "run benchmarks with python -m"
    with TemporaryDirectory() as folder:
        exchange = Path(folder) / "call"
        exchange.write_bytes(pickle.dumps((spec.name, function.__name__, arguments)))
        command = f"from benchmarks.harness import answer; answer({str(exchange)!r})"
        environment = {**os.environ, "PYTHONPATH": os.pathsep.join([str(product), str(ROOT)])}
        subprocess.run(
            [sys.executable, "-c", command],
            cwd=product,
            env=environment,
            check=True,
            stdout=subprocess.DEVNULL,
        )
        return pickle.loads(exchange.read_bytes())


def answer(exchange: str) -> None:
    module, name, arguments = pickle.loads(Path(exchange).read_bytes())
    Path(exchange).write_bytes(pickle.dumps(getattr(import_module(module), name)(*arguments)))


@contextmanager
def scratch_home() -> Iterator[Path]:
    """Keeps a benchmark away from the user's own studies."""
    with TemporaryDirectory() as folder:
        os.environ["AED_HOME"] = folder
        yield Path(folder)


def run_aed(*arguments: str) -> None:
    subprocess.run([sys.executable, "-m", "aed_core", *arguments], cwd=ROOT, check=True, capture_output=True)


def national_study() -> str:
    """Build Singapore if its files are at hand, and name the study to measure."""
    if not (SHARED_DATA / "singapore").is_dir():
        return "demo"
    run_aed("build", "singapore-2015", "--from", str(SHARED_DATA / "singapore"))
    return "singapore-2015"


def heading(title: str, *columns: str) -> None:
    print(f"\n### {title}\n")
    row(*columns)
    row(*["---"] * len(columns))


def row(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def verdict(*conditions: bool) -> str:
    return "met" if all(conditions) else "**missed**"


def machine() -> str:
    memory = psutil.virtual_memory().total / 1e9
    return f"{os.cpu_count()} cores, {memory:.0f} GB, {platform.system()}, Python {platform.python_version()}"
