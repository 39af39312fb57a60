"""The graph gets most of the window, and the side panels come when they are wanted."""

from dataclasses import replace

import pytest
from PySide6.QtCore import QPoint, QRect, Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtTest import QTest

from mmpps.gui.charts.view import ChartView
from mmpps.gui.tabs.catalogue import TABS
from mmpps.project.examples import EXAMPLES, FARM
from tests.gui.driving import LEFT, open_for, press, type_cell


@pytest.fixture
def tabs():
    unlisted = replace(
        TABS[1], id="unlisted", title="Unlisted", entries=(), session_commands={}, listed=False
    )
    return (*TABS, unlisted)


@pytest.fixture
def soybean(window, settle):
    window.files.open_sample(EXAMPLES[0])
    settle(window.session)
    return window


def in_window(widget):
    return QRect(widget.mapTo(widget.window(), QPoint()), widget.size())


def open_parts(window):
    workspace = window.workspace
    parts = {"data": workspace.sheet, "notes": workspace.notes, "model": workspace.model}
    return {name for name, part in parts.items() if part.isVisible()}


def test_every_tab_s_graphs_have_two_thirds_of_the_width(window, settle):
    shares = {}
    for tab in TABS:
        if tab.self_test.has_graph and tab.listed:
            panel = open_for(window, tab)
            graphs = [in_window(view) for view in panel.findChildren(ChartView) if view.isVisible()]
            span = max(box.right() for box in graphs) - min(box.left() for box in graphs)
            shares[tab.id] = span / window.width()
    assert window.width() == 1366 and min(shares.values()) >= 2 / 3, shares


def test_the_tab_bar_stays_put(window, settle):
    window.files.open_sample(FARM)
    bar, places = window.workspace.tabs, set()
    for tab in TABS:
        if tab.listed:
            window.show_tab(tab.id)
            settle(window.session)
            places.add((in_window(bar), *(bar.tabRect(at) for at in range(bar.count()))))
    assert len(places) == 1


def test_a_handle_folds_its_panel_on_that_tab_only(soybean):
    handles = soybean.workspace.sides.handles
    assert open_parts(soybean) == {"model"}
    for name, after in (("data", {"data", "model"}), ("notes", {"notes", "model"}), ("model", {"notes"})):
        QTest.mouseClick(handles[name], LEFT)
        assert open_parts(soybean) == after == {name for name in handles if handles[name].isChecked()}
    soybean.show_tab("cycle")
    assert open_parts(soybean) == {"model"}
    soybean.show_tab("week")
    assert not open_parts(soybean) and not handles["model"].isVisible()
    soybean.show_tab("populations")
    assert open_parts(soybean) == {"notes"}


def test_the_keyboard_folds_and_goes_into_what_it_opens(soybean):
    QTest.keyClick(soybean, Qt.Key.Key_F7)
    assert soybean.workspace.sheet.isAncestorOf(soybean.focusWidget())
    QTest.keyClick(soybean, Qt.Key.Key_F7)
    QTest.keyClick(soybean, Qt.Key.Key_F8)
    assert not open_parts(soybean) and soybean.workspace.holds(soybean.focusWidget())


def test_a_narrow_window_opens_one_side_at_a_time(soybean, settle):
    soybean.resize(1024, 700)
    settle(soybean.session)
    press(soybean, "side-data")
    assert open_parts(soybean) == {"data"}


def test_a_row_that_is_pointed_at_comes_into_sight(window, settle):
    window.files.open_sample(FARM)
    window.show_tab("control")
    settle(window.session)
    window.session.row_wanted.emit(200)
    settle(window.session)
    view = window.workspace.sheet.view
    assert view.isVisible() and view.currentIndex().row() == 200
    assert view.viewport().rect().contains(view.visualRect(view.currentIndex()))
    window.show_tab("week")
    window.show_tab("control")
    assert not view.isVisible()


def test_pasting_brings_the_table(soybean):
    QGuiApplication.clipboard().setText("1")
    soybean.workspace.tabs.setFocus()
    press(soybean, "paste")
    assert open_parts(soybean) == {"data"}


def test_a_bad_cell_is_not_hidden_in_a_folded_table(soybean, settle):
    press(soybean, "show-data")
    type_cell(soybean, 1, 1, "many")
    soybean.session.open(soybean.session.project)
    settle(soybean.session)
    assert open_parts(soybean) == {"data"}


def test_presenting_folds_the_table_and_gives_it_back(soybean):
    press(soybean, "side-data")
    soybean.present()
    presented = open_parts(soybean)
    soybean.present()
    assert presented == {"model"} and open_parts(soybean) == {"data", "model"}


def test_an_unlisted_tab_is_in_the_bar_only_while_in_front(soybean):
    bar, last = soybean.workspace.tabs, len(TABS)
    assert not bar.isTabVisible(last)
    soybean.show_tab("unlisted")
    assert bar.isTabVisible(last) and soybean.workspace.tab.id == "unlisted"
    press(soybean, "next-tab")
    assert not bar.isTabVisible(last) and soybean.workspace.tab is TABS[0]
