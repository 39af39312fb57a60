"""A series, a model and a criterion, laid out as the arrays that the optimiser takes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from mmpps.arrays import Flags, Floats, Ints
from mmpps.data.series import Counts, Series
from mmpps.errors import InputError
from mmpps.fitting import descent
from mmpps.fitting.criteria import ABSOLUTE, LOG, NEGATIVE_BINOMIAL, Criterion, find_criterion
from mmpps.fitting.result import Caution
from mmpps.fitting.settings import FitSettings, check_settings, fixed_values
from mmpps.models.catalogue import title
from mmpps.models.declaration import Model, Observed
from mmpps.models.engine import kernel, solver
from mmpps.models.engine.cache import dense
from mmpps.models.engine.tape import START, model_tape
from mmpps.words import number, tr

_WIDEST_LOG = 690.0


class NoFit(Exception):
    """These data allow no fit. The message says why."""


class Effort(NamedTuple):
    """How hard a descent tries: its most iterations, the relative gain at which it stops, the integrator's
    tolerance, and that one's most steps for each sampling time."""

    iterations: int
    enough: float
    tolerance: float
    steps: int


ROUGH = Effort(16, 1e-4, 1e-4, 25)
QUICK = Effort(100, 1e-8, 1e-6, 150)
FINE = Effort(400, 1e-13, 1e-9, 800)


class Descents(NamedTuple):
    """Where each descent ended, as rows of all the parameters. One that could not start has objective ∞."""

    points: Floats
    objective: Floats
    converged: Flags


@dataclass(frozen=True, eq=False)
class Problem:
    """Observation i is `seen[i]`, of species `cells[i, 1]` at `times[cells[i, 0]]`.

    `weight` is its weight in the objective, or its sampling effort under a criterion for counts. `extra` is the
    offset of `log`, the k of `negative-binomial`, or the width over which the corner of `relative` is rounded.
    `free` indexes the parameters that are not fixed; `lower` and `upper` limit all of them.
    """

    model: Model
    criterion: Criterion
    start: float
    times: Floats
    cells: Ints
    seen: Floats
    weight: Floats
    extra: Floats
    free: Ints
    lower: Floats
    upper: Floats
    observed: Observed
    most_turns: int
    notes: tuple[Caution, ...]

    def without(self, indices: Sequence[int]) -> "Problem":
        """The problem with these parameters held wherever a starting point puts them."""
        return replace(self, free=np.array([i for i in self.free if i not in indices], dtype=np.int64))

    def descend(self, points: Floats, effort: Effort = QUICK, seen: Floats | None = None) -> Descents:
        """Descends from each row of `points`: on the observations, or on its own row of `seen`."""
        tape, size = model_tape(self.model), len(self.free)
        points, outcome = (
            np.array(points, dtype=np.float64, order="C", ndmin=2),
            np.empty((len(np.atleast_2d(points)), 2)),
        )
        limits = np.zeros((3, size))
        for column, i in enumerate(self.free.tolist()):
            low, high = float(self.lower[i]), float(self.upper[i])
            if self.model.parameters[i].scale == "log":
                low = math.log(low) if low > 0 else -_WIDEST_LOG
                limits[:, column] = 1, low, min(math.log(high), _WIDEST_LOG)
            else:
                limits[:, column] = 0, low, high
        registers, outputs = tape.registers.copy(), len(tape.wiring)
        registers[START] = self.start
        descent.descend(
            tape.code, tape.wiring, tape.marks, registers, self.free, limits, self.times, self.cells,
            self.seen[None] if seen is None else dense(seen), self.weight, self.extra, self.criterion.loss,
            effort.iterations, effort.enough, effort.tolerance, effort.steps * (4 + min(len(self.times), 200)),
            self.most_turns, points, outcome, solver.NO_STATE, np.empty((kernel.WORK_ROWS, outputs * (1 + size))),
            np.empty((len(self.times), 1 + size, outputs)), np.empty((descent.SCRATCH_ROWS + 3 * size, size)),
        )  # fmt: skip
        return Descents(points, outcome[:, 0], outcome[:, 1] > 0)

    def linearise(self, point: Floats) -> tuple[Floats, Floats]:
        """The model's value at each observation, and its slopes there by the free parameters."""
        out = solver.run(model_tape(self.model), point, self.times, self.start, free=self.free)
        both = out[self.cells[:, 0], :, self.cells[:, 1]]
        return dense(both[:, 0]), both[:, 1:]

    def assess(self, fitted: Floats) -> tuple[float, Floats, Floats]:
        """The quantity that descents minimise, the criterion's own residuals, and each one's information.

        The residuals are weighted, relative, logarithmic or deviance ones. Their slope by the fitted value is
        (for counts, on average) minus the root of the information.
        """
        if self.criterion.loss == ABSOLUTE:
            miss = self.seen - fitted
            return float(self.weight @ np.abs(miss)), miss / np.abs(self.seen), self.seen**-2.0
        out = np.empty((2, len(fitted)))
        descent.losses(self.criterion.loss, self.seen, fitted, self.weight, self.extra, out)
        return float(out[0].sum()), np.copysign(np.sqrt(out[0]), self.seen - fitted), out[1]


