"""What a forecast says: in sentences, as blocks, and as JSON."""

from collections.abc import Sequence
from dataclasses import asdict

from mmpps.data.time.axis import TimeAxis
from mmpps.fitting.result import Quantity
from mmpps.forecasting.result import Forecast, Stage, ThresholdVerdict
from mmpps.report.advice.sentences import event_text
from mmpps.report.blocks import Block, Cell, Grid, Heading, Paragraph, Tone
from mmpps.report.forecast.charts import forecast_chart, replay_charts
from mmpps.report.formats.json import Json, quantity_json
from mmpps.report.quantities import at_time, count_unit, estimate_text, range_text, with_range
from mmpps.words import MISSING, mark, number, percent, tr

# The most forecasts that are each shown in full, and the most left-out series that are listed.
_MOST_IN_FULL, _MOST_LISTED = 12, 100

_THRESHOLD_TEXTS: dict[ThresholdVerdict, str] = {
    "expected": mark("The threshold of {level} will probably be reached {when}."),
    "likely": mark("The chance of passing {level} this season is {chance}; expect it {when}."),
    "possible": mark("The chance of passing {level} this season is {chance}; if so, {when}."),
    "unlikely": mark("The chance of passing {level} this season is only {chance}."),
}
_STAGE_TEXTS: dict[Stage, str] = {
    "rising": mark("The counts are rising."),
    "unclear": mark("The counts show no clear rise or fall at present."),
    "falling": mark("The counts are falling."),
}


def forecast_answer(forecast: Forecast) -> str:
    """The forecast in a few sentences, the threshold first; a serious doubt comes before them all."""
    doubt = [forecast.warnings[0].text] if forecast.status != "ok" else []
    return " ".join(doubt + forecast_sentences(forecast))


def season_answer(forecast: Forecast) -> str:
    """What the forecast adds to this week's advice, for a page that leads with that."""
    doubt = [forecast.warnings[0].text] if forecast.status != "ok" else []
    season = (
        []
        if forecast.status == "failed"
        else [_season_threshold(forecast), _next_count(forecast), *_peak(forecast)]
    )
    return " ".join(filter(None, doubt + season))


def forecast_tone(forecast: Forecast) -> Tone:
    """The tone in which to show `forecast_answer`."""
    return "answer" if forecast.status == "ok" else "warning"


def forecast_sentences(forecast: Forecast) -> list[str]:
    """The threshold, the next count, the peak, and when to scout."""
    found = _threshold(forecast)
    if forecast.status != "failed":
        found += [_season_threshold(forecast), *_state(forecast), _next_count(forecast), *_peak(forecast)]
    if forecast.scout_time is not None:
        text = (
            mark("Scout again by {when}.")
            if len(forecast.counts)
            else mark("Count from {when}, before any more is done.")
        )
        found.append(tr(text, when=forecast.series.axis.say(forecast.scout_time)))
    return [sentence for sentence in found if sentence]


def _when(quantity: Quantity, axis: TimeAxis) -> str:
    return at_time(with_range(quantity, axis), axis)


def _threshold(forecast: Forecast) -> list[str]:
    """Whether it has been passed; and unless the latest count is over it, the chance in a week."""
    level, passed = number(forecast.threshold.level, 6), forecast.threshold_verdict == "passed"
    found = [_passed(forecast, level)] if passed else []
    if (
        forecast.near
        and forecast.near.week_chance is not None
        and (forecast.under_threshold_again or not passed)
    ):
        chance = percent(forecast.near.week_chance)
        found.append(tr("The chance of {level} or more in a week is {chance}.", level=level, chance=chance))
    return found


def _season_threshold(forecast: Forecast) -> str:
    crossing, verdict = forecast.threshold, forecast.threshold_verdict
    # A treatment that no count has followed leaves no date worth telling.
    if verdict is None or verdict not in _THRESHOLD_TEXTS or not len(forecast.counts):
        return ""
    text = _THRESHOLD_TEXTS[verdict]
    if crossing.if_passed.estimate is None and verdict != "unlikely":
        text = mark("The chance of passing {level} this season is {chance}.")
    when = _when(crossing.if_passed, forecast.series.axis)
    return tr(text, level=number(crossing.level, 6), when=when, chance=percent(crossing.chance))


def _passed(forecast: Forecast, level: str) -> str:
    if forecast.threshold.passed_at == forecast.series.prey.time[0]:
        text = tr("The threshold of {level} was already passed at the first count.", level=level)
    else:
        seen = forecast.series.axis.say(forecast.threshold.passed_at)
        text = tr(
            "The threshold of {level} was already passed at the count of {seen}.", level=level, seen=seen
        )
    return f"{text} {tr('The latest count is under it again.')}" if forecast.under_threshold_again else text


