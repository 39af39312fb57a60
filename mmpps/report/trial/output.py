"""Trials in every form that the command line and the API offer."""

from mmpps.report.blocks import Block, Heading, Paragraph
from mmpps.report.formats.files import Report
from mmpps.report.formats.json import Json, quantity_json
from mmpps.report.output import Output, alert_blocks
from mmpps.report.trial.charts import curves_chart, reductions_chart
from mmpps.report.trial.sentences import baseline_text, enemy_answer, method_text, parting_text, pest_answer
from mmpps.report.trial.tables import season_grid, tidy_grid, visits_grid
from mmpps.trials.result import SpeciesResult, TreatmentResult, Trial
from mmpps.words import tr
from mmpps.workflows.treatments import TrialRun


def warning_blocks(trial: Trial) -> list[Block]:
    return [Paragraph(one.text, "warning" if one.serious else "quiet") for one in trial.warnings]


def visit_blocks(trial: Trial, species: SpeciesResult) -> list[Block]:
    note = baseline_text(trial)
    return [visits_grid(trial, species), *([Paragraph(note, "quiet")] if note else [])]


def _species_blocks(trial: Trial, species: SpeciesResult) -> list[Block]:
    charts = filter(None, (curves_chart(trial, species), reductions_chart(trial, species)))
    return [season_grid(trial, species), *charts, *visit_blocks(trial, species)]


def trial_blocks(run: TrialRun) -> list[Block]:
    """Each trial's answer, table, graphs and visits; the same for its enemies; then the method."""
    blocks: list[Block] = [Paragraph(text) for text in [parting_text(run.layout)] if text]
    for trial in run.trials:
        blocks += [Heading(trial.name)] if trial.name else []
        blocks += [Paragraph(pest_answer(trial), "answer"), *warning_blocks(trial)]
        blocks += _species_blocks(trial, trial.pest)
        if trial.enemy:
            blocks += [
                Heading(tr("Enemies"), 3 if trial.name else 2),
                Paragraph(enemy_answer(trial.enemy), "answer"),
            ]
            blocks += _species_blocks(trial, trial.enemy)
    return [*blocks, Paragraph(method_text(run.layout), "quiet")]


def trial_report(run: TrialRun, title: str) -> Report:
    heading = Heading(tr("Trial: {title}", title=title), 1)
    doubts = alert_blocks(run.layout.notes)
    return Report(heading.text, [heading, *doubts, *trial_blocks(run)], table=tidy_grid(run.trials))


def _treatment_json(trial: Trial, one: TreatmentResult) -> Json:
    kill = one.kill and quantity_json(one.kill.share) | {
        "time": one.kill.time,
        "formula": "henderson_tilton" if one.kill.corrected else "abbott",
    }
    return {
        "name": one.name,
        "trial": trial.name or None,
        "plots": one.plots,
        **{name: quantity_json(getattr(one, name)) for name in ("peak", "pest_days", "reduction")},
        "letters": one.letters or None,
        "differs_from": list(one.differs_from),
        "before": one.before,
        "kill": kill,
        "visits": [
            {"time": visit.time, "date": trial.axis.stamp(visit.time), "plots": visit.plots}
            | {name: quantity_json(getattr(visit, name)) for name in ("mean", "abbott", "henderson_tilton")}
            for visit in one.visits
        ],
    }


def _trial_json(trial: Trial) -> Json:
    return {
        "name": trial.name or None,
        "answer": pest_answer(trial),
        "enemy_answer": trial.enemy and enemy_answer(trial.enemy),
        "control": trial.pest.control and trial.pest.control.name,
        "blocks": trial.blocks,
        "baseline": trial.baseline,
        "time_unit": trial.axis.unit or None,
        "time_origin": trial.axis.stamp(0.0),
        "first": trial.pest.first,
        "last": trial.pest.last,
        "warnings": [one.text for one in trial.warnings],
        "warning_codes": [one.code for one in trial.warnings],
    }


def trial_output(run: TrialRun, title: str) -> Output:
    trials, layout = run.trials, run.layout
    notes = [*layout.notes, *filter(None, [parting_text(layout)])]

    def document() -> Json:
        return {
            "treatments": [_treatment_json(t, one) for t in trials for one in t.pest.treatments],
            "enemies": [_treatment_json(t, one) for t in trials if t.enemy for one in t.enemy.treatments],
            "trials": [_trial_json(trial) for trial in trials],
            "by": layout.by,
            "block": layout.block or None,
            "notes": notes,
        }

    warnings = [f"{t.name}: {one.text}" if t.name else one.text for t in trials for one in t.warnings]
    return Output(
        title,
        lambda: trial_blocks(run),
        document,
        [*notes, *warnings],
        report=lambda: trial_report(run, title),
    )
