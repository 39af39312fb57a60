"""The scout's game in words, a graph and a score."""

import numpy as np

from mmpps.control.game.rules import (
    LOSS_PER_PEST_DAY,
    PLANTS,
    RELEASE,
    SPRAY,
    THRESHOLD,
    WEEK,
    WEEKS,
    Choice,
    Game,
    Play,
    Strategy,
)
from mmpps.report.blocks import Cell, Grid
from mmpps.report.chart import GREY, PREDATOR, PREY, Chart, Drawn, Line, Points, Rule, threshold_rule
from mmpps.words import mark, number, percent, tr

CHOICES: dict[Choice, str] = {"wait": mark("Wait"), "spray": mark("Spray"), "release": mark("Release")}
_STRATEGIES: dict[Strategy, str] = {
    "threshold": mark("The threshold rule"),
    "never": mark("Never treat"),
    "always": mark("Spray every week"),
}


def game_answer(game: Game, *, shown: bool = False) -> str:
    """The latest count; or at the end, the score. A game that is `shown` was played by the lesson."""
    if not game.over:
        count = game.play.counts[-1]
        return tr(
            "Week {week} of {weeks}: you count {pest} pests and {enemies} enemies a plant. What do you do?",
            week=count.week + 1,
            weeks=WEEKS,
            pest=number(count.pest),
            enemies=number(count.enemies),
        )
    costs = {"own": number(game.play.total_cost), "rule": number(game.rivals["threshold"].total_cost)}
    if shown:
        return tr("The choices on the graph cost {own}, and the threshold rule's {rule}.", **costs)
    if game.saving > 0:
        return tr("You beat the threshold rule: your season cost {own}, against {rule}.", **costs)
    if game.saving < 0:
        return tr("The threshold rule wins: its season cost {rule}, and yours {own}.", **costs)
    return tr("Level with the threshold rule: both seasons cost {own}.", **costs)


def game_rules() -> str:
    return tr(
        "A spray costs {spray}, and kills {pest} of the pest and {enemy} of its enemies. A release costs {release}, "
        "and adds {added} enemies a plant. Each pest a plant costs {loss} a week. A count is of {plants} plants.",
        spray=number(SPRAY.cost),
        pest=percent(SPRAY.kill_prey),
        enemy=percent(SPRAY.kill_predator),
        release=number(RELEASE.cost),
        added=number(RELEASE.release),
        loss=number(LOSS_PER_PEST_DAY * WEEK),
        plants=PLANTS,
    )


def game_chart(game: Game) -> Chart:
    """The counts and treatments so far. The true curves are drawn only once the season is over."""
    play, layers = game.play, list[Drawn]()
    weeks, pests, enemies = np.array([(c.week + 1, c.pest, c.enemies) for c in play.counts]).T
    if (truth := play.truth) and truth.predator is not None:
        times = 1 + truth.times / WEEK
        layers.append(Line(times, truth.prey, tr("The truth"), PREY))
        layers.append(Line(times, truth.predator, "", PREDATOR, "dash"))
    layers += [
        Rule("x", week, tr(CHOICES[choice]), GREY, "dot")
        for week, choice in enumerate(play.choices, 1)
        if choice != "wait"
    ]
    layers += [
        Points(weeks, pests, tr("Pests"), PREY),
        Points(weeks, enemies, tr("Enemies"), PREDATOR, "triangle"),
        threshold_rule(THRESHOLD, "y"),
    ]
    period = (0.5, WEEKS + 1.5)
    return Chart("", tr("Week"), tr("Per plant"), tuple(layers), None, period, from_zero=True, id="game")


def score_grid(game: Game, yours: Play | None) -> Grid:
    """Of a game that is over. `yours` is the last that the user finished of this season."""
    plays = [(tr(_STRATEGIES[name]), play) for name, play in game.rivals.items()]
    if game.play is not yours and all(play.choices != game.play.choices for _, play in plays):
        plays.insert(0, (tr("The lesson"), game.play))
    if yours:
        plays.insert(0, (tr("You"), yours))

    def row(name: str, play: Play) -> tuple[str | Cell, ...]:
        costs = (play.treatment_cost, play.crop_loss, play.total_cost)
        return name, *(Cell(number(cost), cost) for cost in costs)

    header = (tr("Played by"), tr("Spent"), tr("Damage"), tr("Total"))
    return Grid("", header, tuple(row(name, play) for name, play in plays))
