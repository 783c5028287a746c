"""Once a study's first page is drawn, prepare the Plan page in the background.

On a national study its first preview takes about 4 s of work, and a tenth of a second after this. The other pages
are quick enough as they are.
"""

import threading
from contextlib import suppress

from aed_core.errors import InputError
from aed_core.planning.scoring import plan_figures
from aed_core.study import Study
from aed_core.support.cache import cached
from aed_core.ui.choices import first_scenario
from aed_core.ui.map.exact_steps import ranked_steps
from aed_core.ui.map.gaps import gaps_drawing
from aed_core.ui.map.layers import possible_sites, todays_aeds
from aed_core.ui.solving.answers import preview

_DELAY_SECONDS = 1.5  # leaves both cores to the browser while it draws the first map


@cached
def warm_up(study: Study) -> None:
    timer = threading.Timer(_DELAY_SECONDS, prepare_plan_page, [study])
    timer.daemon = True
    timer.start()


def prepare_plan_page(study: Study) -> None:
    """Fill the cache with what the page asks for on a fresh visit."""
    with suppress(InputError):  # the page will say so
        scenario = first_scenario(study)
        steps = ranked_steps(study, scenario.through("sites"))
        gaps_drawing(study, steps, steps)
        possible_sites(study, False)
        todays_aeds(study, ())
        plan_figures(study, preview(study, scenario))
