"""A table in any supported form reads back equal; damaged bytes are refused; the limits hold."""

import contextlib
import csv
import io
import random
import struct
import zipfile
from datetime import date, timedelta
from pathlib import Path

import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st

from mmpps.data import limits
from mmpps.data.io.source import Source
from mmpps.data.options import ReadOptions
from mmpps.data.reader import read_file, read_text, understand
from mmpps.data.roles import TwoReadings
from mmpps.errors import Cancelled, InputError

AWKWARD = Path(__file__).parent / "awkward"
ODS = "application/vnd.oasis.opendocument.spreadsheet"


def xlsx(sheets):
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True, "default_date_format": "dd/mm/yy"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in rows.items() if isinstance(rows, dict) else enumerate(rows):
                sheet.write_row(number, 0, row)
    return out.getvalue()


def ods(rows, row_attributes=""):
    def cell(value):
        if isinstance(value, str):
            return f'<table:table-cell office:value-type="string"><text:p>{value}</text:p></table:table-cell>'
        kind = '"date" office:date-value' if isinstance(value, date) else '"float" office:value'
        return f'<table:table-cell office:value-type={kind}="{value}"/>'

    body = "".join(
        f"<table:table-row{row_attributes}>{''.join(map(cell, row))}</table:table-row>" for row in rows
    )
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        archive.writestr("mimetype", ODS)
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr(
            "content.xml",
            '<office:document-content><office:body><office:spreadsheet><table:table table:name="Counts">'
            f"{body}</table:table></office:spreadsheet></office:body></office:document-content>",
        )
    return out.getvalue()


def xls(rows):
    """Excel 97 records in a compound file. Dates are written as their day numbers."""

    def record(kind, body=b""):
        return struct.pack("<HH", kind, len(body)) + body

    def start(kind):
        return record(0x809, struct.pack("<HHHHII", 0x600, kind, 0, 0, 0, 0))

    def book(offset):
        return start(5) + record(0x85, struct.pack("<IHBB", offset, 0, 1, 0) + b"S") + record(0xA)

    stream = book(len(book(0))) + start(0x10)
    for number, row in enumerate(rows):
        for column, value in enumerate(row):
            place = struct.pack("<HHH", number, column, 0)
            if isinstance(value, str):
                stream += record(0x204, place + struct.pack("<HB", len(value), 1) + value.encode("utf-16-le"))
            else:
                serial = (value - date(1899, 12, 30)).days if isinstance(value, date) else value
                stream += record(0x203, place + struct.pack("<d", serial))
    stream = (stream + record(0xA)).ljust(16 * 512, b"\0")

    def entry(name, kind, child, sector, size):
        label = (name + "\0").encode("utf-16-le")
        return struct.pack("<64sHBBiii36xiQ", label, len(label), kind, 1, -1, -1, child, sector, size)

    head = struct.pack(
        "<8s16x5H6x9i",
        b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1",
        62,
        3,
        0xFFFE,
        9,
        6,
        0,
        1,
        1,
        0,
        4096,
        -2,
        0,
        -2,
        0,
    )
    chain = struct.pack("<18i", -3, -2, *range(3, 18), -2)
    directory = entry("Root Entry", 5, 1, -2, 0) + entry("Workbook", 2, -1, 2, len(stream))
    return (
        (head + bytes(4)).ljust(512, b"\xff")
        + chain.ljust(512, b"\xff")
        + directory.ljust(512, b"\0")
        + stream
    )


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("forms") / "counts"

    def save(content):
        path.write_bytes(content)
        return path

    return save


@st.composite
def samples(draw):
    first = draw(st.dates(date(1975, 1, 1), date(2060, 1, 1)))
    days = draw(st.lists(st.integers(0, 200), min_size=4, max_size=12, unique=True))
    count = st.integers(0, 9_999_999).map(lambda thousandths: thousandths / 1000)
    return [(first + timedelta(day), draw(count), draw(count)) for day in days]


