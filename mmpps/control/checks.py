"""Refuses a setup that cannot be, and names the cause: by its key in a file, or its label in a form."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain

from mmpps.control.setup import Action, ControlSetup, Economics
from mmpps.control.system import System
from mmpps.errors import InputError
from mmpps.models.catalogue import title
from mmpps.words import listed, mark, number, tr

# Enough for a release at every visit of a season. A judgement.
MOST_TREATMENTS = 20
# A period is too long to simulate if it is this many times the system's own span, and this many times the time in
# which a density at first changes by a factor e; or that many spans, whatever the densities do. Judgements: the
# finest grid has 25,600 steps.
_LONG_SPANS, _MOST_FOLDS, _MOST_SPANS = 50, 5000, 1e5

LABELS = {
    "until": mark("End of the period"),
    "threshold": mark("Threshold"),
    "at": mark("Time"),
    "every": mark("Repeat every"),
    "when_prey_above": mark("When the pest passes"),
    "delay": mark("Scouting delay"),
    "not_before": mark("Not before"),
    "min_interval": mark("Least interval"),
    "max_times": mark("Most times"),
    "set_prey": mark("Set the pest to"),
    "set_predator": mark("Set the enemies to"),
    "kill_prey": mark("Pest killed"),
    "kill_prey_lower": mark("Pest killed, at least"),
    "kill_prey_upper": mark("Pest killed, at most"),
    "kill_predator": mark("Enemies killed"),
    "release": mark("Enemies released"),
    "top_up_to": mark("Only up to a density of"),
    "release_rate": mark("Steady release"),
    "duration": mark("Steady release lasts"),
    "residual_prey": mark("Residue kills of the pest"),
    "residual_predator": mark("Residue kills of the enemies"),
    "half_life": mark("Half-life of the residue"),
    "efficacy_loss": mark("Efficacy lost with each use"),
    "dose": mark("Share of the full dose"),
    "cost": mark("Own cost per use"),
    "price": mark("Crop price"),
    "crop_yield": mark("Yield with no pest"),
    "loss_per_pest_day": mark("Yield lost to the pest"),
    "loss_percent": mark("Yield lost (%)"),
    "loss_at": mark("At a peak of"),
    "chemical_cost": mark("Cost of a chemical spray"),
    "selective_cost": mark("Cost of a selective agent"),
    "release_cost": mark("Cost of making a release"),
    "enemy_cost": mark("Cost of the enemies"),
    "lead_time": mark("Lead time"),
    "treatments": mark("Most treatments"),
    "earliest": mark("Not before"),
}
SHARES = (
    "kill_prey",
    "kill_prey_lower",
    "kill_prey_upper",
    "kill_predator",
    "residual_prey",
    "residual_predator",
    "efficacy_loss",
    "dose",
    "loss_per_pest_day",
)
MOMENTS = ("until", "at", "earliest", "not_before")
ON_ENEMIES = ("set_predator", "release", "release_rate")
_ABOVE_ZERO = ("every", "max_times", "duration", "half_life", "dose", "treatments", "loss_at", "top_up_to")


def prices_text(keys: Iterable[str]) -> str:
    """The missing prices with these `keys` in `Economics`, by their labels. Either form of the loss has one name."""
    names = ("loss_percent" if key == "loss_per_pest_day" else key for key in keys)
    return listed([f"“{tr(LABELS[name])}”" for name in names])


def check_setup(system: System, setup: ControlSetup, threshold: float | None, *, keys: bool = False) -> None:
    """Raises InputError for the first thing in `setup` or `threshold` that is impossible for `system`.

    With `keys`, it is named as in a plan file; else by its label in the window.
    """
    until = setup.until
    if until is None:
        raise InputError(tr("Give the end of the crop's vulnerable period, in the Control panel."))
    for problem in _Checker(system, until, keys).setup(setup, threshold):
        raise InputError(problem)
    places = [
        (action_place(scenario.name, index), action, True)
        for scenario in setup.scenarios
        for index, action in enumerate(scenario.actions)
    ]
    places += [(tr("Preset “{name}”", name=preset.name), preset, False) for preset in setup.presets]
    for place, action, timed in places:
        if problem := action_problem(system, until, action, timed=timed, keys=keys):
            raise InputError(f"{place}: {problem}")


def action_problem(system: System, until: float, action: Action, *, timed: bool, keys: bool = False) -> str:
    """The first thing that is impossible in `action`, in a period that ends at `until`; or a blank.

    A `timed` action must say when it is made, which a preset need not. `keys` is as for `check_setup`.
    """
    checker = _Checker(system, until, keys)
    return next(
        chain(checker.numbers(action), checker.effects(action), checker.timing(action) if timed else ()), ""
    )


def action_place(scenario: str, index: int) -> str:
    """How a message names the action at `index` (from 0) of the scenario named `scenario`."""
    return tr("Scenario “{name}”, action {number}", name=scenario, number=index + 1)


@dataclass(frozen=True)
class _Checker:
    system: System
    until: float
    keys: bool

    def name(self, key: str) -> str:
        return key if self.keys else f"“{tr(LABELS[key])}”"

    def setup(self, setup: ControlSetup, threshold: float | None) -> Iterator[str]:
        yield from self.value("until", self.until)
        if self.until <= self.system.start:
            yield tr(
                "{name} is {time}, but it must come after the start, {start}.",
                name=self.name("until"),
                time=self.moment(self.until),
                start=self.moment(self.system.start),
            )
        if self.too_long():
            yield tr(
                "The period is too long to simulate: {name} is {time}. End it where the crop stops being at risk.",
                name=self.name("until"),
                time=number(self.until),
            )
        yield from self.value("threshold", threshold)
        yield from self.numbers(setup.economics)
        yield from self.loss(setup.economics)
        yield from self.numbers(setup.search)
        yield from self.inside("earliest", setup.search.earliest)
        if setup.search.treatments > MOST_TREATMENTS:
            yield tr("{name} cannot be above {most}.", name=self.name("treatments"), most=MOST_TREATMENTS)

    def too_long(self) -> bool:
        system, length = self.system, self.until - self.system.start
        spans = length / ((system.end - system.start) or 1.0)
        return spans > _MOST_SPANS or (spans > _LONG_SPANS and length * system.first_pace > _MOST_FOLDS)

    def loss(self, economics: Economics) -> Iterator[str]:
        if economics.loss_percent is None:
            return
        name = self.name("loss_percent")
        if economics.loss_percent > 100:
            shown = number(economics.loss_percent, 6)
            yield tr("{name} is {value}%, but it must be from 0 to 100%.", name=name, value=shown)
        if economics.loss_per_pest_day is not None:
            other = self.name("loss_per_pest_day")
            yield tr("Give either {first} or {second}, one of the two.", first=other, second=name)

    def numbers(self, record: object) -> Iterator[str]:
        for key, value in vars(record).items():
            if key in LABELS:
                yield from self.value(key, value)

    def value(self, key: str, value: float | None) -> Iterator[str]:
        if value is None:
            return
        name, shown = self.name(key), number(value, 6)
        if not math.isfinite(value):
            yield tr("{name} must be a finite number.", name=name)
        elif key in SHARES and not 0 <= value <= 1:
            if self.keys:
                yield tr("{name} is {value}, but it is a share: from 0 to 1 (100%).", name=name, value=shown)
            else:
                shown = number(100 * value, 6)
                yield tr("{name} is {value}%, but it must be from 0 to 100%.", name=name, value=shown)
        elif key in _ABOVE_ZERO and value <= 0:
            yield tr("{name} is {value}, but it must be above 0.", name=name, value=shown)
        elif key not in MOMENTS and value < 0:
            yield tr("{name} is {value}, but it cannot be negative.", name=name, value=shown)

    def moment(self, time: float) -> str:
        axis = self.system.axis
        return number(time, 9) if self.keys and axis.origin is None else axis.say(time, year=True)

    def inside(self, key: str, time: float | None) -> Iterator[str]:
        if time is not None and not self.system.start <= time <= self.until:
            yield tr(
                "{name} is {time}, outside the period from {start} until {end}.",
                name=self.name(key),
                time=self.moment(time),
                start=self.moment(self.system.start),
                end=self.moment(self.until),
            )

    def timing(self, action: Action) -> Iterator[str]:
        dated, watched = self.name("at"), self.name("when_prey_above")
        if (action.at is None) == (action.when_prey_above is None):
            yield tr("give either {first} or {second}, one of the two.", first=dated, second=watched)
        yield from self.inside("at", action.at)
        strays, owner = (("every",), dated) if action.at is None else (("delay", "min_interval"), watched)
        for key in strays:
            if getattr(action, key):
                yield tr("{name} goes only with {other}.", name=self.name(key), other=owner)

    def effects(self, action: Action) -> Iterator[str]:
        lower, upper = action.kill_prey_lower, action.kill_prey_upper
        if (lower, upper) != (None, None) and (
            lower is None or upper is None or not lower <= action.kill_prey <= upper
        ):
            yield tr(
                "{lower} and {upper} go together, and {kill} must lie between them.",
                lower=self.name("kill_prey_lower"),
                upper=self.name("kill_prey_upper"),
                kill=self.name("kill_prey"),
            )
        for key in () if self.system.has_enemy else ON_ENEMIES:
            if getattr(action, key) != getattr(Action(), key):
                yield tr(
                    "{name} needs an enemy, and the model “{model}” has no enemy in it.",
                    name=self.name(key),
                    model=title(self.system.model),
                )
        residues = [key for key in ("residual_prey", "residual_predator") if getattr(action, key)]
        needs = [(key, "half_life") for key in residues if action.half_life is None]
        if action.half_life is not None and not residues:
            needs.append(("half_life", "residual_prey"))
        if action.duration is not None and not action.release_rate:
            needs.append(("duration", "release_rate"))
        if action.top_up_to is not None and not action.release:
            needs.append(("top_up_to", "release"))
        elif action.top_up_to is not None and (
            action.harms_prey or action.harms_predator or action.release_rate
        ):
            text = mark("{name} goes only with a plain release. Make the rest an action of its own.")
            yield tr(text, name=self.name("top_up_to"))
        for key, other in needs:
            yield tr("{name} needs {other} as well.", name=self.name(key), other=self.name(other))
        for key in residues:
            if getattr(action, key) == 1:
                yield tr("{name} must be below 100%.", name=self.name(key))
