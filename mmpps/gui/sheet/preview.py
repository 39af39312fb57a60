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
from mmpps.data.io.source import Source
from mmpps.data.options import ReadOptions
from mmpps.data.reader import Reading, options_of, reconsider, understand
from mmpps.data.roles import Column, Question, Role
from mmpps.data.table import Table
from mmpps.errors import Cancelled, InputError
from mmpps.gui.sheet.choices import Choices
from mmpps.gui.sheet.columns import ColumnList, role_commands
from mmpps.gui.sheet.notes import Notes
from mmpps.gui.sheet.view import SheetView
from mmpps.gui.widgets import theme
from mmpps.gui.widgets.commands import Command, fill, literal, tooltip
from mmpps.gui.widgets.help import offer_help
from mmpps.gui.widgets.messages import complain
from mmpps.gui.widgets.text import Text
from mmpps.gui.widgets.waiting import wait_for
from mmpps.gui.worker import Worker
from mmpps.words import number, tr
from mmpps.work import Progress, part

Read = Callable[[ReadOptions, Progress], Reading]
_RESHAPING = {"sheet", "separator", "header_row", "layout"}
_MOST_BUTTONS = 3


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
    dialog = Preview(parent, partial(understand, source), source.sheets, ReadOptions())
    dialog.setWindowTitle(
        tr("Import {name}", name=quoted(source.name)) if source.name else tr("Import the pasted table")
    )
    return dialog.answer()


def summary(dataset: Dataset) -> str:
    """What would be fitted, in a sentence."""
    series = [one for one in dataset.extraction.series if len(one.prey)]
    if not series:
        return tr("There are no counts yet.")
    first, total = series[0], number(sum(len(one.prey) for one in series), 9)
    span = {
        "first": first.axis.say(first.prey.time[0], year=True),
        "last": first.axis.say(first.prey.time[-1], year=True),
    }
    what = quoted(first.prey.name)
    if enemy := next((one.predator for one in series if one.predator), None):
        what = tr("{pest}, with the enemy {enemy}", pest=what, enemy=quoted(enemy.name))
    if len(series) == 1:
        return tr("{count} counts of {what}, from {first} to {last}.", count=total, what=what, **span)
    return tr(
        "{count} counts of {what}, in {groups} groups. The first, {group}, runs from {first} to {last}.",
        count=total,
        what=what,
        groups=number(len(series), 9),
        group=quoted(first.group or ""),
        **span,
    )


class Preview(QDialog):
    """Each choice makes new options, which `read` turns into a new reading on a worker."""

    def __init__(
        self, parent: QWidget | None, read: Read, sheets: tuple[str, ...] | None, options: ReadOptions
    ) -> None:
        super().__init__(parent)
        offer_help(self, "data")
        self._read, self.options, self._importing = read, options, sheets is not None
        self.reading: Reading | None = None
        self.worker = Worker(self)
        self.headline = Text()
        self.headline.setFont(theme.scaled(self.font(), 1.1, bold=True))
        self.answers = QHBoxLayout()
        self.answer_buttons: list[QPushButton] = []
        self.choices, self.columns, self.view = Choices(sheets), ColumnList(), SheetView(editable=False)
        self.notes = Notes()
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
        table.addWidget(self.notes)
        middle = QHBoxLayout()
        middle.addWidget(scroll)
        middle.addWidget(self.columns, 3)
        middle.addLayout(table, 6)
        foot = QHBoxLayout()
        foot.addWidget(self.bar)
        foot.addStretch()
        foot.addWidget(self.buttons)
        self.answers.addStretch()
        layout = QVBoxLayout(self)
        layout.addWidget(self.headline)
        layout.addLayout(self.answers)
        layout.addLayout(middle, 1)
        layout.addLayout(foot)
        self.resize(1180, 640)

    def answer(self) -> Dataset | None:
        accepted = self.exec() == QDialog.DialogCode.Accepted
        self.deleteLater()
        return self.reading.dataset if accepted and self.reading else None

    def done(self, result: int) -> None:
        if result and (self.worker.running() or not self.ok.isEnabled()):
            return
        self.worker.close()
        super().done(result)

    def choose(self, changes: dict[str, Any]) -> None:
        options = self.options
        if _RESHAPING & set(changes):
            # The columns and rows are now others, so what was said of the old ones is forgotten.
            options = replace(options, roles=None, time=None, prey=None, group=None, leave_out=(), keep=())
        if "sheet" in changes:
            options = replace(options, header_row=None, layout="")
        self.options = replace(options, **changes)
        self._start()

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

    def _show(self, reading: Reading) -> None:
        first = self.reading is None
        self.reading, dataset, sheet = reading, reading.dataset, self.view.sheet
        found = dataset.extraction
        sheet.bad, sheet.reasons = found.bad, reading.set_aside
        sheet.show(dataset)
        self.view.fit_columns()
        self.choices.show_reading(reading, self.options)
        self.columns.show_dataset(dataset)
        self.notes.say(dataset.notes)
        if reading.questions:
            self._ask(reading.questions[0])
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
            self.headline.say(summary(dataset), "plain")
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
            ]
        )

    def _offer(self, commands: list[Command]) -> None:
        for button in self.answer_buttons:
            self.answers.removeWidget(button)
            button.hide()
            button.deleteLater()
        if len(commands) > _MOST_BUTTONS or sum(len(command.text) for command in commands) > 130:
            chooser = QPushButton(tr("Choose…"))
            chooser.setMenu(menu := QMenu(chooser))
            fill(menu, commands)
            self.answer_buttons = [chooser]
        else:
            self.answer_buttons = [QPushButton(command.text) for command in commands]
            for button, command in zip(self.answer_buttons, commands, strict=True):
                button.clicked.connect(lambda _=False, run=command.run: run())
        for place, button in enumerate(self.answer_buttons):
            button.setAutoDefault(False)
            self.answers.insertWidget(place, button)
