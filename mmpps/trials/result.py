"""An analysed trial. Times are on its axis, densities in the unit of the counts, and shares are of 1."""

from dataclasses import dataclass
from typing import Literal

from mmpps.data.series import Counts
from mmpps.data.time.axis import TimeAxis
from mmpps.fitting.result import Caution, Quantity


@dataclass(frozen=True)
class Visit:
    """A treatment's `mean` over the `plots` counted at `time`, and its efficacy against the control."""

    time: float
    plots: int
    mean: Quantity
    abbott: Quantity
    henderson_tilton: Quantity


@dataclass(frozen=True)
class Kill:
    """The `share` by which a treatment lowered a species at `time`, its first count after the spray.

    It is Henderson and Tilton's efficacy if it is `corrected` for the count before, and else Abbott's.
    """

    share: Quantity
    time: float
    corrected: bool


@dataclass(frozen=True, eq=False)
class TreatmentResult:
    """Means over all of a treatment's `plots`. `reduction` is 1 − `pest_days`/the control's.

    Its pest-days can be told from those of the treatments that it `differs_from`, which are those that share none of
    its `letters`. `before` is the time of its count before the spray, if it has one.
    """

    name: str
    plots: int
    peak: Quantity
    pest_days: Quantity
    reduction: Quantity
    letters: str
    differs_from: tuple[str, ...]
    visits: tuple[Visit, ...]
    before: float | None
    kill: Kill | None


@dataclass(frozen=True, eq=False)
class SpeciesResult:
    """The control comes first among the `treatments`. Peaks and pest-days are from time `first` to `last`.

    `counts` are one plot's, for their name.
    """

    counts: Counts
    treatments: tuple[TreatmentResult, ...]
    control: TreatmentResult | None
    first: float
    last: float

    def named(self, name: str) -> TreatmentResult | None:
        return next((one for one in self.treatments if one.name == name), None)


BaselineSource = Literal[
    "chosen", "spray", "time-zero", "first-visit", "after-spray", "already-lower", "none"
]


@dataclass(frozen=True, eq=False)
class Trial:
    """`blocks` is 0 where none were allowed for. `baseline` says how the count before the spray was found.

    `sprays` are the times of the sprays and releases on record.
    """

    name: str
    axis: TimeAxis
    pest: SpeciesResult
    enemy: SpeciesResult | None
    blocks: int
    baseline: BaselineSource
    sprays: tuple[float, ...]
    warnings: tuple[Caution, ...]
