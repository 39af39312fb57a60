"""Faults that were found by using the window."""

import pytest

from mmpps.gui.pages import Pages
from mmpps.report.blocks import Bullets, Grid, Heading, Paragraph
from mmpps.report.files import Report


@pytest.mark.parametrize("rows", range(2, 12))
def test_no_text_is_lost_when_a_heading_moves_to_the_next_page(rows):
    table = Grid("Table", ("a", "b"), (("one", "two"),) * rows)
    section = [Heading("Section", 2), Paragraph("Some words. " * 30), table, Bullets(("a point",))]
    document = Pages(Report("Long", section * 30)).lay_out(680, 1.5)
    assert document.pageCount() > 3
    block, lost = document.begin(), []
    while block.isValid():
        if block.text() and not block.layout().lineCount():
            lost.append(block.text())
        block = block.next()
    assert not lost
