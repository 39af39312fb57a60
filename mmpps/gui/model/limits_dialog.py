"""Fixed values, starts and limits, for those who want them."""

from dataclasses import replace

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QGridLayout, QVBoxLayout, QWidget

from mmpps.errors import InputError
from mmpps.fitting.settings import FitSettings, check_settings, fixed_values
from mmpps.gui.widgets.help import offer_help
from mmpps.gui.widgets.number_edit import NumberEdit
from mmpps.gui.widgets.text import Text
from mmpps.models.declaration import Model
from mmpps.models.formula.typeset import symbol
from mmpps.words import tr


class LimitsDialog(QDialog):
    def __init__(self, parent: QWidget, model: Model, settings: FitSettings) -> None:
        super().__init__(parent)
        offer_help(self, "models")
        self.setWindowTitle(tr("Fix, start or limit parameters"))
        self._model, self._given = model, settings
        columns = {
            "fixed": tr("Fix at"),
            "start": tr("Start at"),
            "lower": tr("At least"),
            "upper": tr("At most"),
        }
        given = replace(settings, fixed=fixed_values(model, settings))
        self.boxes: dict[str, dict[str, NumberEdit]] = {key: {} for key in columns}
        grid = QGridLayout()
        for column, heading in enumerate(columns.values(), 1):
            grid.addWidget(Text(heading), 0, column)
        for row, parameter in enumerate(model.parameters, 1):
            label = Text(f"{symbol(parameter.name)}: {tr(parameter.label)}")
            label.setWordWrap(False)
            grid.addWidget(label, row, 0)
            for column, (key, heading) in enumerate(columns.items(), 1):
                name = f"{symbol(parameter.name)}, {heading}"
                box = NumberEdit(name, low=parameter.lower, high=parameter.upper, optional=True, digits=8)
                box.set_value(getattr(given, key).get(parameter.name))
                box.setMaximumWidth(7 * self.fontMetrics().height())
                self.boxes[key][parameter.name] = box
                grid.addWidget(box, row, column)
        self._problem = Text(tone="warning")
        buttons = QDialogButtonBox(
            QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel
        )
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        layout = QVBoxLayout(self)
        layout.addWidget(Text(tr("Leave a box blank and MMPPS will work it out from the counts."), "quiet"))
        layout.addLayout(grid)
        layout.addWidget(self._problem)
        layout.addWidget(buttons)

    def settings(self) -> FitSettings:
        fixed, start, lower, upper = (
            {name: value for name, box in boxes.items() if (value := box.value()) is not None}
            for boxes in self.boxes.values()
        )
        free = tuple(p.name for p in self._model.parameters if p.held is not None and p.name not in fixed)
        return replace(self._given, fixed=fixed, start=start, lower=lower, upper=upper, free=free)

    def accept(self) -> None:
        try:
            for box in (box for boxes in self.boxes.values() for box in boxes.values()):
                box.commit()
                if box.problem:
                    raise InputError(f"{box.accessibleName()}: {box.problem}")
            check_settings(self._model, self.settings())
        except InputError as error:
            self._problem.say(str(error))
        else:
            super().accept()
