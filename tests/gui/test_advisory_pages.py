"""The advisory's graphs and pages, as Qt draws them."""

from itertools import pairwise

import numpy as np
import pytest
from PySide6.QtGui import QColor, QTextTable

from mmpps.gui.charts.canvas import ChartCanvas
from mmpps.gui.charts.captions import Caption, place
from mmpps.gui.charts.items import extent
from mmpps.gui.pages import Pages, draw
from mmpps.report.advice.advisory import farm_advisory
from mmpps.report.chart import Band, Chart, Line, Points, Rule
from mmpps.workflows.advise import advise
from tests.report.farms import farm_text, project_of, weekly

X = np.array([0.0, 10.0])
A4 = (673, 1.52)


def test_a_layer_need_not_set_the_scale():
    counts = Points(X, X + 1)
    wild = (Line(X * 9, X * 1e12, sets_scale=False), Band(X, X, upper=X * 1e9, sets_scale=False))
    assert extent(Chart("", "", "", (counts, *wild))) == extent(Chart("", "", "", (counts,)))


def test_captions_neither_overlap_nor_leave_the_plot_nor_are_lost():
    random = np.random.default_rng(0)
    for count in random.integers(1, 30, 200):
        wanted = [Caption(x, str(n), QColor()) for n, x in enumerate(random.uniform(0, 300, count))]
        placed = place(wanted, 0, 300, 16)
        assert all(first.x + 16 <= second.x for first, second in pairwise(placed))
        assert placed[0].x >= 0 and placed[-1].x + 16 <= 300
        assert sorted(int(text) for one in placed for text in (one.text, *one.joined)) == [*range(count)]


@pytest.mark.parametrize("log_y", [False, True])
def test_upright_rules_are_captioned_within_the_plot(qtbot, log_y):
    canvas = ChartCanvas()
    qtbot.addWidget(canvas)
    canvas.resize(500, 260)
    canvas.show()
    rules = [Rule("x", 0, "{first}"), Rule("x", 5, "Long " * 40), Rule("x", 10, "<b>last")]
    canvas.show_chart(Chart("", "x", "y", (Points(X, X + 1), *rules), log_y=log_y))
    canvas.grab()
    first, long, last = (one.text for one in canvas.captions.captions())
    assert (first, last) == ("{first}", "<b>last") and long.endswith("…")
    assert all(canvas.box.geometry().contains(one.box) for one in canvas.captions.captions())
    canvas.show_chart(Chart("", "x", "y", (Points(X, X + 1),)))
    assert not canvas.captions.captions()


@pytest.mark.parametrize("count", [1, 5, 8])
def test_a_small_farm_fits_one_page(qapp, count):
    board = advise(project_of(farm_text([f"Field {n}" for n in range(count)])))
    assert Pages(farm_advisory(board)).lay_out(*A4).pageCount() == 1


def test_a_large_farm_runs_on_legibly_with_no_field_cut_in_two(qapp):
    board = advise(project_of(weekly(*((f"Field {n} " * (1 + n % 9), [9, 20, 30 + n]) for n in range(24)))))
    document = Pages(farm_advisory(board)).lay_out(*A4)
    layout, page = document.documentLayout(), document.pageSize()
    assert document.pageCount() > 2 and 10.5 * A4[0] / page.width() >= 8
    cards = [frame for frame in document.rootFrame().childFrames() if isinstance(frame, QTextTable)]
    assert len(cards) == 24
    for card in cards:
        cells = [card.cellAt(0, column) for column in (0, 1)]
        ends = [
            end.block() for cell in cells for end in (cell.firstCursorPosition(), cell.lastCursorPosition())
        ]
        boxes = [layout.blockBoundingRect(block) for block in ends]
        assert len({edge // page.height() for box in boxes for edge in (box.top(), box.bottom() - 1)}) == 1


@pytest.mark.parametrize("threshold", [None, 5.0])
@pytest.mark.parametrize(
    ("text", "as_of"),
    [
        ("Field,Date,Aphids\nA,2026-05-01,3\nB,2026-05-01,0\nA,2026-05-08,4", ""),
        ("Field,Date,Aphids\nA,2026-05-01,3\nA,2026-05-08,1\nB,2026-05-08,0\nB,2026-05-15,", "2026-05-02"),
        ("Date,Aphids\n2026-05-01,0\n2026-05-08,0", "2026-04-01"),
        ("Date,Aphids\n2026-05-01,1\n2026-05-08,2", "2031-04-01"),
        ("Date,Aphids\n20 Dec,1\n27 Dec,2\n3 Jan,9", ""),
        ("Year,Week,Aphids\n2024,1,2\n2024,2,5\n2024,3,9\n2025,1,1\n2025,2,4\n2025,3,3", ""),
        ("Time,Count\n0.1,1e-6\n0.2,3e9\n0.3,2", ""),
    ],
)
def test_any_counts_make_a_page(qapp, text, as_of, threshold):
    board = advise(project_of(text, threshold), as_of=as_of)
    page = draw(farm_advisory(board), ".html").decode()
    assert page.count("<img") == sum(one.visit >= 0 for one in board.rows)
