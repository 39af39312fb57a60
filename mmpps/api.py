"""The Python API: what the subcommands do, as functions. All of it is exported by `mmpps`."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from mmpps.arrays import Floats
from mmpps.data.dataset import from_columns
from mmpps.data.reader import ReadOptions
from mmpps.errors import InputError
from mmpps.fitting.result import Fit
from mmpps.fitting.result import Quantity as Quantity
from mmpps.fitting.settings import SEED, FitSettings
from mmpps.models.catalogue import MODELS
from mmpps.project.document import Project
from mmpps.project.opening import open_any
from mmpps.report.fit.answer import answer
from mmpps.report.formats.files import Report, write_report
from mmpps.report.formats.json import fit_json, model_json, strict
from mmpps.report.formats.text import to_text
from mmpps.report.output import Output
from mmpps.work import Progress, quiet

FilePath = str | PathLike[str]


class Data:
    """Counts, from `read` or `counts`. `notes` say what was left out or assumed."""

    def __init__(self, project: Project) -> None:
        self._project = project
        self.groups: tuple[str | None, ...] = tuple(series.group for series in project.dataset.series())
        self.notes: tuple[str, ...] = project.dataset.notes

    def __repr__(self) -> str:
        return f"<Data: {len(self._project.dataset.table.rows)} rows, {len(self.groups)} series>"


class Fitted:
    """One model fitted to one series. The attributes are the keys of the command line's JSON."""

    def __init__(self, result: Fit, threshold: float | None) -> None:
        self._fit, self._threshold = result, threshold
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
        return answer(self._fit, self._threshold)

    def predict(self, times: Iterable[float]) -> Floats:
        """The fitted densities: a row for each species, a column for each time."""
        from mmpps.fitting.bands import curve

        if self.status == "failed":
            raise InputError(self.answer)
        return curve(self._fit, np.array(list(times), dtype=np.float64))

    def __repr__(self) -> str:
        return f"<Fitted {self.model}, {self.status}: {self.answer}>"


class Result:
    """An answer. `str` gives the text that the command prints, and `fits` is empty unless it is from `fit`."""

    def __init__(self, output: Output, fits: Sequence[Fitted] = ()) -> None:
        self._output = output
        self.fits = tuple(fits)

    def to_dict(self) -> dict[str, Any]:
        """What the command prints with --json."""
        document: dict[str, Any] = strict(self._output.json())
        return document

    def save_report(self, path: FilePath, *, advisory: bool = False) -> None:
        """The full report, or the one-page advisory, as .pdf, .html, .xlsx, .csv or .txt."""
        write_report(self._output.document(advisory=advisory), Path(path), _draw)

    def __str__(self) -> str:
        return to_text(self._output.blocks())


def _draw(report: Report, suffix: str) -> bytes:
    from mmpps.gui.pages import draw

    return draw(report, suffix)


def _data(given: Data | FilePath) -> Project:
    return (given if isinstance(given, Data) else read(given))._project


def _with_threshold(project: Project, threshold: float | None) -> Project:
    if threshold is not None and not 0 < threshold < np.inf:
        raise InputError(f"The threshold must be a number above 0, not {threshold}.")
    return project if threshold is None else replace(project, threshold=float(threshold))


def list_models() -> list[dict[str, Any]]:
    """The built-in models, as `mmpps models --json` lists them."""
    return [strict(model_json(model)) for model in MODELS.values()]


def read(path: FilePath, **options: Any) -> Data:
    """Reads a spreadsheet, a text file or a project.

    The options are the command line's flags for reading, with _ for -: time, count (or prey), predator, group,
    sheet, date_order and so on.
    """
    if "count" in options:
        options["prey"] = options.pop("count")
    given: dict[str, Any] = {
        name: tuple(value) if isinstance(value, list) else value for name, value in options.items()
    }
    return Data(open_any(Path(path), ReadOptions(**given)))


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
    """Data from columns of equal length. Times are numbers or dates; None and NaN are missing values."""
    dataset = from_columns(time, count, predator, group=group, effort=effort, weight=weight, unit=time_unit)
    return Data(Project(dataset=dataset))


def fit(
    data: Data | FilePath,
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
    seed: int = SEED,
    progress: Progress = quiet,
) -> Result:
    """As `mmpps fit`. `model` is an id, several, or "all".

    `progress` is called with the share done, and may raise `Cancelled` to stop the work.
    """
    from mmpps.project.analysis import Request, analyse
    from mmpps.report.documents.fit_output import fit_output

    project = _with_threshold(_data(data), threshold)
    ids, freed = ([name.strip() for name in x.split(",")] if isinstance(x, str) else x for x in (model, free))
    settings = FitSettings(criterion, fix or {}, start or {}, lower or {}, upper or {}, tuple(freed), seed)
    analyses = analyse(project, Request(ids, formula, settings, diagnostics, bootstrap, simulate), progress)
    return Result(fit_output(project, analyses, by), [Fitted(one.fit, project.threshold) for one in analyses])


def run_plan(path: FilePath, *, best: bool = False, progress: Progress = quiet) -> Result:
    """As `mmpps control`: compares the scenarios of a plan file, and with `best` finds the best plan too."""
    from mmpps.control import plan
    from mmpps.report.control.output import plan_output

    return Result(plan_output(plan.run_plan(Path(path), best=best, progress=progress), Path(path).stem))


def forecast(
    data: Data | FilePath,
    history: Data | FilePath | None = None,
    *,
    other_fields: bool = False,
    threshold: float | None = None,
    progress: Progress = quiet,
) -> Result:
    """As `mmpps forecast`: the outlook of each series in `data`, from the earlier seasons in `history`.

    A project's stored seasons are history too; the other groups of `data` are if `other_fields` is set.
    """
    from mmpps.forecasting.outlook import forecast_fields
    from mmpps.report.documents.technical import title_of
    from mmpps.report.forecast.output import forecast_output

    project = _with_threshold(_data(data), threshold)
    fields = project.dataset.series()
    earlier = replace(project.forecast, other_fields=other_fields).history(fields)
    notes = list(project.dataset.notes)
    if history is not None:
        other = _data(history).dataset
        earlier += other.series()
        name = other.name if isinstance(history, Data) else Path(history).name
        notes += [f"{name}: {note}" if name else note for note in other.notes]
    forecasts = forecast_fields(fields, earlier, project.threshold, progress)
    return Result(forecast_output(forecasts, title_of(project), (), notes))
