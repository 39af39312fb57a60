"""What one field's advisory rests on."""

from dataclasses import dataclass

from mmpps.advice.field import Field
from mmpps.advice.result import FieldAdvice
from mmpps.control.results import Assessment
from mmpps.fitting.result import Fit, ThresholdCrossing

# An outbreak is over once the mean is down to this share of its highest; or to the second, if it is rising.
# Both are judgements.
_OVER, _OVER_THOUGH_RISING = 0.5, 0.05


@dataclass(frozen=True, eq=False)
class Hindsight:
    """What a finished season showed: its reliable `fit`, and the `assessment` of any scenarios."""

    fit: Fit
    crossing: ThresholdCrossing | None
    assessment: Assessment | None


@dataclass(frozen=True, eq=False)
class Advisory:
    """Today's `advice`, the `history` that its forecast learnt from, and perhaps a look back."""

    advice: FieldAdvice
    history: tuple[Field, ...]
    hindsight: Hindsight | None = None


def allows_hindsight(fit: Fit, advice: FieldAdvice) -> bool:
    """Whether the fit is reliable, and of an untreated outbreak that is over by the day advised for.

    A crash that may have been a spray's doing rules it out, and so does a field that is to be treated.
    """
    means = advice.field.pest.mean
    if fit.status != "ok" or advice.series.events or advice.crash or not 0 <= advice.visit == len(means) - 1:
        return False
    share = _OVER_THOUGH_RISING if advice.trend == "rising" else _OVER
    return advice.action != "treat" and bool(means[-1] <= share * means.max())


def looks_back(assessment: Assessment, advice: FieldAdvice) -> bool:
    """Whether the best scenario has begun by the latest count. One that has not would compete with today's action."""
    times = assessment.best.outcome.action_times
    return not times or (advice.counted is not None and times[0] < advice.counted)
