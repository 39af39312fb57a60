"""What a comparison of scenarios recommends, and how sure that is."""

import math
from collections.abc import Iterator

from mmpps.control.results import Assessment, ScenarioResult
from mmpps.report.blocks import Block, Bullets, Heading, Paragraph
from mmpps.report.control.assumptions import assumptions
from mmpps.report.control.charts import phase_chart, time_charts
from mmpps.report.control.phrases import (
    actions_text,
    capitalised,
    pest_days_unit,
    ranged,
    share_text,
    when,
)
from mmpps.report.control.scorecard import scorecard
from mmpps.report.control.tables import returns_table, scenario_table, threshold_table
from mmpps.report.control.threshold_rule import threshold_rule
from mmpps.report.control.warnings import drawbacks, price_note, set_aside_note, warnings
from mmpps.report.quantities import at_time, range_text, with_range
from mmpps.words import mark, number, tr


def control_blocks(a: Assessment) -> list[Block]:
    """The recommendation, the charts and the details."""
    blocks: list[Block] = [Paragraph(recommendation(a), "answer" if a.trusted else "warning")]
    return [*blocks, *scenario_blocks(a)]


def scenario_blocks(a: Assessment) -> list[Block]:
    """The charts and the details, with no headline."""
    return [*time_charts(a), scorecard(a), *filter(None, [phase_chart(a)]), *detail_blocks(a)]


def economics_blocks(a: Assessment) -> list[Block]:
    """The net returns and the thresholds, or what is still needed for them."""
    blocks: list[Block] = []
    if a.setup.economics.crop_value is None:
        text = tr(
            "Give the crop's price, its yield, the loss to the pest and the cost of each treatment, all for "
            "one area. You will get each scenario's net return, the economic injury level and an action "
            "threshold."
        )
        return [Paragraph(price_note(a) or text, "quiet")]
    if not a.trusted:
        blocks.append(Paragraph(_no_comparison(a), "warning"))
    blocks.append(returns_table(a))
    if not a.priced:
        text = tr("A scenario has a net return only when each of its treatments has a cost.")
        blocks.append(Paragraph(price_note(a) or text, "quiet"))
    return [*blocks, *filter(None, [threshold_table(a)])]


def detail_blocks(a: Assessment) -> list[Block]:
    """The table of scenarios, the warnings, the thresholds and the assumptions. An unreliable fit has none."""
    if not a.trusted:
        return [Paragraph(f"{_no_comparison(a)} {fit_fault(a)}".strip(), "quiet")]
    blocks: list[Block] = [scenario_table(a), *(Paragraph(text, "warning") for text in warnings(a))]
    if thresholds := threshold_table(a):
        blocks.append(thresholds)
    rests_on = Bullets((*assumptions(a).items, *_first_rise(a)))
    return [*blocks, Heading(tr("What this rests on"), 3), rests_on]


def recommendation(a: Assessment) -> str:
    """The verdict, and then what the best scenario gains and how sure that is."""
    if not a.trusted:
        return f"{verdict(a)} {fit_fault(a)}".strip()
    if (best := a.recommended) is None or len(a.options) == 1 or a.loses_crop(best):
        return verdict(a)
    parts = [verdict(a), benefit(a, best), sureness(a, best), _threshold_text(a, best), *drawbacks(a, best)]
    if a.disagreements:
        parts.append(tr("Other models fit just as well, and disagree."))
    if a.illustrative:
        parts.append(tr("The treatments' values are illustrative."))
    return " ".join(filter(None, parts))


def verdict(a: Assessment) -> str:
    """What to do, in short."""
    if not a.trusted:
        return without_model(a)
    lost = crop_lost(a, a.best)
    choice = _fallback(a) if a.falls_back else "" if lost else _choice(a)
    parts = (choice, _contrast(a)) if a.goal == "cost" and not lost else (lost or _contrast(a), choice)
    return " ".join(filter(None, (hindsight_note(a), *parts, price_note(a))))


def hindsight_note(a: Assessment) -> str:
    """Blank unless what follows could be taken for advice on a season under way, and is not."""
    if not a.in_hindsight:
        return ""
    return tr("This looks back. To plan from today, end the period later, and leave “Not before” at today.")


