"""This week's advice as JSON."""

import math
from dataclasses import asdict

from mmpps.advice.result import FieldAdvice, Outlook
from mmpps.data.events import Event
from mmpps.data.time.axis import TimeAxis
from mmpps.report.advice.sentences import farm_answer, field_answer
from mmpps.report.formats.json import Json, quantity_json
from mmpps.workflows.advise import Board


def board_json(board: Board) -> Json:
    fields = [advice_json(one) | {"finished": one.field.season != board.season} for one in board.fields]
    for entry, steps in zip(fields, board.replays, strict=False):
        entry["replay"] = [advice_json(step) for step in steps]
    return {
        "answer": farm_answer(board),
        "fields": fields,
        "history": {"series": len(board.history)},
        "notes": list(board.notes),
    }


def advice_json(advice: FieldAdvice) -> Json:
    axis, effect, crash, more = advice.series.axis, advice.effect, advice.crash, advice.more_samples
    return {
        "group": advice.series.group,
        "as_of": _moment(axis, advice.as_of),
        "action": advice.action,
        "reason": advice.reason,
        "answer": field_answer(advice),
        "threshold": advice.threshold,
        "counted": _moment(axis, advice.counted),
        "latest": quantity_json(advice.latest),
        "trend": advice.trend,
        "chance": advice.chance,
        "scout_date": _moment(axis, advice.scout_time),
        "uncertain": more is not None,
        "more_samples": None if more is None or math.isinf(more) else more,
        "enemies": advice.enemies and quantity_json(advice.enemies) | {"trend": advice.enemy_trend},
        "last_event": advice.last_event and _event_json(advice.last_event, axis),
        "spray_effect": effect and {key: getattr(effect, key) for key in ("before", "after", "fall", "poor")},
        "repeated_product": advice.repeated or None,
        "unexplained_fall": crash
        and asdict(crash) | {"first": _moment(axis, crash.first), "last": _moment(axis, crash.last)},
        "time_unit": axis.unit or None,
        "outlook": _outlook_json(advice.outlook, axis) if advice.outlook else [],
    }


def _moment(axis: TimeAxis, time: float | None) -> str | float | None:
    """A date; off a calendar, the time in its own unit."""
    return axis.stamp(time) if axis.origin else time


def _event_json(event: Event, axis: TimeAxis) -> Json:
    return {
        "date": _moment(axis, event.time),
        "kind": event.kind,
        "name": event.name or None,
        "note": event.note or None,
    }


def _outlook_json(outlook: Outlook, axis: TimeAxis) -> list[Json]:
    chances = [None] * len(outlook.times) if outlook.chance is None else outlook.chance.tolist()
    return [
        {"date": _moment(axis, time), "quantiles": quantiles, "chance": chance}
        for time, quantiles, chance in zip(
            outlook.times.tolist(), outlook.quantiles.tolist(), chances, strict=True
        )
    ]
