"""Ranks several models on one series, and says when the data cannot tell them apart."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from mmpps.data.series import Series
from mmpps.errors import InputError
from mmpps.fitting.criteria import find_criterion
from mmpps.fitting.fit import failure, fit
from mmpps.fitting.result import Fit
from mmpps.fitting.settings import FitSettings, fixed_values, share_settings
from mmpps.models.catalogue import title
from mmpps.models.declaration import Model
from mmpps.models.forms import base_of
from mmpps.words import listed, tr
from mmpps.work import Progress, part, quiet

# A model this far behind in AICc has a seventh of the best one's weight. Nearer, it is still in the running.
CLOSE = 4.0
# Two fits whose values differ by under this share of the largest are one curve; a judgement.
_SAME_CURVE = 1e-5
# An objective must be under this share of the leader's to count as closer; a judgement.
_CLOSER = 0.999
_UNSUPPORTABLE = {"too-few", "aliased"}
_DEFAULTS = FitSettings()


@dataclass(frozen=True, eq=False)
class Entry:
    """A fit's place among the others.

    `rank` counts from 1, `delta` is its AICc above the best's, and `weight` is its Akaike weight; each is
    None where it would not be valid, and `note` then says why. `size` is the number of estimated parameters.
    A fit that is `same_as` another is that curve in other parameters: it shares its rank, and its weight is
    counted there.
    """

    fit: Fit
    size: int
    rank: int | None = None
    delta: float | None = None
    weight: float | None = None
    contender: bool = False
    same_as: Fit | None = None
    note: str = ""


@dataclass(frozen=True, eq=False)
class Comparison:
    """Fits, best first. It is `decisive` if one reliable fit stands clear of all the rest."""

    entries: tuple[Entry, ...]
    verdict: str
    decisive: bool = False

    @property
    def fits(self) -> tuple[Fit, ...]:
        return tuple(entry.fit for entry in self.entries)

    @property
    def best(self) -> Fit | None:
        """The first in the ranking, which may be unreliable; None if nothing could be fitted."""
        return next(iter(self.contenders), None)

    @property
    def contenders(self) -> tuple[Fit, ...]:
        """The best fit, then those that the data cannot tell from it, reliable or not; each curve once."""
        return tuple(entry.fit for entry in self.entries if entry.contender)


def compare(
    series: Series,
    models: Sequence[Model],
    settings: FitSettings | Mapping[str, FitSettings] = _DEFAULTS,
    progress: Progress = quiet,
) -> Comparison:
    """Fits each model under one criterion, the first that `settings` name, and ranks the fits.

    Of settings given for all, each model takes those that name its own parameters. A model that refuses the
    data becomes a failed fit; if every one does, the refusal is raised.
    """
    if isinstance(settings, FitSettings):
        each = share_settings(models, settings)
    else:
        each = [settings.get(model.id, _DEFAULTS) for model in models]
    asked = next((own.criterion for own in each if own.criterion), None)
    criterion = find_criterion(asked, max((model.species for model in models), default=1)).id
    fits, refusals = [], []
    for index, (model, own) in enumerate(zip(models, each, strict=True)):
        stage = part(progress, index / len(models), (index + 1) / len(models))
        own = replace(own, criterion=criterion)
        try:
            fits.append(fit(series, model, own, stage))
        except InputError as refusal:
            refusals.append(refusal)
            fits.append(failure(series, model, own, str(refusal)))
    if refusals and len(refusals) == len(models):
        raise refusals[0]
    return rank(fits)


def rank(fits: Sequence[Fit]) -> Comparison:
    """Orders fits by AICc. Those with too many parameters to judge follow, fewest first."""
    made = [one for one in fits if one.status != "failed"]
    failed = [Entry(one, _size(one), note=one.warnings[0].text) for one in fits if one.status == "failed"]
    if not made:
        return Comparison(tuple(failed), tr("No model could be fitted to these data."))
    reference = max(made, key=lambda one: (one.n, sum(_comparable(one, other) for other in made)))
    curves: dict[Fit, list[Fit]] = {}
    apart = []
    for one in made:
        if not _comparable(one, reference):
            note = tr("Fitted to other observations or under another criterion, so it cannot be ranked.")
            apart.append(Entry(one, _size(one), note=note))
        elif twin := next((other for other in curves if _one_curve(one, other)), None):
            curves[twin].append(one)
        else:
            curves[one] = []
    ranked = _ranked(list(curves))
    entries = []
    for entry in ranked:
        entries.append(entry)
        for twin in curves[entry.fit]:
            note = tr("The same curve as {model}, in other parameters.", model=title(entry.fit.model))
            entries.append(
                replace(entry, fit=twin, weight=None, contender=False, same_as=entry.fit, note=note)
            )
    alone = sum(entry.contender for entry in ranked) == 1 and len(ranked) > 1
    decisive = alone and ranked[0].rank is not None and ranked[0].fit.status == "ok"
    return Comparison((*entries, *apart, *failed), _verdict(ranked), decisive)


def _size(one: Fit) -> int:
    return len(one.model.names) - len(fixed_values(one.model, one.settings))


def _comparable(one: Fit, other: Fit) -> bool:
    assert one.residuals is not None and other.residuals is not None
    if one.series is other.series and (one.criterion, one.n) == (other.criterion, other.n):
        return True
    return (
        one.criterion == other.criterion
        and np.array_equal(one.residuals.time, other.residuals.time)
        and np.array_equal(one.residuals.observed, other.residuals.observed)
    )


def _one_curve(one: Fit, other: Fit) -> bool:
    """Forms of one model, or a typed copy of another: with as many parameters, they reach the same values."""
    assert one.residuals is not None and other.residuals is not None
    related = base_of(one.model) is base_of(other.model) or "typed" in (one.model.family, other.model.family)
    if not related or _size(one) != _size(other):
        return False
    gap = np.abs(one.residuals.fitted - other.residuals.fitted).max()
    return bool(gap <= _SAME_CURVE * np.abs(one.residuals.fitted).max())


def _score(one: Fit) -> float | None:
    """The AICc of a fit that the data can support. A curve through every point has none, and leads."""
    if any(caution.code in _UNSUPPORTABLE for caution in one.warnings):
        return None
    return -math.inf if one.objective == 0 and one.statistics.aicc is None else one.statistics.aicc


def _ranked(fits: list[Fit]) -> list[Entry]:
    scores = {one: score for one in fits if (score := _score(one)) is not None}
    judged = sorted(scores, key=lambda one: (scores[one], _size(one)))
    others = sorted((one for one in fits if one not in scores), key=lambda one: (_size(one), one.objective))
    # What cannot be judged cannot be ruled out either, unless it fits no closer than the leader does.
    bar = _CLOSER * (judged[0].objective or 0.0) if judged else math.inf
    leader = (judged + others)[0]
    unjudged = [_unranked(one, one is leader, bar) for one in others]
    deltas = [0.0 if scores[one] == scores[judged[0]] else scores[one] - scores[judged[0]] for one in judged]
    total = sum(math.exp(-delta / 2) for delta in deltas)
    # Weights share out all belief among the models, so they would mislead with a closer fit left out.
    weighed = len(judged) > 1 and not any(entry.contender for entry in unjudged)
    return [
        Entry(
            one,
            _size(one),
            place,
            delta if math.isfinite(delta) else None,
            math.exp(-delta / 2) / total if weighed else None,
            delta < CLOSE,
        )
        for place, (one, delta) in enumerate(zip(judged, deltas, strict=True), 1)
    ] + unjudged


def _unranked(one: Fit, leads: bool, bar: float) -> Entry:
    """A fit with no AICc. It is a contender if it `leads`, or its objective is under `bar`."""
    if _aliased(one):
        return Entry(
            one, _size(one), contender=leads, note=tr("Its cycle is faster than the sampling can show.")
        )
    note = tr("{n} counts are too few to judge {size} parameters.", n=one.n, size=_size(one))
    return Entry(one, _size(one), contender=leads or (one.objective or 0.0) < bar, note=note)


def _aliased(one: Fit) -> bool:
    return any(caution.code == "aliased" for caution in one.warnings)


def _verdict(ranked: list[Entry]) -> str:
    first, best = ranked[0], title(ranked[0].fit.model)
    if len(ranked) == 1:
        return tr("Only {best} could be ranked, so there is nothing to compare it with.", best=best)
    if first.rank is None:
        return tr(
            "These data cannot tell the models apart: {n} counts are too few to judge any of them.",
            n=first.fit.n,
        )
    close = [title(entry.fit.model) for entry in ranked[1:] if entry.contender and entry.rank]
    unjudged = [title(entry.fit.model) for entry in ranked if entry.contender and not entry.rank]
    if close:
        sentences = [
            tr(
                "These data cannot tell the leading models apart. First is {best}; about as good: {others}.",
                best=best,
                others="; ".join(close),
            )
        ]
    elif unjudged:
        sentences = [
            tr(
                "These data cannot tell the models apart. {best} is first once parameters are charged for.",
                best=best,
            )
        ]
    else:
        sentences = [tr("{best} fits best of these models, by a clear margin.", best=best)]
    if unjudged:
        text = tr(
            "A closer curve comes from {others}, but {n} counts are too few to judge so many parameters.",
            others=listed(unjudged),
            n=first.fit.n,
        )
        sentences.append(text)
    if first.fit.status != "ok":
        sentences.append(tr("Yet the first is unreliable. {reason}", reason=first.fit.warnings[0].text))
    return " ".join(sentences)
