"""A trial as a whole: two models compared over all its fields, and its endpoints by treatment.

What was observed is averaged over all the fields. Of the fits, only reliable ones count.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import timedelta

import numpy as np

from mmpps.arrays import Floats
from mmpps.data.series import Series
from mmpps.data.time.axis import TimeAxis
from mmpps.errors import InputError
from mmpps.fitting.each_outbreak import field_of
from mmpps.fitting.observed import Course
from mmpps.fitting.result import Fit, Quantity
from mmpps.models.declaration import MOMENT, Derived, Model
from mmpps.words import tr

_COMPARED = ("peak_time", "spread", "peak_size", "cumulative")
_SUMMARISED = ("peak_size", "peak_time", "cumulative")
_REPLICATES = {"plot", "rep", "replicate", "replication", "block", "plant", "pot", "cage", "sample"}
_NONE = Quantity()
_YEAR = 365.2425
_Z = 1.959963984540054
_SIGNIFICANCE = 0.05
# Judgements. A treatment's reliable fields stand for it if those left out are at most the first share of them, and
# their mean observed pest-days are within the second share of all its fields'.
_TOLERABLE_LOSS, _TOLERABLE_BIAS = 0.25, 0.1


@dataclass(frozen=True, eq=False)
class Slope:
    """An endpoint of the first model regressed on the second's through the origin, first = slope·second.

    `r2` is uncentred, as suits a line through the origin. `larger` counts where the first is the larger.
    """

    term: Derived
    first: Floats
    second: Floats
    slope: Quantity
    r2: float | None
    larger: int


@dataclass(frozen=True, eq=False)
class TwoModels:
    """The comparison of Matis et al. (2008), over the fields that both models fit reliably.

    `wins` counts the fields in which each has the lower error mean square. `share` is the first's, of the
    fields that are not `ties`, with Wilson's interval. `ratios` are the least, the median and the greatest of the
    first's error mean square over the second's, and `r2` each model's median R²; both are empty with no fields.
    """

    first: Model
    second: Model
    compared: int
    left_out: int
    wins: tuple[int, int]
    ties: int
    share: Quantity
    slopes: tuple[Slope, ...]
    ratios: tuple[float, ...] = ()
    r2: tuple[float, ...] = ()

    @property
    def better(self) -> Model | None:
        """The model that wins more often than chance explains, by the exact two-sided sign test at 5%.

        Wilson's interval alone would call 4 wins of 4 a proof.
        """
        from scipy.special import bdtr

        p = 2 * bdtr(min(self.wins), sum(self.wins), 0.5)
        return None if p >= _SIGNIFICANCE else self.first if self.wins[0] > self.wins[1] else self.second


@dataclass(frozen=True, eq=False)
class Treatment:
    """One treatment's means, each with the t interval of the mean.

    `peak` and `pest_days` are of the highest mean and the trapezoid area that were observed, over all the `counted`
    fields. `means` are of the `used`, reliable fits; they are blank and `withheld` where those do not stand for the
    treatment, or are several outbreaks of one field.
    """

    name: str
    used: int
    left_out: int
    means: Mapping[str, Quantity]
    withheld: bool
    counted: int
    peak: Quantity
    pest_days: Quantity


@dataclass(frozen=True, eq=False)
class Summary:
    """One model's endpoints by the values of `column`, or over all fields. Times are on `axis`.

    Observed pest-days are in the unit of `counted_axis`.
    """

    model: Model
    column: str | None
    terms: tuple[Derived, ...]
    axis: TimeAxis
    treatments: tuple[Treatment, ...]
    counted_axis: TimeAxis


def by_model(fits: Sequence[Fit]) -> list[list[Fit]]:
    """The fits of each model, with the models in the order in which they first come."""
    columns: dict[str, list[Fit]] = {}
    for fit in fits:
        columns.setdefault(fit.model.id, []).append(fit)
    return list(columns.values())


def whole_fields(fits: Sequence[Fit]) -> list[Series]:
    """The fields that `fits` are of, or of parts of, each once."""
    return list(dict.fromkeys(field_of(fit.series) for fit in fits))


def endpoints(model: Model, names: Sequence[str] = _SUMMARISED) -> tuple[Derived, ...]:
    """Those of the named derived quantities that the model has; or, if it has none, its first few."""
    terms = {term.name: term for term in model.derived}
    return tuple(terms[name] for name in names if name in terms) or model.derived[:3]


def is_replicate(column: str) -> bool:
    return column.lower().rstrip("s.") in _REPLICATES


def treatment_columns(fields: Sequence[Series]) -> list[str]:
    """The grouping columns in which some fields share a value; those of replicates come last."""
    values: dict[str, set[str]] = {}
    for field in fields:
        for column, value in field.keys:
            values.setdefault(column, set()).add(value)
    return sorted((column for column, found in values.items() if len(found) < len(fields)), key=is_replicate)


def _estimate(fit: Fit, term: Derived) -> float:
    value = fit.derived.get(term.name, _NONE).estimate
    return math.nan if value is None else value


def _with_t_interval(estimate: float, se: float, dof: int) -> Quantity:
    from scipy.special import stdtrit

    reach = float(stdtrit(dof, 0.975)) * se
    return Quantity(estimate, se, estimate - reach, estimate + reach)


def compare_models(first: Sequence[Fit], second: Sequence[Fit]) -> TwoModels:
    """Takes two models' fits to the same fields, in the same order."""
    pairs = [(a, b) for a, b in zip(first, second, strict=True) if a.status == b.status == "ok"]
    squares = np.array([[fit.error_mean_square for fit in pair] for pair in pairs], float).reshape(-1, 2)
    differ = squares[~np.isclose(squares[:, 0], squares[:, 1], rtol=1e-6, atol=0)]
    wins = int((differ[:, 0] < differ[:, 1]).sum()), int((differ[:, 0] > differ[:, 1]).sum())
    ratios = np.divide(*squares[(squares > 0).all(axis=1)].T)
    r2 = np.array([[fit.statistics.r2 for fit in pair] for pair in pairs], float).reshape(-1, 2)
    shared = {term.name for term in second[0].model.derived}
    return TwoModels(
        first=first[0].model,
        second=second[0].model,
        compared=len(pairs),
        left_out=len(first) - len(pairs),
        wins=wins,
        ties=len(pairs) - sum(wins),
        share=_share(wins[0], sum(wins)),
        slopes=tuple(
            _slope(term, pairs) for term in endpoints(first[0].model, _COMPARED) if term.name in shared
        ),
        ratios=tuple(np.quantile(ratios, [0, 0.5, 1]).tolist()) if len(ratios) else (),
        r2=tuple(np.median(r2, axis=0).tolist()) if pairs else (),
    )


