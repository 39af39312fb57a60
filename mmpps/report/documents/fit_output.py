"""What `mmpps fit` and `mmpps.fit` answer."""

from mmpps.fitting.each_outbreak import Outbreak
from mmpps.report.blocks import Block, Heading
from mmpps.report.diagnostics.summary import diagnostics_json, resampling_json
from mmpps.report.documents.advisory import advisory_report
from mmpps.report.documents.technical import methods_blocks, study_blocks, technical_report
from mmpps.report.fields.summary import fields_blocks, fields_json
from mmpps.report.fields.tables import tidy_grid
from mmpps.report.fit.answer import answer
from mmpps.report.fit.compare import comparison_blocks, comparison_json
from mmpps.report.fit.estimates import fit_title
from mmpps.report.fit.observed import observed_json
from mmpps.report.fit.results import result_blocks
from mmpps.report.formats.files import Report
from mmpps.report.formats.json import Json, fit_json
from mmpps.report.output import Output
from mmpps.words import tr
from mmpps.workflows.fit import FitRun
from mmpps.workflows.study import Analysis


def fit_output(run: FitRun) -> Output:
    project, fits = run.project, run.fits
    notes = [
        f"{fit_title(fit)}: {caution.text}" if len(fits) > 1 else caution.text
        for fit in fits
        for caution in fit.warnings
        if caution.serious or len(fits) == 1
    ]
    return Output(
        project.name,
        blocks=lambda: _blocks(run),
        json=lambda: _document(run),
        notes=(*project.dataset.notes, *notes),
        status=int(all(fit.status == "failed" for fit in fits)),
        report=lambda: _report(run),
        advisory=lambda: advisory_report(project, run.advisory),
    )


def _blocks(run: FitRun) -> list[Block]:
    found: list[Block] = []
    if len(run.fields) > 1:
        found = fields_blocks(run.summary, run.thresholds)
    elif run.comparisons:
        found = [Heading(tr("The models compared"), 1), *comparison_blocks(run.comparisons[0])]
    for analysis in run.analyses:
        studies = study_blocks(analysis)
        if len(run.fields) == 1 or studies:
            found += [*result_blocks(analysis.fit, analysis.crossing), *studies]
    return found


def _document(run: FitRun) -> Json:
    found: Json = {"fits": [_json(analysis) for analysis in run.analyses]}
    if run.comparisons:
        found["comparisons"] = [comparison_json(comparison) for comparison in run.comparisons]
    if len(run.fields) > 1:
        found |= fields_json(run.summary)
    return found | {"notes": run.project.dataset.notes}


def _report(run: FitRun) -> Report:
    if len(run.fields) == 1:
        return technical_report(run.project, run.review, next(iter(run.comparisons), None))
    heading = Heading(run.project.name, 1)
    methods = methods_blocks(run.fields[0], profiled=run.analyses[0].diagnosis is not None)
    blocks, table = [heading, *_blocks(run), *methods], tidy_grid(run.fits, run.thresholds)
    return Report(heading.text, blocks, table=table).in_formats(run.project.graphs)


def _json(analysis: Analysis) -> Json:
    found = fit_json(analysis.fit) | {"answer": answer(analysis.fit, analysis.crossing)}
    series = analysis.fit.series
    found["observed"] = observed_json(series, analysis.threshold)
    if isinstance(series, Outbreak):
        found["outbreak"] = {
            "field": series.whole.group,
            "first": series.prey.time[0],
            "last": series.prey.time[-1],
        }
    if analysis.diagnosis:
        found["diagnostics"] = diagnostics_json(analysis.diagnosis)
    for key, refits in (("bootstrap", analysis.bootstrap), ("simulation", analysis.simulation)):
        if refits:
            found[key] = resampling_json(refits)
    return found
