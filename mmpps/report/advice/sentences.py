"""This week's advice in a grower's words: no model's name, and no Greek letter."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence

from mmpps.advice.result import DAYS_AHEAD, Action, Direction, FieldAdvice
from mmpps.data.events import Event
from mmpps.data.findings import quoted
from mmpps.data.seasons import site_of
from mmpps.data.series import Series
from mmpps.fitting.result import Quantity
from mmpps.report.quantities import at_time, count_unit
from mmpps.words import MISSING, listed, mark, number, percent, tr
from mmpps.workflows.advise import Board

ACTIONS: dict[Action, str] = {
    "treat": mark("Treat"),
    "count": mark("Count again"),
    "watch": mark("Watch"),
    "leave": mark("Leave"),
}
TRENDS: dict[Direction, str] = {
    "rising": mark("rising"),
    "steady": mark("steady"),
    "falling": mark("falling"),
}
_SAMPLES = {
    "sweep": mark("sweeps"),
    "leaf": mark("leaves"),
    "tiller": mark("tillers"),
    "stem": mark("stems"),
    "trap": mark("traps"),
    "plant": mark("plants"),
    "": mark("plants"),
}
_MOST_NAMED = 4


def field_name(advice: FieldAdvice) -> str:
    return advice.series.group or tr("This field")


def when(advice: FieldAdvice, time: float | None) -> str:
    """A time with its preposition."""
    return at_time(advice.series.axis.say(time), advice.series.axis)


def mean_text(mean: Quantity, unit: str = "") -> str:
    """ "46.5 aphids per plant (36–60)". The mean keeps three digits, so that 49.6 never reads as a threshold of 50."""
    if mean.estimate is None:
        return MISSING
    ends = ""
    if mean.lower is not None and mean.upper is not None:
        ends = f"({number(mean.lower * (mean.lower > mean.upper / 100), 2)}–{number(mean.upper, 2)})"
    return " ".join(filter(None, (number(mean.estimate), unit, ends)))


def event_text(event: Event, series: Series) -> str:
    """ "sprayed with X on 5 Dec", or "sprayed between 1 Dec and 8 Dec" if its day is not known."""
    fields = {"name": event.name, "when": at_time(series.axis.say(event.time), series.axis)}
    if event.between:
        first, last = map(series.axis.say, event.between)
        fields["when"] = tr("between {first} and {last}", first=first, last=last)
    if event.kind == "cut":
        return tr("cut {when}", **fields)
    if event.kind == "release":
        return (
            tr("given a release of {name} {when}", **fields)
            if event.name
            else tr("given a release {when}", **fields)
        )
    return tr("sprayed with {name} {when}", **fields) if event.name else tr("sprayed {when}", **fields)


def field_answer(advice: FieldAdvice) -> str:
    """The action and its reason, then all else that the grower should know."""
    action = f"{tr(ACTIONS[advice.action])}. " if advice.action else ""
    return " ".join([action + why(advice), *remarks(advice)])


def why(advice: FieldAdvice) -> str:
    """Today's state, and why it leads to the action."""
    if advice.reason == "uncounted":
        return tr("It has not been counted yet.")
    axis, level = advice.series.axis, number(advice.threshold, 6)
    mean = mean_text(advice.latest, count_unit(advice.series.prey))
    state = tr("The mean was {mean} {when}", mean=mean, when=when(advice, advice.counted))
    if advice.trend:
        state = tr("{state}, and {trend}", state=state, trend=tr(TRENDS[advice.trend]))
    fields = {
        "state": state,
        "level": level,
        "next": axis.say(advice.scout_time),
        "chance": percent(advice.chance),
    }
    if advice.reason == "treated" and advice.last_event:
        event = event_text(advice.last_event, advice.series)
        return tr(
            "{state}; then it was {event}. Count from {next}, before any more is done.", event=event, **fields
        )
    if advice.reason == "too-soon" and advice.last_event:
        return tr(
            "{state}, but it was {event}, too recently to have worked. Count from {next}, before any more is done.",
            event=event_text(advice.last_event, advice.series),
            **fields,
        )
    texts = {
        "over": mark("{state}: the threshold of {level} is reached."),
        "old": mark("{state}. That is too long ago to go by."),
        "may-reach": mark(
            "{state}. The chance of {level} or more in a week is {chance}. Look again by {next}."
        ),
        "low": mark("{state}. It is unlikely to reach {level} by the next visit, {next}."),
        "crop-safe": mark("{state}, but the crop has been safe since {safe}."),
        "no-threshold": mark("{state}."),
    }
    if advice.reason == "low" and (advice.safe_after or math.inf) < (advice.scout_time or 0):
        texts["low"] = mark("{state}. It is unlikely to reach {level} before the crop is safe, after {safe}.")
    return tr(texts[advice.reason], safe=axis.say(advice.safe_after), **fields)


