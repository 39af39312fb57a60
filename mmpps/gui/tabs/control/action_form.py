"""The form for one action, or one preset."""

import math
from dataclasses import replace
from typing import Any

from PySide6.QtWidgets import QComboBox, QFormLayout, QGroupBox, QHBoxLayout, QLineEdit, QVBoxLayout, QWidget

from mmpps.control.checks import action_problem
from mmpps.control.setup import Action
from mmpps.control.system import System
from mmpps.errors import InputError
from mmpps.gui.tabs.control.inputs import Amount, Moment, add_row
from mmpps.report.control.phrases import KINDS
from mmpps.words import mark, tr

_DATED, _WATCHING = ("every",), ("when_prey_above", "delay", "min_interval")
_TIMING = (*_DATED, *_WATCHING, "max_times")
_KILLING = ("kill_prey", "kill_predator", "dose", "efficacy_loss", "set_prey", "set_predator")
_RESIDUE = ("residual_prey", "residual_predator", "half_life")
_RELEASE = ("release", "top_up_to", "release_rate", "duration")
_NEEDS_ENEMY = ("kill_predator", "set_predator", "residual_predator", *_RELEASE)
_DURATIONS = ("every", "delay", "min_interval", "half_life", "duration")
_TIPS = {
    "every": mark("Leave blank to treat once."),
    "when_prey_above": mark(
        "The action fires when the pest is above this density, at once if it already is."
    ),
    "delay": mark("The time from seeing the pest above that density to treating."),
    "min_interval": mark("The shortest time between two uses."),
    "max_times": mark("Leave blank for no limit."),
    "dose": mark("Half the dose leaves the square root of the survivors' share, and costs half."),
    "efficacy_loss": mark("As resistance builds. Actions with the same name count as one product."),
    "set_prey": mark("Leaves exactly this density, whatever there was."),
    "set_predator": mark("Leaves exactly this density, whatever there was."),
    "residual_prey": mark("The share that fresh residue kills in one unit of time."),
    "residual_predator": mark("The share that fresh residue kills in one unit of time."),
    "release": mark("The density of enemies added, in the unit of their counts."),
    "top_up_to": mark(
        "Releases no more than brings the enemies to this density. Leave blank to release all."
    ),
    "release_rate": mark("The density of enemies added in each unit of time."),
    "duration": mark("Leave blank to go on to the end of the period."),
    "cost": mark("Leave blank to use the cost of its kind in the economics."),
}


