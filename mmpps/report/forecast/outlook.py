"""What a forecast says: in sentences, as blocks, and as JSON."""

from collections.abc import Sequence
from dataclasses import asdict

from mmpps.data.time.axis import TimeAxis
from mmpps.fitting.result import Quantity
from mmpps.forecasting.result import Forecast, ThresholdVerdict
from mmpps.report.blocks import Block, Cell, Grid, Heading, Paragraph, Tone
from mmpps.report.forecast.charts import forecast_chart, replay_charts
from mmpps.report.formats.json import Json, quantity_json
from mmpps.report.quantities import at_time, count_unit, estimate_text, range_text, with_range
from mmpps.words import MISSING, mark, number, percent, tr

# The most forecasts that are each shown in full, and the most left-out series that are listed.
_MOST_IN_FULL, _MOST_LISTED = 12, 100

_THRESHOLD_TEXTS: dict[ThresholdVerdict, str] = {
    "falling": mark("No count has reached the threshold of {level}, and the counts are falling."),
    "trend-passed": mark("No count has reached the threshold of {level}, but the trend passed it {when}."),
    "unknown": mark("The counts do not yet show whether the threshold of {level} will be passed."),
    "extrapolated": mark("If the growth goes on, the threshold of {level} will be passed {when}."),
    "likely": mark(
        "Expect the threshold of {level} to be passed {when}; the chance of passing it is {chance}."
    ),
    "possible": mark("The chance of passing the threshold of {level} is {chance}. If so, it will be {when}."),
    "unlikely": mark("The threshold of {level} is unlikely to be passed: the chance is {chance}."),
}


def forecast_answer(forecast: Forecast) -> str:
    """The forecast in a few sentences, the threshold first; a serious doubt comes before them all."""
    doubt = [forecast.warnings[0].text] if forecast.status != "ok" else []
    return " ".join(doubt + forecast_sentences(forecast))


def forecast_tone(forecast: Forecast) -> Tone:
    """The tone in which to show `forecast_answer`."""
    return "answer" if forecast.status == "ok" else "warning"


def forecast_sentences(forecast: Forecast) -> list[str]:
    """The threshold, the peak or else the growth, and when to scout."""
    found = [_threshold(forecast)]
    if forecast.status != "failed":
        found += _peak(forecast) if forecast.has_peak else _growth(forecast)
    if forecast.scout_time is not None:
        found.append(tr("Scout again by {when}.", when=forecast.series.axis.say(forecast.scout_time)))
    return [sentence for sentence in found if sentence]


def _when(quantity: Quantity, axis: TimeAxis) -> str:
    return at_time(with_range(quantity, axis), axis)


def _threshold(forecast: Forecast) -> str:
    crossing, axis, verdict = forecast.threshold, forecast.series.axis, forecast.threshold_verdict
    if verdict is None:
        return ""
    level = number(crossing.level, 6)
    if verdict == "passed":
        return _passed(forecast, level)
    fields = {"level": level, "when": _when(crossing.if_passed, axis), "chance": percent(crossing.chance)}
    return tr(_THRESHOLD_TEXTS[verdict], **fields)


def _passed(forecast: Forecast, level: str) -> str:
    if forecast.threshold.time.lower is None:
        text = tr("The threshold of {level} was already passed at the first count.", level=level)
    else:
        seen = forecast.series.axis.say(forecast.threshold.passed_at)
        text = tr(
            "The threshold of {level} was already passed at the count of {seen}.", level=level, seen=seen
        )
    return f"{text} {tr('The latest count is under it again.')}" if forecast.under_threshold_again else text


def _peak(forecast: Forecast) -> list[str]:
    axis = forecast.series.axis
    size = with_range(forecast.peak_size, unit=count_unit(forecast.series.prey))
    when, fastest = _when(forecast.peak_time, axis), _when(forecast.fastest_growth_time, axis)
    if forecast.peak_is_past:
        text = tr("The peak is past: about {size} {when}.", size=size, when=when)
        return [text, tr("The highest count was {size}.", size=number(forecast.counts.highest))]
    return [
        tr("No pest has been seen yet, so this rests on the history.") if forecast.stage == "unseen" else "",
        tr("Expect a peak of about {size} {when}.", size=size, when=when),
        tr("Growth was fastest {when}.", when=fastest)
        if forecast.fastest_growth_is_past
        else tr("Growth is fastest {when}.", when=fastest),
    ]


