"""The panels that fold away on either side of a tab: the table and the notes, and the model."""

from contextlib import suppress
from functools import partial
from typing import Literal

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QApplication, QHBoxLayout, QSplitter, QStackedWidget, QVBoxLayout, QWidget

from mmpps.gui.tabs.declaration import Tab
from mmpps.gui.widgets import theme
from mmpps.gui.widgets.commands import tooltip
from mmpps.gui.widgets.handle import Handle
from mmpps.gui.widgets.preferences import preferences
from mmpps.words import mark, tr

Part = Literal["data", "notes", "model"]

KEYS: dict[Part, str] = {"data": "F7", "notes": "Shift+F7", "model": "F8"}
_HANDLES: dict[Part, tuple[str, str]] = {
    "data": (mark("Data"), mark("Show or hide the table of counts ({key})")),
    "notes": (mark("Notes"), mark("Show or hide the title and notes ({key})")),
    "model": (mark("Model and sliders"), mark("Show or hide the model and its sliders ({key})")),
}
# In pixels. Either, with the handles, leaves a graph two thirds of 1366, even when widened for presenting.
_USUAL_WIDTHS = {"left": 340, "right": 290}
# When presenting, the panels widen less than the type does, since their text wraps and a graph's does not.
_PRESENTING_WIDTH = 1.2
# In pixels, the width that a tab must keep for both sides to be open: if the user asked for both, which is about
# where a graph's labels begin to collide; and if the program opens the second, which is two thirds of 1366.
_CRAMPED, _ROOMY = 600, 911


