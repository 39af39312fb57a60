"""Rows for a new visit fit the table that they join, however it writes its time."""

from datetime import date

import pytest

from mmpps.data.reader import read_file
from mmpps.errors import InputError
from mmpps.gui.sheet.clipboard import as_block
from mmpps.gui.sheet.new_rows import NewRows

PLANTS = "Date,Field,Plant,Aphids\n" + "".join(
    f"2026-11-{day},{field},{plant},{day + plant}\n" for day in (20, 27) for field in "AB" for plant in (1, 2)
)


@pytest.fixture
def rows_for(tmp_path):
    def rows_for(text):
        (path := tmp_path / "counts.csv").write_text(text)
        dataset = read_file(path)
        return NewRows(dataset, dataset.series())

    return rows_for


@pytest.mark.parametrize(
    ("header", "times", "expected"),
    [
        ("Date", ("2026-11-20", "2026-11-27"), "2026-12-04"),
        ("Date", ("20/11/2026", "27/11/2026"), "04/12/2026"),
        ("Date", ("11/20/26", "11/27/26"), "12/04/26"),
        ("Date", ("20 Nov 2026", "27 Nov 2026"), "2026-12-04"),
        ("Date", ("20 Nov", "27 Nov"), "4 Dec"),
        ("Date", ("46346", "46353"), "2026-12-04"),
        ("Year,Month,Day", ("2026,12,20", "2026,12,27"), "2027,1,3"),
        ("Day", ("7", "14"), "21"),
        ("Year,SMW", ("2026,46", "2026,47"), "2026,48"),
    ],
)
def test_the_next_visit_is_a_week_later(rows_for, header, times, expected):
    new = rows_for(f"{header},Aphids\n{times[0]},3\n{times[1]},8\n")
    (row,) = (new.at_time(row, new.usual_time()) for row in new.next_visit())
    assert ",".join(row) == f"{expected},"
    dataset, bad = new.added([(*row[:-1], "20")])
    (series,) = dataset.series()
    assert not bad and [series.axis.days(time - series.times[0]) for time in series.times] == [0, 7, 14]


def test_labels_are_repeated_and_what_was_done_is_not(rows_for):
    new = rows_for(
        "Date,Field,Plant,Aphids,Sprayed\n2026-11-20,A,1,3,yes\n2026-11-27,A,1,9,yes\n2026-11-27,B,1,2,\n"
    )
    assert new.next_visit()[0] == ("", "A", "1", "", "")


@pytest.mark.parametrize(
    "text",
    [
        "04/12/2026\tA\t1\t9",
        "12/4/2026\tA\t1\t9",
        "Date\tField\tPlant\tAphids\n4-Dec\tA\t1\t9",
        "aphids\tPlant\tField\tDate\tScout\n9\t1\tA\t2026-12-04\tMe",
        PLANTS + "2026-12-04,A,1,9",
    ],
)
def test_pasted_rows_join_with_or_without_a_header_and_old_visits_are_dropped(rows_for, text):
    assert rows_for(PLANTS).pasted(as_block(text)) == [("2026-12-04", "A", "1", "9")]


def test_a_column_of_counts_is_no_rows_and_a_missing_column_is_named(rows_for):
    new = rows_for(PLANTS)
    assert new.pasted(as_block("4\n5\n")) is None and new.usual_time() == date(2026, 12, 4)
    with pytest.raises(InputError, match="Field"):
        new.pasted(as_block("Date\tAphids\n2026-12-04\t5"))
