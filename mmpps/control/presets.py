"""Illustrative treatments and scenarios, sized to the system, for the user to edit."""

import math
from dataclasses import replace

from mmpps.control.setup import Action, Scenario
from mmpps.control.system import System
from mmpps.data.time.axis import TimeAxis
from mmpps.words import mark, tr

ILLUSTRATIVE = mark(
    "The built-in presets are illustrative. Replace their values with those of your product, pest and enemies."
)
# Illustrative shares killed. With no enemy to spare, a selective agent differs only by killing less.
_KILL, _KILL_OF_ENEMIES, _SELECTIVE_KILL_WITH_NO_ENEMY = 0.9, 0.8, 0.7
# These are judgements. Treatments are timed in whole days if the period has this many, else in the power of
# ten that gives it at least this many steps.
_LEAST_DAYS, _LEAST_STEPS = 20, 50
# Sprays are a week apart if the period has this many weeks, else the period divided by this.
_LEAST_WEEKS, _INTERVALS = 4, 15


def rounded(value: float, digits: int = 2) -> float:
    """`value` to `digits` significant digits."""
    return float(f"{value:.{digits}g}")


def time_step(axis: TimeAxis, length: float) -> float:
    """The step in which a treatment is timed: a whole day where that is fine enough, else a round number.

    It and `length`, that of the period, are in the unit of `axis`.
    """
    if axis.unit == "day" or (axis.unit == "week" and axis.origin is not None):
        day = 1 / 7 if axis.unit == "week" else 1.0
        if length >= _LEAST_DAYS * day:
            return day
    return float(10.0 ** math.floor(math.log10(length / _LEAST_STEPS)))


def snapped(system: System, until: float, time: float) -> float:
    """The nearest time to `time`, from the system's start to `until`, at which a treatment can be made."""
    step = time_step(system.axis, until - system.start)
    return min(max(float(f"{round(time / step) * step:.12g}"), system.start), until)


def illustrative_spray() -> Action:
    return Action(tr("Broad-spectrum spray"), "chemical", kill_prey=_KILL, kill_predator=_KILL_OF_ENEMIES)


def default_presets(system: System, until: float, enemies: float) -> tuple[Action, ...]:
    """A broad-spectrum spray, a selective agent and, with an enemy, a release, for a period that ends at `until`.

    `enemies` is their usual density. A preset's least interval keeps the best plan's sprays apart.
    """
    week = system.axis.week
    length = until - system.start
    interval = week if week <= length / _LEAST_WEEKS else rounded(length / _INTERVALS, 1)
    spray = replace(illustrative_spray(), kill_predator=0.0, min_interval=interval)
    selective = replace(spray, name=tr("Selective agent"), kind="selective")
    if not system.has_enemy:
        return spray, replace(selective, kill_prey=_SELECTIVE_KILL_WITH_NO_ENEMY)
    release = Action(tr("Release of enemies"), "release", release=rounded(enemies, 1) or 1.0)
    return replace(spray, kill_predator=_KILL_OF_ENEMIES), selective, release


def dated(action: Action, time: float) -> Action:
    """`action`, made once at `time`."""
    once = replace(action, at=time, every=None, min_interval=0.0, max_times=None)
    return replace(once, when_prey_above=None, delay=0.0, not_before=None)


def triggered(action: Action, level: float, delay: float = 0.0) -> Action:
    """`action`, made `delay` after the pest passes the density `level`."""
    return replace(action, at=None, every=None, when_prey_above=level, delay=delay)


def untreated_scenario() -> Scenario:
    return Scenario(tr("No treatment"))


def default_scenarios(
    system: System, presets: tuple[Action, ...], time: float, threshold: float | None, lead_time: float
) -> tuple[Scenario, ...]:
    """Natural, chemical and biological control, made of `presets` and begun at `time`.

    The chemical is one spray, as in Rafikov & Verdi (1999). With no enemy the scenarios are ways to time a
    spray: at `time`, and `lead_time` after the pest passes `threshold`.
    """
    spray = next((preset for preset in presets if preset.kind == "chemical"), presets[0])
    if system.has_enemy:
        return (
            Scenario(tr("Natural control")),
            Scenario(tr("Chemical control"), (dated(spray, time),)),
            Scenario(tr("Biological control"), (_biological(presets, time, spray.min_interval),)),
        )
    scenarios = [untreated_scenario(), Scenario(tr("One spray"), (dated(spray, time),))]
    if threshold is not None:
        scenarios.append(Scenario(tr("Spray at the threshold"), (triggered(spray, threshold, lead_time),)))
    return tuple(scenarios)


def _biological(presets: tuple[Action, ...], time: float, interval: float) -> Action:
    """A release at `time` and after every `interval`; or, if none of `presets` is one, a selective agent once.

    In the Lotka–Volterra model a single treatment of any kind only moves the field to another cycle, with the
    same mean density of the pest. It takes a continued supply of enemies to lower that mean.
    """
    others = [preset for preset in presets if preset.kind != "chemical"] or [presets[-1]]
    agent = next((preset for preset in others if preset.releases and not preset.harms_prey), others[0])
    repeats = agent.release and not (agent.release_rate or agent.harms_prey)
    return replace(dated(agent, time), every=(agent.min_interval or interval or None) if repeats else None)


def paper_scenarios() -> tuple[Scenario, ...]:
    """The four runs of Rafikov & Verdi (1999), section 5. Times are days, and densities are per m²."""
    spray = Action(tr("Spray"), "chemical", at=24, set_prey=0.5, set_predator=0.05)
    agent = Action(tr("Selective agent"), "selective", at=24, set_prey=0.5)
    return (
        Scenario(tr("Natural control")),
        Scenario(tr("Chemical control"), (spray,)),
        Scenario(tr("Biological control"), (agent,)),
        Scenario(tr("Biological on day 0"), (replace(agent, at=0),)),
    )
