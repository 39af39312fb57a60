"""A trial in words: its answer, and how it was analysed."""

from collections.abc import Sequence

from mmpps.data.findings import quoted, some
from mmpps.data.time.axis import TimeAxis
from mmpps.fitting.result import Quantity
from mmpps.report.fit.observed import area_unit
from mmpps.trials.layout import Layout
from mmpps.trials.result import SpeciesResult, TreatmentResult, Trial
from mmpps.words import MISSING, mark, number, percent, tr
from mmpps.workflows.trial_preset import MeasuredSpray

_MOST_NAMED = 3
# A reduction's range that reaches below −1,000% is written as open: the figure would say nothing. A judgement.
_NO_LOWER_END = -10.0
_BASELINES = {
    "chosen": mark("Henderson–Tilton corrects for the count of {time}."),
    "spray": mark("Henderson–Tilton corrects for the last count before the spray on record ({time})."),
    "time-zero": mark("Henderson–Tilton corrects for the count of {time}, taken as made before the spray."),
    "after-spray": mark(
        "The times are headed as after the spray, and none is before it, so there is no Henderson–Tilton efficacy."
    ),
    "already-lower": mark(
        "Treated plots were already clearly below the control at the first count, so it is taken as made after "
        "the spray, and there is no Henderson–Tilton efficacy."
    ),
    "first-visit": mark(
        "No spray is on record, so Henderson–Tilton takes the first count ({time}) as made before it. "
        "If it was not, read Abbott's efficacy."
    ),
}


def share_text(share: float | None) -> str:
    """A reduction as a percentage; a negative one is an increase."""
    if share is None:
        return MISSING
    return "0%" if abs(share) < 0.005 else percent(share)


def share_range(share: Quantity) -> str:
    """ "62–81%", or "−20% to 45%"; blank if there is no range."""
    if share.upper is None:
        return ""
    low, high = share_text(share.lower), share_text(share.upper)
    if share.lower is None or share.lower < _NO_LOWER_END < (share.estimate or 0):
        return tr("up to {high}", high=high)
    if share.lower < 0 or ">" in low + high:
        return tr("{low} to {high}", low=low, high=high)
    return f"{low.removesuffix('%')}–{high}"


def with_share_range(share: Quantity) -> str:
    spread = share_range(share)
    return share_text(share.estimate) + (f" ({spread})" if spread else "")


def _against_control(species: SpeciesResult) -> tuple[list[TreatmentResult], ...]:
    """The other treatments, the greatest reduction first: all; those shown to be under the control; those over it."""
    others = [one for one in species.treatments[1:] if one.reduction.estimate is not None]
    others.sort(key=lambda one: -(one.reduction.estimate or 0))
    shown = [one for one in others if species.treatments[0].name in one.differs_from]
    lower = [one for one in shown if (one.reduction.estimate or 0) > 0]
    return others, lower, [one for one in shown if one not in lower]


def _name(treatment: TreatmentResult) -> str:
    """A bare number would be read as a figure."""
    name = treatment.name
    return name if any(map(str.isalpha, name)) else tr("Treatment {name}", name=name)


def _names(treatments: Sequence[TreatmentResult]) -> str:
    return some([_name(one) for one in treatments], _MOST_NAMED)


def pest_answer(trial: Trial) -> str:
    """Which treatment did best, and whether that is more than chance."""
    pest, unit = trial.pest, area_unit(trial.axis)
    if pest.treatments[0].pest_days.estimate is None:
        return tr("There are too few visits to compare the treatments over the season.")
    if not pest.control or len(pest.treatments) < 2:
        return _without_control(pest, unit)
    others, lower, higher = _against_control(pest)
    if not others:
        return tr(
            "No pests were found in {control}, so no reduction can be measured.", control=_name(pest.control)
        )
    best = (lower or others)[0]
    words = {
        "name": _name(best),
        "unit": unit,
        "share": with_share_range(best.reduction),
        "control": _name(pest.control),
    }
    if best.reduction.upper is None:
        return tr(
            "Against {control}, the reduction in {unit} was {share} for {name}; unreplicated, it may be chance.",
            **words,
        )
    if not lower:
        return tr(_no_cut_shown(best, len(others), bool(higher)), names=_names(higher), **words)
    text = tr("{name} cut {unit} by {share} against {control}", **words)
    if rivals := [one for one in others if one is not best and one.name not in best.differs_from]:
        return tr("{finding}, but cannot be told from {names}.", finding=text, names=_names(rivals))
    return tr("{finding}, more than any other treatment.", finding=text) if len(others) > 1 else f"{text}."