def _share(count: int, total: int) -> Quantity:
    if not total:
        return Quantity()
    share, slack = count / total, _Z**2 / total
    variance = share * (1 - share) / total
    middle, reach = (
        (share + slack / 2) / (1 + slack),
        _Z * math.sqrt(variance + slack / (4 * total)) / (1 + slack),
    )
    lower, upper = middle - reach if count else 0.0, middle + reach if count < total else 1.0
    return Quantity(share, math.sqrt(variance), lower, upper)


def _slope(term: Derived, pairs: Sequence[tuple[Fit, Fit]]) -> Slope:
    """slope = Σxy/Σx², with variance Σ(y − slope·x)²/((n − 1)·Σx²)."""
    values = np.array([[_estimate(fit, term) for fit in pair] for pair in pairs]).reshape(-1, 2)
    y, x = values[np.isfinite(values).all(axis=1)].T
    if not x.any() or not y.any():
        return Slope(term, y, x, Quantity(), None, 0)
    slope = float(x @ y / (x @ x))
    left, found = float(((y - slope * x) ** 2).sum()), Quantity(slope)
    if len(x) > 1:
        found = _with_t_interval(slope, math.sqrt(left / (len(x) - 1) / (x @ x)), len(x) - 1)
    return Slope(term, y, x, found, 1 - left / float(y @ y), int(((y > x) & ~np.isclose(y, x, atol=0)).sum()))


