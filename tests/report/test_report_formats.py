import csv
import io
import zipfile
from datetime import date
from html.parser import HTMLParser

import pytest
from python_calamine import CalamineWorkbook

from mmpps import words
from mmpps.data.time.axis import TimeAxis
from mmpps.fitting.crossing import first_crossing
from mmpps.fitting.fit import fit
from mmpps.fitting.result import Quantity
from mmpps.models.catalogue import MODELS
from mmpps.report.blocks import Bullets, Cell, Grid, Heading, Paragraph
from mmpps.report.formats import html
from mmpps.report.formats.spreadsheet import to_csv, to_xlsx
from mmpps.report.formats.text import to_text
from mmpps.report.quantities import range_text, with_range
from tests.support import published

NASTY = ["=1+1", "<b>x</b>", "@SUM(A1)", "-2+3", '"><script>', "{=A1}", "https://example.org", "सरसों São"]
THIRD = 1 / 3


def blocks(text):
    grid = Grid(text, (text, "n"), ((Cell(text, tip=text), Cell("0.33", THIRD)), (text, Cell("−2", -2.0))))
    return [Heading(text), Paragraph(text), Bullets((text,)), grid]


@pytest.mark.parametrize("text", NASTY)
def test_a_users_text_is_no_markup(text):
    tags, seen = set(), []
    parser = HTMLParser()
    parser.handle_starttag, parser.handle_data = lambda tag, _: tags.add(tag), seen.append
    parser.feed(html.page(text, blocks(text)))
    assert not tags & {"b", "script"} and seen.count(text) == 8


@pytest.mark.parametrize("text", NASTY)
def test_a_users_text_is_no_formula_and_numbers_are_whole(text):
    content = to_xlsx(blocks(text))
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    assert book.get_sheet_by_index(1).to_python() == [[text, "n"], [text, THIRD], [text, -2]]
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        assert not any(
            b"<f" in archive.read(name).partition(b"<sheetData>")[2] for name in archive.namelist()
        )
    rows = list(csv.reader(io.StringIO(to_csv(blocks(text)[-1:]).decode("utf-8-sig"))))
    assert rows[1:] == [
        [("'" if text[0] in "=@-" else "") + text, number] for number in (repr(THIRD), "-2.0")
    ]


def test_a_date_is_exported_beside_its_number():
    grid = Grid("", ("When",), ((Cell("5 Jan", 53.09),), (Cell("7.1", 7.1),)))
    assert to_csv([grid]).decode("utf-8-sig").split("\r\n")[:3] == [
        'When,"When, as a date"',
        "53.09,5 Jan",
        "7.1,",
    ]


def test_a_users_text_cannot_steer_the_terminal():
    assert "\x1b" not in to_text(blocks("\x1b[2Jx"))


@pytest.mark.parametrize(
    ("value", "within", "text"),
    [
        (69.1003, 10.7, "69"), (8.5839, 0.36, "8.6"), (0.742840, 0.014, "0.743"), (123456.0, 4000, "123,000"),
        (1908.58, 0.36, "1908.6"), (5.56681e-6, None, "5.57×10⁻⁶"), (-0.5, None, "−0.5"), (1117.045, None, "1117"),
        (None, None, "–"), (0.0, 1, "0"),
    ],
)  # fmt: skip
def test_numbers_are_rounded_to_their_uncertainty(value, within, text):
    assert words.number(value, within=within) == text


def test_numbers_follow_the_locale(monkeypatch):
    monkeypatch.setattr(words, "_locale", words.Locale(decimal=",", thousands="."))
    assert words.number(12345.678, 7) == "12.345,68"


def test_ranges_speak_in_dates():
    axis = TimeAxis("day", date(2009, 11, 13))
    assert with_range(Quantity(53, 1, 50, 56), axis) == "5 Jan (2–8 Jan)"
    assert range_text(Quantity(49, 1, 46, 52), axis) == "29 Dec to 4 Jan"
    assert range_text(Quantity(5, None, 2, None)) == "2 or more (open)"


def test_the_threshold_is_passed_where_the_closed_form_says():
    import numpy as np

    found = fit(published("mustard_aphid"), MODELS["aphid-hss"])
    size, b, peak = found.vector
    crossing = first_crossing(found, 30)
    assert crossing.estimate == pytest.approx(peak - 2 / b * np.arccosh(np.sqrt(size / 30)), abs=1e-4)
    assert crossing.lower < crossing.estimate < crossing.upper
    assert first_crossing(found, 65).upper is None and first_crossing(found, 75).estimate is None
