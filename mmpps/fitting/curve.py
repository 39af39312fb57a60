"""A model with values, fitted or set by hand. The window imports this at launch, so the solver loads late."""

from dataclasses import dataclass
from typing import Literal

from mmpps.arrays import Floats
from mmpps.fitting.result import Fit
from mmpps.models.declaration import Model, Values

BandKind = Literal["", "confidence", "prediction"]


@dataclass(frozen=True, eq=False)
class Curve:
    """A model with values, and the time to which its initial ones belong. A fit's is in its plain form."""

    model: Model
    values: Values
    start: float
    fit: Fit | None = None

    @classmethod
    def of(cls, fit: Fit) -> "Curve":
        return cls(fit.plain.model, fit.plain.values, fit.start, fit)

    def at(self, times: Floats) -> Floats:
        """The densities, as [species, time]."""
        from mmpps.models.engine.solver import predict

        return predict(self.model, self.values, times, self.start)

    def band(self, kind: BandKind, times: Floats) -> tuple[Floats, Floats] | None:
        """The lower and upper ends of the 95% band of the curve or of new counts. Only a reliable fit has one."""
        if not (kind and self.fit and self.fit.status == "ok"):
            return None
        from mmpps.fitting.bands import confidence_band, prediction_band

        return (confidence_band if kind == "confidence" else prediction_band)(self.fit, times)
