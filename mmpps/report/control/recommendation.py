"""What a comparison of scenarios says: the recommendation, what to beware of, and what it rests on."""

import math
from collections.abc import Iterator

from mmpps.control.assessment import Assessed, Assessment
from mmpps.control.best_plan import SMALL_RISK
from mmpps.control.economics import crop_value
from mmpps.control.presets import ILLUSTRATIVE
from mmpps.models.builtin.aphid import IMMIGRATION
from mmpps.models.catalogue import title
from mmpps.report.blocks import Block, Bullets, Heading, Paragraph
from mmpps.report.control.charts import phase_chart, time_chart
from mmpps.report.control.phrases import (
    action_name,
    actions_text,
    capitalised,
    effect_text,
    pest_days_unit,
    ranged,
    when,
)
from mmpps.report.control.tables import returns_table, scenario_table, threshold_table
from mmpps.report.quantities import at_time, range_text, with_range
from mmpps.words import listed, number, percent, tr

# Below this share of the draws, being ahead is not a recommendation.
_CLEAR_WIN = 0.7


def control_blocks(a: Assessment) -> list[Block]:
    blocks: list[Block] = [Paragraph(recommendation(a), "answer" if a.system.reliable else "warning")]
    return [*blocks, *(chart for chart in (time_chart(a), phase_chart(a)) if chart), *detail_blocks(a)]


def economics_blocks(a: Assessment) -> list[Block]:
    """The net returns and the thresholds, or what is still needed for them."""
    blocks: list[Block] = []
    if crop_value(a.setup.economics) is None:
        text = tr(
            "Give the crop's price, its yield, the loss to the pest and the cost of each treatment, all for "
            "one area. You will get each scenario's net return, the economic injury level and an action "
            "threshold."
        )
        return [Paragraph(text, "quiet")]
    if not a.system.reliable:
        blocks.append(Paragraph(recommendation(a), "warning"))
    blocks.append(returns_table(a))
    if not a.priced:
        blocks.append(
            Paragraph(tr("A scenario has a net return only when each of its treatments has a cost."), "quiet")
        )
    return [*blocks, *filter(None, [threshold_table(a)])]


def detail_blocks(a: Assessment) -> list[Block]:
    blocks: list[Block] = [scenario_table(a), *(Paragraph(text, "warning") for text in warnings(a))]
    if thresholds := threshold_table(a):
        blocks.append(thresholds)
    rests_on = Bullets((*assumptions(a).items, *_first_rise(a)))
    return [*blocks, Heading(tr("What this rests on"), 3), rests_on]


def recommendation(a: Assessment) -> str:
    """What to do and how sure that is; or, first, why the counts cannot say."""
    best, fit = a.best, a.system.fit
    name = best.scenario.name
    if fit and not a.system.reliable:
        return tr("No recommendation, because the fit is unreliable. {reason}", reason=fit.warnings[0].text)
    if len(a.options) == 1:
        return f"{tr('No treatment has been set up to compare.')} {_standing(a, best)}".strip()
    if best.spread and best.spread.wins < _CLEAR_WIN:
        lead = tr("These counts cannot tell which scenario is best. “{name}” is ahead.", name=name)
    elif best is a.untreated:
        lead = _nothing_is_best(a)
    else:
        lead = tr("The best of these scenarios is “{name}”. {actions}.", name=name, actions=_made(a, best))
    parts = [lead, benefit(a, best), sureness(a, best), _standing(a, best), *drawbacks(a, best)]
    if a.dissent:
        parts.append(tr("Other models fit just as well, and disagree."))
    if a.illustrative:
        parts.append(tr("The treatments' values are illustrative."))
    return " ".join(filter(None, parts))


def headline(a: Assessment) -> str:
    """The recommendation, and which other scenarios cause a resurgence: for a graph with no table."""
    spoken = a.best if a.system.reliable else None
    names = [f"“{e.scenario.name}”" for e in a.scenarios if e.hazards.resurgence and e is not spoken]
    return (
        f"{recommendation(a)} {tr('Resurgence follows {names}.', names=listed(names)) * bool(names)}".strip()
    )


def _nothing_is_best(a: Assessment) -> str:
    if a.goal == "cost":
        return tr("Doing nothing is best: none of these treatments pays for itself.")
    if a.goal == "threshold" and not a.untreated.outcome.time_above:
        return no_need(a.untreated)
    return tr("Doing nothing is best: none of these treatments improves on it.")


def _made(a: Assessment, entry: Assessed) -> str:
    """The actions; and where they wait for the pest or repeat, how many treatments that makes, and when."""
    actions, times, axis = entry.scenario.actions, entry.outcome.action_times, a.system.axis
    text = capitalised(actions_text(actions, a.system))
    if not times or all(action.at is not None and not action.every for action in actions):
        return text
    # The range of the untreated pest's own crossing is given elsewhere, and one date must not have two.
    crossing = any(math.isclose(times[0], rise, rel_tol=1e-3) for rise in a.untreated.outcome.rises[:1])
    ends = entry.spread.first_action if entry.spread and not crossing else None
    waits = actions[entry.path.firings[0].action].at is None
    first = at_time(with_range(ranged(times[0], ends if waits else None), axis), axis)
    if len(times) == 1:
        return tr("{actions}: expect one treatment, {when}", actions=text, when=first)
    return tr(
        "{actions}: expect {count} treatments, the first {when}", actions=text, count=len(times), when=first
    )


