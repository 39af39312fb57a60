"""The board: a row for each field."""

from collections.abc import Sequence

from mmpps.advice.result import Action, FieldAdvice
from mmpps.data.events import EVENT_KINDS
from mmpps.report.advice.sentences import ACTIONS, TRENDS, field_name, mean_text, why
from mmpps.report.blocks import Cell, Grid, Tone
from mmpps.words import MISSING, number, percent, tr

_TONES: dict[Action | None, Tone] = {"treat": "warning", "leave": "good"}


def board_columns(rows: Sequence[FieldAdvice]) -> dict[str, str]:
    """The titles of the columns that these fields have something for, by the keys of `board_cells`."""
    thresholds = {one.threshold for one in rows}
    shared = next(iter(thresholds)) if len(thresholds) == 1 else None
    columns = {
        "field": tr("Field"),
        "action": tr("Action") if any(thresholds) else "",
        "latest": tr("Latest mean"),
        "counted": tr("Counted") if len({board_cells(one)["counted"].text for one in rows[:200]}) > 1 else "",
        "threshold": tr("Threshold") if len(thresholds) > 1 else "",
        "trend": tr("Trend"),
        "chance": tr("Over {level} in a week", level=number(shared, 6))
        if shared
        else tr("Over it in a week") * any(thresholds),
        "enemies": tr("Enemies") if any(one.enemies for one in rows) else "",
        "event": tr("Last treated"),
        "next": tr("Next visit"),
    }
    return {key: title for key, title in columns.items() if title}


def board_cells(advice: FieldAdvice) -> dict[str, Cell]:
    axis, event, enemies = advice.series.axis, advice.last_event, advice.enemies
    # Once a field is over the threshold, or is not known to be under it, a chance would only distract.
    chance = advice.chance if advice.reason in ("may-reach", "low") else None
    trend = f", {tr(TRENDS[advice.enemy_trend])}" if advice.enemy_trend else ""
    treated = (
        f"{axis.say(event.time)}, {event.name or tr(EVENT_KINDS[event.kind]).lower()}" if event else MISSING
    )
    action = tr(ACTIONS[advice.action]) if advice.action else MISSING
    return {
        "field": Cell(field_name(advice)),
        "action": Cell(action, tip=why(advice), tone=_TONES.get(advice.action, "plain")),
        "latest": Cell(mean_text(advice.latest), advice.latest.estimate),
        "counted": Cell(axis.say(advice.counted)),
        "threshold": Cell(number(advice.threshold, 6), advice.threshold),
        "trend": Cell(tr(TRENDS[advice.trend]) if advice.trend else MISSING),
        "chance": Cell(percent(chance), chance),
        "enemies": Cell(number(enemies.estimate, 2) + trend, enemies.estimate) if enemies else Cell(MISSING),
        "event": Cell(treated, tip=event.note if event else ""),
        "next": Cell(
            tr("3 days after treating") if advice.action == "treat" else axis.say(advice.scout_time)
        ),
    }


def board_grid(rows: Sequence[FieldAdvice]) -> Grid:
    columns = board_columns(rows)
    cells = (board_cells(one) for one in rows)
    return Grid(
        tr("This week"), tuple(columns.values()), tuple(tuple(row[key] for key in columns) for row in cells)
    )
