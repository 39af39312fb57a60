"""The season's outlook for the field in view, and its replay."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import (
    QCheckBox,
    QHBoxLayout,
    QLabel,
    QPushButton,
    QSlider,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from mmpps.advice.setup import FarmSetup
from mmpps.data.series import Series
from mmpps.forecasting.history import History
from mmpps.forecasting.result import Forecast
from mmpps.forecasting.setup import ForecastSetup
from mmpps.gui.charts.blocks_view import BlocksView
from mmpps.gui.charts.view import ChartView
from mmpps.gui.computed import Computed
from mmpps.gui.exports import save_blocks
from mmpps.gui.session import Session
from mmpps.gui.tabs.fit_answer import Answer
from mmpps.gui.tabs.forecast.history_dialog import HistoryDialog, with_history_file
from mmpps.gui.tabs.panel import TabPanel
from mmpps.gui.widgets.commands import Command, tooltip
from mmpps.gui.widgets.number_edit import NumberEdit
from mmpps.gui.widgets.text import Text
from mmpps.project.document import Project
from mmpps.project.lessons.steps import Screen
from mmpps.report.blocks import Blocks, Grid, Heading
from mmpps.report.forecast.charts import forecast_chart, replay_charts
from mmpps.report.forecast.outlook import (
    forecast_advice,
    forecast_answer,
    forecast_blocks,
    forecast_tone,
    replay_blocks,
)
from mmpps.words import tr
from mmpps.work import Progress
from mmpps.workflows.advise import default_day
from mmpps.workflows.forecast import forecast, learn_history

_Sources = tuple[tuple[Series, ...], ForecastSetup]


class _Season(NamedTuple):
    """All that a field's forecast depends on. The history stands for the other fields and the files."""

    field: Series
    history: History
    threshold: float | None
    farm: FarmSetup
    as_of: str


def _learn(project: Project, _: _Sources, progress: Progress) -> History:
    return learn_history(project, progress=progress)


def _today(project: Project, season: _Season, progress: Progress) -> Forecast:
    run = forecast(project, field=season.field, as_of=season.as_of, learnt=season.history, progress=progress)
    return run.forecasts[0]


def _replay(project: Project, season: _Season, progress: Progress) -> list[Forecast]:
    return list(
        forecast(project, field=season.field, learnt=season.history, replay=True, progress=progress).replays[
            0
        ]
    )


def _when(shown: Forecast) -> str:
    return shown.series.axis.say(shown.near.as_of if shown.near else shown.as_of)


