"""The Control tab, driven as a user would."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor

from mmpps.control.setup import ControlSetup
from mmpps.data.reader import read_text
from mmpps.gui.tabs.control import plan_files
from mmpps.gui.tabs.control.action_dialog import ActionDialog
from mmpps.gui.tabs.control.panel import BEST, CYCLE, ECONOMICS, PEST, TABLE, ControlPanel
from mmpps.gui.tabs.control.presets_dialog import PresetsDialog
from mmpps.gui.widgets import theme
from mmpps.models.catalogue import MODELS
from mmpps.places import RESOURCES
from mmpps.project.document import Project
from mmpps.project.examples import EXAMPLES
from mmpps.project.file import load_project, save_project
from mmpps.report.chart import Band
from mmpps.workflows.control import run_plan
from tests.gui.driving import type_into

LEFT = Qt.MouseButton.LeftButton


@pytest.fixture
def opened(qtbot, session, settle):
    def open_project(project):
        panel = ControlPanel(session)
        qtbot.addWidget(panel)
        panel.resize(780, 470)
        panel.show()
        session.open(project, fit=True)
        settle(session)
        return panel

    return open_project


@pytest.fixture
def soybean(opened):
    return opened(EXAMPLES[0].project())


@pytest.fixture
def mustard(opened):
    return opened(replace(EXAMPLES[1].project(), control=ControlSetup(12)))


def enter(qtbot, field, text):
    field.box.selectAll()
    qtbot.keyClicks(field.box, text)
    field.box.editingFinished.emit()


def run_command(panel, id):
    next(command for command in panel.commands() if command and command.id == id).run()


def colours_in(widget):
    image = widget.grab().toImage()
    return set(np.unique(np.frombuffer(image.constBits(), np.uint32) & 0xFFFFFF).tolist())


def test_with_no_fit_it_says_what_to_do(opened):
    panel = opened(Project())
    assert panel.notice.isVisible()
    assert "counts" in panel.notice.text()
    assert [c.id for c in panel.commands() if c and not c.disabled_reason()] == ["control-open-plan"]


def test_a_prey_predator_fit_shows_three_kinds_of_control_at_once(soybean):
    names = [entry.scenario.name for entry in soybean.control.assessment.scenarios]
    assert names == ["Natural control", "Chemical control", "Biological control"]
    assert "illustrative" in soybean.summary.text()
    assert "Resurgence follows “Chemical control”" in soybean.summary.text()
    assert soybean.minimumSizeHint().width() <= 780
    for view in (PEST, CYCLE):
        soybean.views.setCurrentIndex(view)
        assert {QColor(name).rgb() & 0xFFFFFF for name in theme.colours().series[:3]} <= colours_in(
            soybean.chart
        )
    soybean.views.setCurrentIndex(TABLE)
    assert "Days above the threshold" in soybean.table.toPlainText()
    assert not soybean.session.undo.count()


def test_dragging_a_marker_moves_the_curves_live_as_one_undo_step(soybean, qtbot, settle):
    chart, control, session = soybean.chart, soybean.control, soybean.session
    before = control.assessment.scenarios[1]

    def point(time):
        return chart.mapFromScene(chart.box.mapViewToScene(QPointF(time, 200)))

    qtbot.mouseMove(chart.viewport(), point(before.outcome.action_times[0]))
    qtbot.mousePress(chart.viewport(), LEFT, pos=point(before.outcome.action_times[0]))
    for time in (30, 35, 40):
        qtbot.mouseMove(chart.viewport(), point(time))
    assert control.assessment.scenarios[1].outcome.action_times == (40,)
    assert control.assessment.scenarios[1].outcome.prey_peak != before.outcome.prey_peak
    assert not any(isinstance(layer, Band) for layer in chart.chart.layers)
    qtbot.mouseRelease(chart.viewport(), LEFT, pos=point(40))
    settle(session)
    assert (session.undo.count(), session.project.control.scenarios[1].actions[0].at) == (1, 40)
    assert any(isinstance(layer, Band) for layer in chart.chart.layers)
    session.undo.undo()
    settle(session)
    assert control.assessment.scenarios[1].outcome == before.outcome


def test_the_form_refuses_the_impossible_by_name_and_then_adds_a_threshold_action(soybean, qtbot, settle):
    run_command(soybean, "control-add-scenario")
    dialog = soybean.findChild(ActionDialog)
    form = dialog.form
    enter(qtbot, form.amounts["kill_prey"], "150")
    dialog.accept()
    assert dialog.problem.text() == "Pest killed: It cannot be above 100."
    enter(qtbot, form.amounts["kill_prey"], "70")
    enter(qtbot, form.at, "500")
    dialog.accept()
    assert "day 500, outside the period" in dialog.problem.text()
    form.trigger.setCurrentIndex(1)
    enter(qtbot, form.amounts["max_times"], "2")
    form.name.setText("<b>x</b>")
    dialog.accept()
    settle(soybean.session)
    added = soybean.control.assessment.scenarios[-1]
    (action,) = added.scenario.actions
    assert (added.scenario.name, action.kill_prey, action.when_prey_above, action.at) == (
        "<b>x</b>",
        0.7,
        20,
        None,
    )
    assert len(added.outcome.action_times) == 2
    soybean.scenarios.remove()
    soybean.scenarios.remove()
    assert len(soybean.control.scenarios) == 3


def test_an_aphid_model_asks_for_the_period_and_offers_no_release(opened, qtbot, settle):
    panel = opened(EXAMPLES[1].project())
    assert panel.control.assessment is None
    assert panel.end.isVisible()
    enter(qtbot, panel.end, "11")
    qtbot.mouseClick(panel.end_button, LEFT)
    settle(panel.session)
    assert panel.control.assessment.until == 11
    assert not panel.views.isTabVisible(CYCLE)
    assert not any("elease" in command.text for command in panel.scenarios.additions() if command)
    panel.scenarios.add_action()
    dialog = panel.findChild(ActionDialog)
    assert not dialog.form.amounts["release"].isVisible()
    dialog.reject()


def test_prices_lead_to_a_best_plan_that_one_click_adopts_and_the_project_keeps(
    mustard, qtbot, settle, tmp_path
):
    session, page = mustard.session, mustard.best
    mustard.views.setCurrentIndex(ECONOMICS)
    for key, text in {
        "price": "50",
        "crop_yield": "1500",
        "loss_per_pest_day": "0.05",
        "chemical_cost": "2500",
    }.items():
        enter(qtbot, mustard.economics.amounts[key], text)
    settle(session)
    assert session.project.control.economics.loss_per_pest_day == 0.0005
    assert "Economic injury level" in mustard.economics.results.toPlainText()
    mustard.views.setCurrentIndex(BEST)
    page.means.setCurrentIndex(page.means.findData("chemical"))
    settle(session)
    assert not page.adopt_button.isEnabled()
    qtbot.mouseClick(page.find_button, LEFT)
    settle(session)
    found = mustard.control.best
    assert (found.goal, page.chart.chart.title) == ("cost", "Outcome by time of treatment")
    qtbot.mouseClick(page.adopt_button, LEFT)
    settle(session)
    assert mustard.control.assessment.best.scenario == found.plan.scenario
    save_project(session.project, tmp_path / "work.mmpps")
    assert load_project(tmp_path / "work.mmpps").control == session.project.control


def test_the_search_can_be_cancelled_and_its_result_goes_when_a_preset_changes(mustard, qtbot, settle):
    run_command(mustard, "control-best")
    mustard.session.worker.cancel()
    assert "stopped" in mustard.best.results.toPlainText()
    run_command(mustard, "control-best")
    settle(mustard.session)
    assert mustard.control.best
    run_command(mustard, "control-presets")
    dialog = mustard.findChild(PresetsDialog)
    enter(qtbot, dialog.forms[0].amounts["kill_prey"], "60")
    dialog.accept()
    settle(mustard.session)
    assert (mustard.control.best, mustard.best.chart.chart) == (None, None)
    assert mustard.control.assessment.scenarios[1].scenario.actions[0].kill_prey == 0.6


def test_a_model_with_no_enemy_explains_a_release_that_it_cannot_run(soybean, settle):
    soybean.scenarios.add_scenario(soybean.control.assessment.setup.presets[2])
    soybean.findChild(ActionDialog).accept()
    soybean.session.choose_model(MODELS["aphid-hss"])
    settle(soybean.session)
    assert soybean.chart.chart is None
    assert "has no enemy in it" in soybean.control.message
    assert soybean.scenarios.remove_button.isEnabled()


def test_a_calendar_is_edited_in_dates(opened, settle):
    counts = EXAMPLES[1].project().dataset.series()[0].prey.value
    text = "".join(f"{date(2009, 11, 6) + timedelta(7 * i)},{count}\n" for i, count in enumerate(counts))
    panel = opened(Project(dataset=read_text("date,aphids\n" + text)))
    type_into(panel.end.box, "31 January")
    panel.end_button.click()
    settle(panel.session)
    a = panel.control.assessment
    assert a.system.axis.date(a.until) == date(2010, 1, 31)
    assert " Dec" in panel.summary.text()


@pytest.mark.parametrize("name", ["soybean", "soybean_mixed", "mustard_aphid"])
def test_a_plan_opens_and_is_saved_with_the_same_results(opened, settle, tmp_path, name):
    panel = opened(Project())
    plan_files.open_plan(panel, panel.control, RESOURCES / "examples" / f"{name}.toml")
    settle(panel.session)
    plan_files.save_plan(panel, panel.control, tmp_path / "saved.toml")
    original, saved = (
        run_plan(path).assessment
        for path in (RESOURCES / "examples" / f"{name}.toml", tmp_path / "saved.toml")
    )
    for other in (panel.control.assessment, saved):
        assert [e.outcome for e in other.scenarios] == [e.outcome for e in original.scenarios]


@pytest.mark.parametrize(("answer", "own_values"), [(0, True), (1, False)])
def test_a_plan_opened_beside_a_fit_asks_whose_values_to_use(
    soybean, settle, monkeypatch, answer, own_values
):
    monkeypatch.setattr(plan_files, "ask", lambda *_: answer)
    plan_files.open_plan(soybean, soybean.control, RESOURCES / "examples" / "soybean.toml")
    settle(soybean.session)
    a = soybean.control.assessment
    assert (len(a.scenarios), soybean.session.undo.count()) == (6, 1)
    assert (round(a.untreated.outcome.prey_peak, 3) == 119.193) == own_values
