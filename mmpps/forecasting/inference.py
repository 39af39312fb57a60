"""A season's posterior, checked for a conflict between its counts and the history.

A mild conflict widens the prior, and a gross one discards it. The constants are judgements: lower ones give up
a sound history on a chance run of counts, and higher ones trust a wrong history for longer.
"""

import math
from dataclasses import dataclass

import numpy as np

from mmpps.arrays import Floats
from mmpps.fitting.result import Caution
from mmpps.forecasting import curve
from mmpps.forecasting.counts import Means
from mmpps.forecasting.noise import Noise, default_noise
from mmpps.forecasting.posterior import Posterior, update
from mmpps.forecasting.prior import PredictivePrior, vague_prior
from mmpps.forecasting.trajectory import RANGE_QUANTILES
from mmpps.words import tr

# Mahalanobis distances from the history at which a season is unusual, and at which its forecast is unreliable.
_UNUSUAL_DISTANCE, _UNRELIABLE_DISTANCE = 2.4, 4.0
# A season this far from even the widened prior has nothing to learn from it.
_FOREIGN_DISTANCE = 3.2
# Nor has an unusual one whose peak's size could lie anywhere within this factor.
_UNINFORMATIVE_LOG_RANGE = math.log(1000)
# A history that is quite wrong passes for enormous scatter. Residuals over the first multiple of the expected
# prompt a fit without it; it is wrong if they are over the second multiple of that fit's too.
_SUSPECT_SD_FACTOR, _MISFIT_SD_FACTOR = 1.5, 2.5
# Counts that scatter about the curve by a factor of two, and by this multiple of the expected, do not follow it.
_ERRATIC_SD, _ERRATIC_SD_FACTOR = math.log(2.0), 2


@dataclass(frozen=True, eq=False)
class Inference:
    """Draws of (ln Nmax, ln b, tmax), and the history's `typical` curve. None where the history was discarded.

    `draws` give the estimates, and `cautious` draws the ranges. Early counts that match the history's fields do not
    show that the year will end as theirs did, so the latter always allow for another year.
    """

    draws: Floats | None = None
    cautious: Floats | None = None
    typical: Floats | None = None
    notes: tuple[Caution, ...] = ()


def infer(
    counts: Means, prior: PredictivePrior, noise: Noise, seed: int, *, later_outbreak: bool
) -> Inference:
    """What `counts`, those of one outbreak, say about its curve, given the history's `prior` and `noise`.

    A `later_outbreak` is not the season's first, whereas the history's are, so the history serves it only if the
    two are alike.
    """
    posterior = update(prior, noise, counts, seed)
    distance = prior.mahalanobis(posterior.draws)
    unusual, suspect = distance > _UNUSUAL_DISTANCE, posterior.residual_sd > _SUSPECT_SD_FACTOR * noise.sd
    if unusual:
        posterior = update(prior.widened(), noise, counts, seed)
    alone = _without_history(counts, seed) if unusual or suspect else None
    if (
        (unusual and (later_outbreak or _is_uninformative(posterior)))
        or _fits_far_worse(posterior, alone, noise)
        or prior.widened().mahalanobis(posterior.draws) > _FOREIGN_DISTANCE
    ):
        text = tr(
            "This outbreak is so unlike the history that the history was not used. "
            "Check that both have the same pest, sampling unit and way of counting time."
        )
        return Inference(notes=(Caution("foreign", text),))
    notes = [_unlike_history(prior, posterior, serious=distance > _UNRELIABLE_DISTANCE)] if unusual else []
    if posterior.residual_sd > max(_ERRATIC_SD, _ERRATIC_SD_FACTOR * noise.sd):
        text = tr("The counts jump about more than one outbreak explains, so the ranges may be too narrow.")
        notes.append(Caution("erratic", text))
    wider = (prior.widened() if unusual else prior).cautious
    cautious = update(wider, noise, counts, seed) if wider else posterior
    return Inference(posterior.draws, cautious.draws, prior.centre, tuple(notes))


def _without_history(counts: Means, seed: int) -> Posterior | None:
    if len(counts) > 1 and counts.value.any():
        return update(vague_prior(counts), default_noise(counts), counts, seed)
    return None


def _is_uninformative(posterior: Posterior) -> bool:
    log_range = np.ptp(np.quantile(posterior.draws[:, curve.LOG_SIZE], RANGE_QUANTILES))
    return bool(log_range > _UNINFORMATIVE_LOG_RANGE)


def _fits_far_worse(posterior: Posterior, alone: Posterior | None, noise: Noise) -> bool:
    return alone is not None and posterior.residual_sd > _MISFIT_SD_FACTOR * max(alone.residual_sd, noise.sd)


def _unlike_history(prior: PredictivePrior, posterior: Posterior, *, serious: bool) -> Caution:
    scores = prior.z_scores(posterior.draws)
    most = int(np.abs(scores).argmax())
    ways = {
        curve.LOG_SIZE: (tr("smaller"), tr("larger")),
        curve.LOG_RATE: (tr("slower"), tr("faster")),
        curve.PEAK_TIME: (tr("earlier"), tr("later")),
    }
    text = tr(
        "This season is unlike the history: it looks {way}. The ranges were widened; scout more often.",
        way=ways[most][int(scores[most] > 0)],
    )
    return Caution("unlike-history", text, serious)
