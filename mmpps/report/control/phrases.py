"""Phrases that the control reports and forms share."""

import math
from collections.abc import Sequence

from mmpps.control.results import Assessment
from mmpps.control.setup import Action, Economics, Goal
from mmpps.control.system import System
from mmpps.data.time.axis import TimeAxis
from mmpps.fitting.result import Quantity
from mmpps.report.quantities import at_time
from mmpps.words import listed, mark, number, percent, tr

KINDS = {"chemical": mark("Chemical spray"), "selective": mark("Selective agent"), "release": mark("Release")}
GOALS: dict[Goal, str] = {
    "cost": mark("Least cost"),
    "pest-days": mark("Fewest pest-days"),
    "threshold": mark("Stay under the threshold"),
}
_MOST_TIMES = 4
# Far beyond the counts, a share of the draws from this up is "most", and one from this down is "few". Judgements.
_MOST, _FEW = 0.7, 0.3


def pest_days_unit(axis: TimeAxis) -> str:
    """Pest-days, pest-weeks and so on, as the time axis has it."""
    return tr("pest-{times}", times=axis.plural)


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def in_money(label: str, economics: Economics) -> str:
    """`label` with the user's currency, if there is one."""
    return f"{label} ({economics.currency})" if economics.currency else label


def ranged(value: float | None, ends: tuple[float, float] | None) -> Quantity:
    """`value` with the two `ends` of its 95% range, if it has one."""
    return Quantity(value, None, *(ends or (None, None)))


def share_text(a: Assessment, share: float) -> str:
    """A share of the simulations. It is never a certainty, and far beyond the counts it is only a word."""
    if a.far_beyond_counts:
        return tr("most") if share >= _MOST else tr("some") if share > _FEW else tr("few")
    return percent(min(max(share, 0.001), 0.999))


def when(system: System, time: float) -> str:
    """A time with its preposition: "on 24 Dec"."""
    return at_time(system.axis.say(time), system.axis)


def times_text(axis: TimeAxis, times: Sequence[float]) -> str:
    """A few times as "day 24, day 31", and the number of any more."""
    text = ", ".join(axis.say(time) for time in times[:_MOST_TIMES])
    more = len(times) - _MOST_TIMES
    return tr("{times} and {count} more", times=text, count=more) if more > 0 else text


def rate_text(rate: float, axis: TimeAxis) -> str:
    """A steady release of `rate` per unit of time, as a grower would make it: "10 each week"."""
    if math.isfinite(week := axis.week):
        return tr("{amount} each week", amount=number(rate * week))
    return tr("{amount} each {time}", amount=number(rate), time=axis.singular)


def action_name(action: Action) -> str:
    return action.name or tr(KINDS[action.effective_kind])


def effect_text(action: Action, system: System) -> str:
    """What an action does: "kills 90% of the pest and kills 80% of the enemies"."""
    axis, parts = system.axis, []
    if action.set_prey is not None:
        parts.append(tr("sets the pest to {level}", level=number(action.set_prey, 4)))
    if action.set_predator is not None:
        parts.append(tr("sets the enemies to {level}", level=number(action.set_predator, 4)))
    if action.is_measured:
        low, high = (
            percent(1 - (1 - (end or 0)) ** action.dose)
            for end in (action.kill_prey_lower, action.kill_prey_upper)
        )
        text = tr(
            "kills {share}% of the pest (measured; {low} to {high})",
            share=_mortality(action.prey_mortality, action),
            low=low,
            high=high,
        )
        parts.append(text)
    elif action.kill_prey:
        parts.append(tr("kills {share}% of the pest", share=_mortality(action.prey_mortality, action)))
    if action.kill_predator and system.has_enemy:
        parts.append(tr("kills {share}% of the enemies", share=_mortality(action.predator_mortality, action)))
    if action.top_up_to is not None:
        text = mark("brings the enemies' density up to {level}, by at most {amount} at a time")
        parts.append(tr(text, level=number(action.top_up_to, 4), amount=number(action.release, 4)))
    elif action.release:
        parts.append(tr("raises the enemies' density by {amount}", amount=number(action.release, 4)))
    if action.release_rate:
        steady = tr("adds {rate} to the enemies' density", rate=rate_text(action.release_rate, axis))
        if action.duration:
            steady = tr("{what} for {length}", what=steady, length=axis.length(action.duration))
        parts.append(steady)
    if action.half_life:
        life = axis.length(action.half_life)
        parts.append(tr("leaves a residue with a half-life of {length}", length=life))
    if action.efficacy_loss:
        parts.append(
            tr("loses {share}% of its efficacy with each use", share=number(100 * action.efficacy_loss))
        )
    return listed(parts) or tr("does nothing")


def _mortality(share: float, action: Action) -> str:
    """The user's own figure is given in full, and one worked out for a lower dose is rounded."""
    return number(100 * share, 4 if action.dose == 1 else 2)


def action_text(action: Action, system: System) -> str:
    """Which treatment, and when: "Broad-spectrum spray on 24 Dec"."""
    name, axis = action_name(action), system.axis
    if action.dose != 1 and action.harms_prey:
        name = tr("{name} at {share}% of the dose", name=name, share=number(100 * action.dose))
    elif action.top_up_to is not None:
        name = tr("{name} (topping up to {level})", name=name, level=number(action.top_up_to, 4))
    elif action.release and not action.harms_prey:
        name = f"{name} (+{number(action.release, 4)})"
    elif action.release_rate and not action.harms_prey:
        name = f"{name} (+{rate_text(action.release_rate, axis)})"
    return f"{name} {timing_text(action, system)}"


def timing_text(action: Action, system: System) -> str:
    """When an action is made: "on 24 Dec", "when the pest passes 30, up to 2 times"."""
    most = action.max_times
    if action.at is None:
        text = tr("when the pest passes {level}", level=number(action.when_prey_above, 4))
        if action.not_before is not None:
            text = tr("{text}, from {time} on", text=text, time=system.axis.say(action.not_before))
    elif action.every:
        length = system.axis.length(action.every)
        text = tr("{text}, then every {length}", text=when(system, action.at), length=length)
    elif action.release_rate and not action.harms_prey:
        return tr("from {time} on", time=system.axis.say(action.at))
    else:
        return when(system, action.at)
    if most is None or action.release_rate:
        return text
    return (
        tr("{text}, once", text=text)
        if most == 1
        else tr("{text}, up to {count} times", text=text, count=most)
    )


def actions_text(actions: Sequence[Action], system: System) -> str:
    return "; ".join(action_text(action, system) for action in actions) or tr("no treatment")
