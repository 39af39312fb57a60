"""The side panel of the counts: the table, what is wrong in it, and what was assumed."""

from collections.abc import Callable
from functools import partial
from itertools import islice

from PySide6.QtCore import QItemSelection, QItemSelectionModel, QSize, QTimer, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import (
    QAbstractItemDelegate,
    QHBoxLayout,
    QPushButton,
    QVBoxLayout,
)

from mmpps.data.alerts import alerts_in
from mmpps.gui.session import Session
from mmpps.gui.sheet.editor import SheetEditor
from mmpps.gui.sheet.menus import SheetMenus
from mmpps.gui.sheet.notes import Notes
from mmpps.gui.widgets.commands import tooltip
from mmpps.gui.widgets.text import Text
from mmpps.words import tr


class SheetPanel(SheetEditor):
    """`has_trouble` says whether the counts have a bad cell or a warning."""

    help_page = "data"
    trouble_changed = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.status = Text()
        self.notes = Notes()
        self.notes.hide()
        self.columns_button = QPushButton(tr("Columns…"))
        self.columns_button.setToolTip(tooltip(tr("The columns' roles, the unit of time, and degree-days")))
        self.notes_button = QPushButton()
        self.notes_button.setCheckable(True)
        self.notes_button.setToolTip(tooltip(tr("What was left out or assumed")))
        self.bad_button = QPushButton(tr("Next bad cell"))
        self._edition, self._reading = -1, False
        self._alerts: tuple[str, ...] = ()
        self._added = self.has_trouble = False
        self._scrolls: list[Callable[[], None]] = []
        self._field: tuple[int, str | None] = (-1, None)

        buttons = QHBoxLayout()
        for button in (self.columns_button, self.notes_button, self.bad_button):
            buttons.addWidget(button)
        buttons.addStretch()
        layout = QVBoxLayout(self)
        layout.setContentsMargins(4, 4, 0, 4)
        layout.addWidget(self.view, 1)
        layout.addWidget(self.status)
        layout.addWidget(self.notes)
        layout.addLayout(buttons)

        self.columns_button.clicked.connect(self.edit_columns)
        self.bad_button.clicked.connect(self.next_bad_cell)
        self.notes_button.toggled.connect(self.notes.setVisible)
        self.view.selectionModel().currentChanged.connect(self._say)
        SheetMenus(self)
        session.changed.connect(self._refresh)
        session.changed.connect(self._follow_field)
        session.counts_added.connect(self._counts_added)
        session.row_wanted.connect(self.show_row)
        self._refresh()

    def sizeHint(self) -> QSize:
        return QSize(290, 500)

    def _refresh(self) -> None:
        sheet, dataset, old = self.view.sheet, self.dataset, self.view.sheet.dataset
        opened, self._edition = self._edition != self.session.edition, self.session.edition
        reading = self.session.worker.running("series")
        if not opened and dataset is old and reading == self._reading:
            self._say()
            return
        self._reading = reading
        if opened:
            self._alerts = ()
        if opened and (editor := self.view.editor()):
            self.view.closeEditor(editor, QAbstractItemDelegate.EndEditHint.NoHint)
        if opened or dataset is not old:
            labels = sheet.labels
            sheet.show(dataset)
            if opened or dataset.table.header != old.table.header or sheet.labels != labels:
                self.view.fit_columns()
            else:
                self.view.refit_columns()
            self.view.updateGeometries()
        # A long table is read on the worker; until then only the marks of unchanged cells still hold.
        if reading:
            if dataset is not old:
                same = len(dataset.table.rows) == len(old.table.rows) and dataset.roles == old.roles
                sheet.bad = {
                    (row, at): why
                    for (row, at), why in islice(sheet.bad.items(), 1000)
                    if same and sheet.text(row, at) == old.table.rows[row][at]
                }
        else:
            sheet.bad = dataset.extraction.bad
            self._show_notes(dataset.notes)
        if opened or not self.view.currentIndex().isValid():
            self.view.go_to(*next(iter(sheet.bad), (0, 0)))
            self._scrolls.clear()
            self._when_shown(self.view.show_opening)
        self.view.viewport().update()
        self.view.verticalHeader().viewport().update()
        self.bad_button.setVisible(bool(sheet.bad))
        if (trouble := bool(sheet.bad or self._alerts)) != self.has_trouble:
            self.has_trouble = trouble
            self.trouble_changed.emit()
        self._say()

    def _when_shown(self, scroll: Callable[[], None]) -> None:
        """What is in sight is known only once the table is unfolded and laid out."""
        self._scrolls[1:] = [scroll]
        QTimer.singleShot(0, self, self.catch_up)

    def catch_up(self) -> None:
        """Scrolls as it would have done if it had not been folded."""
        while self._scrolls and self.isVisible():
            self._scrolls.pop(0)()

    def showEvent(self, event: QShowEvent) -> None:
        QTimer.singleShot(0, self, self.catch_up)

    def _counts_added(self) -> None:
        self._added = True
        self._follow_field()

    def _follow_field(self) -> None:
        """When another field is chosen, or counts are added, its latest counts come into sight."""
        if (series := self.session.series) is None or self.session.worker.running("series"):
            return
        chosen, rows, time = self.session.project.group, series.prey.rows, series.prey.time
        before, self._field = self._field, (self.session.edition, chosen)
        moved, self._added = self._added or (chosen is not None and before != self._field), False
        if moved and rows is not None and len(rows) and not self.view.hasFocus() and not self.view.sheet.bad:
            # After `show_opening`, which a project that has just been opened is waiting for.
            self._when_shown(partial(self._show_visit, rows[time == time[-1]].tolist()))

    def _show_visit(self, rows: list[int]) -> None:
        """Rows that stand together are marked. The table is not scrolled sideways, which would hide whose they are."""
        across = self.view.horizontalScrollBar()
        place = across.value()
        self.show_row(min(rows))
        across.setValue(place)
        sheet, column = self.view.sheet, self.view.currentIndex().column()
        if max(rows) - min(rows) < len(rows):
            block = QItemSelection(sheet.index(min(rows), column), sheet.index(max(rows), column))
            self.view.selectionModel().select(block, QItemSelectionModel.SelectionFlag.ClearAndSelect)

    def _show_notes(self, notes: tuple[str, ...]) -> None:
        """The list opens by itself when the data come to have a warning, and may then be closed."""
        before, self._alerts = self._alerts, alerts_in(notes)
        if self._alerts and not before:
            self.notes_button.setChecked(True)
        self.notes_button.setText(
            tr("Warnings ({count})", count=len(self._alerts))
            if self._alerts
            else tr("Details ({count})", count=len(notes))
        )
        self.notes_button.setVisible(bool(notes))
        self.notes.setVisible(bool(notes) and self.notes_button.isChecked())
        self.notes.say(notes)

    def _say(self) -> None:
        sheet, here = self.view.sheet, self.view.currentIndex()
        cell = (here.row(), here.column())
        if remark := sheet.remark(*cell):
            self.status.say(remark, "warning" if cell in sheet.bad else "quiet")
        elif not self.session.all_series and self.session.problem:
            self.status.say(self.session.problem, "warning")
        elif not self.session.has_counts and not self.session.busy:
            self.status.say(
                tr("Type or paste times and counts. Leave a cell blank where nothing was counted."), "quiet"
            )
        else:
            self.status.say("")
        self.status.setVisible(bool(self.status.text()))

    def show_row(self, row: int) -> None:
        self._scrolls.clear()
        if 0 <= row < len(self.dataset.table.rows):
            self.view.reveal(row, next(iter(self.dataset.having("pest")), 0))

    def next_bad_cell(self) -> None:
        here, bad = self.view.currentIndex(), self.view.sheet.bad
        if bad:
            self.view.reveal(
                *next((cell for cell in bad if cell > (here.row(), here.column())), next(iter(bad)))
            )
            self.view.setFocus()
