"""What the player is told, and what comes of playing. Time is in days, and densities are per plant.

All the values are made up. They were chosen by playing many seasons, so that some seasons need no treatment, the
threshold rule beats every fixed habit on average, and a player who heeds the enemies can beat it in some.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from mmpps.control.setup import Action
from mmpps.control.trajectory import Trajectory

Choice = Literal["wait", "spray", "release"]
Strategy = Literal["threshold", "never", "always"]

MODEL = "lotka-volterra-competition"
WEEKS, WEEK = 12, 7.0
PLANTS = 10
"""How many are looked at for a count."""
THRESHOLD = 20.0
SPRAY = Action(kill_prey=0.85, kill_predator=0.8, cost=30.0)
RELEASE = Action(release=2.0, cost=40.0)
TREATMENTS: Mapping[Choice, Action] = {"spray": SPRAY, "release": RELEASE}
LOSS_PER_PEST_DAY = 0.05
"""In the money of the treatments' costs."""


@dataclass(frozen=True)
class Count:
    """The means that the scout finds in a `week`, counted from 0, before that week's choice is carried out."""

    week: int
    pest: float
    enemies: float


STRATEGIES: Mapping[Strategy, Callable[[Count], Choice]] = {
    "threshold": lambda count: "spray" if count.pest >= THRESHOLD else "wait",
    "never": lambda _: "wait",
    "always": lambda _: "spray",
}
"""The ways of playing that the player is scored against."""


@dataclass(frozen=True, eq=False)
class Play:
    """The weekly `choices` so far, and the `counts` before each and after the last.

    `truth` is the hidden course of the season, and is None until the last week has been played.
    """

    choices: tuple[Choice, ...]
    counts: tuple[Count, ...]
    truth: Trajectory | None

    @property
    def treatment_cost(self) -> float:
        return sum(TREATMENTS[choice].cost or 0.0 for choice in self.choices if choice in TREATMENTS)

    @property
    def pest_days(self) -> float:
        """The area under the pest's true curve. Only a finished play has one."""
        assert self.truth is not None
        return float(self.truth.pest_days[-1])

    @property
    def crop_loss(self) -> int:
        """In whole money, so that the scores add up as they are shown."""
        return round(LOSS_PER_PEST_DAY * self.pest_days)

    @property
    def total_cost(self) -> float:
        """The score: the lower the better."""
        return self.crop_loss + self.treatment_cost


@dataclass(frozen=True, eq=False)
class Game:
    """The player's `play` of the season of this `number`; and once that is over, each strategy's of the same."""

    number: int
    play: Play
    rivals: Mapping[Strategy, Play]

    @property
    def over(self) -> bool:
        return self.play.truth is not None

    @property
    def saving(self) -> float:
        """How much less the player's season cost than the threshold rule's; negative if it cost more."""
        return self.rivals["threshold"].total_cost - self.play.total_cost


Moves = Sequence[Choice] | Strategy
"""The player's choices so far, or a strategy that makes them all."""
