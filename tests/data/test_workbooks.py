"""Sheets that belong together, blanks that mean 0, and cells that are not what they show."""

import io
import random
import struct
import zipfile
from datetime import date, timedelta
from pathlib import Path

import pytest
import xlsxwriter

from mmpps.cli.main import main
from mmpps.data.alerts import alerts_in
from mmpps.data.io.source import Source
from mmpps.data.options import ReadOptions
from mmpps.data.reader import read_file, read_text, understand
from mmpps.data.rereading import read_again
from mmpps.data.roles import TwoReadings
from mmpps.errors import InputError
from mmpps.project.document import Project
from mmpps.project.file import load_project, save_project
from tests.data.test_reader_properties import ods, xls, xlsx

FILES = Path(__file__).parent / "workbooks"
ALL, ZERO, SKIP = ReadOptions(sheet="all"), ReadOptions(blank="zero"), ReadOptions(hidden_rows="skip")
DAYS = [date(2023, 6, 5) + timedelta(weeks=week) for week in range(5)]
HUMP = [2, 9, 31, 14, 3]


@pytest.fixture
def saved(tmp_path):
    def save(content):
        (path := tmp_path / "counts.xlsx").write_bytes(content)
        return path

    return save


def totals(dataset):
    return {one.group: (len(one.prey), one.prey.value.sum()) for one in dataset.series()}


def warnings(dataset):
    return " ".join(alerts_in(dataset.notes))


def days(series):
    return [series.axis.stamp(time)[-5:] for time in series.times]


def written(fill):
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        fill(book, book.add_worksheet())
    return out.getvalue()


def edited(content, part, old, new):
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(out, "w") as archive:
        for name in source.namelist():
            archive.writestr(name, source.read(name).replace(old, new) if name == part else source.read(name))
    return out.getvalue()


def test_a_sheet_for_each_visit_is_offered_and_stacked():
    with pytest.raises(TwoReadings, match="--sheet all"):
        read_file(FILES / "sheet_per_visit.xlsx")
    assert totals(read_file(FILES / "sheet_per_visit.xlsx", ALL)) == {"Alder": (14, 317), "Birch": (14, 613)}


@pytest.mark.parametrize(
    "name",
    [
        "%Y-%m-%d",
        "%d %B",
        "%d.%m.%Y",
        "%d.%m",
        "Visit 1 (%d %b %y)",
        "Counts %b %d",
        "%Y%m%d",
        "%d_%m_%Y",
        "%d%m%Y",
    ],
)
def test_a_visits_date_may_be_only_in_its_sheets_name(saved, name):
    chance = random.Random(name)
    sheets = {"Notes": [["Counted by Ana"]], "Weather": [["Date", "Rain"], *([day, 3] for day in DAYS)]}
    for day, count in chance.sample(list(zip(DAYS, HUMP, strict=True)), 5):
        rows = [
            ["Field", "Plant", "Aphids"],
            *([f, plant, count + plant] for f in "AB" for plant in (1, 2, 3)),
        ]
        order = chance.sample(range(3), 3)
        sheets[day.strftime(name)] = [[row[at] for at in order] for row in rows]
    path = saved(xlsx(sheets))
    with pytest.raises(TwoReadings, match="--sheet all"):
        read_file(path)
    dataset = read_file(path, ALL)
    assert totals(dataset) == dict.fromkeys("AB", (15, 3 * sum(HUMP) + 30))
    assert days(dataset.series()[0]) == ["06-05", "06-12", "06-19", "06-26", "07-03"]
    assert "Weather" in warnings(dataset)


def visit(count, *above):
    return [*above, ["Plant", "Aphids"], [1, count], [2, count + 1], [3, count], ["Total", 3 * count + 1]]


@pytest.mark.parametrize(
    ("sheets", "times"),
    [
        ({f"Week {2 * n + 1}": visit(count) for n, count in enumerate(HUMP)}, [1, 3, 5, 7, 9]),
        ({f"visit {n + 1}": visit(count) for n, count in enumerate(HUMP)}, [1, 2, 3, 4, 5]),
        ({f"S{n}": visit(count, ["Date:", DAYS[n]], []) for n, count in enumerate(HUMP)}, [0, 7, 14, 21, 28]),
    ],
)
def test_times_from_labels_and_titles(saved, sheets, times):
    dataset = read_file(saved(xlsx(sheets | {"Total": visit(500)})), ALL)
    assert totals(dataset) == {None: (15, 3 * sum(HUMP) + 5)}
    assert dataset.series()[0].times.tolist() == times
    assert ("evenly spaced" in warnings(dataset)) == ("visit 1" in sheets)


def test_a_visit_is_kept_though_it_has_more_columns(saved):
    sheets = {f"{day.day}.{day.month}": visit(n) for day, n in zip(DAYS, HUMP, strict=True)}
    sheets["19.6"][0] += ["Notes", "Observer"]
    assert totals(read_file(saved(xlsx(sheets)), ALL)) == {None: (15, 182)}


