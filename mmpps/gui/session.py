"""The open project, its undo history, and the fit that belongs to it."""

from collections import OrderedDict
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from mmpps.data.dataset import Dataset
from mmpps.data.series import Series
from mmpps.errors import InputError
from mmpps.fitting.curve import Curve
from mmpps.fitting.result import Fit, ThresholdCrossing
from mmpps.fitting.settings import FitSettings
from mmpps.gui.computed import Computed, Inputs
from mmpps.gui.worker import Worker
from mmpps.models.declaration import Model
from mmpps.models.forms import carried
from mmpps.project.document import Project
from mmpps.project.lessons.steps import Lesson
from mmpps.words import tr
from mmpps.work import Progress, quiet

_CELLS_AT_ONCE = 5000
_FITS_KEPT = 16
_UNDO_STEPS = 200

_FitInputs = tuple[Series, Model, FitSettings]


@dataclass(eq=False)
class _Step:
    """A state in the history. A drag that goes on, or a fit that arrives, changes it in place."""

    project: Project
    gesture: object = None


class _Edit(QUndoCommand):
    def __init__(self, name: str, before: _Step, after: _Step, go: Callable[[_Step], None]) -> None:
        super().__init__(name)
        self._before, self._after, self._go = before, after, go

    def redo(self) -> None:
        self._go(self._after)

    def undo(self) -> None:
        self._go(self._before)


