"""A box for a number."""

import math

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QLineEdit,
    QToolTip,
)

from mmpps.errors import InputError
from mmpps.gui.widgets import theme
from mmpps.gui.widgets.commands import tooltip
from mmpps.words import current_locale, tr

# A lower limit this small only stands for "above 0", and would puzzle if it were quoted.
_AS_GOOD_AS_ZERO = 1e-6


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
        positive: bool = False,
        optional: bool = False,
        digits: int = 6,
    ) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.low, self.high, self._optional, self._digits = low, high, optional, digits
        self._positive = positive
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
        if value <= 0 and (self._positive or 0 < self.low <= _AS_GOOD_AS_ZERO):
            raise InputError(tr("It must be above 0."))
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
        elif not problem:
            QToolTip.hideText()
