"""Edits the presets, from which new actions and the best plan are made."""

from dataclasses import replace
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QTabWidget, QWidget

from mmpps.gui.tabs.control.action_form import ActionForm
from mmpps.gui.tabs.control.form_dialog import FormDialog
from mmpps.gui.tabs.control.state import Control
from mmpps.gui.widgets.commands import literal
from mmpps.report.control.phrases import action_name
from mmpps.words import tr

if TYPE_CHECKING:
    from mmpps.control.results import Assessment


class PresetsDialog(FormDialog):
    def __init__(self, parent: QWidget, control: Control, a: "Assessment") -> None:
        super().__init__(parent, tr("Presets"), a.system)
        self._control, self._tabs = control, QTabWidget()
        self.forms = [ActionForm(a.system, a.until, timed=False) for _ in a.setup.presets]
        for form, preset in zip(self.forms, a.setup.presets, strict=True):
            form.show_action(preset, a.system.start, None)
            self._tabs.addTab(form, literal(action_name(preset)))
        self.body.addWidget(self._tabs)

    def apply(self) -> None:
        presets = []
        for form in self.forms:
            self._tabs.setCurrentWidget(form)
            presets.append(form.read())
        self._control.edit(tr("Edit the presets"), replace(self._control.setup, presets=tuple(presets)))
