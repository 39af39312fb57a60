"""Graphs, sliders, the phase plane and the finish of the window."""

import re
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QLocale, QSize, Qt
from PySide6.QtGui import QGuiApplication, QImage, QPainter
from PySide6.QtPrintSupport import QPrinter
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractSlider,
    QAbstractSpinBox,
    QComboBox,
    QLabel,
    QLineEdit,
    QScrollBar,
    QTabBar,
    QWidget,
)  # fmt: skip

from mmpps import words
from mmpps.gui.charts.render import chart_file
from mmpps.gui.charts.view import ChartView
from mmpps.gui.model.limits_dialog import LimitsDialog
from mmpps.gui.model.typed_dialog import TypedModelDialog
from mmpps.gui.pages import Pages, draw
from mmpps.gui.shell.language import use_language
from mmpps.gui.shell.report_dialog import ReportDialog
from mmpps.gui.tabs.catalogue import TABS
from mmpps.gui.widgets import theme
from mmpps.gui.widgets.help import HelpDialog, pages
from mmpps.models.catalogue import MODELS
from mmpps.places import DOCS
from mmpps.project.examples import EXAMPLES
from mmpps.report.chart import Chart, Line, Points, Rule
from mmpps.report.colours import DARK, LIGHT
from mmpps.report.formats.text import to_text
from tests.gui.driving import (
    LEFT,
    click_card,
    colour_mask,
    drawn_share,
    press,
    sentence,
    spot,
    type_into,
    wait_until,
)
from tests.support import pages_of


@pytest.fixture
def soybean(window, settle):
    click_card(window, "example-0")
    settle(window.session)
    return window


def layers(view, kind, label=""):
    return [layer for layer in view.chart.layers if isinstance(layer, kind) and label in layer.label]


@pytest.mark.parametrize(
    ("command", "tab", "curves"),
    [
        ("prey", "populations", 1),
        ("predator", "populations", 1),
        ("both", "populations", 2),
        ("cycle", "cycle", 1),
    ],
)
def test_each_graph_has_its_curves_in_its_pixels(soybean, settle, command, tab, curves):
    press(soybean, command)
    settle(soybean.session)
    view = soybean.workspace.panel(tab).view
    assert len(lines := layers(view, Line, "Fit")) == curves and layers(view, Points)
    assert all(drawn_share(view, line, LIGHT.of(line.colour)) > 0.9 for line in lines)
    assert "per m²" in view.chart.y_label and bool(layers(view, Rule, "Threshold 20")) == (
        command != "predator"
    )


def test_counts_that_a_log_scale_cannot_show_leave_an_empty_graph(qtbot):
    view = ChartView()
    qtbot.addWidget(view)
    view.show_chart(Chart("", "Time", "Pest", (Points(np.arange(3.0), np.zeros(3)),), log_y=True))
    assert not colour_mask(view.grab().toImage(), LIGHT.of(0)).any()


def test_hovering_reads_a_count(soybean, qtbot):
    view = soybean.workspace.panel("populations").view
    QTest.mouseMove(view.viewport(), spot(view, 22, 114))
    wait_until(lambda: view.readout == "Caterpillars per m²: 22;  114")


def test_a_slider_moves_the_curve_and_the_misfit_in_one_undo_step(soybean):
    session, view = soybean.session, soybean.workspace.panel("populations").view
    slider, fitted = soybean.workspace.model.rows["a"].slider, layers(view, Line, "Fit")[0].y
    press(soybean, "pin")
    slider.setSliderDown(True)
    for step in (220, 240, 260):
        slider.setValue(step)
    slider.setSliderDown(False)
    assert session.curve.values["a"] > session.fit.values["a"] and session.undo.count() == 1
    assert not np.allclose(layers(view, Line, "Your values")[0].y, fitted)
    assert np.allclose(layers(view, Line, "Pinned: a ")[0].y, fitted)
    mine, best = map(float, re.findall(r"\d+\.\d+", sentence(soybean)))
    assert mine > best == pytest.approx(session.fit.objective, rel=1e-4)
    press(soybean, "fit")
    assert session.curve.fit is session.fit


