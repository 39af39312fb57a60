"""A series as the forecast sees it: one mean density at each sampling time, and the outbreaks in those."""

from dataclasses import dataclass

import numpy as np

from mmpps.arrays import Floats
from mmpps.data.series import Series
from mmpps.errors import InputError
from mmpps.words import number, tr

MOST_TIMES = 60


@dataclass(frozen=True, eq=False)
class Means:
    """Mean densities at distinct, rising times."""

    time: Floats
    value: Floats

    def __len__(self) -> int:
        return len(self.time)

    def __getitem__(self, part: slice) -> "Means":
        return Means(self.time[part], self.value[part])

    @property
    def interval(self) -> float | None:
        """The usual time between samples, of late."""
        return float(np.median(np.diff(self.time[-7:]))) if len(self) > 1 else None

    @property
    def least(self) -> float | None:
        """The least density above 0: a zero says only that there were fewer than about this."""
        return float(self.value[self.value > 0].min()) if self.value.any() else None

    def thinned(self) -> "Means":
        """At most `MOST_TIMES` means, of neighbouring samples. Closer samples add little."""
        if len(self) <= MOST_TIMES:
            return self
        index = np.arange(len(self)) * MOST_TIMES // len(self)
        size = np.bincount(index)
        return Means(np.bincount(index, self.time) / size, np.bincount(index, self.value) / size)


def means_of(series: Series) -> Means:
    """The pest's replicates averaged by their effort or weight. Raises InputError for an impossible count."""
    pest = series.prey
    if (wrong := (pest.value < 0) | (pest.value > 1e100)).any():
        first = int(wrong.argmax())
        fields = {"name": pest.name, "value": number(pest.value[first], 6), "place": pest.place(first)}
        raise InputError(tr("“{name}” is {value} in {place}, which cannot be a count.", **fields))
    weight = next((given for given in (pest.effort, pest.weight) if given is not None), np.ones(len(pest)))
    used = weight > 0
    time, index = np.unique(pest.time[used], return_inverse=True)
    return Means(time, np.bincount(index, (weight * pest.value)[used]) / np.bincount(index, weight[used]))


def outbreaks(means: Means) -> list[Means]:
    """The series cut at each trough between two outbreaks; neighbours share the trough's count.

    An outbreak reaches a third of the highest count. A trough is under a quarter of the peaks on both sides,
    by more than the chance scatter of a few insects.
    """
    value, least = means.value, means.least
    if least is None:
        return [means]
    high, pieces, start, top, trough = value.max() / 3, [], 0, 0, 0
    slack = 1.5 * least if (value == 0).any() else 0.0
    for i in range(1, len(value)):
        lesser = min(value[top], value[i])
        if lesser >= high and 4 * (value[trough] + slack) < lesser:
            pieces.append(means[start : trough + 1])
            start, top, trough = trough, i, i
        elif value[i] > value[top]:
            top = trough = i
        elif value[i] <= value[trough]:
            trough = i
    return [*pieces, means[start:]]


def without_aftermath(means: Means) -> Means:
    """The counts up to the first that is under a fifth of the peak before it.

    What lingers after the collapse follows no curve, and on the log scale it would pull the peak about.
    """
    top = int(means.value.argmax())
    low = np.flatnonzero(means.value[top:] < means.value[top] / 5)
    return means[: max(top + int(low[0]) + 1, 4)] if len(low) else means
