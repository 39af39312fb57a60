"""Small widgets and dialogs that every panel uses. All of them show text as text."""

import math
from collections.abc import Callable
from typing import Any, TypeVar

from PySide6.QtCore import QEvent, QEventLoop, Qt, QTimer, Signal
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPalette
from PySide6.QtWidgets import (
    QLabel,
    QLineEdit,
    QMessageBox,
    QProgressBar,
    QProgressDialog,
    QSizePolicy,
    QToolTip,
    QWidget,
)

from mmpps.errors import Cancelled, InputError
from mmpps.gui import theme
from mmpps.gui.commands import tooltip
from mmpps.gui.worker import Worker
from mmpps.report.blocks import Tone
from mmpps.words import current_locale, tr
from mmpps.work import Progress

Result = TypeVar("Result")


class Text(QLabel):
    """A label that wraps, never reads its text as markup, and takes its colour from the theme."""

    def __init__(self, text: str = "", tone: Tone = "plain", *, centred: bool = False) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setWordWrap(True)
        if centred:
            self.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._tone, self._colour = tone, ""
        self.say(text, tone)

    def say(self, text: str, tone: Tone | None = None) -> None:
        self._tone = tone or self._tone
        self.setText(text)
        colours = theme.colours()
        colour = {"warning": colours.alarm, "good": colours.good, "quiet": colours.grey}.get(
            self._tone, colours.ink
        )
        if colour != self._colour:
            self._colour, palette = colour, QPalette()
            palette.setColor(QPalette.ColorRole.WindowText, QColor(colour))
            self.setPalette(palette)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange:
            self.say(self.text())


class Elided(Text):
    """One line, cut short to fit, with the whole of it as its tooltip."""

    short = ""
    """What to show, if it is set, when the whole does not fit."""

    def __init__(self, text: str = "", tone: Tone = "plain") -> None:
        super().__init__(text, tone)
        self.setWordWrap(False)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def say(self, text: str, tone: Tone | None = None) -> None:
        super().say(text, tone)
        self.setToolTip(tooltip(text))

    def paintEvent(self, event: QPaintEvent) -> None:
        metrics = self.fontMetrics()
        text = (
            self.short
            if self.short and metrics.horizontalAdvance(self.text()) > self.width()
            else self.text()
        )
        text = metrics.elidedText(text, Qt.TextElideMode.ElideRight, self.width())
        QPainter(self).drawText(self.rect(), Qt.AlignmentFlag.AlignVCenter, text)


class NumberEdit(QLineEdit):
    """A box for one number of any size, in the user's decimal mark. Blank is None where `optional`.

    `committed` gives the value when the user has changed it. What is not a number in range stays in the box,
    marked with the reason, and is not committed.
    """

    committed = Signal(object)

    def __init__(
        self,
        name: str,
        *,
        low: float = -math.inf,
        high: float = math.inf,
        optional: bool = False,
        digits: int = 6,
    ) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.low, self.high, self._optional, self._digits = low, high, optional, digits
        self._value: float | None = None
        self._tip: str | None = None
        self.problem = ""
        self.editingFinished.connect(self.commit)

    def value(self) -> float | None:
        return self._value

    def set_value(self, value: float | None) -> None:
        """Shows a value, unless the user is in the middle of typing over that same one."""
        if value != self._value or not self.isModified():
            self._value = value
            if (text := "" if value is None else self._written(value)) != self.text() or self.isModified():
                self.setText(text)
                self.setCursorPosition(0)
            self._mark("")

    def _written(self, value: float) -> str:
        text = f"{value:.0f}" if 10**self._digits <= abs(value) < 1e9 else f"{value:.{self._digits}g}"
        return text.replace(".", current_locale().decimal)

    def commit(self) -> None:
        if not self.isModified():
            return
        try:
            value = self._read(self.text().strip())
        except InputError as error:
            self._mark(str(error))
            return
        self.setModified(False)
        self._mark("")
        if value != self._value:
            self._value = value
            self.committed.emit(value)

    def _read(self, text: str) -> float | None:
        if not text and self._optional:
            return None
        decimal = current_locale().decimal
        other = "," if decimal == "." else "."
        whole, _, rest = text.partition(other)
        try:
            # The other mark is taken as a decimal one too, except where it could be marking thousands.
            if len(rest) == 3 and rest.isdigit() and whole.strip("-+0"):
                raise ValueError(text)
            value = float(text.replace(decimal, ".").replace(other, ".").replace("−", "-"))
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            raise InputError(
                tr("Type a number such as {example}, with no thousands marks.", example=self._written(1234.5))
            )
        if value < self.low:
            raise InputError(tr("It cannot be below {limit}.", limit=self._written(self.low)))
        if value > self.high:
            raise InputError(tr("It cannot be above {limit}.", limit=self._written(self.high)))
        return value

    def _mark(self, problem: str) -> None:
        if problem == self.problem:
            return
        if not self.problem:
            self._tip = self.toolTip()
        self.problem = problem
        self.setToolTip(tooltip(problem) or self._tip or "")
        self.setAccessibleDescription(problem)
        self.setStyleSheet(f"QLineEdit {{ border: 2px solid {theme.colours().alarm}; }}" if problem else "")
        if problem and self.isVisible():
            QToolTip.showText(self.mapToGlobal(self.rect().bottomLeft()), tooltip(problem), self)


