"""The built-in studies have one digest on every machine, so that a link or a saved plan means one thing."""

import os
import subprocess
import sys

import pytest

from aed_core.studies.singapore import RECIPES, build_singapore
from aed_core.support.paths import APP_ROOT

# A machine that lacks a feature ignores its name. The last run also stands for another maths library.
MACHINES = {
    "no AVX-512, old BLAS": ({"NPY_DISABLE_CPU_FEATURES": "X86_V4", "OPENBLAS_CORETYPE": "Nehalem"}, []),
    "no AVX2 or FMA": (
        {"NPY_DISABLE_CPU_FEATURES": "X86_V3 X86_V4", "GLIBC_TUNABLES": "glibc.cpu.hwcaps=-AVX2,-FMA"},
        ["--other-bits"],
    ),
}


def digests_elsewhere(settings, *arguments):
    command = [sys.executable, "-m", "tests.studies.another_machine", *arguments]
    run = subprocess.run(command, env=os.environ | settings, cwd=APP_ROOT, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    return run.stdout.split()


@pytest.mark.parametrize("machine", MACHINES)
def test_the_demo_and_the_miniature_are_the_same_on_another_machine(machine, demo, miniature):
    settings, options = MACHINES[machine]
    here = [demo.digest, *(build_singapore(name, miniature).digest for name in RECIPES)]
    assert digests_elsewhere(settings, *options, "demo", *(f"{name}={miniature}" for name in RECIPES)) == here


def test_real_singapore_is_the_same_on_the_most_different_machine(singapore, shared_data):
    settings = MACHINES["no AVX-512, old BLAS"][0] | MACHINES["no AVX2 or FMA"][0]
    folder = shared_data / "singapore"
    assert digests_elsewhere(settings, "--other-bits", f"singapore-2015={folder}") == [singapore.digest]