def remarks(advice: FieldAdvice) -> list[str]:
    """Doubt about the mean, what followed a spray, and a question about a crash."""
    return list(
        filter(None, (say(advice) for say in (remark_question, _doubt, _effect, _repeat, crash_question)))
    )


def remark_question(advice: FieldAdvice) -> str:
    if not advice.doubtful_remark or advice.reason == "crop-safe":
        return ""
    text = mark("The sheet says {remark}: if it has been treated, record that before any more is done.")
    return tr(text, remark=quoted(advice.doubtful_remark))


def _doubt(advice: FieldAdvice) -> str:
    if advice.more_samples is None:
        return ""
    if math.isinf(advice.more_samples):
        return tr("It would take too much more counting to be sure which side of the threshold it is on.")
    per = re.search(r"\bper (\S+)", advice.series.prey.name.lower())
    samples = tr(_SAMPLES.get(per[1] if per else "", mark("samples")))
    fields = {"count": number(advice.more_samples, 2), "samples": samples}
    if advice.action == "treat":
        return tr(
            "The true mean may be under it: to be sure first, count about {count} more {samples}.", **fields
        )
    return tr("The mean is too uncertain to call: about {count} more {samples} would settle it.", **fields)


def _effect(advice: FieldAdvice) -> str:
    if (effect := advice.effect) is None:
        return ""
    fields = {
        "event": event_text(effect.event, advice.series),
        "before": number(effect.before),
        "after": number(effect.after),
        "fall": percent(effect.fall),
    }
    if effect.fall > 0:
        text = tr("After it was {event}, the mean fell by {fall}, from {before} to {after}.", **fields)
    else:
        text = tr("After it was {event}, the mean did not fall: it went from {before} to {after}.", **fields)
    poor = tr("That is a poor kill: check the dose and coverage, and suspect resistance.")
    return f"{text} {poor}" if effect.poor else text


def _repeat(advice: FieldAdvice) -> str:
    text = tr(
        "{name} was used twice running: if it needs another spray, change the mode of action.",
        name=advice.repeated,
    )
    return text if advice.repeated else ""


def crash_question(advice: FieldAdvice) -> str:
    if (crash := advice.crash) is None:
        return ""
    return tr(
        "Was this field treated? The mean fell from {before} to {after} between {first} and {last}, and no spray or "
        "cut is recorded.",
        before=number(crash.before),
        after=number(crash.after),
        first=advice.series.axis.say(crash.first),
        last=advice.series.axis.say(crash.last),
    )


def farm_answer(board: Board) -> str:
    """The farm in a line, after any doubt about a date."""
    return f"{_stray_text(board)} {_actions_text(board.rows)}".strip()


def _stray_text(board: Board) -> str:
    if board.stray is None:
        return ""
    series, time = board.stray[0].series, board.stray[1]
    return tr(
        "First check the year of the count of {date}{field}: it is taken for another season than the rest.",
        date=series.axis.say(time, year=True),
        field=f" ({site})" if (site := site_of(series)) else "",
    )


