"""Forecasts a season from its counts so far, and from any history."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from mmpps.data.series import Counts, Series
from mmpps.errors import InputError
from mmpps.fitting.result import Caution
from mmpps.fitting.settings import SEED
from mmpps.forecasting.counts import Means, informative_counts
from mmpps.forecasting.history import History, fit_history
from mmpps.forecasting.history_prior import history_prior
from mmpps.forecasting.inference import infer
from mmpps.forecasting.near_term import NearTerm
from mmpps.forecasting.result import Crossing, Forecast
from mmpps.forecasting.stretches import checked_means, counts_until, present_outbreak, treatments
from mmpps.forecasting.summaries import with_near_term, with_peak
from mmpps.forecasting.threshold import crossing
from mmpps.words import number, tr


def forecast(
    series: Series,
    history: History | Sequence[Series] = (),
    threshold: float | None = None,
    near: NearTerm | None = None,
    *,
    whole: Series | None = None,
    seed: int = SEED,
) -> Forecast:
    """The outlook for the pest of `series` at its last count; a failed one if the counts allow none.

    Args:
        series: The counts and events so far.
        history: Earlier seasons in the same sampling unit, as series or as `fit_history` gave them. Without it there
            is no peak. It may hold the field itself, which is never its own history.
        threshold: The action threshold, a density above 0 in the unit of the counts.
        near: The field's next two weeks. Without it there is only the season's curve.
        whole: In a replay, the series with its later counts, by which the field is recognised.
        seed: That of the Monte Carlo draws.
    """
    if threshold is not None and not 0 < threshold < math.inf:
        raise InputError(tr("The threshold must be a number above 0, not {value}.", value=number(threshold)))
    means = checked_means(series)
    if not len(means):
        reason = Caution("failed", tr("There are no counts to forecast from."))
        return Forecast(series, "failed", means, warnings=(reason,), threshold=Crossing(threshold))
    treatment = next(reversed(treatments(series, means)), None)
    since = means[counts_until(means, treatment.time) :] if treatment else means
    counts = present_outbreak(since)
    result = Forecast(
        series=series,
        status="ok",
        counts=counts,
        as_of=float(means.time[-1]),
        latest=float(means.value[-1]),
        treatment=treatment,
        later_outbreak=len(counts) < len(since),
    )
    result = with_near_term(result, near, means) if near else result
    # The history tells of an untreated season's peak, which a smaller second outbreak is not.
    if not treatment and counts.highest == means.highest:
        learnt = history if isinstance(history, History) else fit_history(history)
        result = _with_history(result, learnt, whole or series, seed)
    notes = [*_failure(result, means), *result.warnings, *_scope_notes(result, whole or series)]
    warnings = tuple(sorted(notes, key=lambda note: not note.serious))
    serious = warnings[0].code if warnings and warnings[0].serious else ""
    return replace(
        result,
        status="failed" if serious == "failed" else "unreliable" if serious else "ok",
        warnings=warnings,
        threshold=crossing(result, threshold) if threshold else Crossing(),
    )


def until(series: Series, time: float) -> Series:
    """The pest's counts, and the events, up to and at `time`."""
    pest, n = series.prey, int(np.searchsorted(series.prey.time, time, "right"))
    effort, weight = (None if given is None else given[:n] for given in (pest.effort, pest.weight))
    rows = None if pest.rows is None else pest.rows[:n]
    counts = Counts(pest.name, pest.time[:n], pest.value[:n], effort, weight, rows, pest.first_row)
    events = tuple(event for event in series.events if event.time <= time)
    return replace(series, prey=counts, predator=None, events=events)


def _with_history(result: Forecast, history: History, whole: Series, seed: int) -> Forecast:
    past = history_prior(history, whole, result.counts)
    result = replace(result, warnings=past.notes, left_out=past.left_out)
    if past.prior is None or past.noise is None:
        return result
    counts = informative_counts(result.counts)
    inferred = infer(counts, past.prior, past.noise, seed, later_outbreak=result.later_outbreak)
    result = replace(result, warnings=(*past.notes, *inferred.notes))
    if inferred.draws is None or inferred.cautious is None:
        return result
    return with_peak(
        replace(result, used=past.used, typical=inferred.typical), inferred.draws, inferred.cautious
    )


def _failure(result: Forecast, means: Means) -> Iterator[Caution]:
    if result.has_peak:
        return
    if not means.value.any():
        yield Caution("failed", tr("Every count is 0, so there is no growth to forecast. Keep scouting."))
    elif len(means) == 1:
        yield Caution(
            "failed", tr("One count shows no growth. Count again, or add earlier seasons as history.")
        )


def _scope_notes(result: Forecast, series: Series) -> Iterator[Caution]:
    """Which of the counts the season's outlook does not use, or may mistake."""
    if result.near and result.near.crashed:
        text = tr(
            "The counts fell suddenly. If the field was treated, record that, or it passes for a natural peak."
        )
        yield Caution("crash", text, False)
    if result.treatment:
        text = tr(
            "The outlook starts afresh after the last spray, release or cut. No peak is given after one."
        )
        yield Caution("treated", text, False)
    if result.later_outbreak:
        text = tr(
            "The counts fell and rose again. This forecast is for the outbreak that began on {when}.",
            when=series.axis.say(float(result.counts.time[0])),
        )
        yield Caution("later-outbreak", text, False)
    if series.predator is not None:
        text = tr(
            "The forecast follows one rise and fall of the pest. It does not use the counts of enemies."
        )
        yield Caution("pest-only", text, False)
