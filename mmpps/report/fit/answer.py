"""A fit's answer in plain sentences."""

from mmpps.fitting.result import Fit, Quantity, ThresholdCrossing
from mmpps.report.fit.observed import observed_sentence
from mmpps.report.quantities import at_time, count_unit, estimate_text, with_range
from mmpps.words import number, percent, tr

_NONE = Quantity()


def answer(fit: Fit, crossing: ThresholdCrossing | None = None) -> str:
    """What the fit says, and how it stands to a threshold; or why it cannot be relied on, and what was observed."""
    if fit.status != "ok":
        observed = observed_sentence(fit.series, crossing.level if crossing else None)
        return f"{_refusal(fit)} {observed}".strip()
    return " ".join([*_findings(fit), *([_threshold(fit, crossing)] if crossing else [])])


def _refusal(fit: Fit) -> str:
    reason = fit.warnings[0]
    if fit.status == "failed":
        return tr("No fit could be made. {reason}", reason=reason.text)
    if reason.code == "almost-absent":
        return reason.text
    return tr("Do not rely on this fit. {reason}", reason=reason.text)


def _findings(fit: Fit) -> list[str]:
    axis, unit, found = fit.series.axis, count_unit(fit.series.prey), []
    size, moment, fastest, cycle, plateau = (
        fit.derived.get(name, _NONE)
        for name in ("peak_size", "peak_time", "fastest_growth_time", "cycle_length", "plateau")
    )
    if size.estimate is not None and moment.estimate is not None:
        when = at_time(with_range(moment, axis), axis)
        found.append(tr("Peak about {size} {when}.", size=with_range(size, unit=unit), when=when))
        lopsided = fit.model.family == "aphid" and moment.lower != moment.upper
        if lopsided and moment.estimate == moment.lower:
            found.append(tr("The counts fall faster than they rose, so it may be later."))
        elif lopsided and moment.estimate == moment.upper:
            found.append(tr("The counts fall more slowly than they rose, so it may be earlier."))
    if plateau.estimate is not None:
        found.append(tr("The counts level off at about {size}.", size=with_range(plateau, unit=unit)))
    if fastest.estimate is not None:
        found.append(tr("Growth is fastest {when}.", when=at_time(estimate_text(fastest, axis), axis)))
    if cycle.estimate is not None:
        found.append(
            tr("Pest and enemy cycle about every {length}.", length=with_range(cycle, unit=axis.plural))
        )
    if fit.model.discrete and (steady := fit.derived.get("prey_equilibrium", _NONE)).estimate is not None:
        found.append(tr("The pest's equilibrium is about {size}.", size=with_range(steady, unit=unit)))
    return found or [
        tr("The model follows {share} of the change in the counts.", share=percent(fit.statistics.r2))
    ]


def _threshold(fit: Fit, crossing: ThresholdCrossing) -> str:
    axis, level = fit.series.axis, number(crossing.level, 6)
    if crossing.above == "always":
        return tr("The fitted curve is above the threshold of {level} throughout.", level=level)
    if crossing.above == "never":
        return tr("The fitted curve stays under the threshold of {level} in the sampled period.", level=level)
    if crossing.above == "at-first":
        return tr("The fitted curve is above the threshold of {level} from the start.", level=level)
    when = at_time(with_range(crossing.time, axis), axis)
    return tr("The threshold of {level} is passed {when}.", level=level, when=when)
