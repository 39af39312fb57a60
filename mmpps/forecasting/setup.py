"""What a project remembers about its forecast: where the history comes from."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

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

    @classmethod
    def of(cls, series: Series, source: str) -> "PastSeason":
        pest = series.prey
        effort = None if pest.effort is None else tuple(pest.effort.tolist())
        time, density = tuple(pest.time.tolist()), tuple(pest.value.tolist())
        return cls(source, series.group, pest.name, time, density, effort, series.axis)

    def series(self) -> Series:
        """The season as a series, which takes the file's name if it has none of its own."""
        effort = None if self.effort is None else np.array(self.effort, dtype=float)
        counts = Counts(self.pest, np.array(self.time, float), np.array(self.density, float), effort)
        return Series(counts, axis=self.axis, group=self.group or self.source or None)


@dataclass(frozen=True)
class ForecastSetup:
    """The history: the project's `other_fields`, less the labels `left_out`, and `seasons` from files."""

    other_fields: bool = True
    left_out: tuple[str, ...] = ()
    seasons: tuple[PastSeason, ...] = ()

    def history(self, fields: Sequence[Series]) -> list[Series]:
        """The series offered as history. A forecast leaves its own field out of them."""
        unwanted = set(self.left_out)
        chosen = [one for one in fields if one.group not in unwanted] if self.other_fields else []
        return chosen + [season.series() for season in self.seasons]
