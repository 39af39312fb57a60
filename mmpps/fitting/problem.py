"""A series, a model and a criterion, laid out as the arrays that the optimiser takes."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from mmpps.arrays import Flags, Floats, Ints
from mmpps.data.series import Counts, Series
from mmpps.errors import InputError
from mmpps.fitting import descent
from mmpps.fitting.criteria import find_criterion
from mmpps.fitting.criteria.base import Criterion
from mmpps.fitting.result import Caution
from mmpps.fitting.settings import FitSettings, check_settings, fixed_values
from mmpps.fitting.stack import QUICK, Descents, Precision, Stack
from mmpps.models.catalogue import title
from mmpps.models.declaration import MOST_GENERATIONS_FITTED, Model, Observed
from mmpps.models.engine import solver
from mmpps.models.engine.cache import dense
from mmpps.models.engine.tape import model_tape
from mmpps.words import number, tr

# The square of a larger count, summed and weighted, could overflow.
_LARGEST_COUNT = 1e100
# Beyond this a float no longer holds every whole number, and no clock or calendar gives such a time.
_LARGEST_TIME = 1e15


class NoFit(Exception):
    """These data allow no fit. The message says why."""


@dataclass(frozen=True, eq=False)
class Problem:
    """Observation i is `seen[i]`, of species `cells[i, 1]` at `times[cells[i, 0]]`.

    `weight` and `loss_parameter` are its own, as the criterion defines them. `free` indexes the parameters that are
    not fixed; `lower` and `upper` limit all of them. Initial values belong to the time `start`. A curve that turns
    more than `most_turns` times is refused.
    """

    series: Series
    model: Model
    criterion: Criterion
    start: float
    times: Floats
    cells: Ints
    seen: Floats
    weight: Floats
    loss_parameter: Floats
    free: Ints
    lower: Floats
    upper: Floats
    observed: Observed
    most_turns: int
    notes: tuple[Caution, ...]

    @property
    def shape(self) -> bytes:
        """Problems of one model and settings can be stacked if they have the same."""
        return self.cells.tobytes()

    def without(self, indices: Sequence[int]) -> "Problem":
        """The problem with these parameters held wherever a starting point puts them."""
        return replace(self, free=np.array([i for i in self.free if i not in indices], dtype=np.int64))

    def smoothed(self, width: float) -> "Problem":
        """The problem with any corner of its loss rounded over the share `width` of each count."""
        if not self.criterion.has_corner:
            return self
        return replace(self, loss_parameter=self.criterion.smoothing(self, width))

    def with_dispersion(self, dispersion: float) -> "Problem":
        """The problem with this dispersion, for a criterion that fits one."""
        return replace(self, loss_parameter=np.full(len(self.seen), dispersion))

    def with_best_dispersion(self, point: Floats) -> "Problem":
        """The problem with the dispersion that suits the curve at `point`; itself, if the criterion fits none."""
        if not self.criterion.fits_dispersion:
            return self
        return self.with_dispersion(self.criterion.best_dispersion(self, self.linearise(point)[0]))

    def descend(self, points: Floats, precision: Precision = QUICK, seen: Floats | None = None) -> Descents:
        """Descends from each row of `points`: on the observations, or on its own row of `seen`."""
        stack = stacked([self])
        return (stack if seen is None else replace(stack, seen=dense(seen))).descend(points, precision)

    def linearise(self, point: Floats) -> tuple[Floats, Floats]:
        """The model's value at each observation, for the parameters `point`, and its slopes by the free ones."""
        out = solver.run(model_tape(self.model), point, self.times, self.start, free=self.free)
        both = out[self.cells[:, 0], :, self.cells[:, 1]]
        return dense(both[:, 0]), both[:, 1:]

    def losses(self, fitted: Floats) -> Floats:
        """At the values `fitted`, a row of each observation's loss and a row of its information."""
        out = np.empty((2, len(fitted)))
        descent.losses(
            descent.loss_index(self.criterion), self.seen, fitted, self.weight, self.loss_parameter, out
        )
        return out

    def assess(self, fitted: Floats) -> tuple[float, Floats, Floats]:
        """At the values `fitted`: what descents minimise, the residuals, and each one's information."""
        return self.criterion.assess(self, fitted)


def stacked(problems: Sequence[Problem]) -> Stack:
    """`problems`, which differ at most in their times and counts."""
    first = problems[0]
    return Stack(
        first.model, descent.loss_index(first.criterion), first.cells, first.free, first.lower, first.upper,
        first.most_turns, np.array([one.start for one in problems]), np.array([one.times for one in problems]),
        np.array([one.seen for one in problems]), np.array([one.weight for one in problems]),
        np.array([one.loss_parameter for one in problems]),
    )  # fmt: skip


class _Species(NamedTuple):
    """The observations of one species that are used, with their given weights.

    `start` is the time of its first count, used or not. It `is_plain` if it has neither replicates nor weights.
    """

    time: Floats
    seen: Floats
    weight: Floats
    start: float
    is_plain: bool
    notes: list[Caution]


def build_problem(series: Series, model: Model, settings: FitSettings) -> Problem:
    """The problem of fitting `model` to `series`.

    Raises InputError for `settings` or counts that make no sense, and NoFit for data that hold no answer.
    """
    return problem_builder(model, settings)(series)


def problem_builder(model: Model, settings: FitSettings) -> Callable[[Series], Problem]:
    """`build_problem`, for many series: what they share is checked and made once."""
    check_settings(model, settings)
    fixed = fixed_values(model, settings)
    return partial(
        _posed,
        model,
        find_criterion(settings.criterion, model.species),
        np.array([i for i, name in enumerate(model.names) if name not in fixed], dtype=np.int64),
        np.array([settings.lower.get(p.name, p.lower) for p in model.parameters], dtype=np.float64),
        np.array([settings.upper.get(p.name, p.upper) for p in model.parameters], dtype=np.float64),
    )