class SidePanels(QWidget):
    """Holds the `middle` between the `parts`. Each tab remembers which are open beside it, until `reset`."""

    changed = Signal()

    def __init__(self, middle: QWidget, parts: dict[Part, QWidget], tab: Tab) -> None:
        super().__init__()
        self._middle, self._parts, self._tab = middle, parts, tab
        self._open: dict[str, list[Part]] = {}
        self._before_presenting = self._open
        self._chosen: set[str] = set()
        """The tabs beside which a panel has been opened or folded. The others' follow the window's width."""
        self._widths = {side: _stored_width(side) for side in _USUAL_WIDTHS}
        self.left = QStackedWidget()
        self.left.addWidget(parts["data"])
        self.left.addWidget(parts["notes"])
        self._sides = {"left": self.left, "right": parts["model"]}
        self.splitter = QSplitter(Qt.Orientation.Horizontal, childrenCollapsible=False)
        for widget in (self.left, middle, parts["model"]):
            self.splitter.addWidget(widget)
        self.splitter.setStretchFactor(1, 1)
        self.splitter.splitterMoved.connect(self._dragged)
        self.handles = {part: self._handle(part) for part in _HANDLES}
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.setSpacing(0)
        row.addLayout(_rail(self.handles["data"], self.handles["notes"]))
        row.addWidget(self.splitter, 1)
        row.addLayout(_rail(self.handles["model"]))
        self._make_room(_CRAMPED)

    def _handle(self, part: Part) -> Handle:
        text, tip = _HANDLES[part]
        handle = Handle(tr(text), left=part != "model")
        handle.setToolTip(tooltip(tr(tip, key=KEYS[part])))
        handle.clicked.connect(partial(self._clicked, part))
        return handle

    def _clicked(self, part: Part, _checked: bool = False) -> None:
        self.toggle(part)

    @property
    def _here(self) -> list[Part]:
        """What is open beside the tab in front, the latest last."""
        return self._open.setdefault(self._tab.id, [])

    def is_open(self, part: Part) -> bool:
        return part in self._here

    def is_offered(self, part: Part) -> bool:
        """Whether it has a handle beside the tab in front."""
        return self._is_used(part) or self.is_open(part)

    def _is_used(self, part: Part) -> bool:
        return ("model" if part == "model" else "data") in self._tab.side_panels

    def follow(self, tab: Tab) -> None:
        """`tab` has come to the front. What was opened beside a tab that does not use it is not remembered."""
        self._here[:] = filter(self._is_used, self._here)
        self._tab = tab
        self._make_room(_CRAMPED)

    def reset(self) -> None:
        """Every tab goes back to what it declares."""
        self._open.clear()
        self._before_presenting.clear()
        self._chosen.clear()
        self._make_room(_CRAMPED)

    def toggle(self, part: Part) -> None:
        if self.is_open(part):
            self.fold(part)
        else:
            self._add(part, _CRAMPED)

    def fold(self, part: Part) -> None:
        self._chosen.add(self._tab.id)
        self._here[:] = (one for one in tuple(self._here) if one != part)
        self._arrange()

    def reveal(self, part: Part) -> None:
        """Opens a panel that the user did not ask for. The other side folds, unless the window is wide."""
        if not self.is_open(part):
            self._add(part, _ROOMY)

    def present(self, presenting: bool) -> None:
        """Presenting starts with only the sliders open, and ends with the panels as they were."""
        if presenting:
            self._open = {id: [part for part in parts if part == "model"] for id, parts in self._open.items()}
        else:
            self._open = self._before_presenting
        self._make_room(_CRAMPED)

    def remember_widths(self) -> None:
        for side, width in self._widths.items():
            preferences().setValue(f"{side}_width", width)

    def _add(self, part: Part, room: int) -> None:
        self._chosen.add(self._tab.id)
        self._here[:] = [*(one for one in self._here if "model" in (one, part)), part]
        self._make_room(room)

    def _make_room(self, room: int) -> None:
        """Folds the side that was opened first, unless both leave the tab this much `room`."""
        tab, free = self._tab, self.width() - 2 * self.handles["model"].sizeHint().width()
        if tab.unfolded and tab.id not in self._chosen:
            left = free - self._width("right" if tab.unfolded == "model" else "left")
            self._here[:] = [tab.unfolded] if left >= tab.room * theme.enlargement() else []
        if free - sum(map(self._width, self._sides)) < room * theme.enlargement():
            del self._here[:-1]
        self._arrange()

    def _width(self, side: str) -> int:
        width = round(self._widths[side] * _widening())
        return max(min(width, self.width() // 2), self._sides[side].minimumSizeHint().width())

    def _arrange(self) -> None:
        focus = QApplication.focusWidget()
        for part, handle in self.handles.items():
            handle.setChecked(self.is_open(part))
            handle.setVisible(self.is_offered(part))
            if self.is_open(part) and part != "model":
                self.left.setCurrentWidget(self._parts[part])
        self.left.setVisible(self.is_open("data") or self.is_open("notes"))
        self._parts["model"].setVisible(self.is_open("model"))
        if layout := self.layout():
            layout.activate()
        self._share_width()
        if focus and self.isAncestorOf(focus) and not focus.isVisible():
            self._middle.setFocus()
        self.changed.emit()

    def _share_width(self) -> None:
        left, right = (0 if panel.isHidden() else self._width(side) for side, panel in self._sides.items())
        bars = self.splitter.handleWidth() * (bool(left) + bool(right))
        self.splitter.setSizes([left, max(self.splitter.width() - left - right - bars, 1), right])

    def _dragged(self) -> None:
        for side, panel in self._sides.items():
            if not panel.isHidden():
                self._widths[side] = round(panel.width() / _widening())

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._make_room(_CRAMPED)

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.FontChange:
            self._share_width()


def _widening() -> float:
    return _PRESENTING_WIDTH if theme.enlargement() > 1 else 1.0


def _stored_width(side: str) -> int:
    with suppress(ValueError):
        return int(str(preferences().value(f"{side}_width")))
    return _USUAL_WIDTHS[side]


def _rail(*handles: Handle) -> QVBoxLayout:
    rail = QVBoxLayout()
    rail.setContentsMargins(2, 6, 2, 0)
    rail.setSpacing(4)
    for handle in handles:
        rail.addWidget(handle)
    rail.addStretch()
    return rail
