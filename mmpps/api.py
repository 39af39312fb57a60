"""The Python API: what the subcommands do, as functions. All of it is exported by `mmpps`."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from mmpps.arrays import Floats
from mmpps.data.alerts import alerts_in
from mmpps.data.dataset import from_columns
from mmpps.data.frame_table import FrameTable, is_frame
from mmpps.data.options import read_options
from mmpps.errors import InputError
from mmpps.fitting.curve import Curve
from mmpps.fitting.result import Quantity as Quantity
from mmpps.models.catalogue import MODELS
from mmpps.project.document import Project
from mmpps.report.chart import Chart
from mmpps.report.fit.answer import answer
from mmpps.report.formats.files import Report, write_report
from mmpps.report.formats.frames import counts_frame, results_frame
from mmpps.report.formats.json import fit_json, model_json, strict
from mmpps.report.formats.text import to_text
from mmpps.report.notebook import notebook_html
from mmpps.report.output import Output, alert_blocks
from mmpps.work import Progress, quiet
from mmpps.workflows.opening import NamedCounts, open_any
from mmpps.workflows.request import fit_request

if TYPE_CHECKING:
    from pandas import DataFrame

    from mmpps.workflows.study import Analysis

FilePath = str | PathLike[str]
TableOrPath: TypeAlias = "FilePath | DataFrame"


class Data:
    """Counts, from `read` or `counts`. `notes` say what was left out or assumed; `warnings` are those of them
    that may change the answer.
    """

    def __init__(self, project: Project) -> None:
        self._project = project
        self.groups: tuple[str | None, ...] = tuple(series.group for series in project.dataset.series())
        self.notes: tuple[str, ...] = project.dataset.notes
        self.warnings: tuple[str, ...] = alerts_in(self.notes)

    def to_frame(self) -> "DataFrame":
        """A row for each count, of the pest or its enemy, that is used.

        The columns are `group` and those that it was made from; `time`, as it is fitted, and `date`; `role` ("pest" or
        "enemy") and `species`; `count`, `effort` and `density`, which is their ratio; and `row`, as messages number it.
        """
        return counts_frame(self._project.dataset.series())

    def __repr__(self) -> str:
        return f"<Data: {len(self._project.dataset.table.rows)} rows, {len(self.groups)} series>"


Counts: TypeAlias = "Data | TableOrPath"
History: TypeAlias = "Counts | list[Counts] | tuple[Counts, ...] | None"


class Fitted:
    """One model fitted to one series. The attributes are the keys of the command line's JSON."""

    def __init__(self, analysis: "Analysis") -> None:
        self._analysis = analysis
        self._fit = result = analysis.fit
        self.group, self.model, self.criterion = result.series.group, result.model.id, result.criterion
        self.status, self.n, self.objective = result.status, result.n, result.objective
        self.warnings = tuple(caution.text for caution in result.warnings)
        self.parameters: Mapping[str, Quantity] = dict(result.parameters)
        self.derived: Mapping[str, Quantity] = dict(result.derived)

    @property
    def statistics(self) -> Mapping[str, float | None]:
        found: Mapping[str, float | None] = strict(fit_json(self._fit)["statistics"])
        return found

    @property
    def answer(self) -> str:
        return answer(self._fit, self._analysis.crossing)

    def predict(self, times: Iterable[float]) -> Floats:
        """The fitted densities: a row for each species, a column for each time."""
        if self.status == "failed":
            raise InputError(self.answer)
        return Curve.of(self._fit).at(np.array(list(times), dtype=np.float64))

    def __repr__(self) -> str:
        return f"<Fitted {self.model}, {self.status}: {self.answer}>"


class Result:
    """An answer. `str` gives the text that the command prints, and `fits` is empty unless it is from `fit`."""

    def __init__(
        self, output: Output, fits: Sequence[Fitted] = (), graphs: Callable[[], Iterable[Chart]] = tuple
    ) -> None:
        self._output, self._graphs = output, graphs
        self.fits = tuple(fits)

    def to_dict(self) -> dict[str, Any]:
        """What the command prints with --json."""
        document: dict[str, Any] = strict(self._output.whole_json())
        return document

    def to_frame(self, table: str | None = None) -> "DataFrame":
        """A row for each fit, field, forecast, scenario or treatment, with the keys of `to_dict` as its columns.

        A quantity `x` gives the columns `x`, `x_se`, `x_lower` and `x_upper`. `table` names another list to give in
        their place, such as "outlook", "replay" or "visits".
        """
        return results_frame(self.to_dict(), table)

    def save_report(self, path: FilePath, *, advisory: bool = False) -> None:
        """The full report, or the one-page advisory, as .pdf, .html, .xlsx, .csv or .txt."""
        write_report(self._output.document(advisory=advisory), _path(path), _draw)

    def __str__(self) -> str:
        doubts = alert_blocks(self._output.notes)
        return to_text([*doubts, *self._output.blocks()])

    def _repr_html_(self) -> str:
        """What a notebook shows."""
        return notebook_html(self._output, _draw, self._graphs())