class ForecastPanel(TabPanel):
    """The work comes in three parts: learning from the history, today's forecast, and the replay."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._history: Computed[_Sources, History] = session.computed(
            self, "forecast-history", lambda: (session.all_series, session.project.forecast)
        )
        self._today: Computed[_Season, Forecast] = session.computed(self, "forecast", self._season)
        self._replay: Computed[_Season, list[Forecast]] = session.computed(self, "replay", self._season)
        self._parts = (self._history, self._today, self._replay)
        self._wanted_step: tuple[int, int] | None = None
        """An edition of the session, and the step at which its replay opens."""
        self.threshold = NumberEdit(tr("Action threshold"), positive=True, optional=True)
        self.threshold.setPlaceholderText(tr("none"))
        self.threshold.setMaximumWidth(6 * self.fontMetrics().height())
        self.other_fields = QCheckBox(tr("Use other fields as history"))
        self.history = QPushButton(tr("History…"))
        self.history.setToolTip(tooltip(tr("Choose the earlier seasons or other fields to learn from.")))
        self.note, self.moment = Text("", "quiet"), Text()
        self.moment.setWordWrap(False)
        self.moment.setMinimumWidth(
            self.fontMetrics().horizontalAdvance(tr("As of {when}", when="week 88.8"))
        )
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setAccessibleName(tr("Replay the season"))
        self.slider.setPageStep(1)
        self.slider.setTickPosition(QSlider.TickPosition.TicksBelow)
        self.chart, self.details = ChartView(), BlocksView(tr("The forecast in full"))
        self.settling, self.replay_table = (ChartView(), ChartView()), BlocksView(tr("Replay"))
        self.pages = QTabWidget(documentMode=True)
        self._lay_out()
        for part in self._parts:
            part.ended.connect(self._advance)
        self.threshold.committed.connect(session.set_threshold)
        self.other_fields.clicked.connect(self._use_fields)
        self.history.clicked.connect(self.choose_history)
        self.slider.valueChanged.connect(self._show_step)
        self.pages.currentChanged.connect(self._show_page)

    def _lay_out(self) -> None:
        settling, graphs = QWidget(), QHBoxLayout()
        for view in self.settling:
            graphs.addWidget(view)
        settling.setLayout(graphs)
        graphs.setContentsMargins(0, 0, 0, 0)
        graphs.setSpacing(0)
        self.pages.addTab(self.chart, tr("Graph"))
        self.pages.addTab(self.details, tr("Details"))
        self.pages.addTab(settling, tr("Replay graphs"))
        self.pages.addTab(self.replay_table, tr("Replay table"))
        top, bottom, column = QHBoxLayout(), QHBoxLayout(), QVBoxLayout(self)
        for row, text, buddy in ((top, tr("Threshold"), self.threshold), (bottom, tr("Replay"), self.slider)):
            label = QLabel(text)
            label.setBuddy(buddy)
            row.addWidget(label)
            row.addWidget(buddy)
        top.addStretch(1)
        top.addWidget(self.other_fields)
        top.addWidget(self.history)
        bottom.addWidget(self.moment)
        column.setContentsMargins(8, 6, 8, 6)
        column.addLayout(top)
        column.addWidget(self.pages, 1)
        column.addWidget(self.note)
        column.addLayout(bottom)

    def _season(self) -> _Season | None:
        session, history = self.session, self._history.value
        if session.series and session.has_counts and history is not None:
            project, as_of = session.project, default_day(session.all_series, session.today())
            return _Season(session.series, history, project.threshold, project.farm, as_of)
        return None

    @property
    def _group(self) -> str | None:
        return self.session.series.group if self.session.series else None

    @property
    def steps(self) -> list[Forecast]:
        """The forecasts at each sampling time, of which the last is today's; until the replay is ready, only that."""
        if self._today.value is None or self._replay.refusal:
            return []
        return [*(self._replay.value or ())[:-1], self._today.value]

    @property
    def shown(self) -> Forecast | None:
        return self.steps[min(self.slider.value(), len(self.steps) - 1)] if self.steps else None

    def show_screen(self, screen: Screen) -> None:
        self._wanted_step = None if screen.item is None else (self.session.edition, screen.item)
        self.pages.setCurrentWidget(self.chart)

    def showEvent(self, event: QShowEvent) -> None:
        for part in self._parts:
            if part.status == "stopped":
                part.forget()
                self.invalidate()
        super().showEvent(event)

    def refresh(self) -> None:
        session = self.session
        self.threshold.set_value(session.threshold)
        self.other_fields.setChecked(session.project.forecast.other_fields)
        self.other_fields.setVisible(len(session.all_series) > 1)
        if not self.steps or self._replay.is_due():
            self._advance()

    def _advance(self) -> None:
        """Starts the next part of the work, and shows what there is."""
        project = self.session.project
        if self.session.has_counts:
            self._history.request(partial(_learn, project), tr("Forecasting"))
        self._today.request(partial(_today, project), tr("Forecasting"))
        if self._today.value is not None:
            self._replay.request(partial(_replay, project))
        self._show_steps()
        if not self.steps:
            for view in (self.chart, self.details, self.replay_table, *self.settling):
                view.show_message(self._missing_reason())

    def _missing_reason(self) -> str:
        if not self.session.has_counts:
            return self.session.fit_disabled_reason() or tr("Reading the counts…")
        if any(part.status == "stopped" for part in self._parts):
            return tr("The forecast was stopped. Come back to this tab to make it again.")
        return next((part.refusal for part in self._parts if part.refusal), tr("Forecasting…"))

    def _show_steps(self) -> None:
        steps = self.steps
        self.slider.blockSignals(True)
        self.slider.setRange(0, max(len(steps) - 1, 0))
        edition, step = self._wanted_step or (None, 0)
        self.slider.setValue(step if edition == self.session.edition else self.slider.maximum())
        self.slider.blockSignals(False)
        self.slider.setEnabled(len(steps) > 1)
        tip = tr("Step back to see what would have been forecast at each count.")
        self.slider.setToolTip(
            tooltip(tip if len(steps) > 1 else tr("A replay needs counts from two times or more."))
        )
        self._show_step()

    def _show_step(self) -> None:
        shown = self.shown
        self.answer_changed.emit()
        if shown is None:
            for text in (self.note, self.moment):
                text.say("")
            return
        self.moment.say(tr("As of {when}", when=_when(shown)))
        basis = tr(
            "Earlier seasons or fields used: {n}. Ranges are 95%, and assume no further treatment.",
            n=len(shown.used),
        )
        notes = [note.text for note in shown.warnings[shown.status != "ok" :]] + forecast_advice(shown)
        more = tr("More under Details.") if len(notes) > 1 else ""
        self.note.say(f"{notes[0]} {more}" if notes else basis)
        self._show_page()

    def _show_page(self) -> None:
        """Draws only the page in view."""
        shown, page = self.shown, self.pages.currentWidget()
        if shown is None:
            return
        if page is self.chart:
            self.chart.show_chart(forecast_chart(shown, self.steps[-1].series))
        elif page is self.details:
            self.details.show_blocks(forecast_blocks(shown, chart=False)[1:])
        elif page is self.replay_table:
            self.replay_table.show_blocks([b for b in replay_blocks(self.steps) if isinstance(b, Grid)])
        elif charts := replay_charts(self.steps):
            for view, chart in zip(self.settling, charts, strict=True):
                view.show_chart(chart)
        else:
            self.settling[0].show_message(
                tr("With history, this shows how the forecast of the peak's time settled.")
            )
            self.settling[1].show_message(
                tr("With history, this shows how the forecast of the peak's size settled.")
            )

    def _use_fields(self, used: bool) -> None:
        self._set_history(replace(self.session.project.forecast, other_fields=used))

    def _set_history(self, setup: ForecastSetup | None) -> None:
        if setup is not None:
            self.session.edit(tr("Change the history"), replace(self.session.project, forecast=setup))

    def choose_history(self) -> None:
        dialog = HistoryDialog(self, self.session.project.forecast, self.session.all_series)
        if dialog.exec():
            self._set_history(dialog.setup())
        dialog.deleteLater()

    def add_history(self) -> None:
        self._set_history(with_history_file(self, self.session.project.forecast))

    def answer(self) -> Answer:
        if shown := self.shown:
            text = forecast_answer(shown)
            if shown is not self.steps[-1]:
                text = tr("Replay, as of {when}: {answer}", when=_when(shown), answer=text)
            return Answer(text, forecast_tone(shown))
        return Answer(self._missing_reason(), "quiet")

    def blocks(self) -> Blocks:
        if not self.steps:
            return []
        today = self.steps[-1]
        title = tr("Forecast: {field}", field=today.series.group) if today.series.group else tr("Forecast")
        return [Heading(title, 1), *forecast_blocks(today), *replay_blocks(self.steps)]

    def commands(self) -> list[Command | None]:
        return [
            Command("forecast-history", tr("Choose the &history…"), self.choose_history),
            Command("forecast-add-history", tr("A&dd history from a file…"), self.add_history),
            Command(
                "forecast-export",
                tr("E&xport the forecast…"),
                lambda: save_blocks(self, tr("Forecast"), self.blocks()),
                disabled_reason=lambda: (
                    "" if self.steps else tr("Open the Forecast tab to make a forecast first.")
                ),
            ),
        ]
