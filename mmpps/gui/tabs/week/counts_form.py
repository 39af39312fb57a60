"""The form in which a visit's counts are typed or pasted."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from functools import reduce

from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtGui import QGuiApplication, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QDialogButtonBox, QHBoxLayout, QLabel, QWidget

from mmpps.data.table import Row, Table
from mmpps.errors import InputError
from mmpps.gui.session import Session
from mmpps.gui.sheet import clipboard
from mmpps.gui.sheet.new_rows import NewRows
from mmpps.gui.sheet.view import SheetView
from mmpps.gui.widgets.commands import literal
from mmpps.gui.widgets.day_edit import DayEdit
from mmpps.gui.widgets.form import Form
from mmpps.gui.widgets.number_edit import NumberEdit
from mmpps.gui.widgets.text import Text
from mmpps.gui.widgets.time_edit import HALF_A_YEAR
from mmpps.gui.widgets.waiting import wait_for
from mmpps.words import tr


class CountsForm(Form):
    """Its rows go under the table's last."""

    reread_wanted = Signal()

    def __init__(self, parent: QWidget, session: Session, new: NewRows, rereads: bool) -> None:
        """With `rereads`, a button closes it and emits `reread_wanted`."""
        super().__init__(parent, tr("Add counts"), "this-week", tr("&Add"))
        self._session, self._dataset = session, session.project.dataset
        self._new, self._pests = new, self._dataset.having("pest")
        prepared = wait_for(parent, tr("Add counts"), lambda _: new.next_visit(), cancellable=False)
        self.view, self.when = SheetView(self, editable=True), self._time_box()
        self._written = self._time_cells()
        label, top = QLabel(tr("&Counted on") if self._new.is_dated else self._time_title()), QHBoxLayout()
        label.setTextFormat(Qt.TextFormat.PlainText)
        label.setBuddy(self.when)
        top.addWidget(label)
        top.addWidget(self.when)
        top.addWidget(
            Text(tr("Type the counts, or paste rows. A row left without a count is not added."), "quiet"), 1
        )
        self.body.addLayout(top)
        self.body.addWidget(self.view, 1)
        role = QDialogButtonBox.ButtonRole.ResetRole
        self.buttons.addButton(tr("&Paste rows"), role).clicked.connect(self.paste)
        if rereads:
            self.buttons.addButton(tr("Read the &file again"), role).clicked.connect(self._reread)
        self.resize(48 * self.fontMetrics().height(), min(620, parent.screen().availableSize().height() - 80))
        self.view.sheet.typed.connect(self._typed)
        self.view.installEventFilter(self)
        self.when.committed.connect(self._retime)
        self._show_rows([self._timed(row) for row in prepared])
        self.view.setFocus()

    def _time_title(self) -> str:
        return literal(self._dataset.table.title(next(iter(self._dataset.having("time", "month", "day")), 0)))

    def _time_box(self) -> NumberEdit:
        """It starts at today if the next visit is due about now, and else at that visit's usual time."""
        usual, latest = self._new.usual_time(), self._new.latest
        last = latest.axis.date(float(latest.prey.time[-1]))
        if isinstance(usual, date) and last:
            box, today = DayEdit(tr("Counted on")), self._session.today()
            due = not latest.axis.yearless and last <= today <= usual + (usual - last) / 2
            box.set_day(today if due else usual, last - HALF_A_YEAR, yearless=latest.axis.yearless)
            return box
        number = NumberEdit(self._time_title())
        number.setFixedWidth(6 * self.fontMetrics().height())
        number.set_value(None if isinstance(usual, date) else usual)
        return number

    def _timed(self, row: Row) -> Row:
        if (value := self.when.value()) is None:
            return row
        return self._new.at_time(row, date.fromordinal(int(value)) if self._new.is_dated else value)

    def _time_cells(self, row: Row | None = None) -> Row:
        """Those of a `row`, or those that the box gives."""
        row = row or self._timed(("",) * self._dataset.table.width)
        return tuple(row[at] for at in self._dataset.having("time", "month", "day"))

    @property
    def _table(self) -> Table:
        return self.view.sheet.dataset.table

    def _show(self, table: Table) -> None:
        self.view.sheet.bad = {}
        self.view.sheet.show(replace(self._dataset, table=table))
        self.problem.say("")

    def _show_rows(self, rows: Sequence[Row]) -> None:
        self._show(Table(self._dataset.table.header, tuple(rows)))
        self.view.fit_columns()
        self.view.go_to(0, self._pests[0])

    def _typed(self, row: int, column: int, text: str) -> None:
        self._show(self._table.with_cell(row, column, text))

    def _retime(self) -> None:
        """Rows that were given a time of their own keep it."""
        was, self._written = self._written, self._time_cells()
        rows = (self._timed(row) if self._time_cells(row) == was else row for row in self._table.rows)
        self._show(replace(self._table, rows=tuple(rows)))

    def _is_counted(self, row: Row) -> bool:
        return any(row[at].strip() for at in self._dataset.having("pest", "enemy"))

    def paste(self) -> None:
        """Whole rows take the place of the prepared ones that have no count. Other cells go in at the cursor."""
        self.view.finish_typing()
        text, here = QGuiApplication.clipboard().text(), self.view.currentIndex()
        try:
            if not text.strip():
                raise InputError(tr("There is nothing to paste. Copy the rows in your spreadsheet first."))
            block = clipboard.as_block(text)
            if (rows := self._new.pasted(block)) is None:
                fitting = [row[: self._table.width - here.column()] for row in block]
                self._show(self._table.with_block(here.row(), here.column(), fitting))
            elif rows:
                kept = [row for row in self._table.rows if self._is_counted(row)]
                self._show_rows(rows if kept == rows else kept + rows)
            else:
                raise InputError(tr("The table has these counts already."))
        except InputError as error:
            self.problem.say(str(error))

    def _reread(self) -> None:
        self.reject()
        self.reread_wanted.emit()

    def apply(self) -> None:
        self.view.finish_typing()
        self.when.commit()
        if self.when.problem:
            raise InputError(self.when.problem)
        counted = {at: row for at, row in enumerate(self._table.rows) if self._is_counted(row)}
        if not counted:
            raise InputError(tr("Type or paste a count first."))
        rows = [row if any(self._time_cells(row)) else self._timed(row) for row in counted.values()]
        dataset, bad = wait_for(self, tr("Add counts"), lambda _: self._new.added(rows))
        if bad:
            places, sheet = list(counted), self.view.sheet
            sheet.bad = {(places[row], column): why for (row, column), why in bad.items()}
            self.view.reveal(*(first := next(iter(sheet.bad))))
            self.view.setFocus()
            raise InputError(sheet.remark(*first))
        self._session.add_counts(tr("Add counts"), replace(self._session.project, dataset=dataset))

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress:
            if event.matches(QKeySequence.StandardKey.Paste):
                self.paste()
                return True
            if event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
                self._show(
                    reduce(lambda table, block: table.cleared(*block), self.view.blocks(), self._table)
                )
                return True
        return super().eventFilter(watched, event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Enter in the date's box goes on to the counts. Esc, which also leaves a cell, never drops typed counts."""
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and self.when.hasFocus():
            self.view.setFocus()
        elif event.key() != Qt.Key.Key_Escape or not any(map(self._is_counted, self._table.rows)):
            super().keyPressEvent(event)
