"""Illustrative treatments and scenarios, sized to the system, for the user to edit."""

import math
from dataclasses import replace

from mmpps.control.setup import Action, Scenario
from mmpps.control.system import System
from mmpps.data.time.axis import TimeAxis
from mmpps.words import mark, tr

ILLUSTRATIVE = mark(
    "The presets' values are illustrative. Replace them with those of your own product, pest and enemies."
)
_KILL, _KILL_OF_ENEMIES = 0.9, 0.8


def rounded(value: float, digits: int = 2) -> float:
    return float(f"{value:.{digits}g}")


def time_step(axis: TimeAxis, length: float) -> float:
    """The steps in which a treatment is timed: whole days where that is fine enough, else a round number."""
    if axis.unit == "day" or (axis.unit == "week" and axis.origin is not None):
        day = 1 / 7 if axis.unit == "week" else 1.0
        if length >= 20 * day:
            return day
    return float(10.0 ** math.floor(math.log10(length / 50)))


def snapped(system: System, until: float, time: float) -> float:
    """The nearest time inside the period at which a treatment can be made."""
    step = time_step(system.axis, until - system.start)
    return min(max(float(f"{round(time / step) * step:.12g}"), system.start), until)


def default_presets(system: System, until: float, enemies: float) -> tuple[Action, ...]:
    """`enemies` is their usual density. A preset's least interval keeps the best plan's sprays apart."""
    week = {"hour": 168.0, "day": 7.0, "week": 1.0}.get(system.axis.unit, math.inf)
    length = until - system.start
    interval = week if week <= length / 4 else rounded(length / 15, 1)
    spray = Action(tr("Broad-spectrum spray"), "chemical", kill_prey=_KILL, min_interval=interval)
    selective = replace(spray, name=tr("Selective agent"), kind="selective")
    if not system.has_enemy:
        return spray, replace(selective, kill_prey=0.7)
    release = Action(tr("Release of enemies"), "release", release=rounded(enemies, 1) or 1.0)
    return replace(spray, kill_predator=_KILL_OF_ENEMIES), selective, release


def dated(action: Action, time: float) -> Action:
    """`action`, made once at `time`."""
    return replace(
        action, at=time, every=None, when_prey_above=None, delay=0.0, min_interval=0.0, max_times=None
    )


def watching(action: Action, level: float, delay: float = 0.0) -> Action:
    """`action`, made when the pest passes `level`."""
    return replace(action, at=None, every=None, when_prey_above=level, delay=delay)


def untreated_scenario() -> Scenario:
    return Scenario(tr("No treatment"))


def default_scenarios(
    system: System, presets: tuple[Action, ...], time: float, threshold: float | None, lead_time: float
) -> tuple[Scenario, ...]:
    """The scenarios of Rafikov & Verdi (1999), treated at `time`; with no enemy, ways to time a spray."""
    spray = next((preset for preset in presets if preset.kind == "chemical"), presets[0])
    if system.has_enemy:
        agent = next((preset for preset in presets if preset.kind != "chemical"), presets[-1])
        return (
            Scenario(tr("Natural control")),
            Scenario(tr("Chemical control"), (dated(spray, time),)),
            Scenario(tr("Biological control"), (dated(agent, time),)),
        )
    scenarios = [untreated_scenario(), Scenario(tr("One spray"), (dated(spray, time),))]
    if threshold is not None:
        scenarios.append(Scenario(tr("Spray at the threshold"), (watching(spray, threshold, lead_time),)))
    return tuple(scenarios)
