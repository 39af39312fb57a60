"""What to beware of in a scenario."""

from collections.abc import Iterator

from mmpps.control.results import Assessment, ScenarioResult
from mmpps.models.catalogue import title
from mmpps.report.control.phrases import when
from mmpps.words import number, tr


def drawbacks(a: Assessment, entry: ScenarioResult) -> Iterator[str]:
    """What must be said in the same breath as a recommendation."""
    hazards = entry.hazards
    if found := hazards.resurgence:
        yield tr(
            "Beware: the pest resurges to {size} {when}.",
            size=number(found[1]),
            when=when(a.system, found[0]),
        )
    elif found := hazards.postponed:
        text = tr(
            "Beware: it puts the outbreak off until after the period ({size} {when}).",
            size=number(found[1]),
            when=when(a.system, found[0]),
        )
        yield text
    if hazards.near_extinction:
        yield tr("It relies on the pest all but vanishing, which a real field is unlikely to allow.")
    if entry.treats_scarce_pest:
        yield tr(
            "It treats a scarce pest, and may fail if more arrive from outside, which the model leaves out."
        )


def warnings(a: Assessment) -> list[str]:
    """Each scenario's warnings, then the models that prefer another scenario."""
    found = [text for entry in a.scenarios for text in scenario_warnings(a, entry)]
    for disagreement in a.disagreements:
        text = tr(
            "Another model fits as well: {model}. Under it, “{name}” is best.",
            model=title(disagreement.model),
            name=disagreement.prefers.name,
        )
        found.append(text)
    return found


def scenario_warnings(a: Assessment, entry: ScenarioResult) -> Iterator[str]:
    """A sentence for each hazard of `entry`, and for each action that stalled."""
    name, hazards, system = entry.scenario.name, entry.hazards, a.system
    if found := hazards.resurgence:
        yield tr(
            "“{name}” causes a resurgence: the pest comes back to {size} {when}, against a peak of {usual} "
            "untreated.",
            name=name,
            size=number(found[1]),
            when=when(system, found[0]),
            usual=number(a.untreated.outcome.prey_peak),
        )
    elif found := hazards.postponed:
        yield tr(
            "“{name}” puts the outbreak off: after the period the pest reaches {size} {when}. That is "
            "harmless only if the crop is safe by then.",
            name=name,
            size=number(found[1]),
            when=when(system, found[0]),
        )
    if found := hazards.near_extinction:
        yield tr(
            "Under “{name}” the pest falls to {size} {when}. The model has no insects arriving from outside, "
            "so do not rely on what follows.",
            name=name,
            size=number(found[1], 2),
            when=when(system, found[0]),
        )
    for index in sorted(entry.trajectory.stalled):
        yield tr(
            "In “{name}”, action {number} leaves the pest above its trigger. With no least interval, it "
            "fires again only after the pest has fallen and risen.",
            name=name,
            number=index + 1,
        )
