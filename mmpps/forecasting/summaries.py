"""Reads a forecast's figures off the posterior draws, and off the near term."""

import math
from dataclasses import replace

import numpy as np

from mmpps.arrays import Floats
from mmpps.fitting.result import Caution, Quantity
from mmpps.forecasting import curve
from mmpps.forecasting.counts import Means
from mmpps.forecasting.near_term import NearTerm
from mmpps.forecasting.result import Forecast, Stage
from mmpps.forecasting.trajectory import RANGE_QUANTILES
from mmpps.words import tr

# Φ(−1) and Φ(1), between which a normal variable spans two standard deviations.
ONE_SD_QUANTILES = (0.1587, 0.8413)
# The standard deviations between a normal variable's quartiles.
_QUARTILE_SPAN = 1.349
# The draws that a forecast keeps: they trade memory against a ragged band.
_KEPT_DRAWS = 1000
# A range says nothing if the peak's size spans this factor, or its time this many times 1/b. The usual outbreak is
# over a twentieth of its peak for 8.7/b, so that is about two outbreaks end to end. Judgements.
_VAGUE_FACTOR, _VAGUE_PHASE = 100, 16


def _quantity(draws: Floats, cautious: Floats) -> Quantity:
    """The median of `draws`, in a range that holds the central 95% of both them and the `cautious` ones.

    The standard error is that of a normal with the latter's central 68%.
    """
    ends = np.quantile([draws, cautious], RANGE_QUANTILES, axis=1)
    below, above = np.quantile(cautious, ONE_SD_QUANTILES).tolist()
    return Quantity(float(np.median(draws)), (above - below) / 2, float(ends.min()), float(ends.max()))


def with_peak(result: Forecast, draws: Floats, cautious: Floats) -> Forecast:
    """`result` with its peak, from the `draws` and `cautious` draws of an `Inference`.

    The peak is the curve's, or the highest count so far where that is higher.
    """
    counts, both = result.counts, (draws, cautious)
    size = _quantity(*(np.maximum(curve.peak_sizes(one), counts.highest) for one in both))
    time, top = _quantity(*(one[:, curve.PEAK_TIME] for one in both)), float(counts.time[counts.top])
    if size.estimate == counts.highest and (time.estimate or 0) < top:
        time = replace(time, estimate=top, upper=max(time.upper or 0, top))
    if result.near:
        # What is expected within two weeks cannot be out of the peak's reach.
        size = replace(size, upper=max(size.upper or 0, float(result.near.median.max())))
    result = replace(
        result,
        peak_time=time,
        peak_size=size,
        fastest_growth_time=_quantity(*map(curve.fastest_growth_time, both)),
        draws=cautious[:: len(cautious) // _KEPT_DRAWS].copy(),
    )
    if not _is_vague(size, time, float(np.median(curve.rates(draws)))):
        return result
    text = tr(
        "The peak's range is too wide to plan by. More counts, or more years of history, will narrow it."
    )
    return replace(result, warnings=(*result.warnings, Caution("vague", text)))


def _is_vague(size: Quantity, time: Quantity, rate: float) -> bool:
    span = (time.upper or 0) - (time.lower or 0)
    return (size.upper or 0) > _VAGUE_FACTOR * (size.lower or 0) or span * rate > _VAGUE_PHASE


def with_near_term(result: Forecast, near: NearTerm, means: Means) -> Forecast:
    """`result` with the stage, next count, growth and scouting time of `near`. `means` are all the counts so far.

    The growth rate is ln(next count / latest count) over the time between them. There is none across a treatment.
    """
    day, time = near.next_visit, float(near.times[near.next_visit])
    spread = float(near.upper_quartile[day] - near.lower_quartile[day]) / _QUARTILE_SPAN
    coming = Quantity(float(near.median[day]), spread, float(near.lower[day]), float(near.upper[day]))
    growth = Quantity()
    if len(result.counts) and means.value[-1] and coming.estimate:
        latest, wait = float(means.value[-1]), time - float(means.time[-1])
        estimate, lower, upper = (
            math.log(density / latest) / wait if density else None
            for density in (coming.estimate, coming.lower, coming.upper)
        )
        growth = Quantity(estimate, spread / coming.estimate / wait, lower, upper)
    stage: Stage = "unclear" if near.trend is None or near.trend == "steady" else near.trend
    return replace(
        result,
        near=near,
        stage=stage if means.value.any() else "unseen",
        growth_rate=growth,
        doubling_time=_doubling(growth),
        next_time=time,
        next_density=coming,
        scout_time=near.scout_time,
    )


def _doubling(growth: Quantity) -> Quantity:
    """ln 2 over the growth rate. Its range is open above where the counts may not be growing."""
    estimate, lower, upper = (
        math.log(2) / rate if rate is not None and rate > 0 else None
        for rate in (growth.estimate, growth.upper, growth.lower)
    )
    return Quantity() if estimate is None else Quantity(estimate, None, lower, upper)
