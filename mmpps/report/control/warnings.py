"""What to beware of in a scenario."""

from collections.abc import Iterator

from mmpps.control.checks import prices_text
from mmpps.control.results import Assessment, ScenarioResult
from mmpps.models.catalogue import title
from mmpps.report.control.phrases import pest_days_unit, when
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
            "Beware: once treatment stops, the pest comes back after the period ({size} {when}).",
            size=number(found[1]),
            when=when(a.system, found[0]),
        )
        yield text
    if hazards.near_extinction:
        yield tr("It relies on the pest all but vanishing, which a real field is unlikely to allow.")
    if entry.treats_scarce_pest and a.setup.search.preventive:
        yield tr(
            "It treats a scarce pest, and may fail if more arrive from outside, which the model leaves out."
        )


def price_note(a: Assessment) -> str:
    """Which prices are missing, and what is judged instead; blank if none are, or none are wanted."""
    if not (keys := a.missing_prices):
        unpriced = a.setup.economics.enemy_cost is None and any(
            x.releases and x.cost is None for x in a.setup.actions
        )
        return (
            tr("The enemies that are released are taken to be free.") if a.goal == "cost" and unpriced else ""
        )
    instead = tr("the threshold") if a.goal == "threshold" else pest_days_unit(a.system.axis)
    return tr(
        "This goes by {goal}, not by cost, until you give {names}.", goal=instead, names=prices_text(keys)
    )


def set_aside_note(a: Assessment) -> str:
    """Why the scenario that scores best is not the one recommended; blank if it is."""
    if (entry := a.set_aside) is None:
        return ""
    name = entry.scenario.name
    if entry.breach == "scarce":
        return tr(
            "“{name}” scores better, but is set aside: it sprays a pest that is under {level}, which only a "
            "preventive plan may do.",
            name=name,
            level=number(a.spray_floor),
        )
    if entry.breach == "peak":
        return tr("“{name}” scores better, but is set aside: it raises the pest's peak.", name=name)
    return tr("“{name}” scores better, but is set aside: it relies on the pest all but vanishing.", name=name)


def warnings(a: Assessment) -> list[str]:
    """Each scenario's warnings, any that is set aside, then the models that prefer another scenario."""
    found = [text for entry in a.scenarios for text in scenario_warnings(a, entry)]
    found += filter(None, [set_aside_note(a)])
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
