from dataclasses import replace

import pytest
from PySide6.QtTest import QTest

from mmpps.fitting.settings import FitSettings
from mmpps.gui.tabs.diagnostics.panel import DiagnosticsPanel
from mmpps.models.catalogue import MODELS
from mmpps.models.typed import TypedModel, build_model
from mmpps.project.examples import EXAMPLES
from mmpps.report.diagnostics.topics import TOPICS
from tests.gui.driving import LEFT, wait_until


@pytest.fixture
def panel(qtbot, session, settle):
    panel = DiagnosticsPanel(session)
    qtbot.addWidget(panel)
    panel.resize(1100, 560)
    panel.show()
    session.open(replace(EXAMPLES[2].project(), model="aphid-prajneshu"), fit=True)
    settle(session)
    return panel


def said(panel):
    return panel.answer().text


def test_every_topic_has_a_verdict_and_its_graphs_and_fits_the_tab(qtbot, panel, session, settle):
    graphs = {}
    for page in TOPICS:
        panel.show_topic(page)
        settle(session)
        wait_until(lambda: not panel.gallery.drawing)
        graphs[page] = sum(view.isVisible() and view.chart is not None for view in panel.gallery.views)
        assert said(panel).endswith(".")
        assert (panel.width(), panel.height()) == (1100, 560)
    assert list(graphs.values()) == [3, 1, 1, 3, 1, 1, 3, 3]
    assert "All 1000 refits converged" in panel.details.toPlainText()


def test_the_checks_of_the_parameters_warn_of_model_i_and_pass_model_ii(panel, session, settle):
    def tones():
        found = []
        for topic in ("profiles", "curvature", "bootstrap", "simulation"):
            panel.show_topic(topic)
            settle(session)
            found.append(panel.answer().tone)
        return found

    assert tones() == ["warning"] * 4
    QTest.mouseClick(panel.improve, LEFT)
    assert tones() == ["answer"] * 4


def test_no_check_that_it_passes_praises_an_unreliable_fit(panel, session, settle):
    session.choose_model(MODELS["logistic"])
    for topic in TOPICS:
        panel.show_topic(topic)
        settle(session)
        assert panel.answer().tone == "warning"
        assert session.fit.warnings[0].text in said(panel)


def test_more_profiles_are_a_click_away(panel, session, settle):
    session.open(EXAMPLES[0].project(), fit=True)
    settle(session)
    panel.show_topic("profiles")
    settle(session)
    QTest.mouseClick(panel.gallery.later, LEFT)
    wait_until(lambda: not panel.gallery.drawing)
    assert panel.gallery.views[0].chart.title == "Profile of β"


def test_one_click_applies_the_better_form_and_undo_takes_it_back(panel, session, settle):
    panel.show_topic("curvature")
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
    panel.show_topic("bootstrap")
    session.worker.cancel()
    settle(session)
    assert "Cancelled" in said(panel)
    panel.sets.setValue(50)
    QTest.mouseClick(panel.run, LEFT)
    settle(session)
    assert "All 50 refits" in panel.details.toPlainText()


def test_nothing_of_an_earlier_fit_survives(panel, session, settle):
    panel.show_topic("bootstrap")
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
