"""The form that records a spray, release or cut, and the list of those on record."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QComboBox,
    QCompleter,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QLineEdit,
    QListWidget,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from mmpps.data.events import EVENT_KINDS, EventRecord
from mmpps.data.series import Series
from mmpps.errors import Cancelled, InputError
from mmpps.gui.session import Session
from mmpps.gui.widgets.file_dialogs import choose_to_open
from mmpps.gui.widgets.form import Form
from mmpps.gui.widgets.help import offer_help
from mmpps.gui.widgets.text import Text
from mmpps.gui.widgets.time_edit import TimeEdit
from mmpps.gui.widgets.waiting import wait_for
from mmpps.project.document import Project
from mmpps.words import day, tr
from mmpps.work import Progress


def _with_events(project: Project, events: Sequence[EventRecord], progress: Progress) -> Project:
    dataset = project.dataset.with_events(events)
    dataset.series(progress)
    return replace(project, dataset=dataset)


def _record(parent: QWidget, session: Session, name: str, events: Sequence[EventRecord]) -> None:
    work = partial(_with_events, session.project, list(dict.fromkeys(events)))
    session.edit(name, wait_for(parent, name, work))


class TreatmentForm(Form):
    """Starts as `record`, with the labels `ticked` among `fields`. `editing` is the place of a record to replace.

    `recorded` gives the treatment's time, as `TimeAxis.write` does.
    """

    recorded = Signal(str)

    def __init__(
        self,
        parent: QWidget,
        session: Session,
        fields: Sequence[Series],
        record: EventRecord,
        ticked: Collection[str | None],
        editing: int | None = None,
    ) -> None:
        title = tr("Record a treatment") if editing is None else tr("Edit a treatment")
        super().__init__(parent, title, "this-week", tr("&Record") if editing is None else "")
        self._session, self._fields, self._editing, self._was = session, fields, editing, record
        self.fields, self.kind, self.when = QListWidget(), QComboBox(), TimeEdit(tr("Date"))
        self.product, self.note = QLineEdit(record.name), QLineEdit(record.note)
        self._list_fields(ticked)
        for kind, name in EVENT_KINDS.items():
            self.kind.addItem(tr(name), kind)
        self.kind.setCurrentIndex(self.kind.findData(record.kind))
        first = next((one for one in fields if one.group in ticked), fields[0])
        self.when.show_time(first, record.when)
        used = {event.name for one in session.all_series for event in one.events}
        completer = QCompleter(sorted(filter(None, used), key=str.casefold), self)
        completer.setCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
        self.product.setCompleter(completer)
        self.product.setPlaceholderText(tr("The product, or the enemy released"))
        form = QFormLayout()
        form.addRow(tr("&Fields"), self.fields)
        form.setRowVisible(0, len(fields) > 1)
        form.addRow(tr("&Kind"), self.kind)
        form.addRow(tr("&Date") if first.axis.origin else tr("&Time"), self.when)
        form.addRow(tr("&Product"), self.product)
        form.addRow(tr("&Note"), self.note)
        self.body.addLayout(form)
        self.body.addWidget(Text(tr("A treatment on the day of a count is taken to come after it."), "quiet"))
        self.setMinimumWidth(28 * self.fontMetrics().height())
        self.product.setFocus()

    def _list_fields(self, ticked: Collection[str | None]) -> None:
        self.fields.setUniformItemSizes(True)
        self.fields.addItems([one.group or "" for one in self._fields])
        for row, one in enumerate(self._fields):
            chosen = one.group in ticked or len(self._fields) == 1
            self.fields.item(row).setCheckState(Qt.CheckState.Checked if chosen else Qt.CheckState.Unchecked)
        first = next((row for row, one in enumerate(self._fields) if one.group in ticked), 0)
        self.fields.setCurrentRow(first)
        self.fields.setFixedHeight(self.fields.sizeHintForRow(0) * min(len(self._fields), 8) + 6)

    def apply(self) -> None:
        ticks = (self.fields.item(row).checkState() for row in range(self.fields.count()))
        chosen = [one for one, tick in zip(self._fields, ticks, strict=True) if tick == Qt.CheckState.Checked]
        if not chosen:
            raise InputError(tr("Tick the field that was treated."))
        when = self.when.time()
        self._refuse_future(chosen[0], when)
        for_all = self._editing is not None and not self._was.field and len(chosen) == len(self._fields)
        details = (when, self.kind.currentData(), self.product.text().strip(), self.note.text().strip())
        made = [EventRecord("" if for_all else one.group or "", *details) for one in chosen]
        events, place = list(self._session.project.dataset.events), self._editing
        events[slice(len(events), None) if place is None else slice(place, place + 1)] = made
        _record(self, self._session, self.windowTitle(), events)
        self.recorded.emit(when)

    def _refuse_future(self, series: Series, when: str) -> None:
        axis = series.axis
        if (treated := axis.date(axis.read(when))) and not axis.yearless:
            counted = (axis.date(float(time)) for time in series.times[-1:])
            if treated > max([self._session.today(), *filter(None, counted)]):
                text = tr(
                    "{date} is still to come. Record a treatment once it is done.",
                    date=day(treated, year=True),
                )
                raise InputError(text)


class TreatmentList(QDialog):
    """Every treatment of `fields`, the latest first. Those that the table gives are changed in the table."""

    recorded = Signal(str)

    def __init__(self, parent: QWidget, session: Session, fields: Sequence[Series], new: EventRecord) -> None:
        super().__init__(parent)
        offer_help(self, "this-week")
        self.setWindowTitle(tr("Treatments"))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._session, self._fields, self._new = session, fields, new
        self.list, self.problem = QTreeWidget(), Text()
        self.list.setRootIsDecorated(False)
        self.list.setUniformRowHeights(True)
        self.list.setAccessibleName(tr("Treatments"))
        self.list.setHeaderLabels(
            [tr("Date"), tr("Field"), tr("Kind"), tr("Product"), tr("Note"), tr("From")]
        )
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        self.add, self.edit, self.delete, self.read = (
            buttons.addButton(text, QDialogButtonBox.ButtonRole.ActionRole)
            for text in (tr("&Add…"), tr("&Edit…"), tr("&Delete"), tr("Read from a &file…"))
        )
        column = QVBoxLayout(self)
        for widget in (self.list, self.problem, buttons):
            column.addWidget(widget)
        self.resize(44 * self.fontMetrics().height(), 22 * self.fontMetrics().height())
        buttons.rejected.connect(self.reject)
        self.add.clicked.connect(self._add)
        self.edit.clicked.connect(self._edit)
        self.delete.clicked.connect(self._delete)
        self.read.clicked.connect(self._read)
        self.list.itemActivated.connect(self._edit)
        self.list.currentItemChanged.connect(self._enable)
        session.changed.connect(self._fill)
        self._fill()

    def _fill(self) -> None:
        """The records come from the project, so that one whose field has gone can still be deleted."""
        session, axis = self._session, self._fields[0].axis
        found: list[tuple[EventRecord, int | None]] = [
            (record, place) for place, record in enumerate(session.project.dataset.events)
        ]
        found += [
            (EventRecord(one.group or "", one.axis.write(e.time), e.kind, e.name, e.note), None)
            for one in session.all_series
            for e in one.events
            if e.record is None
        ]
        rows = []
        for record, place in found:
            try:
                time = axis.read(record.when)
            except InputError:
                time = None
            when = record.when if time is None else axis.say(time, year=True)
            source = tr("the table") if place is None else tr("the form")
            texts = [when, record.field or tr("All"), tr(EVENT_KINDS[record.kind]), record.name, record.note]
            rows.append((time or 0.0, item := QTreeWidgetItem([*texts, source])))
            item.setData(0, Qt.ItemDataRole.UserRole, place)
        self.list.clear()
        self.list.addTopLevelItems([item for _, item in sorted(rows, key=lambda row: -row[0])])
        for column in range(self.list.columnCount()):
            self.list.resizeColumnToContents(column)
            self.list.setColumnWidth(column, self.list.columnWidth(column) + self.fontMetrics().height())
        if first := self.list.topLevelItem(0):
            self.list.setCurrentItem(first)
        self._enable()

    def _place(self) -> int | None:
        item = self.list.currentItem()
        place: int | None = item.data(0, Qt.ItemDataRole.UserRole) if item else None
        return place

    def _enable(self) -> None:
        for button in (self.edit, self.delete):
            button.setEnabled(self._place() is not None)
        if not self.list.topLevelItemCount():
            self.problem.say(tr("No treatment is on record."), "quiet")
        else:
            in_table = self.list.currentItem() is not None and self._place() is None
            self.problem.say(tr("This one is in the table of counts: change it there.") * in_table, "quiet")

    def _add(self) -> None:
        self._open(TreatmentForm(self, self._session, self._fields, self._new, [self._new.field]))

    def _open(self, form: TreatmentForm) -> None:
        form.recorded.connect(self.recorded)
        form.open()

    def _edit(self) -> None:
        if (place := self._place()) is not None:
            record, fields = self._session.project.dataset.events[place], list(self._fields)
            if record.field not in {"", *(one.group for one in fields)}:
                fields += [one for one in self._session.all_series if one.group == record.field]
            ticked = {record.field} if record.field else {one.group for one in fields}
            self._open(TreatmentForm(self, self._session, fields, record, ticked, place))

    def _delete(self) -> None:
        events, place = self._session.project.dataset.events, self._place()
        if place is not None:
            kept = events[:place] + events[place + 1 :]
            self._try(partial(_record, self, self._session, tr("Delete a treatment"), kept))

    def _read(self) -> None:
        from mmpps.data.reader import SUFFIXES
        from mmpps.workflows.new_counts import with_events_file

        name, session, project = tr("Read treatments"), self._session, self._session.project
        kinds = {" ".join(f"*{suffix}" for suffix in SUFFIXES): tr("Treatments"), "*": tr("All files")}
        if path := choose_to_open(self, name, kinds):
            self._try(
                lambda: session.edit(name, wait_for(self, name, lambda _: with_events_file(project, path)))
            )

    def _try(self, change: Callable[[], object]) -> None:
        try:
            change()
        except InputError as error:
            self.problem.say(str(error), "warning")
        except Cancelled:
            return
