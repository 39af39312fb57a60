"""Made-up tables in the layouts in which people save their trap catches and trials."""

from datetime import date, timedelta

import pytest

import mmpps
from mmpps.data.alerts import alerts_in
from mmpps.data.options import ReadOptions
from mmpps.data.reader import read_text
from mmpps.data.roles import TwoReadings

HUMP = [2, 9, 25, 14, 3]
ACROSS = "2021-06-01,2021-06-08,2021-06-15,2021-06-22"


def read(header, rows, **options):
    lines = (row if isinstance(row, str) else ",".join(map(str, row)) for row in rows)
    return read_text("\n".join([header, *lines]), ReadOptions(**options))


def time_title(dataset):
    return [dataset.table.title(at) for at in dataset.having("time")]


def counts(dataset):
    return {one.group: one.prey.value.tolist() for one in dataset.series()}


def days(*offsets):
    return [date(2022, 4, 4) + timedelta(offset) for offset in offsets]


@pytest.mark.parametrize(
    "start, end", [("put", "taken"), ("From", "To"), ("Start date", "End date"), ("Pose", "Levee")]
)
@pytest.mark.parametrize("last, warned", [(35, False), (42, True)])
def test_a_catch_is_dated_when_the_trap_was_emptied(start, end, last, warned):
    visits = days(0, 7, 14, 21, 28, last)
    dataset = read(f"{start},{end},Moths", zip(visits, visits[1:], HUMP, strict=False))
    assert time_title(dataset) == [end]
    assert any("from 7 to 14 days" in text for text in alerts_in(dataset.notes)) == warned


@pytest.mark.parametrize("other", ["Identified", "Next visit", "Harvest date", "Lab"])
def test_a_later_date_that_ends_no_trapping_is_not_the_time(other):
    later = days(2, 10, 15, 25, 30) if other == "Lab" else days(7, 14, 21, 28, 35)
    dataset = read(f"Sampled,{other},Aphids", zip(days(0, 7, 14, 21, 28), later, HUMP, strict=True))
    assert time_title(dataset) == ["Sampled"]
    assert not alerts_in(dataset.notes)


@pytest.mark.parametrize("by_visit", [False, True])
def test_two_numberings_under_unknown_headers_get_a_question_about_the_time(by_visit):
    rows = [(vine, visit, count + vine % 3) for vine in range(1, 9) for visit, count in enumerate(HUMP, 1)]
    rows.sort(key=lambda row: row[by_visit])
    with pytest.raises(TwoReadings, match="which column holds the time"):
        read("Koynnos,Kierros,Kaskaat", rows)
    (series,) = read("Koynnos,Kierros,Kaskaat", rows, time="Kierros", prey="Kaskaat").series()
    assert sorted(set(series.prey.time)) == [1, 2, 3, 4, 5]


@pytest.mark.parametrize("header", ["treenumber", "plantid", "Puu"])
def test_the_trees_of_one_day_are_no_time(header):
    rows = [(tree, name, 7 * tree % 11) for tree, name in enumerate(["oil", "soap", "water"] * 5, 1)]
    with pytest.raises(TwoReadings, match="which column holds the time"):
        read(f"{header},treatment,aphids", rows)


def test_a_grid_of_traps_has_no_time():
    rows = [(row, col, (5 * row + 7 * col) % 11) for row in range(1, 5) for col in range(1, 6)]
    with pytest.raises(TwoReadings, match="which column holds the time"):
        read("row,col,thrips", rows)


@pytest.mark.parametrize("row", ["Mill,-,-,-,-", "Mill,NA,NA,,NA", "-,-,-,-,-", "---,---,---,---,---"])
@pytest.mark.parametrize("leave_out", [(), (3,)])
def test_a_row_of_marks_under_the_dates_is_no_series(row, leave_out):
    dataset = read(f"Field,{ACROSS}", ["North,1,5,9,3", row, "South,2,6,12,4"], leave_out=leave_out)
    assert counts(dataset) == {"North": [1, 5, 9, 3], "South": [2, 6, 12, 4]}
    assert any("Mill" in note for note in dataset.notes) == ("Mill" in row)


@pytest.mark.parametrize("nothing", [",,,", "-,-,-,-"])
def test_a_name_on_a_row_with_no_counts_holds_for_the_rows_below(nothing):
    rows = ["North,1,1,5,9,3", ",2,1,5,9,3", f"South,1,{nothing}", ",2,20,60,90,40"]
    found = counts(read(f"Field,Plant,{ACROSS}", rows))
    assert {name: set(values) for name, values in found.items()} == {
        "North": {1, 5, 9, 3},
        "South": {20, 60, 90, 40},
    }


def at_a_place():
    return [(week, 5120.5, 8841.25, count) for week, count in enumerate(HUMP, 1)]


@pytest.mark.parametrize("header", ["Week,X,Y,live aphids", "Viikko,x,y,Count"])
def test_coordinates_are_neither_counts_nor_time(header):
    (series,) = read(header, at_a_place()).series()
    assert (series.prey.time.tolist(), series.prey.value.tolist()) == ([1, 2, 3, 4, 5], HUMP)


@pytest.mark.parametrize("header", ["Week,X,Y,Kirvat", "Week,Z,Y,Aphids"])
def test_y_beside_a_rival_gets_a_question(header):
    with pytest.raises(TwoReadings, match="Several columns could hold the pest"):
        read(header, at_a_place())


def test_a_bad_count_in_a_turned_sheet_is_named_by_the_sheets_row(tmp_path):
    rows = [
        "site,trap,2024-05-01,2024-05-08,2024-05-15,2024-05-22",
        "A,1,1,4,9,3",
        "A,2,2,5,8,2",
        "B,1,0,3,-1,1",
    ]
    (path := tmp_path / "traps.csv").write_text("\n".join([*rows, "B,2,1,2,6,1"]))
    with pytest.raises(mmpps.InputError, match="row 4 of the sheet"):
        mmpps.advise(path, threshold=5)
