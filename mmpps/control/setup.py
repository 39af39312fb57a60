"""What the user sets up for control, as a project stores it. The field names are the keys of a plan file.

Times and durations are in the unit of the time axis, densities in that of the counts, and shares are of 1.
"""

from dataclasses import dataclass, field, replace
from typing import Annotated, Literal

from mmpps.data.time.axis import TimeAxis

Kind = Literal["chemical", "selective", "release"]
Goal = Literal["cost", "pest-days", "threshold"]
Means = Literal["chemical", "biological", "both"]
Time = Annotated[float, "a point on the time axis, which a plan file may give as a date"]

_YEAR = 365.25


@dataclass(frozen=True)
class Action:
    """A treatment, and when it is made.

    It fires `at` a time, and again `every` so often; or `delay` after the pest is seen above
    `when_prey_above`, with `min_interval` between firings and no look at the pest until `not_before`. Either
    way it stops after `max_times`.

    It sets densities, then kills shares, then adds `release` enemies, or as few as bring them to the density
    `top_up_to`; a release that finds enough is not made, and does not count. From then on it adds `release_rate`
    enemies per unit of time for a `duration` (None: to the end). Its fresh residue kills the shares
    `residual_prey` and `residual_predator` per unit of time, and halves every `half_life`. Each use takes the
    share `efficacy_loss` off its kill of the pest; actions of one `name` are one product, and count together.
    A `dose` d of the full rate leaves (1 − kill)^d alive, and costs d times as much. If `kill_prey` was measured,
    `kill_prey_lower` and `kill_prey_upper` are the ends of its 95% range.

    `kind` picks its price in `Economics` (None: judged by what it does), unless it has its own `cost` per
    use.
    """

    name: str = ""
    kind: Kind | None = None
    at: Time | None = None
    every: float | None = None
    when_prey_above: float | None = None
    delay: float = 0.0
    min_interval: float = 0.0
    max_times: int | None = None
    set_prey: float | None = None
    set_predator: float | None = None
    kill_prey: float = 0.0
    kill_predator: float = 0.0
    release: float = 0.0
    release_rate: float = 0.0
    duration: float | None = None
    residual_prey: float = 0.0
    residual_predator: float = 0.0
    half_life: float | None = None
    efficacy_loss: float = 0.0
    dose: float = 1.0
    cost: float | None = None
    not_before: Time | None = None
    kill_prey_lower: float | None = None
    kill_prey_upper: float | None = None
    top_up_to: float | None = None

    def released(self, enemies: float) -> float:
        """The density that one use adds at once, where it finds the density `enemies`."""
        return self.release if self.top_up_to is None else min(self.release, max(self.top_up_to - enemies, 0))

    @property
    def is_measured(self) -> bool:
        return self.kill_prey_lower is not None and self.kill_prey_upper is not None

    @property
    def releases(self) -> bool:
        return bool(self.release or self.release_rate)

    @property
    def needs_enemy(self) -> bool:
        return self.releases or self.set_predator is not None

    @property
    def harms_prey(self) -> bool:
        return bool(self.kill_prey or self.residual_prey) or self.set_prey is not None

    @property
    def harms_predator(self) -> bool:
        return bool(self.kill_predator or self.residual_predator) or self.set_predator is not None

    @property
    def effective_kind(self) -> Kind:
        """`kind` if it is given. Else chemical if it harms enemies, a release if it only adds them."""
        if self.kind:
            return self.kind
        if self.harms_predator:
            return "chemical"
        return "release" if self.releases and not self.harms_prey else "selective"

    @property
    def prey_mortality(self) -> float:
        """The share of the pest that the first use kills outright: 1 − (1 − kill_prey)^dose."""
        return float(1 - (1 - self.kill_prey) ** self.dose)

    @property
    def predator_mortality(self) -> float:
        """The share of the enemies that a use kills outright: 1 − (1 − kill_predator)^dose."""
        return float(1 - (1 - self.kill_predator) ** self.dose)


@dataclass(frozen=True)
class Scenario:
    """One way to run the season. With no actions it is the untreated field."""

    name: str = ""
    actions: tuple[Action, ...] = ()


@dataclass(frozen=True)
class Economics:
    """The user's own prices, all for one area such as a hectare. There are no built-in ones.

    `loss_per_pest_day` is the share of `crop_yield` that one unit of pest density takes in one unit of time.
    Or the loss is `loss_percent` (from 0 to 100) of the yield in an untreated outbreak that peaks at the
    density `loss_at`. The first three costs are per treatment; `enemy_cost` is per unit of enemy density
    released. `lead_time` runs from seeing the need to making the treatment.
    """

    price: float | None = None
    crop_yield: float | None = None
    loss_per_pest_day: float | None = None
    chemical_cost: float | None = None
    selective_cost: float | None = None
    release_cost: float | None = None
    enemy_cost: float | None = None
    lead_time: float = 0.0
    currency: str = ""
    loss_percent: float | None = None
    loss_at: float | None = None

    @property
    def crop_value(self) -> float | None:
        """price · yield, the undamaged crop's worth; None until those two and the loss are all given."""
        if self.price is None or self.crop_yield is None or not self.has_loss:
            return None
        return self.price * self.crop_yield

    @property
    def has_loss(self) -> bool:
        return self.loss_per_pest_day is not None or None not in (self.loss_percent, self.loss_at)


@dataclass(frozen=True)
class Search:
    """What "best" means, and what the best plan may use: up to `treatments`, none before `earliest`.

    With no `goal`, it is the cost if the crop is priced, else the threshold if there is one, else pest-days.
    Only a `preventive` plan may spray a pest that is under half the threshold.
    """

    goal: Goal | None = None
    means: Means = "both"
    treatments: int = 2
    earliest: Time | None = None
    preventive: bool = False


@dataclass(frozen=True)
class ControlSetup:
    """`until` ends the period. With no `scenarios` or `presets`, illustrative ones are made for the model.

    Its times are those of `axis`, where that is given. `start` serves only while there are no counts to set it, as
    after opening a plan file.
    """

    until: Time | None = None
    scenarios: tuple[Scenario, ...] = ()
    presets: tuple[Action, ...] = ()
    economics: Economics = field(default_factory=Economics)
    search: Search = field(default_factory=Search)
    start: float | None = None
    axis: TimeAxis | None = None

    @property
    def actions(self) -> tuple[Action, ...]:
        """Those of every scenario."""
        return tuple(action for scenario in self.scenarios for action in scenario.actions)

    def on(self, axis: TimeAxis) -> "ControlSetup":
        """With its times as those of a field's `axis`: the same dates, or in another year the same days of it.

        Each field's time 0 is its own first count. Off a calendar, times are left as they are.
        """
        old = self.axis
        if axis.origin is None or old == axis:
            return self
        if old is None or old.origin is None:
            return replace(self, axis=axis)
        years = round((axis.origin - old.origin).days / _YEAR)
        gap = (axis.origin - old.origin).days - round(years * _YEAR)

        def moved(time: float | None) -> float | None:
            return None if time is None else axis.time_after(old.days(time) - gap)

        scenarios = tuple(
            replace(
                one,
                actions=tuple(
                    replace(x, at=moved(x.at), not_before=moved(x.not_before)) for x in one.actions
                ),
            )
            for one in self.scenarios
        )
        search = replace(self.search, earliest=moved(self.search.earliest))
        return replace(self, until=moved(self.until), scenarios=scenarios, search=search, axis=axis)