def test_numbers_along_a_visits_header_are_not_times(saved):
    sheets = {
        f"Week {week}": [["Plot", 1, 2, 3, 4], ["A", *[n] * 4], ["B", *[n] * 4]]
        for week, n in enumerate(HUMP)
    }
    dataset = read_file(
        saved(xlsx(sheets)), ReadOptions(sheet="all", prey="#2,#3,#4,#5", combine="replicates")
    )
    assert totals(dataset) == dict.fromkeys("AB", (20, 236))


def test_a_visit_with_no_date_among_dated_ones_is_refused(saved):
    sheets = {"5 June": visit(1), "12 June": visit(4), "19 June": visit(9), "last": visit(3)}
    with pytest.raises(InputError, match="“last”"):
        read_file(saved(xlsx(sheets)), ALL)


def season(shift, times=DAYS):
    return [
        ["Date", "Aphids"],
        *([day + timedelta(shift), n + shift] for day, n in zip(times, HUMP, strict=False)),
    ]


@pytest.mark.parametrize(
    ("sheets", "expected"),
    [
        ({"North": season(0), "May": season(1)}, {"North": (5, 59), "May": (5, 64)}),
        ({"2022": season(0), "2023": season(365)}, {"2022": (5, 59), "2023": (5, 1884)}),
        ({"June": season(0, DAYS[:4]), "July": season(28, DAYS[:4])}, {None: (8, 224)}),
        (
            {
                f"{f} {day:%d %b}": visit(n)
                for f in ("North", "South")
                for day, n in zip(DAYS, HUMP, strict=True)
            },
            {"North": (15, 182), "South": (15, 182)},
        ),
        (
            {f: [["Plant", *DAYS], [1, *HUMP], [2, *HUMP], ["Mean", *HUMP]] for f in ("North", "South")},
            {"North": (10, 118), "South": (10, 118)},
        ),
    ],
)
def test_sheets_are_fields_unless_they_follow_one_another(saved, sheets, expected):
    assert totals(read_file(saved(xlsx(sheets)), ALL)) == expected


def test_one_readable_sheet_among_like_ones_is_read_with_a_warning(saved):
    path = saved(xlsx({"All": season(0), "North": season(0, DAYS[:2]), "South": season(0, DAYS[:2])}))
    assert '--sheet "*"' in warnings(read_file(path))
    assert totals(read_file(path, ALL)) == {None: (5, 59)}
    assert totals(read_file(path, ReadOptions(sheet="*"))) == {"North": (2, 11), "South": (2, 11)}


def test_reading_again_takes_in_a_new_sheet_and_keeps_the_choices(saved):
    sheets = {f"{day:%d %B %Y}": [*visit(n)[:-1], [4, ""]] for day, n in zip(DAYS, HUMP, strict=True)}
    old = read_file(saved(xlsx(dict(list(sheets.items())[:4]))), ReadOptions(sheet="all", blank="zero"))
    saved(xlsx(sheets))
    assert totals(read_again(old)) == {None: (20, 182)}


def test_many_blanks_and_no_zero(tmp_path, capsys):
    path = FILES / "blank_means_none.csv"
    assert [doubt.option for doubt in understand(Source.of_file(path)).doubts] == ["blank"]
    assert totals(read_file(path, ZERO)) == {None: (32, 117)}
    assert "rows 30, 31, 32 and 33" in warnings(read_file(path, ZERO))
    missing = read_file(path, ReadOptions(blank="missing"))
    assert totals(missing) == {None: (18, 117)} and "--blank" not in warnings(missing)

    save_project(Project(dataset=read_file(path)), project := tmp_path / "saved.mmpps")
    assert "--blank zero" in warnings(load_project(project).dataset)
    assert main(["advise", str(project), "--threshold", "20", "--json"]) == 0
    said = capsys.readouterr()
    assert said.err.startswith("mmpps: warning: 14 cells") and '"reading_warnings"' in said.out


def test_only_a_samples_blank_is_zero():
    rows = ["1,,,", "2,4,,", "2.5,,,sprayed", "3,NA,,", "4,,,", "5,3,,", ",,,"]
    (series,) = read_text("\n".join(["Week,Aphids,Ladybirds,Notes", *rows]), ZERO).series()
    assert (series.prey.time.tolist(), series.prey.value.tolist()) == ([1, 2, 4, 5], [0, 4, 0, 3])
    assert series.predator is None


def test_blanks_are_zero_where_time_runs_across():
    text = "Plant,5 Jun,12 Jun,19 Jun,26 Jun\n1,,3,8,\n2,1,,9,2\n3,,4,7,"
    assert "--blank" in warnings(read_text(text))
    assert totals(read_text(text, ZERO)) == {None: (12, 34)}


