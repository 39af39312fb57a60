"""Forecasts a project's season from its counts so far and its history."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from mmpps.data.series import Series
from mmpps.forecasting import outlook
from mmpps.forecasting.history import History, fit_history
from mmpps.forecasting.result import Forecast
from mmpps.project.document import Project
from mmpps.work import Progress, part, quiet
from mmpps.workflows.opening import NamedCounts


@dataclass(frozen=True, eq=False)
class ForecastRun:
    """A forecast for each field.

    `replays` hold, for each forecast, what would have been said at each count; there are none unless they were
    asked for. `notes` are the reader's, on all the files.
    """

    forecasts: tuple[Forecast, ...]
    replays: tuple[tuple[Forecast, ...], ...]
    notes: tuple[str, ...]


def learn_history(
    project: Project, earlier: Sequence[NamedCounts] = (), progress: Progress = quiet
) -> History:
    """The project's stored seasons, its other fields if it uses them, and the counts in `earlier`."""
    offered = project.forecast.history(project.dataset.series())
    for name, dataset in earlier:
        offered += [one if one.group or not name else replace(one, group=name) for one in dataset.series()]
    return fit_history(offered, progress)


def forecast(
    project: Project,
    earlier: Sequence[NamedCounts] = (),
    *,
    field: Series | None = None,
    replay: bool = False,
    learnt: History | None = None,
    progress: Progress = quiet,
) -> ForecastRun:
    """The outlook of every field, or of the one `field`, against the project's threshold.

    The history is the project's own and the counts in `earlier`. `learnt` is what `learn_history` made of them,
    which saves learning it again. `replay` adds the forecast at each past count.
    """
    fields, threshold = project.dataset.series(), project.threshold
    history = learnt or learn_history(project, earlier, part(progress, 0, 0.1))
    notes = list(project.dataset.notes)
    notes += [f"{name}: {note}" if name else note for name, dataset in earlier for note in dataset.notes]
    middle = 0.2 if replay else 1.0
    forecasts = outlook.forecast_fields(
        [field] if field else fields, history, threshold, part(progress, 0.1, middle)
    )
    replays = []
    for index, one in enumerate(forecasts if replay else ()):
        stage = part(part(progress, middle, 1), index / len(forecasts), (index + 1) / len(forecasts))
        replays.append(
            tuple(outlook.replay(one.series, history, threshold, stage) if len(one.counts) else ())
        )
    return ForecastRun(tuple(forecasts), tuple(replays), tuple(notes))