def _draw(report: Report, suffix: str) -> bytes:
    from mmpps.gui.pages import draw

    return draw(report, suffix)


def _data(given: Counts) -> Project:
    return (given if isinstance(given, Data) else read(given))._project


def _history(given: History) -> list[NamedCounts]:
    several = [] if given is None else given if isinstance(given, list | tuple) else [given]
    datasets = [_data(one).dataset for one in several]
    return [
        (dataset.name if isinstance(one, Data) or is_frame(one) else _path(one).name, dataset)
        for one, dataset in zip(several, datasets, strict=True)
    ]


def _table(given: TableOrPath) -> Path | FrameTable:
    return FrameTable(given) if is_frame(given) else _path(given)


def _path(given: FilePath) -> Path:
    try:
        return Path(given)
    except TypeError:
        raise InputError(f"A file's path was expected, not {type(given).__name__}.") from None


def list_models() -> list[dict[str, Any]]:
    """The built-in models, as `mmpps models --json` lists them."""
    return [strict(model_json(model)) for model in MODELS.values()]


def read(path: TableOrPath, **options: Any) -> Data:
    """Reads the spreadsheet, text file or project at `path`, or a pandas DataFrame in its place.

    The options are the command line's flags for reading, with _ for -: time, count (or prey), predator, group,
    sheet, date_order, events, sprays and so on. A frame's index counts as columns, unless it only numbers the rows.
    """
    return Data(open_any(_table(path), read_options(options)))


def counts(
    time: Iterable[object],
    count: Iterable[object],
    predator: Iterable[object] | None = None,
    *,
    group: Iterable[object] | None = None,
    effort: Iterable[object] | None = None,
    weight: Iterable[object] | None = None,
    time_unit: str = "",
) -> Data:
    """Data from columns of equal length, in which None, NaN and pandas' NA are missing values.

    Args:
        time: Numbers or dates. Replicates repeat a time.
        count: The pest's counts.
        predator: Its enemy's counts.
        group: The field, plot or year of each count.
        effort: The plants, leaves or sweeps that each count is divided by.
        weight: Weights for least squares.
        time_unit: The unit of times that are numbers, such as "day" or "week".
    """
    dataset = from_columns(time, count, predator, group=group, effort=effort, weight=weight, unit=time_unit)
    return Data(Project(dataset=dataset).with_other_fields(False))


def fit(
    data: Counts,
    model: str | Sequence[str] = (),
    *,
    formula: str | None = None,
    criterion: str | None = None,
    fix: Mapping[str, float] | None = None,
    start: Mapping[str, float] | None = None,
    lower: Mapping[str, float] | None = None,
    upper: Mapping[str, float] | None = None,
    free: Sequence[str] = (),
    threshold: float | None = None,
    diagnostics: bool = False,
    bootstrap: int = 0,
    simulate: int = 0,
    by: str | None = None,
    each_outbreak: bool = False,
    seed: int | None = None,
    progress: Progress = quiet,
) -> Result:
    """As `mmpps fit`: fits each series of `data`. What is not given is a project's own, or the default.

    Args:
        data: Counts, a DataFrame, or the path of a data file or a project.
        model: A model's id, several, or "all" that suit the data.
        formula: Your own curve of t, or rate equations between semicolons.
        criterion: The id of what is minimised.
        fix: Values at which to hold parameters, by name.
        start: Values from which to start the search.
        lower: Lower limits of parameters.
        upper: Upper limits of parameters.
        free: Parameters to estimate that the model holds, such as "s".
        threshold: The density at which you would act.
        diagnostics: Whether to add profile intervals, curvature, skewness and bias.
        bootstrap: How many resampled data sets to refit.
        simulate: How many data sets to refit in Sarada's simulation study.
        by: The grouping column by which fields are summarised.
        each_outbreak: Whether to fit each outbreak of a series by itself.
        seed: The random seed.
        progress: Called with the share done. It may raise `Cancelled` to stop the work.
    """
    request = fit_request(locals())
    project = _data(data).with_threshold(threshold)

    from mmpps.report.documents.fit_output import fit_output
    from mmpps.report.fit.curves import population_chart
    from mmpps.report.fit.estimates import fit_title
    from mmpps.workflows import fit as workflow
    from mmpps.workflows.explore import fit_scene

    run = workflow.fit(project, request, progress)
    drawn = [one for one in run.fits if one.status != "failed"]
    return Result(
        fit_output(run),
        [Fitted(analysis) for analysis in run.analyses],
        lambda: (
            replace(population_chart(fit_scene(run.project, one)), title=fit_title(one)) for one in drawn
        ),
    )


