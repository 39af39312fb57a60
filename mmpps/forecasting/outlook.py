"""Forecasts a season from its counts so far, and from any history."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from mmpps.arrays import Floats
from mmpps.data.series import Counts, Series
from mmpps.errors import InputError
from mmpps.fitting.result import Caution
from mmpps.fitting.settings import SEED
from mmpps.forecasting import curve
from mmpps.forecasting.alignment import carried, same_field, shares_counts
from mmpps.forecasting.counts import Means, means_of, outbreaks, without_aftermath
from mmpps.forecasting.history import History, LeftOut, Season, learn
from mmpps.forecasting.posterior import Posterior, update
from mmpps.forecasting.prior import LearntPrior, Noise, learnt_noise, learnt_prior, open_prior
from mmpps.forecasting.result import Crossing, Forecast
from mmpps.forecasting.summaries import read_off
from mmpps.words import number, tr
from mmpps.work import Progress, part, quiet

# Standard deviations from the history at which a season is unusual, and very much so.
_ODD, _VERY_ODD = 2.4, 4.0
# A season this far from even the loosened history has nothing to learn from it.
_FOREIGN = 3.2
# Nor has an unusual one whose peak's size could lie anywhere within this factor.
_VAGUE = math.log(1000)
# Counts that scatter about the curve by this factor, and by twice what was expected, do not follow it.
_WILD = math.log(2.0)
_MOST_REPLAYED = 40


@dataclass(frozen=True, eq=False)
class _Lesson:
    """What the history says about one season."""

    seasons: tuple[Season, ...]
    left_out: tuple[LeftOut, ...]
    notes: tuple[Caution, ...] = ()
    prior: LearntPrior | None = None
    noise: Noise | None = None


def forecast(
    series: Series, history: History | Sequence[Series] = (), threshold: float | None = None, seed: int = SEED
) -> Forecast:
    """The outlook at the last count; a failed one if the counts allow none. Bad input raises InputError."""
    return _forecast(series, series, _learnt(history), threshold, seed)


def forecast_fields(
    fields: Sequence[Series],
    history: History | Sequence[Series] = (),
    threshold: float | None = None,
    progress: Progress = quiet,
) -> list[Forecast]:
    """A forecast for each field, which is never its own history. One bad field among several fails alone."""
    _check(threshold)
    learnt, forecasts = _learnt(history, part(progress, 0, 0.1)), []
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
    """What would have been forecast at each sampling time, or at 40 of them. The last is today's forecast."""
    learnt, times = _learnt(history, part(progress, 0, 0.2)), np.unique(series.prey.time)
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


def _learnt(history: History | Sequence[Series], progress: Progress = quiet) -> History:
    return history if isinstance(history, History) else learn(history, progress)


def _check(threshold: float | None) -> None:
    if threshold is not None and not 0 < threshold < math.inf:
        raise InputError(tr("The threshold must be a number above 0, not {value}.", value=number(threshold)))


def _failure(series: Series, threshold: float | None, reason: str) -> Forecast:
    nothing = Means(np.empty(0), np.empty(0))
    return Forecast(series, "failed", nothing, (Caution("failed", reason),), threshold=Crossing(threshold))


def _forecast(
    series: Series, whole: Series, history: History, threshold: float | None, seed: int
) -> Forecast:
    _check(threshold)
    *earlier, counts = outbreaks(means_of(series))
    if not len(counts):
        return _failure(series, threshold, tr("There are no counts to forecast from."))
    lesson = _lesson(history, series, whole, counts)
    notes = list(lesson.notes)
    if earlier:
        text = tr(
            "The counts fell and rose again. This forecast is for the outbreak that began on {when}.",
            when=series.axis.say(float(counts.time[0])),
        )
        notes.append(Caution("later-outbreak", text, False))
    if whole.predator is not None:
        text = tr(
            "The forecast follows one rise and fall of the pest. It does not use the counts of enemies."
        )
        notes.append(Caution("pest-only", text, False))
    posterior, typical = _believed(lesson, _telling(counts), bool(earlier), seed, notes)
    if posterior is None:
        notes.insert(0, Caution("failed", _too_little(counts)))
    warnings = tuple(sorted(notes, key=lambda note: not note.serious))
    result = Forecast(
        series=series,
        status="failed" if posterior is None else "unreliable" if warnings and warnings[0].serious else "ok",
        counts=counts,
        warnings=warnings,
        used=() if typical is None else tuple(season.name for season in lesson.seasons),
        left_out=lesson.left_out,
        typical=typical,
    )
    return read_off(result, None if posterior is None else posterior.seasons, threshold)


