"""What one field's advisory rests on."""

from dataclasses import dataclass

from mmpps.control.results import Assessment
from mmpps.data.series import Series
from mmpps.fitting.result import Fit, ThresholdCrossing
from mmpps.forecasting.result import Forecast


@dataclass(frozen=True)
class LastCount:
    """The `mean` density at the last `time`, and whether it is `over` the threshold; None if there is none."""

    time: float
    mean: float
    over: bool | None


@dataclass(frozen=True, eq=False)
class Advisory:
    """The `basis` of the advice is the first of these that there is.

    A forecast, while the season is still rising; the last count, or nothing, if the fit cannot be relied on; the
    scenarios' assessment; and the fitted curve alone, for which `basis` is the fit itself.
    """

    fit: Fit
    basis: Forecast | LastCount | Assessment | Fit | None
    crossing: ThresholdCrossing | None = None


def awaits_peak(fit: Fit) -> bool:
    """Whether the counts are of one outbreak that has yet to show its peak, so that only a forecast can advise."""
    codes = {caution.code for caution in fit.warnings}
    unfinished = not codes.isdisjoint({"still-rising", "too-few"})
    return fit.model.family == "aphid" and unfinished and "several-peaks" not in codes


def can_advise(forecast: Forecast) -> bool:
    """Whether a forecast was made, and of a pest that is not yet on its way down."""
    return forecast.status != "failed" and forecast.stage != "falling"


def last_count(series: Series, threshold: float | None) -> LastCount | None:
    """The pest's mean on the last day counted; None if it never was."""
    if not len(counts := series.prey):
        return None
    mean = float(counts.value[counts.time == counts.time[-1]].mean())
    return LastCount(float(counts.time[-1]), mean, None if threshold is None else mean > threshold)
