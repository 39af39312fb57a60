"""Money: what treatments cost, what the pest takes, and the density at which a treatment starts to pay."""

import math
from dataclasses import dataclass

from mmpps.control.setup import Action, Economics
from mmpps.words import mark

PUBLISHED_THRESHOLDS = (
    (mark("Soybean caterpillar, large: 20 per m²"), 20.0),
    (mark("Soybean caterpillar, small: 40 per m²"), 40.0),
)
THRESHOLD_SOURCE = mark("Embrapa's recommendation, as cited by Rafikov & Verdi (1999)")
CROP_KEYS = ("price", "crop_yield", "loss_per_pest_day")


@dataclass(frozen=True)
class InjuryLevel:
    """Where `treatment` just pays for itself: as `pest_days`, as a `density`, and as an earlier `threshold`.

    `growth` is the per-capita rate that links them. A pest that never grows has only the pest-days.
    """

    treatment: Action
    pest_days: float
    growth: float
    density: float | None
    threshold: float | None


def cost_of(action: Action, economics: Economics, time_left: float) -> float | None:
    """The cost of one use of `action`; None if it has no price.

    It is the action's own cost × dose if it has one. Else it is the spray's price × dose, plus, for a release,
    release_cost + enemy_cost × the density released. A steady release is paid for up to the end of the
    period, which is `time_left` away.
    """
    if action.cost is not None:
        return action.cost * action.dose
    released = action.release + action.release_rate * min(action.duration or math.inf, time_left)
    releasing = (economics.release_cost or 0) + (economics.enemy_cost or 0) * released
    if action.releases and economics.release_cost is None and economics.enemy_cost is None:
        return None
    if (kind := action.effective_kind) == "release":
        return releasing
    spray = economics.chemical_cost if kind == "chemical" else economics.selective_cost
    return None if spray is None else spray * action.dose + (releasing if action.releases else 0)


def damage(economics: Economics, pest_days: float) -> float | None:
    """The value of the yield lost, price · yield · min(1, loss · `pest_days`); None with no crop value."""
    value = economics.crop_value
    return None if value is None else value * min(1.0, (economics.loss_per_pest_day or 0) * pest_days)


def injury_level(economics: Economics, treatment: Action, growth: float) -> InjuryLevel | None:
    """The pest-days whose prevention pays for a treatment: cost/(price · yield · loss · kill).

    `growth` is r, the pest's per-capita rate per unit of time. A colony has had N/r pest-days when it reaches
    the density N, so the level as a density is r times that. The threshold is the density one lead time
    earlier: the level times e^(−r·lead). None if the treatment has no price or saves nothing.
    """
    cost, value = cost_of(treatment, economics, 0.0), economics.crop_value
    saving = (value or 0) * (economics.loss_per_pest_day or 0) * treatment.prey_mortality
    if cost is None or saving <= 0:
        return None
    pest_days = cost / saving
    if growth <= 0:
        return InjuryLevel(treatment, pest_days, growth, None, None)
    density = growth * pest_days
    return InjuryLevel(
        treatment, pest_days, growth, density, density * math.exp(-growth * economics.lead_time)
    )
