"""Plan where public defibrillators go. The names in `__all__` are the public API (docs/reference.md)."""

from typing import TYPE_CHECKING

from aed_core.support.lazy_names import loaded_on_first_use

if TYPE_CHECKING:
    from aed_core.errors import InputError
    from aed_core.inputs.assembly.importing import import_study
    from aed_core.mclp import coverage_matrix, solve_mclp
    from aed_core.outputs.tables import site_table
    from aed_core.planning.evaluation import evaluate
    from aed_core.planning.planner import make_plan
    from aed_core.scenario import Scenario
    from aed_core.storage.stored_studies import load_study

__all__ = [
    "InputError",
    "Scenario",
    "coverage_matrix",
    "evaluate",
    "import_study",
    "load_study",
    "make_plan",
    "site_table",
    "solve_mclp",
]

# Loaded on first use, so that `aed --help` and the solver's workers start without pandas.
_MODULES = {
    "InputError": "errors",
    "Scenario": "scenario",
    "coverage_matrix": "mclp",
    "evaluate": "planning.evaluation",
    "import_study": "inputs.assembly.importing",
    "load_study": "storage.stored_studies",
    "make_plan": "planning.planner",
    "site_table": "outputs.tables",
    "solve_mclp": "mclp",
}
__getattr__ = loaded_on_first_use(__name__, _MODULES)
