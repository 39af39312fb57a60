"""The stretches of a series that one natural outbreak can describe. The constants are judgements."""

import numpy as np

from mmpps.data.events import Event
from mmpps.data.series import Series
from mmpps.errors import InputError
from mmpps.forecasting.counts import Means, means_of, outbreaks
from mmpps.words import number, tr

# A spray or release still bears on counts that begin within this many sampling intervals of it.
_LASTING_INTERVALS = 4
# The pest is back once it has grown by the first factor from a trough that was under its peak by that factor too,
# unless it is still under that peak by the second. Lower, it is a ripple in the tail.
_REBOUND_FACTOR, _RIPPLE_FACTOR = 4, 20
# No survey comes near these, and beyond them the arithmetic overflows or loses the sampling interval.
_LEAST_DENSITY, _LARGEST_TIME, _LEAST_INTERVAL = 1e-30, 1e15, 1e-15


def checked_means(series: Series) -> Means:
    """The pest's mean at each time. InputError says why they cannot be forecast from."""
    means = means_of(series)
    if means.least and means.highest < _LEAST_DENSITY:
        text = tr(
            "The highest “{name}” is {value}, which is too small to be a count. Check its unit.",
            name=series.prey.name,
            value=number(means.highest),
        )
        raise InputError(text)
    if len(means) and not (
        np.abs(means.time).max() <= _LARGEST_TIME and (means.interval or 1) >= _LEAST_INTERVAL
    ):
        first, last = (number(time) for time in means.time[[0, -1]].tolist())
        text = tr(
            "The times run from {first} to {last}, which cannot be a season. Give dates, days or weeks.",
            first=first,
            last=last,
        )
        raise InputError(text)
    return means


def treatments(series: Series, means: Means) -> list[Event]:
    """The events that bear on `means`, which are the series' own and not empty. A cut before them does not."""
    first = float(means.time[0])
    since = first - _LASTING_INTERVALS * (means.interval or np.inf)
    return [event for event in series.events if event.time >= (first if event.kind == "cut" else since)]


def counts_until(means: Means, time: float) -> int:
    """How many of the counts came before an event at `time`. One on the same day did."""
    return int(np.searchsorted(means.time, time, "right"))


def present_outbreak(means: Means) -> Means:
    """The counts since the last trough between two outbreaks, though the second be as yet far the smaller."""
    if not len(means):
        return means
    counts = outbreaks(means)[-1]
    trough = len(counts) - 1 - int(counts.value[counts.top :][::-1].argmin())
    # A zero says only that there were fewer than about one insect.
    low, latest = float(counts.value[trough]) or counts.least or 0.0, float(counts.value[-1])
    back = latest > max(_REBOUND_FACTOR * low, counts.highest / _RIPPLE_FACTOR)
    return counts[trough:] if back else counts