class ActionForm(QWidget):
    """A preset is not `timed`: of the timing it has only the least interval."""

    def __init__(self, system: System, until: float, *, timed: bool) -> None:
        super().__init__()
        self._system, self._until, self._timed = system, until, timed
        self._shown = Action()
        keys = (*_TIMING, *_KILLING, *_RESIDUE, *_RELEASE, "cost")
        self.amounts = {key: self._amount(key) for key in keys}
        self.name, self.kind, self.trigger, self.at = QLineEdit(), QComboBox(), QComboBox(), Moment("at")
        self.not_before = Moment("not_before")
        for kind, label in KINDS.items():
            if system.has_enemy or kind != "release":
                self.kind.addItem(tr(label), kind)
        self.trigger.addItems([tr("At a set time"), tr("When the pest passes a density")])
        self.trigger.currentIndexChanged.connect(self._show_timing)
        left, right = QVBoxLayout(), QVBoxLayout()
        what = self._group(left, tr("Treatment"), ())
        self._timing = self._group(left, tr("When"), ())
        named = (
            (what, tr("Name"), self.name),
            (what, tr("Kind"), self.kind),
            (self._timing, tr("Made"), self.trigger),
        )
        for form, label, field in named:
            field.setAccessibleName(label)
            form.addRow(label, field)
        add_row(what, self.amounts["cost"])
        add_row(self._timing, self.at)
        for key in _TIMING:
            add_row(self._timing, self.amounts[key])
        add_row(self._timing, self.not_before)
        self._group(left, tr("Release of enemies"), _RELEASE)
        self._group(right, tr("At once"), _KILLING)
        self._group(right, tr("Residue"), _RESIDUE)
        columns = QHBoxLayout(self)
        columns.setContentsMargins(4, 4, 4, 4)
        for column in (left, right):
            column.addStretch()
            columns.addLayout(column)

    def _amount(self, key: str) -> Amount:
        amount, axis = (
            Amount(key, tr(_TIPS[key]) if key in _TIPS else "", "100" * (key == "dose")),
            self._system.axis,
        )
        if key in _DURATIONS:
            amount.unit.say(axis.plural)
        elif key.startswith("residual"):
            amount.unit.say(tr("% per {time}", time=axis.singular))
        elif key == "release_rate":
            amount.unit.say(tr("per {time}", time=axis.singular))
        return amount

    def _group(self, column: QVBoxLayout, title: str, keys: tuple[str, ...]) -> QFormLayout:
        group = QGroupBox(title)
        form = QFormLayout(group)
        form.setVerticalSpacing(4)
        column.addWidget(group)
        for key in keys:
            add_row(form, self.amounts[key])
            form.setRowVisible(self.amounts[key], self._applies(key))
        group.setHidden(bool(keys) and not any(map(self._applies, keys)))
        return form

    def _applies(self, key: str) -> bool:
        if key in _TIMING and not self._timed:
            return key == "min_interval"
        if key in (*_DATED, *_WATCHING):
            return key in (_WATCHING if self.trigger.currentIndex() else _DATED)
        return self._system.has_enemy or key not in _NEEDS_ENEMY

    def _show_timing(self) -> None:
        self._timing.setRowVisible(self.trigger, self._timed)
        self._timing.setRowVisible(self.at, self._timed and not self.trigger.currentIndex())
        self._timing.setRowVisible(self.not_before, self._timed and bool(self.trigger.currentIndex()))
        for key in _TIMING:
            self._timing.setRowVisible(self.amounts[key], self._applies(key))

    def show_action(self, action: Action, time: float, level: float | None) -> None:
        """`time` and `level` are offered for the way of timing that the action does not use."""
        self.show_effects(action)
        self.trigger.setCurrentIndex(int(action.when_prey_above is not None))
        self.at.set_value(self._system, time if action.at is None else action.at)
        start = self._system.start
        self.not_before.set_value(self._system, start if action.not_before is None else action.not_before)
        offered = replace(action, when_prey_above=level) if action.when_prey_above is None else action
        self._fill(offered, _TIMING)
        self._show_timing()

    def show_effects(self, action: Action) -> None:
        self._shown = action
        self.name.setText(action.name)
        self.kind.setCurrentIndex(max(self.kind.findData(action.effective_kind), 0))
        self._fill(action, (*_KILLING, *_RESIDUE, *_RELEASE, "cost", "min_interval"))

    def _fill(self, action: Action, keys: tuple[str, ...]) -> None:
        for key in keys:
            value = getattr(action, key)
            self.amounts[key].box.setModified(False)
            self.amounts[key].set_value(None if value == getattr(Action(), key) else value)

    def read(self) -> Action:
        """Raises InputError, with the field's name, for what is impossible."""
        given: dict[str, Any] = {"name": self.name.text().strip(), "kind": self.kind.currentData()}
        boxes: list[Amount | Moment] = [amount for key, amount in self.amounts.items() if self._applies(key)]
        if self._timed and not self.trigger.currentIndex():
            given["at"] = self.at.value()
            boxes.append(self.at)
        elif self._timed:
            if (first_look := self.not_before.value()) != self._system.start:
                given["not_before"] = first_look
            boxes.append(self.not_before)
        for field in boxes:
            field.box.commit()
            if field.box.problem:
                field.setFocus()
                raise InputError(f"{field.label}: {field.box.problem}")
        for key, amount in self.amounts.items():
            if self._applies(key) and (value := amount.value()) is not None:
                given[key] = value
        if "max_times" in given:
            if not given["max_times"].is_integer():
                raise InputError(tr("“{name}” must be a whole number.", name=self.amounts["max_times"].label))
            given["max_times"] = int(given["max_times"])
        if self._timed and given.keys().isdisjoint(("at", "when_prey_above")):
            raise InputError(tr("Give the density at which to treat."))
        action, shown = Action(**given), self._shown
        # A measured range belongs to its kill, and goes when another is typed.
        if math.isclose(action.kill_prey, shown.kill_prey):
            action = replace(
                action,
                kill_prey=shown.kill_prey,
                kill_prey_lower=shown.kill_prey_lower,
                kill_prey_upper=shown.kill_prey_upper,
            )
        if problem := action_problem(self._system, self._until, action, timed=self._timed):
            raise InputError(problem)
        return action
