"""Short lessons, each a project that opens ready to use."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from mmpps.control.setup import Action, ControlSetup, Scenario, Search
from mmpps.data.dataset import from_columns
from mmpps.models.catalogue import MODELS
from mmpps.project.document import Project
from mmpps.project.examples import EXAMPLES
from mmpps.words import mark, tr

_SOYBEAN, _MUSTARD, _POTATO = EXAMPLES
_PUBLISHED = {"lotka-volterra": dict(next(iter(MODELS["lotka-volterra"].published.values())))}


@dataclass(frozen=True)
class Lesson:
    title: str
    about: str
    view: str
    text: str
    make: Callable[[], Project]

    def project(self) -> Project:
        return replace(self.make(), title=tr(self.title), notes=tr(self.text), view=self.view)


def _scenarios(until: float, *named: tuple[str, Action]) -> ControlSetup:
    treated = (Scenario(name, (replace(action, name=action.name or tr("Spray")),)) for name, action in named)
    return ControlSetup(until, (Scenario(tr("No treatment")), *treated))


def _resurgence() -> Project:
    control = _scenarios(100, (tr("Broad spray"), Action(at=15, kill_prey=0.9, kill_predator=0.5)))
    return replace(_SOYBEAN.project(), trials=_PUBLISHED, control=control)


def _soybean() -> Project:
    control = _scenarios(
        100,
        (tr("Chemical"), Action(at=24, set_prey=0.5, set_predator=0.05)),
        (tr("Biological"), Action(tr("Selective agent"), at=24, set_prey=0.5)),
    )
    return replace(_SOYBEAN.project(), trials=_PUBLISHED, control=control)


def _mustard() -> Project:
    control = _scenarios(
        12,
        (tr("Early"), Action(at=3, kill_prey=0.9)),
        (tr("At fastest growth"), Action(at=6.8, kill_prey=0.9)),
        (tr("At the peak"), Action(at=8.6, kill_prey=0.9)),
    )
    return replace(
        _MUSTARD.project(), threshold=30.0, control=replace(control, search=Search(preventive=True))
    )


def _seasons() -> Project:
    """Ten whole seasons of the sech² curve with log-normal noise, and an eleventh that stops before its peak."""
    rng, weeks = np.random.default_rng(2008), np.arange(1.0, 15.0)
    time, count, group = list[float](), list[float](), list[str]()
    for season in range(11):
        size, rate, peak = 80 * rng.lognormal(0, 0.4), 0.8 * rng.lognormal(0, 0.12), rng.normal(8.5, 0.8)
        seen = size / np.cosh(rate * (weeks - peak) / 2) ** 2 * rng.lognormal(0, 0.15, len(weeks))
        kept = len(weeks) if season else 6
        time += weeks[:kept].tolist()
        count += seen[:kept].round(1).tolist()
        group += [tr("Simulated season {n}", n=season) if season else tr("This season (simulated)")] * kept
    name, header = tr("Simulated seasons"), tr("Simulated aphids")
    dataset = from_columns(
        time, count, group=group, unit="week", name=name, time_name=tr("Week"), count_name=header
    )
    # Groups are told apart as years, and not as the fields of one, by their column's name.
    dataset = dataset.with_table(dataset.table.renamed(dataset.roles.index("group"), tr("Season")))
    return Project(model="aphid-hss", threshold=40.0, dataset=dataset)


LESSONS = (
    Lesson(
        mark("Why a spray brings the pest back worse"),
        mark("Resurgence, in the Lotka–Volterra model."),
        "control",
        mark(
            "A broad spray kills enemies as well as the pest. The enemies that survive then have little to eat, so "
            "they go on dying, while the few pests left multiply almost unchecked.\n\n"
            "The graph uses the published soybean values. The spray on day 15 kills 90% of the caterpillars and half "
            "of their predators. The next peak is two and a half times the natural one.\n\n"
            "In the phase plane, the spray throws the field from a small cycle onto a large one.\n\n"
            "Try this\n"
            "• Drag the spray's marker along the graph. Is there a day on which it does no harm?\n"
            "• Edit the spray so that it spares the enemies. Does the pest still come back worse?"
        ),
        _resurgence,
    ),
    Lesson(
        mark("Chemical against biological control"),
        mark("The soybean scenarios of Rafikov and Verdi."),
        "control",
        mark(
            "Rafikov and Verdi (1999) treated soybean caterpillar on day 24, at its peak. Their chemical leaves 0.5 "
            "caterpillars and 0.05 predators per m². Their biological agent leaves the same 0.5 caterpillars, and "
            "spares the predators.\n\n"
            "Both buy some weeks under the threshold of 20, and both end in a peak far above the natural 119. The "
            "chemical's is about twice the biological one's.\n\n"
            "Try this\n"
            "• Drag the biological treatment to day 0. Is an early treatment better?\n"
            "• Add a release of enemies, and compare the pest-days.\n"
            "• Press Fit to use the best fit in place of the published values. How wide is the doubt, from five counts?"
        ),
        _soybean,
    ),
    Lesson(
        mark("When to spray mustard aphid"),
        mark("Too early only delays it; the peak is too late."),
        "control",
        mark(
            "An aphid colony is checked by all that it has fed so far. A spray removes aphids but not that history, "
            "so after an early spray the colony simply grows again.\n\n"
            "Prajneshu (1998) advises spraying when growth is fastest. Here that is week 6.8. The formula that he "
            "prints gives the peak, week 8.6, by when half of the damage is done.\n\n"
            "Each spray here kills 90%, the threshold is 30, and the crop is taken to be vulnerable until week 12. "
            "All three numbers are illustrative.\n\n"
            "Try this\n"
            "• Compare the three sprays' weeks over the threshold.\n"
            "• Move the end of the vulnerable period to week 9, and then to week 20. Is the early spray ever best?"
        ),
        _mustard,
    ),
    Lesson(
        mark("Two mechanisms, one curve"),
        mark("A good fit does not prove a cause."),
        "compare",
        mark(
            "Why does an aphid colony collapse? In one story it is checked by its own past: honeydew, spent leaves, "
            "the enemies that it has drawn. That gives the hyperbolic secant squared curve. In another the plant "
            "just grows old, whatever the aphids do. That gives the normal curve.\n\n"
            "Matis and others (2008) fitted both to about a hundred colonies, and found the curves almost the same. "
            "So it is with these mustard counts.\n\n"
            "The stories part after a spray: in the first the colony recovers, and in the second it cannot.\n\n"
            "Try this\n"
            "• Find the two curves in the ranking. Can the data tell them apart?\n"
            "• Choose each in turn, and look at the growth rate under Diagnostics. Where do they differ, and how "
            "many aphids are there to count at those times?"
        ),
        _MUSTARD.project,
    ),
    Lesson(
        mark("Why parameter form matters"),
        mark("One curve, with misleading or honest errors."),
        "diagnostics",
        mark(
            "A standard error assumes that an estimate would vary like a normal distribution from sample to sample. "
            "That depends on how the model is written.\n\n"
            "These potato counts are fitted with Sarada's Model I. Its parameter-effects curvature is 12.2, where "
            "under 0.3 is wanted, and the estimates of a and d are biased by about 40%. Model II is the same curve "
            "with a and d as logarithms. Its curvature is 0.24.\n\n"
            "Try this\n"
            "• Look at the profile of a. It would be a straight line if the standard error were enough.\n"
            "• Run the simulation study, and look at the histograms.\n"
            "• Apply the better form, and do both again. What happens to the fitted curve?"
        ),
        lambda: replace(_POTATO.project(), model="aphid-prajneshu"),
    ),
    Lesson(
        mark("What can be forecast before the peak"),
        mark("Rising counts need a history. Simulated data."),
        "forecast",
        mark(
            "All of these data are simulated: ten earlier seasons, and six weeks of this one.\n\n"
            "While a colony is young it grows exponentially, and that says nothing of where it will stop. A fit to "
            "these six counts alone cannot place the peak, as the sentence below says.\n\n"
            "Earlier seasons show how large and how late peaks usually are. The forecast starts from them, and lets "
            "this season's counts correct it.\n\n"
            "Try this\n"
            "• Turn the history off. What can still be forecast?\n"
            "• Choose an earlier season above the table, and replay it week by week. When does the range for the "
            "peak become narrow enough to act on?"
        ),
        _seasons,
    ),
)
