"""What a project remembers about its forecast: where the history comes from."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from mmpps.arrays import Floats
from mmpps.data.events import Event
from mmpps.data.series import Counts, Series
from mmpps.data.time.axis import TimeAxis


@dataclass(frozen=True)
class PastSeason:
    """One series of the history, copied from the file `source` so that the project does not need the file."""

    source: str = ""
    group: str | None = None
    pest: str = ""
    time: tuple[float, ...] = ()
    density: tuple[float, ...] = ()
    effort: tuple[float, ...] | None = None
    axis: TimeAxis = field(default_factory=TimeAxis)
    weight: tuple[float, ...] | None = None
    keys: tuple[tuple[str, str], ...] = ()
    events: tuple[Event, ...] = ()

    @classmethod
    def of(cls, series: Series, source: str) -> "PastSeason":
        pest = series.prey
        effort, weight = (
            None if given is None else tuple(given.tolist()) for given in (pest.effort, pest.weight)
        )
        time, density = tuple(pest.time.tolist()), tuple(pest.value.tolist())
        # An event's record is in the dataset that it came from, which is not kept.
        events = tuple(replace(event, record=None) for event in series.events)
        return cls(
            source, series.group, pest.name, time, density, effort, series.axis, weight, series.keys, events
        )

    def series(self) -> Series:
        """The season as a series, which takes the file's name if it has none of its own. It is always the same one."""
        return self._series

    @cached_property
    def _series(self) -> Series:
        time, density = np.array(self.time, float), np.array(self.density, float)
        counts = Counts(self.pest, time, density, _array(self.effort), _array(self.weight))
        return Series(counts, None, self.axis, self.group or self.source or None, self.keys, self.events)


def _array(values: tuple[float, ...] | None) -> Floats | None:
    return None if values is None else np.array(values, float)


@dataclass(frozen=True)
class ForecastSetup:
    """The history: the project's `other_fields`, less the labels `left_out`, and `seasons` from files."""

    other_fields: bool = True
    left_out: tuple[str, ...] = ()
    seasons: tuple[PastSeason, ...] = ()

    def chosen(self, fields: Sequence[Series]) -> list[Series]:
        """Those of the project's `fields` that are offered as history. A forecast leaves its own out of them."""
        unwanted = set(self.left_out)
        return [one for one in fields if one.group not in unwanted] if self.other_fields else []
