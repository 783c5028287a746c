"""Once a study's first page is drawn, work out in the background what the next ones will ask first."""

import gc
import threading
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache
from importlib import import_module
from itertools import product

from aed_core.analysis.comparison import FIRST_COMPARED, compare
from aed_core.analysis.curves import family_budgets, method_family, plain_placing, solved_point
from aed_core.errors import InputError
from aed_core.planning.evaluation import evaluate
from aed_core.planning.planner import ranking_for
from aed_core.planning.resolve import resolve
from aed_core.storage.saved_plans import saved_plans
from aed_core.study import Study
from aed_core.support.cache import cached
from aed_core.ui.choices import first_scenario
from aed_core.ui.map.gaps import gaps_drawing, ranked_steps
from aed_core.ui.map.layers import possible_sites, todays_aeds
from aed_core.ui.solving.answers import preview, queue

_PAUSE_SECONDS = 1.5  # leaves both cores to the browser while it draws a map
_last_page = 0.0


def give_way() -> None:
    """A page is being drawn, and should not share the interpreter with work that may never be asked for."""
    global _last_page
    _last_page = time.monotonic()


@cached
def warm_up(study: Study) -> None:
    give_way()
    _load()  # now, since a busy server may never pause
    threading.Thread(target=_work_between_pages, args=[study], daemon=True).start()


def _work_between_pages(study: Study) -> None:
    def wait_for_a_pause() -> None:
        while time.monotonic() < _last_page + _PAUSE_SECONDS or not queue().is_idle:
            time.sleep(0.1)

    with suppress(InputError):
        wait_for_a_pause()
        for _ in _usual_work(study):
            wait_for_a_pause()


def _usual_work(study: Study) -> Iterator[object]:
    """In small steps, for Plan, Compare and Curves."""
    first = first_scenario(study)
    yield (steps := ranked_steps(study, first.through("sites")))
    yield gaps_drawing(study, steps, steps)
    yield possible_sites(study, False), todays_aeds(study, ())
    yield evaluate(study, preview(study, first))
    _load("aed_core.ui.plan.details", "aed_core.ui.charts", "aed_core.outputs.exports")
    yield compare(study, first, {saved.name: saved.plan for saved in saved_plans(study)[0][-FIRST_COMPARED:]})
    placing = plain_placing(first)
    adding = (
        method_family(study, replace(placing, keep_existing=True), paper=False) if first.keep_existing else {}
    )
    for family in filter(None, (adding, method_family(study, placing))):
        members = [resolve(study, member) for member in family.values()]
        for member in members:
            yield ranking_for(study, member)
        for member, aeds in product(members, family_budgets(study, members)):
            yield solved_point(study, replace(member, aeds=aeds))


@cache
def _load(*modules: str) -> None:
    """Import these, and put all that is loaded so far out of the garbage collector's sight."""
    for module in modules:
        import_module(module)
    gc.freeze()  # or it walks all those objects during most redraws, for a tenth of a second
