"""Forecasts a season from its counts so far, and from any history."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from mmpps.data.series import Counts, Series
from mmpps.errors import InputError
from mmpps.fitting.result import Caution
from mmpps.fitting.settings import SEED
from mmpps.forecasting.counts import Means, informative_counts, means_of, outbreaks
from mmpps.forecasting.history import History, fit_history
from mmpps.forecasting.history_prior import history_prior
from mmpps.forecasting.inference import infer
from mmpps.forecasting.result import Crossing, Forecast
from mmpps.forecasting.summaries import summarise
from mmpps.words import number, tr
from mmpps.work import Progress, part, quiet

# Each step of a replay is a whole forecast, so this bounds the wait. A judgement: weekly counts keep every step.
_MOST_REPLAYED = 40


def forecast(
    series: Series, history: History | Sequence[Series] = (), threshold: float | None = None, seed: int = SEED
) -> Forecast:
    """The outlook for the pest of `series` at its last count; a failed one if the counts allow none.

    `history` holds earlier seasons or other fields in the same sampling unit, as series or as `fit_history` gave them.
    Without it there is no peak. `threshold` is the action threshold, a density above 0 in the unit of the
    counts. `seed` is that of the Monte Carlo draws. Bad input raises InputError.
    """
    return _forecast(series, series, _as_history(history), threshold, seed)


def forecast_fields(
    fields: Sequence[Series],
    history: History | Sequence[Series] = (),
    threshold: float | None = None,
    progress: Progress = quiet,
) -> list[Forecast]:
    """A `forecast` for each of `fields`, in their order, with one `history` and `threshold`.

    The history may hold the fields themselves, for none is its own history. One bad field among several fails
    alone; a single one raises InputError.
    """
    _check_threshold(threshold)
    learnt, forecasts = _as_history(history, part(progress, 0, 0.1)), []
    for index, field in enumerate(fields):
        progress(0.1 + 0.9 * index / len(fields))
        try:
            forecasts.append(forecast(field, learnt, threshold))
        except InputError as error:
            if len(fields) == 1:
                raise
            forecasts.append(_failure(field, threshold, str(error)))
    return forecasts


def replay(
    series: Series,
    history: History | Sequence[Series] = (),
    threshold: float | None = None,
    progress: Progress = quiet,
) -> list[Forecast]:
    """What would have been forecast at each sampling time of `series`, or at 40 of them, from the counts so far.

    The last is today's forecast. `history` and `threshold` are as in `forecast`.
    """
    learnt, times = _as_history(history, part(progress, 0, 0.2)), np.unique(series.prey.time)
    if len(times) > _MOST_REPLAYED:
        times = times[np.linspace(0, len(times) - 1, _MOST_REPLAYED).round().astype(int)]
    steps = []
    for index, time in enumerate(times.tolist()):
        progress(0.2 + 0.8 * index / len(times))
        steps.append(_forecast(until(series, time), series, learnt, threshold, SEED))
    return steps


def until(series: Series, time: float) -> Series:
    """The pest's counts up to and at `time`."""
    pest, n = series.prey, int(np.searchsorted(series.prey.time, time, "right"))
    effort, weight = (None if given is None else given[:n] for given in (pest.effort, pest.weight))
    rows = None if pest.rows is None else pest.rows[:n]
    counts = Counts(pest.name, pest.time[:n], pest.value[:n], effort, weight, rows, pest.first_row)
    return replace(series, prey=counts, predator=None)


def _as_history(history: History | Sequence[Series], progress: Progress = quiet) -> History:
    return history if isinstance(history, History) else fit_history(history, progress)


def _check_threshold(threshold: float | None) -> None:
    if threshold is not None and not 0 < threshold < math.inf:
        raise InputError(tr("The threshold must be a number above 0, not {value}.", value=number(threshold)))


def _failure(series: Series, threshold: float | None, reason: str) -> Forecast:
    nothing = Means(np.empty(0), np.empty(0))
    return Forecast(series, "failed", nothing, (Caution("failed", reason),), threshold=Crossing(threshold))


def _forecast(
    series: Series, whole: Series, history: History, threshold: float | None, seed: int
) -> Forecast:
    _check_threshold(threshold)
    *earlier, counts = outbreaks(means_of(series))
    if not len(counts):
        return _failure(series, threshold, tr("There are no counts to forecast from."))
    past = history_prior(history, series, whole, counts)
    inferred = infer(informative_counts(counts), past.prior, past.noise, seed, later_outbreak=bool(earlier))
    posterior = inferred.posterior
    notes = [*past.notes, *_scope_notes(whole, counts, later_outbreak=bool(earlier)), *inferred.notes]
    if posterior is None:
        notes.insert(0, Caution("failed", _no_growth_reason(counts)))
    warnings = tuple(sorted(notes, key=lambda note: not note.serious))
    result = Forecast(
        series=series,
        status="failed" if posterior is None else "unreliable" if warnings and warnings[0].serious else "ok",
        counts=counts,
        warnings=warnings,
        used=() if inferred.typical is None else tuple(season.name for season in past.seasons),
        left_out=past.left_out,
        typical=inferred.typical,
    )
    return summarise(result, None if posterior is None else posterior.draws, threshold)


def _scope_notes(series: Series, counts: Means, *, later_outbreak: bool) -> Iterator[Caution]:
    """Which of the counts the forecast does not use."""
    if later_outbreak:
        text = tr(
            "The counts fell and rose again. This forecast is for the outbreak that began on {when}.",
            when=series.axis.say(float(counts.time[0])),
        )
        yield Caution("later-outbreak", text, False)
    if series.predator is not None:
        text = tr(
            "The forecast follows one rise and fall of the pest. It does not use the counts of enemies."
        )
        yield Caution("pest-only", text, False)


def _no_growth_reason(counts: Means) -> str:
    if counts.value.any():
        return tr("One count shows no growth. Count again, or add earlier seasons as history.")
    return tr("Every count is 0, so there is no growth to forecast. Keep scouting.")
