"""Lessons on treatments: resurgence, chemical against biological control, and timing."""

from collections.abc import Callable
from dataclasses import replace

from mmpps.control.setup import Action, ControlSetup, Scenario, Search
from mmpps.fitting.curve import Curve
from mmpps.models.catalogue import MODELS
from mmpps.project.document import Project
from mmpps.project.examples import EXAMPLES
from mmpps.project.lessons.steps import Lesson, Screen, Step
from mmpps.words import mark, tr

_SOYBEAN, _MUSTARD, _ = EXAMPLES
_MODEL = MODELS[_SOYBEAN.model]
_PUBLISHED = next(iter(_MODEL.published.values()))
_SPRAY, _AGENT = mark("Spray"), mark("Selective agent")
_DAILY_KILL = 0.05


def treated(project: Callable[[], Project], until: float, *named: tuple[str, Action]) -> Screen:
    """Control, with the untreated field and a scenario for each of the `named` actions, the last of them chosen."""

    def made() -> Project:
        scenarios = (Scenario(tr(name), (replace(one, name=tr(one.name or _SPRAY)),)) for name, one in named)
        setup = ControlSetup(
            until, (Scenario(tr("No treatment")), *scenarios), search=Search(preventive=True)
        )
        return replace(project(), control=setup)

    return Screen(made, "control", item=len(named), banner=False)


def _soybean() -> Project:
    return _SOYBEAN.project().with_trial(_MODEL, _PUBLISHED)


def _sprayed_without_pause() -> Project:
    """A steady kill slows the pest's growth, and hastens the enemy's death, by the same rate."""
    rates = {"a": _PUBLISHED["a"] - _DAILY_KILL, "b": _PUBLISHED["b"] + _DAILY_KILL}
    return _SOYBEAN.project().with_trial(_MODEL, {**_PUBLISHED, **rates})


def mustard() -> Project:
    return replace(_MUSTARD.project(), threshold=30.0)


_BROAD = mark("Broad spray"), Action(at=15, kill_prey=0.9, kill_predator=0.5)
_SPARING = mark("Sparing spray"), Action(at=15, kill_prey=0.9)

RESURGENCE = Lesson(
    mark("Why a spray brings the pest back worse"),
    mark("Starved enemies, and Volterra's principle."),
    Screen(_soybean, "populations", until=100, banner=False),
    (
        Step(
            mark(
                "Left alone, these caterpillars cycle with their predators, and peak at 119. On day 15 a spray kills "
                "90% of them and half of the predators. What follows?"
            ),
            mark("Spray"),
            treated(_soybean, 100, _BROAD),
            mark("The pest comes back to 298, two and a half times its natural peak."),
        ),
        Step(
            mark(
                "Is that because predators were killed? Try a spray that is as strong, and spares them all."
            ),
            mark("Spare the predators"),
            treated(_soybean, 100, _BROAD, _SPARING),
            mark("The peak is still 254. The killing of enemies is the smaller part of the story."),
        ),
        Step(
            mark("Then what becomes of the predators that were spared?"),
            mark("Look closer"),
            replace(treated(_soybean, 100, _BROAD, _SPARING), log=True),
            mark(
                "They starve. With little to eat they fall to 1 per m², where 4.7 is their natural low, and so the "
                "pest multiplies almost unchecked."
            ),
        ),
        Step(
            mark(
                "Now spray without pause, killing 5% of both species each day. Does the pest's average fall?"
            ),
            mark("Spray without pause"),
            Screen(_sprayed_without_pause, "cycle", pinned=(Curve(_MODEL, _PUBLISHED, 0.0),), until=50),
            mark(
                "It rises. From the pinned, unsprayed cycle, the centre, which is also the average, moves from 60 "
                "caterpillars to 77.4, and from 10.3 predators to 7.95. This is Volterra's principle."
            ),
        ),
    ),
)

