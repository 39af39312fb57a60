"""What `mmpps fit` and `mmpps.fit` answer."""

from collections.abc import Sequence
from itertools import groupby

from mmpps.errors import InputError
from mmpps.fitting.compare import Comparison, rank
from mmpps.fitting.result import Fit
from mmpps.project.analysis import Analysis
from mmpps.project.document import Project
from mmpps.report.blocks import Block, Heading
from mmpps.report.diagnostics.summary import diagnostics_json, resampling_json
from mmpps.report.documents.technical import methods_blocks, study_blocks, technical_report, title_of
from mmpps.report.fields.summary import fields_blocks, fields_json
from mmpps.report.fields.tables import tidy_grid
from mmpps.report.fit.answer import answer
from mmpps.report.fit.compare import comparison_blocks, comparison_json
from mmpps.report.fit.estimates import fit_blocks, fit_title
from mmpps.report.formats.files import Report
from mmpps.report.formats.json import Json, fit_json
from mmpps.report.output import Output
from mmpps.words import tr


def fit_output(project: Project, analyses: Sequence[Analysis], by: str | None = None) -> Output:
    """`by` is the grouping column by which several fields are summarised."""
    fits = [analysis.fit for analysis in analyses]
    fields = [list(own) for _, own in groupby(fits, key=lambda fit: id(fit.series))]
    several_models = len(fits) > len(fields)

    def comparisons() -> list[Comparison]:
        return [rank(own) for own in fields] if several_models else []

    def best() -> Fit:
        return (rank(fits).best if several_models else None) or fits[0]

    def blocks() -> list[Block]:
        found: list[Block] = []
        if len(fields) > 1:
            found = fields_blocks(fits, by)
        elif several_models:
            found = [Heading(tr("The models compared"), 1), *comparison_blocks(comparisons()[0])]
        for analysis in analyses:
            studies = study_blocks(analysis)
            if len(fields) == 1 or studies:
                found += [*fit_blocks(analysis.fit, project.threshold), *studies]
        return found

    def document() -> Json:
        found: Json = {"fits": [_json(analysis, project.threshold) for analysis in analyses]}
        if several_models:
            found["comparisons"] = [
                {"group": c.fits[0].series.group} | comparison_json(c) for c in comparisons()
            ]
        return found | (fields_json(fits, by) if len(fields) > 1 else {}) | {"notes": project.dataset.notes}

    def report() -> Report:
        if len(fields) > 1:
            heading = Heading(title_of(project), 1)
            methods = methods_blocks(fields[0], profiled=analyses[0].diagnosis is not None)
            return Report(heading.text, [heading, *blocks(), *methods], table=tidy_grid(fits))
        leader = best()
        chosen = next(analysis for analysis in analyses if analysis.fit is leader)
        return technical_report(project, chosen, comparison=next(iter(comparisons()), None))

    def advisory() -> Report:
        from mmpps.report.documents.advisory import advisory_report

        if len(fields) > 1:
            raise InputError(tr("An advisory is for one field, and these data have {n}.", n=len(fields)))
        return advisory_report(project, best())

    notes = [
        f"{fit_title(fit)}: {caution.text}" if len(fits) > 1 else caution.text
        for fit in fits
        for caution in fit.warnings
        if caution.serious or len(fits) == 1
    ]
    status = int(all(fit.status == "failed" for fit in fits))
    return Output(
        title_of(project), blocks, document, (*project.dataset.notes, *notes), status, report, advisory
    )


def _json(analysis: Analysis, threshold: float | None) -> Json:
    found = fit_json(analysis.fit) | {"answer": answer(analysis.fit, threshold)}
    if analysis.diagnosis:
        found["diagnostics"] = diagnostics_json(analysis.diagnosis)
    for key, refits in (("bootstrap", analysis.bootstrap), ("simulation", analysis.simulation)):
        if refits:
            found[key] = resampling_json(refits)
    return found
