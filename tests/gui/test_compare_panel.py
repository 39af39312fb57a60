import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from mmpps.fitting.settings import FitSettings
from mmpps.gui.tabs.compare.panel import ComparePanel
from mmpps.models.typed import TypedModel
from mmpps.project.examples import EXAMPLES
from mmpps.report.chart import Line
from tests.gui.driving import LEFT, wait_until


@pytest.fixture
def panel(qtbot, session):
    panel = ComparePanel(session)
    qtbot.addWidget(panel)
    panel.resize(780, 470)
    panel.show()
    return panel


def names(panel):
    return [panel.table.item(row, 1).text() for row in range(panel.table.rowCount())]


def test_it_ranks_by_itself_and_one_click_adopts_a_model(panel, session, settle):
    assert "counts first" in panel.answer().text
    session.open(EXAMPLES[1].project().with_typed(TypedModel("<b>x</b>", "p + q*t")))
    settle(session)
    assert len(names(panel)) == 16
    assert "<b>x</b>" in names(panel)
    assert "cannot tell" in panel.answer().text
    ranking = panel.comparison
    QTest.mouseClick(panel.table.buttons[0], LEFT)
    settle(session)
    assert (session.fit.model, session.fit.objective) == (ranking.best.model, ranking.best.objective)
    assert panel.comparison is ranking
    assert panel.table.buttons[0].text() == "In use"
    assert session.undo.count() == 1


def test_the_keyboard_picks_out_a_curve_and_adopts_it(qtbot, panel, session, settle):
    session.open(EXAMPLES[0].project(), fit=True)
    settle(session)
    panel.table.selectRow(1)
    wait_until(lambda: not panel.gallery.drawing)
    assert len(panel.gallery.views) == 2
    for view in panel.gallery.views:
        assert [one.label for one in view.chart.layers if isinstance(one, Line) and not one.faint] == [
            names(panel)[1]
        ]
    QTest.keyClick(panel.table, Qt.Key.Key_Return)
    assert session.model is panel.comparison.fits[1].model


def test_a_new_criterion_clears_the_ranking_and_cancel_holds(panel, session, settle):
    session.open(EXAMPLES[1].project())
    settle(session)
    session.edit("Criterion", session.project.with_settings(session.model, FitSettings("log")))
    assert not names(panel)
    session.worker.cancel()
    settle(session)
    assert "Cancelled" in panel.answer().text
    QTest.mouseClick(panel.run, LEFT)
    settle(session)
    assert {one.criterion for one in panel.comparison.fits} == {"log"}
    session.edit("Criterion", session.project.with_settings(session.model, FitSettings("poisson")))
    settle(session)
    assert "whole number" in panel.answer().text