def pose(series: Series, model: Model, settings: FitSettings) -> Problem:
    """Raises InputError for a request that makes no sense, and NoFit for data that hold no answer."""
    check_settings(model, settings)
    criterion = find_criterion(settings.criterion, model.species)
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
    notes: list[Caution] = []
    columns = [_observations(counts, model, criterion, notes) for counts in species]
    time, seen, weight, extra = (np.concatenate(column) for column in zip(*columns, strict=True))
    times = np.unique(time)
    if model.family == "growth" and "t^" in (model.curve or "") and times[0] < 0:
        raise NoFit(tr("This curve raises time to a power, so it cannot be fitted to times below 0."))
    cells = np.empty((len(time), 2), dtype=np.int64)
    cells[:, 0] = np.searchsorted(times, time)
    cells[:, 1] = np.arange(len(time)) >= len(columns[0][0])
    if criterion.loss == ABSOLUTE:
        weight = weight / len(times)
    observed = [mean_by_time(column[0], column[1]) for column in columns]
    fixed = fixed_values(model, settings)
    return Problem(
        model=model,
        criterion=criterion,
        start=float(min(counts.time.min() for counts in species)),
        times=times,
        cells=cells,
        seen=seen,
        weight=weight,
        extra=extra,
        free=np.array([i for i, name in enumerate(model.names) if name not in fixed], dtype=np.int64),
        lower=np.array([settings.lower.get(p.name, p.lower) for p in model.parameters], dtype=np.float64),
        upper=np.array([settings.upper.get(p.name, p.upper) for p in model.parameters], dtype=np.float64),
        observed=observed,
        # Samples can show a turn of the curve only between two others.
        most_turns=max(max(len(time) for time, _ in observed) - 2, 1),
        notes=tuple(notes),
    )


def mean_by_time(time: Floats, value: Floats) -> tuple[Floats, Floats]:
    """The distinct times of a series in time order, and the mean value at each."""
    new = time[1:] != time[:-1]
    if new.all():
        return time, value
    index = np.concatenate(([0], np.cumsum(new)))
    return time[np.concatenate(([True], new))], np.bincount(index, value) / np.bincount(index)


def _observations(
    counts: Counts, model: Model, criterion: Criterion, notes: list[Caution]
) -> tuple[Floats, Floats, Floats, Floats]:
    """One species' times, values, weights and extras, in an order that does not depend on that of the rows."""
    _check_values(counts, model, criterion)
    given = counts.effort if criterion.counts else counts.weight
    weight = np.ones(len(counts)) if given is None else given
    order = np.lexsort((weight, counts.value, counts.time))
    order = order[weight[order] > 0]
    if criterion.counts and counts.weight is not None:
        notes.append(Caution("weights", tr("The weights are not used under a criterion for counts."), False))
    if len(order) and not counts.value[order].any():
        raise NoFit(tr("Every count of “{name}” is 0, so there is no growth to fit.", name=counts.name))
    if criterion.loss == ABSOLUTE and (zeros := int((counts.value[order] == 0).sum())):
        text = tr(
            "A relative error is not defined at 0. Zeros of “{name}” left out: {n}.",
            name=counts.name,
            n=zeros,
        )
        notes.append(Caution("zeros-left-out", text, False))
        order = order[counts.value[order] != 0]
    time, value, weight = dense(counts.time[order]), dense(counts.value[order]), dense(weight[order])
    if not len(time) or time[0] == time[-1]:
        raise NoFit(tr("“{name}” needs counts from at least two different times.", name=counts.name))
    extra = np.zeros(len(value))
    if criterion.id == "scaled":
        weight = weight / np.abs(value).mean() ** 2
    elif criterion.loss == ABSOLUTE:
        weight, extra = weight / np.abs(value), 1e-6 * np.abs(value)
    elif criterion.loss == NEGATIVE_BINOMIAL:
        extra += 2.0
    elif criterion.loss == LOG and not value.all():
        extra += value[value > 0].min() / 2
        text = tr(
            "“{name}” has zeros, so {offset} (half its least count) was added before taking logarithms.",
            name=counts.name,
            offset=number(extra[0]),
        )
        notes.append(Caution("offset", text, False))
    return time, value, weight, extra


def _check_values(counts: Counts, model: Model, criterion: Criterion) -> None:
    def refuse(wrong: Flags, values: Floats, reason: str) -> None:
        if wrong.any():
            first = int(wrong.argmax())
            value = number(values[first], 6)
            raise InputError(
                tr(
                    "“{name}” is {value} in {place}. {reason}",
                    name=counts.name,
                    value=value,
                    place=counts.place(first),
                    reason=reason,
                )
            )

    if model.family != "typed" or criterion.loss == LOG or criterion.counts:
        refuse(counts.value < 0, counts.value, tr("A count cannot be negative."))
    refuse(np.abs(counts.value) > 1e100, counts.value, tr("That is too large to be a count."))
    if criterion.counts:
        raw = counts.value if counts.effort is None else counts.value * counts.effort
        reason = tr(
            "This criterion needs the whole number of insects counted, with the sampling effort in its own column. "
            "For averages, use least squares."
        )
        refuse(np.abs(raw - np.round(raw)) > 1e-6 * (1 + raw), raw, reason)
