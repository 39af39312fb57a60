"""The full technical report."""

from collections.abc import Sequence

from mmpps.fitting.compare import Comparison
from mmpps.fitting.criteria import CRITERIA
from mmpps.fitting.result import Fit
from mmpps.fitting.settings import fixed_values
from mmpps.models.catalogue import title
from mmpps.models.formula.typeset import symbol
from mmpps.project.document import Project
from mmpps.report.blocks import Block, Bullets, Heading, Paragraph
from mmpps.report.control.recommendation import control_blocks
from mmpps.report.diagnostics.summary import diagnostics_blocks, resampling_blocks
from mmpps.report.fit.compare import comparison_blocks
from mmpps.report.fit.curves import population_chart
from mmpps.report.fit.estimates import answer_blocks
from mmpps.report.fit.fitted_values import data_grid
from mmpps.report.fit.phase import cycle
from mmpps.report.fit.results import finding_blocks
from mmpps.report.formats.files import Report
from mmpps.version import __version__
from mmpps.words import listed, number, tr
from mmpps.workflows.explore import fit_scene
from mmpps.workflows.study import Analysis, Review

_REFERENCES = {
    "Rafikov": "Rafikov, M. & Verdi, F. L. (1999). Mathematical modeling of the pest control. "
    "IMACS/IEEE CSCC'99 Proceedings, 3061–3067.",
    "Prajneshu": "Prajneshu (1998). A nonlinear statistical model for aphid population growth. "
    "Journal of the Indian Society of Agricultural Statistics 51, 73–80.",
    "Matis": "Matis, J. H. et al. (2008). Comparisons of two symmetric density function solutions of aphid "
    "population growth models. Conference on Applied Statistics in Agriculture. doi:10.4148/2475-7772.1097.",
    "Singh": "Singh, N. O. et al. (2017). Modelling of population growth for a seasonal incidence of mustard aphid, "
    "Lipaphis erysimi. Journal of the Indian Society of Agricultural Statistics 71, 155–157.",
    "Sarada": "Sarada, Ch. Nonlinear statistical models for pest populations: a case study of aphid. "
    "Slides, Directorate of Oilseeds Research, Hyderabad.",
}


def subject(fit: Fit) -> Paragraph:
    """The field, and when it was counted."""
    axis, times = fit.series.axis, fit.series.times
    said = [] if fit.series.group is None else [tr("Field: {name}.", name=fit.series.group)]
    if len(times):
        first, last = (axis.say(float(time), year=True) for time in (times[0], times[-1]))
        said.append(tr("Counted {n} times, from {first} to {last}.", n=len(times), first=first, last=last))
    return Paragraph(" ".join(said), "quiet")


def study_blocks(analysis: Analysis) -> list[Block]:
    blocks = list(diagnostics_blocks(analysis.diagnosis)) if analysis.diagnosis else []
    for refits in (analysis.bootstrap, analysis.simulation):
        blocks += resampling_blocks(refits) if refits else []
    return blocks


def technical_report(project: Project, review: Review, comparison: Comparison | None = None) -> Report:
    """All that is known of one fit. `comparison` ranks it among other models."""
    analysis, assessment = review.analysis, review.assessment
    fit, heading = analysis.fit, tr("{title}: technical report", title=project.name)
    blocks: list[Block] = [Heading(heading, 1), subject(fit), *answer_blocks(fit, analysis.crossing)]
    if fit.status == "failed":
        return Report(heading, blocks)
    blocks.append(population_chart(fit_scene(project, fit)))
    if review.portrait:
        blocks.append(cycle(review.portrait).chart)
    if project.notes.strip():
        blocks += [Heading(tr("Notes")), Paragraph(project.notes.strip())]
    blocks += [Heading(title(fit.model)), Paragraph(tr(fit.model.summary))]
    blocks += finding_blocks(fit, analysis.crossing)
    if comparison:
        blocks += [Heading(tr("The models compared")), *comparison_blocks(comparison)]
    blocks += study_blocks(analysis)
    blocks.append(Heading(tr("Control scenarios")))
    blocks += (
        [Paragraph(tr("None has been run. {reason}", reason=assessment), "quiet")]
        if isinstance(assessment, str)
        else control_blocks(assessment)
    )
    blocks += [Heading(tr("Data")), Bullets((subject(fit).text, *project.dataset.notes)), data_grid(fit)]
    return Report(heading, [*blocks, *methods_blocks([fit], profiled=review.profiled)]).in_formats(
        project.graphs
    )


def methods_blocks(fits: Sequence[Fit], *, profiled: bool = False) -> list[Block]:
    """A paragraph for a paper's methods, and its references. `fits` hold one for each model."""
    sentences = [sentence for fit in fits for sentence in _model_sentences(fit)]
    sentences.append(
        tr(
            "The optimum was sought by the Levenberg–Marquardt method with exact derivatives, from many starting "
            "points made from the data."
        )
    )
    if not all(fit.model.curve for fit in fits):
        sentences.append(
            tr("Rate equations were integrated by the Dormand–Prince method, to a tolerance of 10⁻⁹.")
        )
    sentences += [
        tr("Standard errors are asymptotic, and those of derived quantities follow by the delta method."),
        tr("The parameters' 95% intervals are profile ones where a profile could be made.")
        if profiled
        else tr("The parameters' 95% intervals are Wald ones."),
        tr(
            "The 95% ranges of derived quantities, and the bands, come from a second fit, by quasi-likelihood, to the "
            "mean of each visit, with a standard deviation that grows in step with the curve and, for a single "
            "outbreak, a separate rate for the fall. They were stretched to include the estimates."
        ),
        tr("Residuals were examined by the runs test and the Shapiro–Wilk test."),
        tr(
            "All was computed with MMPPS {version}, with the random seed {seed}.",
            version=__version__,
            seed=fits[0].settings.seed,
        ),
    ]
    cited = tuple(
        text for name, text in _REFERENCES.items() if any(name in fit.model.citation for fit in fits)
    )
    return [Heading(tr("Methods")), Paragraph(" ".join(sentences)), *([Bullets(cited)] if cited else [])]


def _model_sentences(fit: Fit) -> list[str]:
    model, settings = fit.model, fit.settings
    name = f"“{title(model)}” [{model.citation}]" if model.citation else f"“{title(model)}”"
    criterion = tr(CRITERIA[fit.criterion].name)
    sentences = [
        tr("The model {name} was fitted under the criterion “{criterion}”.", name=name, criterion=criterion)
    ]
    held = [
        f"{symbol(parameter)} {sign} {number(value, 8)}"
        for sign, given in (
            ("=", fixed_values(model, settings)),
            ("≥", settings.lower),
            ("≤", settings.upper),
        )
        for parameter, value in given.items()
    ]
    return [*sentences, tr("It was held to {limits}.", limits=listed(held))] if held else sentences
