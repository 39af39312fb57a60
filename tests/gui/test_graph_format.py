"""Formatting a graph as a user does, and the files that come of it."""

import re
from dataclasses import replace
from datetime import date
from xml.etree import ElementTree

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QContextMenuEvent, QImage
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QMenu, QVBoxLayout

from mmpps.data.time.axis import TimeAxis
from mmpps.gui import exports
from mmpps.gui.charts import format_dialog
from mmpps.gui.charts.blocks_view import BlocksView
from mmpps.gui.charts.drawing import prepare
from mmpps.gui.charts.format_dialog import FormatDialog
from mmpps.gui.charts.render import chart_file
from mmpps.gui.charts.view import ChartView
from mmpps.gui.panel import Panel
from mmpps.project.graphs import GraphFormat
from mmpps.report.chart import Chart, Line, Points
from mmpps.report.colours import LIGHT
from mmpps.report.formats.files import Report
from mmpps.report.formatting import format_key
from tests.gui.driving import LEFT, colour_mask, spot, wait_until

X = np.linspace(0, 30, 7)
CHART = Chart(
    "Counts",
    "Days",
    "Aphids · Ladybirds",
    (Line(X, 10 + 10 * X, "Fit"), Points(X, 4 - X / 10, "Ladybirds", 1, "square", handle="1", enemy=True)),
    caption="Logistic: r = 0.25.",
    species_labels=("Aphids", "Ladybirds"),
)
DATED = replace(CHART, time_axis=TimeAxis("day", date(2026, 5, 1)))
MARKUP = "<b>São</b> &amp; {x} पादप"


class OneGraph(Panel):
    def __init__(self, session):
        super().__init__(session)
        self.view, self.text = ChartView(), BlocksView("Text")
        column = QVBoxLayout(self)
        column.addWidget(self.view, 1)
        column.addWidget(self.text, 1)

    def refresh(self):
        """Like a tab that redraws only when its own result changes."""


@pytest.fixture
def panel(qtbot, session):
    qtbot.addWidget(panel := OneGraph(session))
    panel.resize(700, 800)
    panel.show()
    panel.view.show_chart(CHART)
    return panel


def dialog_of(view, command="format-graph"):
    next(one for one in view.commands() if one.id == command).run()
    return next(one for one in view.window().findChildren(FormatDialog) if one.isVisible())


def fill(box, text):
    box.selectAll()
    QTest.keyClick(box, Qt.Key.Key_Delete)
    QTest.keyClicks(box, text)


def texts(view):
    return [label.text for label in view.lettering.labels]


def svg_texts(chart):
    return [one.text for one in ElementTree.fromstring(chart_file(chart, ".svg")).findall(".//{*}text")]


def test_a_format_is_previewed_then_shown_and_is_one_undo_step(panel, session):
    dialog = dialog_of(panel.view)
    wait_until(lambda: not dialog.preview.image.isNull())
    dialog.fields.title.setText(MARKUP)
    fill(dialog.fields.x_label, "")
    fill(dialog.fields.y_limits[0], "0")
    fill(dialog.fields.y_limits[1], "500")
    QTest.keyClick(dialog.fields.colours, Qt.Key.Key_Down)
    wait_until(lambda: dialog.preview.image.allGray())
    assert not session.project.graphs
    dialog.accept()
    assert MARKUP in texts(panel.view) and "Days" not in texts(panel.view)
    assert panel.view.box.targetRange()[1] == [0, 500] and session.undo.count() == 1
    session.undo.undo()
    assert {"Counts", "Days"} < set(texts(panel.view)) and panel.view.box.targetRange()[1][1] < 400


def test_cancelling_or_changing_nothing_stores_nothing(panel, session):
    dialog = dialog_of(panel.view)
    fill(dialog.fields.title, "Other")
    dialog.reject()
    dialog_of(panel.view).accept()
    assert not session.project.graphs and not session.undo.count()


def test_reset_returns_to_the_usual_look(panel, session):
    chosen = GraphFormat("T", x_limits=("1", "9"), second_axis=True, font_size=14, unit="in", width=100)
    session.edit("", replace(session.project, graphs={format_key(CHART): chosen}))
    dialog = dialog_of(panel.view)
    assert dialog.fields.chosen() == chosen
    fill(dialog.fields.y_limits[0], "wrong")
    dialog.reset.click()
    dialog.accept()
    assert not session.project.graphs


