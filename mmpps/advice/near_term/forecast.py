"""From the network's answers at a few horizons to a smooth fan over any days."""

from collections.abc import Sequence

import numpy as np
from scipy.special import ndtri

from mmpps.advice.near_term.experience import Experience
from mmpps.advice.near_term.inputs import Situation
from mmpps.advice.near_term.interpolation import interpolate
from mmpps.advice.near_term.neighbours import WEEK, Neighbours
from mmpps.advice.near_term.network import FROM_STEPS, LEVELS, MIDDLE, Network
from mmpps.advice.near_term.prediction import Prediction
from mmpps.advice.near_term.usual import NOTHING_USUAL
from mmpps.advice.near_term.visits import Visits, VisitTable
from mmpps.arrays import Floats, Ints

_ASKED_DAYS = (3.5, 7.0, 14.0)
_FAR_DAYS = (28.0, 90.0)
_ANCHORS = np.array([0.0, *_ASKED_DAYS, *_FAR_DAYS])
_SAME_DAY_SPREAD = 0.65
"""The spread of a recount on the same day, as a share of that after half a week. A judgement."""
_WIDENING = 0.3
"""The spread grows as this power of the days past two weeks, and no slower in the second week. A judgement."""
_SURVIVAL = np.array([0.005, 0.02, 0.08, 0.25, 0.55, 0.85, 1.0])
"""The share left by a spray, release or cut, at each level. A judgement: anything from nearly none to all."""
_STEADY_FAN = np.array([-4.0, -2.0, -0.6, 0.0, 0.2, 0.4, 0.6])
"""The least ln(quantile / trend) a week after steady growth. A judgement, which leaves room for a crash."""
_TO_STEPS = np.linalg.inv(FROM_STEPS.astype(float))
_NORMAL_STEPS = ndtri(LEVELS) @ _TO_STEPS
_LEAST_STEP = 0.01


def predict(
    fields: Sequence[Visits],
    experience: Experience,
    field: Ints,
    visit: Ints,
    ahead: Floats,
    *,
    today: Floats | None = None,
    scale_hint: float | None = None,
) -> Prediction:
    """The mean that a scout would find `ahead[n, h]` days after visit `visit[n]` to `fields[field[n]]`.

    It starts from that visit, and knows of the same season's counts and events up to `today[n]`, by default
    the visit's day. `today` does not move the origin of `ahead`. After an event that followed the count, the
    forecast allows for any kill from none to nearly all. `scale_hint` is a density that would matter, such as
    the threshold. It is used only where neither the season so far nor the history has a count above 0.
    """
    table = VisitTable(fields)
    field, visit, ahead = np.asarray(field, np.int64), np.asarray(visit, np.int64), np.asarray(ahead, float)
    if np.any((visit < 0) | (visit >= table.sizes[field])):
        raise IndexError("A field has no such visit.")
    if not len(field):
        return Prediction(np.empty((*ahead.shape, len(LEVELS))), np.empty(0))
    rows = table.starts[field] + visit
    day = table.day[rows]
    today = day if today is None else np.maximum(today, day)
    asked, unit = _asked_knots(table, experience, rows, today, scale_hint or 1.0)
    level = np.log1p(table.mean[rows] / unit)[:, None]
    steps = _anchor_steps((asked - level) @ _TO_STEPS)

    # Today's mean and the next one each carry the sampling error.
    error = np.sqrt(2) * np.nan_to_num(table.error[rows]) / (table.mean[rows] + unit)
    least = np.maximum(error[:, None] * _NORMAL_STEPS, _LEAST_STEP)
    least[:, MIDDLE] = -np.inf
    knots = interpolate(_ANCHORS, np.maximum(steps, least), ahead) @ FROM_STEPS + level[:, None]

    event = table.next_event[rows]
    treated = (event <= today)[:, None] & (ahead >= (event - day)[:, None])
    untreated = knots[treated]
    knots[treated] = np.minimum(untreated, np.log1p(np.expm1(untreated) * _SURVIVAL))
    return Prediction(knots, unit)


def _asked_knots(
    table: VisitTable, experience: Experience, rows: Ints, today: Floats, scale_hint: float
) -> tuple[Floats, Floats]:
    """Quantiles [day, row, level] of ln(1 + density / unit) at `_ASKED_DAYS`, and each row's unit."""
    neighbours, usual = Neighbours(table), experience.usual
    alone = Situation(neighbours, NOTHING_USUAL, rows, today, usual.peak if usual.peak > 0 else scale_hint)
    knots, unit = _answers(experience.prior, alone), alone.unit
    if experience.weight:
        informed = Situation(neighbours, usual, rows, today, scale_hint)
        weight = experience.weight * informed.likeness()
        unit = alone.unit * (informed.unit / alone.unit) ** weight
        knots = _rescaled(knots, alone.unit / unit)
        knots += weight[:, None] * (
            _rescaled(_answers(experience.tuned, informed), informed.unit / unit) - knots
        )
    # A history of noisy traps or of unrecorded sprays teaches that every rise falls back. A steady one is
    # expected to go on all the same, since the opposite mistake costs the crop.
    steadiness, density = alone.steady_growth(np.array(_ASKED_DAYS))
    fan = np.sqrt(np.array(_ASKED_DAYS) / WEEK)[:, None, None] * _STEADY_FAN
    least = np.log1p((density / unit)[..., None] * np.exp(fan))
    return knots + steadiness[:, None] * np.maximum(least - knots, 0), unit


def _answers(network: Network, situation: Situation) -> Floats:
    steps = [network.steps(situation.inputs(np.full(len(situation.level), days))) for days in _ASKED_DAYS]
    return np.asarray(np.array(steps) @ FROM_STEPS + situation.level[:, None])


def _rescaled(knots: Floats, factor: Floats) -> Floats:
    """The knots of densities that are `factor[row]` times as high. Those that stand for 0 stay."""
    return np.where(knots > 0, np.log1p(np.expm1(np.maximum(knots, 0)) * factor[:, None]), knots)


def _anchor_steps(asked: Floats) -> Floats:
    """The steps [anchor, row, level] at `_ANCHORS`, from those at `_ASKED_DAYS`. No distance shrinks with time."""
    half, week, fortnight = asked
    # Most counts are weekly, so the week is the best learnt, and the others give way to it.
    early, late = np.minimum(half, week), np.maximum(fortnight, week * 2**_WIDENING)
    far = [late * (days / _ASKED_DAYS[-1]) ** _WIDENING for days in _FAR_DAYS]
    steps = np.array([_SAME_DAY_SPREAD * early, early, week, late, *far])
    # No trend is trusted for long: after two weeks it goes on for half of the second week's change, and stops.
    last = fortnight + (fortnight - week) / 2
    steps[..., MIDDLE] = np.array([np.zeros_like(half), half, week, fortnight, last, last])[..., MIDDLE]
    return steps