def without_model(a: Assessment) -> str:
    """The advice under an unreliable fit: the threshold rule, or with no threshold none."""
    if a.threshold is None:
        return f"{tr('No recommendation without a threshold to go by.')} {_no_comparison(a)}"
    return f"{threshold_rule(a)} {_no_comparison(a)}"


def _no_comparison(a: Assessment) -> str:
    if a.system.treated:
        return tr("The model cannot compare treatments, because this field has had one already.")
    if a.system.reliable:
        return tr("That count is far above the fitted curve, so the model cannot say what comes next.")
    if a.system.fit and a.system.fit.warnings[0].code == "almost-absent":
        return tr("The pest is almost absent, so there are no treatments to compare.")
    return tr("The fit is too unreliable to compare treatments.")


def fit_fault(a: Assessment) -> str:
    """The first thing that makes the fit unreliable; blank if nothing does."""
    cautions = a.system.fit.warnings if a.system.fit else ()
    return next((caution.text for caution in cautions if caution.serious), "")


def crop_lost(a: Assessment, entry: ScenarioResult) -> str:
    """That the whole yield goes both untreated and in `entry`; blank if it does not."""
    if not (a.loses_crop(entry) and a.loses_crop(a.untreated)):
        return ""
    return tr(
        "The crop is lost: by your figures the pest takes the whole yield, with or without these treatments. "
        "Check the loss that you gave."
    )


def _contrast(a: Assessment) -> str:
    if (pair := a.contrast) is None:
        return ""
    harsh, gentle = pair
    worse = tr(
        "“{name}” kills the enemies and brings the worse resurgence: a peak of {size}, against {usual} untreated.",
        name=harsh.scenario.name,
        size=number(harsh.outcome.prey_peak),
        usual=number(a.untreated.outcome.prey_peak),
    )
    if gentle.hazards.resurgence:
        better = mark(
            "“{name}” spares them, and its peak is lower: {size}, though still above the untreated one."
        )
    elif not gentle.hazards.postponed:
        better = mark("“{name}” spares them, and brings no resurgence within the period.")
    elif any(action.releases for action in gentle.scenario.actions):
        better = mark("“{name}” spares them, and holds the pest down, but only while the releases go on.")
    else:
        better = mark("“{name}” spares them, but the pest comes back after the period.")
    return f"{worse} {tr(better, name=gentle.scenario.name, size=number(gentle.outcome.prey_peak))}"


def _fallback(a: Assessment) -> str:
    if len(a.options) == 1 or (a.goal != "cost" and a.contrast and a.best in (a.untreated, a.contrast[1])):
        return threshold_rule(a)
    if a.best.changes_little and a.goal != "cost":
        lead = tr("None of these scenarios helps much.")
    elif a.best is not a.untreated:
        # The best scenario should have begun already, or would not act now, so there is nothing in it to follow.
        return threshold_rule(a)
    elif a.goal == "cost":
        if a.loses_crop(a.best):
            return threshold_rule(a)
        return f"{threshold_rule(a)} {tr('By your prices, none of these scenarios pays for itself.')}"
    elif (worst := max(a.scenarios, key=lambda entry: entry.outcome.prey_peak)).hazards.resurgence:
        lead = tr(
            "None of these scenarios helps. “{name}” brings the pest back worse: a peak of {size}, against {usual}.",
            name=worst.scenario.name,
            size=number(worst.outcome.prey_peak),
            usual=number(a.untreated.outcome.prey_peak),
        )
    else:
        lead = tr("None of these scenarios helps.")
    return f"{'' if a.loses_crop(a.best) else lead} {threshold_rule(a)}".strip()


def _choice(a: Assessment) -> str:
    best = a.best
    name = best.scenario.name
    if len(a.options) == 1:
        return f"{tr('No treatment has been set up to compare.')} {_threshold_text(a, best)}".strip()
    if best.win_in_doubt:
        text = tr("These counts cannot tell which scenario is best. “{name}” is ahead.", name=name)
        return f"{text} {threshold_rule(a)}" if a.untreated.outcome.excess_ahead or a.due else text
    if best is not a.untreated:
        return tr(
            "The best of these scenarios is “{name}”. {actions}.",
            name=name,
            actions=capitalised(treatments_text(a, best)),
        )
    if a.treatment_needless:
        return no_need(a)
    if a.set_aside:
        return set_aside_note(a)
    if a.goal == "cost":
        return tr("Doing nothing is best: none of these treatments pays for itself.")
    return tr("Doing nothing is best: none of these treatments improves on it.")