def _posed(
    model: Model, criterion: Criterion, free: Ints, lower: Floats, upper: Floats, series: Series
) -> Problem:
    if not len(series.prey):
        raise NoFit(tr("There are no counts to fit."))
    if model.species > len(series.species):
        raise InputError(
            tr(
                "{model} needs counts of both the pest and its enemy, and the data have one.",
                model=title(model),
            )
        )
    species = series.species[: model.species]
    used = [_used(counts, model, criterion) for counts in species]
    times, cells = times_and_cells([one.time for one in used], used[0].is_plain)
    if model.family == "growth" and "t^" in (model.curve or "") and times[0] < 0:
        raise NoFit(tr("This curve raises time to a power, so it cannot be fitted to times below 0."))
    if model.discrete and times[-1] - times[0] > MOST_GENERATIONS_FITTED:
        raise NoFit(
            tr(
                "This model takes one step for each {unit}, and the counts span more than {most}. "
                "Give the times in generations.",
                unit=series.axis.singular,
                most=MOST_GENERATIONS_FITTED,
            )
        )
    columns = [(one.seen, *criterion.prepare(one.seen, one.weight, len(times))) for one in used]
    seen, weight, loss_parameter = (
        columns[0] if len(used) == 1 else map(np.concatenate, zip(*columns, strict=True))
    )
    observed = [(one.time, one.seen) if one.is_plain else mean_by_time(one.time, one.seen) for one in used]
    return Problem(
        series=series,
        model=model,
        criterion=criterion,
        start=min(one.start for one in used),
        times=times,
        cells=cells,
        seen=seen,
        weight=weight,
        loss_parameter=loss_parameter,
        free=free,
        lower=lower,
        upper=upper,
        observed=observed,
        # Samples can show a turn of the curve only between two others.
        most_turns=max(max(len(time) for time, _ in observed) - 2, 1),
        notes=tuple(note for one in used for note in one.notes),
    )


def times_and_cells(each: Sequence[Floats], first_rises: bool) -> tuple[Floats, Ints]:
    """`Problem.times` and `cells`, from the sorted times of `each` species. `first_rises` if the first repeats none."""
    if first_rises and len(each) == 1:
        return each[0], _rising_cells(len(each[0]))
    times, moments = np.unique(np.concatenate(each), return_inverse=True)
    return times, np.column_stack((moments, np.arange(len(moments)) >= len(each[0]))).astype(np.int64)


@lru_cache(maxsize=64)
def _rising_cells(count: int) -> Ints:
    return np.column_stack((np.arange(count), np.zeros(count))).astype(np.int64)


def mean_by_time(time: Floats, value: Floats) -> tuple[Floats, Floats]:
    """The distinct entries of `time`, which is sorted, and the mean of `value` at each."""
    new = time[1:] != time[:-1]
    if np.count_nonzero(new) == len(new):
        return time, value
    index = np.concatenate(([0], np.cumsum(new)))
    return time[np.concatenate(([True], new))], np.bincount(index, value) / np.bincount(index)


def _used(counts: Counts, model: Model, criterion: Criterion) -> _Species:
    """In an order that does not depend on that of the rows."""
    _check_values(counts, model, criterion)
    given, time, values = criterion.given_weights(counts), counts.time, counts.value
    weight = np.ones(len(counts)) if given is None else given
    is_plain = given is None and rises(time)
    if not is_plain:
        order = np.lexsort((weight, values, time))
        order = order[weight[order] > 0]
        time, values, weight = time[order], values[order], weight[order]
    if len(values) and not np.count_nonzero(values):
        raise NoFit(tr("Every count of “{name}” is 0, so there is no growth to fit.", name=counts.name))
    notes = [Caution(code, text, False) for code, text in criterion.notes(counts, values)]
    if criterion.drops_zeros:
        time, weight, values = (column[values != 0] for column in (time, weight, values))
    if not len(time) or time[0] == time[-1]:
        raise NoFit(tr("“{name}” needs counts from at least two different times.", name=counts.name))
    start = float(counts.time[0] if is_plain else counts.time.min())
    return _Species(dense(time), dense(values), dense(weight), start, is_plain, notes)


def rises(time: Floats) -> bool:
    """Whether each time is later than the one before, so that there are no replicates."""
    return not np.count_nonzero(time[1:] <= time[:-1])


def _check_values(counts: Counts, model: Model, criterion: Criterion) -> None:
    def refuse(wrong: Flags, values: Floats, reason: str, name: str = counts.name) -> None:
        if wrong.any():
            first = int(wrong.argmax())
            value = number(values[first], 6)
            raise InputError(
                tr(
                    "“{name}” is {value} in {place}. {reason}",
                    name=name,
                    value=value,
                    place=counts.place(first),
                    reason=reason,
                )
            )

    if (model.family != "typed" or not criterion.allows_negative) and np.count_nonzero(
        negative := counts.value < 0
    ):
        refuse(negative, counts.value, tr("A count cannot be negative."))
    if np.count_nonzero(vast := np.abs(counts.value) > _LARGEST_COUNT):
        refuse(vast, counts.value, tr("That is too large to be a count."))
    if np.count_nonzero(vast := np.abs(counts.time) > _LARGEST_TIME):
        refuse(vast, counts.time, tr("That is too large to be a time."), tr("Time"))
    for wrong, values, reason in criterion.refusals(counts):
        refuse(wrong, values, reason)
