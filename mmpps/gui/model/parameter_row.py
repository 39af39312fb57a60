"""One parameter: its meaning, a slider, a number box and a lock."""

import math

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QGridLayout, QLabel, QSizePolicy, QSlider, QToolButton, QWidget

from mmpps.data.time.axis import TimeAxis
from mmpps.gui.widgets.commands import tooltip
from mmpps.gui.widgets.icons import icon
from mmpps.gui.widgets.number_edit import NumberEdit
from mmpps.gui.widgets.text import Elided
from mmpps.models.declaration import MOMENT, Parameter
from mmpps.models.formula.typeset import symbol, symbol_html
from mmpps.report.formats import html
from mmpps.words import tr

_STEPS = 400
# A positive parameter's slider runs from its anchor divided by this to its anchor multiplied by it.
_REACH = 5.0


class ParameterRow(QWidget):
    """`moved` gives the name, the value, and an object that is the same throughout one drag."""

    moved = Signal(str, float, object)
    locked = Signal(str, bool)

    def __init__(self, parameter: Parameter) -> None:
        super().__init__()
        self.parameter, name = parameter, f"{symbol(parameter.name)}: {tr(parameter.label)}"
        self._ends, self._log, self._gesture = (0.0, 1.0), False, object()
        self._anchor: tuple[object, ...] = ()
        self._unit, self._calendar = "", TimeAxis()
        letter = QLabel(f'<span style="{html.MATHS}">{symbol_html(parameter.name)}</span>')
        letter.setMinimumWidth(2 * self.fontMetrics().height())
        self._meaning = Elided(tone="quiet")
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setMaximum(_STEPS)
        self.slider.setSingleStep(2)
        self.slider.setPageStep(20)
        self.slider.setAccessibleName(name)
        self.slider.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.box = NumberEdit(name, low=parameter.lower, high=parameter.upper, digits=4)
        self.box.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.lock = QToolButton(autoRaise=True)
        self.lock.setCheckable(True)
        self.lock.setIcon(icon("lock"))
        self.lock.setAccessibleName(tr("Fix {name}", name=symbol(parameter.name)))
        self.lock.setToolTip(tooltip(tr("Hold this value while the others are fitted.")))
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(0)
        grid.setHorizontalSpacing(4)
        grid.addWidget(letter, 1, 0)
        grid.addWidget(self._meaning, 0, 0, 1, 4)
        for column, (widget, stretch) in enumerate(((self.slider, 5), (self.box, 4), (self.lock, 0)), 1):
            grid.addWidget(widget, 1, column)
            grid.setColumnStretch(column, stretch)
        self.slider.sliderPressed.connect(self._new_gesture)
        self.slider.valueChanged.connect(self._slid)
        self.box.committed.connect(self._typed)
        self.lock.clicked.connect(self._lock_clicked)

    def describe(self, unit: str, axis: TimeAxis | None = None) -> None:
        """The unit is shown where there is room for it, and is always in the tooltip."""
        self._unit = unit
        self._calendar = axis if axis and self.parameter.unit == MOMENT else TimeAxis()

    def _say_meaning(self, value: float) -> None:
        label, unit, axis = tr(self.parameter.label), self._unit, self._calendar
        if axis.date(value):
            label = f"{label}: {axis.say(value)}"
            unit = tr("{times} from {start}", times=axis.plural, start=axis.say(0))
        whole = f"{label} ({unit})" if unit else label
        if whole != self._meaning.text():
            self._meaning.say(whole)
            self._meaning.short = label
            self.box.setToolTip(tooltip(whole))

    def show_value(
        self, value: float, anchor: float, typical: float, span: tuple[float, float], fixed: bool
    ) -> None:
        """The slider is centred on `anchor`; `typical` gives it a size if that is 0, and `span` suits a time."""
        known = math.isfinite(value) and math.isfinite(anchor)
        self._say_meaning(value)
        self.lock.setChecked(fixed)
        self.box.set_value(value if known else None)
        if self.slider.isSliderDown() or not known:
            return
        if (anchor, span) != self._anchor and not self.slider.hasFocus():
            self._anchor = (anchor, span)
            self._scale(anchor, typical, span)
        if not self._anchor or not -0.001 <= self._share(value) <= 1.001:
            self._anchor = (anchor, span)
            self._scale(value, typical, span)
        self.slider.blockSignals(True)
        self.slider.setValue(round(_STEPS * min(max(self._share(value), 0), 1)))
        self.slider.blockSignals(False)

    def _scale(self, centre: float, typical: float, span: tuple[float, float]) -> None:
        parameter = self.parameter
        self._log = parameter.scale == "log" and centre > 1e-300
        if self._log:
            low, high = centre / _REACH, centre * _REACH
        elif parameter.unit == MOMENT and span[0] < span[1]:
            low, high = min(span[0], centre), max(span[1], centre)
        else:
            reach = 2 * abs(centre) or 10 * abs(typical) or 1.0
            low, high = centre - reach, centre + reach
        self._ends = max(low, parameter.lower), min(high, parameter.upper)

    def _share(self, value: float) -> float:
        low, high = self._ends
        if self._log:
            return math.log(value / low) / math.log(high / low) if value > 0 and high > low else -1.0
        return (value - low) / (high - low) if high > low else -1.0

    def _new_gesture(self) -> None:
        self._gesture = object()

    def _slid(self, step: int) -> None:
        (low, high), share = self._ends, step / _STEPS
        value = low * (high / low) ** share if self._log else low + (high - low) * share
        self.moved.emit(self.parameter.name, min(max(value, low), high), self._gesture)

    def _typed(self, value: float) -> None:
        self.moved.emit(self.parameter.name, value, None)

    def _lock_clicked(self, checked: bool) -> None:
        self.locked.emit(self.parameter.name, checked)
