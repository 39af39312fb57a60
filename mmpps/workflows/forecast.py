"""Forecasts a project's season from its counts so far and its history."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from mmpps.data.dataset import Dataset
from mmpps.data.series import Series
from mmpps.forecasting import outlook
from mmpps.forecasting.history import History, learn
from mmpps.forecasting.result import Forecast
from mmpps.project.document import Project
from mmpps.work import Progress, part, quiet

NamedCounts = tuple[str, Dataset]
"""Counts from outside the project, and the name of their file, which may be blank."""


@dataclass(frozen=True, eq=False)
class ForecastRun:
    """A forecast for each field, and the `history` that they were made from.

    `replays` hold, for each forecast, what would have been said at each count; there are none unless they were
    asked for. `notes` are the reader's, on all the files.
    """

    forecasts: tuple[Forecast, ...]
    replays: tuple[tuple[Forecast, ...], ...]
    history: History
    notes: tuple[str, ...]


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

    The history is the project's own and the counts in `earlier`. `learnt` is the `history` of an earlier run with
    the same counts and history, which saves learning it again. `replay` adds the forecast at each past count.
    """
    fields, threshold = project.dataset.series(), project.threshold
    offered, notes = project.forecast.history(fields), list(project.dataset.notes)
    for name, dataset in earlier:
        offered += [one if one.group or not name else replace(one, group=name) for one in dataset.series()]
        notes += [f"{name}: {note}" if name else note for note in dataset.notes]
    history = learnt or learn(offered, part(progress, 0, 0.1))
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
    return ForecastRun(tuple(forecasts), tuple(replays), history, tuple(notes))
