"""The one measure by which scenarios are ranked and plans are sought."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from mmpps.control.economics import damage
from mmpps.control.outcome import Outcome, outcome_of
from mmpps.control.setup import Action, Economics, Goal
from mmpps.control.trajectory import Trajectory

# A relative difference in the goal's figure that is put down to numerical error.
_SAME_FIGURE = 1e-4


class Score(NamedTuple):
    """Compared in this order, the least being best.

    `exceeds` is whether the goal is to stay under the threshold, and the pest does not; or does only at a charge of
    more than the untreated field's whole excess. `figure` is the goal's,
    with the charge for the pest that is left. `effort` is the cost of the treatments, or their number.
    """

    exceeds: bool
    figure: float
    effort: float
    pest_days: float

    def beats(self, other: "Score") -> bool:
        """Whether it is better than `other` by more than numerical error."""
        if self.exceeds != other.exceeds:
            return other.exceeds
        if abs(self.figure - other.figure) > _SAME_FIGURE * other.figure:
            return self.figure < other.figure
        return self.effort < other.effort


@dataclass(frozen=True)
class Measure:
    """A `goal`, with the `threshold` and `economics` that it needs. The loss in these is per pest-day.

    The pest's excess over the threshold counts from the time `since`. Effort is money if `by_cost`. A steady
    release is paid for once in each `week`, a length in the axis's unit.
    """

    goal: Goal
    threshold: float | None
    economics: Economics
    since: float
    by_cost: bool
    week: float

    def outcome(self, trajectory: Trajectory, actions: Sequence[Action]) -> Outcome:
        return outcome_of(trajectory, actions, self.threshold, self.economics, self.since, self.week)

    def score(self, outcome: Outcome, untreated: Outcome) -> Score:
        """The figure is damage + cost, pest-days, or their excess over the threshold.

        To the pest-days of each is added the charge: what `outcome` leaves to come, beyond what the `untreated`
        field does. So nothing is gained by only putting an outbreak off.
        """
        charge = outcome.charge(untreated)
        effort = (outcome.cost or 0.0) if self.by_cost else float(len(outcome.action_times))
        if self.goal == "threshold":
            excess = outcome.excess_ahead or 0.0
            return Score(
                excess > 0 or charge > (untreated.excess_ahead or 0.0),
                excess + charge,
                effort,
                outcome.pest_days,
            )
        figure = outcome.pest_days + charge
        if self.goal == "cost":
            figure = (damage(self.economics, figure) or 0.0) + (outcome.cost or 0.0)
        return Score(False, figure, effort, outcome.pest_days)

    def best_index(self, outcomes: Sequence[Outcome], allowed: Sequence[bool] = ()) -> int:
        """The index of the best of `outcomes`, of which the first is the untreated field's and wins a tie.

        If `allowed` is given, only those for which it is true may win.
        """
        scores = [self.score(outcome, outcomes[0]) for outcome in outcomes]
        best = min((k for k in range(len(scores)) if not allowed or allowed[k]), key=scores.__getitem__)
        return best if scores[best].beats(scores[0]) else 0
