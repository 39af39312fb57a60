"""Figures, tables and the pages that a printer gets."""

import re

import numpy as np
import pytest
from PySide6.QtGui import QPageRanges, QTextTable
from PySide6.QtPrintSupport import QPrinter

from mmpps.errors import InputError
from mmpps.gui.pages import Pages, draw
from mmpps.report.blocks import Grid, Heading, Paragraph
from mmpps.report.chart import Chart, Line
from mmpps.report.formats.files import Report
from tests.support import pages_of

X = np.array([0.0, 1.0])


def table(name, rows):
    return Grid(
        f"Title of {name}", (f"Header of {name}", "b"), tuple((f"{name} row {n}", "x") for n in range(rows))
    )


def test_figures_are_numbered_through_the_report(qapp):
    charts = [
        Chart(f"Graph {n}" * (n > 1), "Days", "Aphids", (Line(X, X),), caption=f"a = {n}.")
        for n in range(1, 6)
    ]
    page = draw(
        Report("R", [charts[0], Paragraph("Between"), *charts[1:4], Heading("H"), charts[4]]), ".html"
    )
    assert re.findall(r"<b>Figure (\d)\.</b> (.*?)</p>", page.decode()) == [
        ("1", "Aphids against Days. a = 1."),
        *((str(n), f"Graph {n}. a = {n}.") for n in range(2, 6)),
    ]


@pytest.mark.parametrize("seed", range(4))
def test_no_table_or_figure_that_fits_a_page_is_cut_or_parted_from_its_headings(qapp, seed):
    random, blocks = np.random.default_rng(seed), []
    for n in range(12):
        blocks += [Paragraph("Some words. " * random.integers(1, 150)), *[Heading("Section")] * (n % 2)]
        blocks.append(table(n, random.integers(1, 42)) if n % 4 else Chart("", "x", "y", (Line(X, X),)))
    document = Pages(Report("R", blocks)).lay_out(673, 1.52)
    layout, height = document.documentLayout(), document.pageSize().height()
    tables = [frame for frame in document.rootFrame().childFrames() if isinstance(frame, QTextTable)]
    assert len(tables) == 12
    for one in tables:
        first = one.firstCursorPosition().block()
        while first.previous().blockFormat().headingLevel():
            first = first.previous()
        last = layout.blockBoundingRect(one.lastCursorPosition().block())
        assert layout.blockBoundingRect(first).top() // height == (last.bottom() - 1) // height


def test_a_long_table_starts_at_once_and_repeats_its_header(qapp, tmp_path):
    (path := tmp_path / "long.pdf").write_bytes(
        draw(Report("R", [Paragraph("First"), table("A", 130)]), ".pdf")
    )
    pages = pages_of(path)
    assert len(pages) == 3 and all("Header of A" in page for page in pages)
    assert re.findall(r"A row (\d+)", "".join(pages)) == [str(n) for n in range(130)]


def printer_for(path, ranges):
    printer = QPrinter(QPrinter.PrinterMode.HighResolution)
    printer.setOutputFileName(str(path))
    printer.setPageRanges(QPageRanges.fromString(ranges))
    return printer


FOUR_PAGES = Report("R", [table(name, 35) for name in "ABCD"])


@pytest.mark.parametrize(
    ("ranges", "backwards", "copies", "collated", "printed"),
    [
        ("", False, 1, True, "1234"),
        ("2-3", False, 1, True, "23"),
        ("1,3-9", True, 1, True, "431"),
        ("1-2", False, 2, True, "1212"),
        ("1-2", False, 2, False, "1122"),
    ],
)
def test_printing_obeys_the_dialog(qapp, tmp_path, ranges, backwards, copies, collated, printed):
    printer = printer_for(tmp_path / "out.pdf", ranges)
    printer.setPageOrder(QPrinter.PageOrder.LastPageFirst if backwards else QPrinter.PageOrder.FirstPageFirst)
    printer.setCopyCount(copies)
    printer.setCollateCopies(collated)
    Pages(FOUR_PAGES).paint(printer)
    pages = pages_of(tmp_path / "out.pdf")
    assert "".join(re.search(r"Page (\d) of 4", page)[1] for page in pages) == printed
    assert all(f"Title of {'ABCD'[int(n) - 1]}" in page for n, page in zip(printed, pages, strict=True))


def test_a_range_beyond_the_last_page_prints_nothing_and_says_so(qapp, tmp_path):
    with pytest.raises(InputError, match="ends at page 4"):
        Pages(FOUR_PAGES).paint(printer_for(tmp_path / "out.pdf", "7-8"))
    assert not (tmp_path / "out.pdf").exists()
