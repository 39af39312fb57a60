"""The import preview: what was understood, and every way to change it."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, cast

from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFrame,
    QGridLayout,
    QHBoxLayout,
    QMenu,
    QProgressBar,
    QPushButton,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

from mmpps.data.dataset import Dataset
from mmpps.data.findings import quoted
from mmpps.data.io.source import ALL_SHEETS, Source
from mmpps.data.options import ReadOptions
from mmpps.data.reader import options_of, reconsider, understand
from mmpps.data.roles import Column, Question, Role
from mmpps.data.sheet_reading import Reading
from mmpps.data.table import Table
from mmpps.errors import Cancelled, InputError
from mmpps.gui.charts.view import ChartView
from mmpps.gui.sheet.choices import Choices
from mmpps.gui.sheet.columns import ColumnList, role_commands
from mmpps.gui.sheet.notes import Notes
from mmpps.gui.sheet.remembered import Remembered, recall, remember
from mmpps.gui.sheet.view import SheetView
from mmpps.gui.widgets import theme
from mmpps.gui.widgets.commands import Command, fill, literal, tooltip
from mmpps.gui.widgets.help import offer_help
from mmpps.gui.widgets.messages import complain
from mmpps.gui.widgets.text import Text
from mmpps.gui.widgets.waiting import wait_for
from mmpps.gui.worker import Worker
from mmpps.report.counts import counts_chart, counts_summary
from mmpps.words import tr
from mmpps.work import Progress, part

Read = Callable[[ReadOptions, Progress], Reading]
_RESHAPING = {"sheet", "separator", "header_row", "layout"}
_MOST_BUTTONS = 3
_GRAPH_LINES = 13
"""The height of the graph, in lines of text."""


def import_file(parent: QWidget, path: str | Path) -> Dataset | None:
    """None if the user cancels, or if the file is refused, which has then been said."""
    return _import(parent, partial(Source.of_file, path))


def import_text(parent: QWidget, text: str) -> Dataset | None:
    return _import(parent, lambda _: Source.of_text(text))


def edit_columns(parent: QWidget, dataset: Dataset) -> Dataset | None:
    """The same dialog, for the data that are already open."""
    dialog = Preview(parent, lambda options, _: reconsider(dataset, options), None, options_of(dataset))
    dialog.setWindowTitle(tr("Columns, time and degree-days"))
    return dialog.answer()


def _import(parent: QWidget, load: Callable[[Progress], Source]) -> Dataset | None:
    def opened(progress: Progress) -> Source:
        source = load(part(progress, 0, 0.2))
        if not source.sheets and not any(
            map(any, source.grid("", ReadOptions(), part(progress, 0.2, 1)).rows)
        ):
            raise InputError(tr("There are no data here."))
        return source

    try:
        source = wait_for(parent, tr("Opening"), opened)
    except InputError as refusal:
        complain(parent, str(refusal))
        return None
    except Cancelled:
        return None
    dialog = Preview(parent, partial(understand, source), source.sheets, ReadOptions(), remembers=True)
    dialog.setWindowTitle(
        tr("Import {name}", name=quoted(source.name)) if source.name else tr("Import the pasted table")
    )
    return dialog.answer()


class Preview(QDialog):
    """Each choice makes new options, which `read` turns into a new reading on a worker.

    One that `remembers` starts from the choices made for the last sheet with the same headers, and keeps its own.
    """

    def __init__(
        self,
        parent: QWidget | None,
        read: Read,
        sheets: tuple[str, ...] | None,
        options: ReadOptions,
        *,
        remembers: bool = False,
    ) -> None:
        super().__init__(parent)
        offer_help(self, "data")
        self._read, self.options, self._importing = read, options, sheets is not None
        self.reading: Reading | None = None
        self._remembers, self._recalls = remembers, remembers
        self._first: tuple[Reading, ReadOptions] | None = None
        self._recalled: Remembered | None = None
        self.worker = Worker(self)
        self.headline = Text()
        self.headline.setFont(theme.scaled(self.font(), 1.1, bold=True))
        self.answers = QHBoxLayout()
        self.answer_buttons: list[QPushButton] = []
        self.choices, self.columns, self.view = Choices(sheets), ColumnList(), SheetView(editable=False)
        self.notes, self.graph = Notes(), ChartView()
        self.graph.setAccessibleName(tr("The counts as read"))
        self.reminder = Text(tr("Read as you chose for the last sheet with these headers."))
        self.reminder.setWordWrap(False)
        self.afresh = QPushButton(tr("Read it afresh"), autoDefault=False)
        self.bar = QProgressBar(textVisible=False)
        self.bar.setMaximumWidth(160)
        self.rows_button = QPushButton(
            tr("Leave out the selected rows, or take them back"), autoDefault=False
        )
        self.buttons = QDialogButtonBox(
            QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel
        )
        self.ok = self.buttons.button(QDialogButtonBox.StandardButton.Ok)
        self.ok.setText(tr("Import") if self._importing else tr("Apply"))
        self._lay_out()

        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self.choices.chosen.connect(self.choose)
        self.columns.given.connect(self.give_role)
        self.view.header.menu_wanted.connect(self._column_menu)
        self.rows_button.clicked.connect(self._toggle_rows)
        self.afresh.clicked.connect(self._read_afresh)
        self.worker.activity.connect(self._show_progress)
        self.choices.show_reading(None, options)
        self._start()

    def _lay_out(self) -> None:
        scroll = QScrollArea(widgetResizable=True)
        scroll.setFrameShape(QFrame.Shape.NoFrame)
        scroll.setWidget(self.choices)
        scroll.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        scroll.setFixedWidth(self.choices.sizeHint().width() + 16)
        table = QVBoxLayout()
        table.addWidget(self.view, 1)
        table.addWidget(self.rows_button, 0, Qt.AlignmentFlag.AlignLeft)
        for widget in (self.notes, self.graph):
            widget.setFixedHeight(_GRAPH_LINES * self.fontMetrics().height())
        middle = QGridLayout()
        middle.addWidget(scroll, 0, 0, 2, 1)
        middle.addWidget(self.columns, 0, 1)
        middle.addLayout(table, 0, 2)
        middle.addWidget(self.notes, 1, 1)
        middle.addWidget(self.graph, 1, 2)
        middle.setColumnStretch(1, 4)
        middle.setColumnStretch(2, 7)
        foot = QHBoxLayout()
        foot.addWidget(self.reminder)
        foot.addWidget(self.afresh)
        foot.addWidget(self.bar)
        foot.addStretch()
        foot.addWidget(self.buttons)
        self.answers.addStretch()
        layout = QVBoxLayout(self)
        layout.addWidget(self.headline)
        layout.addLayout(self.answers)
        layout.addLayout(middle, 1)
        layout.addLayout(foot)
        self._show_reminder(False)
        self.resize(1240, 660)

    def answer(self) -> Dataset | None:
        accepted = self.exec() == QDialog.DialogCode.Accepted
        self.deleteLater()
        return self.reading.dataset if accepted and self.reading else None

    def done(self, result: int) -> None:
        if result and (self.worker.running() or not self.ok.isEnabled()):
            return
        if result and self._remembers and self._first:
            remember(self._first[0], self.options)
        self.worker.close()
        super().done(result)

    def choose(self, changes: dict[str, Any]) -> None:
        options = self.options
        if _RESHAPING & set(changes):
            # The columns and rows are now others, so what was said of the old ones is forgotten.
            options = replace(options, roles=None, time=None, prey=None, group=None, leave_out=(), keep=())
        if changes == {"split_seasons": False} and self.reading:
            # Left to choose the groups, the reader would split the seasons again.
            options = replace(options, roles=options.roles or self.reading.dataset.roles)
        if "sheet" in changes:
            options = replace(options, header_row=None, layout="")
        if changes.keys() & {"sheet", "separator", "encoding"} and changes.get("sheet") != ALL_SHEETS:
            self._first = None
        self.options = replace(options, **changes)
        self._start()

    def _show_reminder(self, shown: bool) -> None:
        self.reminder.setVisible(shown)
        self.afresh.setVisible(shown)

    def _read_afresh(self) -> None:
        if self._first:
            self._recalls, self._recalled, self.options = False, None, self._first[1]
            self._show_reminder(False)
            self._start()

    def _follows_memory(self, reading: Reading) -> bool:
        """Makes the choices that are remembered for `reading`, if any. It is then read again."""
        changes: dict[str, Any] = {}
        if self._first is None:
            self._first, self._recalled = (reading, self.options), recall(reading) if self._recalls else None
            changes = self._recalled.choices(reading) if self._recalled else {}
            self._show_reminder(False)
        if self._recalled:
            changes |= self._recalled.answers(reading, self.options)
        if changes:
            self.options = replace(self.options, **changes)
            self._show_reminder(True)
            self._start()
        return bool(changes)

    def give_role(self, columns: list[int], name: str) -> None:
        if self.reading is None:
            return
        role, dataset = cast(Role, name), self.reading.dataset
        asked = {question.option for question in self.reading.questions}
        option = {"time": "time", "pest": "prey"}.get(role, "")
        if (
            option in asked
            and (role == "pest" or len(columns) == 1)
            and not any(dataset.roles[at] for at in columns)
        ):
            # As the answer to the question, so that the roles that hang on it are still worked out.
            self.choose({option: tuple(f"#{at + 1}" for at in columns)})
            return
        shown = replace(dataset, columns=tuple(map(Column, self.options.roles or dataset.roles)))
        changes: dict[str, Any] = {"roles": shown.with_role(columns, role).roles}
        changes["split_seasons"] = dataset.timing.split_seasons
        if role == "time":
            changes |= {"time_kind": "", "time_unit": "", "date_order": ""}
        self.choose(changes)

    def leave_out(self, rows: list[int], out: bool) -> None:
        if self.reading:
            numbers = {self.reading.dataset.table.first_row + row for row in rows}
            left, kept = set(self.options.leave_out) - numbers, set(self.options.keep) - numbers
            (left if out else kept).update(numbers)
            self.choose({"leave_out": tuple(sorted(left)), "keep": tuple(sorted(kept)), "table_rows": True})

    def _toggle_rows(self) -> None:
        if self.reading and (rows := self.view.chosen_rows()):
            self.leave_out(rows, rows[0] not in self.reading.dataset.table.left_out)

    def _column_menu(self, column: int, where: QPoint) -> None:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        give = partial(self.give_role, self.view.chosen_columns(column))
        fill(menu, role_commands(self.view.sheet.dataset.roles[column], give))
        menu.popup(where)

    def _start(self) -> None:
        self._allow(tr("The table is still being read."))
        self._offer([])
        if self.reading is None:
            self.headline.say(tr("Reading…"), "quiet")
        self.worker.run("read", tr("Reading"), partial(self._read, self.options), self._show, self._refused)

    def _show_progress(self) -> None:
        shown = self.worker.shown
        self.bar.setVisible(shown is not None)
        self.bar.setValue(int(100 * shown[1]) if shown else 0)

    def _allow(self, disabled_reason: str) -> None:
        self.ok.setEnabled(not disabled_reason)
        self.ok.setToolTip(tooltip(disabled_reason))

    def _refused(self, message: str) -> None:
        self.reading = None
        self.headline.say(message, "warning")
        self._allow(message)
        self.choices.show_reading(None, self.options)
        self.view.sheet.bad, self.view.sheet.reasons = {}, {}
        self.view.sheet.show(Dataset(Table(), ()))
        self.columns.show_dataset(self.view.sheet.dataset)
        self.notes.say(None)
        self.graph.show_message("")

    def _show(self, reading: Reading) -> None:
        if self._follows_memory(reading):
            return
        first = self.reading is None
        self.reading, dataset, sheet = reading, reading.dataset, self.view.sheet
        found = dataset.extraction
        sheet.bad, sheet.reasons = found.bad, reading.set_aside
        sheet.show(dataset)
        self.view.fit_columns()
        self.choices.show_reading(reading, self.options)
        self.columns.show_dataset(dataset)
        # A doubt is asked at the top, and its warning speaks of the command line's flags.
        self.notes.say(
            tuple(n for n in dataset.notes if not any(n.startswith(d.text) for d in reading.doubts))
        )
        if chart := counts_chart(found.series):
            self.graph.show_chart(chart)
            self.graph.show_all()
        else:
            self.graph.show_message(tr("The counts are drawn here once they can be read."))
        if reading.questions or (reading.doubts and not found.error):
            self._ask((*reading.questions, *reading.doubts)[0])
        elif found.error:
            self.headline.say(found.error, "warning")
            self._allow(found.error if self._importing else "")
        elif found.bad:
            cell, rows = next(iter(found.bad)), sorted({row for row, _ in found.bad})
            self.headline.say(
                f"{dataset.complaint(cell)} {tr('You can correct it in the table afterwards.')}", "warning"
            )
            self.view.reveal(*cell)
            text = (
                tr("Leave out that row")
                if len(rows) == 1
                else tr("Leave out the {count} rows with bad cells", count=len(rows))
            )
            self._offer([Command("leave-out-bad", text, partial(self.leave_out, rows, True))])
            self._allow("")
        else:
            self.headline.say(counts_summary(found.series), "plain")
            self._allow("")
        self.ok.setDefault(True)
        if first:
            (
                self.ok if self.ok.isEnabled() else next(iter(self.answer_buttons), self.columns.tree)
            ).setFocus()

    def _ask(self, question: Question) -> None:
        text = question.text
        if question.option == "prey":
            text += " " + tr("Choose one, or select several in the list and give them the role Pest count.")
        self.headline.say(text, "warning")
        self._allow(tr("Answer the question at the top first."))
        self._offer(
            [
                Command("answer", literal(label), partial(self.choose, question.answered(value)))
                for label, value in question.choices
            ],
            leading=sum(value == ALL_SHEETS for _, value in question.choices),
        )

    def _offer(self, commands: list[Command], leading: int = 0) -> None:
        """Many `commands` go into a menu, but for the `leading` ones."""
        for button in self.answer_buttons:
            self.answers.removeWidget(button)
            button.hide()
            button.deleteLater()
        many = len(commands) > _MOST_BUTTONS or sum(len(command.text) for command in commands) > 130
        shown = commands[:leading] if many else commands
        self.answer_buttons = [QPushButton(command.text) for command in shown]
        for button, command in zip(self.answer_buttons, shown, strict=True):
            button.clicked.connect(lambda _=False, run=command.run: run())
        if many:
            chooser = QPushButton(tr("Choose one…") if leading else tr("Choose…"))
            chooser.setMenu(menu := QMenu(chooser))
            fill(menu, commands[leading:])
            self.answer_buttons.append(chooser)
        for place, button in enumerate(self.answer_buttons):
            button.setAutoDefault(False)
            self.answers.insertWidget(place, button)
