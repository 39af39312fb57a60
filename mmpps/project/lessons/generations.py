"""A lesson on difference equations."""

import math
from functools import partial

from mmpps.models.builtin.difference import NICHOLSON_BAILEY as _MODEL
from mmpps.models.declaration import Values
from mmpps.models.typed import TypedModel
from mmpps.project.document import Project
from mmpps.project.lessons.steps import Lesson, Screen, Step
from mmpps.words import mark, tr

_NUDGED = {**_MODEL.example, "H0": 21.0}
_BALANCED = {**_NUDGED, "H0": 2 * math.log(2) / _NUDGED["a"], "P0": math.log(2) / _NUDGED["a"]}
# The chance of escape is the negative binomial's chance of no attack, after May (1978).
_CLUMPED = "H(t+1) = lambda*H*(1 + a*P/k)^(-k)\nP(t+1) = c*H*(1 - (1 + a*P/k)^(-k))"


def _at_random(values: Values) -> Project:
    return Project(model=_MODEL.id).with_trial(_MODEL, values)


def _clumped() -> Project:
    typed = TypedModel(tr("Clumped attacks"), _CLUMPED)
    return Project(model=typed.id, typed_models=(typed,), trials={typed.id: {**_NUDGED, "k": 0.5}})


_nudged = partial(_at_random, _NUDGED)

NICHOLSON_BAILEY = Lesson(
    mark("Can a parasitoid hold its host down?"),
    mark("Nicholson–Bailey, a generation at a time."),
    Screen(partial(_at_random, _BALANCED), "populations", banner=False),
    (
        Step(
            mark(
                "Each host that escapes leaves two, and parasitoids search at random. At 20.4 hosts and 10.2 "
                "parasitoids the two balance. What if we start with 21 and 10?"
            ),
            mark("Upset the balance"),
            Screen(_nudged, "populations", until=28, banner=False),
            mark("They swing, the parasitoid behind its host, and each swing is wider than the last."),
        ),
        Step(
            mark("Will any start lead back to the balance?"),
            mark("Show the cycle"),
            Screen(_nudged, "cycle", until=28),
            mark(
                "No. It is an unstable spiral: its eigenvalues have a modulus of 1.18, above 1. Click to try one."
            ),
        ),
        Step(
            mark("Where does it end?"),
            mark("Run 45 generations"),
            Screen(_nudged, "populations", log=True, until=45, banner=False),
            mark("Both fall to far less than one insect. In a field, they would have died out."),
        ),
        Step(
            mark(
                "Yet real parasitoids persist. Let their attacks be clumped, so that some hosts always escape."
            ),
            mark("Clump the attacks"),
            Screen(_clumped, "populations", until=40, banner=False),
            mark(
                "The swings die down, to 44 hosts (H) and 22 parasitoids (P). The price is twice as many hosts."
            ),
        ),
    ),
)