@pytest.mark.parametrize("counts", [[0, "", "", 3, "", "", "", 9, 1], [7, "", ""] * 5, [1, 2, "", 4, 5, 2]])
def test_blanks_beside_a_zero_or_between_visits_raise_no_doubt(counts):
    text = "Day,Aphids\n" + "\n".join(f"{day},{count}" for day, count in enumerate(counts))
    assert not understand(Source.of_text(text)).doubts


def test_percentages_are_read_as_shown(saved):
    assert read_file(FILES / "percent_cells.xlsx").series()[0].prey.value.tolist()[:6] == [
        1,
        3,
        9,
        25,
        52,
        70,
    ]

    def fill(book, sheet):
        sheet.write_row(2, 1, ["Week", "Infested"])
        for week, (value, shown) in enumerate([(0.015, "0.0%"), (1, "0%"), (7, '0"%"'), (8, r"0\%")]):
            sheet.write(3 + week, 1, week)
            sheet.write(3 + week, 2, value, book.add_format({"num_format": shown}))

    assert read_file(saved(written(fill))).series()[0].prey.value.tolist() == [1.5, 100, 7, 8]
    content = ods([["Week", "Infested"], [1, 0.07], [2, 0.5], [3, 0.25]])
    content = edited(content, "content.xml", b'"float" office:value="0.', b'"percentage" office:value="0.')
    assert read_file(saved(content)).series()[0].prey.value.tolist() == [7, 50, 25]


def test_a_percent_sign_in_text_is_dropped_only_from_the_counts():
    assert totals(read_text("Week;Infested\n1;1%\n2;7,5 %\n3;70%")) == {None: (3, 78.5)}
    rows = "\n".join(f"{week},{dose}%,{week + dose}" for dose in (1, 5) for week in (1, 2, 3))
    assert totals(read_text(f"Week,Treatment,Aphids\n{rows}")) == {"1%": (3, 9), "5%": (3, 21)}


def test_hidden_rows(saved):
    path = FILES / "hidden_rows.xlsx"
    assert "--hidden-rows" in warnings(read_file(path))
    used = read_file(path, ReadOptions(hidden_rows="use"))
    assert used.series()[0].prey.value.max() == 210 and not warnings(used)
    assert read_again(read_file(path, SKIP)).series()[0].prey.value.max() == 70

    def fill(book, sheet):
        for number, row in enumerate(
            [["Plant", "5 Jun", "12 Jun", "19 Jun"], [1, 1, 2, 3], [2, 9, 9, 9], [3, 1, 2, 3]]
        ):
            sheet.write_row(number, 0, row)
        sheet.set_row(2, options={"hidden": True})

    assert totals(read_file(saved(written(fill)), SKIP)) == {None: (6, 12)}
    row = b'<table:table-row><table:table-cell office:value-type="float" office:value="2"/>'
    hidden = row.replace(b"row>", b'row table:visibility="filter">')
    content = edited(ods([["Week", "Aphids"], [1, 4], [2, 90], [3, 5], [4, 1]]), "content.xml", row, hidden)
    assert totals(read_file(saved(content), SKIP)) == {None: (3, 10)}


def test_an_xls_file_shows_percentages_and_hides_rows():
    """The file was written by xlwt. Its third week is hidden."""
    assert read_file(FILES / "percent_and_hidden.xls", SKIP).series()[0].prey.value.tolist() == [1, 9, 25, 3]


def test_formulas_with_no_result(saved):
    with pytest.raises(InputError, match=r"no stored result: B6 and B7.*Excel"):
        read_file(FILES / "formulas_never_calculated.xlsx", ZERO)
    assert totals(read_file(FILES / "formulas_never_calculated.xlsx", ReadOptions(leave_out=(6, 7)))) == {
        None: (8, 115)
    }

    def book(results):
        def fill(book, sheet):
            sheet.write_row(0, 0, ["Week", "Aphids"])
            for week, result in enumerate(results, 1):
                sheet.write(week, 0, week)
                sheet.write_formula(week, 1, "=C1+D1", None, result)

        return written(fill)

    assert "stored result 0" in warnings(read_file(saved(book([0, 0, 0]))))
    assert not warnings(read_file(saved(book([0, 5, 0]))))
    with pytest.raises(InputError, match="no stored result"):
        read_file(
            saved(edited(book([0, 0, 0]), "xl/worksheets/sheet1.xml", b"<v>0</v></c></row>", b"</c></row>"))
        )


def test_a_password_is_named(saved):
    plain = xls([["Week", "Aphids"], [1, 2]])
    first = struct.pack("<HHHHHHII", 0x809, 16, 0x600, 5, 0, 0, 0, 0)
    for content in (
        plain.replace(
            "Workbook".encode("utf-16-le").ljust(32, b"\0"), "EncryptedPackage".encode("utf-16-le")
        ),
        plain.replace(first + b"\x85\0", first + b"\x2f\0"),
        edited(
            ods([[1, 2]]), "META-INF/manifest.xml", b"/>", b"><manifest:encryption-data/></manifest:manifest>"
        ),
    ):
        with pytest.raises(InputError, match="password"):
            read_file(saved(content))
