"""Run all benchmarks, or those named, and print their tables as Markdown."""

import argparse
from importlib import import_module

from benchmarks.harness import machine, scratch_home

NAMES = (
    "solver",
    "plans",
    "methods",
    "projection",
    "walking",
    "vehicles",
    "imports",
    "addresses",
    "regions",
    "motion",
    "dashboard",
    "crowd",
    "memory",
    "queue",
    "waits",
)

parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of: {', '.join(NAMES)}")
names = parser.parse_args().names or NAMES
if unknown := set(names) - set(NAMES):
    parser.error(f"there is no benchmark called {unknown.pop()}")
print(machine())
for name in names:
    with scratch_home():
        import_module(f"benchmarks.{name}").main()