def benefit(a: Assessment, entry: Assessed) -> str:
    own, plain, spread = entry.outcome, a.untreated.outcome, entry.spread
    if entry is a.untreated:
        return ""
    if a.goal == "cost" and own.net_return is not None and plain.net_return is not None:
        gain = ranged(own.net_return - plain.net_return, spread.gain if spread else None)
        amount = with_range(gain, unit=a.setup.economics.currency)
        return tr("It returns {amount} more than no treatment.", amount=amount)
    amount = with_range(
        ranged(own.pest_days, spread.pest_days if spread else None), unit=pest_days_unit(a.system.axis)
    )
    return tr(
        "It leaves {amount}, against {untreated} untreated.", amount=amount, untreated=number(plain.pest_days)
    )


def _standing(a: Assessment, entry: Assessed) -> str:
    if a.threshold is None:
        return ""
    level, above = number(a.threshold, 6), entry.outcome.time_above
    if above and all(other.outcome.time_above for other in a.options) and len(a.options) > 1:
        return tr("No scenario keeps the pest under the threshold of {level}.", level=level)
    if above:
        length = f"{number(above, 2)} {a.system.axis.plural}"
        return tr("The pest is above the threshold of {level} for {length}.", level=level, length=length)
    return staying_under(a, entry)


def staying_under(a: Assessment, entry: Assessed) -> str:
    level, risk = number(a.threshold, 6), entry.spread.passes if entry.spread else None
    if not risk:
        return tr("The pest stays under the threshold of {level}.", level=level)
    return tr(
        "At the estimates the pest stays under the threshold of {level}; the chance that it passes is "
        "{share}.",
        level=level,
        share=percent(risk),
    )


def no_need(entry: Assessed) -> str:
    """The advice when the untreated pest stays under the threshold."""
    if entry.spread and (entry.spread.passes or 0) > SMALL_RISK and not entry.outcome.time_above:
        return tr("Treatment may not be needed, but keep scouting.")
    return tr("No treatment is needed.")


def sureness(a: Assessment, entry: Assessed) -> str:
    if entry.spread:
        return tr("It comes first in {share} of the simulations.", share=percent(entry.spread.wins))
    if a.system.fit is None:
        return ""
    return (
        tr("How sure this is cannot be told from the fit.")
        if a.sampled
        else tr("Working out how sure this is…")
    )


def drawbacks(a: Assessment, entry: Assessed) -> Iterator[str]:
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
    if hazards.scarcest:
        yield tr("It relies on the pest all but vanishing, which a real field is unlikely to allow.")
    first = next((f for f in entry.path.firings if entry.scenario.actions[f.action].harms_prey), None)
    if first and first.before[0] < a.untreated.outcome.prey_peak / 10 and a.system.model is not IMMIGRATION:
        yield tr(
            "It treats a scarce pest, and may fail if more arrive from outside, which the model leaves out."
        )


def warnings(a: Assessment) -> list[str]:
    found = [text for entry in a.scenarios for text in scenario_warnings(a, entry)]
    for dissent in a.dissent:
        text = tr(
            "Another model fits as well: {model}. Under it, “{name}” is best.",
            model=title(dissent.model),
            name=dissent.prefers.name,
        )
        found.append(text)
    return found


def scenario_warnings(a: Assessment, entry: Assessed) -> Iterator[str]:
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
    if found := hazards.scarcest:
        yield tr(
            "Under “{name}” the pest falls to {size} {when}. The model has no insects arriving from outside, "
            "so do not rely on what follows.",
            name=name,
            size=number(found[1], 2),
            when=when(system, found[0]),
        )
    for index in sorted(entry.path.stalled):
        yield tr(
            "In “{name}”, action {number} leaves the pest above its trigger. With no least interval, it "
            "fires again only after the pest has fallen and risen.",
            name=name,
            number=index + 1,
        )


def assumptions(a: Assessment) -> Bullets:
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
        if a.until > system.end:
            yield tr("After the last count, {when}, all is projection.", when=when(system, system.end))
        if a.draws:
            yield tr(
                "Ranges hold 95% of {count} simulations, each with other values that the counts allow. They "
                "cover the fit's uncertainty, not the treatments' or the weather's.",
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
    times = a.best.outcome.action_times
    if a.system.fit and times and times[0] < a.system.end:
        yield tr(
            "The first treatment comes before the last count, so it shows what could have been done, or "
            "what to do in a like season."
        )
    if a.system.fit and actions:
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
    if a.setup.search.goal not in (None, a.goal):
        yield tr("The goal that you chose needs a threshold or prices that are not all given.")
    if a.own_threshold is None and a.threshold is not None:
        yield tr("You have set no threshold, so the one computed from your prices is used.")


def _first_rise(a: Assessment) -> Iterator[str]:
    if (spread := a.untreated.spread) and spread.first_rise and a.untreated.outcome.rises:
        rise = ranged(a.untreated.outcome.rises[0], spread.first_rise)
        if range_text(rise, a.system.axis):
            yield tr(
                "In the simulations, the untreated pest first rises through the threshold: {time}.",
                time=with_range(rise, a.system.axis),
            )
