"""The banner under the tab bar, and the progress of work in hand."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QTimer
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QHBoxLayout, QProgressBar, QPushButton, QWidget

from mmpps.gui.panel import Panel
from mmpps.gui.session import Session
from mmpps.gui.tabs.fit_answer import Answer
from mmpps.gui.widgets import theme
from mmpps.gui.widgets.sentence import Headline
from mmpps.gui.widgets.text import Text
from mmpps.report.blocks import Tone
from mmpps.words import tr


class AnswerBar(Panel):
    """Shows what `answer` returns."""

    def __init__(self, session: Session, answer: Callable[[], Answer]) -> None:
        super().__init__(session)
        self._answer = answer
        self.sentence = Headline()
        self.sentence.setAccessibleDescription(tr("The answer"))
        self._tone: Tone = "quiet"
        row = QHBoxLayout(self)
        row.setContentsMargins(18, 5, 14, 5)
        row.addWidget(self.sentence)
        self._resize_type()

    def _resize_type(self) -> None:
        """When presenting, the type is large already, and the graph needs the height."""
        self.sentence.setFont(theme.scaled(self.font(), 1.25 if theme.enlargement() == 1 else 1.05))

    def start_afresh(self) -> None:
        """Another tab is in front, and the last one's answer must not linger over it."""
        self._stale = True
        self._catch_up()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.FontChange:
            self._resize_type()

    def refresh(self) -> None:
        text, tone = self._answer()
        self.sentence.say(text, tone)
        if tone != self._tone:
            self._tone = tone
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        colours, painter = theme.colours(), QPainter(self)
        grounds = {
            "answer": (colours.answer_ground, colours.accent),
            "warning": (colours.alarm_ground, colours.alarm),
        }
        ground, edge = grounds.get(self._tone, (colours.paper, colours.grey))
        painter.fillRect(self.rect(), QColor(ground))
        for top in (0, self.height() - 1):
            painter.fillRect(0, top, self.width(), 1, QColor(colours.rule))
        painter.fillRect(0, 0, 5, self.height(), QColor(edge))


class Activity(QWidget):
    """Appears once a job has run long enough to notice."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._worker = session.worker
        self._label, self._bar, self.cancel = (
            Text(),
            QProgressBar(textVisible=False),
            QPushButton(tr("Cancel")),
        )
        self._label.setWordWrap(False)
        self._bar.setAccessibleName(tr("Progress"))
        self._bar.setFixedSize(160, 12)
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.addStretch()
        for widget in (self._label, self._bar, self.cancel):
            row.addWidget(widget)
        policy = self.sizePolicy()
        policy.setRetainSizeWhenHidden(True)
        self.setSizePolicy(policy)
        self._delay = QTimer(self, singleShot=True, interval=150)
        self._delay.timeout.connect(self.show)
        self.cancel.clicked.connect(self._worker.cancel)
        self._worker.activity.connect(self._follow)
        self.hide()

    def _follow(self) -> None:
        if shown := self._worker.shown:
            self._label.setText(shown[0])
            self._bar.setValue(int(100 * shown[1]))
            if self.isHidden() and not self._delay.isActive():
                self._delay.start()
        else:
            self._delay.stop()
            self.hide()
