"""What a comparison of scenarios rests on."""

from collections.abc import Iterator

from mmpps.control.presets import ILLUSTRATIVE
from mmpps.control.results import Assessment
from mmpps.models.catalogue import title
from mmpps.report.blocks import Bullets
from mmpps.report.control.phrases import action_name, effect_text, pest_days_unit, when
from mmpps.report.control.warnings import price_note
from mmpps.words import tr


def assumptions(a: Assessment) -> Bullets:
    """What is assumed of the model, of the treatments, and of what is best."""
    return Bullets((*_of_the_model(a), *_of_the_treatments(a), *_of_the_judging(a)))


def _of_the_model(a: Assessment) -> Iterator[str]:
    system, fit, axis = a.system, a.system.fit, a.system.axis
    period = {"start": axis.say(system.start, year=True), "end": axis.say(a.until, year=True)}
    if fit is None:
        yield tr(
            "The model is “{model}”, run from {start} to {end}. Its values were typed, not fitted, so nothing is "
            "known of their uncertainty.",
            model=title(system.model),
            **period,
        )
    else:
        yield tr(
            "The model is “{model}”, fitted to the counts and run from {start} to {end}.",
            model=title(fit.model),
            **period,
        )
        if system.counted:
            yield tr("It starts afresh from the last count, {when}.", when=when(system, system.counted[0]))
        if a.extrapolates:
            yield tr("After the last count, {when}, all is projection.", when=when(system, system.end))
        if a.draws:
            yield tr(
                "Ranges hold 95% of {count} simulations, each with other values that the counts allow. They "
                "cover the uncertainty of the fit and of a kill of the pest that was measured in a trial; not that of "
                "other treatments, or the weather's.",
                count=a.draws,
            )
    if not system.has_enemy:
        yield tr(
            "This model has no enemy in it. It cannot show a release, or the harm that a spray does to "
            "enemies."
        )
    if a.rivals:
        names = "; ".join(title(rival.model) for rival in a.rivals)
        yield tr("Also tried, because they fit as well: {names}.", names=names)


def _of_the_treatments(a: Assessment) -> Iterator[str]:
    actions = [action for entry in a.scenarios for action in entry.scenario.actions]
    for name, effect in dict.fromkeys(
        (action_name(action), effect_text(action, a.system)) for action in actions
    ):
        yield f"{name}: {effect}."
    if a.illustrative:
        yield tr(ILLUSTRATIVE)
    if a.best.treats_before_last_count:
        yield tr(
            "The first treatment comes before the last count, so it shows what could have been done, or "
            "what to do in a like season."
        )
    if a.system.fit and actions and not a.system.treated:
        yield tr("The counts are taken to be from an untreated field.")


def _of_the_judging(a: Assessment) -> Iterator[str]:
    unit = pest_days_unit(a.system.axis)
    yield {
        "cost": tr("Best means the highest net return, with yield lost in proportion to {unit}.", unit=unit),
        "pest-days": tr("Best means the fewest {unit}, whatever the cost.", unit=unit),
        "threshold": tr(
            "Best means the fewest {unit} above the threshold, then the least treatment.", unit=unit
        ),
    }[a.goal]
    if any(entry.charge for entry in a.scenarios):
        yield tr(
            "A treatment is also charged for any more pest than usual that it leaves to come after the end."
        )
    if note := price_note(a):
        yield note
    elif a.goal_replaced:
        yield tr("The goal that you chose needs a threshold, and none is set.")
    if a.threshold_computed:
        yield tr("You have set no threshold, so the one computed from your prices is used.")
