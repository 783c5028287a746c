import numpy as np
import pandas as pd
import pytest

from aed_core.access.reach import Reach
from aed_core.access.week import MAX_SPELLINGS, timetable, weekly_profile
from aed_core.errors import InputError

WITH_HOURS = Reach(((100, 1),), hours=True)


def test_profile_sums_to_one_and_peaks_where_published():
    profile = weekly_profile()
    assert profile.to_numpy().sum() == pytest.approx(1)
    day = profile.loc["Thursday"].to_numpy()
    assert np.flatnonzero((day > np.roll(day, 1)) & (day > np.roll(day, -1))).tolist() == [8, 19]


def test_equal_weeks_share_a_schedule_and_equal_minutes_a_period():
    table = timetable(pd.DataFrame({"hours": ["9am-5pm", "09:00-17:00", "24H", "", "Sa-Su"]}), WITH_HOURS)
    assert table.schedule.tolist() == [0, 0, 1, 1, 2]
    assert table.is_open.shape == (3, 4)  # day or night, on a weekday or at the weekend


def test_too_many_spellings_are_refused():
    with pytest.raises(InputError, match="10,001 different opening hours"):
        timetable(pd.DataFrame({"hours": [f"door {n}" for n in range(MAX_SPELLINGS + 1)]}), WITH_HOURS)
