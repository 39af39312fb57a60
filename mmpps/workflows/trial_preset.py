"""Turns a treatment's kill in a trial into a preset for control."""

from dataclasses import dataclass, replace

from mmpps.control.measured import with_measured
from mmpps.control.presets import illustrative_spray
from mmpps.control.setup import Action
from mmpps.project.document import Project
from mmpps.trials.result import Kill, Trial


@dataclass(frozen=True)
class MeasuredSpray:
    """The `preset`, and the kills of the `pest` and of the `enemy` that it was made from."""

    preset: Action
    pest: Kill
    enemy: Kill | None


def measured_sprays(trial: Trial) -> list[MeasuredSpray]:
    """One for each treatment that lowered the pest at its first count after the spray, the greatest kill first.

    Where the harm to enemies was not measured it stays the illustrative one: to assume none would flatter the spray.
    """
    found, stock = [], illustrative_spray()
    for one in trial.pest.treatments:
        if one.kill and (share := _share(one.kill.share.estimate)):
            enemy = trial.enemy.named(one.name) if trial.enemy else None
            harm = enemy.kill if enemy else None
            preset = replace(
                stock,
                name=one.name,
                kill_prey=share,
                kill_prey_lower=_share(one.kill.share.lower),
                kill_prey_upper=_share(one.kill.share.upper),
                kill_predator=_share(harm.share.estimate) if harm else stock.kill_predator,
            )
            found.append(MeasuredSpray(preset, one.kill, harm))
    return sorted(found, key=lambda spray: -spray.preset.kill_prey)


def _share(efficacy: float | None) -> float:
    """A negative efficacy is no kill."""
    return round(max(efficacy or 0.0, 0.0), 3)


def with_preset(project: Project, spray: MeasuredSpray) -> Project:
    return replace(project, control=with_measured(project.control, spray.preset))
