"""How the forecast of the next count, and the actions, would have done on visits whose sequel is known."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from mmpps.advice.actions import advise_moments
from mmpps.advice.field import WEEK, Field
from mmpps.advice.near_term import Experience
from mmpps.advice.outlooks import Moment
from mmpps.advice.result import DAYS_AHEAD, LEVELS, FieldAdvice
from mmpps.advice.setup import FarmSetup
from mmpps.work import Progress, quiet

Verdict = Literal["too-few", "better", "unclear", "no-better"]

# No verdict is given on fewer forecasts than this, or on those of fewer different weeks. Both are judgements.
_FEWEST_FORECASTS, _FEWEST_WEEKS = 10, 4
# A season's visits are thinned evenly to this many, which bounds the time and the memory.
_MOST_FORECASTS = 2000
_CONFIDENCE = 0.95


@dataclass(frozen=True)
class Check:
    """A forecast made on a `day`, as in `Field.days`, beside the mean that was found at the next visit.

    `latest` is the mean on that day, and so the forecast of "no change". `forecast` is the median, and `lower` and
    `upper` are the ends of the 95% range. `warned` is whether the action was other than to leave the field.
    """

    day: float
    latest: float
    found: float
    forecast: float
    lower: float
    upper: float
    threshold: float | None
    warned: bool

    @property
    def miss(self) -> float:
        return abs(self.found - self.forecast)

    @property
    def no_change_miss(self) -> float:
        return abs(self.found - self.latest)

    @property
    def under(self) -> bool:
        """Whether the field had yet to reach a threshold."""
        return self.threshold is not None and self.latest < self.threshold

    @property
    def crossed(self) -> bool:
        return self.threshold is not None and self.latest < self.threshold <= self.found


@dataclass(frozen=True)
class SeasonRecord:
    """A season's `checks` in order of time. `field` is one of its fields, by which it can be named."""

    field: Field
    checks: tuple[Check, ...]


@dataclass(frozen=True, eq=False)
class TrackRecord:
    """The `seasons` that were scored, the oldest first. Unless they are `past` ones, it is the running one so far."""

    seasons: tuple[SeasonRecord, ...]
    past: bool

    @cached_property
    def checks(self) -> tuple[Check, ...]:
        return tuple(check for season in self.seasons for check in season.checks)

    @property
    def miss(self) -> float | None:
        """The mean absolute error of the forecast's median, as a density."""
        return _mean([check.miss for check in self.checks])

    @property
    def no_change_miss(self) -> float | None:
        return _mean([check.no_change_miss for check in self.checks])

    @property
    def held(self) -> float | None:
        """The share of the next means that were inside the 95% range."""
        return _mean([check.lower <= check.found <= check.upper for check in self.checks])

    @property
    def under(self) -> int:
        """The visits that found a field under its threshold."""
        return sum(check.under for check in self.checks)

    @property
    def crossings(self) -> int:
        """Of the visits `under` the threshold, those after which the next one found it reached."""
        return sum(check.crossed for check in self.checks)

    @property
    def warned(self) -> int:
        """The `crossings` before which the field was to be watched."""
        return sum(check.crossed and check.warned for check in self.checks)

    @property
    def false_alarms(self) -> int:
        """The visits after which a field was to be watched, and stayed under its threshold."""
        return sum(check.under and check.warned and not check.crossed for check in self.checks)

    @cached_property
    def verdict(self) -> Verdict:
        """Whether the forecast missed by less than "no change" did, and by more than chance would explain.

        This is a one-sided paired t test at 5%. The fields of one week share its weather, so each week's
        differences are summed and count once.
        """
        from scipy.special import stdtrit

        weeks: dict[tuple[int, float], float] = {}
        for index, season in enumerate(self.seasons):
            for check in season.checks:
                week = (index, (check.day - season.checks[0].day) // WEEK)
                weeks[week] = weeks.get(week, 0.0) + check.no_change_miss - check.miss
        if len(self.checks) < _FEWEST_FORECASTS or len(weeks) < _FEWEST_WEEKS:
            return "too-few"
        gains = np.array(list(weeks.values()))
        if gains.mean() <= 0:
            return "no-better"
        margin = stdtrit(len(gains) - 1, _CONFIDENCE) * gains.std(ddof=1) / np.sqrt(len(gains))
        return "better" if gains.mean() > margin else "unclear"


def _mean(values: Sequence[float]) -> float | None:
    return float(np.mean(values)) if values else None


def checkable_visits(field: Field, latest: int | None = None) -> list[int]:
    """The visits whose next one came within the outlook, with no event between them, and is no later than `latest`.

    An event on the day of a count came after that count.
    """
    days = field.days if latest is None else field.days[: latest + 1]
    ahead, events = np.round(np.diff(days)), np.searchsorted(field.event_days, days)
    return np.flatnonzero((ahead >= 1) & (ahead <= DAYS_AHEAD) & (np.diff(events) == 0)).tolist()


def check_season(
    fields: Sequence[Field],
    visits: Sequence[Sequence[int]],
    thresholds: Sequence[float | None],
    experience: Experience,
    progress: Progress = quiet,
) -> SeasonRecord:
    """Replays the `fields` of one season, knowing nothing later than each visit.

    `visits` (from `checkable_visits`) and `thresholds` run parallel to the fields. The `experience` must not have
    been learnt from this season. Every crop is taken to be at risk throughout.
    """
    moments = [
        Moment(place, visit, float(field.days[visit]), float(field.days[visit]), threshold)
        for place, (field, own, threshold) in enumerate(zip(fields, visits, thresholds, strict=True))
        for visit in own
    ]
    moments.sort(key=lambda moment: moment.day)
    if len(moments) > _MOST_FORECASTS:
        moments = [moments[index * len(moments) // _MOST_FORECASTS] for index in range(_MOST_FORECASTS)]
    said = advise_moments(fields, experience, moments, FarmSetup(), progress)
    return SeasonRecord(fields[0], tuple(_check(advice) for advice in said))


def _check(advice: FieldAdvice) -> Check:
    assert advice.outlook is not None
    field, visit = advice.field, advice.visit
    quantiles = advice.outlook.quantiles[round(field.days[visit + 1] - field.days[visit]) - 1].tolist()
    return Check(
        day=float(field.days[visit]),
        latest=float(field.pest.mean[visit]),
        found=float(field.pest.mean[visit + 1]),
        forecast=quantiles[LEVELS.index(0.5)],
        lower=quantiles[0],
        upper=quantiles[-1],
        threshold=advice.threshold,
        warned=advice.action not in ("leave", None),
    )
