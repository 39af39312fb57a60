"""A hidden season, played week by week."""

from functools import partial

from PySide6.QtWidgets import QHBoxLayout, QPushButton, QVBoxLayout

from mmpps.control.game.rules import Choice, Game, Moves, Play
from mmpps.gui.charts.blocks_view import BlocksView
from mmpps.gui.charts.view import ChartView
from mmpps.gui.session import Session
from mmpps.gui.tabs.fit_answer import Answer
from mmpps.gui.tabs.panel import TabPanel
from mmpps.gui.widgets.text import Text
from mmpps.project.lessons.steps import Screen
from mmpps.report.blocks import Blocks, Paragraph
from mmpps.report.game import CHOICES, game_answer, game_chart, game_rules, score_grid
from mmpps.words import tr


class GamePanel(TabPanel):
    """A game is no part of the project: it is neither saved nor undone."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._season: int = 1
        self._moves: Moves = ()
        self._shown, self._yours = False, dict[int, Play]()
        self.game: Game | None = None
        self.view, self.score = ChartView(), BlocksView(tr("The score"))
        self._rules = Text(game_rules(), "quiet")
        self.choices = {choice: QPushButton(tr(text)) for choice, text in CHOICES.items()}
        self.again, self.new = QPushButton(tr("Play it again")), QPushButton(tr("New season"))
        row, middle, column = QHBoxLayout(), QHBoxLayout(), QVBoxLayout(self)
        for choice, button in self.choices.items():
            row.addWidget(button)
            button.clicked.connect(partial(self._choose, choice))
        row.addStretch()
        row.addWidget(self.again)
        row.addWidget(self.new)
        middle.addWidget(self.view, 2)
        middle.addWidget(self.score, 1)
        column.setContentsMargins(6, 6, 6, 6)
        column.addLayout(row)
        column.addLayout(middle, 1)
        column.addWidget(self._rules)
        self.again.clicked.connect(lambda: self._play(self._season, ()))
        self.new.clicked.connect(lambda: self._play(self._season + 1, ()))

    def show_screen(self, screen: Screen) -> None:
        self._play(screen.item or 1, screen.moves, shown=bool(screen.moves))

    def _choose(self, choice: Choice, _checked: bool = False) -> None:
        if self.game and not self.game.over:
            self._play(self._season, (*self.game.play.choices, choice))

    def _play(self, season: int, moves: Moves, *, shown: bool = False) -> None:
        self._season, self._moves, self._shown, self.game = season, moves, shown, None
        self.invalidate()

    def refresh(self) -> None:
        if self.game is None and self.session.ready:
            from mmpps.workflows.game import game

            self.game = game(self._season, self._moves)
            if self.game.over and not self._shown:
                self._yours[self._season] = self.game.play
        over = self.game is not None and self.game.over
        for button in self.choices.values():
            button.setEnabled(not over)
            button.setToolTip(tr("The season is over.") if over else "")
        self.score.setVisible(over)
        self._rules.setVisible(not over)
        if self.game is None:
            self.view.show_message("")
        else:
            self.view.show_chart(game_chart(self.game))
            self.score.setMinimumWidth(19 * self.fontMetrics().height())
            self.score.show_blocks(self._score(self.game))
        self.answer_changed.emit()

    def _score(self, game: Game) -> Blocks:
        return [score_grid(game, self._yours.get(game.number))] if game.over else []

    def answer(self) -> Answer:
        if self.game is None:
            return Answer(tr("Preparing the solver. The first launch takes longest."), "quiet")
        return Answer(game_answer(self.game, shown=self._shown), "answer" if self.game.over else "plain")

    def blocks(self) -> Blocks:
        if (game := self.game) is None:
            return []
        said = Paragraph(self.answer().text, "answer")
        return [said, game_chart(game), *self._score(game), Paragraph(game_rules())]