def test_a_locked_parameter_takes_the_fit_with_it(soybean, settle):
    row = soybean.workspace.model.rows["x0"]
    row.lock.click()
    type_into(row.box, "35")
    settle(soybean.session)
    assert (soybean.session.fit.values["x0"], soybean.session.fit.parameters["x0"].note) == (35, "fixed")
    type_into(row.box, "-1")
    assert (row.box.text(), soybean.session.settings.fixed) == (
        "-1",
        {"x0": 35},
    ) and "below 0" in row.box.toolTip()


def test_dragging_a_count_changes_the_table_and_the_fit(soybean, settle):
    session, view = soybean.session, soybean.workspace.panel("populations").view
    before, start, end = session.fit.objective, spot(view, 29, 81), spot(view, 29, 60)
    QTest.mousePress(view.viewport(), LEFT, pos=start)
    for share in (0.3, 0.6, 1):
        QTest.mouseMove(view.viewport(), start + (end - start) * share)
        settle(session)
    QTest.mouseRelease(view.viewport(), LEFT, pos=end)
    settle(session)
    assert session.project.dataset.table.rows[3][1] == "60" and session.undo.count() == 1
    assert session.fit.objective != before


def test_exploring_needs_no_data(window, settle, qtbot):
    click_card(window, "explore")
    press(window, "cycle")
    settle(window.session)
    panel = window.workspace.panel("cycle")
    assert "pest 60 and enemy 10.3 is a centre" in sentence(window)
    QTest.mouseClick(panel.view.viewport(), LEFT, pos=spot(panel.view, 80, 10))
    (path,) = layers(panel.view, Line, "From a click")
    assert (path.x[0], path.y[0]) == pytest.approx((80, 10), rel=0.02)
    press(window, "play")
    wait_until(lambda: panel.stage.player.share > 0.02)
    on_cycle, in_time = panel.view.chart.layers[-1], panel.timeline.chart.layers[-2:]
    assert [on_cycle.x[0], on_cycle.y[0]] == [star.y[0] for star in in_time]


def test_every_model_can_be_chosen_and_drawn_with_no_data(window):
    click_card(window, "explore")
    for model in MODELS.values():
        window.session.choose_model(model)
        assert list(window.workspace.model.rows) == list(model.names)
        assert all(
            np.isfinite(line.y).all() for line in layers(window.workspace.panel("populations").view, Line)
        )


def test_a_typed_model_is_checked_as_it_is_typed_and_then_fitted(soybean, settle):
    session = soybean.session
    dialog = TypedModelDialog(soybean, session.project, 2, None)
    QTest.keyClicks(dialog.formula, "x' = x*(a - c*y); y' = y*(d*x - b")
    assert not dialog.ok.isEnabled() and "character 34" in dialog.preview.toPlainText()
    QTest.keyClicks(dialog.formula, ")")
    best = session.fit.objective
    session.edit("Add", dialog.project())
    settle(session)
    assert dialog.ok.isEnabled() and session.fit.model.family == "typed"
    assert session.fit.objective == pytest.approx(best, rel=1e-6)


def test_limits_that_cross_are_refused_in_their_dialog(soybean):
    dialog = LimitsDialog(soybean, soybean.session.model, soybean.session.settings)
    for key, text in (("lower", "2"), ("upper", "1")):
        QTest.keyClicks(dialog.boxes[key]["a"], text)
    dialog.accept()
    assert dialog.result() == 0 and any(
        "must be below" in label.text() for label in dialog.findChildren(QLabel)
    )


@pytest.mark.parametrize("start", ["type", "example-0", "example-1"])
def test_every_tab_fits_names_its_inputs_and_says_disabled_reason(window, settle, start):
    click_card(window, start)
    for tab in (tab.id for tab in TABS):
        window.show_tab(tab)
        settle(window.session)
        assert window.minimumSizeHint().width() <= 1366 and window.minimumSizeHint().height() <= 700, tab
        for widget in filter(QWidget.isVisible, window.workspace.findChildren(QWidget)):
            inner = isinstance(widget, QScrollBar) or isinstance(
                widget.parent(), QComboBox | QAbstractSpinBox | QTabBar
            )
            if not inner and isinstance(widget, QLineEdit | QComboBox | QAbstractSlider | QAbstractSpinBox):
                buddies = [label.buddy() for label in widget.parent().findChildren(QLabel)]
                assert widget.accessibleName() or widget in buddies, (tab, widget)
            if not inner and isinstance(widget, QAbstractButton | QComboBox) and not widget.isEnabled():
                assert widget.toolTip(), (
                    tab,
                    widget.text() if isinstance(widget, QAbstractButton) else widget,
                )
            if isinstance(widget, ChartView):
                assert widget.chart or widget.accessibleDescription(), tab
        window.menus.refresh()
        assert all(action.isEnabled() or action.statusTip() for action in window.menus.actions.values())


