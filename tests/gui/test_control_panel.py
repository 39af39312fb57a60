"""The Control tab, driven as a user would."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QLineEdit

from mmpps.control.measured import with_measured
from mmpps.control.setup import Action, ControlSetup, Scenario
from mmpps.data.reader import read_text
from mmpps.gui.tabs.control import plan_files
from mmpps.gui.tabs.control.action_dialog import ActionDialog
from mmpps.gui.tabs.control.panel import BEST, CYCLE, ECONOMICS, GRAPHS, TABLE, ControlPanel
from mmpps.gui.tabs.control.presets_dialog import PresetsDialog
from mmpps.gui.widgets import theme
from mmpps.models.catalogue import MODELS
from mmpps.places import RESOURCES
from mmpps.project.document import Project
from mmpps.project.examples import EXAMPLES
from mmpps.project.file import load_project, save_project
from mmpps.project.lessons import LESSONS
from mmpps.report.chart import Band
from mmpps.report.control.best_plan import headline
from mmpps.workflows.control import run_plan
from tests.gui.driving import type_into, wait_until

LEFT = Qt.MouseButton.LeftButton


@pytest.fixture
def opened(qtbot, session, settle):
    def open_project(project):
        panel = ControlPanel(session)
        qtbot.addWidget(panel)
        panel.resize(1060, 560)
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


def click_row(qtbot, panel, row):
    card = panel.scenarios.card
    qtbot.mouseClick(card.viewport(), LEFT, pos=card.visualItemRect(card.topLevelItem(row)).center())


def column(panel, heading):
    card = panel.scenarios.card
    place = [card.headerItem().text(i) for i in range(card.columnCount())].index(heading)
    return [card.topLevelItem(row).text(place) for row in range(card.topLevelItemCount())]


def colours_in(widget):
    image = widget.grab().toImage()
    return set(np.unique(np.frombuffer(image.constBits(), np.uint32) & 0xFFFFFF).tolist())


def test_with_no_fit_it_says_what_to_do(opened, settle):
    panel = opened(Project())
    assert panel.notice.isVisible()
    assert "counts" in panel.notice.text()
    usable = [c.id for c in panel.commands() if c and not c.disabled_reason()]
    assert usable == ["control-paper", "control-open-plan"]
    run_command(panel, "control-paper")
    settle(panel.session)
    assert column(panel, "Days over 20")[0] == "100"


def test_a_prey_predator_fit_shows_three_kinds_of_control_at_once(soybean):
    names = [entry.scenario.name for entry in soybean.control.assessment.scenarios]
    assert names == ["Natural control", "Chemical control", "Biological control"]
    assert "Biological control" in soybean.answer().text and "Illustrative" in soybean.basis.text()
    assert soybean.minimumSizeHint().width() <= 780
    charts, wanted = soybean.graphs.charts, {QColor(c).rgb() & 0xFFFFFF for c in theme.colours().series[:3]}
    assert wanted <= colours_in(charts.top) and wanted <= colours_in(charts.bottom)
    soybean.views.setCurrentIndex(CYCLE)
    assert wanted <= colours_in(charts.top) and not charts.bottom.isVisible()
    soybean.views.setCurrentIndex(TABLE)
    assert "Days above the threshold" in soybean.table.toPlainText()
    assert not soybean.session.undo.count()


@pytest.mark.parametrize("graph", ["top", "bottom"])
def test_dragging_a_marker_moves_the_curves_live_as_one_undo_step(soybean, qtbot, settle, graph):
    charts, control, session = soybean.graphs.charts, soybean.control, soybean.session
    chart, before = getattr(charts, graph), control.assessment.scenarios[1]
    click_row(qtbot, soybean, 1)

    def point(time):
        return chart.mapFromScene(chart.box.mapViewToScene(QPointF(time, 40)))

    qtbot.mouseMove(chart.viewport(), point(before.outcome.action_times[0]))
    qtbot.mousePress(chart.viewport(), LEFT, pos=point(before.outcome.action_times[0]))
    for time in (30, 35, 40):
        qtbot.mouseMove(chart.viewport(), point(time))
    assert control.assessment.scenarios[1].outcome.action_times == (40,)
    assert control.assessment.scenarios[1].outcome.prey_peak != before.outcome.prey_peak
    assert not any(isinstance(layer, Band) for layer in charts.top.chart.layers)
    qtbot.mouseRelease(chart.viewport(), LEFT, pos=point(40))
    settle(session)
    assert (session.undo.count(), session.project.control.scenarios[1].actions[0].at) == (1, 40)
    assert any(isinstance(layer, Band) for layer in charts.top.chart.layers)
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
    page.preventive.click()
    assert session.project.control.search.preventive
    page.means.setCurrentIndex(page.means.findData("chemical"))
    settle(session)
    assert not page.adopt_button.isEnabled()
    qtbot.mouseClick(page.find_button, LEFT)
    settle(session)
    found = mustard.control.best
    assert (found.goal, page.chart.chart.title) == ("cost", "Outcome by time of treatment")
    assert mustard.answer().text == headline(found.assessment, found)[0]
    assert mustard.answer().text not in page.results.toPlainText()
    qtbot.mouseClick(page.adopt_button, LEFT)
    settle(session)
    assert mustard.views.currentIndex() == GRAPHS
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
    assert soybean.graphs.charts.top.chart is None
    assert "has no enemy in it" in soybean.answer().text and soybean.answer().tone == "warning"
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
    assert " Dec" in panel.answer().text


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


def test_a_click_in_the_scorecard_moves_the_only_band(soybean, qtbot):
    for row in (1, 0, 2):
        click_row(qtbot, soybean, row)
        layers = soybean.graphs.charts.top.chart.layers
        assert [layer.colour for layer in layers if isinstance(layer, Band)] == [row]
    assert not soybean.session.undo.count()


def test_the_untreated_field_keeps_its_row_when_its_scenario_is_removed(soybean, qtbot, settle):
    click_row(qtbot, soybean, 0)
    soybean.scenarios.remove_button.click()
    settle(soybean.session)
    assert column(soybean, "Scenario") == ["No treatment", "Chemical control", "Biological control"]
    click_row(qtbot, soybean, 2)
    click_row(qtbot, soybean, 0)
    assert soybean.control.scenarios[soybean.scenarios.chosen].name == "Biological control"


@pytest.mark.parametrize(("typed", "kept"), [("<i>Wasps", "<i>Wasps"), (" ", "Biological control")])
def test_a_scenario_is_renamed_in_the_scorecard(soybean, qtbot, settle, typed, kept):
    card = soybean.scenarios.card
    qtbot.keyClick(card, Qt.Key.Key_F2)
    qtbot.keyClicks(box := card.findChild(QLineEdit), typed)
    qtbot.keyClick(box, Qt.Key.Key_Return)
    settle(soybean.session)
    assert column(soybean, "Scenario")[2] == soybean.control.scenarios[2].name == kept
    assert soybean.findChild(ActionDialog) is None


def test_one_of_several_actions_is_chosen_from_a_menu(soybean, settle):
    first, second = Action("A & B", at=5, kill_prey=0.5), Action("C", at=9, release=3)
    soybean.control.set_scenarios("", (Scenario("none"), Scenario("both", (first, second))))
    settle(soybean.session)
    soybean.scenarios.remove_button.click()
    menu = soybean.scenarios.choices
    assert [entry.text() for entry in menu.actions()][:2] == ["The whole scenario", "A && B on day 5"]
    menu.actions()[1].trigger()
    menu.close()
    assert soybean.control.scenarios[1].actions == (second,)


def test_the_two_graphs_keep_one_time_axis(soybean, qtbot):
    upper, lower = soybean.graphs.charts.top, soybean.graphs.charts.bottom

    def places(view):
        return [view.box.mapViewToScene(QPointF(time, 0)).x() for time in (30, 60)]

    whole = places(upper)
    assert places(lower) == pytest.approx(whole, abs=0.5)
    qtbot.keyClick(lower, Qt.Key.Key_Plus)
    wait_until(lambda: places(upper) != whole)
    assert places(lower) == pytest.approx(places(upper), abs=0.5)
    qtbot.keyClick(upper, Qt.Key.Key_Home)
    assert places(lower) == pytest.approx(whole, abs=0.5)


def test_the_papers_scenarios_are_one_click_and_one_undo_away(soybean, settle):
    """The peaks are those of the paper's starting points, solved with SciPy."""
    session, before = soybean.session, soybean.session.project
    soybean.graphs.paper_button.click()
    settle(session)
    assert column(soybean, "Peak") == ["119", "766", "402", "412"]
    assert "Rafikov & Verdi" in soybean.basis.text()
    session.undo.undo()
    settle(session)
    assert session.project == before and soybean.control.assessment.system.fit


