"""Exploring, and results for values that were typed or published."""

from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtWidgets import QApplication

from mmpps.fitting.settings import FitSettings
from mmpps.gui.model.choices import Choices
from mmpps.gui.shell.report_dialog import ReportDialog
from mmpps.models.catalogue import MODELS
from mmpps.models.typed import TypedModel
from mmpps.project.document import Project
from mmpps.project.examples import EXAMPLES
from mmpps.report.blocks import Grid
from mmpps.report.chart import Chart, Line, Points
from mmpps.report.formats.text import to_text
from tests.gui.driving import press, sentence, type_into

CHAIN = "x' = x*(1 - x - y); y' = y*(2*x - m - z); z' = z*(y - d)"


@pytest.fixture
def show(window, settle):
    def show(project, tab):
        window.session.open(project, fit=not (project.trials or project.dataset.is_empty))
        window.show_tab(tab)
        settle(window.session)
        return window.workspace.panel()

    return show


def published(id, index=0):
    model = MODELS[id]
    return Project(model=id).with_trial(model, list(model.published.values())[index])


def table(panel, title):
    grid = next(one for one in panel.view.blocks if isinstance(one, Grid) and one.title == title)
    return {getattr(row[0], "text", row[0]): row[1].value for row in grid.rows}


def layers(view, kind):
    return {one.label: one for one in view.chart.layers if isinstance(one, kind)}


def test_the_safflowers_values_give_results_and_a_report(window, show, settle, tmp_path, monkeypatch):
    derived = table(show(published("aphid-prajneshu-log"), "results"), "Derived quantities")
    assert (derived["Size of the peak"], derived["Time of the peak"]) == pytest.approx(
        (114.9, 7.67), abs=0.05
    )
    assert "peak of 115" in sentence(window) and "Sarada, safflower" in sentence(window)
    press(window, "report")
    settle(window.session)
    dialog = next(one for one in QApplication.topLevelWidgets() if isinstance(one, ReportDialog))
    assert "114.9" in to_text(dialog.report.blocks) and any(
        isinstance(b, Chart) for b in dialog.report.blocks
    )
    monkeypatch.setattr("mmpps.gui.exports.choose_to_save", lambda *_: tmp_path / "safflower.html")
    dialog.save.click()
    assert dialog.saved.text() == "Saved safflower.html" and (tmp_path / "safflower.html").exists()
    dialog.reject()


def test_published_values_are_offered_in_every_form_and_follow_a_change_of_it(window, show):
    show(Project(model="aphid-hss"), "populations")
    next(c for c in Choices(window.session, window).value_commands() if "safflower" in c.text).run()
    assert window.session.model.id == "aphid-prajneshu-log"
    window.session.choose_model(MODELS["aphid-hss"])
    values = window.session.project.trials["aphid-hss"]
    assert (values["Nmax"], values["tmax"]) == pytest.approx((114.9, 7.67), abs=0.05)
    window.session.choose_model(MODELS["aphid-normal"])
    assert "aphid-normal" not in window.session.project.trials


def test_results_name_the_intervals_that_are_not_the_plain_ones(show):
    potato = replace(EXAMPLES[2].project(), model="aphid-prajneshu")
    assert "For a and d it is taken on the log scale" in show(potato, "results").view.toPlainText()
    assert "log scale" not in show(EXAMPLES[1].project(), "results").view.toPlainText()
    cut = EXAMPLES[1].project().with_settings(MODELS["aphid-hss"], FitSettings(upper={"Nmax": 75}))
    assert "log scale" not in show(cut, "results").view.toPlainText()


def test_a_published_outbreak_is_in_view_however_late_it_is(show):
    line = layers(show(published("aphid-hss"), "populations").view, Line)["Model"]
    assert line.y.max() == pytest.approx(111.63, rel=1e-3) and line.y[-1] < 0.2 * line.y.max()


def test_results_show_the_values_that_the_banner_speaks_of(window, show, settle):
    panel = show(EXAMPLES[0].project(), "results")
    grid = next(one for one in panel.view.blocks if getattr(one, "title", "") == "Counts and fitted values")
    assert [cell.text for cell in grid.rows[0][2:]] == ["35", "22.98", "12", "0.216"]
    assert grid.header[-1].text == "Scaled residual" and sentence(window) not in panel.view.toPlainText()
    plain = next(one for one in panel.view.blocks if getattr(one, "title", "") == "Plain residuals")
    assert plain.layers[1].y[0] == pytest.approx(35 - 22.98, abs=0.005)
    type_into(window.workspace.model.rows["a"].box, "0.3")
    settle(window.session)
    assert "not a fit" in sentence(window) and 0.3 in table(panel, "Parameters").values()
    assert "Std. error" not in panel.view.toPlainText()


def test_every_typed_state_is_drawn_for_as_long_as_is_asked(window, show, settle):
    typed = TypedModel("Chain", CHAIN)
    values = {"m": 0.2, "d": 0.3, "x0": 0.5, "y0": 0.2, "z0": 0.1}
    panel = show(Project(model=typed.id, typed_models=(typed,), trials={typed.id: values}), "populations")
    type_into(panel.bar.until._number, "200")
    lines = layers(panel.view, Line)
    assert [lines[name].x[-1] for name in "xyz"] == [200] * 3
    assert [lines[name].y[-1] for name in "xyz"] == pytest.approx([0.7, 0.3, 1.2], abs=1e-3)
    type_into(panel.bar.until._number, "-1")
    assert layers(panel.view, Line)["x"].x[-1] == 200 and "later time" in window.statusBar().currentMessage()


def test_a_clicked_path_closes_and_has_its_time_series(show):
    panel = show(published("lotka-volterra"), "cycle")
    panel.stage.start_path(32, 16)
    path = layers(panel.view, Line)["From a click"]
    assert path.arrows and (path.x[-1], path.y[-1]) == (32, 16) and "Start" in layers(panel.view, Points)
    assert "closes after 34" in panel.summary.text() and "λ = ±0.193i" in panel.summary.text()
    assert panel.timeline.isVisible() and layers(panel.timeline, Line)["Pest"].y[0] == pytest.approx(32)


def test_the_player_is_scrubbed_paused_and_sped_up(show):
    panel = show(Project(model="ricker"), "populations")
    player, bar = panel.stage.player, panel.bar
    bar.scrubber.setValue(bar.scrubber.maximum() // 2)
    assert not player.playing and panel.view.chart.layers[-1].x == [15]
    bar.speed.activated.emit(bar.speed.findText("2×"))
    player.advance(1.0)
    assert player.share == 0.75
    bar.buttons["play"].click()
    assert player.playing
    bar.buttons["play"].click()
    assert not player.playing and player.shown
    bar.buttons["stop"].click()
    assert panel.view.chart.layers[-1].symbol != "star"


def test_one_difference_equation_has_a_cobweb(window, show):
    project = Project(model="ricker", trials={"ricker": {"r": 2.3, "s": 100.0, "N0": 5.0}})
    line = layers(show(project, "cycle").view, Line)["Next generation"]
    assert line.y == pytest.approx(line.x * np.exp(2.3 - 0.023 * line.x))
    assert "repeats every 2 generations" in sentence(window)
