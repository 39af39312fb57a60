"""Sorts series into the running season and those to learn from."""

import hashlib
import threading
from collections.abc import Sequence
from functools import lru_cache
from statistics import median

import numpy as np

from mmpps.advice.field import Field, fields_of
from mmpps.advice.near_term import Experience, learn
from mmpps.data.seasons import seasons_of, site_of, span_of
from mmpps.data.series import Series
from mmpps.work import Progress, quiet

# The window asks again at every edit, and a file's finished seasons ask with another history than its running one.
_KEPT = 3
_learnt: dict[bytes, Experience] = {}
_lock = threading.Lock()


def sort_offered(offered: Sequence[Series], running: Sequence[Field]) -> tuple[list[Field], list[Field]]:
    """Series offered as history: those of other seasons, and other fields of the `running` one.

    The latter are no finished seasons, whatever file they came in. A running field's own counts are dropped.
    """
    spans = [span for field in running if (span := span_of(field.series))]
    first, last = (median(span[0] for span in spans), max(span[1] for span in spans)) if spans else (0, 0)
    by_site = {site_of(field.series): field.series for field in running}
    seasons, neighbours = list[Series](), list[Series]()
    for series in (one for one in offered if len(one.prey)):
        span, twin = span_of(series), by_site.get(site_of(series)) or by_site.get("")
        if span and spans:
            if not (first <= sum(span) / 2 <= last or span[0] <= (first + last) / 2 <= span[1]):
                seasons.append(series)
            elif site_of(series) not in by_site and not _begins_alike(series, twin):
                neighbours.append(series)
        elif not _begins_alike(series, twin):
            seasons.append(series)
    season = running[0].season if running else 0
    return list(_earlier(tuple(seasons))), fields_of(neighbours, [season] * len(neighbours))


@lru_cache(maxsize=_KEPT)
def _earlier(seasons: tuple[Series, ...]) -> tuple[Field, ...]:
    """Numbered from -1 down, apart from the project's own seasons."""
    return tuple(fields_of(seasons, [-1 - age for age in seasons_of(seasons)]))


def _begins_alike(series: Series, other: Series | None) -> bool:
    """Whether one's counts are the other's, or their beginning."""
    if other is None:
        return False
    shared = min(len(series.prey), len(other.prey))
    own, others = series.prey.value[:shared], other.prey.value[:shared]
    return bool(own.any()) and np.array_equal(own, others)


def experience_of(history: Sequence[Field], progress: Progress = quiet) -> Experience:
    """What these fields teach of the near term. The last few histories are not learnt again."""
    visits, digest = [field.visits for field in history if len(field.pest)], hashlib.sha256()
    for one in visits:
        digest.update(repr((one.site, one.season, one.on_calendar, len(one.day), len(one.events))).encode())
        digest.update(np.concatenate((one.day, one.mean, one.effort, one.error, one.events)).tobytes())
    key = digest.digest()
    experience = _learnt.get(key) or learn(visits, progress)
    with _lock:
        _learnt.pop(key, None)
        _learnt[key] = experience
        if len(_learnt) > _KEPT:
            del _learnt[next(iter(_learnt))]
    return experience
