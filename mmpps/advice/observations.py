"""What the counts so far show, with no forecast: trends, a spray's effect, a crash, and doubt about the mean."""

import math
from collections.abc import Sequence

import numpy as np

from mmpps.advice.field import Field
from mmpps.advice.result import Crash, Direction, SprayEffect
from mmpps.data.events import DAYS_TO_WORK, Event
from mmpps.data.seasons import span_of
from mmpps.data.time.placement import SEASON_GAP
from mmpps.data.visits import VisitMeans
from mmpps.fitting.result import Quantity

# All of these are judgements.
# A change is a trend if it is by this factor, and by more than this many of its standard errors.
_TREND_FACTOR, _TREND_ERRORS = 1.25, 1.0
# A count tells of a spray only within this many days of it, and a spray is news for this many visits.
_SPRAY_DAYS, _NEWS_VISITS = 14, 3
# A kill is poor if less than this share has gone within this many days. Later, the survivors may have bred.
_POOR_FALL, _POOR_DAYS = 0.5, 10
# A crash is a fall by this factor, within `_SPRAY_DAYS`, from a count of at least this many insects.
_CRASH_FACTOR, _CRASH_INSECTS = 4.0, 10
# No scout would count more than this many times the usual sample to settle one mean.
_MOST_SAMPLES = 10
_Z, _YEAR = 1.96, 365


def mean_at(means: VisitMeans, visit: int) -> Quantity:
    """A visit's mean, with its standard error and 95% range where the counts give them."""
    values = (means.mean[visit], means.error[visit], means.range[0][visit], means.range[1][visit])
    estimate, se, lower, upper = (None if math.isnan(value) else float(value) for value in values)
    return Quantity(estimate, se, lower, upper)


def direction(means: VisitMeans, visit: int, since: float) -> Direction | None:
    """The change up to `visit` over the last one or two pauses, among the visits after the time `since`.

    The last pause decides if it shows a change; two show a slow one. None until there are two visits.
    """
    found: Direction | None = None
    for earlier in (visit - 1, visit - 2):
        if earlier < 0 or means.time[earlier] <= since:
            break
        then, now = float(means.mean[earlier]), float(means.mean[visit])
        noise = math.hypot(_error(means, earlier), _error(means, visit))
        if max(then, now) > _TREND_FACTOR * min(then, now) and abs(now - then) > _TREND_ERRORS * noise:
            agrees = (now - then) * (now - float(means.mean[visit - 1])) > 0
            return ("rising" if now > then else "falling") if agrees else "steady"
        found = "steady"
    return found


def _error(means: VisitMeans, visit: int) -> float:
    """The larger of the measured error and that of insects scattered at random; 0 if neither is known."""
    poisson = math.sqrt(means.insect * means.mean[visit] / means.effort[visit])
    return max(
        (error for error in (float(means.error[visit]), poisson) if not math.isnan(error)), default=0.0
    )


def more_samples(means: VisitMeans, visit: int, threshold: float) -> float | None:
    """How much more effort would part the mean from a threshold that its range spans; None if that does not.

    The error of ln(mean) falls with the square root of the effort, and the mean is taken to stay where it is.
    """
    lower, upper = (float(end[visit]) for end in means.range)
    mean, effort = float(means.mean[visit]), float(means.effort[visit])
    if not lower < threshold <= upper:
        return None
    if mean == 0:
        wanted = effort * upper / threshold
    elif mean == threshold:
        return math.inf
    else:
        error = _error(means, visit) if means.samples[visit] > 1 else float(means.uncertainty[visit])
        wanted = effort * (_Z * error / mean / math.log(threshold / mean)) ** 2
    # Few plants give a wide range for want of degrees of freedom too, so half as many again is the least.
    more = math.ceil(max(wanted - effort, effort / 2))
    return more if more <= _MOST_SAMPLES * effort else math.inf


def spray_effect(field: Field, event: Event, visit: int) -> SprayEffect | None:
    """What followed a spray once it had had time to work, if it is recent at `visit` and was counted soon before."""
    pest, day = field.pest, field.day_of(event.time)
    last = int(np.searchsorted(pest.time, event.time, "right")) - 1
    after = int(np.searchsorted(field.days, day + DAYS_TO_WORK))
    if event.kind != "spray" or last < 0 or not visit - _NEWS_VISITS < after <= visit:
        return None
    before, waited = float(pest.mean[last]), field.days[after] - day
    if before == 0 or max(waited, day - field.days[last]) > _SPRAY_DAYS:
        return None
    fall = 1 - float(pest.mean[after]) / before
    # A handful of insects cannot convict a product.
    poor = fall < _POOR_FALL and waited <= _POOR_DAYS and not _insects(pest, last) < _CRASH_INSECTS
    return SprayEffect(event, before, float(pest.mean[after]), float(pest.time[after]), fall, bool(poor))


def _insects(means: VisitMeans, visit: int) -> float:
    """How many were counted; NaN if the counts are not of whole insects."""
    return float(means.mean[visit] * means.effort[visit] / means.insect)


def repeated_product(events: list[Event]) -> str:
    """The product of the last two sprays, if they are on different days and it is the same."""
    sprays = [event for event in events if event.kind == "spray"]
    days = sorted({event.time for event in sprays})[-2:]
    if len(days) < 2:
        return ""
    before = {event.name.casefold() for event in sprays if event.time == days[0]}
    return next((e.name for e in sprays if e.time == days[1] and e.name and e.name.casefold() in before), "")


def doubtful_remark(field: Field, counted: float, known: float) -> str:
    """What may tell of a treatment from the time `counted` to the day `known`, unless one is on record for then."""

    def is_since(time: float) -> bool:
        return time >= counted and field.day_of(time) <= known

    if any(is_since(event.time) for event in field.series.events):
        return ""
    return next((text for time, text in field.series.doubtful_remarks if is_since(time)), "")


def unexplained_crash(field: Field, visit: int, threshold: float | None) -> Crash | None:
    """The latest sudden fall from a rise, within the last few visits, that no event explains.

    A pest that was under half the threshold gave no cause to treat, so its fall is not asked about.
    """
    time, mean = field.pest.time, field.pest.mean
    for after in range(visit, max(visit - _NEWS_VISITS, 0), -1):
        before = after - 1
        if (
            mean[before] > _CRASH_FACTOR * mean[after]
            and mean[before] >= max(mean[max(before - 1, 0)], (threshold or 0) / 2)
            and not _insects(field.pest, before) < _CRASH_INSECTS
            and field.days[after] - field.days[before] <= _SPRAY_DAYS
            and not any(time[max(before - 1, 0)] <= e.time < time[after] for e in field.series.events)
        ):
            return Crash(float(time[before]), float(time[after]), float(mean[before]), float(mean[after]))
    return None


def stray_count(fields: Sequence[Field]) -> tuple[Field, float] | None:
    """The field and time of a count whose year may be a slip that changes the advice.

    Its date is months from every other, and is the latest; or a year later it would be among the latest.
    """
    dated = [field for field in fields if span_of(field.series)]
    days = np.unique(np.floor(np.concatenate([np.empty(0), *(field.days for field in dated)])))
    pauses = np.diff(days, prepend=-np.inf, append=np.inf)
    alone = np.minimum(pauses[:-1], pauses[1:]) > SEASON_GAP
    if 2 * alone.sum() >= len(days):
        return None
    for day in days[alone & ((days == days[-1]) | (np.abs(days + _YEAR - days[-1]) <= _SPRAY_DAYS))][-1:]:
        field = next(field for field in dated if day in np.floor(field.days))
        return field, field.time_of(day)
    return None