def message_box(parent: QWidget | None, icon: QMessageBox.Icon, text: str) -> QMessageBox:
    box = QMessageBox(icon, "MMPPS", text, parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    return box


def complain(parent: QWidget | None, text: str) -> None:
    """Shows a refusal, and returns at once."""
    message_box(parent, QMessageBox.Icon.Warning, text).open()


def ask(parent: QWidget | None, text: str, *answers: str) -> int | None:
    """The position of the answer that the user chose, or None for Cancel."""
    box = message_box(parent, QMessageBox.Icon.Question, text)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose, False)
    roles = [QMessageBox.ButtonRole.AcceptRole] + [QMessageBox.ButtonRole.DestructiveRole] * len(answers)
    buttons: list[object] = [
        box.addButton(answer, role) for answer, role in zip(answers, roles, strict=False)
    ]
    box.addButton(QMessageBox.StandardButton.Cancel)
    box.exec()
    chosen = box.clickedButton()
    box.deleteLater()
    return buttons.index(chosen) if chosen in buttons else None


def wait_for(
    parent: QWidget, label: str, work: Callable[[Progress], Result], *, cancellable: bool = True
) -> Result:
    """Runs `work` on a thread and returns its result, with the window painting but taking no input meanwhile.

    Raises what the work raises, or Cancelled.
    """
    worker, loop, outcome = Worker(parent), QEventLoop(), list[Any]()
    dialog = QProgressDialog(label, tr("Cancel"), 0, 100, parent)
    dialog.setWindowTitle("MMPPS")
    dialog.setWindowModality(Qt.WindowModality.ApplicationModal)
    dialog.reset()
    if cancellable:
        dialog.canceled.connect(worker.cancel)
    else:
        dialog.setCancelButton(None)

    def guarded(progress: Progress) -> tuple[Result | None, Exception | None]:
        try:
            return work(progress), None
        except Exception as error:
            return None, error

    def watch() -> None:
        if worker.shown is None:
            loop.quit()
        elif bar := dialog.findChild(QProgressBar):
            bar.setValue(int(99 * worker.shown[1]))

    worker.activity.connect(watch)
    worker.run("wait", label, guarded, outcome.extend)
    QTimer.singleShot(300, worker, loop.quit)
    loop.exec(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
    while worker.running():
        dialog.show()
        loop.exec()
    dialog.deleteLater()
    dialog.hide()
    worker.deleteLater()
    if not outcome:
        raise Cancelled
    if outcome[1]:
        raise outcome[1]
    result: Result = outcome[0]
    return result