def run_plan(path: FilePath, *, best: bool = False, progress: Progress = quiet) -> Result:
    """As `mmpps control`: compares the scenarios of the plan file at `path`, and with `best` finds the best plan too.

    `progress` is as for `fit`.
    """
    from mmpps.report.control.output import plan_output
    from mmpps.workflows import control

    return Result(plan_output(control.run_plan(_path(path), best=best, progress=progress), _path(path).stem))


def forecast(
    data: Counts,
    history: History = None,
    *,
    other_fields: bool | None = None,
    threshold: float | None = None,
    replay: bool = False,
    progress: Progress = quiet,
) -> Result:
    """As `mmpps forecast`: the outlook of each series in `data`. A project brings its own history and threshold.

    Args:
        data: This season's counts, a DataFrame, or the path of a data file or a project.
        history: Earlier seasons to learn from.
        other_fields: Whether the other groups of `data` are history too, if their season is over. By default only a
            project's are, as saved.
        threshold: The density at which you would act.
        replay: Whether to add what would have been forecast at each count.
        progress: As for `fit`.
    """
    from mmpps.report.forecast.charts import forecast_chart
    from mmpps.report.forecast.output import forecast_output
    from mmpps.workflows import forecast as workflow

    project = _data(data).with_threshold(threshold).with_other_fields(other_fields)
    run = workflow.forecast(project, _history(history), replay=replay, progress=progress)
    return Result(
        forecast_output(run, project.name),
        graphs=lambda: (
            replace(chart := forecast_chart(one), title=one.series.group or chart.title)
            for one in run.forecasts
            if one.status != "failed"
        ),
    )


def advise(
    data: Counts,
    history: History = None,
    *,
    threshold: float | None = None,
    events: "TableOrPath | None" = None,
    as_of: date | str | float | None = None,
    replay: bool = False,
    field_threshold: Mapping[str, float] | None = None,
    safe_after: date | str | float | Mapping[str, date | str | float] | None = None,
    adviser: str | None = None,
    track_record: bool = False,
    progress: Progress = quiet,
) -> Result:
    """As `mmpps advise`: which fields to treat this week. `save_report` writes the farm advisory.

    Args:
        data: The counts so far, a DataFrame, or the path of a data file or a project.
        history: Earlier seasons to learn from: one set of counts, or a list.
        threshold: The density at which you would treat.
        events: A file or a DataFrame of sprays, releases and cuts.
        as_of: The day to advise for; by default each field's latest count. Off a calendar, a number.
        replay: Whether to add the advice at each earlier count.
        field_threshold: Fields' own thresholds, by their names.
        safe_after: The last day on which the crop can be harmed: for every field, or by their names.
        adviser: Who signs the report.
        track_record: Whether to add how well the advice would have done on your past seasons.
        progress: As for `fit`.
    """
    from mmpps.report.advice.output import board_output
    from mmpps.workflows import advise as workflow
    from mmpps.workflows.farm import with_farm
    from mmpps.workflows.new_counts import with_events_file
    from mmpps.workflows.track_record import board_track_record

    if not isinstance(field_threshold, Mapping | None):
        raise InputError("field_threshold must be a dictionary of fields' names and numbers.")
    safe = safe_after if isinstance(safe_after, Mapping) else {} if safe_after is None else {"": safe_after}
    project = with_farm(
        _data(data).with_threshold(threshold),
        {str(name): level for name, level in (field_threshold or {}).items()},
        {str(name): _moment(when) for name, when in safe.items()},
        None if adviser is None else str(adviser),
    )
    if events is not None:
        project = with_events_file(project, _table(events))
    day = "" if as_of is None else _moment(as_of)
    board = workflow.advise(project, _history(history), as_of=day, replay=replay, progress=progress)
    return Result(board_output(board, board_track_record(board, progress) if track_record else None))


def trial(
    data: Counts,
    by: str | None = None,
    control: str | float | None = None,
    block: str | None = None,
    *,
    before: date | str | float | None = None,
    progress: Progress = quiet,
) -> Result:
    """As `mmpps trial`: compares the treatments of a replicated trial. What is not given is a project's, or guessed.

    Args:
        data: The counts of every plot, a DataFrame, or the path of a data file or a project.
        by: The column of the treatments.
        control: The untreated one of them, or "none".
        block: The column of the blocks, or "none".
        before: The time of the count made before the spray, or "none".
        progress: As for `fit`.
    """
    from mmpps.report.trial.output import trial_output
    from mmpps.trials.setup import TrialSetup
    from mmpps.workflows.treatments import compare_treatments, open_trial

    asked = TrialSetup(*("" if given is None else _moment(given) for given in (by, control, block, before)))
    project = open_trial(
        lambda groups: _data(data if isinstance(data, Data) or not groups else read(data, group=groups)),
        asked,
    )
    run = compare_treatments(project.dataset, project.trial, progress)
    return Result(trial_output(run, project.name))


def _moment(given: object) -> str:
    """A date without its time of day, or anything else as it is written."""
    return given.isoformat()[:10] if isinstance(given, date) else str(given)
