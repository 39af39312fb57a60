"""The strip above the tabs that tells the open lesson."""

from dataclasses import replace

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QHBoxLayout, QPushButton, QVBoxLayout, QWidget

from mmpps.gui.session import Session
from mmpps.gui.widgets import theme
from mmpps.gui.widgets.sentence import Sentence
from mmpps.gui.widgets.text import Text
from mmpps.project.lessons.steps import Lesson, Screen
from mmpps.words import tr


class LessonBar(QWidget):
    """Is hidden unless a lesson is open. Each step is first asked, then done, so that the class can guess between.

    `shown` gives the screen whose project has just been opened. `left` follows the last step.
    """

    shown = Signal(Screen)
    left = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._step, self._done = session, 0, False
        self.heading, self.text = Text(tone="good"), Sentence(2)
        self.back, self.forward = QPushButton(tr("Back")), QPushButton()
        self.forward.setDefault(True)
        top, column = QHBoxLayout(), QVBoxLayout(self)
        top.addWidget(self.heading, 1)
        top.addWidget(self.back)
        top.addWidget(self.forward)
        column.setContentsMargins(18, 4, 8, 4)
        column.setSpacing(2)
        column.addLayout(top)
        column.addWidget(self.text)
        self.back.clicked.connect(self._go_back)
        self.forward.clicked.connect(self._go_forward)
        session.changed.connect(self._follow)
        self._resize_type()
        self.hide()

    def _resize_type(self) -> None:
        """When presenting, the type is large already."""
        self.text.setFont(theme.scaled(self.font(), 1.25 if theme.enlargement() == 1 else 1))

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.FontChange:
            self._resize_type()

    def begin(self, lesson: Lesson) -> None:
        self._go(lesson, 0, done=False)

    def _follow(self) -> None:
        self.setVisible(self._session.lesson is not None)

    def _go_forward(self) -> None:
        lesson = self._session.lesson
        assert lesson is not None
        if not self._done:
            self._go(lesson, self._step, done=True)
        elif self._step + 1 < len(lesson.steps):
            # The screen stays as the class has left it.
            self._step, self._done = self._step + 1, False
            self._say(lesson)
        else:
            self.left.emit()

    def _go_back(self) -> None:
        assert self._session.lesson is not None
        self._go(self._session.lesson, self._step - (not self._done), done=not self._done)

    def _go(self, lesson: Lesson, step: int, *, done: bool) -> None:
        self._step, self._done, screen = step, done, lesson.screens[step + done]
        project = replace(screen.project(), title=tr(lesson.title), view=screen.tab)
        self._session.open(project, fit=not project.trials, lesson=lesson)
        self.shown.emit(screen)
        self._say(lesson)

    def _say(self, lesson: Lesson) -> None:
        step, count = lesson.steps[self._step], len(lesson.steps)
        self.heading.say(
            tr("Step {n} of {count} · {title}", title=tr(lesson.title), n=self._step + 1, count=count)
        )
        if self._done:
            self.text.say(tr("What you should see: {seen}", seen=tr(step.seen)))
            self.forward.setText(tr("Next") if self._step + 1 < count else tr("Finish"))
        else:
            self.text.say(tr(step.question))
            self.forward.setText(tr(step.button))
        self.back.setEnabled(self._done or self._step > 0)
        self.back.setToolTip("" if self.back.isEnabled() else tr("This is the first step."))
        self.forward.setFocus(Qt.FocusReason.OtherFocusReason)

    def paintEvent(self, event: QPaintEvent) -> None:
        colours, painter = theme.colours(), QPainter(self)
        painter.fillRect(self.rect(), QColor(colours.paper))
        painter.fillRect(0, self.height() - 2, self.width(), 2, QColor(colours.accent))
