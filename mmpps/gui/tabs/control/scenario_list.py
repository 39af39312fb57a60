"""The scorecard, and the buttons that add, edit and remove its scenarios."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QHBoxLayout, QMenu, QPushButton, QVBoxLayout, QWidget

from mmpps.control.presets import dated
from mmpps.control.setup import Action, Scenario
from mmpps.gui.tabs.control.action_dialog import ActionDialog
from mmpps.gui.tabs.control.inputs import explain
from mmpps.gui.tabs.control.scorecard_view import ScorecardView
from mmpps.gui.tabs.control.state import Control
from mmpps.gui.widgets.commands import Command, fill, literal
from mmpps.report.control.phrases import action_name, action_text
from mmpps.words import tr

# The third scenario is in hand at first: among the examples, biological control or a spray at the threshold.
FIRST_CHOSEN = 2


class ScenarioList(QWidget):
    """`chosen` is the index of the scenario in hand. The `tools` stand in the row of its buttons, before them."""

    picked = Signal()

    def __init__(self, control: Control, tools: QHBoxLayout) -> None:
        super().__init__()
        self.control, self._chosen = control, FIRST_CHOSEN
        self.card = ScorecardView()
        self.card.picked.connect(self._picked)
        self.card.opened.connect(self.edit)
        self.card.renamed.connect(self._rename, Qt.ConnectionType.QueuedConnection)
        QShortcut(
            QKeySequence.StandardKey.Delete, self.card, self.remove, context=Qt.ShortcutContext.WidgetShortcut
        )
        self.add_button, self.edit_button, self.remove_button = (
            QPushButton(text) for text in (tr("Add"), tr("Edit"), tr("Remove"))
        )
        self._menu, self.choices = QMenu(self), QMenu(self)
        self._menu.aboutToShow.connect(lambda: fill(self._menu, self.additions()))
        self.add_button.setMenu(self._menu)
        self.edit_button.clicked.connect(self.edit)
        self.remove_button.clicked.connect(self.remove)
        for button in (self.add_button, self.edit_button, self.remove_button):
            tools.addWidget(button)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(4)
        layout.addLayout(tools)
        layout.addWidget(self.card)

    @property
    def chosen(self) -> int:
        return min(self._chosen, max(len(self.control.scenarios) - 1, 0))

    @chosen.setter
    def chosen(self, index: int) -> None:
        self._chosen = index

    def refresh(self) -> None:
        from mmpps.report.control.scorecard import plan_list, scorecard

        control, scenarios = self.control, self.control.scenarios
        if control.system is None:
            return
        a = control.assessment
        grid = scorecard(a, wide=True) if a else plan_list(scenarios, control.system)
        self.card.show_grid(grid, len(scenarios), self.chosen)
        none = "" if scenarios else control.message
        explain(self.add_button, control.message)
        explain(
            self.edit_button, none, tr("Edit the treatment. To rename a scenario, double-click its name.")
        )
        explain(self.remove_button, none or ("" if self._removals() else tr("There must be one scenario.")))

    def _picked(self, index: int) -> None:
        self.chosen = index
        self.picked.emit()

    def _rename(self, index: int, name: str) -> None:
        scenarios = self.control.scenarios
        if name and index < len(scenarios) and name != scenarios[index].name:
            self.control.set_scenario(tr("Rename a scenario"), index, replace(scenarios[index], name=name))
        self.refresh()

    def additions(self) -> list[Command | None]:
        a = self.control.assessment
        commands: list[Command | None] = [
            Command(
                f"scenario-{index}",
                tr("New scenario: {name}", name=literal(action_name(preset))),
                lambda preset=preset: self.add_scenario(preset),  # type: ignore[misc]
            )
            for index, preset in enumerate(a.setup.presets if a else ())
        ]
        name = literal(self.control.scenarios[self.chosen].name) if a else ""
        return [
            *commands,
            None,
            Command("add-action", tr("Another action in “{name}”…", name=name), self.add_action),
            Command("copy-scenario", tr("A copy of “{name}”", name=name), self.copy_scenario),
        ]

    def _offered(self, preset: Action | None) -> Action | None:
        from mmpps.control.assessment import default_treatment_time

        if (a := self.control.assessment) is None:
            return None
        preset = preset or a.setup.presets[0]
        return replace(
            dated(preset, default_treatment_time(a.system, a.untreated.trajectory)),
            min_interval=preset.min_interval,
        )

    def _ask(self, action: Action | None, index: int, place: int, step: str) -> None:
        """Opens the form. Its action goes to `place` in the scenario `index`; either may be new."""
        # A fit that arrives while the form is open may change the illustrative scenarios under it.
        control, scenarios = self.control, self.control.scenarios

        def done(action: Action) -> None:
            self.chosen = index
            if index == len(scenarios):
                control.add_scenario(step, Scenario(action_name(action), (action,)))
                return
            old = scenarios[index]
            new = replace(old, actions=(*old.actions[:place], action, *old.actions[place + 1 :]))
            control.set_scenarios(step, (*scenarios[:index], new, *scenarios[index + 1 :]))

        if action and control.system:
            ActionDialog(self, control, control.system, action, done).open()

    def add_scenario(self, preset: Action | None = None) -> None:
        self._ask(self._offered(preset), len(self.control.scenarios), 0, tr("Add a scenario"))

    def add_action(self) -> None:
        if scenarios := self.control.scenarios:
            index = self.chosen
            self._ask(self._offered(None), index, len(scenarios[index].actions), tr("Add an action"))

    def copy_scenario(self) -> None:
        scenario = self.control.scenarios[self.chosen]
        self.chosen = len(self.control.scenarios)
        self.control.add_scenario(tr("Copy a scenario"), scenario)

    def edit(self) -> None:
        """Opens the chosen scenario's action. One with none can only be renamed."""
        index = self.chosen
        if edits := [
            Command(
                "edit-action", literal(text), partial(self._ask, action, index, place, tr("Edit an action"))
            )
            for place, (action, text) in enumerate(self._actions())
        ]:
            self._run_one(edits, self.edit_button)
        else:
            self.card.rename()

    def remove(self) -> None:
        if removals := self._removals():
            self._run_one(removals, self.remove_button)

    def _actions(self) -> list[tuple[Action, str]]:
        """The chosen scenario's, each with its words."""
        scenarios, system = self.control.scenarios, self.control.system
        if system is None or self.chosen >= len(scenarios):
            return []
        return [(action, action_text(action, system)) for action in scenarios[self.chosen].actions]

    def _removals(self) -> list[Command]:
        """A scenario goes with its only action, unless it is the last scenario."""
        control, index, scenarios, actions = (
            self.control,
            self.chosen,
            self.control.scenarios,
            self._actions(),
        )
        found = []
        if len(scenarios) > 1:
            rest = scenarios[:index] + scenarios[index + 1 :]
            run = partial(control.set_scenarios, tr("Remove a scenario"), rest)
            found.append(Command("remove-scenario", tr("The whole scenario"), run))
        if len(actions) > 1 or not found:
            for place, (_, text) in enumerate(actions):
                old = scenarios[index]
                new = replace(old, actions=old.actions[:place] + old.actions[place + 1 :])
                run = partial(control.set_scenario, tr("Remove an action"), index, new)
                found.append(Command("remove-action", literal(text), run))
        return found

    def _run_one(self, commands: list[Command], button: QPushButton) -> None:
        """Runs the only one of `commands`, or lets the user choose from a menu under `button`."""
        if len(commands) == 1:
            commands[0].run()
        else:
            fill(self.choices, commands)
            self.choices.popup(button.mapToGlobal(button.rect().bottomLeft()))