def _growth(forecast: Forecast) -> list[str]:
    axis, counts, unit = forecast.series.axis, forecast.counts, count_unit(forecast.series.prey)
    if forecast.stage == "falling":
        top = counts.top
        fields = {"size": number(counts.value[top]), "when": at_time(axis.say(float(counts.time[top])), axis)}
        if not top:
            return [tr("The counts have fallen since the first, of {size} {when}.", **fields)]
        text = tr("The counts are past their peak: the highest was {size} {when}.", **fields)
        return [text, tr("There is no peak left to forecast; a fit gives its size and date with ranges.")]
    trend = tr("The counts show no clear rise or fall at present.")
    doubling = forecast.doubling_time
    if forecast.stage == "rising" and doubling.upper is None:
        time = f"{number(doubling.estimate, 2)} {axis.plural}"
        trend = tr("The counts double about every {time}, though they may be slowing.", time=time)
    elif forecast.stage == "rising":
        trend = tr("The counts double about every {time}.", time=with_range(doubling, unit=axis.plural))
    coming = tr(
        "Expect about {size} {when}.",
        size=with_range(forecast.next_density, unit=unit),
        when=at_time(axis.say(forecast.next_time), axis),
    )
    return [trend, coming, tr("These counts alone cannot place the peak.")]


def forecast_advice(forecast: Forecast) -> list[str]:
    """What would make the forecast say more."""
    advice = []
    if forecast.needs_history:
        advice.append(
            tr(
                "To forecast the peak, add history: earlier seasons, or other fields, counted in the same "
                "way until after their peak. One helps, and five or more are much better."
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
            "Sampling times: {times}. Series in the history: {n}. Ranges are 95%, and assume no treatment.",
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
        (passing, forecast.passing_time, axis),
        (tr("Fastest growth"), forecast.fastest_growth_time, axis),
        (tr("Time of the peak"), forecast.peak_time, axis),
        (tr("Size of the peak"), forecast.peak_size, None),
        (tr("Growth rate now, per {unit}", unit=axis.singular), forecast.growth_rate, None),
        (tr("Doubling time now, in {unit}", unit=axis.plural), forecast.doubling_time, None),
        (tr("Density {when}", when=at_time(axis.say(forecast.next_time), axis)), forecast.next_density, None),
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


def _brief(forecast: Forecast) -> tuple[str | Cell, ...]:
    axis, crossing, cells = forecast.series.axis, forecast.threshold, list[str | Cell]()
    shown = [(crossing.time, axis)] if crossing.level is not None else []
    for quantity, on in (*shown, (forecast.peak_time, axis), (forecast.peak_size, None)):
        cells += [_cells(quantity, on)[0], range_text(quantity, on) or MISSING]
    if shown:
        chance = tr("passed") if crossing.passed_at is not None else percent(crossing.chance)
        cells.insert(0, Cell(chance, crossing.chance))
    return tuple(cells)


def _brief_header(forecast: Forecast) -> tuple[str, ...]:
    span = tr("95% range")
    crossing = (tr("Chance"), tr("Threshold"), span) if forecast.threshold.level is not None else ()
    return (*crossing, tr("Peak time"), span, tr("Peak size"), span)


def forecasts_blocks(forecasts: Sequence[Forecast]) -> list[Block]:
    """One forecast in full; or a table of several, and then each in full if they are few."""
    if len(forecasts) == 1:
        return forecast_blocks(forecasts[0])
    rows = tuple(
        (one.series.group or "", *_brief(one), Cell(one.series.axis.say(one.scout_time), one.scout_time))
        for one in forecasts
    )
    blocks: list[Block] = [
        Grid(tr("Forecasts"), (tr("Field"), *_brief_header(forecasts[0]), tr("Scout by")), rows)
    ]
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
    if not (steps := [step for step in steps if len(step.counts)]):
        return []
    axis, rows = steps[0].series.axis, []
    for step in steps:
        time, value = float(step.counts.time[-1]), float(step.counts.value[-1])
        rows.append((Cell(axis.say(time), time), Cell(number(value), value), *_brief(step)))
    header = (tr("As of"), tr("Count"), *_brief_header(steps[0]))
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
        "threshold_passed": None if crossing.level is None else crossing.passed_at is not None,
        "growth_rate": quantity_json(forecast.growth_rate),
        "doubling_time": quantity_json(forecast.doubling_time),
        "next_time": moment(forecast.next_time),
        "next_density": quantity_json(forecast.next_density),
        "scout_time": moment(forecast.scout_time),
        "history": {"used": len(forecast.used), "left_out": [asdict(why) for why in forecast.left_out]},
    }
