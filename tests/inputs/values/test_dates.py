from datetime import datetime

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from aed_core.inputs.options import Ambiguity
from aed_core.inputs.values.dates import parse_dates, parse_times


def read(*cells, order="", warnings=None):
    return parse_dates(pd.Series(cells, dtype="str"), order, [] if warnings is None else warnings)


@pytest.mark.parametrize(
    "text",
    [
        *("2019-03-24", "2019/3/24", "24/03/2019", "3/24/19", "24.03.2019", "20190324", "24032019", "43548"),
        *("24 Mar 2019", "24-MAR-19", "Sunday, March 24th, 2019", "24 de marzo de 2019", "24. März 2019"),
        *("2019年3月24日", "平成31年3月24日", "２０１９／３／２４", "24MAR2019", "1553385600000"),
    ],
)
def test_spellings_of_one_day(text):
    assert read(text).iloc[0, :2].tolist() == [2019, pd.Timestamp("2019-03-24")]


@pytest.mark.parametrize(
    "text",
    [
        *("2019-03-24T20:15:00+08:00", "24/03/2019 8:15 PM", "43548.84375", "20190324201500"),
        *(
            "2019年3月24日20時15分",
            "24MAR2019:20:15:00",
            "24/03/2019 2015",
            "24.03.2019 20.15",
            "24.03.2019 20:15 Uhr",
        ),
    ],
)
def test_a_time_beside_the_date_is_kept_as_local(text):
    assert read(text).iloc[0].dropna().tolist() == [2019, pd.Timestamp("2019-03-24"), 20 * 60 + 15]


@pytest.mark.parametrize("text", ["2019", "2019.0", "2019-03", "Mar 2019", "2,019"])
def test_a_bare_year_or_month_gives_no_day(text):
    assert read(text)["year"].tolist() == [2019]
    assert read(text)["date"].isna().all()


def test_impossible_dates_are_missing():
    assert read("2019-02-30", "soon", "", "13/13/2019", "7")["year"].isna().all()


def test_the_order_of_day_and_month_comes_from_evidence_or_is_asked():
    assert read("01/02/2019", "13/02/2019")["date"][0].month == 2
    assert read("01/02/2019", "02/13/2019")["date"][0].month == 1
    for cells in (["01/02/2019", "03/04/2019"], ["13/02/2019", "02/13/2019"]):
        with pytest.raises(Ambiguity) as asked:
            read(*cells)
        assert asked.value.option == "date_order"
    assert read("01/02/2019", order="mdy")["date"][0].month == 1


def test_midnight_throughout_is_no_time():
    assert read("2019-03-24 00:00:00", "2019-03-25 00:00:00")["minute"].isna().all()


def test_dates_that_a_spreadsheet_half_converted_are_named():
    warnings = []
    read(*(f"2019-0{n}-03" for n in range(1, 7)), *(f"2{n}/03/2019" for n in range(6)), warnings=warnings)
    assert "swapped" in warnings[0]


def test_times():
    cells = {"8:30": 510, "0830": 510, "30": 30, "12:05 am": 5, "8.30 PM": 1230, "8h30": 510, "24:00": 0}
    cells |= {"0.354166667": 510, "0.5": 720, "20:15:59": 1215, "1899-12-30 08:30:00": 510, "1:05:00": 65}
    assert parse_times(pd.Series(list(cells), dtype="str")).tolist() == list(cells.values())
    assert parse_times(pd.Series(["7", "23"], dtype="str")).tolist() == [420, 1380]
    assert parse_times(pd.Series(["25:00", "8:75", "noon", ""], dtype="str")).isna().all()


@given(
    st.lists(st.datetimes(datetime(1990, 1, 1), datetime(2040, 1, 1)), max_size=8),
    st.sampled_from(["%d/%m/%Y %H:%M", "%m/%d/%Y %I:%M:%S %p", "%Y-%m-%dT%H:%M:%S.%f", "%d %b %Y, %H:%M"]),
)
def test_any_moment_reads_back(moments, form):
    moments = [*moments, datetime(2020, 1, 31, 9, 5)]
    found = read(*(moment.strftime(form) for moment in moments))
    assert found["date"].dt.date.tolist() == [moment.date() for moment in moments]
    assert found["minute"].tolist() == [moment.hour * 60 + moment.minute for moment in moments]


@pytest.mark.parametrize(
    ("cells", "months"),
    [
        (["2019-03", "03/2019", "March 2019", "201903", "2019年3月"], [3] * 5),
        (["2019-03-24", "2019", "2019-Q1", "2019-W03"], [0] * 4),
        (["2010/11", "2011/12", "2012/13"], [0] * 3),
        (["2011/11", "2011/12"], [11, 12]),
    ],
)
def test_a_month_is_kept_where_there_is_no_day(cells, months):
    assert read(*cells)["month"].fillna(0).tolist() == months
