"""The advice that needs no model: treat when a count reaches the threshold."""

from mmpps.control.results import Assessment
from mmpps.control.scouting import Scouting
from mmpps.data.time.axis import TimeAxis
from mmpps.report.quantities import at_time
from mmpps.words import number, tr


def threshold_rule(a: Assessment) -> str:
    """The rule for the field of `a`, which has a threshold."""
    if a.scouting:
        text = rule_from_counts(a.scouting, a.system.axis)
    else:
        text = tr(
            "Go by the threshold: treat when the pest is at {level} or more.", level=number(a.threshold, 6)
        )
    starves = any(one.hazards.resurgence and not one.harms_enemies for one in a.scenarios)
    spare = (
        a.system.has_enemy and not (a.scouting and a.scouting.event) and not (a.system.reliable and starves)
    )
    return f"{text} {tr('Use something that spares the enemies.')}" if spare else text


def rule_from_counts(scouting: Scouting, axis: TimeAxis) -> str:
    """The rule as it stands at the last count. It follows `mmpps advise`: count, treat, or go on counting."""

    def on(time: float) -> str:
        return at_time(axis.say(time), axis)

    level = number(scouting.threshold, 6)
    last = {"mean": number(scouting.mean), "when": on(scouting.time), "level": level}
    if scouting.in_period and scouting.event:
        return tr(
            "The field was treated {then}, which its last count cannot show: count again before any more is done, and "
            "treat only if the count reaches {level}.",
            then=on(scouting.event.time),
            level=level,
        )
    if scouting.in_period and scouting.over:
        return tr(
            "The last count, {mean} {when}, has reached the threshold of {level}: treat, then count again.",
            **last,
        )
    if scouting.today is not None:
        return tr(
            "The last count, {mean} {when}, is under the threshold of {level}: keep counting, and treat when a "
            "count reaches it.",
            **last,
        )
    text = tr("Go by the threshold: treat when a count reaches {level}.", level=level)
    if scouting.first_over is None:
        return f"{text} {tr('None of these did.')}"
    return f"{text} {tr('These first did {when}.', when=on(scouting.first_over))}"
