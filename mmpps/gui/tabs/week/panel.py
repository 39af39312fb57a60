"""The board and the chosen field."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QEvent, QPoint, Qt, QTimer
from PySide6.QtGui import QResizeEvent, QShowEvent
from PySide6.QtWidgets import QDialog, QMenu, QVBoxLayout

from mmpps.advice.result import FieldAdvice
from mmpps.data.events import EventRecord
from mmpps.data.seasons import seasons_of
from mmpps.data.series import Series
from mmpps.errors import Cancelled, InputError
from mmpps.gui.computed import Computed
from mmpps.gui.session import Session
from mmpps.gui.sheet.view import SheetView
from mmpps.gui.tabs.fit_answer import Answer
from mmpps.gui.tabs.panel import TabPanel
from mmpps.gui.tabs.week.advice import Question, Week, work_out
from mmpps.gui.tabs.week.board import BoardView
from mmpps.gui.tabs.week.field_view import FieldView
from mmpps.gui.tabs.week.settings_bar import SettingsBar
from mmpps.gui.widgets.commands import Command, fill
from mmpps.gui.widgets.messages import complain
from mmpps.gui.widgets.text import Text
from mmpps.gui.widgets.waiting import wait_for
from mmpps.report.advice.sentences import changes
from mmpps.report.advice.table import board_grid
from mmpps.report.blocks import Block, Blocks, Paragraph
from mmpps.words import tr
from mmpps.workflows import new_counts

# The most of the tab's height that the board takes, so that the graph keeps the rest.
_BOARD_SHARE = 0.4


class WeekPanel(TabPanel):
    """While a new board is on its way the last one stays, faded, and nothing can be made from it.

    The public methods are the commands of the menus. Each imports its dialog, so that the board does not wait for it.
    """

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._day, self._edition = "", session.edition
        self._week: Computed[Question, Week] = session.computed(self, "week", self._question)
        self._shown: Week | None = None
        self._before: tuple[Sequence[FieldAdvice], object] | None = None
        """The board before counts were added, and the dataset that they made."""
        self._when_ready: Callable[[], object] | None = None
        self.news = Text("", "good")
        self.bar, self.board, self.field = SettingsBar(session, self._links()), BoardView(), FieldView()
        column = QVBoxLayout(self)
        column.setContentsMargins(10, 6, 10, 4)
        for widget in (self.bar, self.news, self.board):
            column.addWidget(widget)
        self.field.graph.setMinimumHeight(9 * self.fontMetrics().height())
        column.addWidget(self.field, 1)
        self._week.ended.connect(self.invalidate)
        session.counts_added.connect(self._counts_added)
        self.bar.day_chosen.connect(self._choose_day)
        self.board.chosen.connect(lambda advice: session.look_at(advice.series.group))
        self.board.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.board.customContextMenuRequested.connect(self._row_menu)
        self.field.graph.treatment_wanted.connect(self._treated_at)
        self.field.yes.clicked.connect(self._was_treated)
        self.field.no.clicked.connect(self._fell_by_itself)
        self.field.settings.clicked.connect(self.edit_field)

    def _links(self) -> list[Command]:
        unread = self.session.unread_reason
        return [
            Command("reread", tr("Read the file again"), self.reread),
            Command("list-treatments", tr("Treatments…"), self.list_treatments, "", unread),
            Command("choose-history", tr("Earlier seasons…"), self.choose_history, "", unread),
            Command("show-track-record", tr("How well has it done?"), self.show_track_record, "", unread),
        ]

    def _question(self) -> Question | None:
        if self.session.edition != self._edition:
            self._edition, self._day = self.session.edition, ""
            self._before = self._when_ready = None
            self._clear()
        return Question.of(self.session, self._day)

    @property
    def week(self) -> Week | None:
        """None unless it follows from the project as it is."""
        return self._week.value

    def answer(self) -> Answer:
        session = self.session
        if week := self.week:
            return Answer(week.answer, "answer")
        if problem := self._week.refusal or (not session.all_series and session.problem):
            return Answer(problem, "warning")
        if self._week.status == "stopped":
            return Answer(tr("The advice was stopped. It starts again when a count is changed."), "quiet")
        if self._awaited:
            return Answer(self._shown.answer if self._shown else tr("Working out the advice…"), "quiet")
        return Answer(tr("Type, paste or open some counts first."), "quiet")

    @property
    def _awaited(self) -> bool:
        return self._week.status == "running" or self.session.worker.running("series")

    def blocks(self) -> Blocks:
        if not (week := self.week):
            return []
        blocks: list[Block] = [Paragraph(week.answer, "answer"), board_grid(week.board.rows)]
        advice, chart = self.field.advice, self.field.graph.chart
        return [*blocks, Paragraph(self.field.why.text()), chart] if advice and chart else blocks

    def invalidate(self) -> None:
        """The advice does not wait for a fit, as other panels do."""
        self._stale = True
        self._catch_up()

    def refresh(self) -> None:
        self._week.request(partial(work_out, self.session.project), tr("Working out the advice"))
        self.bar.show_project(self.week or self._shown, self._day, awaited=self._awaited)
        if week := self.week:
            self._show(week)
        elif self._awaited and self._shown:
            self.news.say(self.news.text(), "quiet")
            self.board.set_stale(True)
            self.field.fade()
        else:
            self._when_ready = self._when_ready if self._awaited else None
            self._clear()
        self.answer_changed.emit()

    def _clear(self) -> None:
        self._shown = None
        self.board.show_rows((), {})
        for widget in (self.news, self.board):
            widget.hide()
        self.field.show_message(tr("Each field's advice and graph will be here."))

    def _show(self, week: Week) -> None:
        session, rows, first = self.session, week.board.rows, self._shown is None
        if week is not self._shown:
            self._shown = week
            self.board.show_rows(rows, week.columns)
            self.board.show()
            self._fit_board()
        self.board.set_stale(False)
        self._show_news(week)
        advice = self.board.point_at(session.series.group if session.series else None)
        if first:
            self._ask_for_threshold()
        if first and (advice is None or session.project.group is None) and rows[0].series.group:
            session.look_at(rows[0].series.group)
        elif advice is None:
            self.field.show_message(tr("That field is of another season. Choose one on the board."))
        elif advice is not self.field.advice:
            self.field.show_advice(advice, week.chart(advice))
        if task := self._when_ready:
            self._when_ready = None
            task()

    def _show_news(self, week: Week) -> None:
        if week.later_counts:
            self.news.say(tr("This looks back: the counts after that day are not used."), "warning")
        elif self._before and self._before[1] is self.session.project.dataset:
            self.news.say(changes(self._before[0], week.board.rows), "good")
        else:
            self._before = None
            self.news.say("")
        self.news.setVisible(bool(self.news.text()))

    def _counts_added(self, series_before: tuple[Series, ...]) -> None:
        shown = self._shown
        known = shown is not None and shown.question.series is series_before
        self._before = (shown.board.rows, self.session.project.dataset) if shown and known else None
        self._choose_day("")

    def _choose_day(self, day: str) -> None:
        self._day = day
        self.invalidate()

    def _ask_for_threshold(self) -> None:
        """Unless counts are being typed in the table."""
        typing = self.session.undo.count() and any(
            view.hasFocus() or view.editor() for view in self.window().findChildren(SheetView)
        )
        if (week := self.week) and not any(one.threshold for one in week.board.rows) and not typing:
            self.bar.threshold.setFocus()

    def _fit_board(self) -> None:
        self.board.setFixedHeight(min(self.board.whole_height, max(round(_BOARD_SHARE * self.height()), 120)))

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit_board()

    def showEvent(self, event: QShowEvent) -> None:
        # The day may have changed while it was hidden.
        self._stale = True
        if self._week.status == "stopped":
            self._week.forget()
        super().showEvent(event)
        if not event.spontaneous():
            self._ask_for_threshold()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.FontChange:
            QTimer.singleShot(0, self, self._fit_board)
            self.invalidate()

    def _row_menu(self, where: QPoint) -> None:
        menu, unread = QMenu(self), self.session.unread_reason
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        record = Command("record", tr("Record a &treatment…"), self.record_treatment, "", unread)
        settings = Command("field", tr("Its thres&hold and safe date…"), self.edit_field, "", unread)
        fill(menu, [record, settings])
        menu.popup(self.board.viewport().mapToGlobal(where))

    def _running(self) -> list[Series]:
        """The series of the latest season that has counts, in the order of the table."""
        series = self.session.all_series
        aged = list(zip(series, seasons_of(series), strict=True))
        latest = min(age for one, age in aged if len(one.prey))
        return [one for one, age in aged if age == latest]

    def _treatment(self) -> EventRecord:
        """A spray on the field in view, on the day advised for."""
        series, week = self.session.series, self.week or self._shown
        latest = series.axis.write(float(series.times[-1])) if series and len(series.times) else ""
        return EventRecord((series.group if series else "") or "", week.day if week else latest)

    def record_treatment(self, when: str = "") -> None:
        """For the fields that are selected on the board; or, if `when` is given, for the one in view."""
        from mmpps.gui.tabs.week.treatments import TreatmentForm

        if self.session.unread_reason():
            return
        record, fields = self._treatment(), self._running()
        ticked = {one.series.group for one in self.board.selected() if not when} or {record.field}
        if self.session.series and self.session.series not in fields:
            fields.append(self.session.series)
        form = TreatmentForm(self, self.session, fields, replace(record, when=when or record.when), ticked)
        form.recorded.connect(self._move_on_to)
        form.open()

    def _move_on_to(self, when: str) -> None:
        """A treatment after the day advised for would not show, so its day becomes that day."""
        if week := self._shown:
            axis = week.latest.axis
            with suppress(InputError):
                if axis.read(when) > axis.read(self._day or week.day):
                    self._choose_day(when)

    def _treated_at(self, time: float) -> None:
        if advice := self.field.advice:
            axis = advice.series.axis
            self.record_treatment(axis.write(time if axis.origin else round(time, 1)))

    def _was_treated(self) -> None:
        if (advice := self.field.advice) and advice.crash:
            self.record_treatment(advice.series.axis.write(advice.crash.first))

    def _fell_by_itself(self) -> None:
        if (advice := self.field.advice) and advice.crash:
            project, series = self.session.project, advice.series
            settings = project.farm.settings(series.group)
            falls = (*settings.natural_falls, series.axis.write(advice.crash.last))
            farm = project.farm.with_settings(series.group, replace(settings, natural_falls=falls))
            self.session.edit(tr("Say that a fall was natural"), replace(project, farm=farm))

    def list_treatments(self) -> None:
        from mmpps.gui.tabs.week.treatments import TreatmentList

        if not self.session.unread_reason():
            listed = TreatmentList(self, self.session, self._running(), self._treatment())
            listed.recorded.connect(self._move_on_to)
            listed.open()

    def edit_field(self) -> None:
        from mmpps.gui.tabs.week.field_form import FieldForm

        if series := self.session.series:
            FieldForm(self, self.session, series).open()

    def add_counts(self, *, paste: bool = False) -> None:
        from mmpps.gui.sheet.new_rows import NewRows
        from mmpps.gui.tabs.week.counts_form import CountsForm

        project = self.session.project
        new = NewRows(project.dataset, [one for one in self._running() if len(one.prey)])
        form = CountsForm(self, self.session, new, new_counts.can_reread(project))
        form.reread_wanted.connect(self.reread)
        form.open()
        if paste:
            form.paste()

    def paste(self) -> bool:
        """As new rows: at the table's cursor they would overwrite counts."""
        if self.session.unread_reason():
            return False
        self.add_counts(paste=True)
        return True

    def reread(self) -> None:
        name, project = tr("Read the file again"), self.session.project
        try:
            self.session.add_counts(
                name, wait_for(self, name, lambda p: new_counts.reread(project, progress=p))
            )
        except InputError as error:
            complain(self, str(error))
        except Cancelled:
            return

    def choose_history(self) -> None:
        from mmpps.gui.tabs.forecast.history_dialog import HistoryDialog

        session = self.session
        dialog = HistoryDialog(self, session.project.forecast, session.all_series)
        if dialog.exec() == QDialog.DialogCode.Accepted:
            session.edit(tr("Choose the earlier seasons"), replace(session.project, forecast=dialog.setup()))
        dialog.deleteLater()

    def farm_advisory(self) -> None:
        """Waits for a board that is on its way."""
        from mmpps.gui.tabs.week.advisory_dialog import AdvisoryDialog

        if week := self.week:
            AdvisoryDialog(self, self.session, week.board).open()
        elif self._awaited:
            self._when_ready = self.farm_advisory
        else:
            complain(self, self.answer().text)

    def show_track_record(self) -> None:
        from mmpps.gui.tabs.week.track_record_dialog import TrackRecordDialog

        TrackRecordDialog(self, self.session).open()