def test_the_papers_values_are_not_offered_for_another_field(mustard):
    assert not mustard.graphs.paper_button.isVisible()
    assert next(c for c in mustard.commands() if c and c.id == "control-paper").disabled_reason()


def test_the_loss_is_given_one_way_at_a_time(mustard, qtbot, settle):
    page, session = mustard.economics, mustard.session
    mustard.views.setCurrentIndex(ECONOMICS)
    enter(qtbot, page.amounts["loss_percent"], "30")
    enter(qtbot, page.amounts["loss_at"], "70")
    economics = session.project.control.economics
    assert (economics.loss_percent, economics.loss_at) == (30, 70)
    qtbot.keyClick(page.loss_form, Qt.Key.Key_Down)
    settle(session)
    assert session.project.control.economics.loss_percent is None
    assert page.amounts["loss_per_pest_day"].isVisible() and not page.amounts["loss_at"].isVisible()
    session.undo.undo()
    settle(session)
    assert page.amounts["loss_at"].isVisible() and page.amounts["loss_at"].value() == 70


def test_the_window_gives_the_tab_one_headline_and_the_graphs_most_of_it(window, settle):
    window.files.open_sample(EXAMPLES[0])
    window.show_tab("control")
    settle(window.session)
    panel, bar = window.workspace.panel(), window.workspace.answer.sentence
    assert bar.text() == headline(panel.control.assessment)[0]
    charts = panel.graphs.charts
    assert charts.width() * charts.height() > 0.6 * panel.width() * panel.height()
    assert not window.workspace.sheet.isVisible()
    window.session.open(replace(LESSONS[1].screens[2].project(), view="control"))
    settle(window.session)
    assert bar.text() == headline(panel.control.assessment)[0]
    assert column(panel, "Peak") == ["119", "766", "402"]