def _actions_text(rows: Sequence[FieldAdvice]) -> str:
    """`rows` are the most urgent first."""
    if not any(one.action for one in rows):
        return tr("Give the threshold at which you would treat, to learn which fields need it.")
    days = {one: one.field.day_of(one.as_of) for one in rows if one.as_of is not None}
    recent, groups = (
        max(days.values(), default=0) - DAYS_AHEAD,
        defaultdict[str | None, list[FieldAdvice]](list),
    )
    for one in rows:
        groups[_group(one, days.get(one, recent) < recent)].append(one)
    urgent = [
        _said(mark("Treat {fields} now."), groups["treat"]),
        _said(mark("Treat {fields} unless that has been done: see the remark."), groups["unsure"]),
        _count_text(groups["count"]),
        _said(mark("Count {fields} before acting: the last count is weeks old."), groups["behind"]),
    ]
    rest = [*_watch_texts(groups["watch"]), _said(mark("No threshold is set for {fields}."), groups[None])]
    return " ".join(filter(None, (urgent if any(urgent) else [tr("Nothing needs treating now.")]) + rest))


def _group(advice: FieldAdvice, behind: bool) -> str | None:
    """With no day named, each field is advised on as of its own count, which may be weeks `behind` the others'."""
    if behind and advice.action in ("treat", "watch", "count"):
        return "behind"
    return "unsure" if advice.action == "treat" and advice.doubtful_remark else advice.action


def _said(text: str, rows: Sequence[FieldAdvice]) -> str:
    """`text` with the names of `rows`, and the soonest of their next visits; blank if there are none."""
    return tr(text, fields=_names(rows), day=_soonest(rows)) if rows else ""


def _soonest(rows: Sequence[FieldAdvice]) -> str:
    first = min(rows, key=lambda one: one.field.day_of(one.scout_time or 0.0))
    return first.series.axis.say(first.scout_time)


def _count_text(rows: Sequence[FieldAdvice]) -> str:
    waits = all(one.scout_time is not None and one.scout_time > (one.as_of or 0) for one in rows)
    return _said(mark("Count {fields} again from {day}.") if waits else mark("Count {fields} again."), rows)


def _watch_texts(rows: Sequence[FieldAdvice]) -> list[str]:
    day = _soonest(rows) if rows else ""
    first, later = ([one for one in rows if (_soonest([one]) == day) == due] for due in (True, False))
    return [_said(mark("Look at {fields} again by {day}."), first), _said(mark("Watch {fields} too."), later)]


def _names(rows: Sequence[FieldAdvice]) -> str:
    names = [one.series.group or tr("this field") for one in rows[: _MOST_NAMED + 1]]
    if len(rows) > _MOST_NAMED + 1:
        names[-1] = tr("{count} more", count=number(len(rows) - _MOST_NAMED, 9))
    return listed(names)


def changes(before: Sequence[FieldAdvice], after: Sequence[FieldAdvice]) -> str:
    """What new counts have changed: how many fields have them, and whose action is another."""
    old = {one.series.group: one for one in before}
    pairs = [(old.get(one.series.group), one) for one in after]
    fresh = [new for was, new in pairs if was is None or (was.visit, was.latest) != (new.visit, new.latest)]
    parts = [
        tr("New counts for {fields}.", fields=_names(fresh)) if fresh else tr("No latest count has changed.")
    ]
    moved = [
        tr(
            "{field}: {was} → {now}.",
            field=field_name(new),
            was=tr(ACTIONS[was.action]),
            now=tr(ACTIONS[new.action]),
        )
        for was, new in pairs
        if was and was.action and new.action and was.action != new.action
    ]
    if len(moved) > _MOST_NAMED + 1:
        moved[_MOST_NAMED:] = [tr("Actions changed in {count} more fields.", count=len(moved) - _MOST_NAMED)]
    sites = {site_of(one.series) for one in after}
    if gone := [one for one in before if site_of(one.series) not in sites]:
        moved.append(tr("No longer on the board: {fields}.", fields=_names(gone)))
    return " ".join(parts + (moved or [tr("No action has changed.")] * bool(fresh)))
