"""The period, and the scenarios with their actions."""

from dataclasses import replace

from PySide6.QtCore import QEvent, QSignalBlocker, QSize, Qt, Signal
from PySide6.QtGui import QColor, QIcon, QKeySequence, QPixmap, QShortcut
from PySide6.QtWidgets import (
    QHBoxLayout,
    QLabel,
    QMenu,
    QPushButton,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from mmpps.control.presets import dated
from mmpps.control.setup import Action, Scenario
from mmpps.gui.tabs.control.action_dialog import ActionDialog
from mmpps.gui.tabs.control.inputs import Moment, explain
from mmpps.gui.tabs.control.state import Control
from mmpps.gui.widgets import theme
from mmpps.gui.widgets.commands import Command, fill, literal, tooltip
from mmpps.report.control.phrases import action_name, action_text, effect_text
from mmpps.words import tr

_PLACE = Qt.ItemDataRole.UserRole
_SCENARIO = -1


class ScenarioList(QWidget):
    """`chosen` is the scenario in hand, and the action in it or −1."""

    picked = Signal()

    def __init__(self, control: Control) -> None:
        super().__init__()
        self.control, self.chosen = control, (1, _SCENARIO)
        self._shown: tuple[object, ...] = ()
        self.until = Moment("until")
        self.until.committed.connect(self._set_end)
        self.tree = QTreeWidget()
        self.tree.setAccessibleName(tr("Scenarios"))
        self.tree.setHeaderHidden(True)
        self.tree.setRootIsDecorated(False)
        self.tree.setItemsExpandable(False)
        self.tree.setIndentation(26)
        self.tree.setWordWrap(True)
        self.tree.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.tree.currentItemChanged.connect(self._picked)
        self.tree.itemActivated.connect(self.edit)
        self.tree.itemChanged.connect(self._renamed, Qt.ConnectionType.QueuedConnection)
        QShortcut(
            QKeySequence.StandardKey.Delete, self.tree, self.remove, context=Qt.ShortcutContext.WidgetShortcut
        )
        self.add_button, self.edit_button, self.remove_button = (
            QPushButton(text) for text in (tr("Add"), tr("Edit"), tr("Remove"))
        )
        self._menu = QMenu(self)
        self._menu.aboutToShow.connect(lambda: fill(self._menu, self.additions()))
        self.add_button.setMenu(self._menu)
        self.edit_button.clicked.connect(self._edit_pressed)
        self.remove_button.clicked.connect(self.remove)
        label, layout, buttons = QLabel(self.until.label), QVBoxLayout(self), QHBoxLayout()
        label.setBuddy(self.until)
        for button in (self.add_button, self.edit_button, self.remove_button):
            button.setMinimumWidth(40)
            buttons.addWidget(button)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(4)
        for widget in (label, self.until, self.tree):
            layout.addWidget(widget)
        layout.addLayout(buttons)

    def refresh(self) -> None:
        control, scenarios = self.control, self.control.scenarios
        if (system := control.system) is None:
            return
        self.until.set_value(system, system.end if control.until is None else control.until)
        index = min(self.chosen[0], len(scenarios) - 1) if scenarios else self.chosen[0]
        self.chosen = (
            index,
            min(self.chosen[1], len(scenarios[index].actions) - 1) if scenarios else _SCENARIO,
        )
        if (shown := (scenarios, system.axis, theme.colours(), self.font())) != self._shown:
            self._shown = shown
            with QSignalBlocker(self.tree):
                self.tree.clear()
                for index, scenario in enumerate(scenarios):
                    top = self._item(self.tree, scenario.name, scenario.name, (index, _SCENARIO))
                    top.setFlags(top.flags() | Qt.ItemFlag.ItemIsEditable)
                    swatch = QPixmap(10, 10)
                    swatch.fill(QColor(theme.colours().of(index)))
                    picture = QIcon(swatch)
                    picture.addPixmap(swatch, QIcon.Mode.Selected)
                    top.setIcon(0, picture)
                    for place, action in enumerate(scenario.actions):
                        text = action_text(action, system)
                        self._item(top, text, f"{text}: {effect_text(action, system)}", (index, place))
                self.tree.expandAll()
        self._enable()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() in (QEvent.Type.FontChange, QEvent.Type.PaletteChange) and self._shown:
            self.refresh()

    def _item(
        self, parent: QTreeWidget | QTreeWidgetItem, text: str, tip: str, place: tuple[int, int]
    ) -> QTreeWidgetItem:
        item = QTreeWidgetItem(parent, [text])
        # A tree wraps an entry, but does not make room for its lines.
        width = self.width() - self.tree.indentation() - self.tree.verticalScrollBar().sizeHint().width() - 12
        lines = self.fontMetrics().boundingRect(0, 0, width, 0, Qt.TextFlag.TextWordWrap, text)
        item.setSizeHint(0, QSize(width, lines.height() + 2))
        item.setData(0, _PLACE, place)
        item.setToolTip(0, tooltip(tip))
        if place == self.chosen:
            self.tree.setCurrentItem(item)
        return item

    def _enable(self) -> None:
        none = "" if self.control.scenarios else self.control.message
        last = len(self.control.scenarios) == 1 and self.chosen[1] == _SCENARIO
        explain(self.add_button, "" if self.control.assessment else self.control.message)
        explain(
            self.edit_button, none, tr("Edit the action. To rename a scenario, double-click it or press F2.")
        )
        explain(self.remove_button, none or (tr("There must be one scenario.") if last else ""))

    def _picked(self, item: QTreeWidgetItem | None) -> None:
        if item:
            index, place = item.data(0, _PLACE)
            self.chosen = index, place
            self._enable()
            self.picked.emit()

    def _set_end(self, time: float) -> None:
        self.control.edit(tr("Set the end of the period"), replace(self.control.setup, until=time))

    def _renamed(self) -> None:
        items = [self.tree.topLevelItem(index) for index in range(self.tree.topLevelItemCount())]
        for index, (item, scenario) in enumerate(zip(items, self.control.scenarios, strict=False)):
            if item and (name := item.text(0).strip()) and name != scenario.name:
                self.control.set_scenario(tr("Rename a scenario"), index, replace(scenario, name=name))
                return
        self._shown = ()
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
        name = literal(self.control.scenarios[self.chosen[0]].name) if a else ""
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
            self.chosen = index, place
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
            index = self.chosen[0]
            self._ask(self._offered(None), index, len(scenarios[index].actions), tr("Add an action"))

    def copy_scenario(self) -> None:
        scenario = self.control.scenarios[self.chosen[0]]
        self.chosen = len(self.control.scenarios), _SCENARIO
        self.control.add_scenario(tr("Copy a scenario"), scenario)

    def _edit_pressed(self) -> None:
        """On a scenario, the button opens its first action."""
        index, place = self.chosen
        if place == _SCENARIO and self.control.scenarios and self.control.scenarios[index].actions:
            self.chosen = index, 0
        self.edit()

    def edit(self) -> None:
        index, place = self.chosen
        if not self.control.scenarios:
            return
        if place != _SCENARIO:
            self._ask(self.control.scenarios[index].actions[place], index, place, tr("Edit an action"))
        elif (item := self.tree.currentItem()) and self.tree.state() != QTreeWidget.State.EditingState:
            self.tree.editItem(item)

    def remove(self) -> None:
        (index, place), scenarios = self.chosen, self.control.scenarios
        if scenarios and place != _SCENARIO:
            actions = scenarios[index].actions
            rest = replace(scenarios[index], actions=actions[:place] + actions[place + 1 :])
            self.control.set_scenario(tr("Remove an action"), index, rest)
        elif len(scenarios) > 1:
            self.control.set_scenarios(tr("Remove a scenario"), scenarios[:index] + scenarios[index + 1 :])
