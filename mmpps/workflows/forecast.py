"""Forecasts a project's season from its counts so far and its history."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from mmpps.advice.result import LEVELS, FieldAdvice
from mmpps.data.seasons import seasons_of
from mmpps.data.series import Series
from mmpps.forecasting import outlook
from mmpps.forecasting.history import History, fit_history
from mmpps.forecasting.near_term import NearTerm
from mmpps.forecasting.result import Forecast
from mmpps.forecasting.stretches import checked_means
from mmpps.project.document import Project
from mmpps.work import Progress, part, quiet
from mmpps.workflows.advise import advise
from mmpps.workflows.opening import NamedCounts, offered_history

# Each step of a replay is a whole forecast, so this bounds the wait. A judgement: weekly counts keep every step.
_MOST_REPLAYED = 40


@dataclass(frozen=True, eq=False)
class ForecastRun:
    """A forecast for each field, and the `advice` from which it took its near term.

    `replays` hold, for each forecast, what would have been said at each count; there are none unless they were
    asked for. `notes` are the reader's, on all the files.
    """

    forecasts: tuple[Forecast, ...]
    advice: tuple[FieldAdvice, ...]
    replays: tuple[tuple[Forecast, ...], ...]
    notes: tuple[str, ...]


def learn_history(
    project: Project, earlier: Sequence[NamedCounts] = (), progress: Progress = quiet
) -> History:
    """The project's other fields if it uses them, its stored seasons, and the counts in `earlier`."""
    own = project.forecast.chosen(project.dataset.series())
    return fit_history(own + offered_history(project, earlier)[0], progress)


def forecast(
    project: Project,
    earlier: Sequence[NamedCounts] = (),
    *,
    field: Series | None = None,
    as_of: str = "",
    replay: bool = False,
    learnt: History | None = None,
    progress: Progress = quiet,
) -> ForecastRun:
    """The season's outlook of every field, against its own threshold or the project's.

    Args:
        project: The counts, events, thresholds and stored history.
        earlier: More history, from outside the project.
        field: The one field of the project to forecast, in place of all.
        as_of: The day from which the near term is seen, as for `advise`. A `field` of a finished season is seen
            from its last count.
        replay: Whether to add the forecast at each past count, or at 40 of them.
        learnt: What `learn_history` made of the project and `earlier`, which saves learning it again.
        progress: Called with the share done.
    """
    fields = project.dataset.series()
    for series in fields:
        checked_means(series)
    history = learnt or learn_history(project, earlier, part(progress, 0, 0.1))
    # A finished season is advised on only where it is asked about, since each costs as much as the running one.
    finished = field is None or any(
        season for one, season in zip(fields, seasons_of(fields), strict=True) if one.group == field.group
    )
    as_of = "" if field and finished else as_of
    board = advise(
        project, earlier, as_of=as_of, replay=replay, finished=finished, progress=part(progress, 0.1, 0.3)
    )
    wanted = [i for i, one in enumerate(board.fields) if field is None or one.series.group == field.group]
    forecasts, replays = [], []
    for done, index in enumerate(wanted):
        stage = part(part(progress, 0.3, 1), done / len(wanted), (done + 1) / len(wanted))
        moments, found = [*(_thinned(board.replays[index]) if replay else ()), board.fields[index]], []
        for step, advice in enumerate(moments):
            stage(step / len(moments))
            found.append(_season(advice, history))
        forecasts.append(found.pop())
        replays.append(tuple(found))
    advised = tuple(board.fields[index] for index in wanted)
    return ForecastRun(tuple(forecasts), advised, tuple(replays) if replay else (), board.notes)


def _thinned(steps: Sequence[FieldAdvice]) -> list[FieldAdvice]:
    kept = np.linspace(0, len(steps) - 1, min(len(steps), _MOST_REPLAYED)).round().astype(int)
    return [steps[index] for index in kept]


def _season(advice: FieldAdvice, history: History) -> Forecast:
    """From the counts and events that the `advice` knew of, and no others."""
    whole, event = advice.series, advice.last_event
    known = outlook.until(whole, -np.inf if advice.counted is None else advice.counted)
    known = replace(known, events=tuple(one for one in whole.events if event and one.time <= event.time))
    return outlook.forecast(known, history, advice.threshold, _near_term(advice), whole=whole)


def _near_term(advice: FieldAdvice) -> NearTerm | None:
    field, ahead = advice.field, advice.outlook
    if ahead is None or advice.as_of is None:
        return None
    due = field.time_of(float(field.days[advice.visit]) + field.usual_pause(advice.visit))
    quantiles = dict(zip(LEVELS, ahead.quantiles.T, strict=True))
    return NearTerm(
        as_of=advice.as_of,
        times=ahead.times,
        lower=quantiles[0.025],
        lower_quartile=quantiles[0.25],
        median=quantiles[0.5],
        upper_quartile=quantiles[0.75],
        upper=quantiles[0.975],
        chance=ahead.chance,
        week_chance=advice.chance,
        next_visit=int(np.abs(ahead.times - due).argmin()),
        trend=advice.trend,
        scout_time=advice.scout_time,
        crashed=advice.crash is not None,
    )
