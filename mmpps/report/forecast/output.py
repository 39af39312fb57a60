"""Forecasts in every form that the command line and the API offer."""

from mmpps.errors import InputError
from mmpps.report.advice.sentences import field_answer
from mmpps.report.blocks import Block, Heading, Paragraph
from mmpps.report.forecast.outlook import (
    forecast_blocks,
    forecast_json,
    forecasts_blocks,
    replay_blocks,
    season_answer,
)
from mmpps.report.formats.files import Report
from mmpps.report.formats.json import Json
from mmpps.report.output import Output
from mmpps.words import tr
from mmpps.workflows.forecast import ForecastRun

# Lesser warnings that say the history was not taken as the user may think.
_ABOUT_HISTORY = {"no-history", "own-history", "assumed", "unlike-history"}


def forecast_output(run: ForecastRun, title: str) -> Output:
    forecasts, replays, notes = run.forecasts, run.replays, run.notes
    heading = Heading(tr("Forecast: {title}", title=title) if title else tr("Forecast"), 1)

    def blocks() -> list[Block]:
        found = forecasts_blocks(forecasts)
        for steps in filter(None, replays):
            group = steps[0].series.group
            found += [*([Heading(group)] if group else []), *replay_blocks(steps)]
        return found

    def document() -> Json:
        found = [forecast_json(one) for one in forecasts]
        for entry, steps in zip(found, replays, strict=False):
            entry["replay"] = [forecast_json(step) for step in steps]
        return {"forecasts": found, "notes": list(notes)}

    def advisory() -> Report:
        if len(forecasts) > 1:
            raise InputError(tr("An advisory is for one field, and these data have {n}.", n=len(forecasts)))
        today = Paragraph(field_answer(run.advice[0]), "answer")
        season = forecast_blocks(forecasts[0])
        lead = Paragraph(season_answer(forecasts[0]), "plain" if forecasts[0].status == "ok" else "warning")
        return Report(heading.text, [heading, today, lead, *season[1:]], one_page=True)

    warnings = (
        f"{one.series.group}: {note.text}" if one.series.group else note.text
        for one in forecasts
        for note in one.warnings
        if note.serious or note.code in _ABOUT_HISTORY
    )
    return Output(
        heading.text,
        blocks,
        document,
        [*notes, *warnings],
        status=int(all(one.status == "failed" and one.threshold.passed_at is None for one in forecasts)),
        report=lambda: Report(heading.text, [heading, *blocks()]),
        advisory=advisory,
    )