def _believed(
    lesson: _Lesson, counts: Means, later: bool, seed: int, notes: list[Caution]
) -> tuple[Posterior | None, Floats | None]:
    """The posterior, and the history's typical season if the history bears on this one. Adds to `notes`."""

    def alone() -> Posterior | None:
        return update(*open_prior(counts), counts, seed) if len(counts) > 1 and counts.value.any() else None

    typical, prior, noise = None, lesson.prior, lesson.noise
    if prior and noise:
        posterior: Posterior | None
        posterior = update(prior, noise, counts, seed)
        surprise, strained = prior.surprise(posterior.seasons), posterior.scatter > 1.5 * noise.level
        if surprise > _ODD:
            posterior = update(prior.loosened(), noise, counts, seed)
        # A history that is quite wrong passes for enormous scatter, which the counts alone do not show.
        own = alone() if strained or surprise > _ODD else None
        misled = own and posterior.scatter > 2.5 * max(own.scatter, noise.level)
        vague = np.ptp(np.quantile(posterior.seasons[:, curve.SIZE], [0.025, 0.975])) > _VAGUE
        if (
            (vague and surprise > _ODD)
            or misled
            or prior.loosened().surprise(posterior.seasons) > _FOREIGN
            or (later and surprise > _ODD)
        ):
            text = tr(
                "This outbreak is so unlike the history that the history was not used. "
                "Check that both have the same pest, sampling unit and way of counting time."
            )
            notes.append(Caution("foreign", text))
            posterior = own
        else:
            typical = prior.centre
            notes += [_unlike(prior, posterior, serious=surprise > _VERY_ODD)] if surprise > _ODD else []
    else:
        posterior = alone()
    if posterior and posterior.scatter > max(_WILD, 2 * noise.level if noise else 0):
        text = tr("The counts jump about more than one outbreak explains, so the ranges may be too narrow.")
        notes.append(Caution("erratic", text))
    return posterior, typical


def _telling(counts: Means) -> Means:
    """The counts that bear on the curve. A dip among a few insects is no collapse, and cuts nothing."""
    counts = counts.thinned()
    collapsed = counts.least and counts.value.max() > 10 * counts.least and counts.value.argmax() > 1
    return without_aftermath(counts) if collapsed else counts


def _too_little(counts: Means) -> str:
    if counts.value.any():
        return tr("One count shows no growth. Count again, or add earlier seasons as history.")
    return tr("Every count is 0, so there is no growth to forecast. Keep scouting.")


def _lesson(history: History, series: Series, whole: Series, counts: Means) -> _Lesson:
    left_out = [why for one, why in history.unfit if not same_field(one, whole)]
    near = float(counts.time[len(counts) - 1 - counts.value[::-1].argmax()])
    seasons, notes = [], []
    for season in history.seasons:
        if same_field(season.series, whole):
            continue
        try:
            assumed = carried(season.curves[0], season.series, series, near)[1]
        except InputError as reason:
            left_out.append(LeftOut(season.name, str(reason)))
            continue
        seasons.append(season)
        if assumed:
            notes.append(Caution("assumed", assumed, False))
        if whole.group is None and len(counts) > 2 and shares_counts(season.series, whole):
            text = tr("The history holds these very counts, so this forecast knows how the season ended.")
            notes.append(Caution("own-history", text, False))
    if not seasons:
        if left_out:
            text = tr("None of the history could be used. {name}: {reason}", **vars(left_out[0]))
            notes.append(Caution("no-history", text, False))
        return _Lesson((), tuple(left_out), tuple(notes))
    notes += _about(seasons, left_out)
    choice, noise = learnt_noise(seasons, history.offsets, counts)
    curves = np.array([carried(season.curves[choice], season.series, series, near)[0] for season in seasons])
    return _Lesson(tuple(seasons), tuple(left_out), tuple(dict.fromkeys(notes)), learnt_prior(curves), noise)


def _about(seasons: Sequence[Season], left_out: Sequence[LeftOut]) -> Iterator[Caution]:
    if len(seasons) < 4:
        text = tr(
            "Series in the history: only {n}. How much seasons differ is partly assumed, so ranges are wide.",
            n=len(seasons),
        )
        yield Caution("short-history", text, False)
    if several := sum(season.first_of_several for season in seasons):
        text = tr(
            "Series in the history with several outbreaks: {n}. Only the first whole one of each was used.",
            n=several,
        )
        yield Caution("first-outbreak", text, False)
    if left_out:
        names = ", ".join(why.name for why in left_out[:5]) + ("…" if len(left_out) > 5 else "")
        text = tr("Series left out of the history: {n} ({names}).", n=len(left_out), names=names)
        yield Caution("left-out", text, False)


def _unlike(prior: LearntPrior, posterior: Posterior, *, serious: bool) -> Caution:
    shift: Floats = (np.median(posterior.seasons, axis=0) - prior.centre) / np.linalg.norm(prior.root, axis=1)
    most = int(np.abs(shift).argmax())
    ways = {
        curve.SIZE: (tr("smaller"), tr("larger")),
        curve.RATE: (tr("slower"), tr("faster")),
        curve.MOMENT: (tr("earlier"), tr("later")),
    }
    text = tr(
        "This season is unlike the history: it looks {way}. The ranges were widened; scout more often.",
        way=ways[most][int(shift[most] > 0)],
    )
    return Caution("unlike-history", text, serious)
