"""Money: what treatments cost, what the pest takes, and the density at which a treatment starts to pay."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

from mmpps.control.setup import Action, Economics
from mmpps.words import mark

PUBLISHED_THRESHOLDS = (
    (mark("Soybean caterpillar, large: 20 per m²"), 20.0),
    (mark("Soybean caterpillar, small: 40 per m²"), 40.0),
)
THRESHOLD_SOURCE = mark("Embrapa's recommendation, as cited by Rafikov & Verdi (1999)")
_COST_KEYS = {"chemical": "chemical_cost", "selective": "selective_cost", "release": "release_cost"}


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


def release_count(action: Action, time_left: float, week: float) -> int:
    """The releases that one use of `action` takes: for a steady one, one in each `week` of the `time_left`."""
    length = min(action.duration or math.inf, time_left) if action.release_rate else 0.0
    return max(math.ceil(round(length / week, 6)), 1)


def cost_of(
    action: Action,
    economics: Economics,
    time_left: float,
    week: float = math.inf,
    released: float | None = None,
) -> float | None:
    """The cost of one use of `action`; None if it has no price.

    It is the action's own cost × dose if it has one. Else it is the spray's price × dose, plus, for a release,
    release_cost + enemy_cost × the density released. A steady release is paid for up to the end of the
    period, which is `time_left` away, with a release_cost in each `week`, a length in the axis's unit.
    `released` is what a top-up really added at once.
    """
    if action.cost is not None:
        return action.cost * action.dose
    released = action.release if released is None else released
    released += action.release_rate * min(action.duration or math.inf, time_left)
    releasing = (economics.release_cost or 0) * release_count(action, time_left, week)
    releasing += (economics.enemy_cost or 0) * released
    if action.releases and economics.release_cost is None and economics.enemy_cost is None:
        return None
    if (kind := action.effective_kind) == "release":
        return releasing
    spray = economics.chemical_cost if kind == "chemical" else economics.selective_cost
    return None if spray is None else spray * action.dose + (releasing if action.releases else 0)


def missing_prices(economics: Economics, actions: Iterable[Action]) -> tuple[str, ...]:
    """The keys of what `economics` lacks, to value the crop and to cost `actions`."""
    keys = [key for key in ("price", "crop_yield") if getattr(economics, key) is None]
    if not economics.has_loss:
        halves = [key for key in ("loss_percent", "loss_at") if getattr(economics, key) is None]
        keys += halves if len(halves) == 1 else ["loss_per_pest_day"]
    for action in actions:
        if cost_of(action, economics, 0) is None:
            spray_priced = cost_of(replace(action, release=0, release_rate=0), economics, 0) is not None
            keys.append(_COST_KEYS["release" if spray_priced else action.effective_kind])
    return tuple(dict.fromkeys(keys))


def per_pest_day(economics: Economics, width: float) -> Economics:
    """With a loss that was given as x% at a peak of y restated per pest-day: x/100 ÷ (y · `width`).

    `width` is one whole untreated outbreak's pest-days divided by its peak, so that it takes x% · peak/y.
    """
    if economics.loss_percent is None or economics.loss_at is None:
        return economics
    share = economics.loss_percent / 100 / economics.loss_at
    return replace(economics, loss_per_pest_day=share / width if width else 0.0)


def damage(economics: Economics, pest_days: float) -> float | None:
    """The value of the yield lost, price · yield · min(1, loss · `pest_days`); None with no crop value."""
    value = economics.crop_value
    return None if value is None else value * min(1.0, (economics.loss_per_pest_day or 0) * pest_days)


def injury_level(economics: Economics, treatment: Action, growth: float) -> InjuryLevel | None:
    """The pest-days whose prevention pays for a treatment: cost/(price · yield · loss · kill).

    `growth` is r, the pest's per-capita rate per unit of time. A colony has had N/r pest-days when it reaches
    the density N, so the level as a density is r times that. With a loss of x% at a peak of y it is
    cost/(price · yield · x/100/y · kill) instead. The threshold is the density one lead time earlier: the level
    times e^(−r·lead). None if the treatment has no price or saves nothing.
    """
    cost, value = cost_of(treatment, economics, 0.0), economics.crop_value
    saving = (value or 0) * (economics.loss_per_pest_day or 0) * treatment.prey_mortality
    if cost is None or saving <= 0:
        return None
    pest_days = cost / saving
    if growth <= 0:
        return InjuryLevel(treatment, pest_days, growth, None, None)
    density = growth * pest_days
    if economics.loss_percent and economics.loss_at:
        density = (
            pest_days * (economics.loss_per_pest_day or 0) * economics.loss_at * 100 / economics.loss_percent
        )
    return InjuryLevel(
        treatment, pest_days, growth, density, density * math.exp(-growth * economics.lead_time)
    )
