from dataclasses import replace

import pytest
from PySide6.QtTest import QTest

from mmpps.fitting.settings import FitSettings
from mmpps.gui.tabs.diagnostics.panel import PAGES, DiagnosticsPanel
from mmpps.models.catalogue import MODELS
from mmpps.models.typed import TypedModel, build_model
from mmpps.project.examples import EXAMPLES
from tests.gui.driving import LEFT, wait_until


@pytest.fixture
def panel(qtbot, session, settle):
    panel = DiagnosticsPanel(session)
    qtbot.addWidget(panel)
    panel.resize(780, 470)
    panel.show()
    session.open(replace(EXAMPLES[2].project(), model="aphid-prajneshu"), fit=True)
    settle(session)
    return panel


def said(panel):
    return " ".join(label.text() for label in panel.verdicts if label.isVisible())


def test_every_page_has_a_verdict_and_its_graphs_and_fits_the_tab(qtbot, panel, session, settle):
    graphs = {}
    for page in PAGES:
        panel.show_page(page)
        settle(session)
        wait_until(lambda: not panel.gallery.drawing)
        graphs[page] = sum(view.isVisible() and view.chart is not None for view in panel.gallery.views)
        assert said(panel).endswith(".")
        assert (panel.width(), panel.height()) == (780, 470)
    assert list(graphs.values()) == [0, 3, 1, 1, 3, 0, 0, 3, 3]
    assert "All 1000 refits converged" in said(panel)


def test_more_profiles_are_a_click_away(panel, session, settle):
    session.open(EXAMPLES[0].project(), fit=True)
    settle(session)
    panel.show_page("profiles")
    settle(session)
    QTest.mouseClick(panel.gallery.later, LEFT)
    wait_until(lambda: not panel.gallery.drawing)
    assert panel.gallery.views[0].chart.title == "Profile of β"


def test_one_click_applies_the_better_form_and_undo_takes_it_back(panel, session, settle):
    panel.show_page("curvature")
    assert "12.23" in panel.details.toPlainText()
    QTest.mouseClick(panel.improve, LEFT)
    settle(session)
    assert session.fit.model.id == "aphid-prajneshu-log"
    assert "0.2387" in panel.details.toPlainText()
    assert not panel.improve.isVisible()
    session.undo.undo()
    assert session.model.id == "aphid-prajneshu"


def test_a_restated_curve_joins_the_users_models_and_replaces_none(panel, session, settle):
    mine, other = TypedModel("Mine", "a*exp(b*t)/(1 + d*exp(b*t))^2"), TypedModel("Mine, restated", "p*t")
    project = session.project.with_typed(other).with_typed(mine)
    session.edit(
        "Type", project.with_settings(build_model(mine), FitSettings(start={"a": 0.002, "b": 0.9, "d": 6e-6}))
    )
    settle(session)
    QTest.mouseClick(panel.improve, LEFT)
    settle(session)
    assert [typed.name for typed in session.project.typed_models] == [
        "Mine, restated",
        "Mine",
        "Mine, restated 2",
    ]
    assert session.fit.objective == pytest.approx(1117.045, abs=1e-3)


def test_cancelled_work_waits_for_run(panel, session, settle):
    panel.sets.setValue(100_000)
    panel.show_page("bootstrap")
    session.worker.cancel()
    settle(session)
    assert "Cancelled" in said(panel)
    panel.sets.setValue(50)
    QTest.mouseClick(panel.run, LEFT)
    settle(session)
    assert "All 50 refits" in said(panel)


def test_nothing_of_an_earlier_fit_survives(panel, session, settle):
    panel.show_page("bootstrap")
    panel.hide()
    session.choose_model(MODELS["aphid-normal"])
    assert not panel.findings
    assert not session.worker.running("diagnostics-bootstrap")
    session.open(EXAMPLES[1].project())
    panel.show()
    settle(session)
    assert "Press Fit" in said(panel)
    assert not panel.gallery.isVisible()
    assert not panel.blocks()
