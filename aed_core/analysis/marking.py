"""Saving marks into a stored study, beside those that others have saved meanwhile."""

import pandas as pd

from aed_core.analysis.repeat_list import MARK_NAMES, marked
from aed_core.demand.known_places import mark_at
from aed_core.storage.clashes import Clash
from aed_core.storage.stored_studies import change_study
from aed_core.study import Study, xy
from aed_core.support.wording import joined


def save_marks(study: Study, points: pd.DataFrame) -> Study:
    """Store each point's `mark`, or none of them if one is no longer what it `was` when the writer chose."""

    def change(stored: Study | None) -> Study:
        if stored is None or stored.crs != study.crs:
            raise Clash(f"Someone else has deleted or replaced '{study.name}', so no mark was saved.")
        now = points.assign(now=mark_at(stored, points))
        theirs = now[(now["now"] != now["was"]) & (now["now"] != now["mark"])]
        if len(theirs):
            places = [
                f"the one at {latitude:.5f}, {longitude:.5f} is now {MARK_NAMES.get(mark, 'not marked').lower()}"
                for (longitude, latitude), mark in zip(study.lonlat(xy(theirs)), theirs["now"], strict=True)
            ]
            raise Clash(
                f"Someone else has marked the same place meanwhile ({joined(places)}), so no mark was saved."
            )
        return marked(stored, points)

    return change_study(study.name, change).study