@pytest.mark.parametrize(
    ("chart", "boxes", "typed", "said"),
    [
        (CHART, "y_limits", ("9", "3"), "Vertical axis: “From” must be less than “To”."),
        (CHART, "x_limits", ("4", "4"), "Horizontal axis: “From” must be less than “To”."),
        (CHART, "x_limits", ("", "ten"), "Horizontal axis, to: Type a number"),
        (CHART, "y_limits", ("nan", ""), "Vertical axis, from: Type a number"),
        (CHART, "y_limits", ("900", ""), "Vertical axis: “From” lies beyond"),
        (CHART, "x_limits", ("", "-5"), "Horizontal axis: “To” lies beyond"),
        (replace(CHART, log_y=True), "y_limits", ("0", "10"), "logarithmic scale the limits must be above 0"),
        (DATED, "x_limits", ("20 May 2026", "3 May 2026"), "must be less than"),
        (DATED, "x_limits", ("31 Feb", ""), "Type a date"),
    ],
)
def test_bad_limits_are_explained_and_nothing_typed_is_lost(panel, session, chart, boxes, typed, said):
    panel.view.show_chart(chart)
    dialog = dialog_of(panel.view)
    for box, text in zip(getattr(dialog.fields, boxes), typed, strict=True):
        fill(box, text)
    dialog.accept()
    assert dialog.isVisible() and said in dialog.problem.text() and not session.project.graphs
    dialog.reject()


def test_type_too_large_for_the_file_is_warned_of(panel):
    dialog = dialog_of(panel.view)
    for box, text in ((dialog.fields.font_size, "24"), (dialog.fields.wide, "4"), (dialog.fields.high, "4")):
        fill(box, text)
    wait_until(lambda: "Choose smaller type" in dialog.problem.text())
    dialog.reject()


def test_dates_as_limits_outlast_an_earlier_count(panel):
    panel.view.show_chart(DATED)
    dialog = dialog_of(panel.view)
    fill(dialog.fields.x_limits[0], "6 May")
    fill(dialog.fields.x_limits[1], "2026-05-21")
    dialog.accept()
    assert panel.view.box.targetRange()[0] == [5, 20]
    assert "3 points lie outside the limits set for the axes." in texts(panel.view)
    panel.view.show_chart(replace(DATED, time_axis=TimeAxis("day", date(2026, 4, 21))))
    assert panel.view.box.targetRange()[0] == [15, 30]


@pytest.mark.parametrize("limits", [(0, None), (-5, -1), (1e9, None), (None, 1e-9), (1e99, None)])
@pytest.mark.parametrize("log_y", [False, True])
def test_limits_that_the_graph_has_outgrown_still_draw(qapp, limits, log_y):
    chosen = GraphFormat(
        x_limits=("2026-05-01", "x"), y_limits=limits, second_limits=limits, second_axis=True
    )
    chart = replace(CHART, log_y=log_y, format=chosen)
    assert prepare(chart).view.height() > 0 and "Ladybirds" in svg_texts(chart)


@pytest.mark.parametrize("log_y", [False, True])
def test_the_enemy_is_drawn_read_and_dragged_on_its_own_axis(panel, session, log_y):
    view, moves = panel.view, []
    chosen = GraphFormat(second_axis=True, y_limits=(10, 1000), second_limits=(0.625, 10))
    session.edit("", replace(session.project, graphs={format_key(CHART): chosen}))
    view.show_chart(replace(CHART, log_y=log_y))
    view.point_moved.connect(lambda *move: moves.append(move))
    plot, share = view.box.geometry(), 0.5 if log_y else 0.2
    # The count of 2.5 on day 15 is halfway up the enemy's logarithmic axis, and a fifth of the way up its plain one.
    place = QPoint(spot(view, 15, 0).x(), round(plot.bottom() - share * plot.height()))
    assert colour_mask(view.viewport().grab().toImage(), LIGHT.of(1))[
        place.y() - 3 : place.y() + 4, place.x()
    ].any()
    assert {"Aphids", "Ladybirds", "Ladybirds (right)"} < set(texts(view))
    QTest.mouseMove(view.viewport(), place)
    assert view.readout.endswith("2.5")
    QTest.mousePress(view.viewport(), LEFT, pos=place)
    for level in (place.y() - 20, round(plot.top())):
        QTest.mouseMove(view.viewport(), QPoint(place.x(), level))
    QTest.mouseRelease(view.viewport(), LEFT, pos=QPoint(place.x(), round(plot.top())))
    assert moves[-1] == ("1", 3, pytest.approx(10, rel=0.02), True)


