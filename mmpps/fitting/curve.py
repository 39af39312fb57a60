"""A model with values, fitted or set by hand. The window imports this at launch, so the solver loads late."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from mmpps.arrays import Floats
from mmpps.fitting.result import Fit
from mmpps.models.declaration import Model, Values

BandKind = Literal["", "confidence", "prediction"]


@dataclass(frozen=True, eq=False)
class Curve:
    """A model with values, and the time to which its initial ones belong. A fit's is in its plain form.

    `state`, if it is given, has a value for each of the model's states, and replaces their initial values.
    """

    model: Model
    values: Values
    start: float
    fit: Fit | None = None
    state: tuple[float, ...] = ()

    @classmethod
    def of(cls, fit: Fit) -> "Curve":
        return cls(fit.plain.model, fit.plain.values, fit.start, fit)

    def at(self, times: Floats) -> Floats:
        """The densities of the counted species, as [species, time]."""
        return self.states_at(times)[: self.model.species]

    def states_at(self, times: Floats) -> Floats:
        """`at` for every state, counted or not."""
        from mmpps.models.engine.solver import predict_states

        return predict_states(self.model, self.values, times, self.start, self.state)

    def reach(self, times: Floats, most_turns: int) -> float:
        """The first of the rising `times` by which rate equations have turned `most_turns` times, or can be followed
        no further; else the last."""
        from mmpps.models.engine import solver
        from mmpps.models.engine.tape import model_tape

        model, times = self.model, times[times >= self.start]
        point = solver.vector(model, self.values)
        pest = solver.run(model_tape(model), point, times, self.start, most_turns=most_turns)[:, 0, 0]
        lost = np.isnan(pest)
        return float(times[lost.argmax() if lost.any() and not model.curve else -1])

    def band(self, kind: BandKind, times: Floats) -> tuple[Floats, Floats] | None:
        """The lower and upper ends of the 95% band of the curve or of new counts. Only a reliable fit has one."""
        if not (kind and self.fit and self.fit.status == "ok"):
            return None
        from mmpps.fitting.bands import confidence_band, prediction_band

        return (confidence_band if kind == "confidence" else prediction_band)(self.fit, times)
