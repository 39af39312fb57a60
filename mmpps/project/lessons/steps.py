"""What a lesson is made of. Its texts go through `mark`, and are translated when they are shown."""

from collections.abc import Callable
from dataclasses import dataclass

from mmpps.control.game.rules import Moves
from mmpps.fitting.curve import Curve
from mmpps.project.document import Project


@dataclass(frozen=True)
class Screen:
    """All that the window shows at one point of a lesson, so that nothing the class tries can spoil a later step.

    `page` and `item` mean what the `tab`'s panel makes of them: its scenario, its check, its step of a replay,
    or its season, which is played with these `moves`. `pinned` and `until` are the stage's. Without a `banner`, the
    lesson's own words stand in its place on that tab.
    """

    project: Callable[[], Project]
    tab: str
    page: str = ""
    item: int | None = None
    log: bool = False
    pinned: tuple[Curve, ...] = ()
    until: float | None = None
    moves: Moves = ()
    banner: bool = True


@dataclass(frozen=True)
class Step:
    """A `question` for the class; the `button` that brings up the `screen`; and what is `seen` there."""

    question: str
    button: str
    screen: Screen
    seen: str


@dataclass(frozen=True)
class Lesson:
    title: str
    about: str
    opening: Screen
    steps: tuple[Step, ...]

    @property
    def screens(self) -> tuple[Screen, ...]:
        return self.opening, *(step.screen for step in self.steps)
