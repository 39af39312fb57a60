from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mmpps.data.dataset import Dataset, from_columns
from mmpps.data.options import ReadOptions
from mmpps.data.reader import read_text
from mmpps.data.roles import DegreeDays
from mmpps.data.table import Table
from mmpps.data.time.dates import standard_week_start
from mmpps.data.time.degree_days import daily_degree_days
from mmpps.errors import InputError


def test_a_blank_sheet_takes_typing_and_blank_is_not_zero():
    blank = Dataset()
    assert blank.is_empty
    typed = blank.with_table(blank.table.with_block(0, 0, [["1", "0"], ["2", ""], ["3", "4,5"]]))
    (series,) = typed.series()
    assert (series.prey.time.tolist(), series.prey.value.tolist(), series.predator) == (
        [1, 3],
        [0, 4.5],
        None,
    )


@given(st.lists(st.floats(-90, 1e12) | st.none(), min_size=1, max_size=8))
def test_numbers_from_python_are_kept_exactly(values):
    counts = from_columns(range(len(values)), values).series()[0].prey
    assert counts.value.tolist() == [value for value in values if value is not None]


def test_from_columns_with_dates_groups_and_faults():
    days = np.array(["2020-05-01", "2020-05-08", "2020-05-02"], "datetime64[D]")
    north, south = from_columns(days, [1, 2, np.nan], group=["N", "N", "S"]).series()
    assert (north.prey.time.tolist(), north.axis.origin, len(south.prey)) == ([0, 7], date(2020, 5, 1), 0)
    with pytest.raises(InputError, match="differ in length"):
        from_columns([1, 2], [1])


class NotAvailable:
    """Behaves like pandas.NA."""

    def __eq__(self, other):
        return self

    __ne__ = __eq__

    def __bool__(self):
        raise TypeError("boolean value of NA is ambiguous")


class NotATime(date):
    """Behaves like pandas.NaT, which is a date that differs from itself."""

    def __ne__(self, other):
        return True


@pytest.mark.parametrize(
    "missing",
    [
        NotAvailable(),
        NotATime(1, 1, 1),
        np.datetime64("NaT", "ns"),
        np.timedelta64("NaT", "D"),
        np.ma.masked,
        np.float32("nan"),
    ],
    ids=["NA", "NaT", "datetime64", "timedelta64", "masked", "float32"],
)
def test_every_kind_of_missing_value_is_a_blank_cell(missing):
    dataset = from_columns([1, missing, 3], [4, missing, missing], group=["a", missing, "a"])
    assert dataset.table.rows == (("1", "4", "a"), ("", "", ""), ("3", "", "a"))
    assert dataset.series()[0].prey.value.tolist() == [4]


def test_other_kinds_of_number_and_label_are_taken():
    dataset = from_columns(iter([1, 2]), [Decimal("1.5"), np.int8(3)], group=[(1, "a"), False], unit="days")
    assert dataset.table.rows == (("1", "1.5", "(1, 'a')"), ("2", "3", "False"))
    assert dataset.timing.unit == "day"


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ({"count": 5}, "“Pest” must be a list"),
        ({"count": np.array(5)}, "“Pest” must be a list"),
        ({"time": None}, "“Time” must be a list"),
        ({"group": 5}, "“Group” must be a list"),
        ({"effort": NotAvailable()}, "“Effort” must be a list"),
        ({"count": [1, object()]}, "Row 2, column “Pest”: a value of type object"),
        ({"count": np.ones((2, 2))}, "Row 1, column “Pest”: a value of type ndarray"),
        ({"weight": [1, Decimal("sNaN")]}, "Row 2, column “Weight”"),
        ({"unit": 7}, "“7” is not a unit of time"),
        ({"unit": ["day"]}, "is not a unit of time"),
        ({"unit": "fortnight"}, "“fortnight” is not a unit of time"),
    ],
)
def test_columns_that_cannot_be_used_are_refused_by_name(fault, message):
    with pytest.raises(InputError, match=message):
        from_columns(**{"time": [1, 2], "count": [3, 4], **fault})


def test_a_negative_value_knows_its_row():
    counts = read_text("Title\nweek,aphids\n2,-4\n1,3").series()[0].prey
    assert counts.place(int(counts.value.argmin())) == "row 3"


