from dataclasses import replace

import pytest

from mmpps.data.reader import read_file, read_text
from mmpps.fitting.curve import Curve
from mmpps.gui import exports
from mmpps.gui.tabs.control.action_form import ActionForm
from mmpps.gui.tabs.trial.panel import TrialPanel
from mmpps.models.catalogue import default_model
from mmpps.project.document import Project
from mmpps.trials.setup import TrialSetup
from mmpps.workflows.control import system_of
from tests.support import EXAMPLE_FILES

SPRAYED = EXAMPLE_FILES / "made_up_spray_trial.csv"


@pytest.fixture
def panel(qtbot, session, settle):
    panel = TrialPanel(session)
    qtbot.addWidget(panel)
    panel.resize(1000, 600)
    panel.show()
    session.open(Project(dataset=read_file(SPRAYED)))
    settle(session)
    return panel


def choose(box, text):
    box.setCurrentIndex(box.findText(text))
    box.activated.emit(box.currentIndex())


def test_the_columns_are_guessed_and_both_species_shown(panel):
    boxes = (panel.choices.by, panel.choices.control, panel.choices.block, panel.choices.before)
    assert [box.currentText() for box in boxes] == ["treatment", "Untreated", "block", "2 Jun (automatic)"]
    assert panel.answer().text.startswith("Pyrethroid cut pest-days by 79%")
    assert panel.pests.reductions.chart.categories == ("Pyrethroid", "Selective", "Soap", "Plant extract")
    assert "Enemy-days" in panel.enemies.tables.toPlainText()


def test_a_choice_is_stored_and_undone(panel, session, settle):
    choose(panel.choices.control, "None")
    assert session.project.trial == TrialSetup(control="none") and not panel.pages.isVisible()
    settle(session)
    assert "no control" in panel.warning.text() and not panel.pests.reductions.isVisible()
    session.undo.undo()
    settle(session)
    assert panel.choices.control.currentText() == "Untreated" and not panel.warning.isVisible()


def test_choices_that_the_counts_have_outgrown_are_guessed_anew(panel, session, settle):
    session.edit("", replace(session.project, trial=TrialSetup("product", "Water", "row")))
    settle(session)
    assert panel.choices.by.currentText() == "treatment" and panel.trial.pest.control.name == "Untreated"


def test_each_trial_of_a_file_can_be_looked_at(panel, session, settle):
    header, *rows = SPRAYED.read_text().splitlines()
    text = "\n".join([f"site,{header}", *(f"{site},{row}" for site in ("Hill", "Vale") for row in rows)])
    session.open(Project(dataset=read_text(text)))
    settle(session)
    choose(panel.which, "Vale")
    assert panel.which.isVisible() and panel.trial.name == "Vale"


def test_counts_that_are_no_trial_get_a_sentence(panel, session, settle):
    session.open(Project(dataset=read_file(EXAMPLE_FILES / "mustard_aphid.csv")))
    settle(session)
    assert "No column seems to name the treatments" in panel.answer().text
    assert not panel.pages.isVisible() and not panel.blocks()


def test_the_export_is_the_report(panel, tmp_path, monkeypatch):
    monkeypatch.setattr(exports, "choose_to_save", lambda *_: tmp_path / "trial.html")
    panel.export.click()
    page = (tmp_path / "trial.html").read_text(encoding="utf-8")
    assert page.count("<img") == 4 and "Henderson–Tilton" in page


def test_one_click_makes_a_preset_that_the_form_keeps(panel, session, qtbot, monkeypatch):
    monkeypatch.setattr(session, "fit_now", lambda: None)
    choose(panel.preset.treatment, "Soap")
    assert panel.preset.kill.text().startswith("53% (26–70%) of the pest by 5 Jun")
    with qtbot.waitSignal(session.view_wanted) as wanted:
        panel.preset.use.click()
    (preset,) = session.project.control.presets
    assert wanted.args == ["control"] and (preset.name, round(preset.kill_prey_lower, 2)) == ("Soap", 0.26)
    model = default_model(2)
    form = ActionForm(
        system_of(Curve(model, model.example, 0.0), None, session.project.control), 30, timed=False
    )
    qtbot.addWidget(form)
    form.show_action(preset, 0, None)
    assert form.read().kill_prey_upper == preset.kill_prey_upper
    form.amounts["kill_prey"].set_value(0.9)
    assert not form.read().is_measured
