"""Whether counts are of a season that still calls for advice, or of one that a model can explain."""

from datetime import date

from mmpps.data.dataset import Dataset
from mmpps.data.seasons import seasons_of
from mmpps.data.series import Series
from mmpps.data.visits import visit_means
from mmpps.workflows.advise import default_day

# All of these are judgements.
# A field is well past its peak this many visits after it, once it has fallen to this share of it.
_VISITS_PAST, _FALLEN = 2, 0.5
# It is rising again at this many times its lowest since the peak, unless that is under this share of the peak.
_RISE, _NEGLIGIBLE = 2.0, 0.1
# A season is unfinished if this share of its fields is.
_MANY = 1 / 3
# About this many fields, evenly spread, stand for a larger farm.
_SAMPLE = 200
# Nobody scouts by the hour or by the year.
_NOT_SCOUTED = ("hour", "year")


def is_unfinished(dataset: Dataset, today: date) -> bool:
    """Whether the latest season has counts that are recent `today`, or many fields not yet well past their peak.

    Rows with a bad cell are passed over. Counts that cannot be read at all give False.
    """
    if bad := dataset.extraction.bad:
        dataset = dataset.with_left_out({row for row, _ in bad})
    counted = [one for one in dataset.extraction.series if len(one.prey)]
    if not counted or counted[0].axis.unit in _NOT_SCOUTED:
        return False
    if default_day(counted, today):
        return True
    running = [one for one, age in zip(counted, seasons_of(counted), strict=True) if age == 0]
    sample = running[:: len(running) // _SAMPLE + 1]
    return sum(not _is_past_peak(one) for one in sample) >= _MANY * len(sample)


def _is_past_peak(series: Series) -> bool:
    means = visit_means(series.prey).mean
    peak, since = means.max(), means[int(means.argmax()) + 1 :]
    if peak <= 0 or len(since) < _VISITS_PAST or since[-1] > _FALLEN * peak:
        return False
    return bool(since[-1] < max(_RISE * since.min(), _NEGLIGIBLE * peak))
