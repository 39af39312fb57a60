"""The controls of the stage: pinning above a graph, and under it the player and the period shown."""

from dataclasses import replace

from PySide6.QtCore import QEvent, QSignalBlocker, QSize, Qt
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QLabel, QSlider, QToolButton, QWidget

from mmpps.data.time.axis import TimeAxis
from mmpps.errors import InputError
from mmpps.gui.tabs.player import SPEEDS
from mmpps.gui.tabs.stage import Stage
from mmpps.gui.widgets.commands import Command, CommandAction, tooltip
from mmpps.gui.widgets.icons import icon
from mmpps.gui.widgets.time_edit import TimeEdit
from mmpps.words import number, tr
from mmpps.workflows.explore import Scene

_SCRUBBER_STEPS = 1000


class StageBar(QWidget):
    """The row under the graph. It puts its buttons for pinning at the end of the row of `options`."""

    def __init__(self, stage: Stage, options: QHBoxLayout) -> None:
        super().__init__()
        self._stage, self._player, self._axis, self._first = stage, stage.player, TimeAxis(), 0.0
        stop = Command(
            "stop",
            tr("Stop"),
            self._player.stop,
            disabled_reason=lambda: "" if self._player.shown else tr("Nothing is playing."),
            tip=tr("Put the moving point away."),
        )
        self._actions = {
            c.id: CommandAction(replace(c, shortcut=""), self) for c in (*stage.commands(), stop)
        }
        self._actions["pin"].setText(tr("Pin"))
        self._actions["stop"].setIcon(icon("stop"))
        self._icons = {False: icon("play"), True: icon("pause")}
        self.buttons = {id: QToolButton() for id in self._actions}
        for id, button in self.buttons.items():
            button.setDefaultAction(self._actions[id])
        options.addStretch()
        options.addWidget(self.buttons["pin"])
        options.addWidget(self.buttons["unpin"])
        self.scrubber = QSlider(Qt.Orientation.Horizontal)
        self.scrubber.setMaximum(_SCRUBBER_STEPS)
        self.scrubber.setSingleStep(_SCRUBBER_STEPS // 200)
        self.scrubber.setPageStep(_SCRUBBER_STEPS // 10)
        self.scrubber.setAccessibleName(tr("Place of the moving point"))
        self.speed = QComboBox()
        self.speed.setAccessibleName(tr("Speed of play"))
        self.speed.setToolTip(tooltip(tr("Speed of play")))
        self.speed.addItems([f"{number(speed)}×" for speed in SPEEDS])
        self.until = TimeEdit(tr("Run until"), optional=True)
        self.until.setToolTip(tooltip(tr("The last time shown. Empty the box for the usual period.")))
        label = QLabel(tr("Run until"))
        label.setBuddy(self.until)
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        for widget in (
            self.buttons["play"],
            self.buttons["stop"],
            self.speed,
            self.scrubber,
            label,
            self.until,
        ):
            row.addWidget(widget, int(widget is self.scrubber))
        self.scrubber.valueChanged.connect(self._scrubbed)
        self.speed.activated.connect(self._speed_chosen)
        self.until.committed.connect(self._until_typed)
        self._player.moved.connect(self._show_share)
        self._size_icons()

    def refresh(self, scene: Scene) -> None:
        self._axis, self._first = scene.axis, scene.span[0]
        for action in self._actions.values():
            action.refresh()
        playing = self._icons[self._player.playing]
        if self._actions["play"].icon().cacheKey() != playing.cacheKey():
            self._actions["play"].setIcon(playing)
        self.speed.setCurrentIndex(SPEEDS.index(self._player.speed))
        self.scrubber.setEnabled(self._actions["play"].isEnabled())
        self.until.show_on(scene.axis, scene.span[1], scene.axis.write(scene.end))
        self._show_share()

    def _show_share(self) -> None:
        with QSignalBlocker(self.scrubber):
            self.scrubber.setValue(round((self._player.share or 0) * _SCRUBBER_STEPS))

    def _scrubbed(self, step: int) -> None:
        self._player.seek(step / _SCRUBBER_STEPS)

    def _speed_chosen(self, index: int) -> None:
        self._player.speed = SPEEDS[index]

    def _until_typed(self, written: str) -> None:
        stage, axis = self._stage, self._axis
        try:
            until = axis.read(written) if written else None
            if until is not None and until <= self._first:
                raise InputError(
                    tr("The run starts at {time}. Give a later time.", time=axis.say(self._first))
                )
        except InputError as error:
            stage.session.said.emit(str(error))
            until = stage.until
        stage.run_until(until)
        if until is not None and (end := stage.scene().end) < until:
            stage.session.said.emit(tr("These runs cannot be drawn beyond {time}.", time=axis.say(end)))

    def _size_icons(self) -> None:
        side = self.fontMetrics().height()
        for id in ("play", "stop"):
            self.buttons[id].setIconSize(QSize(side, side))

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.FontChange:
            self._size_icons()
