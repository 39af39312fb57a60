"""Plays the scout's game. Importing this loads the solver."""

from mmpps.control.game.rules import STRATEGIES, WEEKS, Game, Moves
from mmpps.control.game.season import play
from mmpps.errors import InputError
from mmpps.words import tr


def game(number: int, moves: Moves) -> Game:
    """The season of this `number` after the player's `moves`. Raises InputError for more choices than weeks."""
    if isinstance(moves, str):
        own = play(number, STRATEGIES[moves])
    elif len(moves) > WEEKS:
        raise InputError(tr("A season has only {weeks} weeks.", weeks=WEEKS))
    else:
        own = play(number, lambda count: moves[count.week], len(moves))
    rivals = {name: play(number, choose) for name, choose in STRATEGIES.items()} if own.truth else {}
    return Game(number, own, rivals)