def test_left_out_points_share_the_axis_and_excuse_bad_cells():
    days = [date(2020, 5, day) for day in (1, 8, 15, 22)]
    dataset = from_columns(days, [1, 2, "oops", 4], [5, 6, 7, 8]).with_left_out([0, 2])
    dataset = dataset.with_table(dataset.table.with_cells_left_out([(3, 2)]))
    (used,), (out,) = dataset.series(), dataset.left_out_points()
    assert (used.prey.time.tolist(), used.predator.value.tolist()) == ([7, 21], [6])
    assert (out.prey.time.tolist(), out.predator.value.tolist()) == ([0], [5, 7, 8])


def test_dragging_a_point_writes_one_cell():
    swept = from_columns([1, 2], [30, 60], effort=[10, 5])
    assert swept.with_count(1, 0, 2.5).series()[0].prey.value.tolist() == [3, 2.5]
    assert swept.with_count(1, 1, 2.5) is None
    commas = read_text("week;aphids\n1;0,5\n2;7")
    assert commas.with_count(1, 0, 1.234).series()[0].prey.value.tolist() == [0.5, 1.234]
    assert read_text("week,R1,R2\n1,2,3\n2,3,4").with_count(0, 0, 1) is None


def test_parts_that_disagree_are_refused():
    with pytest.raises(InputError, match="damaged"):
        Dataset(Table(("a", "b", "c"), (("1",),))).series()


@given(st.sets(st.integers(0, 9)), st.sets(st.integers(0, 9)), st.integers(0, 10))
def test_left_out_marks_follow_their_rows(out, gone, before):
    table = Table(("n",), tuple((str(row),) for row in range(10))).with_left_out(out)
    edited = table.without_rows(gone).with_rows_inserted(before, 2)
    assert {int(edited.rows[row][0]) for row in edited.left_out} == out - gone
    assert table.with_cell(3, 0, "x").rows[4] is table.rows[4]


@pytest.mark.parametrize(("year", "long_weeks"), [(2011, [52]), (2012, [9, 52])])
def test_standard_weeks_have_seven_days_or_eight(year, long_weeks):
    starts = [*(standard_week_start(year, week) for week in range(1, 53)), date(year + 1, 1, 1)]
    lengths = [days.days for days in np.diff(starts)]
    assert lengths == [8 if week in long_weeks else 7 for week in range(1, 53)]


@given(st.floats(-5, 25), st.floats(0, 20))
def test_sine_degree_days_match_the_integral(low, swing):
    wave = low + swing * (1 + np.sin(np.linspace(0, 2 * np.pi, 20_000, endpoint=False))) / 2
    heat = daily_degree_days(np.array([low]), np.array([low + swing]), DegreeDays(10, 28, method="sine"))
    assert heat[0] == pytest.approx((np.clip(wave, 10, 28) - 10).mean(), abs=1e-4)


def test_degree_days_from_columns():
    text = "date,Tmin,Tmax,aphids\n2020-05-01,10,20,1\n2020-05-02,2,8,\n2020-05-03,12,28,4\n2020-05-04,9,21,9"
    (series,) = read_text(text, ReadOptions(base_temperature=10)).series()
    assert (series.prey.time.tolist(), series.axis.unit) == ([0, 5, 15], "degree-day")
    assert series.axis.date(15) == date(2020, 5, 4)


def test_degree_days_from_a_weather_file(tmp_path):
    path, counts = tmp_path / "weather.csv", "date,aphids\n2020-05-05,1\n2020-05-20,4"

    def write(absent):
        days = (date(2020, 5, 1) + timedelta(day) for day in range(30) if day not in absent)
        path.write_text("Data;Temp. mín;Temp. máx\n" + "".join(f"{day:%d/%m/%Y};10,5;21,5\n" for day in days))

    options = ReadOptions(base_temperature=10, weather=str(path))
    write({8, 9})
    dataset = read_text(counts, options)
    assert dataset.series()[0].prey.time.tolist() == [0, 90]
    assert "filled in from the days around them: 2" in dataset.notes[-1]
    from_may = read_text(counts, replace(options, degree_day_start=date(2020, 5, 1)))
    assert from_may.series()[0].prey.time.tolist() == [24, 114]
    write({8, 9, 10, 11})
    with pytest.raises(InputError, match="none for 9 May 2020"):
        read_text(counts, options)