class Session(QObject):
    """Everything that the panels show. `changed` follows each change to any of it.

    Once anything has been fitted the fit follows the data, the model and the settings. The new fit joins the
    undo step that called for it. Until it is ready `fit` is None, so that nothing stale is ever shown.

    `preload` names modules with no Qt in them, which `warm_up` imports off the window's thread. No fit is started
    while one of the tabs `without_fit` is in view. A panel emits `row_wanted` to show a row of the table,
    `view_wanted` to show the tab of that id, and `said` for a passing message. `counts_added` follows `add_counts`,
    with the series as they were before it.
    """

    changed = Signal()
    row_wanted = Signal(int)
    view_wanted = Signal(str)
    said = Signal(str)
    counts_added = Signal(object)
    _inputs_changed = Signal()

    def __init__(
        self, parent: QObject | None = None, preload: Sequence[str] = (), without_fit: Collection[str] = ()
    ) -> None:
        super().__init__(parent)
        # Connected first, so that what is stale has gone before anything else hears of a change.
        self.changed.connect(self._inputs_changed)
        self._preload, self._without_fit, self._view = preload, without_fit, ""
        self.today: Callable[[], date] = date.today
        self.worker = Worker(self)
        self.undo = QUndoStack(self, undoLimit=_UNDO_STEPS)
        self._step = _Step(Project())
        self.path: Path | None = None
        self.lesson: Lesson | None = None
        self.all_series: tuple[Series, ...] = ()
        self.series: Series | None = None
        self.ready = False
        """Whether the solver may be called on the window's thread without a wait."""
        self.edition = 0
        """Counts the projects opened, so that a panel can tell a new one from an edit."""
        self._saved: Project | None = self.project
        self._read: Dataset | None = None
        self._read_problem = ""
        self._wanted = False
        self._pressed = False
        self._fits: OrderedDict[tuple[object, ...], Fit] = OrderedDict()
        self._fit: Computed[_FitInputs, Fit] = self.computed(self, "fit", self._fit_inputs)
        self._fit.ended.connect(self._fit_ended)
        self._update()

    def computed(
        self, owner: QObject, key: str, read_inputs: Callable[[], Inputs | None]
    ) -> Computed[Inputs, Any]:
        """A result that is dropped the moment that a change to the session changes what `read_inputs` returns.

        It lives as long as its `owner`. No two may share a `key`. One that reads another's value must be made
        after that other.
        """
        result: Computed[Inputs, Any] = Computed(owner, self.worker, key, read_inputs)
        self._inputs_changed.connect(result.follow)
        return result

    @property
    def fit(self) -> Fit | None:
        return self._fit.value

    @property
    def crossing(self) -> ThresholdCrossing | None:
        """How the fit stands to the threshold."""
        if self.fit is None:
            return None
        from mmpps.workflows.study import Analysis

        return Analysis(self.fit, self.threshold).crossing

    @property
    def threshold(self) -> float | None:
        """That of the field in view."""
        return self.project.threshold_for(self.series.group if self.series else None)

    def set_threshold(self, threshold: float | None) -> None:
        group = self.series.group if self.series else None
        self.edit(tr("Set the threshold"), self.project.with_threshold_for(group, threshold))

    @property
    def problem(self) -> str:
        """Why the data cannot be read, or the fit cannot be tried."""
        return self._read_problem or self._fit.refusal

    @property
    def project(self) -> Project:
        return self._step.project

    @property
    def species(self) -> int:
        if self.series and len(self.series.prey):
            return len(self.series.species)
        return 2 if self.project.dataset.is_empty or self.project.dataset.having("enemy") else 1

    @property
    def model(self) -> Model:
        return self.project.chosen_model(self.species)

    @property
    def settings(self) -> FitSettings:
        return self.project.settings_for(self.model)

    @property
    def has_counts(self) -> bool:
        return self.series is not None and len(self.series.prey) > 0

    @property
    def busy(self) -> bool:
        """Whether the series or their fit are on the way."""
        return self.worker.running("series") or self.worker.running("fit")

    @property
    def modified(self) -> bool:
        """Whether there is work to lose. What is tried in a lesson is none."""
        return not self.lesson and self.project is not self._saved and self.project != self._saved

    @property
    def curve(self) -> Curve | None:
        """The user's own values if there are any, else the fit, else (with no data) the model's typical values."""
        if not self.ready:
            return None
        model = self.model
        start = float(self.series.times[0]) if self.series and self.has_counts else model.example_span[0]
        fitted = self.fit if self.fit and self.fit.status != "failed" else None
        if model.id in self.project.trials:
            return Curve(model, self.project.trials[model.id], fitted.start if fitted else start)
        if fitted:
            return Curve.of(fitted)
        blank = not self.has_counts and not self.problem and not self.busy and self.project.model
        return Curve(model, model.example, start) if blank else None

    @property
    def given_curve(self) -> Curve | None:
        """The `curve`, unless it is a fit."""
        curve = self.curve
        return curve if curve and not curve.fit else None

    def no_project_reason(self) -> str:
        """Why a command that needs an open project cannot be used; blank if it can."""
        return "" if self.edition else tr("Open some counts or an example first.")

    def no_enemy_reason(self) -> str:
        """Why a command that needs two species cannot be used; blank if it can."""
        return self.no_project_reason() or (
            "" if self.species == 2 else tr("These data have no counts of an enemy.")
        )

    def unread_reason(self) -> str:
        """Why a command that works on the counts as they are read cannot be used; blank if it can."""
        if any(len(series.prey) for series in self.all_series):
            return ""
        if self.worker.running("series"):
            return tr("The table is still being read.")
        return self._read_problem or tr("Type, paste or open some counts first.")

    def missing_fit_reason(self) -> str:
        """What the user must do before there is a fit to work from; blank if there is one."""
        if self.fit:
            return self.fit.warnings[0].text if self.fit.status == "failed" else ""
        if self.busy:
            return (
                tr("Fitting…") if self.ready else tr("Preparing the solver. The first launch takes longest.")
            )
        return self.fit_disabled_reason() or self.problem or tr("Press Fit to fit the model to the counts.")

    def fit_disabled_reason(self) -> str:
        """Why Fit cannot be pressed; blank if it can."""
        if self.has_counts or self.worker.running("series"):
            return ""
        return self.problem or tr("Type, paste or open some counts first.")

    def open(
        self,
        project: Project,
        path: Path | None = None,
        *,
        saved: bool = True,
        fit: bool = False,
        lesson: Lesson | None = None,
    ) -> None:
        """Replaces the project, and its history.

        `path` is its project file, if it has one. Unless it is `saved`, leaving it asks about saving. With `fit`
        it is fitted at once. `lesson` is the one of which it is a screen.
        """
        self.undo.clear()
        self._fit.forget()
        self._fits.clear()
        self.path, self._saved, self._wanted = path, project if saved else None, fit
        self._view, self.lesson = project.view, lesson
        self.edition += 1
        self._go(_Step(project))

    def end_lesson(self) -> None:
        """Its last screen stays, as a project with nothing to save."""
        self._saved, self.lesson = self.project, None
        self.changed.emit()

    def mark_saved(self, project: Project, path: Path) -> None:
        self._saved, self.path, self.lesson = project, path, None
        self.changed.emit()

    def edit(self, name: str, project: Project, gesture: object = None) -> None:
        """Changes to `project`, as one undo step called `name`.

        Edits in a row with the same `gesture` (an object made for one drag) share a step.
        """
        if project is self.project or project == self.project:
            return
        if gesture is not None and self._step.gesture is gesture and not self.undo.canRedo():
            self._step.project = project
            self._update()
        else:
            self.undo.push(_Edit(name, self._step, _Step(project, gesture), self._go))

    def add_counts(self, name: str, project: Project) -> None:
        """An `edit` that brings newer counts. They are the user's own work, so they end a lesson."""
        before, self.lesson = self.all_series, None
        self.edit(name, project)
        self.counts_added.emit(before)

    def look_at(self, group: str | None) -> None:
        """Brings a field into view, with no undo step and nothing to save."""
        if group != self.project.group:
            self._amend(replace(self.project, group=group))
            self._update()

    def view_shown(self, id: str) -> None:
        """The tab of this `id` has come into view. A fit that was put off for the last one starts."""
        self._view = id
        if id not in self._without_fit and self._fit.is_due():
            self._update()

    def choose_model(self, model: Model) -> None:
        """Values that were set by hand go with it into another form of the same curve."""
        project, own = replace(self.project, model=model.id), self.project.trials.get(self.model.id)
        values = carried(own, self.model, model) if own else None
        self.edit(tr("Choose a model"), project.with_trial(model, values) if values else project)

    def choose_group(self, group: str | None) -> None:
        self.edit(tr("Choose a field"), replace(self.project, group=group))

    def fit_now(self) -> None:
        """Fits, and puts any values set by hand aside: one undo step."""
        if self.fit:
            self.edit(tr("Fit"), self.project.with_trial(self.model, None))
            return
        self._wanted = self._pressed = True
        self._fit.forget()
        self._update()

    def warm_up(self) -> None:
        """Loads the compiled kernel, or compiles it on the first launch."""
        if not self.ready and not self.worker.running("warm-up"):
            self.worker.run("warm-up", "", partial(_warm_up, self._preload), self._warmed)

    def _warmed(self, _: None) -> None:
        self.ready = True
        self.changed.emit()

    def _go(self, step: _Step) -> None:
        self._step, self._pressed = step, False
        self._update()

    def _update(self) -> None:
        project = self.project
        if project.dataset is not self._read:
            if self._read and len(self._read.table.rows) > _CELLS_AT_ONCE:
                self._read.forget()
            self._read, table = project.dataset, project.dataset.table
            self.worker.drop("series")
            self.all_series, self._read_problem = (), ""
            if len(table.rows) * table.width <= _CELLS_AT_ONCE:
                self.all_series, self._read_problem = _series_of(project.dataset)
            else:
                self.worker.run("series", "", partial(_series_of, project.dataset), self._series_read)
        chosen = (series for series in self.all_series if series.group == project.group)
        self.series = next(chosen, self.all_series[0] if self.all_series else None)
        self._follow()
        self.changed.emit()

    def _series_read(self, found: tuple[tuple[Series, ...], str]) -> None:
        self.all_series, self._read_problem = found
        self._update()

    def _fit_inputs(self) -> _FitInputs | None:
        if self.series and self.has_counts and (self.project.fits or self._wanted):
            return self.series, self.model, self.settings
        return None

    def _follow(self) -> None:
        """Brings `fit` in line with the project: from memory, from stored values, or by a new search."""
        if not self._fit.is_due():
            return
        if known := self._fits.get((self.series, self.model, repr(self.settings))):
            self._fit.put(known)
            self._accept(known)
        elif self._view not in self._without_fit:
            self.warm_up()
            self._fit.start(partial(_fit_of, self.project), tr("Fitting"))

    def _accept(self, fit: Fit) -> None:
        """Records a fit: as an undo step of its own if the user asked for it, else in the step that caused it."""
        self._fits[fit.series, fit.model, repr(fit.settings)] = fit
        while len(self._fits) > _FITS_KEPT:
            self._fits.popitem(last=False)
        pressed, self._pressed, self._wanted = self._pressed, False, False
        project = (
            self.project if self.project.stored_fit(fit.series, fit.model) else self.project.with_fit(fit)
        )
        if pressed:
            self.edit(tr("Fit"), project.with_trial(fit.model, None))
        else:
            self._amend(project)

    def _amend(self, project: Project) -> None:
        """Changes the present step in place. A project that was saved stays so."""
        if self._saved is self.project:
            self._saved = project
        self._step.project = project

    def _fit_ended(self) -> None:
        if self.fit:
            self._accept(self.fit)
        elif self._fit.status == "stopped":
            self._wanted = self._pressed = False
        self.changed.emit()


def _series_of(dataset: Dataset, progress: Progress = quiet) -> tuple[tuple[Series, ...], str]:
    try:
        return dataset.series(progress), ""
    except InputError as error:
        return (), str(error)


def _fit_of(project: Project, inputs: _FitInputs, progress: Progress) -> Fit:
    from mmpps.workflows.fit import fit_field

    series, model, _ = inputs
    return fit_field(project, series, model, progress)


def _warm_up(modules: Sequence[str], _: Progress) -> None:
    from mmpps.workflows.fit import warm_up

    warm_up()
    for name in modules:
        import_module(name)
