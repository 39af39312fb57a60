"""The form for a field's own threshold, and the date after which its crop is safe."""

from dataclasses import replace

from PySide6.QtWidgets import QFormLayout, QHBoxLayout, QWidget

from mmpps.data.series import Series
from mmpps.errors import InputError
from mmpps.gui.session import Session
from mmpps.gui.widgets.form import Form
from mmpps.gui.widgets.number_edit import NumberEdit
from mmpps.gui.widgets.text import Text
from mmpps.gui.widgets.time_edit import TimeEdit
from mmpps.report.quantities import count_unit
from mmpps.words import number, tr


class FieldForm(Form):
    def __init__(self, parent: QWidget, session: Session, series: Series) -> None:
        super().__init__(parent, series.group or tr("This field"), "this-week")
        self._session, self._group = session, series.group
        settings, usual = session.project.farm.settings(series.group), session.project.threshold
        self.threshold = NumberEdit(tr("Its own threshold"), positive=True, optional=True)
        self.threshold.setFixedWidth(8 * self.fontMetrics().height())
        self.threshold.setPlaceholderText(tr("the farm's, {level}", level=number(usual, 6)) if usual else "")
        self.threshold.set_value(settings.threshold)
        self.safe_after = TimeEdit(tr("The crop is safe after"), optional=True)
        self.safe_after.show_time(series, settings.safe_after)
        row, form = QHBoxLayout(), QFormLayout()
        row.addWidget(self.threshold)
        row.addWidget(Text(count_unit(series.prey)), 1)
        form.addRow(tr("Its own threshold"), row)
        form.addRow(tr("The crop is &safe after"), self.safe_after)
        self.body.addLayout(form)
        about = tr("Either may be blank. Once the crop is safe the field is left, whatever its counts.")
        self.body.addWidget(Text(about, "quiet"))
        self.threshold.setFocus()
        self.threshold.selectAll()

    def apply(self) -> None:
        self.threshold.commit()
        if self.threshold.problem:
            raise InputError(self.threshold.problem)
        project, threshold, safe = self._session.project, self.threshold.value(), self.safe_after.time()
        settings = replace(project.farm.settings(self._group), threshold=threshold, safe_after=safe)
        farm = project.farm.with_settings(self._group, settings)
        self._session.edit(tr("Change a field's settings"), replace(project, farm=farm))
