"""The board for the session's counts, worked out off the window's thread."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

from mmpps.advice.result import FieldAdvice
from mmpps.advice.setup import FieldSettings
from mmpps.data.series import Series
from mmpps.forecasting.setup import ForecastSetup
from mmpps.gui.session import Session
from mmpps.project.document import Project
from mmpps.report.advice.charts import field_chart
from mmpps.report.advice.sentences import farm_answer
from mmpps.report.advice.table import board_columns
from mmpps.report.chart import Chart
from mmpps.work import Progress
from mmpps.workflows.advise import Board, advise, default_day


@dataclass(frozen=True)
class Question:
    """All that the board depends on. `day` is the one that the user chose, or blank."""

    series: tuple[Series, ...]
    threshold: float | None
    settings: Mapping[str, FieldSettings]
    history: ForecastSetup
    day: str
    today: date

    @classmethod
    def of(cls, session: Session, day: str) -> "Question | None":
        """None while there are no counts to go by."""
        project, series = session.project, session.all_series
        if not any(len(one.prey) for one in series):
            return None
        return cls(series, project.threshold, project.farm.fields, project.forecast, day, session.today())


@dataclass(frozen=True, eq=False)
class Week:
    """The `board` with its `answer` and `columns`. `day` is the one advised for, as `TimeAxis.write` gives it.

    `latest` is the running season's series that was counted last. `later_counts` is whether that was after `day`.
    `charts` has the graph of the field that was in view, so that the window's thread need not make it.
    """

    question: Question
    board: Board
    answer: str
    columns: Mapping[str, str]
    day: str
    latest: Series
    later_counts: bool
    charts: Mapping[FieldAdvice, Chart]

    def chart(self, advice: FieldAdvice) -> Chart:
        return self.charts.get(advice) or field_chart(advice, self.board)


def work_out(project: Project, question: Question, progress: Progress) -> Week:
    day = question.day or default_day(question.series, question.today)
    board = advise(project, as_of=day, finished=False, progress=progress)
    counted = [one.field for one in board.rows if len(one.field.pest)]
    last = max(counted, key=lambda field: field.days[-1])
    axis, time = last.series.axis, float(last.pest.time[-1])
    later = bool(day) and axis.read(day) < axis.read(axis.write(time))
    answer, columns = farm_answer(board), board_columns(board.rows)
    in_view = next((one for one in board.rows if one.series.group == project.group), board.rows[0])
    charts = {in_view: field_chart(in_view, board)}
    return Week(question, board, answer, columns, day or axis.write(time), last.series, later, charts)