def check(dataset, rows):
    (series,) = dataset.series()
    found = zip(
        map(series.axis.date, series.prey.time), series.prey.value, series.predator.value, strict=True
    )
    assert list(found) == sorted(rows)


@settings(max_examples=300)
@given(
    samples(),
    st.sampled_from([",", ";", "\t", "|", " "]),
    st.sampled_from([".", ","]),
    st.booleans(),
    st.sampled_from(["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d-%b-%y", "%b %d, %Y", "%m/%d/%y"]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sets(st.sampled_from(["title", "total", "across", "quoted", "gaps"])),
)
def test_text_reads_back_equal_or_asks(
    saved, rows, separator, decimal, thousands, spelling, encoding, end, extras
):
    def spell(value):
        text = f"{value:,}" if thousands else str(value)
        return text.removesuffix(".0").translate(str.maketrans(".,", ",." if decimal == "," else ".,"))

    grid = [
        ["Date", "Pulgões", "Ladybirds"],
        *([d.strftime(spelling), spell(x), spell(y)] for d, x, y in rows),
    ]
    if "total" in extras:
        grid.append(["Total", "1", "2"])
    if "across" in extras:
        grid = list(zip(*grid, strict=True))
    if "gaps" in extras:
        grid.insert(2, [])
    if "title" in extras:
        grid = [["Survey of the north field"], [], *grid]
    out = io.StringIO()
    if separator == " ":
        out.writelines("".join(cell.ljust(15) for cell in row) + end for row in grid)
    else:
        quoting = csv.QUOTE_ALL if "quoted" in extras else csv.QUOTE_MINIMAL
        csv.writer(out, delimiter=separator, lineterminator=end, quoting=quoting).writerows(grid)
    path = saved(out.getvalue().encode(encoding))
    order = "mdy" if spelling.startswith("%m") else "dmy"
    with contextlib.suppress(TwoReadings):
        check(read_file(path), rows)
    check(read_file(path, ReadOptions(decimal=decimal, date_order=order)), rows)


@given(samples(), st.sampled_from([lambda rows: xlsx({"Counts": rows}), ods, xls]))
def test_workbooks_read_back_equal(saved, rows, write):
    check(read_file(saved(write([["Survey"], ["Date", "Aphids", "Ladybirds"], *rows]))), rows)


def test_stored_numbers_beside_typed_decimal_commas(saved):
    path = saved(xlsx({"S": [["week", "aphids"], [1, "2,5"], [2, 1.234], [3, 0.1 + 0.2]]}))
    assert read_file(path).series()[0].prey.value.tolist() == [2.5, 1.234, 0.3]


def test_a_table_away_from_the_corner_keeps_its_row_numbers(saved):
    rows = {
        4: [None, None, "week", "aphids"],
        5: [None, None, 1, 2],
        6: [None, None, 2, "x"],
        7: [None, None, 3, 4],
    }
    with pytest.raises(InputError, match="Row 7, column “aphids”"):
        read_file(saved(xlsx({"S": rows})))


def test_two_sheets_of_counts_are_a_question(saved):
    def sheet(name, size):
        return [["week", name], *([week, size] for week in range(1, 5))]

    weather = {"Weather": sheet("rainfall", 9), "North": sheet("aphids", 2)}
    assert read_file(saved(xlsx(weather))).series()[0].prey.value[0] == 2
    path = saved(xlsx({**weather, "South": sheet("aphids", 3)}))
    with pytest.raises(TwoReadings, match=r"“North” and “South”.*--sheet"):
        read_file(path)
    assert read_file(path, ReadOptions(sheet="south")).series()[0].prey.value[0] == 3


@settings(max_examples=100)
@given(
    st.binary(min_size=0, max_size=400),
    st.sampled_from([b"", b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\xff\xfe"]),
)
def test_random_bytes_are_refused(saved, noise, start):
    with pytest.raises(InputError):
        read_file(saved(start + noise))


def test_damaged_files_are_read_or_refused_clearly(saved):
    rows = [["week", "aphids"], [1, 2], [2, 5], [3, 1]]
    originals = [*(path.read_bytes() for path in sorted(AWKWARD.glob("[a-z]*"))), ods(rows), xls(rows)]
    chance, refusals = random.Random(1), []
    for original in originals * 25:
        content = bytearray(original[: chance.choice([len(original), chance.randrange(len(original))])])
        for _ in range(chance.randrange(4) if content else 0):
            content[chance.randrange(len(content))] = chance.choice([*b'\n,;" -/09', chance.randrange(256)])
        try:
            read_file(saved(bytes(content)))
        except InputError as refusal:
            refusals.append(str(refusal))
    assert len(refusals) > 100
    assert all(message.endswith(".") and len(message) < 600 for message in refusals)


WORDS = (
    "week date Year Month Day SMW doy time field plant1 plant2 aphids ladybirds count plants weight Mean NA "
    "0 1 2 3 52 53 366 2009 -5 1e300 1,234 0.5 13/11/2009 01/02/03 29-Feb Jan Nov.week1 9999-12-31 W3"
)


@settings(max_examples=400)
@given(
    st.lists(st.lists(st.sampled_from(["", *WORDS.split()]), max_size=6), max_size=9), st.sampled_from(";\t ")
)
def test_any_jumble_of_cells_is_understood_or_refused(rows, separator):
    with contextlib.suppress(InputError):
        table = understand(Source.of_text("\n".join(map(separator.join, rows)))).dataset.table
        assert all(len(row) == table.width for row in table.rows)


def test_limits(saved, monkeypatch):
    with pytest.raises(InputError, match="limit of 2,000,000 rows"):
        read_text("1,2\n" * (limits.ROWS + 1))
    with pytest.raises(InputError, match="limit of 2000 columns"):
        read_text("1," * limits.COLUMNS + "1\n")
    with pytest.raises(InputError, match="limit of 30,000,000 cells"):
        read_file(saved(xlsx({"S": {0: [1], 1_000_000: [None] * 999 + [1]}})))
    with pytest.raises(InputError, match="limit of 2,000,000 rows"):
        read_file(saved(ods([[1, 2]], ' table:number-rows-repeated="900000000"')))
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 1000)
    with pytest.raises(InputError, match="unpacks to more"):
        read_file(AWKWARD / "notes_sheet_first.xlsx")
    monkeypatch.setattr(limits, "FILE_BYTES", 100)
    with pytest.raises(InputError, match="larger than the limit"):
        read_file(AWKWARD / "clean.csv")


def test_missing_files_and_folders(tmp_path):
    with pytest.raises(InputError, match="no file"):
        read_file(tmp_path / "absent.csv")
    with pytest.raises(InputError, match="folder"):
        read_file(tmp_path)


def test_two_hundred_thousand_rows_and_cancelling():
    text = "field,day,count\n" + "".join(f"F{row // 20},{row % 20},{row % 977}\n" for row in range(200_000))
    series = read_text(text).series()
    assert (len(series), series[-1].prey.value[-1]) == (10_000, 199_999 % 977)

    def cancel(share):
        raise Cancelled

    with pytest.raises(Cancelled):
        read_text(text, progress=cancel)


def test_merged_cells_and_errors_in_a_workbook(saved):
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        for cells, text in {"A1:D1": "Survey", "A2:A3": "Field", "B2:B3": "Week", "C2:D2": "Aphids"}.items():
            sheet.merge_range(cells, text)
        sheet.merge_range("A4:A5", "North")
        sheet.merge_range("A6:A7", "South")
        sheet.write_row("C3", ["Plant 1", "Plant 2"])
        for number, row in enumerate([[1, 2, 3], [2, 4, 5], [1, 6, 7], [2, 8]], 3):
            sheet.write_row(number, 1, row)
        sheet.write_formula("D7", "=1/0", None, "#DIV/0!")
    series = read_file(saved(out.getvalue())).series()
    assert {one.group: one.prey.value.tolist() for one in series} == {
        "North": [2, 3, 4, 5],
        "South": [6, 7, 8],
    }
    assert series[0].prey.name == "Aphids per plant"