def _state(forecast: Forecast) -> list[str]:
    event = forecast.treatment
    found = [tr("The field was {event}.", event=event_text(event, forecast.series))] if event else []
    if len(forecast.counts) > 1 and forecast.stage in _STAGE_TEXTS:
        found.append(tr(_STAGE_TEXTS[forecast.stage]))
    return found


def _next_count(forecast: Forecast) -> str:
    if forecast.next_time is None:
        return ""
    axis, size = (
        forecast.series.axis,
        with_range(forecast.next_density, unit=count_unit(forecast.series.prey)),
    )
    return tr(
        "Expect to count about {size} {when}.", size=size, when=at_time(axis.say(forecast.next_time), axis)
    )


def _peak(forecast: Forecast) -> list[str]:
    if not forecast.has_peak:
        return [_no_peak(forecast)]
    axis = forecast.series.axis
    size, when = (
        with_range(forecast.peak_size, unit=count_unit(forecast.series.prey)),
        _when(forecast.peak_time, axis),
    )
    if forecast.outgrows_peak:
        text = mark(
            "Earlier seasons point to a peak of about {size} {when}, but the latest counts point higher."
        )
        return [tr(text, size=size, when=when)]
    if forecast.peak_is_past:
        text = mark("The peak is past: about {size} {when}.")
        if forecast.stage == "rising":
            text = mark("The peak so far was about {size} {when}.")
        return [tr(text, size=size, when=when)]
    return [
        tr("No pest has been seen yet, so the peak rests on the history.")
        if forecast.stage == "unseen"
        else "",
        tr("Expect a peak of about {size} {when}.", size=size, when=when),
    ]


def _no_peak(forecast: Forecast) -> str:
    axis, counts = forecast.series.axis, forecast.counts
    if not forecast.has_fallen:
        return "" if forecast.treatment else tr("These counts alone cannot place the peak.")
    when = at_time(axis.say(float(counts.time[counts.top])), axis)
    text = (
        mark("The counts are past a peak: the highest was {size} {when}.")
        if counts.top
        else mark("The highest count was the first, of {size} {when}.")
    )
    return tr(text, size=number(counts.highest), when=when)


def forecast_advice(forecast: Forecast) -> list[str]:
    """What would make the forecast say more."""
    advice = []
    if forecast.needs_history:
        advice.append(
            tr(
                "To forecast the peak, add history: earlier seasons, counted in the same way until after their "
                "peak. One year helps, and five or more are much better."
            )
        )
    if forecast.needs_threshold:
        advice.append(tr("Give your action threshold to get the date on which it will be passed."))
    return advice


def forecast_notes(forecast: Forecast) -> list[Block]:
    """The warnings that the answer does not hold, the advice, and what the forecast rests on."""
    rest = forecast.warnings[forecast.status != "ok" :]
    notes = [Paragraph(note.text, "warning" if note.serious else "quiet") for note in rest]
    notes += [Paragraph(text) for text in forecast_advice(forecast)]
    if forecast.status != "failed":
        text = tr(
            "Sampling times: {times}. Series in the history: {n}. Ranges are 95%, and assume no further treatment.",
            times=len(forecast.counts),
            n=len(forecast.used),
        )
        notes.append(Paragraph(text, "quiet"))
    return list(notes)


def _cells(quantity: Quantity, axis: TimeAxis | None = None) -> tuple[Cell, Cell, Cell]:
    def cell(value: float | None) -> Cell:
        return Cell(estimate_text(Quantity(value, quantity.se), axis), value)

    return cell(quantity.estimate), cell(quantity.lower), cell(quantity.upper)


def forecast_grid(forecast: Forecast) -> Grid:
    """A row for each quantity that has an estimate, with its 95% range."""
    axis, crossing = forecast.series.axis, forecast.threshold
    passing = tr("Threshold passed") if crossing.passed_at is not None else tr("Threshold passed, if it is")
    rows = (
        (passing, crossing.if_passed, axis),
        (tr("Fastest growth"), forecast.fastest_growth_time, axis),
        (tr("Time of the peak"), forecast.peak_time, axis),
        (tr("Size of the peak"), forecast.peak_size, None),
        (tr("Growth rate to the next count, per {unit}", unit=axis.singular), forecast.growth_rate, None),
        (tr("Doubling time at that rate, in {unit}", unit=axis.plural), forecast.doubling_time, None),
        (tr("Count {when}", when=at_time(axis.say(forecast.next_time), axis)), forecast.next_density, None),
    )
    return Grid(
        tr("Forecast"),
        (tr("Quantity"), tr("Estimate"), tr("95% from"), tr("95% to")),
        tuple((name, *_cells(value, on)) for name, value, on in rows if value.estimate is not None),
    )