def treatments_text(a: Assessment, entry: ScenarioResult) -> str:
    """The actions; and where they wait for the pest or repeat, how many treatments that makes, and when."""
    actions, times, axis = entry.scenario.actions, entry.outcome.action_times, a.system.axis
    reserve = entry.idle_actions if times else ()
    text = actions_text([action for action in actions if action not in reserve], a.system)
    if reserve:
        text = tr("{actions}; and in reserve, {others}", actions=text, others=actions_text(reserve, a.system))
    if count := a.steady_releases(entry):
        if count > 1:
            text = tr("{actions}. That takes {count} weekly releases", actions=text, count=count)
        elif math.isinf(a.measure.week):
            text = tr("{actions}. That takes many releases", actions=text)
    if not times or all(action.at is not None and not action.every for action in actions):
        return text
    first = at_time(with_range(ranged(times[0], a.first_treatment_range(entry)), axis), axis)
    if len(times) == 1:
        return tr("{actions}. Expect one treatment, {when}", actions=text, when=first)
    return tr(
        "{actions}. Expect {count} treatments, the first {when}", actions=text, count=len(times), when=first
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
    length = a.system.axis.length(above or 0.0, 2)
    if a.all_exceed_threshold and len(a.options) > 1:
        return tr(
            "No scenario keeps the pest under the threshold of {level}. In this one it is above for {length}.",
            level=level,
            length=length,
        )
    if above:
        return tr("The pest is above the threshold of {level} for {length}.", level=level, length=length)
    return staying_under(a, entry)


def staying_under(a: Assessment, entry: ScenarioResult) -> str:
    """That the pest stays under the threshold in `entry`, with any chance that it does not."""
    level, risk = number(a.threshold, 6), entry.uncertainty.chance_above if entry.uncertainty else None
    if not risk:
        return tr("The pest stays under the threshold of {level}.", level=level)
    return tr(
        "At the estimates the pest stays under the threshold of {level}; it passes in {share} of the simulations.",
        level=level,
        share=share_text(a, risk),
    )


def no_need(a: Assessment) -> str:
    """The advice when the untreated pest stays under the threshold."""
    if a.untreated.may_exceed_threshold or a.running:
        level = number(a.threshold, 6)
        return tr(
            "Treatment may not be needed. Keep scouting, and treat if a count reaches {level}.", level=level
        )
    return tr("No treatment is needed.")


def sureness(a: Assessment, entry: ScenarioResult) -> str:
    """How often `entry` comes first in the draws, or why that is not known."""
    if entry.uncertainty:
        share = share_text(a, entry.uncertainty.share_best)
        return (
            f"{tr('It comes first in {share} of the simulations.', share=share)} {projection_note(a)}".strip()
        )
    if a.system.fit is None:
        return ""
    return (
        tr("How sure this is cannot be told from the fit.")
        if a.sampled
        else tr("Working out how sure this is…")
    )


def projection_note(a: Assessment) -> str:
    """That the counts end long before the period does; blank if they do not."""
    if not a.far_beyond_counts:
        return ""
    end = when(a.system, a.system.end)
    if a.running:
        return tr("But the counts end {when}, so keep counting.", when=end)
    return tr("But the counts end {when}, and the rest is projection.", when=end)


def _first_rise(a: Assessment) -> Iterator[str]:
    if (uncertainty := a.untreated.uncertainty) and uncertainty.first_rise and a.untreated.outcome.rises:
        rise = ranged(a.untreated.outcome.rises[0], uncertainty.first_rise)
        if range_text(rise, a.system.axis):
            yield tr(
                "In the simulations, the untreated pest first rises through the threshold: {time}.",
                time=with_range(rise, a.system.axis),
            )