def test_a_missing_price_is_asked_for_in_its_own_box(mustard, qtbot, settle):
    page = mustard.economics

    def asked():
        settle(mustard.session)
        return {key for key, one in page.amounts.items() if one.isVisible() and one.box.placeholderText()}

    mustard.views.setCurrentIndex(ECONOMICS)
    assert not asked()
    enter(qtbot, page.amounts["price"], "50")
    assert asked() == {"crop_yield", "loss_percent", "loss_at", "chemical_cost"}
    for key, text in {"crop_yield": "1500", "loss_percent": "30", "loss_at": "70"}.items():
        enter(qtbot, page.amounts[key], text)
    assert asked() == {"chemical_cost"}
    enter(qtbot, page.amounts["chemical_cost"], "2500")
    assert not asked() and mustard.control.assessment.goal == "cost"
    assert column(mustard, "Cost")[:2] == ["0", "2500"]


@pytest.mark.parametrize(
    "timing",
    [
        {"when_prey_above": 25, "not_before": 34, "min_interval": 7, "max_times": 2, "kill_prey": 0.9},
        {"at": 34, "every": 7, "max_times": 5, "release": 4},
        {"at": 34, "release_rate": 1.25},
    ],
)
def test_a_rule_survives_being_opened_in_the_form(soybean, settle, timing):
    rule = Action("rule", "release" if "at" in timing else "selective", **timing)
    soybean.control.set_scenarios("", (Scenario("none"), Scenario("plan", (rule,))))
    settle(soybean.session)
    soybean.scenarios.edit_button.click()
    soybean.findChild(ActionDialog).accept()
    assert soybean.control.scenarios[1].actions == (rule,) and soybean.session.undo.count() == 1


@pytest.mark.parametrize("counts", [(40, 90), (2, 4, 8, 16, 32, 90)])
def test_with_no_reliable_fit_the_headline_is_the_threshold_rule(opened, counts):
    dataset = read_text("week,aphids\n" + "".join(f"{week},{n}\n" for week, n in enumerate(counts, 1)))
    panel = opened(Project(dataset=dataset, model="aphid-hss", threshold=30, control=ControlSetup(12)))
    assert panel.session.fit.status != "ok"
    assert "has reached the threshold of 30: treat" in panel.answer().text


def test_a_trigger_can_be_dragged_off_the_threshold(opened, qtbot, settle):
    panel = opened(replace(EXAMPLES[1].project(), threshold=30, control=ControlSetup(12)))
    chart = panel.graphs.charts.top
    places = [chart.mapFromScene(chart.box.mapViewToScene(QPointF(2, level))) for level in (30, 36, 44, 50)]
    qtbot.mouseMove(chart.viewport(), places[0])
    qtbot.mousePress(chart.viewport(), LEFT, pos=places[0])
    for place in places[1:]:
        qtbot.mouseMove(chart.viewport(), place)
    qtbot.mouseRelease(chart.viewport(), LEFT, pos=places[-1])
    settle(panel.session)
    assert panel.control.scenarios[2].actions[0].when_prey_above == pytest.approx(50, abs=1)
    assert panel.session.project.threshold == 30


def test_every_view_is_in_sight_when_the_cycle_comes_back(mustard, settle):
    mustard.session.open(EXAMPLES[0].project(), fit=True)
    settle(mustard.session)
    assert mustard.views.isTabVisible(CYCLE)
    assert mustard.views.rect().contains(mustard.views.tabRect(BEST))


def test_a_measured_kill_is_not_called_illustrative(soybean, settle):
    spray = Action("Soap", "chemical", kill_prey=0.6, kill_prey_lower=0.1, kill_prey_upper=0.85)
    session = soybean.session
    session.edit("", replace(session.project, control=with_measured(session.project.control, spray)))
    settle(session)
    assert "Measured in a trial: Soap · The rest are illustrative" in soybean.basis.text()