_CHEMICAL = mark("Chemical"), Action(at=24, set_prey=0.5, set_predator=0.05)
_BIOLOGICAL = mark("Biological"), Action(_AGENT, at=24, set_prey=0.5)
_AT_ONCE = mark("Biological on day 0"), Action(_AGENT, at=0, set_prey=0.5)
_RELEASES = mark("Steady release"), Action(mark("Release"), at=0, release_rate=1.5)

SOYBEAN = Lesson(
    mark("Chemical against biological control"),
    mark("The soybean scenarios of Rafikov and Verdi."),
    Screen(_soybean, "populations", until=100, banner=False),
    (
        Step(
            mark(
                "Rafikov and Verdi (1999) spray on day 24, at the peak. That leaves 0.5 caterpillars and 0.05 "
                "predators per m². How high is the next peak?"
            ),
            mark("Use the chemical"),
            treated(_soybean, 100, _CHEMICAL),
            mark(
                "766. The paper prints 614, which does not follow from the densities that it states: it comes of "
                "about 0.4 of each."
            ),
        ),
        Step(
            mark("Their biological agent leaves the same 0.5 caterpillars, and spares the predators."),
            mark("Use the agent"),
            treated(_soybean, 100, _CHEMICAL, _BIOLOGICAL),
            mark(
                "A peak of 402, about half the chemical's, so their conclusion holds. Their 418 comes of 0.4 "
                "caterpillars."
            ),
        ),
        Step(
            mark("The paper finds the agent best on day 0, but gives no measure of that. Is it?"),
            mark("Treat on day 0"),
            treated(_soybean, 100, _CHEMICAL, _BIOLOGICAL, _AT_ONCE),
            mark(
                "Not over 100 days. It puts off the first outbreak, but then two follow, and they peak at 412, "
                "against 402."
            ),
        ),
        Step(
            mark(
                "All of these starve the predators. Kill nothing, and release 1.5 predators per m² each day."
            ),
            mark("Release predators"),
            treated(_soybean, 100, _RELEASES),
            mark(
                "The pest falls from its first 32 to under 20 by day 4, and stays there while the releases go on."
            ),
        ),
    ),
)

EARLY = mark("Early"), Action(at=3, kill_prey=0.9)
_THREE = (
    EARLY,
    (mark("At the peak"), Action(at=8.6, kill_prey=0.9)),
    (mark("At fastest growth"), Action(at=6.8, kill_prey=0.9)),
)

MUSTARD = Lesson(
    mark("When to spray mustard aphid"),
    mark("The best date depends on when the crop is safe."),
    Screen(mustard, "populations"),
    (
        Step(
            mark(
                "An aphid colony is checked by all that it has fed so far. Can a spray that kills 90% nip it in the "
                "bud, in week 3?"
            ),
            mark("Spray early"),
            treated(mustard, 20, EARLY),
            mark(
                "The colony only starts again. It reaches 65.3, nearly the untreated 69.1, three weeks later."
            ),
        ),
        Step(
            mark(
                "Prajneshu (1998) advises spraying when growth is fastest, here week 6.8. His formula gives the peak, "
                "week 8.6, instead. Which is better, if the crop is safe from week 12?"
            ),
            mark("Try both"),
            treated(mustard, 12, *_THREE),
            mark("Fastest growth: 57% fewer pest-weeks, against 39% at the peak and 44% early."),
        ),
        Step(
            mark("What if the crop is safe from week 9?"),
            mark("End at week 9"),
            replace(treated(mustard, 9, *_THREE), item=1),
            mark("Delay is now enough. The early spray is best, with 79% fewer pest-weeks."),
        ),
        Step(
            mark("And if it can be harmed until week 20?"),
            mark("End at week 20"),
            treated(mustard, 20, *_THREE),
            mark(
                "The early spray changes hardly anything. The one at the peak saves most pest-weeks, 36%, but leaves "
                "2.6 weeks over the threshold, against 0.85. No date suits every crop."
            ),
        ),
    ),
)
