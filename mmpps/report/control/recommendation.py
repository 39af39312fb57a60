"""What a comparison of scenarios recommends, and how sure that is."""

from collections.abc import Iterator

from mmpps.control.results import Assessment, ScenarioResult
from mmpps.report.blocks import Block, Bullets, Heading, Paragraph
from mmpps.report.control.assumptions import assumptions
from mmpps.report.control.charts import phase_chart, time_chart
from mmpps.report.control.phrases import (
    actions_text,
    capitalised,
    pest_days_unit,
    ranged,
)
from mmpps.report.control.tables import returns_table, scenario_table, threshold_table
from mmpps.report.control.warnings import drawbacks, warnings
from mmpps.report.quantities import at_time, range_text, with_range
from mmpps.words import listed, number, percent, tr


def control_blocks(a: Assessment) -> list[Block]:
    """The recommendation, the charts and the details."""
    blocks: list[Block] = [Paragraph(recommendation(a), "answer" if a.system.reliable else "warning")]
    return [*blocks, *(chart for chart in (time_chart(a), phase_chart(a)) if chart), *detail_blocks(a)]


def economics_blocks(a: Assessment) -> list[Block]:
    """The net returns and the thresholds, or what is still needed for them."""
    blocks: list[Block] = []
    if a.setup.economics.crop_value is None:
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
    """The table of scenarios, the warnings, the thresholds and the assumptions."""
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
        return f"{tr('No treatment has been set up to compare.')} {_threshold_text(a, best)}".strip()
    if best.win_in_doubt:
        lead = tr("These counts cannot tell which scenario is best. “{name}” is ahead.", name=name)
    elif best is a.untreated:
        lead = _nothing_is_best(a)
    else:
        lead = tr(
            "The best of these scenarios is “{name}”. {actions}.",
            name=name,
            actions=_treatments_text(a, best),
        )
    parts = [lead, benefit(a, best), sureness(a, best), _threshold_text(a, best), *drawbacks(a, best)]
    if a.disagreements:
        parts.append(tr("Other models fit just as well, and disagree."))
    if a.illustrative:
        parts.append(tr("The treatments' values are illustrative."))
    return " ".join(filter(None, parts))


def headline(a: Assessment) -> str:
    """The recommendation, and which other scenarios cause a resurgence: for a graph with no table."""
    spoken = a.recommended
    names = [f"“{e.scenario.name}”" for e in a.scenarios if e.hazards.resurgence and e is not spoken]
    return (
        f"{recommendation(a)} {tr('Resurgence follows {names}.', names=listed(names)) * bool(names)}".strip()
    )


def _nothing_is_best(a: Assessment) -> str:
    if a.goal == "cost":
        return tr("Doing nothing is best: none of these treatments pays for itself.")
    if a.treatment_needless:
        return no_need(a.untreated)
    return tr("Doing nothing is best: none of these treatments improves on it.")


def _treatments_text(a: Assessment, entry: ScenarioResult) -> str:
    """The actions; and where they wait for the pest or repeat, how many treatments that makes, and when."""
    actions, times, axis = entry.scenario.actions, entry.outcome.action_times, a.system.axis
    text = capitalised(actions_text(actions, a.system))
    if not times or all(action.at is not None and not action.every for action in actions):
        return text
    first = at_time(with_range(ranged(times[0], entry.first_treatment_range), axis), axis)
    if len(times) == 1:
        return tr("{actions}: expect one treatment, {when}", actions=text, when=first)
    return tr(
        "{actions}: expect {count} treatments, the first {when}", actions=text, count=len(times), when=first
    )


def benefit(a: Assessment, entry: ScenarioResult) -> str:
    """What `entry` gains on no treatment, in money or in pest-days; blank if it is the untreated field."""
    own, plain, uncertainty = entry.outcome, a.untreated.outcome, entry.uncertainty
    if entry is a.untreated:
        return ""
    if a.goal == "cost" and entry.gain is not None:
        gain = ranged(entry.gain, uncertainty.gain if uncertainty else None)
        amount = with_range(gain, unit=a.setup.economics.currency)
        return tr("It returns {amount} more than no treatment.", amount=amount)
    amount = with_range(
        ranged(own.pest_days, uncertainty.pest_days if uncertainty else None),
        unit=pest_days_unit(a.system.axis),
    )
    return tr(
        "It leaves {amount}, against {untreated} untreated.", amount=amount, untreated=number(plain.pest_days)
    )


def _threshold_text(a: Assessment, entry: ScenarioResult) -> str:
    if a.threshold is None:
        return ""
    level, above = number(a.threshold, 6), entry.outcome.time_above
    if a.all_exceed_threshold and len(a.options) > 1:
        return tr("No scenario keeps the pest under the threshold of {level}.", level=level)
    if above:
        length = f"{number(above, 2)} {a.system.axis.plural}"
        return tr("The pest is above the threshold of {level} for {length}.", level=level, length=length)
    return staying_under(a, entry)


def staying_under(a: Assessment, entry: ScenarioResult) -> str:
    """That the pest stays under the threshold in `entry`, with any chance that it does not."""
    level, risk = number(a.threshold, 6), entry.uncertainty.chance_above if entry.uncertainty else None
    if not risk:
        return tr("The pest stays under the threshold of {level}.", level=level)
    return tr(
        "At the estimates the pest stays under the threshold of {level}; the chance that it passes is "
        "{share}.",
        level=level,
        share=percent(risk),
    )


def no_need(entry: ScenarioResult) -> str:
    """The advice when the untreated pest stays under the threshold."""
    if entry.may_exceed_threshold:
        return tr("Treatment may not be needed, but keep scouting.")
    return tr("No treatment is needed.")


def sureness(a: Assessment, entry: ScenarioResult) -> str:
    """How often `entry` comes first in the draws, or why that is not known."""
    if entry.uncertainty:
        return tr(
            "It comes first in {share} of the simulations.", share=percent(entry.uncertainty.share_best)
        )
    if a.system.fit is None:
        return ""
    return (
        tr("How sure this is cannot be told from the fit.")
        if a.sampled
        else tr("Working out how sure this is…")
    )


def _first_rise(a: Assessment) -> Iterator[str]:
    if (uncertainty := a.untreated.uncertainty) and uncertainty.first_rise and a.untreated.outcome.rises:
        rise = ranged(a.untreated.outcome.rises[0], uncertainty.first_rise)
        if range_text(rise, a.system.axis):
            yield tr(
                "In the simulations, the untreated pest first rises through the threshold: {time}.",
                time=with_range(rise, a.system.axis),
            )