def _no_cut_shown(best: TreatmentResult, treatments: int, any_higher: bool) -> str:
    """The sentence, still to be filled in, for so many `treatments` of which none was shown to beat the control."""
    if any_higher:
        return mark("No treatment was shown to cut {unit}, and {names} had more than {control}.")
    if (best.reduction.estimate or 0) <= 0:
        return mark("No treatment had fewer {unit} than {control}, and none can be told from it.")
    if treatments == 1 or (best.reduction.lower or 0) > 0:
        return mark(
            "The reduction in {unit} against {control} was {share} for {name}; in a trial of this size, "
            "that could be chance."
        )
    return mark(
        "No treatment can be told from {control}; the largest reduction in {unit} was {share}, for {name}."
    )


def _without_control(pest: SpeciesResult, unit: str) -> str:
    best = min(pest.treatments, key=lambda one: one.pest_days.estimate or 0)
    words = {"name": _name(best), "unit": unit, "area": number(best.pest_days.estimate)}
    if len(pest.treatments) < 2:
        return tr("{name} had {area} {unit}.", **words)
    if rivals := [one for one in pest.treatments if one is not best and one.name not in best.differs_from]:
        return tr(
            "{name} had the fewest {unit} ({area}), but cannot be told from {names}.",
            names=_names(rivals),
            **words,
        )
    return tr("{name} had fewer {unit} ({area}) than any other treatment.", **words)


def enemy_answer(enemy: SpeciesResult) -> str:
    """Which treatments left fewer enemies than the control."""
    others, lower, _ = _against_control(enemy) if enemy.control else ([], [], [])
    if not others:
        return tr("With no enemies counted in a control, the harm to them cannot be measured.")
    worst = (lower or others)[0]
    words = {"name": _name(worst), "share": with_share_range(worst.reduction)}
    if not lower:
        return tr(
            "No harm to enemies was shown, nor ruled out: the largest reduction was {share}, for {name}.",
            **words,
        )
    if len(lower) == 1:
        return tr("{name} lowered the enemies by {share}.", **words)
    return tr(
        "{name} lowered the enemies most, by {share}; they were also lower with {names}.",
        names=_names(lower[1:]),
        **words,
    )


def trial_answer(trial: Trial) -> str:
    """The pest's sentence, and the enemies' if they were counted."""
    return " ".join([pest_answer(trial), *([enemy_answer(trial.enemy)] if trial.enemy else [])])


def baseline_text(trial: Trial) -> str:
    """Which count Henderson and Tilton's efficacy corrects for; blank with no control."""
    times = sorted({one.before for one in trial.pest.treatments[1:] if one.before is not None})
    if not trial.pest.control:
        return ""
    if not times and trial.baseline not in ("after-spray", "already-lower"):
        return tr("No count was made before the spray, so there is no Henderson–Tilton efficacy.")
    if not times:
        return tr(_BASELINES[trial.baseline])
    text = tr(_BASELINES[trial.baseline], time=some([trial.axis.say(time) for time in times]))
    return f"{text} {tr('Peaks and pest-days include the counts before the spray.')}"


def kill_text(spray: MeasuredSpray, axis: TimeAxis) -> str:
    """What a preset that is made from a trial would hold."""
    text = tr(
        "{share} of the pest by {time} ({formula}).",
        share=with_share_range(spray.pest.share),
        time=axis.say(spray.pest.time),
        formula=tr("Henderson–Tilton") if spray.pest.corrected else tr("Abbott"),
    )
    if spray.enemy:
        return f"{text} {tr('Enemies: {share}.', share=with_share_range(spray.enemy.share))}"
    harm = percent(spray.preset.kill_predator)
    return f"{text} {tr('Enemies: not measured, so an illustrative {share}.', share=harm)}"


def parting_text(layout: Layout) -> str:
    """Says that a file holds several trials; blank if it does not."""
    if len(layout.trials) < 2:
        return ""
    return tr(
        "The counts hold {n} trials, told apart by {columns}. Each is analysed by itself.",
        n=len(layout.trials),
        columns=some([quoted(name) for name in layout.parted_by]),
    )


def method_text(layout: Layout) -> str:
    """The columns that were used, and the statistics, for the methods of a report."""
    parts = [tr("The treatments are in column {name}.", name=quoted(layout.by))]
    parts.append(
        tr("The blocks are in {name}.", name=quoted(layout.block))
        if layout.block
        else tr("No blocks were allowed for.")
    )
    if layout.plots:
        parts.append(
            tr("Plots are told apart by {names}.", names=some([quoted(name) for name in layout.plots]))
        )
    parts.append(
        tr(
            "Figures are arithmetic means over all plots, with 95% quasi-likelihood ranges. A negative reduction is "
            "an increase. Treatments that share a letter cannot be told apart over the season (Tukey–Kramer, 5% over "
            "all pairs), which is a stricter test than one range."
        )
    )
    return " ".join(parts)