def test_presentation_mode_and_the_dark_theme_come_and_go(soybean, settle):
    view = soybean.workspace.panel("populations").view
    size = view.font().pointSizeF()
    try:
        theme.use_theme("dark")
        press(soybean, "present")
        settle(soybean.session)
        assert soybean.size() == soybean.screen().size() == QSize(1366, 768)
        assert soybean.isFullScreen() and view.font().pointSizeF() == pytest.approx(1.5 * size)
        assert colour_mask(view.grab().toImage(), DARK.paper).mean() > 0.6
        assert drawn_share(view, layers(view, Line, "Fit")[0], DARK.of(0)) > 0.9
        QTest.keyClick(soybean, Qt.Key.Key_Escape)
        settle(soybean.session)
        assert not soybean.isFullScreen() and view.font().pointSizeF() == size
    finally:
        theme.use_large_type(False)
        theme.use_theme("light")


def test_numbers_follow_the_users_locale(window, settle):
    try:
        use_language(QLocale("de_DE"))
        click_card(window, "example-1")
        settle(window.session)
        type_into(window.workspace.model.threshold, "20,5")
        assert "week 8,6 (8,6–10,6)" in sentence(window) and window.session.project.threshold == 20.5
    finally:
        words.use_locale(words.Locale())


def test_f1_opens_the_page_of_the_tab_in_view(soybean, settle):
    assert sorted(pages()) == sorted(page.stem for page in DOCS.glob("*.md"))
    for tab in TABS:
        soybean.show_tab(tab.id)
        soybean.workspace.tabs.setFocus()
        press(soybean, "help")
        text = (DOCS / f"{tab.help_page}.md").read_text(encoding="utf-8")
        assert soybean.findChild(HelpDialog).page.toPlainText().startswith(text.partition("\n")[0][2:])
    soybean.findChild(HelpDialog).close()


def test_a_graph_goes_to_the_clipboard_and_to_each_format(soybean):
    press(soybean, "copy-graph")
    assert colour_mask(QGuiApplication.clipboard().image(), LIGHT.of(0)).sum() > 1000
    chart = soybean.workspace.panel("populations").view.chart
    assert QImage.fromData(chart_file(chart, ".png", dots_per_inch=300)).width() == 2100
    image = QImage(672, 400, QImage.Format.Format_RGB32)
    image.fill("white")
    with QPainter(image) as painter:
        # As the many programs that ignore this attribute would draw it.
        QSvgRenderer(chart_file(chart, ".svg").replace(b"non-scaling-stroke", b"none")).render(painter)
    assert all(400 < colour_mask(image, LIGHT.of(i)).sum() < 4000 for i in (0, 1))
    assert chart_file(chart, ".pdf").startswith(b"%PDF")


@pytest.mark.parametrize("kind", ["advisory", "technical"])
def test_the_reports_print_the_users_text_as_text(window, qtbot, settle, tmp_path, kind):
    title = "São <b>x</b> =1+1 पादप"
    window.session.open(replace(EXAMPLES[0].project(), title=title), fit=True)
    settle(window.session)
    press(window, kind)
    settle(window.session)
    dialog = window.findChild(ReportDialog)
    report = dialog.report
    assert title in dialog.view.toPlainText()
    dialog.reject()
    page = draw(report, ".html").decode()
    assert "<b>x" not in page and "data:image/png" in page and not re.search(r'(src|href)="(?!data:)', page)
    wanted = (
        ["What this rests on"]
        if kind == "advisory"
        else ["Methods", "Rafikov, M.", "seed 1999", "Curvature", "resurgence"]
    )
    assert all(text in " ".join(to_text(report.blocks).split()) for text in wanted)
    printer = QPrinter(QPrinter.PrinterMode.HighResolution)
    printer.setOutputFileName(str(tmp_path / "printed.pdf"))
    Pages(report).paint(printer)
    pages = pages_of(tmp_path / "printed.pdf")
    assert (len(pages) == 1) == (kind == "advisory") and "São <b>x</b> =1+1" in pages[0]
