"""The lesson in which the class plays the scout."""

from functools import partial

from mmpps.control.game.rules import MODEL, WEEKS, Choice, Moves
from mmpps.project.document import Project
from mmpps.project.lessons.steps import Lesson, Screen, Step
from mmpps.words import mark

# A season in which the rule beats doing nothing, and early releases beat the rule.
_SEASON = 4
_RELEASING: tuple[Choice, ...] = tuple("release" if week == 3 else "wait" for week in range(1, WEEKS + 1))


def _played(moves: Moves = (), season: int = _SEASON) -> Screen:
    return Screen(partial(Project, model=MODEL), "game", item=season, moves=moves)


SCOUT = Lesson(
    mark("Play the scout"),
    mark("A hidden season, week by week."),
    _played(),
    (
        Step(
            mark(
                "Each week you see a count, and choose what to do. Play all twelve weeks at the least cost. Then see "
                "how the rule “spray at 20” plays the same season."
            ),
            mark("Let the rule play"),
            _played("threshold"),
            mark("It costs 131, against 221 for never treating and 361 for spraying every week."),
        ),
        Step(
            mark(
                "The rule never looks at the enemies. Can a scout who does, and releases before the pest is up, win?"
            ),
            mark("Release early"),
            _played(_RELEASING),
            mark("In this season, yes. One release, in week 3, and no spray: 85, against the rule's 131."),
        ),
        Step(
            mark("Was that skill or luck? Make the same choices in another season."),
            mark("Try another season"),
            _played(_RELEASING, _SEASON + 1),
            mark(
                "Here the rule wins, by 172 to 231. A plan must follow the counts. Press New season to play again."
            ),
        ),
    ),
)