def forecast_blocks(forecast: Forecast, *, chart: bool = True) -> list[Block]:
    """The answer, its graph if `chart` is set, its numbers, and the series that were left out of the history."""
    blocks: list[Block] = [Paragraph(forecast_answer(forecast), forecast_tone(forecast))]
    if forecast.status != "failed":
        blocks += [*([forecast_chart(forecast)] if chart else []), forecast_grid(forecast)]
    blocks += forecast_notes(forecast)
    if forecast.left_out:
        rows = tuple((why.name, why.reason) for why in forecast.left_out[:_MOST_LISTED])
        blocks.append(Grid(tr("Left out of the history"), (tr("Series"), tr("Why")), rows))
    return blocks


def _brief(forecast: Forecast, with_threshold: bool) -> tuple[str | Cell, ...]:
    axis, crossing, cells = forecast.series.axis, forecast.threshold, list[str | Cell]()
    shown = [(crossing.time, axis)] if with_threshold else []
    for quantity, on in (*shown, (forecast.peak_time, axis), (forecast.peak_size, None)):
        cells += [_cells(quantity, on)[0], range_text(quantity, on) or MISSING]
    if shown:
        chance = tr("passed") if crossing.passed_at is not None else percent(crossing.chance)
        week = forecast.near.week_chance if forecast.near else None
        cells[:0] = [Cell(percent(week), week), Cell(chance, crossing.chance)]
    return tuple(cells)


def _brief_header(with_threshold: bool) -> tuple[str, ...]:
    span = tr("95% range")
    crossing = (tr("Chance in a week"), tr("This season"), tr("Threshold"), span) if with_threshold else ()
    return (*crossing, tr("Peak time"), span, tr("Peak size"), span)


def forecasts_blocks(forecasts: Sequence[Forecast]) -> list[Block]:
    """One forecast in full; or a table of several, and then each in full if they are few."""
    if len(forecasts) == 1:
        return forecast_blocks(forecasts[0])
    levels = any(one.threshold.level is not None for one in forecasts)
    rows = tuple(
        (
            one.series.group or "",
            *_brief(one, levels),
            Cell(one.series.axis.say(one.scout_time), one.scout_time),
        )
        for one in forecasts
    )
    blocks: list[Block] = [Grid(tr("Forecasts"), (tr("Field"), *_brief_header(levels), tr("Scout by")), rows)]
    if len(forecasts) <= _MOST_IN_FULL:
        for one in forecasts:
            blocks += [Heading(one.series.group or ""), *forecast_blocks(one)]
        return blocks
    if doubts := tuple((f.series.group or "", f.warnings[0].text) for f in forecasts if f.status != "ok"):
        blocks.append(Grid(tr("Doubtful forecasts"), (tr("Field"), tr("Why")), doubts))
    advice = dict.fromkeys(text for one in forecasts for text in forecast_advice(one))
    return blocks + [Paragraph(text) for text in advice]


def replay_blocks(steps: Sequence[Forecast]) -> list[Block]:
    """The graphs and table of a replay, whose `steps` are the forecasts made at each sampling time."""
    if not steps:
        return []
    axis, level, rows = steps[0].series.axis, steps[0].threshold.level is not None, []
    for step in steps:
        time, value = step.as_of, step.latest
        rows.append((Cell(axis.say(time), time), Cell(number(value), value), *_brief(step, level)))
    header = (tr("As of"), tr("Count"), *_brief_header(level))
    return [*replay_charts(steps), Grid(tr("Replay"), header, tuple(rows))]


def forecast_json(forecast: Forecast) -> Json:
    """One entry of `forecasts`, whose keys docs/forecast.md lists."""
    axis, crossing = forecast.series.axis, forecast.threshold

    def moment(time: float | None) -> Json:
        return quantity_json(Quantity(time), axis)

    return {
        "group": forecast.series.group,
        "status": forecast.status,
        "warnings": [note.text for note in forecast.warnings],
        "warning_codes": [note.code for note in forecast.warnings],
        "answer": forecast_answer(forecast),
        "advice": forecast_advice(forecast),
        "time_unit": axis.unit or None,
        "time_origin": axis.stamp(0.0),
        "as_of": moment(forecast.as_of),
        "stage": forecast.stage,
        "peak_time": quantity_json(forecast.peak_time, axis),
        "peak_size": quantity_json(forecast.peak_size),
        "fastest_growth_time": quantity_json(forecast.fastest_growth_time, axis),
        "threshold": crossing.level,
        "threshold_time": quantity_json(crossing.time, axis),
        "threshold_time_if_passed": quantity_json(crossing.if_passed, axis),
        "threshold_chance": crossing.chance,
        "threshold_chance_week": forecast.near.week_chance if forecast.near else None,
        "threshold_passed": None if crossing.level is None else crossing.passed_at is not None,
        "growth_rate": quantity_json(forecast.growth_rate),
        "doubling_time": quantity_json(forecast.doubling_time),
        "next_time": moment(forecast.next_time),
        "next_density": quantity_json(forecast.next_density),
        "scout_time": moment(forecast.scout_time),
        "history": {"used": len(forecast.used), "left_out": [asdict(why) for why in forecast.left_out]},
    }