def summarise(fits: Sequence[Fit], column: str | None = None) -> Summary:
    """One model's fits, by the values of a grouping column. With none, all the fields are one treatment."""
    known = [name for name, _ in fits[0].series.keys]
    matches = [name for name in known if name == column] or [
        n for n in known if column and n.lower() == column.lower()
    ]
    if column is not None and not matches:
        text = tr(
            "“{column}” is not one of the columns that make the groups: {known}.",
            column=column,
            known=", ".join(known),
        )
        raise InputError(text)
    column, terms = next(iter(matches), None), endpoints(fits[0].model)
    reliable = np.array([fit.status == "ok" for fit in fits])
    values = {term.name: np.array([_estimate(fit, term) for fit in fits]) for term in terms}
    axis, members = fits[0].series.axis, dict[str, list[int]]()
    for term in terms:
        values[term.name][~reliable] = np.nan
        if term.unit == MOMENT:
            axis, values[term.name] = _on_one_axis([fit.series.axis for fit in fits], values[term.name])
    for index, fit in enumerate(fits):
        name = tr("All fields") if column is None else dict(fit.series.keys).get(column, "")
        members.setdefault(name, []).append(index)
    treatments = []
    for name, rows in members.items():
        means = {term.name: _mean(values[term.name][rows], positive=term.scale == "log") for term in terms}
        treatments.append(_treatment(name, [fits[row] for row in rows], means))
    return Summary(fits[0].model, column, terms, axis, tuple(treatments), fits[0].series.axis)


def _treatment(name: str, fits: Sequence[Fit], means: Mapping[str, Quantity]) -> Treatment:
    fields = whole_fields(fits)
    courses = [course for field in fields if len(course := Course.of(field.prey))]
    peak = _mean(np.array([course.highest for course in courses]), positive=True)
    pest_days = _mean(np.array([course.pest_days for course in courses]), positive=True)
    used = [Course.of(fit.series.prey).pest_days for fit in fits if fit.status == "ok"]
    left_out, overall = len(fits) - len(used), pest_days.estimate or 0.0
    withheld = (
        len(fields) < len(fits)
        or left_out > _TOLERABLE_LOSS * len(used)
        or abs(sum(used) / len(used) - overall) > _TOLERABLE_BIAS * abs(overall)
    )
    means = dict.fromkeys(means, Quantity()) if withheld else means
    return Treatment(name, len(used), left_out, means, withheld, len(courses), peak, pest_days)


def _mean(values: Floats, *, positive: bool) -> Quantity:
    values = values[np.isfinite(values)]
    if len(values) < 2:
        return Quantity(float(values[0])) if len(values) else Quantity()
    mean = _with_t_interval(
        float(values.mean()), float(values.std(ddof=1)) / math.sqrt(len(values)), len(values) - 1
    )
    return replace(mean, lower=max(mean.lower or 0.0, 0.0)) if positive else mean


def _on_one_axis(axes: Sequence[TimeAxis], times: Floats) -> tuple[TimeAxis, Floats]:
    """Times of fields that began on different dates, as days. Other years' keep their day of the year."""
    first, known = axes[0], np.flatnonzero(np.isfinite(times))
    if all(axis.origin == first.origin for axis in axes) or not len(known):
        return first, times
    origin = axes[known[0]].origin
    if origin is None or first.unit == "degree-day":
        return TimeAxis(first.unit), times
    days = np.full(len(times), np.nan)
    for index in known.tolist():
        days[index] = ((axes[index].origin or origin) - origin).days + axes[index].days(float(times[index]))
    # The circular mean finds the season, also where it runs over New Year.
    usual = (
        days[known[0]]
        + np.angle(np.exp(2j * np.pi * (days[known] - days[known[0]]) / _YEAR).sum()) * _YEAR / 2 / np.pi
    )
    years = np.round((days - usual) / _YEAR)
    for index in np.flatnonzero(np.nan_to_num(years)).tolist():
        month = (origin + timedelta(days=float(days[index]))).replace(day=1)
        days[index] -= (month - month.replace(year=month.year - int(years[index]))).days
    return TimeAxis("day", origin, yearless=first.yearless or bool(years[known].any())), days
