"""Adds or edits one action."""

from collections.abc import Callable

from PySide6.QtWidgets import QComboBox, QFormLayout, QWidget

from mmpps.control.setup import Action
from mmpps.control.system import System
from mmpps.gui.tabs.control.action_form import ActionForm
from mmpps.gui.tabs.control.form_dialog import FormDialog
from mmpps.gui.tabs.control.state import Control
from mmpps.report.control.phrases import action_name
from mmpps.words import tr


class ActionDialog(FormDialog):
    def __init__(
        self,
        parent: QWidget,
        control: Control,
        system: System,
        action: Action,
        done: Callable[[Action], None],
    ) -> None:
        super().__init__(parent, tr("Action"), system)
        a, until = control.assessment, control.until or system.end
        self._done, self._presets = done, a.setup.presets if a else control.setup.presets
        self.preset = QComboBox()
        self.preset.setAccessibleName(tr("Fill in from a preset"))
        self.preset.setPlaceholderText(tr("Choose…"))
        self.preset.addItems([action_name(preset) for preset in self._presets])
        self.preset.activated.connect(self._fill)
        self.form = ActionForm(system, until, timed=True)
        self.form.show_action(action, system.start, a.threshold if a else None)
        top = QFormLayout()
        top.addRow(tr("Fill in from a preset"), self.preset)
        top.setRowVisible(self.preset, bool(self._presets))
        self.body.addLayout(top)
        self.body.addWidget(self.form)

    def _fill(self, index: int) -> None:
        self.form.show_effects(self._presets[index])

    def apply(self) -> None:
        self._done(self.form.read())