def test_a_double_click_on_an_axis_formats_and_one_on_the_plot_does_not(panel):
    QTest.mouseDClick(panel.view.viewport(), LEFT)
    assert not panel.findChild(FormatDialog)
    QTest.mouseDClick(panel.view.viewport(), LEFT, pos=QPoint(20, 150))
    panel.findChild(FormatDialog).reject()


def test_a_graph_among_text_has_the_menu_and_follows_its_format(panel):
    panel.text.show_blocks([CHART])
    QApplication.sendEvent(
        panel.text.viewport(), QContextMenuEvent(QContextMenuEvent.Reason.Mouse, *[QPoint(99, 99)] * 2)
    )
    menu = panel.text.findChild(QMenu)
    menu.actions()[0].trigger()
    menu.close()
    assert colour_mask(panel.text.viewport().grab().toImage(), LIGHT.of(0)).any()
    dialog = panel.findChild(FormatDialog)
    dialog.fields.colours.setCurrentIndex(1)
    dialog.accept()
    assert not colour_mask(panel.text.viewport().grab().toImage(), LIGHT.of(0)).any()


def test_graphs_on_one_time_axis_share_its_limits(panel):
    panel.layout().addWidget(lower := ChartView())
    lower.align_with(panel.view)
    lower.show()
    lower.show_chart(replace(CHART, title="Enemies"))
    dialog = dialog_of(lower)
    fill(dialog.fields.x_limits[1], "12")
    dialog.accept()
    assert panel.view.box.targetRange()[0] == lower.box.targetRange()[0] == [pytest.approx(-0.6), 12]


@pytest.mark.parametrize("suffix", [".png", ".svg", ".pdf"])
def test_a_file_has_the_size_asked_for(panel, session, tmp_path, monkeypatch, suffix):
    monkeypatch.setattr(format_dialog, "choose_to_save", lambda *_: tmp_path / f"graph{suffix}")
    dialog = dialog_of(panel.view, "save-graph")
    QTest.keyClick(dialog.fields.unit, Qt.Key.Key_Down)
    assert dialog.fields.wide.text() == "7"
    for box, text in ((dialog.fields.wide, "3.5"), (dialog.fields.high, "3"), (dialog.fields.dpi, "600")):
        fill(box, text)
    dialog.accept()
    content = (tmp_path / f"graph{suffix}").read_bytes()
    if suffix == ".png":
        image = QImage.fromData(content)
        assert (image.width(), image.height(), image.dotsPerMeterX()) == (2100, 1800, 23622)
    elif suffix == ".svg":
        assert b'width="88.9mm" height="76.2mm"' in content
    else:
        assert [*map(float, re.search(rb"MediaBox \[(.*?)\]", content)[1].split())] == [0, 0, 252, 216]
    assert session.project.graphs[format_key(CHART)].width == 88.9


def test_a_file_that_cannot_be_written_leaves_the_dialog_open(panel, tmp_path, monkeypatch):
    monkeypatch.setattr(format_dialog, "choose_to_save", lambda *_: tmp_path / "absent" / "graph.png")
    dialog = dialog_of(panel.view, "save-graph")
    dialog.accept()
    assert dialog.isVisible() and "graph.png" in dialog.problem.text()
    dialog.reject()


@pytest.mark.parametrize("points", [7, 8.5, 10, 14])
def test_type_in_a_file_has_the_size_asked_for(qapp, points):
    svg = ElementTree.fromstring(chart_file(replace(CHART, format=GraphFormat(font_size=points)), ".svg"))
    group, text = next(
        (g, t) for g in svg.findall(".//{*}g") for t in g.findall("{*}text") if t.text == "Days"
    )
    scale = float(re.findall(r"[-\d.]+", group.get("transform"))[0])
    assert float(text.get("font-size")) * scale * 72 / 96 == pytest.approx(points, rel=0.01)


def test_a_file_names_the_model_unless_told_not_to_and_the_screen_never(panel):
    assert CHART.caption in svg_texts(CHART) and CHART.caption not in texts(panel.view)
    plain = svg_texts(replace(CHART, format=GraphFormat(MARKUP, caption=False)))
    assert CHART.caption not in plain and MARKUP in "".join(plain)


def test_an_exported_report_has_the_projects_formats(panel, session, tmp_path, monkeypatch):
    session.edit("", replace(session.project, graphs={format_key(CHART): GraphFormat(MARKUP)}))
    monkeypatch.setattr(exports, "choose_to_save", lambda *_: tmp_path / "report.html")
    exports.save_report(panel, Report("Report", [CHART]))
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "<b>Figure 1.</b> &lt;b&gt;São&lt;/b&gt; &amp;amp; {x} पादप. Logistic: r = 0.25." in page
