"""How well the advice would have done, in a few sentences and one graph."""

import numpy as np

from mmpps.advice.track_record import SeasonRecord, TrackRecord, Verdict
from mmpps.report.blocks import Block, Heading, Paragraph
from mmpps.report.chart import GREY, PREY, Chart, Line, Rule
from mmpps.report.formats.json import Json
from mmpps.report.quantities import count_unit
from mmpps.words import mark, number, tr

_VERDICTS: dict[Verdict, str] = {
    "better": mark("{scope}, the forecast did better than “no change”: {misses}"),
    "unclear": mark("{scope}, the forecast did better than “no change”, though that may be luck: {misses}"),
    "no-better": mark("{scope}, the forecast did no better than “no change”: {misses}"),
}


def track_record_answer(record: TrackRecord) -> str:
    if not record.checks:
        return tr(
            "There is no track record yet: it takes two counts of a field within two weeks, with no treatment "
            "between them."
        )
    scope, count = _scope(record), number(len(record.checks), 9)
    if record.verdict == "too-few":
        return tr(
            "{scope}, there are too few counts to tell whether the forecast beats “no change” (forecasts that "
            "could be checked: {count}).",
            scope=scope,
            count=count,
        )
    unit = count_unit(record.seasons[-1].field.series.prey)
    ours, theirs = _to_one_place(record.miss or 0.0, record.no_change_miss or 0.0)
    misses = tr(
        "over {count} visits it missed the next count by {miss} on average, against {other}",
        count=count,
        miss=f"{ours} {unit}".strip(),
        other=theirs,
    )
    return f"{tr(_VERDICTS[record.verdict], scope=scope, misses=misses)}. {_warnings(record)}".strip()


def _to_one_place(first: float, second: float) -> tuple[str, str]:
    """Both rounded alike: to about two digits, or to three if that is what tells them apart."""
    within = 0.3 * max(first, second)
    if number(first, within=within) == number(second, within=within):
        within /= 10
    return number(first, within=within), number(second, within=within)


def _scope(record: TrackRecord) -> str:
    if not record.past:
        return tr("In this season so far, with no past season to test on")
    if len(record.seasons) == 1:
        return tr("In one past season")
    return tr("In {count} past seasons", count=len(record.seasons))


def _warnings(record: TrackRecord) -> str:
    if not record.under:
        return ""
    if record.crossings:
        text = mark(
            "When a field was about to reach the threshold, the advice was Watch {warned} of {crossings} times. "
            "When it stayed under, Watch was a false alarm {alarms} of {calm} times."
        )
    else:
        text = mark("No field rose to the threshold; Watch was a false alarm {alarms} of {calm} times.")
    calm = record.under - record.crossings
    return tr(text, warned=record.warned, crossings=record.crossings, alarms=record.false_alarms, calm=calm)


def _season_name(season: SeasonRecord) -> str:
    """Its year, or its two years; blank if the counts name none."""
    field, checks = season.field, season.checks
    axis = field.series.axis
    dates = (axis.date(field.time_of(check.day)) for check in (checks[0], checks[-1]))
    return "" if axis.yearless else "–".join(dict.fromkeys(str(when.year) for when in dates if when))


def track_record_chart(record: TrackRecord) -> Chart:
    """The misses of the forecast and of "no change", added up visit by visit. A rule begins each past season."""
    checks = record.checks
    visits = np.arange(len(checks) + 1.0)
    starts = np.cumsum([0, *(len(season.checks) for season in record.seasons)]).tolist()
    rules = [
        Rule("x", start, _season_name(season), GREY, "dot")
        for season, start in zip(record.seasons, starts, strict=False)
        if record.past
    ]
    ours = np.cumsum([0.0, *(check.miss for check in checks)])
    theirs = np.cumsum([0.0, *(check.no_change_miss for check in checks)])
    return Chart(
        tr("The lower line did better"),
        tr("Visits, in order of time"),
        tr("Misses, added up"),
        (
            *rules,
            Line(visits, theirs, tr("“No change”"), GREY, "dash"),
            Line(visits, ours, tr("Forecast"), PREY),
        ),
    )


def track_record_blocks(record: TrackRecord) -> list[Block]:
    blocks: list[Block] = [Heading(tr("Track record")), Paragraph(track_record_answer(record))]
    return [*blocks, track_record_chart(record)] if record.checks else blocks


def track_record_json(record: TrackRecord) -> Json:
    return {
        "answer": track_record_answer(record),
        "verdict": record.verdict,
        "past": record.past,
        "seasons": len(record.seasons),
        "forecasts": len(record.checks),
        "miss": record.miss,
        "no_change_miss": record.no_change_miss,
        "held": record.held,
        "visits_under": record.under,
        "crossings": record.crossings,
        "warned": record.warned,
        "false_alarms": record.false_alarms,
    }
